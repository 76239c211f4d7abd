"""The labelled result of `idke`."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from threshreg._core.arrays import Bools, Floats
from threshreg._core.covariance import Errors
from threshreg._core.errors import InputError
from threshreg._core.options import check_choice
from threshreg._core.result import Picture, Profile
from threshreg._idke.density import Density
from threshreg._idke.fit import IdkeFit
from threshreg._idke.model import Peaks
from threshreg._idke.posterior import Posterior, PosteriorMethods

AVERAGE_JUMP = "Average jump"
_POINTS_PER_LINE = 60


def effect_name(term: str, which: int) -> str:
    return f"{term}[regime {which + 1} - {which + 2}]"


@dataclass(frozen=True, eq=False, repr=False)
class IdkeResult(PosteriorMethods):
    """`params` holds threshold effects: each lower regime's coefficients less the upper's.

    The regimes' own coefficients are identified only for exogenous covariates, and come last.
    `objective` is minus the criterion.
    """

    _peaks: Peaks
    _fit: IdkeFit | None
    _terms: Sequence[str]
    _smoothed: Bools
    _exogenous: Bools

    def threshold_interval(
        self, method: str = "posterior", level: float | None = None
    ) -> pd.DataFrame:
        """The posterior interval of Algorithm G for each threshold."""
        check_choice("method", method, ("posterior",))
        return self.posterior(level)[["lower", "upper"]]

    def profile(self) -> pd.DataFrame:
        """The criterion at each candidate for each threshold."""
        self._require_estimated("a profile")
        return self._peaks.frame(self._sample.axis)

    def slopes(self) -> pd.DataFrame:
        """Each slope's change from the regime below. Only an exogenous slope has a level too."""
        self._require_effects()
        seen, found = self._sample.threshold, self._estimates.thresholds
        edges = self._sample.axis.values([seen.min(), *found, seen.max()])
        values, errors, rows = self.params, self.std_errors, []
        for term in self._terms:
            for regime in range(len(found) + 1):
                own, effect = f"{term}[regime {regime + 1}]", effect_name(term, regime - 1)
                row = {"term": term, "regime": regime + 1}
                row |= {"start": edges[regime], "end": edges[regime + 1]}
                row |= {"slope": values.get(own, np.nan), "slope_se": errors.get(own, np.nan)}
                row |= {"change": -values.get(effect, np.nan)}
                rows.append(row | {"change_se": errors.get(effect, np.nan)})
        return pd.DataFrame(rows).set_index(["term", "regime"])

    def predict(self, data: pd.DataFrame | None = None) -> pd.Series:
        """The regression function, by kernel smoothing. It is not the structural one."""
        regressors, threshold, index = self._sample.inputs(data)
        complete = ~np.isnan(threshold + regressors.sum(axis=1))
        fitted = np.full(len(index), np.nan)
        fitted[complete] = self._mean(regressors[complete], threshold[complete])
        return pd.Series(fitted, index=index, name="fitted")

    def _mean(self, regressors: Floats, threshold: Floats) -> Floats:
        smoothed, exogenous = regressors[:, self._smoothed], regressors[:, self._exogenous]
        return self._require_effects().mean(smoothed, exogenous, threshold)

    def _require_effects(self) -> IdkeFit:
        if self._fit is None:
            raise InputError("this needs the threshold effects, which effect='none' left out")
        return self._fit

    def _picture(self) -> Picture:
        sample = self._sample
        if self._fit is None:
            return Picture(sample.threshold, sample.outcome, [], sample.outcome_name)
        regressors, threshold, _ = sample.inputs(None)
        # The means of discrete covariates are no place to smooth at, so a central row stands in.
        others = regressors[:, self._smoothed | self._exogenous]
        distances = (np.abs(others - np.median(others, axis=0)) / others.std(axis=0)).sum(axis=1)
        typical = regressors[distances.argmin()]

        def line(points: Floats) -> Floats:
            return self._mean(np.tile(typical, (len(points), 1)), points)

        regime = np.searchsorted(self._estimates.thresholds, threshold)
        levels = np.linspace(0, 1, _POINTS_PER_LINE)
        spans = [np.quantile(threshold[regime == number], levels) for number in np.unique(regime)]
        adjusted = sample.outcome - self._mean(regressors, threshold) + line(threshold)
        label = sample.outcome_name + (", regressors at typical values" if others.size else "")
        return Picture(threshold, adjusted, [(span, line(span)) for span in spans], label)

    def _errors(self) -> Errors:
        return self._require_effects().errors

    def _posteriors(self, given: Floats, density: Density) -> list[Posterior]:
        fit = self._require_effects()
        return fit.posteriors(given[fit.model.order], density)

    def _is_fixed(self) -> bool:
        return self._peaks.model.search.fixed

    def _profile(self, which: int) -> Profile:
        return self._peaks.profile(which)
