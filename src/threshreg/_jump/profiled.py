"""What `jump`, `iv_jump` and `panel_jump` share: all that rests on the likelihood ratio."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal

import numpy as np
import pandas as pd

from threshreg._core import bootstrap
from threshreg._core.arrays import Floats, Seed
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.cautions import warn_if_cut
from threshreg._core.errors import InputError, warn
from threshreg._core.estimates import Profile
from threshreg._core.options import check_choice, check_flag
from threshreg._core.rivals import Regression
from threshreg._core.threads import one_blas_thread
from threshreg._jump.cautions import is_weak, warn_if_too_short, warn_if_understated
from threshreg._jump.fit import JumpFit
from threshreg._jump.intervals import (
    invert_profile,
    lr_critical_value,
)
from threshreg._jump.model import JumpModel
from threshreg._jump.regimes import RegimeResult
from threshreg._jump.step import INTERVAL_METHODS, STEP, critical_value, step_interval
from threshreg._jump.union import HeldFits, union_intervals
from threshreg._jump.wald import wald_tests
from threshreg._result import IntervalSets


@dataclass(frozen=True, eq=False, repr=False)
class ProfileResult(RegimeResult):
    """What follows from a `JumpFit`: the test, the LR profile and the intervals that invert it."""

    _fit: JumpFit
    _refined: bool

    def test(self, draws: int | None = None, seed: Seed | None = None) -> BootstrapTest:
        """Test one threshold fewer against this many, or none against one.

        The largest statistic over the candidates, with a multiplier bootstrap that follows the
        clusters or lags.
        """
        self._require_testable()
        return self._fit.test(draws, seed, refined=self._refined)

    def profile(self, *, robust: bool = False) -> pd.DataFrame:
        """The likelihood ratio at each candidate for each threshold, with the others held.

        Parameters
        ----------
        robust
            Divide the ratio by its correction for heteroskedasticity.

        Returns
        -------
        pandas.DataFrame
            Each candidate's `value` and `ratio`, indexed by the threshold's number.
        """
        self._require_estimated("a profile")
        frames = {}
        for which in range(len(self._fit.thresholds)):
            candidates, ratios = self._fit.profile(which)
            scale = self._fit.heteroskedasticity(which) if check_flag("robust", robust) else 1.0
            values = self._sample.axis.values(candidates)
            frames[which + 1] = pd.DataFrame({"value": values, "ratio": ratios / scale})
        return pd.concat(frames, names=["threshold", None]).droplevel(1)

    def conf_int(
        self, level: float | None = None, *, method: Literal["wald", "union"] | None = None
    ) -> pd.DataFrame:
        """Intervals for `params`.

        Parameters
        ----------
        level
            The confidence level; the fit's by default.
        method
            "wald" is the estimate plus or minus z standard errors, which takes the thresholds as
            known. "union" joins those intervals over each threshold's 80% confidence set, as in
            Hansen (2000). The default is "union" if the fit warned of a weak threshold, and
            otherwise "wald". The IDKE's search and a panel's maximum likelihood have only "wald".

        Returns
        -------
        pandas.DataFrame
            The columns `lower` and `upper`, with a row for each parameter.
        """
        method = self._coefficient_method if method is None else method
        if check_choice("method", method, ("wald", "union")) == "wald" or self._is_fixed():
            return super().conf_int(level)
        if (held := self._held_fits()) is None:
            raise InputError("method='union' does not apply to the IDKE or to maximum likelihood")
        return self._parameter_intervals(*union_intervals(self._fit, held, self._level(level)))

    @cached_property
    def _coefficient_method(self) -> Literal["wald", "union"]:
        return "union" if self._held_fits() is not None and is_weak(self._fit) else "wald"

    def _held_fits(self) -> HeldFits | None:
        """This estimator as a function of the thresholds, if its intervals can be joined."""
        return partial(JumpFit, self._fit.model)

    def _interval_sets(self, draws: int, rng: np.random.Generator) -> IntervalSets:
        fit, level = self._fit, self._about.level
        profiles = [fit.profile(which) for which in range(len(fit.thresholds))]

        def inverted(method: str, robust: bool) -> list[Floats]:
            step = partial(step_interval, fit.model.support)
            invert = step if method == STEP else partial(invert_profile, method)
            return [
                invert(*profile, self._critical(which, method, level, robust))
                for which, profile in enumerate(profiles)
            ]

        sets = {method: inverted(method, method == STEP) for method in INTERVAL_METHODS}
        with suppress(InputError):  # the dynamic panel has no correction
            for method in ("conservative", "interpolated_midpoint"):
                sets[f"{method}, robust"] = inverted(method, True)
        return sets

    def _is_fixed(self) -> bool:
        return self._fit.model.search.fixed

    def _regression(self) -> Regression | None:
        return self._fit.model.regression_at(self._fit.thresholds)

    def _n_parameters(self) -> int:
        return self._fit.influence()[0].shape[1] + self._fit.model.absorbed

    def _searched(self, which: int) -> tuple[float, float]:
        return self._fit.allowed(which)

    def _require_testable(self) -> None:
        if self._is_fixed():
            raise InputError("with at=, test a known threshold by the changes in slopes()")

    def _held_under_null(self) -> list[float]:
        count = max(len(self._fit.thresholds), 1)
        return self._fit.model.held_under_null(count, refined=self._refined)

    def _details(self) -> Mapping[str, str]:
        doubt = self._fit.model.doubts.get(len(self._fit.thresholds))
        details = {**super()._details(), **({"Minimum": doubt} if doubt else {})}
        if self._coefficient_method == "union":
            details["Coefficient intervals"] = "union over likely thresholds; Wald p-values"
        return details

    def _wald_tests(
        self, model: JumpModel, instruments: JumpModel, draws: int | None, seed: Seed | None
    ) -> Mapping[str, BootstrapTest]:
        self._require_testable()
        multipliers = bootstrap.multipliers(model.errors, model.rows, draws, seed)
        with one_blas_thread():
            return wald_tests(model, instruments, self._held_under_null(), multipliers)

    def _warn_if_correlated(self, method: str = "") -> None:
        if method != STEP and self._fit.model.errors.units is not None:
            warn(
                "this interval assumes uncorrelated errors: it ignores cov. The default method "
                "allows for them"
            )

    def _profile(self, which: int) -> Profile:
        critical = self._critical(which, STEP, self._about.level, robust=True)
        return Profile(*self._fit.profile(which), "Likelihood ratio", critical)

    def _inverted_profiles(self, method: str, level: float, robust: bool | None) -> pd.DataFrame:
        """By one of INTERVAL_METHODS. Only the default is robust unless `robust` says otherwise."""
        fit, pieces = self._fit, []
        robust = method == STEP if robust is None else check_flag("robust", robust)
        for which in range(len(fit.thresholds)):
            profile, critical = fit.profile(which), self._critical(which, method, level, robust)
            ends = accepted = step_interval(fit.model.support, *profile, critical)
            if method != STEP:
                ends = invert_profile(method, *profile, critical)
            self._doubt(which, method, level, ends, accepted, critical)
            self._warn_if_cut(which, profile, critical)
            pieces.append(ends)
        return self._threshold_intervals(pieces)

    def _warn_if_cut(self, which: int, profile: tuple[Floats, Floats], critical: float) -> None:
        (accepted,) = invert_profile("benchmark", *profile, critical)
        model, (low, high) = self._fit.model, profile[0][[0, -1]]
        # A variable of few values may have no split beyond the range, and then nothing is cut.
        q = model.threshold
        allowed = low if low > q[0] else -np.inf, high if q[q > high][0] < q[-1] else np.inf
        warn_if_cut(model.search, which, accepted, allowed)

    def _critical(self, which: int, method: str, level: float, robust: bool) -> float:
        if robust and method == STEP:
            return critical_value(level, self._fit.scales(which))
        return lr_critical_value(level) * (self._fit.heteroskedasticity(which) if robust else 1.0)

    def _doubt(
        self, which: int, method: str, level: float, ends: Floats, accepted: Floats, used: float
    ) -> None:
        """Warn where a method other than the default is known to fail."""
        if method not in (STEP, "conservative"):
            warn_if_too_short(method, which, ends, accepted)
        if used != (needed := self._critical(which, STEP, level, robust=True)):
            warn_if_understated(method, used, needed)
