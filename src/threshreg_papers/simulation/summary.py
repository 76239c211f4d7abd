"""Check a design's chunks, and summarise them cell by cell."""

from collections.abc import Callable, Mapping
from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd

from threshreg_papers import store
from threshreg_papers.errors import PipelineError
from threshreg_papers.estimates import Estimate
from threshreg_papers.simulation.runner import Experiment

Summarise = Callable[[pd.DataFrame, Mapping[str, Any]], Mapping[str, Estimate]]


def read_chunk(path: str, experiment: Experiment, indices: range) -> store.Cached:
    """Refuse a chunk from other settings, or one that lacks or repeats a replication."""
    chunk = store.read(path)
    if chunk.settings != asdict(experiment) or "records" not in chunk.frames:
        raise PipelineError(
            f"{path} comes from other settings than {experiment.name}. {store.MEND}"
        )
    records, cells = chunk["records"], experiment.cells()
    expected = [(*cell.values(), index) for cell in cells for index in indices]
    if list(records[[*experiment.vary, "replication"]].itertuples(index=False)) != expected:
        raise PipelineError(
            f"{path} should hold replications {indices[0]} to {indices[-1]} once in each of "
            f"{len(cells)} cells, and does not. {store.MEND}"
        )
    return chunk


def summarise_cells(
    experiment: Experiment, records: pd.DataFrame, summarise: Summarise
) -> pd.DataFrame:
    """One row for each cell and statistic, and for each `position` if the statistic is a curve."""
    rows = []
    for cell in experiment.cells():
        own = records[(records[list(cell)] == pd.Series(cell, dtype=object)).all(axis=1)]
        done = own[own["error"] == ""].reset_index(drop=True)
        if len(done) < 2:
            raise PipelineError(
                f"{len(own) - len(done):,} of {len(own):,} replications of {experiment.name} "
                f"{cell} failed. The first said: {own['error'][own['error'] != ''].iloc[0]}"
            )
        for statistic, estimate in summarise(done, {**experiment.settings, **cell}).items():
            columns = np.broadcast_arrays(*map(np.atleast_1d, estimate))
            for position, numbers in enumerate(zip(*columns, strict=True)):
                place = {**cell, "statistic": statistic, "position": position}
                values = dict(zip(Estimate._fields, map(float, numbers), strict=True))
                rows.append({**place, **values, "failures": len(own) - len(done)})
    return pd.DataFrame(rows)


def failure_labels(records: pd.DataFrame) -> list[str]:
    errors = records["error"][records["error"] != ""]
    if errors.empty:
        return []
    cause = errors.mode().iloc[0][:120]
    return [f"{len(errors):,} of {len(records):,} replications failed and are left out ({cause})."]
