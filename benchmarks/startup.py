"""The first fit in a new process, with the kernels compiled and without."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Measure, Row

LIMIT = 2.0
COMPILING_LIMIT = 15.0
CALLS = {
    "kink": ("y ~ x", {}),
    "jump": ("y ~ x", {}),
    "quantile_kink": ("y ~ x", {}),
    "iv_jump": ("y ~ [x ~ z]", {}),
    "idke": ("y ~ x", {}),
    "panel_jump": ("y ~ x", {"entity": "unit", "time": "period"}),
}


def sample(rows: int = 500) -> pd.DataFrame:
    q, z, error, noise = np.random.default_rng(0).normal(size=(4, rows))
    unit, period = np.divmod(np.arange(rows), 10)
    x = z + noise
    y = (1 + x + q) * (q > 0) + error
    return pd.DataFrame({"y": y, "x": x, "q": q, "z": z, "unit": unit, "period": period})


def seconds_until_done(statements: str, bytecode: str, repeats: int = 2) -> float:
    """The least processor time from the start of a new Python to the end of `statements`."""
    # An installed package has its bytecode, even where the environment forbids writing any.
    settings = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": bytecode}
    # One run more, since the first may compile.
    return min(_processor_time(statements, **settings) for _ in range(repeats + 1))


def seconds_compiling(statements: str) -> float:
    """The processor time of a new Python that runs `statements` with an empty kernel cache."""
    with tempfile.TemporaryDirectory() as cache:
        return _processor_time(statements, NUMBA_CACHE_DIR=cache)


def _processor_time(statements: str, **settings: str) -> float:
    command = [sys.executable, "-c", f"{statements}; import time; print(time.process_time())"]
    return float(subprocess.check_output(command, env=os.environ | settings).split()[-1])


def comparisons() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as folder:
        sample().to_csv(file := str(Path(folder) / "data.csv"), index=False)
        runs = {}
        for model, (formula, options) in CALLS.items():
            call = f"tr.{model}({formula!r}, tr.read({file!r}), threshold='q', **{options!r})"
            runs[f"`{model}`"] = f"import threshreg as tr; {call}"
        words = ["fit", "kink", file, "--formula", "y ~ x", "--threshold", "q"]
        runs["`threshreg fit`"] = f"from threshreg._cli.main import main; assert not main({words})"
        for name, statements in runs.items():
            work = f"{name}, n = 500: start Python, read a file and fit"
            yield Measure(work, seconds_until_done(statements, folder), LIMIT)
        work = "`quantile_kink`, n = 500: start Python, read a file, compile and fit"
        yield Measure(work, seconds_compiling(runs["`quantile_kink`"]), COMPILING_LIMIT)
