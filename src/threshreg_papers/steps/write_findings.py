from pathlib import Path

from threshreg._core.files import write_text
from threshreg_papers import store
from threshreg_papers.scoring.findings import findings_page


def run(output: Path, *, scorecard: str, titles: dict[str, str]) -> None:
    write_text(output, findings_page(store.read(scorecard), titles))
