"""`threshreg.quantile_kink`."""

from collections.abc import Collection, Sequence
from typing import Any, Literal, Unpack, overload

import numpy as np
import pandas as pd

from threshreg._core.arrays import Floats, Seed
from threshreg._core.call import Model
from threshreg._core.columns import Frame
from threshreg._core.errors import InputError, warn
from threshreg._core.estimates import About, Estimates
from threshreg._core.keywords import Options
from threshreg._core.linear import require_noise, span_of, stack
from threshreg._core.options import (
    MAX_THRESHOLDS,
    check_choice,
    check_count,
    check_flag,
    check_fraction,
    check_positive,
    generator,
    refuse,
)
from threshreg._core.ranges import SearchRange
from threshreg._core.result import warn_if_fragile
from threshreg._core.sample import Sample
from threshreg._core.threads import in_parallel
from threshreg._kink.broken_line import control_positions, flat_segments
from threshreg._kink.cautions import warn_if_weak
from threshreg._kink.segments import parameter_names
from threshreg._quantile.cautions import warn_of_errors
from threshreg._quantile.estimate import PENALTIES, Elimination, Settings, find_kinks
from threshreg._quantile.fit import BANDWIDTHS, QuantileFit
from threshreg._quantile.locate import Locator
from threshreg._quantile.model import QuantileModel
from threshreg._quantile.result import QuantileKinkResult, QuantileKinkResults

DEFAULT_TRIM = 0.05
MODEL = Model(DEFAULT_TRIM, covariances=("robust", "hac", "cluster"), prewhitens=True)
MAX_RESTARTS = 1_000
MAX_QUANTILES = 1_000


class _AllButTau(Options, total=False):
    flat: int | Sequence[int] | None
    bandwidth: Literal["hall_sheather", "bofinger"]
    max_thresholds: int | None
    penalty: float | Literal["log", "loglog"] | None
    restarts: int | None
    polish: bool | None
    seed: Seed | None


@overload
def quantile_kink(
    formula: str, data: Frame, *, tau: float = 0.5, **options: Unpack[_AllButTau]
) -> QuantileKinkResult: ...


@overload
def quantile_kink(
    formula: str, data: Frame, *, tau: Collection[float], **options: Unpack[_AllButTau]
) -> QuantileKinkResults: ...


@MODEL.public
def quantile_kink(
    formula: str,
    data: Frame,
    *,
    tau: float | Collection[float] = 0.5,
    flat: int | Sequence[int] | None = None,
    bandwidth: Literal["hall_sheather", "bofinger"] = "hall_sheather",
    max_thresholds: int | None = None,
    penalty: float | Literal["log", "loglog"] | None = None,
    restarts: int | None = None,
    polish: bool | None = None,
    seed: Seed | None = None,
    **options: Unpack[Options],
) -> QuantileKinkResult | QuantileKinkResults:
    """Fit a continuous broken line to a conditional quantile (Zhong, Wan and Zhang 2020).

    Parameters
    ----------
    formula
        The outcome and the controls, such as "y ~ x + C(region)".
    threshold
        The column whose slope changes, or a term such as "log(gdp)". It enters by itself, and may
        hold dates. Given a list, the model chooses the one that fits best.
    tau
        The quantile. A list gives one result for each, which plot and print together.
    n_thresholds
        How many kinks, or "auto" to choose by backward elimination, down to none.
    trim
        The share of rows kept out at each end and between kinks; 0.05 by default.
    grid
        Search only these values. Without it the search covers the range, between observations too.
    cov
        The covariance: "robust" (the default), "hac" or "cluster". All are Hendricks-Koenker
        sandwiches.
    flat
        The segments whose slope is held at zero, counted from 1. With one kink, [1] is a hockey
        stick and [2] a plateau. With two, [1, 3] is a ramp between two levels.
    bandwidth
        The rule for the sandwich's densities: "hall_sheather" or "bofinger".
    max_thresholds
        With "auto", how many kinks the elimination starts from; 6 by default.
    penalty
        With "auto", the factor C_n of the criterion: "log" (log n, the default), "loglog" or a
        number. 1 gives the ordinary BIC.
    restarts
        How many bootstrap restarts the search makes; 20 by default.
    polish
        Whether an exact search follows the restarts, as it does by default. False runs the paper's
        algorithms alone, which is faster, but can stop at a local minimum.
    seed
        For the restarts; 0 by default.

    Returns
    -------
    QuantileKinkResult or QuantileKinkResults
        The slopes, controls and kinks, with their tests, intervals and plots. For a list of
        quantiles, a sequence of such results.

    References
    ----------
    Zhong, W., Wan, C. and Zhang, W. (2020). Estimation and inference for multi-kink quantile
    regression.

    Examples
    --------
    >>> import numpy as np, pandas as pd, threshreg as tr
    >>> rng = np.random.default_rng(0)
    >>> age = rng.uniform(0, 10, 400)
    >>> df = pd.DataFrame({"age": age, "size": 2 * abs(age - 4) + rng.normal(size=400)})
    >>> tr.quantile_kink("size ~ 1", df, threshold="age", tau=0.75).thresholds.round()
    array([4.])
    """
    call = MODEL.prepare(formula, data, options)
    sample, search, count, level = call.sample, call.search, call.count, call.level
    taus = _quantiles(tau)
    check_choice("bandwidth", bandwidth, BANDWIDTHS)
    if search.fixed or count == 0:
        refuse("when no kink is searched for", restarts=restarts, polish=polish, seed=seed)
    if count is not None:
        refuse('unless n_thresholds="auto"', max_thresholds=max_thresholds, penalty=penalty)
    settings = _settings(search, restarts, polish, max_thresholds, penalty)
    model = QuantileModel(
        sample.outcome,
        sample.threshold,
        _checked_controls(sample),
        search,
        weights=sample.weights,
        errors=call.errors,
        flat=flat_segments(flat, count),
    )

    def fit_one(item: tuple[float, np.ndarray]) -> QuantileKinkResult:
        quantile, counts = item
        kinks, selection = _search(model, quantile, count, settings, counts)
        fit = QuantileFit(model, quantile, kinks, bandwidth)
        fit.require_identified()
        return _result(sample, fit, selection, settings, level)

    items = ((quantile, settings.samples(generator(seed), model.rows)) for quantile in taus)
    results = in_parallel(fit_one, items if len(taus) > 1 else list(items))
    return results[0] if np.asarray(tau).ndim == 0 else QuantileKinkResults(tuple(results))


def _checked_controls(sample: Sample) -> Floats:
    """Refuse a constant threshold variable, collinear controls, and a line that fits exactly."""
    positions = control_positions(sample)
    controls = sample.regressors.values[:, positions]
    if sample.threshold.min() == sample.threshold.max():
        raise InputError("the threshold variable is constant")
    names = [*(sample.regressors.names[place] for place in positions), sample.axis.name]
    line = span_of(stack(controls, sample.threshold), names)
    require_noise(sample.outcome, line.residuals(sample.outcome))
    return controls


def _quantiles(tau: Any) -> list[float]:
    listed = np.atleast_1d(np.asarray(tau, dtype=object))
    check_count("the number of quantiles in tau", len(listed), 1, MAX_QUANTILES)
    taus = [check_fraction("tau", value) for value in listed]
    if len(set(taus)) < len(taus):
        raise InputError("tau repeats a quantile")
    return taus


def _settings(search: SearchRange, restarts: Any, polish: Any, most: Any, penalty: Any) -> Settings:
    given: dict[str, Any] = {}
    if search.grid is not None:
        refuse("to a grid, whose search is always exact", polish=polish)
    if restarts is not None:
        given["restarts"] = check_count("restarts", restarts, 0, MAX_RESTARTS)
    if polish is not None:
        given["polish"] = check_flag("polish", polish)
    if most is not None:
        given["max_thresholds"] = check_count("max_thresholds", most, 1, MAX_THRESHOLDS)
    if isinstance(penalty, str):
        given["penalty"] = check_choice("penalty", penalty, PENALTIES)
    elif penalty is not None:
        given["penalty"] = check_positive("penalty", penalty)
    return Settings(**given)


def _search(
    model: QuantileModel,
    tau: float,
    count: int | None,
    settings: Settings,
    counts: np.ndarray,
) -> tuple[np.ndarray, pd.DataFrame | None]:
    if count is None:
        return Elimination(model, tau, settings, counts, exactly=True).choose()
    if not model.search.fixed:
        return find_kinks(model, tau, count, settings, counts), None
    model.require_rows(count)
    if len(model.knots) < count or not Locator(model, tau, count).allows(model.knots):
        raise model.support.no_room(0)
    return model.knots, None


def _result(
    sample: Sample,
    fit: QuantileFit,
    selection: pd.DataFrame | None,
    settings: Settings,
    level: float,
) -> QuantileKinkResult:
    model, name, count = fit.model, sample.axis.name, len(fit.kinks)
    controls = [sample.regressors.names[place] for place in control_positions(sample)]
    coefficients, places = parameter_names(name, controls, count, fixed=model.search.fixed)
    estimates = Estimates(
        thresholds=fit.kinks,
        names=[*coefficients, *places],
        values=fit.parameters,
        covariance=fit.covariance,
        objective=fit.objective,
        regime_sizes=list(model.support.regime_sizes(fit.kinks)),
        slopes={name: range(count + 1)},
        selection=selection,
    )
    covariance = f"Hendricks-Koenker, {fit.bandwidth.replace('_', '-').title()} bandwidth"
    if model.errors.units is not None:
        covariance += f"; {model.errors.describe()}"
    details = {"Quantile": f"{fit.tau:g}"}
    about = About("Quantile regression kink", "Sum of check loss", covariance, level, details)
    result = QuantileKinkResult(sample, estimates, about, fit, settings.polish)
    warn_if_fragile(result, [(fit.kinks[j], *fit.allowed(j)) for j in range(len(places))])
    warn_if_weak(fit)
    warn_of_errors(fit, sample.places)
    if selection is not None and count == settings.max_thresholds:
        warn(f"the criterion kept all {count} kinks: a higher max_thresholds may find more")
    return result
