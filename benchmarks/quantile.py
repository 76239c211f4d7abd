"""`tr.quantile_kink` against the authors' package MultiKink, and its growth with the rows.

The triceps comparison needs `snakemake data/clean/triceps.parquet` to have been run.
"""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import threshreg as tr
from benchmarks.harness import Comparison, Measure, Row, peak_megabytes, run_peer, seconds

TRICEPS = Path(__file__).parents[1] / "data" / "clean" / "triceps.parquet"
ROUNDS = 4


def case_two(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    x, z = rng.uniform(-5, 5, rows), rng.normal(1, 1, rows)
    line = 1 + x - 3 * np.maximum(x + 1, 0) + 4 * np.maximum(x - 2, 0)
    return pd.DataFrame({"y": line + z + rng.normal(size=rows), "x": x, "z": z})


def select_and_fit(
    work: str, data: pd.DataFrame | None, most: int, target: int
) -> Iterator[Comparison]:
    if data is None:
        yield Comparison(f"{work} (no data)", "MultiKink", float("nan"), None, target)
        return
    fit = partial(tr.quantile_kink, "y ~ z" if "z" in data else "y ~ 1", data, threshold="x")
    select = partial(fit, n_thresholds="auto", max_thresholds=most)
    rounds = []
    for _ in range(ROUNDS):  # in turns, so that a slow spell does not fall on one side alone
        theirs = run_peer("quantile.R", data, most)
        times = [seconds(partial(select, polish=polish), 15) for polish in (True, False)]
        rounds.append([*times, theirs["seconds"] if theirs else np.nan])
    ours, alone, least = np.min(rounds, axis=0)
    time = theirs and least
    losses = theirs and (fit(n_thresholds=theirs["kinks"]).objective, theirs["loss"])
    yield Comparison(work, "MultiKink", ours, time, target, losses=losses)
    yield Comparison(f"{work}, `polish=False`", "MultiKink", alone, time, target)


def comparisons() -> Iterator[Row]:
    yield from select_and_fit("Select and fit, case 2, n = 500", case_two(500), 6, 1_000)
    triceps = None
    if TRICEPS.exists():
        triceps = pd.read_parquet(TRICEPS, columns=["age", "log_triceps"]).set_axis(
            ["x", "y"], axis=1
        )
    yield from select_and_fit("Select and fit, triceps", triceps, 10, 200)

    fit = partial(tr.quantile_kink, "y ~ z", threshold="x", n_thresholds=2)
    ours = seconds(partial(fit, case_two(100_000)), 2)
    yield Measure("Two quantile kinks, n = 100,000", ours, 10)
    statements = (
        "from benchmarks.quantile import *; "
        "tr.quantile_kink('y ~ z', case_two({}), threshold='x', n_thresholds=2)"
    )
    base, *peaks = (peak_megabytes(statements.format(n)) for n in (1_000, 100_000, 400_000))
    yield Comparison(
        "Two quantile kinks, n = 100,000: memory added",
        "n = 400,000",
        *(peak - base for peak in peaks),
        5,
        at_most=True,
        unit="MB",
    )
