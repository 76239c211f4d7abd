"""From a jump model and the user's options to a fit and its labelled estimates."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from threshreg._core.arrays import Bools, Floats
from threshreg._core.options import refuse
from threshreg._core.result import Estimates
from threshreg._core.search import MAX_AUTOMATIC
from threshreg._jump.fit import JumpFit
from threshreg._jump.model import JumpModel
from threshreg._jump.regimes import regime_names

Model = TypeVar("Model", bound=JumpModel)


def estimate(
    fit_at: Callable[[Model, Floats], JumpFit],
    model: Model,
    terms: Sequence[str],
    switches: Bools,
    count: int | None,
    *,
    midpoint: bool,
    refine: bool,
) -> tuple[JumpFit, Estimates]:
    """Fit at the thresholds held fixed, or at the best `count`; None lets BIC choose."""
    if model.search.fixed:
        assert model.search.grid is not None
        refuse("when at= holds the thresholds fixed", midpoint=midpoint or None)
        thresholds, selection = model.search.grid, None
        model.check_fixed(thresholds)
    else:
        path = model.path(MAX_AUTOMATIC if count is None else count, refined=refine)
        (thresholds, _), selection = model.choose(path, count)
    fit = fit_at(model, thresholds)
    names, slopes = regime_names(terms, switches, len(thresholds))
    return fit, Estimates(
        thresholds=model.midpoints(thresholds) if midpoint else thresholds,
        names=names,
        values=fit.coefficients,
        covariance=fit.covariance,
        objective=fit.objective,
        regime_sizes=list(model.support.regime_sizes(thresholds)),
        slopes=slopes,
        selection=selection,
    )
