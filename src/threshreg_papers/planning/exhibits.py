"""The jobs of workflow/rules/exhibits.smk, and which exhibits have their data."""

from collections.abc import Iterable
from typing import Any

from threshreg_papers.datasets import locate
from threshreg_papers.paper import TableExhibit
from threshreg_papers.planning.estimation import EstimationPlan
from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.project import HasDataset, pick


class ExhibitPlan(EstimationPlan):
    def assemble_exhibit(self, scale: str, paper: str, exhibit: str) -> Job:
        declared = pick(self.papers[paper].exhibits, exhibit)
        function = self._function(paper, f"exhibits:{exhibit}")
        sources = {name: self._source(scale, paper, name) for name in declared.needs}
        arguments = {"function": function, "sources": sources, "seed": self.config["seed"]}
        return job("assemble_exhibit", arguments, sources.values(), [function])

    def render_exhibit(self, scale: str, paper: str, exhibit: str) -> Job:
        drawing = self._drawing(scale, paper, exhibit)
        declared = self.papers[paper].exhibits[exhibit]
        timings = [
            p for name in declared.timings for p in self._chunks(scale, paper, name, "timings")
        ]
        reads = [drawing["data"], *timings, *filter(None, [drawing["beside"]])]
        step = "render_table" if drawing["is_table"] else "render_figure"
        return job(step, {"drawing": drawing}, reads, [drawing["layout"]], display=True)

    def contents(self, scale: str, paper: str, has_dataset: HasDataset) -> dict[str, Any]:
        """A paper's heading and exhibits, for the report, the document and the notebook."""
        declared, (built, skipped) = self.papers[paper], self._split(paper, has_dataset)
        return {
            "title": declared.title,
            "citation": declared.citation,
            "exhibits": {exhibit: self._drawing(scale, paper, exhibit) for exhibit in built},
            "skipped": skipped,
        }

    def _drawing(self, scale: str, paper: str, exhibit: str) -> dict[str, Any]:
        declared = pick(self.papers[paper].exhibits, exhibit)
        return {
            "label": f"{paper}:{exhibit}",
            "caption": declared.caption,
            "layout": self._function(paper, f"{declared.module}:{exhibit}"),
            "data": f"results/{scale}/{paper}/{exhibit}.parquet",
            "timings": {d: self._chunking(scale, paper, d, "timings") for d in declared.timings},
            "is_table": isinstance(declared, TableExhibit),
            "beside": declared.beside and str(self.published / paper / "beside" / declared.beside),
        }

    def _split(self, paper: str, has_dataset: HasDataset) -> tuple[list[str], dict[str, str]]:
        """The exhibits whose data are there, and for each of the others how to supply them."""
        declared, skipped = self.papers[paper], {}
        # A study's file was found when the config was checked.
        for name in () if self._study(paper) else declared.exhibits:
            if missing := [d for d in declared.datasets(name) if not has_dataset(d)]:
                skipped[name] = locate.how_to_supply(missing[0], self.datasets[missing[0]])
        return [name for name in declared.exhibits if name not in skipped], skipped

    def _rendered(self, scale: str, papers: Iterable[str], has_dataset: HasDataset) -> list[str]:
        return [
            f"results/{scale}/{paper}/{exhibit}.{suffix}"
            for paper in papers
            for exhibit in self._split(paper, has_dataset)[0]
            for suffix in self.papers[paper].exhibits[exhibit].suffixes
        ]
