"""Data for the panel tests, and the dynamic likelihood written out with dense matrices."""

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar

import threshreg as tr


def simulate(
    n=60, periods=5, seed=0, at=(0.0,), lags=(0.5, -0.2), slopes=(1.0, -0.5), noise=1.0, linked=0.3
):
    """y on its lag and x, which switch on q, and on z, which does not."""
    rng = np.random.default_rng(seed)
    burn = 8
    q, x, z, u = rng.standard_normal((4, n, burn + periods))
    effect = rng.standard_normal(n) + 1
    q += linked * (effect[:, None] - 1)
    regime = np.searchsorted(at, q)
    y = np.zeros_like(q)
    for t in range(1, burn + periods):
        own = np.take(lags, regime[:, t]) * y[:, t - 1] + np.take(slopes, regime[:, t]) * x[:, t]
        y[:, t] = effect + own + 0.5 * z[:, t] + noise * u[:, t]
    columns = {name: v[:, burn:].ravel() for name, v in {"y": y, "x": x, "z": z, "q": q}.items()}
    keys = {"id": np.repeat(np.arange(n), periods), "year": np.tile(2000 + np.arange(periods), n)}
    return pd.DataFrame(keys | columns)


class Dense:
    """Equations 5, 7, 15 and 16, spell by spell. x switches and z does not, if they are there."""

    def __init__(self, data, thresholds, initial="conditional", changes="periods"):
        data = data.sort_values(["id", "year"])
        breaks = (data["id"].diff() != 0) | (data["year"].diff() != 1)
        spells = [rows for _, rows in data.groupby(breaks.cumsum().to_numpy()) if len(rows) > 2]
        self.longest = max(map(len, spells)) - 1
        self.spells = [self._spell(rows, thresholds, initial, changes) for rows in spells]
        self.rows = sum(len(outcome) for outcome, _ in self.spells)

    def _spell(self, rows, thresholds, initial, changes):
        y, q = rows["y"].to_numpy(), rows["q"].to_numpy()
        regime = np.eye(len(thresholds) + 1)[np.searchsorted(thresholds, q)]
        x, z = rows.filter(["x"]).to_numpy(), rows.filter(["z"]).to_numpy()
        own = np.column_stack([np.roll(y, 1), x])
        levels = np.hstack([*(own * inside[:, None] for inside in regime.T), z])
        exogenous = np.hstack([*(x * inside[:, None] for inside in regime.T), z])
        steps = np.diff(exogenous, axis=0)
        moves = {
            "periods": np.pad(steps, ((0, self.longest - len(steps)), (0, 0))).ravel(),
            "means": np.append(steps[0], exogenous[1:].mean(axis=0) - exogenous[1]),
            "none": [],
        }[changes]
        start = y[0] * regime[1] if initial == "conditional" else []
        first = np.concatenate([regime[1], start, moves])
        self.slopes = levels.shape[1]
        design = np.zeros((len(y) - 1, self.slopes + len(first)))
        design[0, self.slopes :] = first
        design[1:, : self.slopes] = np.diff(levels[1:], axis=0)
        return np.diff(y), design

    @staticmethod
    def omega_star(size, omega):
        matrix = 2 * np.eye(size) - np.eye(size, k=1) - np.eye(size, k=-1)
        matrix[0, 0] = omega
        return matrix

    def row_terms(self, parameters):
        """Minus the log density of each row given its past, at (coefficients, sigma^2, omega)."""
        *coefficients, variance, omega = parameters
        terms = []
        for outcome, design in self.spells:
            root = np.linalg.cholesky(variance * self.omega_star(len(outcome), omega))
            errors = np.linalg.solve(root, outcome - design @ coefficients)
            terms.append(np.log(2 * np.pi) / 2 + np.log(root.diagonal()) + errors**2 / 2)
        return np.concatenate(terms)

    def given(self, omega):
        """The best parameters at this omega, and minus the log-likelihood there."""
        sizes = {len(outcome) for outcome, _ in self.spells}
        roots = {s: np.linalg.inv(np.linalg.cholesky(self.omega_star(s, omega))) for s in sizes}
        outcome = np.concatenate([roots[len(y)] @ y for y, _ in self.spells])
        design = np.vstack([roots[len(y)] @ x for y, x in self.spells])
        coefficients = np.linalg.lstsq(design, outcome)[0]
        variance = np.mean((outcome - design @ coefficients) ** 2)
        determinant = sum(np.log(roots[len(y)].diagonal()).sum() for y, _ in self.spells)
        value = self.rows / 2 * (np.log(2 * np.pi * variance) + 1) - determinant
        return np.array([*coefficients, variance, omega]), value

    def best(self, points=40):
        def at(spread):
            return self.given(1 + np.expm1(spread) / self.longest)

        grid = np.linspace(-5, 9, points)
        values = np.array([at(spread)[1] for spread in grid])
        modes = np.flatnonzero((values[1:-1] <= values[:-2]) & (values[1:-1] <= values[2:]))
        self.modes = len(modes)
        found = [minimize_scalar(lambda s: at(s)[1], bracket=grid[m : m + 3]) for m in modes]
        return at(min(found, key=lambda result: result.fun).x)


@pytest.fixture
def panel():
    return simulate


@pytest.fixture
def dense():
    return Dense


@pytest.fixture
def fit():
    def fitted(data, formula="y ~ x", **options):
        keys = {"threshold": "q", "entity": "id", "time": "year"}
        return tr.panel_jump(formula, data, **(keys | options))

    return fitted


@pytest.fixture
def ragged():
    """A late entrant, an early leaver, a gap that leaves two spells and one that leaves a stub."""
    data = simulate(n=50, periods=7, seed=3)
    absent = {(0, 2000), (0, 2001), (1, 2006), (2, 2003), (3, 2002), (4, 2000), (5, 2005)}
    return data[[pair not in absent for pair in zip(data["id"], data["year"], strict=True)]]
