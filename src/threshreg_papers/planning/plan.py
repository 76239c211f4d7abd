"""From the config to each rule's job, and to the files of each target.

Each stage has a module of its own, where a method has the name and the wildcards of its rule.
"""

import re
from collections.abc import Callable

from threshreg_papers.planning.data import DataPlan
from threshreg_papers.planning.notebooks import NotebookPlan
from threshreg_papers.planning.project import HasDataset, cleaned
from threshreg_papers.planning.report import ReportPlan

Announce = Callable[[str], None]


class Plan(DataPlan, ReportPlan, NotebookPlan):
    def wildcard_patterns(self) -> dict[str, str]:
        choices = {"scale": self.config["scales"], "paper": self.papers, "dataset": self.datasets}
        choices["study"] = list(filter(self._study, self.papers))
        choices["notebook"] = self.notebooks
        patterns = {key: "|".join(map(re.escape, names)) or "$^" for key, names in choices.items()}
        names = dict.fromkeys(["fit", "design", "exhibit"], r"(?!scorecard\b)\w+")
        return patterns | names | {"first": r"\d+", "last": r"\d+"}

    def paper_outputs(
        self, scale: str, paper: str, has_dataset: HasDataset, announce: Announce
    ) -> list[str]:
        _, skipped = self._split(paper, has_dataset)
        for advice in dict.fromkeys(skipped.values()):
            names = ", ".join(name for name, reason in skipped.items() if reason == advice)
            announce(f"Skipping {paper} {names}. {advice}")
        whole = "report.html" if self._study(paper) else "scorecard.parquet"
        return [*self._rendered(scale, [paper], has_dataset), f"results/{scale}/{paper}/{whole}"]

    def all_outputs(self, scale: str, has_dataset: HasDataset, announce: Announce) -> list[str]:
        papers = [self.paper_outputs(scale, paper, has_dataset, announce) for paper in self.papers]
        files = [*(path for outputs in papers for path in outputs), f"results/{scale}/report.html"]
        if self.replicated:
            files += map(cleaned, filter(has_dataset, self.datasets))
            files.append(f"results/{scale}/findings.md")
        return files
