"""When a jump's estimates and intervals deserve a warning."""

import numpy as np

from threshreg._core import cautions
from threshreg._core.arrays import Floats, Ints
from threshreg._core.errors import warn
from threshreg._core.linear import is_rounding
from threshreg._jump.fit import JumpFit

# A method other than the default warns if its interval leaves out this share of the thresholds that
# the test accepts, or if its critical value should be this many times larger.
_MOST_LEFT_OUT = {"interpolated_midpoint": 0.25, "interpolated": 0.25}
_MOST_LEFT_OUT_OTHERWISE = 0.1
_MOST_UNDERSTATED = 1.4


def needed_strength(width: int) -> float:
    """The F below which the intervals of `width` switching coefficients cover too seldom."""
    return 27.0 + 3.0 * width


def _weakest(fit: JumpFit) -> float:
    searched = () if fit.model.search.fixed else range(len(fit.thresholds))
    return min(map(fit.strength, searched), default=np.inf)


def is_weak(fit: JumpFit) -> bool:
    return _weakest(fit) < needed_strength(fit.model.switching.shape[1])


def warn_if_weak(fit: JumpFit) -> None:
    cautions.warn_if_weak(_weakest(fit), needed_strength(fit.model.switching.shape[1]))


def warn_of_errors(fit: JumpFit, places: Ints | None) -> None:
    """Serial correlation, and too few rows or clusters. `places` are the unsorted rows' periods."""
    model = fit.model
    if is_rounding(fit.residuals, model.outcome):
        return
    basis, to_estimates = fit.influence()
    if places is not None:
        cautions.warn_if_autocorrelated(
            model.errors, places, model.order, fit.residuals, model.threshold, basis
        )
    sizes, width = model.support.regime_sizes(fit.thresholds), model.switching.shape[1]
    switching = to_estimates[: len(sizes) * width]
    cautions.warn_if_few(model.errors, list(sizes), width, basis, switching)


def warn_if_too_short(method: str, which: int, ends: Floats, accepted: Floats) -> None:
    """`accepted` is the default interval, at the same critical value as the method's `ends`."""
    (lower, upper), advice = accepted[0], "The default method allows for that"
    kept = min(ends.max(), upper) - max(ends.min(), lower)
    if kept < (1 - _MOST_LEFT_OUT.get(method, _MOST_LEFT_OUT_OTHERWISE)) * (upper - lower):
        warn(
            f"method={method!r} covers too seldom at a jump as sharp as threshold {which + 1}: it "
            f"leaves out values that fit as well. {advice}, as does method='conservative'"
        )


def warn_if_understated(method: str, used: float, needed: float) -> None:
    """`used` and `needed` are critical values of the likelihood ratio."""
    if needed > _MOST_UNDERSTATED * used and np.isfinite(needed):
        warn(
            f"the errors near the threshold vary more than method={method!r} assumes, so its "
            "interval may be too short. The default method allows for that"
        )
