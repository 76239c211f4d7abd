"""The labelled result of `iv_jump`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from threshreg._core.arrays import Floats, Seed
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.covariance import Errors
from threshreg._core.errors import InputError
from threshreg._core.options import check_choice, check_flag, refuse
from threshreg._core.result import Profile
from threshreg._core.sample import INTERCEPT
from threshreg._idke.density import Density
from threshreg._idke.model import Peaks
from threshreg._idke.posterior import Posterior, PosteriorMethods
from threshreg._iv.fit import ChiSquareTest, IvFit
from threshreg._jump.intervals import DEFAULT_METHOD, PROFILE_METHODS
from threshreg._jump.result import ProfileResult
from threshreg._jump.wald import WALD_METHODS


@dataclass(frozen=True, eq=False, repr=False)
class IvResult(ProfileResult, PosteriorMethods):
    """`params` holds each regime's own coefficients, and then those that do not switch.

    `objective` is the sum of squared structural residuals. `_fit` is the least-squares fit that
    the search minimised, unless the IDKE found the `_peaks`.
    """

    _iv: IvFit
    _peaks: Peaks | None

    def test(
        self, draws: int | None = None, seed: Seed | None = None, *, method: str = "sup_score"
    ) -> BootstrapTest:
        """Test one threshold fewer against this many, or none against one, by 2SLS.

        The methods are "sup_score", "average_score", "sup_wald" and "average_wald". The multiplier
        bootstrap takes 1,000 draws and seed 0 unless told otherwise, and follows clusters or lags.
        """
        check_choice("method", method, WALD_METHODS)
        data = self._iv.data
        return self._wald_tests(data.structural, data.instruments, draws, seed)[method]

    def threshold_interval(
        self, method: str | None = None, level: float | None = None, *, robust: bool = False
    ) -> pd.DataFrame:
        """An interval for each threshold: "posterior" for Algorithm G, or one from the LR profile.

        Those are "interpolated_midpoint", "interpolated", "midpoint", "conservative", "benchmark"
        and "disjoint", and `robust` corrects them for heteroskedasticity. The default is the first,
        or "posterior" after the IDKE.
        """
        if method is None:
            method = DEFAULT_METHOD if self._peaks is None else "posterior"
        check_choice("method", method, ("posterior", *PROFILE_METHODS))
        self._require_estimated("an interval")
        if method == "posterior":
            refuse("to the posterior", robust=check_flag("robust", robust) or None)
            return self.posterior(level)[["lower", "upper"]]
        if self._peaks is not None:
            raise InputError("the IDKE has no likelihood ratio: use method='posterior'")
        self._warn_if_correlated()
        return self._inverted_profiles(method, self._level(level), robust)

    def profile(self, *, robust: bool = False) -> pd.DataFrame:
        """The search's likelihood ratio, or the IDKE's criterion, at each candidate."""
        if self._peaks is None:
            return super().profile(robust=robust)
        refuse("to the IDKE's criterion", robust=check_flag("robust", robust) or None)
        return self._peaks.frame(self._sample.axis)

    def first_stage(self) -> pd.DataFrame:
        """For each endogenous term and regime, the excluded instruments' partial R2 and F."""
        return self._iv.first_stage.copy()

    def j_test(self) -> ChiSquareTest:
        """Hansen's test of the overidentifying restrictions, in all regimes together."""
        return self._iv.j_test()

    def agreement_test(self, terms: Sequence[str] | None = None) -> pd.DataFrame:
        """Test that least squares estimates the same coefficients, by regime and overall.

        By default `terms` are the exogenous slopes, as in Yu and Phillips's section 6. Naming the
        endogenous terms gives a robust Hausman test of their exogeneity.
        """
        block, switches = self._sample.regressors, self._switches
        slopes = ~self._iv.data.endogenous & (np.array(block.names) != INTERCEPT)
        marked = slopes if terms is None else block.positions(terms, "terms")
        if not marked.any():
            raise InputError("there is no exogenous slope to compare: name some terms")
        regimes, moving = len(self._iv.thresholds) + 1, np.flatnonzero(marked[switches])
        groups: dict[int | str, np.ndarray] = {
            regime + 1: moving + regime * switches.sum() for regime in range(regimes) if len(moving)
        }
        fixed = np.flatnonzero(marked[~switches]) + regimes * switches.sum()
        groups["all"] = np.concatenate([*groups.values(), fixed])
        tests = {label: self._iv.agreement(places) for label, places in groups.items()}
        rows = [(test.statistic, test.df, test.pvalue) for test in tests.values()]
        index = pd.Index(list(tests), name="regime")
        return pd.DataFrame(rows, index, ["statistic", "df", "pvalue"])

    def _held_under_null(self) -> list[float]:
        if self._peaks is None:
            return super()._held_under_null()
        fewer = len(self._peaks.thresholds) - 1
        return list(self._peaks.model.find(fewer).thresholds) if fewer else []

    def _errors(self) -> Errors:
        return self._iv.model.errors

    def _posteriors(self, given: Floats, density: Density) -> list[Posterior]:
        return self._iv.posteriors(given[self._iv.model.order], density)

    def _profile(self, which: int) -> Profile:
        return super()._profile(which) if self._peaks is None else self._peaks.profile(which)
