"""From the config to each rule's job. A method here has the name and wildcards of its rule."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threshreg._core.errors import nearest_names
from threshreg_papers.datasets import locate
from threshreg_papers.errors import PipelineError
from threshreg_papers.paper import Paper, TableExhibit
from threshreg_papers.planning.config import check_config, known_papers, read_yaml, validate
from threshreg_papers.planning.job import Job, job
from threshreg_papers.planning.sources import shortest
from threshreg_papers.simulation.chunks import chunk_files

RAW = Path("data/raw")
PUBLISHED = Path("config/published")

HasDataset = Callable[[str], bool]
Announce = Callable[[str], None]


@dataclass(frozen=True)
class Plan:
    config: Mapping[str, Any]
    datasets: Mapping[str, Any]
    papers: Mapping[str, Paper]
    published: Path

    @classmethod
    def load(cls, config: Mapping[str, Any], root: Path) -> "Plan":
        schemas, papers = root / "workflow" / "schemas", known_papers()
        check_config(config, read_yaml(schemas / "config.schema.yaml"), papers)
        datasets = read_yaml(root / "config" / "datasets.yaml")
        validate(datasets, read_yaml(schemas / "datasets.schema.yaml"), "config/datasets.yaml")
        published = PUBLISHED if root.resolve() == Path.cwd() else root / PUBLISHED
        return cls(config, datasets, {name: papers[name] for name in config["papers"]}, published)

    def wildcard_patterns(self) -> dict[str, str]:
        choices = {"scale": self.config["scales"], "paper": self.papers, "dataset": self.datasets}
        patterns = {key: "|".join(map(re.escape, names)) or "$^" for key, names in choices.items()}
        names = dict.fromkeys(["fit", "design", "exhibit"], r"(?!scorecard\b)\w+")
        return patterns | names | {"first": r"\d+", "last": r"\d+"}

    # Data

    def offline_sources(self, dataset: str) -> list[str]:
        return locate.local_sources(dataset, self.datasets[dataset], RAW, self._mirrors())

    def was_found(self, status_file: str) -> bool:
        return bool(json.loads(Path(status_file).read_bytes())["status"] != "missing")

    def fetch_dataset(self, dataset: str) -> Job:
        arguments = {"name": dataset, "entry": self.datasets[dataset], "raw": str(RAW)}
        sources = {"mirrors": self.config["mirrors"], "offline": self.offline_sources(dataset)}
        return job("fetch_dataset", arguments | sources)

    def clean_dataset(self, dataset: str) -> Job:
        arguments = {"name": dataset, "entry": self.datasets[dataset], "raw": str(RAW)}
        return job("clean_dataset", arguments | {"status": _status(dataset)}, [_status(dataset)])

    # Estimation

    def fit_model(self, scale: str, paper: str, fit: str) -> Job:
        declared, function = _pick(self.papers[paper].fits, fit), self._qualifier(paper)
        settings = self.config[paper]["fits"][fit]
        arguments = {
            "name": f"{paper}/{fit}",
            "seed": self.config["seed"],
            "function": function(declared.function),
            "settings": settings,
            "datasets": _cleaned(declared.datasets),
            "paper_counts": dict(declared.paper_counts),
        }
        return job("fit_model", arguments, arguments["datasets"].values(), [arguments["function"]])

    def kernels_marker(self, scale: str, paper: str, design: str) -> str:
        return f"results/{scale}/{paper}/chunks/{design}/compiled.txt"

    def compile_kernels(self, scale: str, paper: str, design: str) -> Job:
        return self._simulation_job("compile_kernels", paper, design)

    def simulate_chunk(self, scale: str, paper: str, design: str, first: str, last: str) -> Job:
        return self._simulation_job(
            "simulate_chunk", paper, design, first=int(first), last=int(last)
        )

    def summarise_design(self, scale: str, paper: str, design: str) -> Job:
        declared = _pick(self.papers[paper].designs, design)
        function = self._qualifier(paper)(declared.summarise)
        chunks = self._chunks(scale, paper, design, "chunks")
        # The step lists the chunks itself: thousands of names would not fit on a command line.
        arguments = {
            "experiment": self._experiment(paper, design),
            "function": function,
            "chunks": self._chunking(scale, paper, design, "chunks"),
            "paper_counts": dict(declared.paper_counts),
        }
        return job("summarise_design", arguments, chunks, [function])

    # Exhibits

    def assemble_exhibit(self, scale: str, paper: str, exhibit: str) -> Job:
        declared = _pick(self.papers[paper].exhibits, exhibit)
        function = self._qualifier(paper)(f"exhibits:{exhibit}")
        folders = {
            name: "fits" if name in self.papers[paper].fits else "summaries"
            for name in declared.needs
        }
        sources = {
            name: f"results/{scale}/{paper}/{f}/{name}.parquet" for name, f in folders.items()
        }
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

    # Scorecard and report

    def score_paper(self, scale: str, paper: str, has_dataset: HasDataset) -> Job:
        built, skipped = self._split(paper, has_dataset)
        exhibits = {name: f"results/{scale}/{paper}/{name}.parquet" for name in built}
        folder = self.published / paper
        arguments = {"paper": paper, "published": str(folder), "exhibits": exhibits}
        arguments |= {"skipped": skipped, "seed": self.config["seed"]}
        published = sorted(str(path) for path in folder.glob("*.*"))
        return job("score_paper", arguments, [*exhibits.values(), *published])

    def collect_scores(self, scale: str) -> Job:
        scorecards = [f"results/{scale}/{paper}/scorecard.parquet" for paper in self.papers]
        arguments = {"scorecards": scorecards, "seed": self.config["seed"]}
        return job("collect_scores", arguments, scorecards)

    def write_report(self, scale: str, has_dataset: HasDataset) -> Job:
        papers, rendered = self._contents(scale, has_dataset)
        datasets = {
            name: {
                "status": _status(name),
                "title": entry["title"],
                "sources": [
                    {key: source[key] for key in ("citation", "licence")}
                    for source in entry["sources"]
                ],
            }
            for name, entry in self.datasets.items()
        }
        scorecard = f"results/{scale}/scorecard.parquet"
        arguments = {"scale": scale, "papers": papers, "datasets": datasets, "scorecard": scorecard}
        template = Path(__file__).parents[1] / "scoring" / "report.html.jinja"
        reads = [scorecard, *rendered, *map(_status, self.datasets), shortest(template)]
        return job("write_report", arguments, reads, display=True)

    def write_findings(self, scale: str) -> Job:
        scorecard = f"results/{scale}/scorecard.parquet"
        papers = {name: paper.title for name, paper in self.papers.items()}
        return job("write_findings", {"scorecard": scorecard, "titles": papers}, [scorecard])

    def compile_document(self, scale: str, has_dataset: HasDataset) -> Job:
        papers, rendered = self._contents(scale, has_dataset)
        return job("compile_document", {"scale": scale, "papers": papers}, rendered, display=True)

    # Targets

    def paper_outputs(
        self, scale: str, paper: str, has_dataset: HasDataset, announce: Announce
    ) -> list[str]:
        built, skipped = self._split(paper, has_dataset)
        for advice in dict.fromkeys(skipped.values()):
            names = ", ".join(name for name, reason in skipped.items() if reason == advice)
            announce(f"Skipping {paper} {names}. {advice}")
        return [*self._rendered(scale, paper, built), f"results/{scale}/{paper}/scorecard.parquet"]

    def all_outputs(self, scale: str, has_dataset: HasDataset, announce: Announce) -> list[str]:
        papers = [self.paper_outputs(scale, paper, has_dataset, announce) for paper in self.papers]
        data = _cleaned(filter(has_dataset, self.datasets)).values()
        whole = [f"results/{scale}/{name}" for name in ("report.html", "findings.md")]
        return [*(path for outputs in papers for path in outputs), *data, *whole]

    def _mirrors(self) -> list[Path]:
        return locate.mirror_folders(self.config["mirrors"])

    def _qualifier(self, paper: str) -> Callable[[str], str]:
        return lambda function: f"threshreg_papers.{paper}.{function}"

    def _experiment(self, paper: str, design: str) -> dict[str, Any]:
        """All that a replication's values depend on, besides its index, the code and the data."""
        block = self.config[paper]["designs"][design]
        return {
            "name": f"{paper}/{design}",
            "seed": self.config["seed"],
            "vary": block.get("vary", {}),
            "settings": block.get("settings", {}),
        }

    def _simulation_job(self, step: str, paper: str, design: str, **indices: int) -> Job:
        declared = _pick(self.papers[paper].designs, design)
        function, datasets = self._qualifier(paper)(declared.replicate), _cleaned(declared.datasets)
        arguments = {"experiment": self._experiment(paper, design), "function": function}
        return job(
            step, arguments | {"datasets": datasets} | indices, datasets.values(), [function]
        )

    def _chunking(self, scale: str, paper: str, design: str, folder: str) -> dict[str, Any]:
        block, scaling = self.config[paper]["designs"][design], self.config["scales"][scale]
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

    def _drawing(self, scale: str, paper: str, exhibit: str) -> dict[str, Any]:
        declared = _pick(self.papers[paper].exhibits, exhibit)
        return {
            "label": f"{paper}:{exhibit}",
            "caption": declared.caption,
            "layout": self._qualifier(paper)(f"{declared.module}:{exhibit}"),
            "data": f"results/{scale}/{paper}/{exhibit}.parquet",
            "timings": {d: self._chunking(scale, paper, d, "timings") for d in declared.timings},
            "is_table": isinstance(declared, TableExhibit),
            "beside": declared.beside and str(self.published / paper / "beside" / declared.beside),
        }

    def _split(self, paper: str, has_dataset: HasDataset) -> tuple[list[str], dict[str, str]]:
        """The exhibits whose data are there, and for each of the others how to supply them."""
        declared, skipped = self.papers[paper], {}
        for name in declared.exhibits:
            if missing := [d for d in declared.datasets(name) if not has_dataset(d)]:
                skipped[name] = locate.how_to_supply(missing[0], self.datasets[missing[0]])
        return [name for name in declared.exhibits if name not in skipped], skipped

    def _rendered(self, scale: str, paper: str, exhibits: Iterable[str]) -> list[str]:
        declared = self.papers[paper].exhibits
        return [f"results/{scale}/{paper}/{e}.{s}" for e in exhibits for s in declared[e].suffixes]

    def _contents(self, scale: str, has_dataset: HasDataset) -> tuple[dict[str, Any], list[str]]:
        """Each paper's heading and exhibits, for the report and the document, and their files."""
        papers: dict[str, Any] = {}
        files = []
        for name, paper in self.papers.items():
            built, skipped = self._split(name, has_dataset)
            drawings = {exhibit: self._drawing(scale, name, exhibit) for exhibit in built}
            papers[name] = {"title": paper.title, "citation": paper.citation}
            papers[name] |= {"exhibits": drawings, "skipped": skipped}
            files += self._rendered(scale, name, built)
        return papers, files


def _pick(declared: Mapping[str, Any], name: str) -> Any:
    if name not in declared:
        raise PipelineError(f"this paper has no {name!r}. {nearest_names(name, declared)}")
    return declared[name]


def _status(dataset: str) -> str:
    return f"data/status/{dataset}.json"


def _cleaned(datasets: Iterable[str]) -> dict[str, str]:
    return {name: f"data/clean/{name}.parquet" for name in datasets}
