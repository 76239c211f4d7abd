from pathlib import Path

import pandas as pd

from threshreg_papers import store
from threshreg_papers.scoring.verdicts import no_rows


def run(output: Path, *, scorecards: list[str], seed: int) -> None:
    papers = [store.read(path) for path in scorecards]
    rows = pd.concat([no_rows(), *(paper["scorecard"] for paper in papers)], ignore_index=True)
    findings = {paper.settings["paper"]: paper.settings["findings"] for paper in papers}
    settings = {"findings": findings}
    store.write(output, store.derived({"scorecard": rows}, papers, seed=seed, settings=settings))
