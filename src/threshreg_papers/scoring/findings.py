"""The findings as Markdown."""

from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from threshreg_papers.scoring.verdicts import RULE, VERDICTS, chance_sentence, tally
from threshreg_papers.store import Cached

_MOST_ROWS = 8


def findings_page(scorecard: Cached, titles: Mapping[str, str]) -> str:
    rows = scorecard["scorecard"]
    by_paper = {title: rows[rows["paper"] == name] for name, title in titles.items()}
    blocks = [
        "# Findings",
        "<!-- Generated from the scorecard by the rule write_findings. To change a reason, edit "
        "config/published/<paper>/findings.yaml. -->",
        RULE + " " + chance_sentence(rows),
        *(f"**{label}**" for label in scorecard.labels if label.startswith("Reduced")),
        _counts("Paper", {**by_paper, "All": rows}),
    ]
    for name, title in titles.items():
        own = by_paper[title]
        blocks += [f"## {title}", _counts("Exhibit", dict(list(own.groupby("exhibit"))))]
        for finding in scorecard.settings["findings"][name]:
            blocks += [f"### {finding['title']}", finding["reason"]]
            blocks += _numbers(own[own["finding"] == finding["title"]], _MOST_ROWS)
        if len(others := own[(own["verdict"] == "differs") & (own["finding"] == "")]):
            blocks += ["### Differences with no known cause", *_numbers(others, len(others))]
    return "\n\n".join(blocks) + "\n"


def _counts(heading: str, groups: Mapping[str, pd.DataFrame]) -> str:
    counts = ([name, len(rows), *tally(rows).values()] for name, rows in groups.items())
    return markdown_table([heading, "Numbers", *(f"`{verdict}`" for verdict in VERDICTS)], counts)


def _numbers(rows: pd.DataFrame, most: int) -> list[str]:
    if rows.empty:
        return []
    header = ["Exhibit", "Cell", "Published", "Ours", "Tolerance", "Other reading", "Verdict"]
    body = [
        [
            *(row.exhibit, row.cell, row.printed, f"{row.ours:.6g}", f"{row.tolerance:.2g}"),
            *("" if pd.isna(row.evidence) else f"{row.evidence:.6g}", row.verdict),
        ]
        for row in rows.sort_values("verdict", kind="stable").head(most).itertuples()
    ]
    counts = ", ".join(f"{n} `{verdict}`" for verdict, n in tally(rows).items() if n)
    more = [f"In all: {counts}. The scorecard lists them."] if len(rows) > most else []
    return [markdown_table(header, body), *more]


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(str(cell) for cell in line) + " |" for line in lines)
