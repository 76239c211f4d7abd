"""Serially correlated errors, modelled as an autoregression whose shocks may differ in variance.

A Newey-West window misses most of a persistent error's variance in a short series. So cov="hac"
without `lags` fits an autoregression to the residuals, and uses it twice: to prewhiten the scores
of a sandwich, and to draw a bootstrap's errors (a sieve bootstrap).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_toeplitz

from threshreg._core.arrays import Floats, Ints
from threshreg._core.covariance import Errors
from threshreg._core.jit import kernel
from threshreg._core.memory import filled

# The persistence is estimated, and too low a value does more harm than too high a one. It is
# raised by this many standard errors, which has the effect of Student's t in place of the normal.
_CAUTION = 0.9
# Searching for a threshold biases the residuals' autocorrelation downward, by about as much as this
# many trending regressors do.
_SEARCH_COST = 2.0
_MOST_ORDER = 24

WildErrors = Callable[[Floats], tuple[Floats, Floats]]


@kernel
def _colour(shocks: Floats, coefficients: Floats) -> None:
    """Pass each column of `shocks` (periods, draws) through the autoregression, in place."""
    for period in range(1, len(shocks)):
        for lag in range(min(period, len(coefficients))):
            for draw in range(shocks.shape[1]):
                shocks[period, draw] += coefficients[lag] * shocks[period - 1 - lag, draw]


@dataclass(frozen=True)
class Autoregression:
    """`shocks` (periods) give the errors through `coefficients`. `places` are the rows' periods."""

    coefficients: Floats
    shocks: Floats
    places: Ints

    @property
    def persistence(self) -> float:
        return float(self.coefficients.sum())

    def errors(self, multipliers: Floats) -> Floats:
        """New errors (rows, draws): each period's own shock, times its row's multiplier."""
        series = np.zeros((len(self.shocks), multipliers.shape[1]))
        series[self.places] = multipliers * self.shocks[self.places, None]
        _colour(series, self.coefficients)
        return series[self.places]

    def scores(self, regressors: Floats) -> Floats:
        """Uncorrelated terms (periods, k) whose sum is regressors' @ errors."""
        backward = np.zeros((len(self.shocks), regressors.shape[1]))
        backward[len(backward) - 1 - self.places] = regressors
        _colour(backward, self.coefficients)
        return backward[::-1] * self.shocks[:, None]


@dataclass(frozen=True)
class SerialErrors(Errors):
    """One series. `searched` counts the thresholds that were estimated on it."""

    searched: int = 1

    def describe(self) -> str:
        return "HAC, prewhitened by an autoregression"

    def middle(self, regressors: Floats, residuals: Floats, absorbed: int = 0) -> Floats:
        rows, width = regressors.shape
        scores = self.autoregression(residuals, regressors).scores(regressors)
        return scores.T @ scores * rows / max(rows - width - absorbed, 1)

    def autoregression(self, residuals: Floats, regressors: Floats) -> Autoregression:
        """Yule-Walker estimates, of the order that AIC picks, less their bias."""
        assert self.units is not None
        series, rows = in_time_order(residuals, self.units), len(residuals)
        most = max(min(int(rows ** (1 / 3)) + 1, rows // 5, _MOST_ORDER), 1)
        if not series.any():
            return Autoregression(np.zeros(1), series, self.units)
        covariances = np.array([series[k:] @ series[: len(series) - k] for k in range(most + 1)])
        # A persistent error plus noise looks like a weak AR(1), so a second lag is always kept.
        orders = range(min(2, most), most + 1)
        order = min(orders, key=lambda p: _criterion(covariances[: p + 1], rows))
        covariances = covariances[: order + 1] / covariances[0]

        # Each trending regressor lowers every residual autocovariance by about the long-run
        # variance over n. Correct that bias, and add the margin of _CAUTION standard errors.
        smooth = smoothness(regressors, self.units)
        lost = smooth + _SEARCH_COST * self.searched * min(max(smooth - 1, 0), 1)
        plain, variance = _yule_walker(covariances)
        # Adding a constant to every autocovariance moves the coefficients in this direction, and
        # keeps the autoregression stationary.
        direction = solve_toeplitz(covariances[:-1], np.ones(order), check_finite=False)
        rho, spread = plain.sum(), max(variance * direction.sum(), 0) / rows
        rise = lost * spread / max(1 - rho, 1 / rows) + 3 * rho / rows + _CAUTION * np.sqrt(spread)
        rise = max(min(rise, 1 - 1 / rows - rho), 0)
        coefficients = plain + rise * direction / direction.sum()
        shocks = np.convolve(series, np.append(1, -plain))[: len(series)]
        return Autoregression(coefficients, shocks, self.units)


def automatic(errors: Errors) -> Errors:
    """cov="hac" without `lags`. `errors.units` must give each row a period of its own."""
    return SerialErrors("hac", errors.units)


def wild_errors(
    errors: Errors, residuals: Floats, fitted: tuple[Floats, Floats] | None = None
) -> WildErrors:
    """From a block of multipliers to a pair whose product is a bootstrap's errors (rows, draws).

    The pair is `residuals` and the block, unless the errors follow an autoregression. That is
    estimated from `fitted`, the residuals and regressors of the model with the threshold: without
    the threshold, its effect would pass for persistence.
    """
    if not isinstance(errors, SerialErrors):
        return lambda block: (residuals, block)
    assert fitted is not None
    process, ones = errors.autoregression(*fitted), np.ones(len(residuals))
    return lambda block: (ones, process.errors(block))


def in_time_order(values: Floats, places: Ints) -> Floats:
    """`values` (rows, ...) by period, with zero in a period that has no row."""
    series = filled((int(places.max()) + 1, *values.shape[1:]), 0)
    series[places] = values
    return series


def smoothness(regressors: Floats, places: Ints) -> float:
    """The sum of the first autocorrelations of the regressors, once they are made orthonormal."""
    series = in_time_order(regressors, places)
    lagged = np.linalg.lstsq(series.T @ series, series[1:].T @ series[:-1])[0]
    return max(float(lagged.trace()), 0.0)


def _yule_walker(covariances: Floats) -> tuple[Floats, float]:
    """The coefficients, and the variance of the shocks."""
    coefficients = solve_toeplitz(covariances[:-1], covariances[1:], check_finite=False)
    return coefficients, float(covariances[0] - coefficients @ covariances[1:])


def _criterion(covariances: Floats, rows: int) -> float:
    variance = max(_yule_walker(covariances)[1], np.finfo(float).tiny)
    return rows * np.log(variance) + 2 * len(covariances)
