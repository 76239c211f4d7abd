"""Timing, peers, and the rows of the tables that report them.

An R peer is found in R's library. A Python peer is found in the interpreter that PEERS_PYTHON
names, or else in this one. A peer that is not installed is reported as not measured.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

PEERS = Path(__file__).with_name("peers")
NOT_INSTALLED = 3  # the exit status of a peer's script whose package is missing


HEADINGS = {
    "peers": "| Work | threshreg | Compared with | Its figure | Its figure over ours |",
    "growth": "| Work | Figure | Larger case | Its figure | Ratio |",
    "threads": "| Work | Two cores | One core | Gain |",
    "alone": "| Work | Figure |",
}


def _amount(value: float, unit: str) -> str:
    if unit == "s" and value < 0.9995:
        value, unit = 1000 * value, "ms"
    return f"{value:,.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"


@dataclass(frozen=True)
class Comparison:
    """The ratio is `theirs` over `ours`, and should reach `target`.

    With `at_most`, theirs is a larger case of the same work, and the ratio should stay under
    `target`. `losses` are ours and theirs; ours may not be higher.
    """

    work: str
    against: str
    ours: float
    theirs: float | None
    target: float
    at_most: bool = False
    unit: str = "s"
    losses: tuple[float, float] | None = None

    @property
    def table(self) -> str:
        return "growth" if self.at_most else "peers"

    def cells(self) -> list[str]:
        cells = [self.work, _amount(self.ours, self.unit), self.against]
        if self.theirs is None:
            return [*cells, "not measured", ""]
        ratio = self.theirs / self.ours
        shown = f"{ratio:,.0f}" if ratio >= 20 else f"{ratio:.{1 if ratio >= 1 else 2}f}"
        return [*cells, _amount(self.theirs, self.unit), shown]

    def faults(self) -> Iterator[str]:
        if self.theirs is None:
            yield f"{self.against} was not measured"
            return
        ratio = self.theirs / self.ours
        if ratio > self.target if self.at_most else ratio < self.target:
            yield f"the ratio to {self.against} is {ratio:.2f}, and the target is {self.target:g}"
        if self.losses and self.losses[0] > self.losses[1] * (1 + 1e-9):
            yield f"our loss is higher than that of {self.against}"


@dataclass(frozen=True)
class Measure:
    """A figure with nothing to compare it to. It should stay under `limit`."""

    work: str
    value: float
    limit: float
    unit: str = "s"
    table = "alone"

    def cells(self) -> list[str]:
        return [self.work, _amount(self.value, self.unit)]

    def faults(self) -> Iterator[str]:
        if self.value > self.limit:
            yield f"above the target of {_amount(self.limit, self.unit)}"


class Sharing(Comparison):
    """`ours` is the wall time on two cores, and `theirs` on one."""

    @property
    def table(self) -> str:
        return "threads"

    def cells(self) -> list[str]:
        work, two, _, one, gain = super().cells()
        return [work, two, one, gain]


Row = Comparison | Measure


def seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least processor time of `repeats` calls, after one call that compiles and warms."""
    work()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


def seconds_in_turns(works: Sequence[Callable[[], Any]], rounds: int = 8) -> list[float]:
    """`seconds` of each. They take turns, so that a slow spell does not fall on one alone."""
    times = [[seconds(work, 3) for work in works] for _ in range(rounds)]
    return [min(each) for each in zip(*times, strict=True)]


def run_peer(script: str, data: pd.DataFrame, *arguments: object) -> dict[str, Any] | None:
    """Run a script in `peers` on `data`, saved as CSV, and return the JSON on its last line."""
    program = "Rscript" if script.endswith(".R") else os.environ.get("PEERS_PYTHON", sys.executable)
    if shutil.which(program) is None:
        return None
    with tempfile.TemporaryDirectory() as folder:
        data.to_csv(path := Path(folder) / "data.csv", index=False)
        command = [program, str(PEERS / script), str(path), *map(str, arguments)]
        done = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode == NOT_INSTALLED:
        return None
    done.check_returncode()
    return json.loads(done.stdout.splitlines()[-1])


def peak_megabytes(statements: str) -> float:
    """The peak resident memory of a new Python process that runs `statements`."""
    # Unlike getrusage's, this mark does not start from the parent's size.
    report = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    output = subprocess.check_output([sys.executable, "-c", f"{statements}\n{report}"])
    return int(output.split()[-1]) / 1024
