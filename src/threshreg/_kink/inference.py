"""The bootstraps of Hansen (2017): Algorithms 1 and 2, and the intervals of Tables 2 and 3.

Each takes `multipliers`, blocks of shape (rows, draws), so that one set can serve them all.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.bootstrap import (
    PERCENTILE_METHODS,
    BootstrapTest,
    normal_interval,
    percentile_interval,
)
from threshreg._core.linear import is_rounding
from threshreg._core.quantiles import quantiles
from threshreg._core.scan import f_statistic, wild_residuals
from threshreg._core.search import hypothesis
from threshreg._core.serial import SerialErrors, WildErrors, wild_errors
from threshreg._core.threads import in_parallel
from threshreg._kink.fit import KinkFit, chi2_critical_value
from threshreg._kink.model import KinkModel
from threshreg._kink.plateau import refine_plateau
from threshreg._kink.profile import PROFILE
from threshreg._kink.scan import BELOW
from threshreg._kink.several import refine

# The paper's own methods. PROFILE is offered beside them.
COEFFICIENT_METHODS = ("wald", *PERCENTILE_METHODS)
KINK_METHODS = (*COEFFICIENT_METHODS, "inversion", "bootstrap_inversion")
ASYMPTOTIC_METHODS = (PROFILE, "wald", "inversion")
_ROUNDING = 1e-12
_ROWS_FOR_THREADS = 10_000
_HIGH_LEVERAGE, _TIMES_THE_AVERAGE = 0.1, 3.0


class Refits(NamedTuple):
    """The wild bootstrap's `parameters` (parameters, draws) and F at each kink (kinks, draws)."""

    parameters: Floats
    statistics: Floats


def kink_test(
    model: KinkModel, count: int, multipliers: Iterable[Floats], *, leverage: bool = False
) -> BootstrapTest:
    """Algorithm 1: the largest F for one kink more than the best `count` - 1."""
    if model.flat and count == 1:
        return _plateau_test(model, multipliers, leverage)
    model = model.unrestricted() if model.flat else model
    held = list(model.path(count - 1)[-1].thresholds) if count > 1 else []
    if (scan := model.scan(held, movable=True)) is None:
        raise model.support.no_room(len(held))
    residuals, rows = scan.span.residuals(model.residuals), model.effective_rows
    null, (kink, gain) = residuals @ residuals, scan.best(residuals)
    statistic = (
        0.0 if is_rounding(residuals, model.outcome) else f_statistic(rows, null, null - gain)
    )
    residuals = _restored(residuals, scan.span.basis) if leverage else residuals
    errors = _wild_errors(model, residuals, np.sort([*held, kink]))
    basis, zeros = scan.span.basis.T, np.zeros(model.rows)

    def simulate(block: Floats) -> Floats:
        drawn, _, squares = wild_residuals(zeros, *errors(block), basis)
        return np.array([squares, scan.best_of_each(drawn)[0]])

    squares, gains = np.concatenate(in_parallel(simulate, multipliers), axis=1)
    simulated = f_statistic(rows, squares, squares - gains)
    return BootstrapTest(hypothesis(count, "kink"), float(statistic), simulated)


def _restored(residuals: Floats, basis: Floats) -> Floats:
    """Leave-one-out residuals for the rows of high leverage.

    The line passes close to such a row, so its own residual hides its error. If that error is also
    large, as at the top of a skewed variable, the bootstrap would take it for a kink.
    """
    leverages = np.einsum("ij,ij->i", basis, basis)
    high = leverages > max(_HIGH_LEVERAGE, _TIMES_THE_AVERAGE * leverages.mean())
    return np.where(high, residuals / np.maximum(1 - leverages, 1e-6), residuals)


def _plateau_test(model: KinkModel, multipliers: Iterable[Floats], leverage: bool) -> BootstrapTest:
    """A straight line of any slope, against one kink with a flat side.

    Neither model nests the other, so the statistic's distribution depends on the slope. Every draw
    keeps the sample's own fitted line, which makes the test conditional on it.
    """
    lows, highs = model.gaps_between(np.zeros(1), 0)
    if not len(lows):
        raise model.support.no_room(0)
    scan, rows = model.hinge(np.zeros(1), 0).scan(lows, highs), model.effective_rows
    tilt, null = model.unexplained - model.residuals, model.residuals @ model.residuals
    (kink, gain), tilted = scan.best(model.unexplained), tilt @ tilt
    basis, zeros = model.linear.basis.T, np.zeros(model.rows)
    residuals = _restored(model.residuals, basis.T) if leverage else model.residuals
    errors = _wild_errors(model, residuals, np.array([kink]))

    def simulate(block: Floats) -> Floats:
        drawn, _, squares = wild_residuals(zeros, *errors(block), basis)
        gains = scan.best_of_each(drawn + tilt[:, None])[0]
        return f_statistic(rows, squares, squares + tilted - gains)

    statistic = float(f_statistic(rows, null, null + tilted - gain))
    words = "A straight line against a kink with a flat side"
    return BootstrapTest(words, statistic, np.concatenate(in_parallel(simulate, multipliers)))


def _wild_errors(model: KinkModel, residuals: Floats, kinks: Floats) -> WildErrors:
    """As `wild_errors`. The fit at `kinks` shows any serial correlation."""
    errors, groups, fitted = model.errors, model.groups, None
    if isinstance(errors, SerialErrors):
        span = model.unrestricted().span(kinks)
        fitted = span.residuals(model.residuals), span.basis
    pair = wild_errors(errors, residuals, fitted)
    ways = errors.clusterings
    if groups is None or (ways and all(map(groups.holds_constant, ways))):
        return pair
    # Residuals are demeaned errors, and demeaning them again shrinks them again.
    roots = model.root_weights
    restored = roots * np.sqrt(model.rows / model.effective_rows)

    def demeaned(multipliers: Floats) -> tuple[Floats, Floats]:
        scale, block = pair(multipliers)
        return restored, np.ascontiguousarray(groups.demean(block * (scale / roots)[:, None]))

    return demeaned


def wild_refits(fit: KinkFit, multipliers: Iterable[Floats]) -> Refits:
    """Algorithm 2, steps 1 to 6."""
    errors = _wild_errors(fit.model, fit.residuals, fit.kinks)
    if len(fit.parameters) == len(fit.coefficients):
        return _refit_coefficients(fit, errors, multipliers)
    if len(fit.kinks) == 1:
        return _refit_one_kink(fit, errors, multipliers)
    return _refit_several_kinks(fit, errors, multipliers)


def _refit_coefficients(fit: KinkFit, errors: WildErrors, multipliers: Iterable[Floats]) -> Refits:
    def loadings(multipliers: Floats) -> Floats:
        scale, block = errors(multipliers)
        return np.einsum("ij,ik->jk", fit.basis * scale[:, None], block)

    shifts = fit.to_coefficients @ np.hstack(in_parallel(loadings, multipliers))
    parameters = fit.coefficients[:, None] + shifts
    return Refits(parameters, parameters[:0])


def _refit_one_kink(fit: KinkFit, errors: WildErrors, multipliers: Iterable[Floats]) -> Refits:
    model, hinge = fit.model, fit.model.hinge(fit.kinks, 0)
    scan = hinge.scan(*model.gaps_between(fit.kinks, 0)) if model.flat else model.scan()
    assert scan is not None
    x, basis = model.threshold, hinge.span.basis
    column = hinge.column(fit.kinks[0])
    column /= np.sqrt(column @ column)
    fitted = model.unexplained - fit.residuals

    def refit(block: Floats) -> Floats:
        drawn, loadings, squares = wild_residuals(fitted, *errors(block), basis.T)
        at_estimate = squares - np.einsum("i,ij->j", column, drawn) ** 2
        return np.concatenate([scan.best_of_each(drawn), [squares, at_estimate], loadings])

    joined = np.concatenate(in_parallel(refit, multipliers), axis=1)
    (gains, kinks, changes, squares, at_estimate), loadings = joined[:5], joined[5:]

    # Each draw's line is what its hinge leaves; the hinge's own loadings are sums over its rows.
    weighted, beyond = basis * model.root_weights[:, None], model.support.splits(kinks)
    sums = np.concatenate([weighted.T, weighted.T * (x - x[-1])])[:, ::-1].cumsum(axis=1)[:, ::-1]
    sums = sums - sums[:, :1] if hinge.sides == BELOW else sums
    level, slope = sums.take(beyond, axis=1).reshape(2, -1, len(beyond))
    loadings += (basis.T @ model.outcome)[:, None] - changes * (slope - (kinks - x[-1]) * level)
    coefficients = hinge.span.to_coefficients @ loadings
    controls = coefficients[: model.n_controls]
    if model.flat:
        below = -changes * (hinge.sides == BELOW)
    else:
        below = coefficients[-1]
        if model.groups is None:
            controls[0] += below * kinks
    parameters = np.array([below, below + changes, *controls, kinks])
    return Refits(parameters, f_statistic(model.effective_rows, at_estimate, squares - gains)[None])


def _refit_several_kinks(fit: KinkFit, errors: WildErrors, multipliers: Iterable[Floats]) -> Refits:
    model, fitted = fit.model, fit.model.outcome - fit.residuals
    polish = refine_plateau if model.flat else refine

    def refit(outcome: Floats) -> Floats:
        drawn = model.with_outcome(outcome)
        again = KinkFit(drawn, polish(drawn, drawn.evaluate(fit.kinks)).thresholds)
        statistics = [again.statistics(j, kink)[0] for j, kink in enumerate(fit.kinks[:, None])]
        return np.append(again.parameters, statistics)

    outcomes = (
        fitted + scale * each for scale, block in map(errors, multipliers) for each in block.T
    )
    # With few rows a refit is mostly Python, and threads would only wait for each other.
    refits = (
        in_parallel(refit, outcomes) if model.rows >= _ROWS_FOR_THREADS else map(refit, outcomes)
    )
    return Refits(*np.split(np.array(list(refits)).T, [len(fit.parameters)]))


def parameter_intervals(
    fit: KinkFit, method: str, level: float, refits: Refits | None
) -> tuple[Floats, Floats]:
    """Lower and upper ends for each of `fit.parameters`, by one of COEFFICIENT_METHODS."""
    if method == PROFILE:
        return fit.profile_intervals.ends(level)
    if method == "wald":
        variances = np.maximum(fit.covariance.diagonal(), 0)
        return normal_interval(fit.parameters, np.sqrt(variances), level)
    assert refits is not None
    return percentile_interval(method, fit.parameters, refits.parameters, level)


def kink_intervals(fit: KinkFit, method: str, level: float, refits: Refits | None) -> Floats:
    """(kinks, 2), by one of KINK_METHODS. The last two are C and C* of the paper."""
    count = len(fit.kinks)
    if method in (PROFILE, *COEFFICIENT_METHODS):
        return np.array(parameter_intervals(fit, method, level, refits)).T[-count:]
    critical = np.full(count, chi2_critical_value(level))
    # Where the line fits exactly, the draws' F statistics are ratios of rounding errors.
    noisy = fit.sse > _ROUNDING * (fit.model.residuals @ fit.model.residuals)
    if method == "bootstrap_inversion" and noisy:
        assert refits is not None
        (critical,) = quantiles(refits.statistics, level)
    return np.array([fit.inverted_interval(which, critical[which]) for which in range(count)])
