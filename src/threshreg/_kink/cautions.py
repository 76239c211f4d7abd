"""When the estimates and intervals of either kink model deserve a warning.

A kink's strength is the squared t statistic of its change of slope, from the fit's own covariance.
"""

from typing import Any

import numpy as np

from threshreg._core import cautions
from threshreg._core.arrays import Ints
from threshreg._core.covariance import Errors
from threshreg._core.errors import warn
from threshreg._kink.fit import KinkFit

# Below the first strength a kink may well be noise. Below the second, the estimates are too far
# from normal for the Wald and percentile intervals.
_WEAK, _NEARLY_NORMAL = 9.0, 100.0
_NEED_NORMALITY = ("wald", "percentile", "inverse_percentile")
_MOST_VARIANCE_RATIO = 1.3
# The profile intervals and the tests need this many clusters, and the bootstrap inversion more.
_FEWEST_CLUSTERS, _FEWEST_FOR_THE_BOOTSTRAP = 25, 100
_FEWEST_EFFECTIVE_ROWS, _PLENTY_OF_ROWS = 12, 20_000


def strength(fit: Any) -> float:
    """That of the weakest kink that was searched for."""
    if fit.model.search.fixed or not len(fit.kinks):
        return np.inf
    slopes, covariance = fit.parameters[: len(fit.kinks) + 1], np.nan_to_num(fit.covariance)
    contrasts = np.diff(np.eye(len(slopes), len(covariance)), axis=0)
    variances = ((contrasts @ covariance) * contrasts).sum(axis=1)
    return float((np.diff(slopes) ** 2 / np.maximum(variances, 1e-200)).min())


def warn_if_weak(fit: Any) -> None:
    cautions.warn_if_weak(strength(fit), _WEAK, "kink")


def warn_if_far_from_normal(fit: Any, method: str) -> None:
    if method in _NEED_NORMALITY and (found := strength(fit)) < _NEARLY_NORMAL:
        warn(
            f"method={method!r} covers too seldom unless the kink is sharply estimated (F = "
            f"{found:.3g}, below {_NEARLY_NORMAL:g}). The default method allows for that"
        )


def warn_if_variances_differ(fit: KinkFit) -> None:
    """For the chi-squared inversion, which assumes that the errors have one variance."""
    if max(map(fit.variance_ratio, range(len(fit.kinks)))) > _MOST_VARIANCE_RATIO:
        warn(
            "the errors near the kink vary more than method='inversion' assumes, so its interval "
            "may be too short: use the default method"
        )


def bootstrap_doubt(fit: KinkFit) -> str:
    """Why the bootstrap inversion would cover too seldom, or nothing."""
    errors = fit.model.errors
    if errors.kind == "cluster" and errors.fewest_clusters < _FEWEST_FOR_THE_BOOTSTRAP:
        return f"with {errors.fewest_clusters} clusters"
    if fit.is_exact or fit.model.rows > _PLENTY_OF_ROWS:
        return ""
    if (rows := fit.profile_intervals.freedom[-len(fit.kinks) :].min()) < _FEWEST_EFFECTIVE_ROWS:
        return f"where a slope rests, in effect, on about {rows:.0f} rows"
    return ""


def warn_if_bootstrap_fails(fit: KinkFit) -> None:
    if doubt := bootstrap_doubt(fit):
        warn(f"method='bootstrap_inversion' covers too seldom {doubt}: use method='profile'")


def has_few_clusters(errors: Errors) -> bool:
    return errors.kind == "cluster" and errors.fewest_clusters < _FEWEST_CLUSTERS


def warn_of_errors(fit: KinkFit, places: Ints) -> None:
    """Serial correlation, and too few rows or clusters. `places` are the unsorted rows' periods."""
    if fit.is_exact:
        return
    model, errors = fit.model, fit.model.errors
    cautions.warn_if_autocorrelated(
        errors, places, model.order, fit.residuals, model.threshold, fit.basis
    )
    # The profile intervals correct for few rows. Without a search the intervals are Wald's.
    if has_few_clusters(errors) or len(fit.parameters) == len(fit.coefficients):
        sizes, slopes = (
            model.support.regime_sizes(fit.kinks),
            fit.to_coefficients[: len(fit.slopes)],
        )
        cautions.warn_if_few(errors, list(sizes), 2, fit.basis, slopes)
