"""The jobs of workflow/rules/data.smk."""

import json
from pathlib import Path

from threshreg_papers.datasets import locate
from threshreg_papers.errors import PipelineError
from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.project import Project

RAW = Path("data/raw")


class DataPlan(Project):
    def offline_sources(self, dataset: str) -> list[str]:
        mirrors = locate.mirror_folders(self.config["mirrors"])
        return locate.local_sources(dataset, self.datasets[dataset], RAW, mirrors)

    def was_found(self, status_file: str) -> bool:
        return bool(json.loads(Path(status_file).read_bytes())["status"] != "missing")

    def fetch_dataset(self, dataset: str) -> Job:
        arguments = {"name": dataset, "entry": self.datasets[dataset], "raw": str(RAW)}
        sources = {"mirrors": self.config["mirrors"], "offline": self.offline_sources(dataset)}
        return job("fetch_dataset", arguments | sources)

    def clean_dataset(self, dataset: str) -> Job:
        arguments = {"name": dataset, "entry": self.datasets[dataset], "raw": str(RAW)}
        return job("clean_dataset", arguments | {"status": status(dataset)}, [status(dataset)])

    def read_study(self, paper: str) -> Job:
        """The file is known by its checksum and is no input of the rule.

        Snakemake would miss a replacement with an older date, and read braces in the name.
        """
        if (study := self._study(paper)) is None:
            raise PipelineError(f"{paper} is a paper, not a study")
        try:
            checksum = locate.checksum(Path(study.source["file"]).expanduser())
        except OSError as error:
            raise PipelineError(f"cannot read the file of the study {paper}: {error}") from error
        return job("read_study", {**study.source, "checksum": checksum})


def status(dataset: str) -> str:
    return f"data/status/{dataset}.json"
