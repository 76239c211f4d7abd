"""The search for one more kink, given the columns already in the regression."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.groups import Groups
from threshreg._core.linear import Span, stack
from threshreg._core.memory import empty
from threshreg._core.ranges import Support
from threshreg._core.scan import first_best
from threshreg._core.search import Placed
from threshreg._kink.kernels import best_hinges, hinge_moments

if TYPE_CHECKING:
    from threshreg._kink.model import KinkModel

_NO_PROFILE = np.empty((2, 0))
# The sides of a kink on which the line has a slope.
BELOW, BOTH, ABOVE = -1, 0, 1


def gaps(support: Support, ranges: Sequence[tuple[float, float]]) -> tuple[Floats, Floats]:
    """The lower and upper ends of the stretches to search, with no observation inside any.

    A grid value is a stretch of no width.
    """
    grid = support.search.grid
    lows, highs = [], []
    for low, high in ranges:
        if grid is None:
            values = support.values
            inside = values[values.searchsorted(low, "right") : values.searchsorted(high)]
            knots = np.concatenate([[low], inside, [high]], out=empty(len(inside) + 2))
            lows.append(knots[:-1])
            highs.append(knots[1:])
        else:
            lows.append(grid[grid.searchsorted(low) : grid.searchsorted(high, "right")])
            highs.append(lows[-1])
    if len(ranges) == 1:
        return lows[0], highs[0]
    return np.concatenate([[], *lows]), np.concatenate([[], *highs])


@dataclass(frozen=True)
class Hinge:
    """A kink's column, about to join the regressors in `span`.

    `x` is the threshold variable, or the part of it between the kink's neighbours. The slope is on
    both `sides` of the kink if `span` holds `x`; if not, the other side is flat.
    """

    model: "KinkModel"
    span: Span
    x: Floats
    sides: int = BOTH

    def column(self, kink: float) -> Floats:
        """What the hinge at `kink` adds to the span. Its coefficient is the change of slope."""
        hinge = np.maximum(kink - self.x if self.sides == BELOW else self.x - kink, 0)
        return self.span.residuals(self.model.demeaned(hinge) * self.model.root_weights)

    def residuals(self) -> Floats:
        """Those of the regression without the hinge."""
        return self.span.residuals(self.model.unexplained)

    def scan(self, lows: Floats, highs: Floats) -> "KinkScan":
        return KinkScan(self, lows, highs)

    def best(self, lows: Floats, highs: Floats) -> Placed:
        residuals = self.residuals()
        kink, gain = self.scan(lows, highs).best(residuals)
        return Placed(kink, max(float(residuals @ residuals) - gain, 0.0))


class _Half:
    """The gaps nearer one end of the data, listed from that end inward."""

    def __init__(self, hinge: Hinge, ramp: Floats, near: Floats, far: Floats, *, up: bool) -> None:
        end = hinge.x[0] if up else hinge.x[-1]
        self.up, self.ends = up, stack(np.abs(near - end), near, far).T
        self.ramp = ramp
        partner, basis = _partner(hinge.model, ramp, up=up), hinge.span.basis.T
        self.moments, self.splits = empty(len(near), 4), empty(len(near), dtype=np.int64)
        hinge_moments(hinge.x, ramp, partner, basis, self.ends, up, self.moments, self.splits)

    def improve(self, best: Floats, residuals: Floats, by_gap: Floats = _NO_PROFILE) -> None:
        best_hinges(
            self.ramp, residuals, self.splits, self.ends, self.moments, self.up, best, by_gap
        )


def _partner(model: "KinkModel", ramp: Floats, *, up: bool) -> Floats:
    """The scan's partner under demeaning, which depends on the direction of the sums."""
    if model.groups is None:
        return ramp
    if up:
        return model.groups.within_partners(ramp)
    backward = Groups(model.groups.codes[::-1].copy(), model.root_weights[::-1] ** 2)
    return backward.within_partners(ramp[:, ::-1])[:, ::-1].copy()


class KinkScan:
    """Moments that depend on the regressors alone, so that every bootstrap draw shares them."""

    def __init__(self, hinge: Hinge, lows: Floats, highs: Floats) -> None:
        self.span, x, root_weights = hinge.span, hinge.x, hinge.model.root_weights
        # Gaps below the divide use the hinge that covers the lower rows.
        divide = {BELOW: np.inf, BOTH: x[len(x) // 2], ABOVE: -np.inf}[hinge.sides]
        middle, lower_rows = int(lows.searchsorted(divide)), x.searchsorted(divide)
        ramp = empty(2, len(x))
        np.subtract(x[:lower_rows], x[0], out=ramp[1, :lower_rows])
        np.subtract(x[-1], x[lower_rows:], out=ramp[1, lower_rows:])
        ramp[0] = root_weights
        ramp[1] *= root_weights
        ends = [(lows[:middle], highs[:middle]), (highs[middle:][::-1], lows[middle:][::-1])]
        self._halves = [
            _Half(hinge, ramp, near, far, up=up)
            for (near, far), up in zip(ends, (True, False), strict=True)
            if len(near)
        ]

    def profile(self, residuals: Floats) -> tuple[Floats, Floats]:
        """The best kink within each gap, in rising order, and its gain."""
        gains, kinks = found = empty(2, sum(len(half.splits) for half in self._halves))
        for half in self._halves:
            half.improve(np.zeros((3, 1)), residuals.reshape(-1, 1), found)
        return kinks, gains

    def best(self, residuals: Floats) -> tuple[float, float]:
        """The kink with the largest gain, and that gain. The lowest of tied kinks wins."""
        kinks, gains = self.profile(residuals)
        place = first_best(gains)
        return float(kinks[place]), float(gains[place])

    def best_of_each(self, residuals: Floats) -> Floats:
        """The best gain, kink and change of slope (3, draws) for `residuals` (rows, draws)."""
        best = np.full((3, residuals.shape[1]), -1.0)
        for half in self._halves:
            half.improve(best, residuals)
        return best
