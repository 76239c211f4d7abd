"""The jobs of workflow/rules/notebooks.smk."""

import threshreg
from threshreg_papers.planning.exhibits import ExhibitPlan
from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.project import HasDataset
from threshreg_papers.planning.report import TEMPLATES

TUTORIAL = "tutorial"


class NotebookPlan(ExhibitPlan):
    @property
    def notebooks(self) -> list[str]:
        return [*self.replicated, TUTORIAL]

    def notebook_pages(self, scale: str) -> list[str]:
        return [f"results/{scale}/notebooks/{name}.html" for name in self.notebooks]

    def export_notebook(self, scale: str, notebook: str, has_dataset: HasDataset) -> Job:
        """`config` holds the keys that decide where a paper's results are."""
        file = str(self.root / "notebooks" / f"{notebook}.ipynb")
        reads, calls = [file, *TEMPLATES], [*threshreg._HOMES.values()]
        config = {}
        if notebook == TUTORIAL:
            calls += [f"threshreg_papers.studies.{m}" for m in ("designs", "exhibits", "figures")]
        else:
            reads += self._rendered(scale, [notebook], has_dataset)
            reads.append(f"results/{scale}/{notebook}/scorecard.parquet")
            calls.append("threshreg_papers.notebooks.results")
            config = {key: self.config[key] for key in ("scales", notebook)}
        arguments = {"file": file, "scale": scale, "config": config}
        return job("export_notebook", arguments, reads, calls, display=True)
