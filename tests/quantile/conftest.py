"""Slow, obviously right references, and data, for the quantile tests."""

from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog


def highs_loss(design, y, tau, weights=None):
    """The least check loss, from HiGHS on the dual problem."""
    weights = np.ones(len(y)) if weights is None else weights
    bounds = np.column_stack([weights * (tau - 1), weights * tau])
    solution = linprog(-y, A_eq=design.T, b_eq=np.zeros(design.shape[1]), bounds=bounds)
    assert solution.success
    return -solution.fun


@pytest.fixture
def highs():
    return highs_loss


@pytest.fixture
def dense_grid():
    """The least loss over all placings of kinks on a grid, each fitted on its own."""
    from threshreg._core.ranges import SearchRange
    from threshreg._quantile.locate import Locator
    from threshreg._quantile.model import QuantileModel

    def search(frame, tau, count, trim, points):
        x, y = frame["x"].to_numpy(float), frame["y"].to_numpy(float)
        model = QuantileModel(y, x, np.ones((len(x), 1)), SearchRange(trim))
        locator = Locator(model, tau, count)
        grid = np.union1d(model.knots, np.linspace(model.knots[0], model.knots[-1], points))
        placings = filter(locator.allows, map(np.array, combinations(grid, count)))
        return model.objective(min(locator.evaluate(kinks).loss for kinks in placings))

    return search


@pytest.fixture
def two_kinks():
    """The paper's case 2: kinks at -1 and 2, and slopes 1, -2, 2."""

    def draw(n=500, seed=0):
        rng = np.random.default_rng(seed)
        x, z = rng.uniform(-5, 5, n), rng.normal(1, 1, n)
        line = 1 + x - 3 * np.maximum(x + 1, 0) + 4 * np.maximum(x - 2, 0)
        return pd.DataFrame({"x": x, "z": z, "y": line + z + rng.normal(size=n)})

    return draw
