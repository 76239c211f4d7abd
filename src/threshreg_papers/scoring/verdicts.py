"""The one rule that compares a published number with ours."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from threshreg_papers.errors import PipelineError
from threshreg_papers.estimates import Estimate
from threshreg_papers.scoring.published import Finding
from threshreg_papers.store import Cached

VERDICTS = ("match", "explained", "differs", "substitute_data", "not_run")
STANDARD_ERRORS = 3
RULE = (
    "A number matches if it is within the tolerance of the published one. For a deterministic "
    "number that is half a unit of the last printed digit. For a simulated number it is that plus "
    "three times the combined Monte Carlo error, theirs and ours. Theirs is ours rescaled to their "
    "count; for a share, both come from the pooled share. A number is explained only if the "
    "pipeline computes it under a stated other reading, and that matches by the same rule."
)

_TEXT = ["paper", "exhibit", "cell", "verdict", "note", "place", "printed", "finding"]
_COLUMNS = [
    *["paper", "exhibit", "cell", "published", "ours", "tolerance", "verdict", "note"],
    *["place", "printed", "mc_se", "miss_chance", "finding", "evidence"],
]


class Scored(NamedTuple):
    rows: pd.DataFrame
    findings: list[dict[str, str]]


def no_rows() -> pd.DataFrame:
    return pd.DataFrame({c: pd.Series(dtype=str if c in _TEXT else float) for c in _COLUMNS})


def combined_error(ours: Estimate, published: float, their_runs: float) -> float:
    """The standard deviation of our value minus theirs, if both simulate the same thing."""
    if math.isnan(ours.mc_se):
        return 0.0
    if math.isnan(ours.whole):
        return ours.mc_se * math.sqrt(1 + ours.runs / their_runs)
    pooled = (ours.value * ours.runs + published * their_runs) / (ours.runs + their_runs)
    return math.sqrt(max(pooled * (ours.whole - pooled), 0) * (1 / ours.runs + 1 / their_runs))


def miss_chance(error: float, rounding: float) -> float:
    """How often a correct replication misses: normal error, plus uniform rounding."""
    if not error > 0:
        return 0.0

    def tail_integral(z: float) -> float:
        return math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * math.erfc(z / math.sqrt(2)) / 2

    width = 2 * rounding / error
    return 2 * (tail_integral(STANDARD_ERRORS) - tail_integral(STANDARD_ERRORS + width)) / width


class _Ours:
    """Our cells, by exhibit and name."""

    def __init__(self, exhibits: Mapping[str, Cached]) -> None:
        self.exhibits = exhibits
        self.cells: dict[tuple[str, str], Estimate] = {}
        for exhibit, cached in exhibits.items():
            if "cells" in cached.frames:
                for cell, *numbers in cached["cells"][["cell", *Estimate._fields]].to_numpy():
                    if (exhibit, cell) in self.cells:
                        raise PipelineError(f"{exhibit} has two cells named {cell!r}")
                    self.cells[exhibit, cell] = Estimate(*numbers)

    def find(self, name: str, exhibit: str = "") -> Estimate | None:
        """The cell "exhibit:cell", or "cell" in `exhibit`."""
        head, colon, tail = name.partition(":")
        return self.cells.get((head, tail) if colon and head in self.exhibits else (exhibit, name))


def score(
    paper: str,
    published: pd.DataFrame,
    findings: Sequence[Finding],
    exhibits: Mapping[str, Cached],
    skipped: Mapping[str, str],
) -> Scored:
    """One row for each published number, and the findings with their quoted values filled in."""
    ours = _Ours(exhibits)
    reasons = {finding.title: _reason(finding, ours) for finding in findings}
    rows = []
    for number in published.itertuples():
        row = {"paper": paper, "exhibit": number.exhibit, "cell": number.cell, "note": ""}
        row |= {"published": float(number.published), "printed": number.published, "finding": ""}
        row |= {"place": number.place, "miss_chance": 0.0}
        if number.exhibit in skipped:
            row |= {"verdict": "not_run", "note": skipped[number.exhibit]}
        elif (estimate := ours.find(number.cell, number.exhibit)) is None:
            row |= {"verdict": "not_run", "note": "The present config does not compute it."}
        else:
            row |= _judge(number, estimate, findings, reasons, ours)
        rows.append(row)
    frame = pd.DataFrame(rows, columns=_COLUMNS).astype(no_rows().dtypes)
    return Scored(frame, [{"title": t, "reason": r} for t, r in reasons.items() if r is not None])


def _compare(number: Any, estimate: Estimate) -> tuple[bool, float, float]:
    """Whether it matches, the tolerance, and the combined error."""
    if math.isnan(number.runs) and not math.isnan(estimate.mc_se):
        raise PipelineError(f"{number.exhibit} {number.cell!r} is simulated, so it needs `runs`")
    error = combined_error(estimate, float(number.published), number.runs)
    tolerance = number.rounding + STANDARD_ERRORS * error
    # The slack is for binary arithmetic: a value exactly halfway may be rounded either way.
    return abs(estimate.value - float(number.published)) <= tolerance * (1 + 1e-9), tolerance, error


def _judge(
    number: Any,
    estimate: Estimate,
    findings: Sequence[Finding],
    reasons: Mapping[str, str | None],
    ours: _Ours,
) -> dict[str, Any]:
    within, tolerance, error = _compare(number, estimate)
    row: dict[str, Any] = {"ours": estimate.value, "tolerance": tolerance, "mc_se": estimate.mc_se}
    if (cached := ours.exhibits[number.exhibit]).substitute:
        note = f"{' '.join(cached.labels)} Ours is {'within' if within else 'outside'} tolerance."
        return row | {"verdict": "substitute_data", "note": note}
    row |= {"verdict": "match" if within else "differs"}
    row |= {"miss_chance": miss_chance(error, number.rounding)}
    for finding in () if within else findings:
        if (name := finding.evidence_for(number.exhibit, number.cell)) is None:
            continue
        account = {"finding": finding.title, "note": reasons[finding.title] or finding.title}
        if (other := ours.find(name, number.exhibit)) is not None:
            account["note"] += f" Under that reading ours is {other.value:.6g}"
            if _compare(number, other)[0]:
                account["note"] += "."
                return row | account | {"verdict": "explained", "evidence": other.value}
            account["note"] += ", which misses too."
        row = row if "finding" in row else row | account
    return row


def _reason(finding: Finding, ours: _Ours) -> str | None:
    """The reason with its quoted values, or None if this run did not compute one of them."""
    quoted = [ours.find(name) for name in finding.quotes]
    if None in quoted:
        return None
    reason = " ".join(finding.reason.split())
    return reason.format(*(estimate.value for estimate in quoted if estimate)) if quoted else reason


def tally(rows: pd.DataFrame) -> dict[str, int]:
    return {verdict: int((rows["verdict"] == verdict).sum()) for verdict in VERDICTS}


def chance_sentence(rows: pd.DataFrame) -> str:
    simulated = int((rows["miss_chance"] > 0).sum())
    return (
        f"Among the {simulated:,} simulated numbers, chance alone predicts about "
        f"{rows['miss_chance'].sum():.1f} misses."
    )
