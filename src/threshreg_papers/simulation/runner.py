"""Run replications."""

import sys
import time
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import pandas as pd

from threshreg._core.errors import ThresholdWarning
from threshreg_papers.calling import stream, stream_key

# A record's keys that start with this hold run times, which are kept apart from its values.
SECONDS = "seconds"
PROGRESS_INTERVAL = 15.0

Record = dict[str, Any]


@dataclass(frozen=True)
class Experiment:
    """A design's config block. Its cells are all combinations of the values under `vary`."""

    name: str
    seed: int
    vary: Mapping[str, list[Any]]
    settings: Mapping[str, Any]

    def cells(self) -> list[dict[str, Any]]:
        return [dict(zip(self.vary, row, strict=True)) for row in product(*self.vary.values())]


def simulate(
    experiment: Experiment,
    replicate: Callable[..., Record],
    data: Mapping[str, pd.DataFrame],
    indices: range,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The values and the times of these replications, in every cell.

    A replication that raises keeps its row, with the message in `error`.
    """
    cells, values, times = experiment.cells(), [], []
    progress = _Progress(f"{experiment.name} {indices[0]}-{indices[-1]}", len(cells) * len(indices))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ThresholdWarning)
        for cell in cells:
            key = stream_key(experiment.name, cell)
            for index in indices:
                rng, started = stream(experiment.seed, key, index), time.process_time()
                try:
                    record, error = replicate(rng, **experiment.settings, **cell, **data), ""
                except MemoryError:
                    raise  # the machine's fault, not the sample's: the job must be retried
                except Exception as failure:
                    record, error = {}, f"{type(failure).__name__}: {failure}"
                place = {**cell, "replication": index}
                timed = {
                    name: record.pop(name) for name in list(record) if name.startswith(SECONDS)
                }
                times.append({**place, SECONDS: time.process_time() - started, **timed})
                values.append({**record, **place, "error": error})
                progress.step()
    return pd.DataFrame(values), pd.DataFrame(times)


class _Progress:
    def __init__(self, name: str, total: int) -> None:
        self.name, self.total, self.done = name, total, 0
        self.started = self.shown = time.monotonic()

    def step(self) -> None:
        self.done += 1
        if (now := time.monotonic()) - self.shown >= PROGRESS_INTERVAL:
            self.shown = now
            elapsed = f"{now - self.started:.0f} s"
            print(f"{self.name}: {self.done:,} of {self.total:,} in {elapsed}", file=sys.stderr)
