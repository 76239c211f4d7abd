from pathlib import Path
from typing import Any

from threshreg._core.files import write_text
from threshreg_papers import store
from threshreg_papers.scoring.report import report_page


def run(
    output: Path, *, scale: str, papers: dict[str, Any], datasets: dict[str, Any], scorecard: str
) -> None:
    write_text(output, report_page(scale, papers, datasets, store.read(scorecard), output.parent))
