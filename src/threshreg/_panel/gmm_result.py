"""The labelled result of `panel_jump` with estimator="gmm"."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtri, ndtr

from threshreg._core.arrays import Floats, Seed
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.cautions import warn_if_cut
from threshreg._core.errors import InputError
from threshreg._core.estimates import Profile
from threshreg._core.options import check_choice, check_count, check_flag, generator
from threshreg._core.simulation import Simulator
from threshreg._core.threads import one_blas_thread
from threshreg._gmm.bootstrap import critical_values, threshold_test
from threshreg._gmm.fit import GmmFit
from threshreg._jump.intervals import invert_profile
from threshreg._jump.result import ProfileMethod
from threshreg._jump.step import INTERVAL_METHODS, STEP, step_interval
from threshreg._panel.gmm_simulation import SelfExcitingSimulator
from threshreg._panel.result import EffectsResult
from threshreg._result import IntervalSets


@dataclass(frozen=True)
class SpecificationTest:
    """What `GmmResult.j_test()` and `GmmResult.autocorrelation_test()` return.

    Attributes
    ----------
    hypothesis
        The null hypothesis, in words.
    statistic
        The test statistic.
    pvalue
        The chance of a statistic this far out if the hypothesis is true.
    df
        The degrees of freedom of a chi-squared statistic, or None for a standard normal one.
    """

    hypothesis: str
    statistic: float
    pvalue: float
    df: int | None = None

    def __repr__(self) -> str:
        name = "z" if self.df is None else f"chi2({self.df})"
        return f"{self.hypothesis}: {name} = {self.statistic:.4g}, p-value {self.pvalue:.4g}"


@dataclass(frozen=True, eq=False, repr=False)
class GmmResult(EffectsResult):
    """What `panel_jump` returns when it fits by two-step GMM on first differences.

    `params` holds each regime's own coefficients, and then those that do not switch. Their standard
    errors allow for the estimated thresholds and weights. `objective` is Hansen's J. A bootstrap
    takes 1,000 draws and seed 0 unless told otherwise.
    """

    _fit: GmmFit
    _self_exciting: bool

    def test(self, draws: int | None = None, seed: Seed | None = None) -> BootstrapTest:
        """Test one threshold fewer against this many, or none against one.

        The statistic is the largest fall in the GMM criterion over the candidates. Its null
        distribution comes from a multiplier bootstrap of the clusters' moments.

        Parameters
        ----------
        draws
            The number of bootstrap draws.
        seed
            An integer or a NumPy generator.

        Returns
        -------
        BootstrapTest
            With `statistic`, `pvalue` and `critical_value()`.
        """
        if self._is_fixed():
            raise InputError("with at=, test a known threshold by the changes in slopes()")
        fit = self._fit
        count = max(len(fit.thresholds), 1)
        with one_blas_thread():
            return threshold_test(fit.model, count, draws, seed, refined=fit.refined)

    def j_test(self) -> SpecificationTest:
        """Hansen's test that the instruments are valid and the model is right.

        Returns
        -------
        SpecificationTest
            With `statistic`, `df` and `pvalue`.
        """
        fit = self._fit
        if fit.spare_moments < 1:
            raise InputError("the J test needs more instruments than parameters")
        hypothesis = "The instruments are valid"
        return SpecificationTest(hypothesis, fit.objective, fit.j_pvalue, fit.spare_moments)

    def autocorrelation_test(self, order: int = 2) -> SpecificationTest:
        """Arellano and Bond's test for serial correlation in the differenced residuals.

        Parameters
        ----------
        order
            How many periods apart. Differencing itself gives a correlation of order 1; one of
            order 2 means that lags are not valid instruments.

        Returns
        -------
        SpecificationTest
            With `statistic`, which is standard normal under the null, and `pvalue`.
        """
        z = self._fit.autocorrelation(check_count("order", order, 1, 1000))
        if np.isnan(z):
            raise InputError(f"no unit has two differences that lie {order} periods apart")
        hypothesis = f"No autocorrelation of order {order}"
        return SpecificationTest(hypothesis, z, float(2 * ndtr(-abs(z))))

    def threshold_interval(
        self,
        method: ProfileMethod = "step",
        level: float | None = None,
        *,
        robust: bool | None = None,
        draws: int | None = None,
        seed: Seed | None = None,
    ) -> pd.DataFrame:
        """An interval for each threshold, the others held: the values that a distance test accepts.

        The critical values come from a grid bootstrap, and so allow for a jump that is small or
        close to a kink.

        Parameters
        ----------
        method
            "step" spans the accepted values, and "disjoint" lists them in several rows if they
            have gaps. The other methods of a panel only treat the two ends differently.
        level
            The confidence level; that of the fit by default.
        robust
            Has no effect: GMM always allows for unequal variances.
        draws
            The number of bootstrap draws.
        seed
            An integer or a NumPy generator.

        Returns
        -------
        pandas.DataFrame
            The columns lower and upper, indexed by the threshold's number.
        """
        check_choice("method", method, INTERVAL_METHODS)
        check_flag("robust", robust or False)
        self._require_estimated("an interval")
        support, pieces = self._fit.model.regimes.support, []
        profiles = self._relative_profiles(self._level(level), draws, generator(seed))
        for which, (candidates, ratios) in enumerate(profiles):
            if method == STEP:
                pieces.append(step_interval(support, candidates, ratios, 1))
            else:
                pieces.append(invert_profile(method, candidates, ratios, 1))
            accepted = candidates[ratios <= 1]
            warn_if_cut(support.search, which, list(accepted[[0, -1]]), list(candidates[[0, -1]]))
        return self._threshold_intervals(pieces)

    def profile(self, *, robust: bool = False) -> pd.DataFrame:
        """The rise in the GMM criterion at each candidate for each threshold, the others held.

        Parameters
        ----------
        robust
            Has no effect: GMM always allows for unequal variances.

        Returns
        -------
        pandas.DataFrame
            The columns value and ratio, indexed by the threshold's number. The ratio is the
            distance statistic, GMM's counterpart of the likelihood ratio.
        """
        check_flag("robust", robust)
        self._require_estimated("a profile")
        frames = {}
        for which in range(len(self._fit.thresholds)):
            candidates, _, distances = self._fit.profile(which)
            values = self._sample.axis.values(candidates)
            frames[which + 1] = pd.DataFrame({"value": values, "ratio": distances})
        return pd.concat(frames, names=["threshold", None]).droplevel(1)

    def _relative_profiles(
        self, level: float, draws: int | None, rng: np.random.Generator
    ) -> list[tuple[Floats, Floats]]:
        """For each threshold, its candidates, and their distances over their critical values."""
        fit, profiles = self._fit, []
        for which in range(len(fit.thresholds)):
            candidates, _, distances = fit.profile(which)
            with one_blas_thread():
                critical = critical_values(fit, which, level, draws, rng)
            profiles.append((candidates, distances / critical))
        return profiles

    def _interval_sets(self, draws: int, rng: np.random.Generator) -> IntervalSets:
        profiles = self._relative_profiles(self._about.level, draws, rng)
        support = self._fit.model.regimes.support
        return {
            STEP: [step_interval(support, *each, 1) for each in profiles],
            "disjoint": [invert_profile("disjoint", *each, 1) for each in profiles],
        }

    def _simulator(self, model: Callable[..., Any], arguments: Mapping[str, Any]) -> Simulator:
        if not self._self_exciting:
            raise InputError(
                "GMM does not model how an endogenous variable arises, so it cannot simulate one. "
                "A coverage study needs a dynamic model whose threshold variable is the lagged "
                "outcome, and whose other regressors are exogenous."
            )
        return SelfExcitingSimulator(self, model, arguments)

    def _is_fixed(self) -> bool:
        return self._fit.fixed

    def _profile(self, which: int) -> Profile:
        candidates, _, distances = self._fit.profile(which)
        least = float(chdtri(1, 1 - self._about.level))
        return Profile(candidates, distances, "Distance statistic", least)

    def _details(self) -> Mapping[str, str]:
        fit, lines = self._fit, dict(super()._details())
        if fit.spare_moments > 0:
            lines["J test"] = f"{_stated(fit.j_pvalue)}, {fit.spare_moments} df"
        if not np.isnan(z := fit.second_order):
            lines["AR(2) test"] = f"{_stated(2 * ndtr(-abs(z)))}, z = {z:.2f}"
        return lines


def _stated(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.3f}"
