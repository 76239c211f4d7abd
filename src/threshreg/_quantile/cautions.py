"""When a quantile fit deserves a warning."""

import numpy as np

from threshreg._core import cautions
from threshreg._core.arrays import Floats, Ints
from threshreg._core.errors import warn
from threshreg._core.linear import span_of
from threshreg._kink.cautions import has_few_clusters, strength
from threshreg._quantile.fit import QuantileFit
from threshreg._quantile.serial import normal_scores

# The normal approximation needs this many rows beyond the quantile, for each parameter.
_FEWEST_BEYOND = 3.0
_MOST_TIED = 0.05
# Below this strength, a score interval must keep this share of the profile interval.
_FIRMLY_PLACED, _LEAST_KEPT = 25.0, 0.65
_LEAST_KEPT_IF_FIRM = 0.2  # a few rows in a tail can make a kink seem firmly placed


def warn_of_errors(fit: QuantileFit, places: Ints) -> None:
    """An extreme quantile, ties, serial correlation and few clusters.

    `places` are the unsorted rows' periods.
    """
    if fit.is_exact:
        return
    model, width = fit.model, len(fit.parameters) - len(fit.model.flat)
    tail, sizes = min(fit.tau, 1 - fit.tau), list(model.support.regime_sizes(fit.kinks))
    if (beyond := tail * model.rows) < _FEWEST_BEYOND * width:
        warn(
            f"only about {beyond:.0f} rows lie beyond the quantile tau={fit.tau:g}, too few for "
            f"{width} parameters: standard errors, intervals and test() may mislead"
        )
    elif tail * min(sizes) < _FEWEST_BEYOND:
        warn(
            f"a segment has only {min(sizes)} rows, too few to place its quantile tau={fit.tau:g}: "
            "its slope and its kink may be noise, and their standard errors far too small"
        )
    residuals = fit.residuals
    if (tied := np.count_nonzero(np.abs(residuals) < 1e-8)) > width + _MOST_TIED * model.rows:
        warn(
            f"{tied:,} rows lie exactly on the fitted line, as with a discrete outcome. Standard "
            "errors and intervals assume a continuous one, and may mislead"
        )
    cautions.warn_if_autocorrelated(
        model.errors, places, model.order, normal_scores(residuals), model.x, fit.regressors
    )
    if has_few_clusters(model.errors) or not fit.n_free:
        span = span_of(fit.regressors, root_weights=np.sqrt(model.weights))
        slopes = span.to_coefficients[: len(fit.slopes) - len(model.flat)]
        cautions.warn_if_few(model.errors, sizes, 2, span.basis, slopes)


def warn_if_stopped_early(fit: QuantileFit, ends: Floats, level: float) -> None:
    """The score interval ends at its first rejection. A weak kink may fit as well beyond that."""
    least = _LEAST_KEPT if strength(fit) < _FIRMLY_PLACED else _LEAST_KEPT_IF_FIRM
    lower, upper = (side[-len(ends) :] for side in fit.profile_intervals.ends(level))
    kept = np.minimum(ends[:, 1], upper) - np.maximum(ends[:, 0], lower)
    if (kept < least * (upper - lower)).any():
        warn(
            "method='score' covers too seldom at a kink as weak as this: it leaves out places "
            "that fit as well. Use method='profile'"
        )
