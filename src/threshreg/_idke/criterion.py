"""The IDKE's criterion over all candidates: equation 5, its centred form, and equation 12."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.scan import NEGLIGIBLE
from threshreg._idke import kernels
from threshreg._idke.kernels import BOTH_SIDES, DIFFERENCE, EMPTY, Sweep

# The one-sided Epanechnikov kernel is this times 1 - u^2.
_ONE_SIDED = 1.5


class Points(NamedTuple):
    """Where the jump is measured. `rows` holds the row that each point leaves out, or -1."""

    coordinates: Floats  # (covariates, points), sorted by the first
    rows: Ints
    shares: Floats
    heights: Floats


@dataclass(frozen=True)
class Windows:
    """The sorted rows and the candidates, in units of the `bandwidth`."""

    positions: Floats
    coordinates: Floats
    centres: Floats
    splits: Ints
    points: Points
    bandwidth: float

    def plain(self, outcome: Floats) -> Floats:
        """Equation 5 as printed."""
        out = np.empty(len(self.centres))
        kernels.squared_differences(self._sweep(outcome[None], DIFFERENCE), self._masses(), out)
        return out

    def centred(self, outcome: Floats) -> Floats:
        """Equation 5, with the outcome less its kernel mean over both windows.

        Each difference is then the gap between the two windows' means, times the harmonic mean of
        their densities. Neither the outcome's level nor a sloping density enters it.
        """
        out = np.empty(len(self.centres))
        sweep = self._sweep(np.array([np.ones(len(outcome)), outcome]), BOTH_SIDES)
        kernels.squared_centred_differences(sweep, self._masses(), out)
        return out

    def partially_linear(
        self, outcome: Floats, exogenous: Floats, at_points: Floats, spread: Floats, *, damped: bool
    ) -> Floats:
        """Section 4.2, with `exogenous` (rows, k) entering each window linearly.

        `at_points` (points, k) is their mean at each point, and `spread` (k, k) their variance
        about it. `damped` weights each gap as `centred` does, so that a thin window counts little.
        """
        values = np.vstack([np.ones(len(outcome)), exogenous.T, outcome])
        sweep, squares = self._sweep(values, BOTH_SIDES), self._squares(values[1:])
        masses, out = self.points.shares * self.points.heights, np.empty(len(self.centres))
        for block in kernels.blocks(len(out), 2 * len(values) * len(masses)):
            sums = np.empty((block.stop - block.start, 2 * len(values), len(masses)))
            kernels.window_sums(sweep, block.start, sums)
            sums = sums.reshape(len(sums), 2, len(values), -1)
            counts = sums[:, :, 0] * (sums[:, :, 0] > EMPTY)
            means = sums[:, :, 1:] * ((counts > 0) / np.maximum(counts, EMPTY))[:, :, None]
            within = squares[block] - (sums[:, :, 1:] * masses) @ means.mT
            slopes = _solve(within[..., :-1, :-1], within[..., :-1, -1:], squares[block]).mT
            fitted = means[:, :, -1] + (slopes @ (at_points.T - means[:, :, :-1]))[:, :, 0]
            change = slopes[:, 0] - slopes[:, 1]
            gaps = (fitted[:, 0] - fitted[:, 1]) ** 2 + (change @ spread @ change.mT)[:, 0]
            harmonic = 2 * counts.prod(axis=1) / np.maximum(counts.sum(axis=1), EMPTY)
            if damped:
                out[block] = (gaps * harmonic**2) @ self._masses()
            else:
                out[block] = (gaps * (harmonic > 0)) @ self.points.shares
        return out

    def _squares(self, values: Floats) -> Floats:
        """The products of `values`, summed over every point's window: (candidates, 2, k, k)."""
        points, rows = self.points, len(self.positions)
        totals = np.concatenate(
            [
                (points.shares * points.heights)
                @ kernels.product_weights(points.coordinates, self.coordinates[:, block])
                for block in kernels.blocks(rows, len(points.rows))
            ]
        )
        anywhere = Points(np.zeros((1, 1)), np.array([-1]), np.ones(1), np.ones(1))
        pooled = replace(self, coordinates=np.zeros((1, rows)), points=anywhere)
        products = (values[:, None] * values * totals).reshape(-1, rows)
        out = np.empty((len(self.centres), 2 * len(products), 1))
        kernels.window_sums(pooled._sweep(products, BOTH_SIDES), 0, out)
        return out.reshape(len(out), 2, len(values), len(values))

    def _masses(self) -> Floats:
        others = len(self.positions) - (self.points.rows >= 0)
        constants = _ONE_SIDED / self.bandwidth * self.points.heights / others
        return self.points.shares * constants**2

    def _sweep(self, values: Floats, moves: Floats) -> Sweep:
        points, first = self.points.coordinates, self.coordinates[0]
        reach = np.full((3, len(first)), -1)
        reach[0], reach[1] = points[0].searchsorted(first - 1), points[0].searchsorted(first + 1)
        owned = np.flatnonzero(self.points.rows >= 0)
        reach[2, self.points.rows[owned]] = owned
        entered = self.positions.searchsorted(self.centres + 1)
        left = self.positions.searchsorted(self.centres - 1, "right")
        return Sweep(
            self.positions,
            np.ascontiguousarray(values),
            self.coordinates,
            points,
            reach,
            moves,
            self.centres,
            np.array([entered, self.splits, left]),
            sums=np.zeros((3 * moves.shape[1] * len(values), points.shape[1])),
            done=np.full(3, left[0]),
            weights=np.empty(points.shape[1]),
        )


def _solve(matrices: Floats, vectors: Floats, squares: Floats) -> Floats:
    """A trace of ridge gives a slope of zero to a covariate that is constant in a window."""
    ridge = np.sqrt(NEGLIGIBLE) * 1e-3 * squares.max(axis=(-2, -1), keepdims=True) + 1e-300
    return np.linalg.solve(matrices + ridge * np.eye(matrices.shape[-1]), vectors)
