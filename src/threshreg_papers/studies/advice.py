"""What a coverage study means, in words.

`rates` has a row for each `kind` (rejection, coverage or length), `method`, `threshold` and
`effect`, with its `value` and its number of `runs`.
"""

import numpy as np
import pandas as pd

# A rate is taken to miss its nominal value if it is this many Monte Carlo errors away.
STANDARD_ERRORS = 2
LEAST_SAMPLES = 100
LOW_POWER = 0.5


def advise(rates: pd.DataFrame, level: float) -> list[str]:
    if (runs := int(rates["runs"].max())) < LEAST_SAMPLES:
        return [f"{runs} samples are too few to choose an interval: run {LEAST_SAMPLES} or more."]
    return [_on_intervals(rates, level), _on_test(rates[rates["kind"] == "rejection"], 1 - level)]


def _on_intervals(rates: pd.DataFrame, level: float) -> str:
    """Choose the shortest interval that holds its level at every effect, or else at the fitted."""
    coverage = rates[rates["kind"] == "coverage"]
    coverage = coverage.assign(holds=coverage["value"] >= level - _margin(level, coverage["runs"]))
    fitted = coverage[coverage["effect"] == 1].groupby("method", sort=False)
    lowest = fitted["value"].min()
    lengths = rates[(rates["kind"] == "length") & (rates["effect"] == 1)]
    shortest_first = lengths.groupby("method", sort=False)["value"].sum().sort_values(kind="stable")
    everywhere, as_fitted = coverage.groupby("method")["holds"].all(), fitted["holds"].all()
    nominal = f"{100 * level:g}%"

    def covers(method: str) -> str:
        return f"covers the threshold in {lowest[method]:.1%} of samples"

    for method in (name for name in shortest_first.index if everywhere[name]):
        return (
            f"Trust the {named(method)} interval on these data. It {covers(method)} at the fitted "
            f"effect, and is the shortest of those that reach {nominal}, within Monte Carlo "
            "error, at every simulated effect."
        )
    for method in (name for name in shortest_first.index if as_fitted[name]):
        worst = coverage[coverage["method"] == method].sort_values("value").iloc[0]
        return (
            f"Use the {named(method)} interval, with care. It {covers(method)} at the fitted "
            f"effect, and is the shortest of those that reach {nominal} there. At "
            f"{worst['effect']:g} times that effect it covers {worst['value']:.1%}, and no "
            "interval holds its level throughout."
        )
    return (
        f"Trust no interval fully on these data: none reaches {nominal} at the fitted effect. "
        f"The {named(lowest.idxmax())} interval comes closest, and {covers(lowest.idxmax())}."
    )


def _on_test(rejections: pd.DataFrame, size: float) -> str:
    null, fitted = (rejections[rejections["effect"] == effect].iloc[0] for effect in (0, 1))
    excess, margin = null["value"] - size, _margin(size, null["runs"])
    verdict = (
        "too often" if excess > margin else "too seldom" if excess < -margin else "about right"
    )
    text = (
        f"The {100 * size:g}% test rejects a true null in {null['value']:.1%} of samples, which is "
        f"{verdict}, and finds the fitted effect in {fitted['value']:.1%}."
    )
    weak = " With so little power, a failure to reject is weak evidence against a threshold."
    return text + (weak if fitted["value"] < LOW_POWER else "")


def named(method: str) -> str:
    """A method as the config spells it."""
    name, _, robust = method.partition(", ")
    return f"{robust} {name}".strip()


def _margin(rate: float, runs: pd.Series | float) -> pd.Series | float:
    return STANDARD_ERRORS * np.sqrt(rate * (1 - rate) / runs)
