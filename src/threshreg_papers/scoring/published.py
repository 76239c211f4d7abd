"""Read a paper's folder under config/published."""

import re
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import yaml

from threshreg_papers.errors import PipelineError

COLUMNS = ["cell", "published", "runs", "place"]


@dataclass(frozen=True)
class Finding:
    """A written account of some cells. In a pattern, * stands for any text.

    `evidence` names the cell of ours that holds the same number under the other reading: "{cell}"
    stands for the cell's own name, "{0}" for what the first * matched, and "exhibit:" may lead.
    Where the patterns need different evidence, `cells` maps each to its own.
    `quotes` names cells, as "exhibit:cell", whose values `reason` shows as {0:.2f}, {1:.2f}, ...
    """

    title: str
    reason: str
    exhibit: str = ""
    cells: tuple[str, ...] | dict[str, str] = ()
    evidence: str = ""
    quotes: tuple[str, ...] = ()

    def evidence_for(self, exhibit: str, cell: str) -> str | None:
        """The name of this cell's evidence: empty if it has none, None if it is not covered."""
        for pattern in self.cells if exhibit == self.exhibit else ():
            if matched := re.fullmatch(re.escape(pattern).replace(r"\*", "(.*)"), cell):
                name = self.cells[pattern] if isinstance(self.cells, dict) else self.evidence
                return name.format(*matched.groups(), cell=cell)
        return None


def read_published(folder: Path) -> pd.DataFrame:
    """Every number, with its `exhibit`, as printed (`published`), and its `rounding`."""
    frames = [pd.DataFrame(columns=["exhibit", *COLUMNS], dtype=str)]
    for path in sorted(folder.glob("*.csv")):
        frame = pd.read_csv(path, dtype=str, keep_default_na=False)
        if list(frame.columns) != COLUMNS:
            raise PipelineError(f"{path} must have the columns {', '.join(COLUMNS)}")
        wrong = ~frame["published"].str.fullmatch(r"-?\d+(\.\d+)?") | frame["cell"].duplicated()
        if wrong.any():
            cell = frame["cell"][wrong].iloc[0]
            raise PipelineError(f"{path}: {cell!r} is repeated, or is not a plain decimal number")
        frames.append(frame.assign(exhibit=path.stem))
    numbers = pd.concat(frames, ignore_index=True)
    decimals = [len(text.partition(".")[2]) for text in numbers["published"]]
    return numbers.assign(
        runs=pd.to_numeric(numbers["runs"].replace("", None)).astype(float),
        rounding=[0.5 * 10.0**-count for count in decimals],
    )


def read_findings(folder: Path) -> list[Finding]:
    path = folder / "findings.yaml"
    entries = yaml.safe_load(path.read_bytes()) if path.exists() else None
    try:
        return [Finding(**entry) for entry in entries or []]
    except TypeError as error:
        raise PipelineError(f"{path}: {error}") from error
