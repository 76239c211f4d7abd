"""Bootstraps and a list of quantiles on two cores against one. Nothing else may be running."""

import json
import os
import subprocess
import sys
import timeit
from collections.abc import Iterator

import threshreg as tr
from benchmarks import gmm, quantile
from benchmarks.harness import Sharing
from benchmarks.kink import sample
from threshreg._core.threads import LIMITS

TARGET = 1.7
ROUNDS = 4


def wall_times() -> dict[str, float]:
    data = sample(5_000)
    kink, jump = tr.kink("y ~ z", data, threshold="x"), tr.jump("y ~ x + z", data, threshold="x")
    median = tr.quantile_kink("y ~ z", data[:2_000], threshold="x")
    smooth, panel = tr.idke("y ~ z", data, threshold="x"), gmm.gmm(gmm.sample(500))
    two_kinks = tr.kink("y ~ z", quantile.case_two(20_000), threshold="x", n_thresholds=2)
    taus = [0.1, 0.2, 0.3, 0.4, 0.6, 0.7, 0.8, 0.9]
    works = {
        "`kink`, n = 5,000: test with 5,000 draws": lambda: kink.test(5_000),
        "`kink`, n = 5,000: percentile intervals from 5,000 draws": lambda: kink.conf_int(
            method="percentile", draws=5_000
        ),
        "`kink`, n = 20,000: percentile intervals for two kinks from 40 draws": lambda: (
            two_kinks.conf_int(method="percentile", draws=40)
        ),
        "`jump`, n = 5,000: test with 5,000 draws": lambda: jump.test(5_000),
        "`jump`, n = 5,000: parametric bootstrap with 1,000 draws": lambda: jump.threshold_interval(
            "bootstrap_inversion", draws=1_000
        ),
        "`idke`, n = 5,000: test with 5,000 draws": lambda: smooth.test(5_000),
        "GMM panel, n = 500: test with 100,000 draws": lambda: panel.test(100_000),
        "`quantile_kink`, n = 2,000: test with 20,000 draws": lambda: median.test(20_000),
        "`quantile_kink`, n = 2,000: paired bootstrap with 500 draws": lambda: (
            median.threshold_interval("percentile", draws=500)
        ),
        "`quantile_kink`, n = 5,000: two kinks at eight quantiles": lambda: tr.quantile_kink(
            "y ~ z", data, threshold="x", tau=taus, n_thresholds=2
        ),
    }
    return {name: min(timeit.repeat(work, number=1, repeat=4)) for name, work in works.items()}


def on_threads(count: int) -> dict[str, float]:
    """In a new process, since BLAS reads its limit once."""
    program = "from benchmarks.threads import *; print(json.dumps(wall_times()))"
    settings = os.environ | dict.fromkeys(LIMITS, str(count))
    command = [sys.executable, "-W", "ignore", "-c", program]
    return json.loads(subprocess.check_output(command, env=settings))


def comparisons() -> Iterator[Sharing]:
    # In turns, so that a slow spell of the machine does not fall on one side alone.
    rounds = [(on_threads(1), on_threads(2)) for _ in range(ROUNDS)]
    for work in rounds[0][0]:
        one, two = (min(times[work] for times in side) for side in zip(*rounds, strict=True))
        yield Sharing(work, "one core", two, one, TARGET)
