"""When the numbers that follow the IDKE's search deserve a warning."""

import numpy as np

from threshreg._core.arrays import Ints
from threshreg._core.cautions import warn_if_autocorrelated
from threshreg._core.errors import warn
from threshreg._core.linear import is_rounding
from threshreg._idke.fit import IdkeFit
from threshreg._idke.inference import NEEDED_STRENGTH, SeriesFit

# In standard errors. A bias of this size takes a 95% interval's coverage down to 92%.
_TOLERATED_BIAS = 0.5


def evidence(series: SeriesFit) -> dict[str, str]:
    """The summary's line on whether there is a jump at all."""
    if series.model.search.fixed:
        return {}
    text = f"Wald {', '.join(f'{value:.1f}' for value in series.strengths)}"
    if series.strengths.min() < NEEDED_STRENGTH:
        text += f", too weak to trust these results (below {NEEDED_STRENGTH:g}): see test()"
    return {"Evidence of a jump": text}


def warn_if_weak(series: SeriesFit) -> None:
    if series.model.search.fixed:
        return
    for which in np.flatnonzero(series.strengths < NEEDED_STRENGTH):
        warn(
            f"the jump at threshold {which + 1} is too weak to tell clearly from a smooth "
            f"regression (Wald = {series.strengths[which]:.3g}, below {NEEDED_STRENGTH:g}). The "
            "IDKE always finds a peak, so the estimates, intervals and p-values may mean nothing: "
            "use test() to judge whether there is a jump"
        )


def warn_of_fit(series: SeriesFit, fit: IdkeFit | None, places: Ints) -> None:
    """Every check of a new fit. `places` are the unsorted rows' periods."""
    model = series.model
    warn_if_weak(series)
    if not is_rounding(series.residuals, model.outcome):
        warn_if_autocorrelated(
            series.errors, places, model.order, series.residuals, model.threshold, series.basis
        )
    if fit is not None:
        _warn_if_biased(series, fit)


def _warn_if_biased(series: SeriesFit, fit: IdkeFit) -> None:
    """Warn where the local polynomials find a jump in the series' smooth trend."""
    variances = fit.covariance.diagonal()[: fit.effects.size].reshape(fit.effects.shape)
    std_errors = np.sqrt(np.maximum(variances[:, -1], 0))
    trend = series.trend - fit.linear_part()
    for which, (effect, error) in enumerate(zip(fit.local, std_errors, strict=True)):
        bias = abs(effect.weights[:, -1] @ (trend[effect.window] - trend[effect.window].mean()))
        if bias > max(_TOLERATED_BIAS * error, 1e-6 * series.outcome.std()):
            warn(
                f"the regression bends too fast near threshold {which + 1} for the local "
                f"polynomials, which may bias the average jump by {bias:.2g}, against a "
                f"standard error of {error:.2g}: narrow effect_bandwidth, or raise degree"
            )
