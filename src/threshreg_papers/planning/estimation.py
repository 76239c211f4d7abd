"""The jobs of workflow/rules/estimation.smk."""

from collections.abc import Iterable
from typing import Any

from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.project import Project, pick
from threshreg_papers.simulation.chunks import chunk_files


class EstimationPlan(Project):
    def fit_model(self, scale: str, paper: str, fit: str) -> Job:
        declared = pick(self.papers[paper].fits, fit)
        arguments = {
            "name": f"{paper}/{fit}",
            "seed": self.config["seed"],
            "function": self._function(paper, declared.function),
            "settings": self._block(paper)["fits"][fit],
            "datasets": self._data_files(paper, declared.datasets),
            "paper_counts": dict(declared.paper_counts),
        }
        return job("fit_model", arguments, arguments["datasets"].values(), [arguments["function"]])

    def kernels_marker(self, scale: str, paper: str, design: str) -> str:
        return f"results/{scale}/{paper}/chunks/{design}/compiled.txt"

    def compile_kernels(self, scale: str, paper: str, design: str) -> Job:
        # A model that cannot be fitted should say so once, and not in every replication.
        fits = self.papers[paper].fits if self._study(paper) else ()
        after = [self._source(scale, paper, fit) for fit in fits]
        return self._simulation_job("compile_kernels", paper, design, after)

    def simulate_chunk(self, scale: str, paper: str, design: str, first: str, last: str) -> Job:
        return self._simulation_job(
            "simulate_chunk", paper, design, first=int(first), last=int(last)
        )

    def summarise_design(self, scale: str, paper: str, design: str) -> Job:
        declared = pick(self.papers[paper].designs, design)
        function = self._function(paper, declared.summarise)
        chunks = self._chunks(scale, paper, design, "chunks")
        # The step lists the chunks itself: thousands of names would not fit on a command line.
        arguments = {
            "experiment": self._experiment(paper, design),
            "function": function,
            "chunks": self._chunking(scale, paper, design, "chunks"),
            "paper_counts": dict(declared.paper_counts),
        }
        return job("summarise_design", arguments, chunks, [function])

    def _source(self, scale: str, paper: str, name: str) -> str:
        """The file of a fit, or of a design's summary."""
        folder = "fits" if name in self.papers[paper].fits else "summaries"
        return f"results/{scale}/{paper}/{folder}/{name}.parquet"

    def _experiment(self, paper: str, design: str) -> dict[str, Any]:
        """All that a replication's values depend on, besides its index, the code and the data."""
        block = self._block(paper)["designs"][design]
        return {
            "name": f"{paper}/{design}",
            "seed": self.config["seed"],
            "vary": block.get("vary", {}),
            "settings": block.get("settings", {}),
        }

    def _simulation_job(
        self, step: str, paper: str, design: str, after: Iterable[str] = (), **indices: int
    ) -> Job:
        declared = pick(self.papers[paper].designs, design)
        function = self._function(paper, declared.replicate)
        datasets = self._data_files(paper, declared.datasets)
        arguments = {"experiment": self._experiment(paper, design), "function": function}
        reads = [*datasets.values(), *after]
        return job(step, arguments | {"datasets": datasets} | indices, reads, [function])

    def _chunking(self, scale: str, paper: str, design: str, folder: str) -> dict[str, Any]:
        block, scaling = self._block(paper)["designs"][design], self.config["scales"][scale]
        least = min(scaling.get("min_replications", 2), block["replications"])
        return {
            "folder": f"results/{scale}/{paper}/{folder}/{design}",
            "replications": max(
                round(block["replications"] * scaling["replication_factor"]), least
            ),
            "size": scaling.get("chunk_size", block["chunk_size"]),
        }

    def _chunks(self, scale: str, paper: str, design: str, folder: str) -> list[str]:
        return list(chunk_files(**self._chunking(scale, paper, design, folder)))
