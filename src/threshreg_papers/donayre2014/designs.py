"""The three experiments of section 4."""

from functools import partial

import numpy as np

from threshreg._jump.intervals import PROFILE_METHODS, invert_profile, lr_critical_value
from threshreg._jump.parametric import BOOTSTRAP_METHODS, bootstrap_interval, parametric_refits
from threshreg_papers.donayre2014 import processes
from threshreg_papers.donayre2014.processes import Parameters, Process
from threshreg_papers.simulation.runner import Record


def autoregression(
    rng: np.random.Generator,
    *,
    n: int,
    lower: list[float],
    upper: list[float],
    threshold: float,
    burn_in: int,
    trim: float,
    level: float,
    draws: int,
) -> Record:
    truth = Parameters(np.array([lower, upper], dtype=float), float(threshold), 1.0)
    process = partial(processes.autoregression_samples, n=n, burn_in=burn_in)
    return _intervals(rng, process, truth, trim, level, draws)


def regression(
    rng: np.random.Generator,
    *,
    n: int,
    effect: float,
    regressor: str,
    trim: float,
    level: float,
    draws: int,
) -> Record:
    process = partial(processes.regression_samples, n=n, regressor=regressor)
    return _intervals(rng, process, processes.regression_parameters(effect), trim, level, draws)


def _intervals(
    rng: np.random.Generator,
    process: Process,
    truth: Parameters,
    trim: float,
    level: float,
    draws: int,
) -> Record:
    """One sample: whether each of the eight intervals covers the threshold, and its length."""
    fit = processes.fit_one(process(truth, rng, 1), trim)
    estimated = Parameters(fit.by_regime, fit.thresholds[0], np.sqrt(fit.sse / fit.model.rows))
    refits = parametric_refits(fit, partial(process, estimated), draws, rng)
    profile, critical = fit.profile(0), lr_critical_value(level)
    sets = {method: invert_profile(method, *profile, critical) for method in PROFILE_METHODS}
    sets |= {m: bootstrap_interval(m, fit, profile, refits, level) for m in BOOTSTRAP_METHODS}
    record: Record = {}
    for method, pieces in sets.items():
        ends = pieces.tolist()
        record[f"covers, {method}"] = any(low <= truth.threshold <= high for low, high in ends)
        record[f"length, {method}"] = sum(high - low for low, high in ends)
    return record
