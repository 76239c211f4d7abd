"""`threshreg.jump`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from threshreg._core.covariance import error_model
from threshreg._core.options import check_flag, check_fraction
from threshreg._core.ranges import search_range, threshold_count
from threshreg._core.result import About, warn_if_fragile
from threshreg._core.sample import build_sample
from threshreg._jump.estimate import estimate
from threshreg._jump.fit import JumpFit
from threshreg._jump.model import JumpModel
from threshreg._jump.regimes import regime_names, switching_mask
from threshreg._jump.result import JumpResult

DEFAULT_TRIM = 0.15


def jump(
    formula: str,
    data: pd.DataFrame,
    *,
    threshold: str,
    n_thresholds: int | str = 1,
    switching: Sequence[str] | None = None,
    trim: float | None = None,
    bounds: Sequence[Any] | None = None,
    grid: Sequence[Any] | None = None,
    at: Any = None,
    midpoint: bool = False,
    refine: bool = True,
    weights: Any = None,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    level: float = 0.95,
) -> JumpResult:
    """Fit a regression whose coefficients jump at thresholds, by least squares (Hansen 2000).

    Parameters
    ----------
    formula
        The outcome and the regressors, such as "y ~ x1 + x2".
    data
        Rows that lack a value are dropped and counted.
    threshold
        The column that decides the regime. A row on a threshold belongs to the lower regime.
    n_thresholds
        How many thresholds, or "auto" to choose from 0 to 5 by BIC.
    switching
        The terms that switch, with "Intercept" for the constant. By default all do.
    trim
        The smallest share of rows in a regime; 0.15 by default.
    bounds
        The lowest and highest threshold allowed. Replaces trim.
    grid
        Search only these values, instead of every observed one.
    at
        Hold the thresholds at these values.
    midpoint
        Report the point halfway to the next observation, not the last one of the lower regime.
    refine
        Search for each threshold again, given the others, until none moves.
    weights
        A column of weights, or one number for each row.
    cov
        The covariance: "robust" (the default), "hc0", "classical", "hac" or "cluster".
    cluster
        The column of clusters, for cov="cluster".
    lags
        The number of lags, for cov="hac". Rows must be in time order.
    level
        The confidence level that the result's methods use by default.
    """
    sample = build_sample(formula, data, threshold, weights=weights, keys={"cluster": cluster})
    search = search_range(sample.axis, DEFAULT_TRIM, trim=trim, bounds=bounds, grid=grid, at=at)
    count, level = threshold_count(n_thresholds, search), check_fraction("level", level)
    midpoint, refine = check_flag("midpoint", midpoint), check_flag("refine", refine)
    errors = error_model(cov, sample.keys.get("cluster"), lags, len(sample.rows))
    regressors = sample.regressors
    switches = switching_mask(regressors, switching)
    model = JumpModel(
        sample.outcome,
        sample.threshold,
        regressors.values[:, switches],
        regressors.values[:, ~switches],
        search,
        names=regime_names(regressors.names, switches, 0)[0],
        weights=sample.weights,
        errors=errors,
    )

    fit, estimates = estimate(
        JumpFit, model, regressors.names, switches, count, midpoint=midpoint, refine=refine
    )
    about = About("Threshold regression, least squares", "Sum of squares", errors.describe(), level)
    result = JumpResult(sample, estimates, about, switches, fit, refine)
    warn_if_fragile(result, fit.searched())
    return result
