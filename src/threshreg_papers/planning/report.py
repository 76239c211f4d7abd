"""The jobs of workflow/rules/report.smk."""

from pathlib import Path
from typing import Any

from threshreg_papers.planning.data import status
from threshreg_papers.planning.exhibits import ExhibitPlan
from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.project import HasDataset
from threshreg_papers.planning.sources import shortest

_SCORING = Path(__file__).parents[1] / "scoring"
TEMPLATES = sorted(map(shortest, [*_SCORING.glob("*.jinja"), *_SCORING.glob("*.css")]))


class ReportPlan(ExhibitPlan):
    def score_paper(self, scale: str, paper: str, has_dataset: HasDataset) -> Job:
        built, skipped = self._split(paper, has_dataset)
        exhibits = {name: f"results/{scale}/{paper}/{name}.parquet" for name in built}
        folder = self.published / paper
        arguments = {"paper": paper, "published": str(folder), "exhibits": exhibits}
        arguments |= {"skipped": skipped, "seed": self.config["seed"]}
        published = sorted(str(path) for path in folder.glob("*.*"))
        return job("score_paper", arguments, [*exhibits.values(), *published])

    def collect_scores(self, scale: str) -> Job:
        scorecards = [f"results/{scale}/{paper}/scorecard.parquet" for paper in self.replicated]
        arguments = {"scorecards": scorecards, "seed": self.config["seed"]}
        return job("collect_scores", arguments, scorecards)

    def write_report(self, scale: str, has_dataset: HasDataset, study: str | None = None) -> Job:
        """The whole report, or one study's part of it as a page of its own."""
        names = [study] if study else list(self.papers)
        contents = {name: self.contents(scale, name, has_dataset) for name in names}
        papers = {name: contents.pop(name) for name in self.replicated if name in names}
        datasets = self._credits() if papers else {}
        scorecard = f"results/{scale}/scorecard.parquet" if papers else None
        arguments = {"scale": scale, "seed": self.config["seed"], "studies": contents}
        arguments |= {"papers": papers, "datasets": datasets, "scorecard": scorecard}
        reads = [*filter(None, [scorecard]), *self._rendered(scale, names, has_dataset)]
        reads += [*map(status, datasets), *TEMPLATES]
        return job("write_report", arguments, reads, display=True)

    def write_findings(self, scale: str) -> Job:
        scorecard = f"results/{scale}/scorecard.parquet"
        titles = {name: self.papers[name].title for name in self.replicated}
        return job("write_findings", {"scorecard": scorecard, "titles": titles}, [scorecard])

    def compile_document(self, scale: str, has_dataset: HasDataset) -> Job:
        papers = {name: self.contents(scale, name, has_dataset) for name in self.papers}
        rendered = self._rendered(scale, papers, has_dataset)
        return job("compile_document", {"scale": scale, "papers": papers}, rendered, display=True)

    def _credits(self) -> dict[str, Any]:
        return {
            name: {
                "status": status(name),
                "title": entry["title"],
                "sources": [
                    {key: source[key] for key in ("citation", "licence")}
                    for source in entry["sources"]
                ],
            }
            for name, entry in self.datasets.items()
        }
