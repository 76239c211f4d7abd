"""Every threshold interval that a fit offers, from one bootstrap and one profile."""

from contextlib import suppress
from typing import Any

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.bootstrap import multipliers
from threshreg._core.errors import InputError
from threshreg._jump import parametric
from threshreg._jump.intervals import PROFILE_METHODS, invert_profile, lr_critical_value
from threshreg._kink import inference
from threshreg._quantile import intervals as quantile

# By method: for each threshold, the rows (lower, upper) of its set.
Sets = dict[str, list[Floats]]

ROBUST_METHODS = ("conservative", "interpolated_midpoint")


def kink(result: Any, draws: int, rng: np.random.Generator) -> Sets:
    fit, level = result._fit, result._about.level
    errors = fit.model.errors
    refits = inference.wild_refits(fit, multipliers(errors, result.nobs, draws, rng))
    return {
        method: list(inference.kink_intervals(fit, method, level, refits)[:, None])
        for method in inference.KINK_METHODS
        if method != "inversion" or errors.units is None
    }


def quantile_kink(result: Any, draws: int, rng: np.random.Generator) -> Sets:
    fit, level = result._fit, result._about.level
    drawn = quantile.bootstrap_kinks(fit, draws, rng, result._polish)
    tuning = quantile.DEFAULT_STEP, quantile.DEFAULT_SMOOTHING
    ends = {
        "wald": quantile.wald_intervals(fit, level),
        "percentile": quantile.percentile_intervals(fit, level, drawn),
        "score": quantile.score_intervals(fit, level, *tuning),
    }
    return {method: list(rows[:, None]) for method, rows in ends.items()}


def panel_jump(result: Any, draws: int, rng: np.random.Generator) -> Sets:
    fit, critical = result._fit, lr_critical_value(result._about.level)
    profiles = [fit.profile(which) for which in range(len(fit.thresholds))]

    def inverted(method: str, scales: list[float]) -> list[Floats]:
        pairs = zip(profiles, scales, strict=True)
        return [invert_profile(method, x, ratios, critical * scale) for (x, ratios), scale in pairs]

    sets = {method: inverted(method, [1.0] * len(profiles)) for method in PROFILE_METHODS}
    with suppress(InputError):  # the dynamic model has no correction
        scales = [fit.heteroskedasticity(which) for which in range(len(profiles))]
        sets |= {f"{method}, robust": inverted(method, scales) for method in ROBUST_METHODS}
    return sets


def jump(result: Any, draws: int, rng: np.random.Generator) -> Sets:
    fit, level, sets = result._fit, result._about.level, panel_jump(result, draws, rng)
    try:
        redraw = parametric.smoothed_resampling(fit)
    except InputError:  # the options rule this bootstrap out
        return sets
    refits, profile = parametric.parametric_refits(fit, redraw, draws, rng), fit.profile(0)
    return sets | {
        method: [parametric.bootstrap_interval(method, fit, profile, refits, level)]
        for method in parametric.BOOTSTRAP_METHODS
    }


BY_MODEL = {each.__name__: each for each in (kink, quantile_kink, jump, panel_jump)}
