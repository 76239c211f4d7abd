"""One job, as Snakemake sees it."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from threshreg_papers.planning.sources import source_files


@dataclass(frozen=True)
class Job:
    """`files` are the rule's inputs, and `text` is the JSON that its step receives."""

    files: list[str]
    text: str


def job(
    step: str,
    arguments: dict[str, Any],
    reads: Iterable[str] = (),
    calls: Iterable[str] = (),
    *,
    display: bool = False,
) -> Job:
    """`step` is a module in `steps`, `reads` are data files, and `calls` are named functions."""
    modules = [f"threshreg_papers.steps.{step}", *(call.partition(":")[0] for call in calls)]
    files = dict.fromkeys([*reads, *source_files(modules, display=display)])
    return Job(list(files), json.dumps({"step": step, **arguments}))
