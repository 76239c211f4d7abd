"""One exhibit, ready to be laid out."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from threshreg_papers import store
from threshreg_papers.calling import resolve
from threshreg_papers.simulation.chunks import chunk_files


@dataclass(frozen=True)
class Drawing:
    label: str
    caption: str
    layout: str
    data: str
    timings: dict[str, Any]
    beside: str | None
    is_table: bool

    @cached_property
    def cached(self) -> store.Cached:
        return store.read(self.data)

    def lay_out(self) -> Any:
        """Call the layout with the exhibit's data, then any run times, then any file beside."""
        extras = [
            pd.concat([store.read(path)["records"] for path in chunk_files(**chunks)])
            for chunks in self.timings.values()
        ]
        if self.beside:
            extras.append(pd.read_csv(self.beside))
        return resolve(self.layout)(self.cached, *extras)
