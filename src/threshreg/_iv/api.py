"""`threshreg.iv_jump`."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from threshreg._core.covariance import error_model
from threshreg._core.errors import warn
from threshreg._core.options import (
    check_choice,
    check_flag,
    check_fraction,
    check_positive,
    refuse,
)
from threshreg._core.ranges import search_range, threshold_count
from threshreg._core.result import About, warn_if_fragile
from threshreg._core.sample import build_sample
from threshreg._idke.model import peak_count
from threshreg._iv.first_stage import FIRST_STAGES, WEAK_F
from threshreg._iv.fit import ESTIMATORS, IvFit
from threshreg._iv.formula import split_formula
from threshreg._iv.model import IvModel
from threshreg._iv.result import IvResult
from threshreg._jump.api import DEFAULT_TRIM
from threshreg._jump.estimate import choose_thresholds, labelled
from threshreg._jump.fit import JumpFit
from threshreg._jump.regimes import switching_mask

SEARCHES = {"least_squares": "least squares", "caner_hansen": "Caner-Hansen", "idke": "IDKE"}


def iv_jump(
    formula: str,
    data: pd.DataFrame,
    *,
    threshold: str,
    n_thresholds: int | str = 1,
    search: str | None = None,
    first_stage: str | None = None,
    bandwidth: float | None = None,
    estimator: str = "2sls",
    switching: Sequence[str] | None = None,
    trim: float | None = None,
    bounds: Sequence[Any] | None = None,
    grid: Sequence[Any] | None = None,
    at: Any = None,
    midpoint: bool = False,
    refine: bool = True,
    weights: Any = None,
    cov: str | None = None,
    cluster: str | None = None,
    lags: int | None = None,
    level: float = 0.95,
) -> IvResult:
    """Fit a regression whose coefficients jump at thresholds, with instruments (Yu and Phillips).

    Parameters
    ----------
    formula
        The outcome, the exogenous regressors, and in square brackets the endogenous ones with
        their instruments, such as "y ~ x + [d ~ z]".
    data
        Rows that lack a value are dropped and counted.
    threshold
        The column that decides the regime. A row on a threshold belongs to the lower regime.
    n_thresholds
        How many thresholds, or "auto" to choose from 0 to 5 by the search's BIC.
    search
        How to find them: "least_squares" (the default), "caner_hansen" or "idke". Only the last
        allows any form of endogeneity.
    first_stage
        For search="caner_hansen": "linear" (the default), or "probit" for 0/1 regressors.
    bandwidth
        For search="idke": the kernel's reach, as a share of the rows.
    estimator
        Of the coefficients: "2sls", or "gmm" for two-step efficient GMM.
    switching
        The terms that switch, with "Intercept" for the constant. By default all do.
    trim
        The smallest share of rows in a regime; 0.15 by default.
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
        A column of weights, or one number for each row.
    cov
        The covariance: "robust" (the default), "hc0", "classical", "hac" or "cluster".
    cluster
        The column of clusters, for cov="cluster".
    lags
        The number of lags, for cov="hac". Rows must be in time order.
    level
        The confidence level that the result's methods use by default.
    """
    parts = split_formula(formula)
    extra = {"endogenous": parts.endogenous, "instruments": parts.instruments}
    sample = build_sample(
        parts.structural, data, threshold, weights=weights, extra=extra, keys={"cluster": cluster}
    )
    allowed = search_range(sample.axis, DEFAULT_TRIM, trim=trim, bounds=bounds, grid=grid, at=at)
    count, level = threshold_count(n_thresholds, allowed), check_fraction("level", level)
    midpoint, refine = check_flag("midpoint", midpoint), check_flag("refine", refine)
    search, first_stage = _check_search(search, first_stage, bandwidth, allowed.fixed)
    check_choice("estimator", estimator, ESTIMATORS)
    errors = error_model(cov, sample.keys.get("cluster"), lags, len(sample.rows))
    regressors, excluded = sample.regressors, sample.extra["instruments"]
    endogenous = [str(term) for term in sample.extra["endogenous"].spec.terms][1:]
    model = IvModel(
        sample.outcome,
        sample.threshold,
        regressors.values,
        excluded.values,
        switching_mask(regressors, switching),
        regressors.positions(endogenous, "the bracket"),
        allowed,
        regressors.names,
        excluded.names,
        sample.weights,
        errors,
    )

    searched, peaks, selection = model.searched(first_stage), None, None
    if search == "idke":
        refuse("to search='idke'", weights=weights)
        peaks = model.kernel_search(bandwidth).find(peak_count(count))
        thresholds = peaks.thresholds
    else:
        thresholds, selection = choose_thresholds(searched, count, midpoint=midpoint, refine=refine)
    fit, search_fit = IvFit(model, thresholds, estimator), JumpFit(searched, thresholds)

    estimates = labelled(fit, regressors.names, model.switches, selection, midpoint=midpoint)
    details = {"Instruments": ", ".join(excluded.names), **_diagnostics(fit)}
    if not allowed.fixed:
        details["Search"] = SEARCHES[search] + (
            f", {first_stage} first stage" if first_stage else ""
        )
    title = f"Threshold regression with instruments, {ESTIMATORS[estimator]}"
    about = About(title, "Sum of squares", errors.describe(), level, details)
    result = IvResult(sample, estimates, about, model.switches, search_fit, refine, fit, peaks)
    warn_if_fragile(result, (peaks or search_fit).searched())
    return result


def _check_search(
    search: str | None, first_stage: str | None, bandwidth: float | None, fixed: bool
) -> tuple[str, str | None]:
    """The search and its first stage. Like `cluster` for `cov`, an option implies its search."""
    if fixed:
        reason = "when at= holds the thresholds fixed"
        refuse(reason, search=search, first_stage=first_stage, bandwidth=bandwidth)
    if search is None:
        implied = "idke" if bandwidth is not None else "least_squares"
        search = "caner_hansen" if first_stage is not None else implied
    if check_choice("search", search, SEARCHES) != "idke":
        refuse(f"with search={search!r}", bandwidth=bandwidth)
    elif bandwidth is not None:
        check_positive("bandwidth", bandwidth)
    if search != "caner_hansen":
        refuse(f"with search={search!r}", first_stage=first_stage)
        return search, None
    return search, check_choice("first_stage", first_stage or "linear", FIRST_STAGES)


def _diagnostics(fit: IvFit) -> dict[str, str]:
    """The summary's line on the first stage, with a warning if it is weak."""
    statistics = fit.first_stage["f_statistic"]
    (term, regime), weakest = statistics.idxmin(), statistics.min()
    if weakest < WEAK_F:
        where = "" if regime == "all" else f" in regime {regime}"
        warn(
            f"the instruments are weak for {term!r}{where}: the first-stage F is {weakest:.3g}, "
            f"below {WEAK_F:g}, so estimates and standard errors may mislead"
        )
    return {"Lowest first-stage F": f"{weakest:.1f}"}
