"""`threshreg.panel_jump`."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from threshreg._core import columns
from threshreg._core.covariance import Errors, error_model
from threshreg._core.errors import warn
from threshreg._core.options import check_choice, check_flag, check_fraction, refuse
from threshreg._core.ranges import search_range, threshold_count
from threshreg._core.result import About, warn_if_fragile
from threshreg._core.sample import Sample, build_sample
from threshreg._jump.estimate import estimate
from threshreg._jump.fit import JumpFit
from threshreg._jump.model import JumpModel
from threshreg._jump.regimes import regime_names
from threshreg._panel.first_period import CHANGES, INITIAL
from threshreg._panel.fit import DynamicFit
from threshreg._panel.layout import (
    Layout,
    dynamic_layout,
    refuse_repeats,
    restricted,
    static_layout,
)
from threshreg._panel.likelihood import DynamicModel
from threshreg._panel.result import History, PanelResult
from threshreg._panel.terms import choose_terms, with_period_effects

DEFAULT_TRIM = 0.10
COVARIANCES = ("cluster", "robust", "hc0", "classical")


def panel_jump(
    formula: str,
    data: pd.DataFrame,
    *,
    threshold: str,
    entity: str,
    time: str,
    dynamic: bool = True,
    n_thresholds: int | str = 1,
    switching: Sequence[str] | None = None,
    period_effects: bool = False,
    initial: str | None = None,
    initial_changes: str | None = None,
    trim: float | None = None,
    bounds: Sequence[Any] | None = None,
    grid: Sequence[Any] | None = None,
    at: Any = None,
    midpoint: bool = False,
    refine: bool = True,
    weights: Any = None,
    cov: str | None = None,
    cluster: str | None = None,
    level: float = 0.95,
) -> PanelResult:
    """Fit a panel with unit effects whose slopes jump at thresholds.

    The dynamic model is Ramirez-Rondan's (2015) maximum likelihood in first differences. The
    static one is Hansen's (1999) least squares within units.

    Parameters
    ----------
    formula
        The outcome and the regressors, such as "y ~ x", or "y ~ 1" for the lagged outcome alone.
    data
        One row for each unit and period, in any order. Rows that lack a value are dropped and
        counted. The panel may be unbalanced, and no lag is taken across a gap.
    threshold
        The column that decides the regime. A row on a threshold belongs to the lower regime.
    entity
        The column that names the units.
    time
        The column of periods: whole numbers, evenly spaced years, or dates.
    dynamic
        Add the lagged outcome, which switches. Without it the model is static.
    n_thresholds
        How many thresholds, or "auto" to choose from 0 to 5 by BIC.
    switching
        The terms that switch. By default all do but "Intercept", which the unit effects absorb;
        name it for a shift between regimes, measured from the lowest.
    period_effects
        Add an effect for each period, the same in every regime.
    initial
        The first-period equation of the dynamic model: "conditional" (the default), which adds
        the initial outcome in each regime, or "paper", as printed, which leaves a bias.
    initial_changes
        How the regressors' changes enter that equation: "periods" (each one), "means" (the first,
        and the mean change after it) or "none". By default, the fullest that the sample can bear.
    trim
        The smallest share of rows in a regime; 0.10 by default.
    bounds
        The lowest and highest threshold allowed. Replaces trim.
    grid
        Search only these values, instead of every observed one.
    at
        Hold the thresholds at these values.
    midpoint
        Report the point halfway to the next observation, not the last one of the lower regime.
    refine
        Search for each threshold again, given the others, until none moves.
    weights
        A column of weights, or one number for each row. If dynamic, constant within each unit.
    cov
        The covariance: "cluster" (the default), White's "robust" or "hc0", or "classical", which
        in the dynamic model is that of maximum likelihood.
    cluster
        The column of clusters, for cov="cluster"; the units by default.
    level
        The confidence level that the result's methods use by default.
    """
    dynamic, by_period = (
        check_flag("dynamic", dynamic),
        check_flag("period_effects", period_effects),
    )
    midpoint, refine = check_flag("midpoint", midpoint), check_flag("refine", refine)
    refuse_repeats(columns.as_frame(data), entity, time)
    formula = with_period_effects(formula, time, by_period)
    keys = {"entity": entity, "time": time, "cluster": cluster}
    sample = build_sample(formula, data, threshold, weights=weights, keys=keys)
    search = search_range(sample.axis, DEFAULT_TRIM, trim=trim, bounds=bounds, grid=grid, at=at)
    count, level = threshold_count(n_thresholds, search), check_fraction("level", level)
    layout = (
        dynamic_layout(sample, columns.column(data, time)) if dynamic else static_layout(sample)
    )
    terms = choose_terms(
        sample, layout.modelled, switching, dynamic=dynamic, period_effects=by_period
    )

    rows, names, switches = layout.order, terms.names, terms.switches
    arrays = sample.outcome[rows], sample.threshold[rows], *terms.split(rows), search
    shared: dict[str, Any] = {"names": regime_names(names, switches, 0)[0]}
    shared["errors"] = _errors(cov, sample, layout)
    options = {"midpoint": midpoint, "refine": refine}
    if layout.spells is None:
        refuse("to the static model", initial=initial, initial_changes=initial_changes)
        row_weights = None if sample.weights is None else sample.weights[rows]
        static = JumpModel(*arrays, weights=row_weights, groups=layout.units, **shared)
        fit, estimates = estimate(JumpFit, static, names, switches, count, **options)
    else:
        initial = check_choice("initial", INITIAL[0] if initial is None else initial, INITIAL)
        if initial_changes is not None:
            check_choice("initial_changes", initial_changes, CHANGES)
        model = DynamicModel(
            layout.spells, *arrays, initial=initial, changes=initial_changes, **shared
        )
        fit, estimates = estimate(DynamicFit, model, names, switches, count, **options)

    fitted = restricted(sample, np.sort(layout.modelled), len(sample.rows) - len(rows))
    history = None if layout.clock is None else History(sample, layout.clock)
    about = _about(fit, layout, level)
    result = PanelResult(fitted, estimates, about, switches, fit, refine, terms.kept, history)
    warn_if_fragile(result, fit.searched())
    if isinstance(fit, DynamicFit) and not fit.omega_is_interior:
        warn(f"omega, {fit.omega:.6g}, is on the edge of its range: the standard errors ignore it")
    return result


def _errors(cov: str | None, sample: Sample, layout: Layout) -> Errors:
    kind = COVARIANCES[0] if cov is None else cov
    clusters = sample.keys.get("cluster", sample.keys["entity"] if kind == "cluster" else None)
    rows = layout.modelled
    labels = None if clusters is None else clusters.iloc[rows]
    return error_model(kind, labels, None, len(rows), COVARIANCES)


def _about(fit: JumpFit, layout: Layout, level: float) -> About:
    units, errors = len(np.unique(layout.units)), fit.model.errors.describe()
    if not isinstance(fit, DynamicFit):
        title, details = (
            "Static panel threshold model, within least squares",
            {"Units": f"{units:,}"},
        )
        return About(title, "Within sum of squares", errors, level, details)
    spells, first = fit.model.spells, fit.model.first
    split = f", in {spells.count:,} spells" if spells.count > units else ""
    details = {
        "Units": f"{units:,}{split}",
        "Initial rows": f"{spells.count:,}",
        "First period": f"{first.initial}, with changes: {first.changes}",
        "Error variance": f"{fit.variance:.4g}",
        "Omega": f"{fit.omega:.4g}",
    }
    title = "Dynamic panel threshold model, maximum likelihood"
    return About(title, "Minus log-likelihood", errors, level, details)
