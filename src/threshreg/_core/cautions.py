"""The checks behind the warnings that the models share. Each costs a pass over the rows at most.

The calibration study measures how often each one warns, rightly and wrongly.
"""

from collections.abc import Sequence

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.axis import Axis
from threshreg._core.covariance import Errors
from threshreg._core.errors import warn
from threshreg._core.ranges import SearchRange
from threshreg._core.serial import SerialErrors, in_time_order

# Critical values for the z statistic of the first autocorrelation. If the threshold variable
# trends, even a little serial correlation can be mistaken for a threshold, so the second is lower.
_SERIAL_Z, _SERIAL_Z_ON_A_TREND = 2.8, 1.9
_HARMLESS_CORRELATION = 0.07
# A Newey-West window may miss this share of the long-run variance.
_TOLERATED_SHORTFALL = 0.15
_FEWEST_INDEPENDENT = 12.0

_FEWEST_ROWS, _FEWEST_ROWS_FOR_A_MEAN = 28, 12
_FEWEST_EFFECTIVE_ROWS, _FEWEST_EFFECTIVE_CLUSTERS = 9.0, 18.0
_PLENTY_OF_ROWS = 20_000


def warn_if_weak(statistic: float, needed: float, kind: str = "threshold") -> None:
    """`statistic` is the F statistic of the weakest threshold against the model without it."""
    if statistic < needed:
        warn(
            f"the evidence for a {kind} is weak (F = {statistic:.3g}, below {needed:.3g}). The "
            "search then overstates the change, and the intervals and p-values may mislead: use "
            f"test() to judge whether there is a {kind}"
        )


def warn_if_cut(
    search: SearchRange, which: int, ends: Sequence[float], allowed: Sequence[float]
) -> None:
    """Say so if an interval, with these `ends`, reaches the lowest or highest `allowed` value."""
    axis: Axis = search.axis
    cut = [allowed[0]] * bool(ends[0] <= allowed[0]) + [allowed[1]] * bool(ends[1] >= allowed[1])
    if cut:
        cause, remedy = "trimming", "lower trim"
        if search.grid is not None or np.isfinite(search.bounds).any():
            cause, remedy = "the search range", "widen bounds or grid"
        warn(
            f"{cause} cuts the interval for threshold {which + 1} at "
            f"{' and '.join(map(axis.text, cut))}, so the true interval may be longer: {remedy}"
        )


def warn_if_autocorrelated(
    errors: Errors,
    places: Ints,
    order: Ints,
    residuals: Floats,
    threshold: Floats,
    regressors: Floats,
) -> None:
    """Warn of serial correlation that `errors` does not allow for.

    `places` gives each unsorted row's period, or its position in the data, and `order` sorts them
    as the other arrays are. Rows are neighbours in time if their places differ by one.
    """
    if errors.kind == "cluster" or not residuals.any():
        return
    rows = len(residuals)
    if isinstance(errors, SerialErrors):
        rho = errors.autoregression(residuals, regressors).persistence
        if rows * (1 - rho) / (1 + rho) < _FEWEST_INDEPENDENT / 2:
            warn(
                f"the errors are too persistent for so short a series (persistence {rho:.2f}), so "
                "even cov='hac' may mislead: add lags of the outcome, or model its changes"
            )
        return
    # Most often the places only number the rows, and sorting those numbers gives `order` itself.
    numbering = places[0] == 0 and places[-1] == rows - 1 and (places[1:] > places[:-1]).all()
    places = order if numbering and len(places) == rows else places[order]
    rho = _autocorrelation(residuals, places)
    if rho < _HARMLESS_CORRELATION - regressors.shape[1] / rows:
        return
    trending = _autocorrelation(threshold - threshold.mean(), places) > 0.5
    # Fitting lowers the autocorrelation: by 1 / n for the mean, and more for each smooth regressor.
    rho += (1 + trending * min(regressors.shape[1], 4)) / rows
    if rho * np.sqrt(rows) < (_SERIAL_Z_ON_A_TREND if trending else _SERIAL_Z):
        return
    if errors.kind != "hac":
        warn(
            f"the residuals of neighbouring rows are correlated ({rho:.2f}), which makes tests and "
            "intervals too confident. For a time series use cov='hac', and for rows in groups "
            "cluster=. If the rows are only sorted, the model may have the wrong shape"
        )
    elif _shortfall(min(rho, 0.99), errors.lags) + 2 * errors.lags / rows > _TOLERATED_SHORTFALL:
        warn(
            f"lags={errors.lags} may not capture serial correlation this strong ({rho:.2f}), so "
            "tests and intervals may be too confident: use cov='hac' without lags"
        )


def warn_if_few(
    errors: Errors, sizes: Sequence[int], width: int, basis: Floats, to_estimates: Floats
) -> None:
    """Warn where the robust standard errors of a regime rest on too few rows or clusters.

    Each regime, of these `sizes`, has `width` coefficients. Their estimates are
    `to_estimates` @ `basis`.T @ outcome.
    """
    clustered = errors.kind == "cluster"
    if errors.kind == "classical" or (len(basis) > _PLENTY_OF_ROWS and not clustered):
        return
    smallest = min(sizes)
    if smallest - width < (_FEWEST_ROWS if width > 1 else _FEWEST_ROWS_FOR_A_MEAN):
        warn(
            f"a regime has only {smallest} rows, so its robust standard errors may be too small "
            "and its intervals too short"
        )
        return
    if clustered and errors.n_units > _PLENTY_OF_ROWS:
        return
    shares = np.square(to_estimates @ basis.T)
    if clustered:
        assert errors.units is not None
        shares = np.array([np.bincount(errors.units, share) for share in shares])
    shares = shares[shares.any(axis=1)]
    # Satterthwaite's degrees of freedom of a variance that weighs squared errors by these shares.
    count = float(np.min(shares.sum(axis=1) ** 2 / np.square(shares).sum(axis=1), initial=np.inf))
    if count < (_FEWEST_EFFECTIVE_CLUSTERS if clustered else _FEWEST_EFFECTIVE_ROWS):
        units, cause = ("clusters", "") if clustered else ("rows", " with extreme values")
        warn(
            f"a coefficient rests, in effect, on about {count:.0f} {units}{cause}, so its standard "
            "error may be too small and its interval too short"
        )


def _autocorrelation(values: Floats, places: Ints) -> float:
    series = in_time_order(values, places)
    return float(series[1:] @ series[:-1] / (series @ series))


def _shortfall(rho: float, lags: int) -> float:
    """The share of an AR(1)'s long-run variance that a Bartlett window misses."""
    steps = np.arange(1, lags + 1)
    return 1 - (1 + 2 * (1 - steps / (lags + 1)) @ rho**steps) * (1 - rho) / (1 + rho)
