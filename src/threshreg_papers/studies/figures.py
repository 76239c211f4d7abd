"""The layout of each figure."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import ConciseDateFormatter
from matplotlib.figure import Figure

from threshreg._core.axis import Axis
from threshreg._display.style import BLACK, BLUE, COLOURS, MARKERS, POINTS, literal, series
from threshreg_papers.store import Cached

_Z = 1.96


def fit(data: Cached) -> Figure:
    figure, ax, axis = _against_threshold(data)
    about, points = data["about"], data["points"]
    # Each quantile adjusts the points for its own controls; the middle one's are shown.
    points = points[points["fit"] == about["fit"].iat[len(about) // 2]]
    ax.scatter(axis.values(points["x"]), points["y"], **POINTS)
    for place, name in enumerate(about["fit"]):
        lines, thresholds = (f[f["fit"] == name] for f in (data["lines"], data["thresholds"]))
        for number, line in lines.groupby("line"):
            label = None if number else name
            ax.plot(axis.values(line["x"]), line["y"], linewidth=2, label=label, **series(place))
        for threshold in axis.values(thresholds["estimate"]):
            ax.axvline(threshold, color=series(place)["color"], linestyle=":", linewidth=1)
    ax.set(ylabel=literal(about["y_label"].iat[0]))
    if len(about) > 1:
        ax.legend()
    return figure


def profile(data: Cached) -> Figure:
    figure, ax, axis = _against_threshold(data)
    if "profile" not in data.frames:
        ax.text(0.5, 0.5, "The criterion chose no threshold.", ha="center")
        ax.set_axis_off()
        return figure
    curves = data["profile"]
    for place, ((name, number), curve) in enumerate(curves.groupby(["fit", "threshold"])):
        label = f"{name}, threshold {number}" if name else f"Threshold {number}"
        ax.plot(axis.values(curve["x"]), curve["y"], label=label, **series(place))
    if pd.notna(critical := curves["critical_value"].iat[0]):
        label = f"Asymptotic {100 * data['about']['level'].iat[0]:g}% critical value"
        ax.axhline(critical, color=BLACK, linestyle=":", linewidth=1, label=label)
    ax.set(ylabel=curves["label"].iat[0])
    ax.legend()
    return figure


def reliability(data: Cached) -> Figure:
    rates, level = data["rates"], data["about"]["level"].iat[0]
    covered = rates[rates["kind"] == "coverage"]
    count = covered["threshold"].max()
    figure = Figure(figsize=(6.8, 0.7 + 3 * count))
    cells = figure.add_gridspec(count, 2, width_ratios=[3, 2])
    for number, own in covered.groupby("threshold"):
        ax = figure.add_subplot(cells[number - 1, 0])
        _coverage_panel(ax, own, level)
        ax.set(xlabel=f"Coverage of threshold {number}" if count > 1 else "Coverage")
    figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=4)
    ax, test = figure.add_subplot(cells[0, 1]), rates[rates["kind"] == "rejection"]
    ax.errorbar(test["effect"], test["value"], _Z * test["mc_se"], color=BLUE, marker="o", ms=4)
    ax.axhline(1 - level, color=BLACK, linestyle=":", linewidth=1)
    ax.set(xlabel="Effect (1 is the fitted one)", ylabel="Rejection rate", ylim=(0, 1.02))
    return figure


def _coverage_panel(ax: Axes, rates: pd.DataFrame, level: float) -> None:
    rows, methods = pd.factorize(rates["method"])
    effects = rates.assign(row=rows).groupby("effect")
    for place, (effect, own) in enumerate(effects):
        ax.errorbar(
            own["value"],
            own["row"] + 0.6 * ((place + 0.5) / len(effects) - 0.5),
            xerr=_Z * own["mc_se"],
            fmt=MARKERS[place % len(MARKERS)],
            color=COLOURS[place % len(COLOURS)],
            markersize=3.5,
            linewidth=1,
            label=f"Effect {effect:g}",
        )
    ax.axvline(level, color=BLACK, linestyle=":", linewidth=1)
    ax.set_yticks(range(len(methods)), methods)
    ax.set_ylim(len(methods) - 0.5, -0.5)


def _against_threshold(data: Cached) -> tuple[Figure, Axes, Axis]:
    figure, about = Figure(), data["about"].iloc[0]
    ax = figure.subplots()
    ax.set(xlabel=literal(about["x_label"]))
    if about["dates"]:  # whole dates would run into each other
        ax.xaxis_date()
        ax.xaxis.set_major_formatter(ConciseDateFormatter(ax.xaxis.get_major_locator()))
    return figure, ax, Axis(about["x_label"], about["dates"])
