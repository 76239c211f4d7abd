"""A study's fit, with its test and its threshold intervals."""

import warnings
from collections.abc import Mapping, Sequence
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

import threshreg
from threshreg._cli.fit import infer
from threshreg._core.columns import numbers
from threshreg._core.errors import InputError, ThresholdWarning, warn
from threshreg._display.summary import facts
from threshreg_papers.store import Frames
from threshreg_papers.studies.source import arguments

# More points than this would only make a blot and a large file.
_MOST_POINTS = 20_000


def fitted_model(
    rng: np.random.Generator,
    *,
    data: pd.DataFrame,
    model: str,
    options: Mapping[str, Any],
    draws: int,
    interval: Mapping[str, Any],
) -> Frames:
    """Each frame has a column `fit`, which tells the fits of several quantiles apart."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ThresholdWarning)
        result = getattr(threshreg, model)(**arguments(data, options))
        several = isinstance(result, Sequence)
        fits = {f"Quantile {fit.tau:g}": fit for fit in result} if several else {"": result}
        randomness = {"draws": draws, "seed": rng}
        parts = {name: _frames(fit, interval, randomness) for name, fit in fits.items()}
    cautions = [str(item.message) for item in caught if item.category is ThresholdWarning]
    print(result.summary(), *(f"Warning: {text}" for text in cautions), sep="\n")
    frames: dict[str, list[pd.DataFrame]] = {}
    for name, own in parts.items():
        for part, frame in own.items():
            frames.setdefault(part, []).append(frame.assign(fit=name))
    joined = {part: pd.concat(pieces, ignore_index=True) for part, pieces in frames.items()}
    return joined | {"warnings": pd.DataFrame({"text": list(dict.fromkeys(cautions))}, dtype=str)}


def _frames(fit: Any, interval: Mapping[str, Any], randomness: dict[str, Any]) -> Frames:
    """Thresholds are numbers throughout: dates are days since 1970."""
    about, axis = fit._about, fit._sample.axis
    described = {"Model": about.title, **facts(fit)}
    picture = fit._picture()
    shown = slice(None, None, -(-len(picture.threshold) // _MOST_POINTS))
    heading = {"level": about.level, "dates": axis.dates}
    heading |= {"x_label": axis.name, "y_label": picture.outcome_label}
    errors = fit.std_errors[list(fit._threshold_params())].to_numpy()
    thresholds = pd.DataFrame({"estimate": fit._estimates.thresholds})
    frames = {
        "about": pd.DataFrame([heading]),
        "facts": pd.DataFrame({"label": list(described), "text": list(described.values())}),
        "coefficients": fit.tidy().drop(list(fit._threshold_params())).reset_index(names="term"),
        "thresholds": thresholds.assign(std_error=errors if len(errors) else np.nan),
        "points": pd.DataFrame({"x": picture.threshold[shown], "y": picture.outcome[shown]}),
        "lines": pd.DataFrame(
            [
                (n, *point)
                for n, line in enumerate(picture.lines)
                for point in zip(*line, strict=True)
            ],
            columns=["line", "x", "y"],
            dtype=float,
        ),
    }
    if fit._is_fixed():
        if interval:
            raise InputError("interval does not apply when at holds the thresholds fixed")
        return frames
    if hasattr(fit, "test"):
        frames["test"] = _test(fit, randomness)
    if len(thresholds):
        frames["profile"] = _profile(fit)
        try:
            frames["intervals"] = _intervals(fit, interval, randomness)
        except InputError as error:
            if interval:
                raise
            warn(f"there is no threshold interval: {error}")
    return frames


def _test(fit: Any, randomness: dict[str, Any]) -> pd.DataFrame:
    test = fit.test(**randomness)
    fields = ("hypothesis", "statistic", "pvalue", "draws")
    return pd.DataFrame([{name: getattr(test, name) for name in fields}])


def _intervals(fit: Any, settings: Mapping[str, Any], randomness: dict[str, Any]) -> pd.DataFrame:
    if "robust" in settings and "robust" not in signature(fit.threshold_interval).parameters:
        raise InputError("robust does not apply to this model's intervals")
    found, _ = infer(fit.threshold_interval, dict(settings), randomness)
    ends = {end: numbers(found.value[end]) for end in ("lower", "upper")}
    method = found.settings.get("method", "the model's default") + (
        ", robust" if settings.get("robust") else ""
    )
    return pd.DataFrame({"threshold": found.value.index, **ends, "method": method})


def _profile(fit: Any) -> pd.DataFrame:
    curves = []
    for which in range(len(fit.thresholds)):
        profile = fit._profile(which)
        critical = np.nan if profile.critical_value is None else profile.critical_value
        curve = {"threshold": which + 1, "x": profile.thresholds, "y": profile.statistics}
        curves.append(pd.DataFrame({**curve, "label": profile.label, "critical_value": critical}))
    return pd.concat(curves)
