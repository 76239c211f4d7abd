"""Timing, peers, and the row that reports a comparison.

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
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

PEERS = Path(__file__).with_name("peers")
NOT_INSTALLED = 3  # the exit status of a peer's script whose package is missing


@dataclass(frozen=True)
class Comparison:
    """The ratio is `theirs` over `ours`, and should reach `target`, or stay under it if `at_most`.

    `losses` are ours and theirs; ours may not be higher.
    """

    work: str
    against: str
    ours: float
    theirs: float | None
    target: float
    at_most: bool = False
    unit: str = "s"
    losses: tuple[float, float] | None = None

    def _amount(self, value: float) -> str:
        return f"{value:,.0f} {self.unit}" if value >= 100 else f"{value:.3g} {self.unit}"

    def row(self) -> str:
        target = f"{'at most ' if self.at_most else ''}{self.target:g}x"
        cells = [self.work, self.against, self._amount(self.ours)]
        if self.theirs is None:
            return f"| {' | '.join([*cells, '', '', target, 'not measured'])} |"
        ratio = self.theirs / self.ours
        met = ratio <= self.target if self.at_most else ratio >= self.target
        result = "met" if met else "**missed**"
        if self.losses:
            higher = self.losses[0] > self.losses[1] * (1 + 1e-9)
            result += "; **our loss is higher**" if higher else "; loss no higher"
        shown = f"{ratio:,.0f}x" if ratio >= 20 else f"{ratio:.1f}x"
        return f"| {' | '.join([*cells, self._amount(self.theirs), shown, target, result])} |"


def seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    """The least processor time of `repeats` calls, after one call that compiles and warms."""
    work()
    times = []
    for _ in range(repeats):
        started = time.process_time()
        work()
        times.append(time.process_time() - started)
    return min(times)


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
