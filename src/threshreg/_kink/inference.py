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
from threshreg._core.quantiles import quantiles
from threshreg._core.scan import f_statistic, wild_residuals
from threshreg._core.search import hypothesis
from threshreg._kink.fit import KinkFit, chi2_critical_value
from threshreg._kink.model import KinkModel
from threshreg._kink.segments import hinges

COEFFICIENT_METHODS = ("wald", *PERCENTILE_METHODS)
KINK_METHODS = (*COEFFICIENT_METHODS, "inversion", "bootstrap_inversion")
ASYMPTOTIC_METHODS = ("wald", "inversion")
_ROUNDING = 1e-12


class Refits(NamedTuple):
    """The wild bootstrap's `parameters` (parameters, draws) and F at each kink (kinks, draws)."""

    parameters: Floats
    statistics: Floats


def kink_test(model: KinkModel, count: int, multipliers: Iterable[Floats]) -> BootstrapTest:
    """Algorithm 1: the largest F for one kink more than the best `count` - 1."""
    held = list(model.path(count - 1)[-1].thresholds) if count > 1 else []
    if (scan := model.scan(held, movable=True)) is None:
        raise model.support.no_room(len(held))
    residuals = scan.span.residuals(model.residuals)
    null = residuals @ residuals
    statistic = f_statistic(model.rows, null, null - scan.best(residuals)[1])
    basis, zeros = scan.span.basis.T, np.zeros(model.rows)
    simulated = []
    for block in multipliers:
        drawn, _, squares = wild_residuals(zeros, residuals, block, basis)
        simulated.append(f_statistic(model.rows, squares, squares - scan.best_of_each(drawn)[0]))
    return BootstrapTest(hypothesis(count, "kink"), float(statistic), np.concatenate(simulated))


def wild_refits(fit: KinkFit, multipliers: Iterable[Floats]) -> Refits:
    """Algorithm 2, steps 1 to 6."""
    if len(fit.parameters) == len(fit.coefficients):
        return _refit_coefficients(fit, multipliers)
    if len(fit.kinks) == 1:
        return _refit_one_kink(fit, multipliers)
    return _refit_several_kinks(fit, multipliers)


def _refit_coefficients(fit: KinkFit, multipliers: Iterable[Floats]) -> Refits:
    shifts = [fit.solve(fit.residuals[:, None] * block) for block in multipliers]
    parameters = fit.coefficients[:, None] + np.hstack(shifts)
    return Refits(parameters, parameters[:0])


def _refit_one_kink(fit: KinkFit, multipliers: Iterable[Floats]) -> Refits:
    model, scan = fit.model, fit.model.scan()
    assert scan is not None
    x, basis = model.threshold, model.linear.basis
    hinge = model.linear.residuals(hinges(x, fit.kinks)[:, 0] * model.root_weights)
    hinge /= np.sqrt(hinge @ hinge)
    fitted = model.residuals - fit.residuals
    blocks = []
    for block in multipliers:
        drawn, loadings, squares = wild_residuals(fitted, fit.residuals, block, basis.T)
        at_estimate = squares - (hinge @ drawn) ** 2
        blocks.append(np.concatenate([scan.best_of_each(drawn), [squares, at_estimate], loadings]))
    joined = np.hstack(blocks)
    (gains, kinks, changes, squares, at_estimate), loadings = joined[:5], joined[5:]

    # Each draw's line is what its hinge leaves; the hinge's own loadings are sums over its rows.
    weighted, beyond = basis * model.root_weights[:, None], model.support.splits(kinks)
    level = np.cumsum(weighted[::-1], axis=0)[::-1][beyond].T
    slope = np.cumsum((weighted * (x - x[-1])[:, None])[::-1], axis=0)[::-1][beyond].T
    loadings += (basis.T @ model.outcome)[:, None] - changes * (slope - (kinks - x[-1]) * level)
    *controls, below = model.linear.to_coefficients @ loadings
    controls[0] = controls[0] + below * kinks
    parameters = np.array([below, below + changes, *controls, kinks])
    return Refits(parameters, f_statistic(model.rows, at_estimate, squares - gains)[None])


def _refit_several_kinks(fit: KinkFit, multipliers: Iterable[Floats]) -> Refits:
    model, fitted = fit.model, fit.model.outcome - fit.residuals
    parameters, statistics = [], []
    for block in multipliers:
        for multiplier in block.T:
            drawn = model.with_outcome(fitted + fit.residuals * multiplier)
            found = drawn.refine(drawn.evaluate(fit.kinks))
            refit = KinkFit(drawn, found.thresholds)
            parameters.append(refit.parameters)
            statistics.append([refit.statistics(j, k)[0] for j, k in enumerate(fit.kinks[:, None])])
    return Refits(np.array(parameters).T, np.array(statistics).T)


def parameter_intervals(
    fit: KinkFit, method: str, level: float, refits: Refits | None
) -> tuple[Floats, Floats]:
    """Lower and upper ends for each of `fit.parameters`, by one of COEFFICIENT_METHODS."""
    if method == "wald":
        variances = np.maximum(fit.covariance.diagonal(), 0)
        return normal_interval(fit.parameters, np.sqrt(variances), level)
    assert refits is not None
    return percentile_interval(method, fit.parameters, refits.parameters, level)


def kink_intervals(fit: KinkFit, method: str, level: float, refits: Refits | None) -> Floats:
    """(kinks, 2), by one of KINK_METHODS. The last two are C and C* of the paper."""
    count = len(fit.kinks)
    if method in COEFFICIENT_METHODS:
        return np.array(parameter_intervals(fit, method, level, refits)).T[-count:]
    critical = np.full(count, chi2_critical_value(level))
    # Where the line fits exactly, the draws' F statistics are ratios of rounding errors.
    noisy = fit.sse > _ROUNDING * (fit.model.residuals @ fit.model.residuals)
    if method == "bootstrap_inversion" and noisy:
        assert refits is not None
        (critical,) = quantiles(refits.statistics, level)
    return np.array([fit.inverted_interval(which, critical[which]) for which in range(count)])
