"""`threshreg.kink`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from threshreg._core import search as several
from threshreg._core.covariance import error_model
from threshreg._core.options import check_fraction
from threshreg._core.ranges import search_range, threshold_count
from threshreg._core.result import About, Estimates, warn_if_fragile
from threshreg._core.sample import build_sample
from threshreg._kink.broken_line import control_positions
from threshreg._kink.fit import KinkFit
from threshreg._kink.model import KinkModel
from threshreg._kink.result import KinkResult
from threshreg._kink.segments import parameter_names

DEFAULT_TRIM = 0.05
# A slope and a place, and the place counts twice because it is searched for.
PARAMETERS_PER_KINK = 3


def kink(
    formula: str,
    data: pd.DataFrame,
    *,
    threshold: str,
    n_thresholds: int | str = 1,
    trim: float | None = None,
    bounds: Sequence[Any] | None = None,
    grid: Sequence[Any] | None = None,
    at: Any = None,
    weights: Any = None,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    level: float = 0.95,
) -> KinkResult:
    """Fit a continuous broken line by least squares (Hansen 2017).

    Parameters
    ----------
    formula
        The outcome and the controls, such as "y ~ x + C(region)".
    data
        Rows that lack a value are dropped and counted.
    threshold
        The column whose slope changes. It enters by itself, and may hold dates.
    n_thresholds
        How many kinks, or "auto" to choose from 0 to 5 by BIC.
    trim
        The share of rows kept out at each end and between kinks; 0.05 by default.
    bounds
        The lowest and highest threshold allowed. Replaces trim.
    grid
        Search only these values. Without it the minimum is exact, between observations too.
    at
        Hold the thresholds at these values.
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
    errors = error_model(cov, sample.keys.get("cluster"), lags, len(sample.rows))
    positions = control_positions(sample)
    controls = [sample.regressors.names[place] for place in positions]
    model = KinkModel(
        sample.outcome,
        sample.threshold,
        sample.regressors.values[:, positions],
        search,
        names=[*controls, threshold],
        weights=sample.weights,
        errors=errors,
    )

    if search.fixed:
        assert search.grid is not None
        kinks, selection = search.grid, None
        if not model.allows(kinks):
            raise model.support.no_room(0)
    else:
        path = model.path(several.MAX_AUTOMATIC if count is None else count)
        criterion = several.schwarz(model.rows, path[0].objective, PARAMETERS_PER_KINK)
        (kinks, _), selection = several.choose(path, count, model.support, criterion)
    fit = KinkFit(model, kinks)

    coefficients, places = parameter_names(threshold, controls, len(kinks), fixed=search.fixed)
    estimates = Estimates(
        thresholds=kinks,
        names=[*coefficients, *places],
        values=fit.parameters,
        covariance=fit.covariance,
        objective=fit.sse,
        regime_sizes=list(model.support.regime_sizes(kinks)),
        slopes={threshold: range(len(kinks) + 1)},
        selection=selection,
    )
    about = About("Regression kink, least squares", "Sum of squares", errors.describe(), level)
    result = KinkResult(sample, estimates, about, fit)
    warn_if_fragile(result, [(kinks[which], *fit.allowed(which)) for which in range(len(places))])
    return result
