"""`tr.kink` against segmented, chngpt and pwlf, and its growth with the rows."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd

import threshreg as tr
from benchmarks.harness import (
    Comparison,
    Measure,
    Row,
    peak_megabytes,
    run_peer,
    seconds,
    seconds_in_turns,
)


def sample(rows: int) -> pd.DataFrame:
    rng = np.random.default_rng(0)
    x, z = rng.uniform(0, 10, rows), rng.normal(size=rows)
    y = 1 + 0.5 * x - np.maximum(x - 6, 0) + 0.5 * z + rng.normal(size=rows)
    return pd.DataFrame({"y": y, "x": x, "z": z})


def comparisons() -> Iterator[Row]:
    data = sample(100_000)
    for formula, work, script, peer, target in (
        ("y ~ z", "one control", "kink.R", "segmented", 100),
        ("y ~ z", "one control", "kink.R", "chngpt", 10),
        ("y ~ 1", "no control", "kink_pwlf.py", "pwlf", 30),
    ):
        fit = partial(tr.kink, formula, data, threshold="x")
        ours, theirs = seconds(fit, 15), run_peer(script, data, peer, 0)
        yield Comparison(
            f"One kink, {work}, n = 100,000",
            peer,
            ours,
            theirs and theirs["seconds"],
            target,
            losses=theirs and (fit().objective, theirs["loss"]),
        )

    small = sample(10_000)
    ours = seconds(lambda: tr.kink("y ~ z", small, threshold="x").conf_int(method="percentile"))
    theirs = run_peer("kink.R", small, "chngpt", 1000)
    yield Comparison(
        "One kink and 1,000 bootstrap draws, n = 10,000",
        "chngpt",
        ours,
        theirs and theirs["seconds"],
        10,
    )

    large = sample(1_000_000)
    for model in (tr.kink, tr.jump):
        times = seconds_in_turns(
            [partial(model, "y ~ z", rows, threshold="x") for rows in (data, large)]
        )
        yield Comparison(
            f"`{model.__name__}`, n = 100,000", "n = 1,000,000", *times, 13, at_most=True
        )
    fit_million = "from benchmarks.kink import *; tr.kink('y ~ z', sample(10**6), threshold='x')"
    yield Measure("`kink`, n = 1,000,000: peak memory", peak_megabytes(fit_million), 1000, "MB")
