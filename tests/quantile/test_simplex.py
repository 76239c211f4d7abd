"""The simplex solver against HiGHS."""

import numpy as np
import pytest
from scipy.optimize import linprog

from threshreg._quantile.program import load, rank_scores
from threshreg._quantile.simplex import solve

KINDS = ["random", "tied", "degenerate", "rank_deficient", "outliers"]


def problem(kind, rng):
    n = int(rng.integers(8, 200))
    x, controls = np.sort(rng.normal(size=n)), rng.normal(size=(n, rng.integers(0, 5)))
    y = np.abs(x) + rng.normal(size=n)
    if kind in ("tied", "degenerate"):
        x, y, controls = x.round(), y.round(), np.sign(controls)
    if kind == "degenerate":
        y = np.where(rng.random(n) < 0.8, x, y)
    if kind == "rank_deficient":
        controls = np.column_stack([controls, controls, 2 * x + 1, np.zeros(n)])
    if kind == "outliers":
        y += rng.standard_cauchy(n) ** 2
    weights = rng.integers(1, 5, n) if rng.random() < 0.5 else np.ones(n)
    return x, y, controls, weights / weights.mean(), rng.choice([0.02, 0.25, 0.5, 0.9])


@pytest.mark.parametrize("kind", KINDS)
def test_cold_and_warm_solves_reach_the_least_loss(kind, highs):
    rng = np.random.default_rng(KINDS.index(kind))
    for _ in range(12):
        x, y, controls, weights, tau = problem(kind, rng)
        lp = load(x, y, controls, weights, tau, 3)
        for count in (0, 1, 1, 3, 3, 3):
            kinks = np.sort(rng.choice([*x, *rng.normal(size=len(x))], count))
            joined = rng.integers(2, size=count).astype(float)
            distances = x[:, None] - kinks
            jumps = (distances > 0)[:, joined == 0]
            design = np.column_stack([x**0, x, controls, np.maximum(distances, 0), jumps])
            if len(set(np.searchsorted(x, kinks, "right"))) < count:
                continue  # an empty segment has a line of its own, which this design lacks
            expected = highs(design, y, tau, weights)
            assert solve(lp, kinks, kinks, joined) == pytest.approx(expected, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_lines_that_must_meet_in_an_interval(kind):
    rng = np.random.default_rng(10 + KINDS.index(kind))
    for _ in range(6):
        x, y, controls, weights, tau = problem(kind, rng)
        lp = load(x, y, controls, weights, tau, 1)
        for sign in rng.choice([-1.0, 1.0], 4):
            low, high = np.sort(rng.normal(size=2))
            kept = (x <= low) | (x >= high)
            # The line is a mixture of hinges at the two ends, with weights of one sign.
            ends = sign * (x[:, None] - [low, high]) * (x[:, None] >= high)
            linear = np.column_stack([x**0, x, controls])[kept]
            dual = linprog(
                -y[kept],
                A_ub=ends[kept].T,
                b_ub=[0, 0],
                A_eq=linear.T,
                b_eq=np.zeros(linear.shape[1]),
                bounds=np.outer(weights[kept], [tau - 1, tau]),
            )
            loss = solve(lp, np.array([low]), np.array([high]), np.array([sign]))
            assert loss == pytest.approx(-dual.fun, rel=1e-7, abs=1e-7)


@pytest.mark.parametrize("kind", KINDS)
def test_rank_scores_solve_the_dual(kind):
    x, y, controls, weights, tau = problem(kind, np.random.default_rng(7))
    lp, none = load(x, y, controls, weights, tau, 0), np.empty(0)
    loss = solve(lp, none, none, none)
    scores = rank_scores(lp)
    assert (weights * scores) @ np.column_stack([x**0, x, controls]) == pytest.approx(0, abs=1e-7)
    assert (weights * scores) @ y == pytest.approx(loss, abs=1e-6)
    assert tau - 1 - 1e-8 <= scores.min() <= scores.max() <= tau + 1e-8


def test_empty_segments_leave_no_error_in_the_basis():
    rng = np.random.default_rng(0)
    x, y = np.sort(rng.integers(-5, 10, 15)) / 4.0, rng.normal(size=15).round(1)
    arguments = (x, y, np.empty((15, 0)), np.ones(15), 0.9, 3)
    lp = load(*arguments)
    for _ in range(2000):
        lows, highs = np.sort(np.sort(rng.choice(x, (2, 3)), axis=0))
        signs = rng.choice([-1.0, 1.0], 3)
        afresh = solve(load(*arguments), lows, highs, signs)
        assert solve(lp, lows, highs, signs) == pytest.approx(afresh, abs=1e-8)


def test_thousands_of_restarts_on_tied_data_neither_cycle_nor_drift(highs):
    rng = np.random.default_rng(3)
    x, y = np.sort(rng.integers(0, 12, 400)) / 4.0, rng.integers(0, 3, 400).astype(float)
    lp = load(x, y, np.empty((400, 0)), np.ones(400), 0.5, 2)
    for turn in range(5000):
        kinks = np.sort(rng.choice(np.arange(1, 11), 2, replace=False)) / 4.0
        loss = solve(lp, kinks, kinks, np.ones(2))
        assert np.isfinite(loss)
        if turn % 500 == 499:
            design = np.column_stack([x**0, x, np.maximum(x[:, None] - kinks, 0)])
            assert loss == pytest.approx(highs(design, y, 0.5), abs=1e-6)
