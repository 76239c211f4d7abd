"""Least squares for the kink model, on arrays: Hansen (2017), section 3."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property

import numpy as np

from threshreg._core import search as several
from threshreg._core.arrays import Floats
from threshreg._core.covariance import Errors
from threshreg._core.errors import InputError
from threshreg._core.linear import Span, require_noise, span_of, span_of_independent, stack
from threshreg._core.ordering import threshold_order
from threshreg._core.ranges import SearchRange, Support
from threshreg._core.search import Found, Placed
from threshreg._kink.scan import KinkScan, gaps
from threshreg._kink.segments import hinges, steps

# With several kinks: how many places are tried for one of a pair, and the row visits that may cost.
_PAIR_STARTS = (12, 400)
_PAIR_BUDGET = 100_000
_POLISHED_STARTS = 4
_MAX_SWEEPS = 100


class KinkModel:
    """The data, sorted by `threshold` (rows). `controls` (rows, c) start with the intercept.

    `outcome` and `residuals` carry the root weights; `threshold` and `controls` do not.
    """

    def __init__(
        self,
        outcome: Floats,
        threshold: Floats,
        controls: Floats,
        search: SearchRange,
        *,
        names: Sequence[str] = (),
        weights: Floats | None = None,
        errors: Errors | None = None,
    ) -> None:
        self.order = order = threshold_order(threshold, outcome)
        self.rows = len(order)
        self.threshold, self.controls = threshold[order], controls.T.take(order, axis=1).T
        weights = None if weights is None else weights[order]
        self.root_weights = np.ones(self.rows) if weights is None else np.sqrt(weights)
        self.outcome = outcome[order] * self.root_weights
        self.errors = (errors or Errors()).reordered(order)
        self.search, self.support = search, Support(self.threshold, weights, search)
        self.linear = span_of((self.controls, self.threshold), names, self.root_weights)
        self.residuals = self.linear.residuals(self.outcome)
        require_noise(self.outcome, self.residuals)

    def with_outcome(self, outcome: Floats) -> "KinkModel":
        """The same regressors with another outcome, already sorted and weighted."""
        twin = copy(self)
        twin.outcome, twin.residuals = outcome, self.linear.residuals(outcome)
        return twin

    def span(self, kinks: Sequence[float] | Floats, *, movable: bool = False) -> Span:
        """The regressors with these kinks. `movable` adds steps: to first order, they may move."""
        if not len(kinks):
            return self.linear
        parts = [self.controls, self.threshold, hinges(self.threshold, kinks)]
        if movable:
            parts.append(steps(self.threshold, kinks))
        return span_of_independent(stack(*parts), self.root_weights)

    def scan(self, held: Sequence[float] = (), *, movable: bool = False) -> KinkScan | None:
        """The search for one kink more than `held`, or None if there is no room."""
        return self._scan(held, movable) if len(held) else self._first_scan

    def scan_over(self, span: Span, lows: Floats, highs: Floats) -> KinkScan:
        return KinkScan(self.support, self.root_weights, span, lows, highs)

    def allows(self, kinks: Floats) -> bool:
        return all(
            any(low <= kink <= high for low, high in self.support.kink_ranges(list(kinks[:place])))
            for place, kink in enumerate(kinks)
        )

    def path(self, most: int) -> list[Found]:
        """The best fits with 0, 1, ... `most` kinks, ending early where room runs out.

        One kink is exact. More are the best of several starts, each refined to a local minimum.
        """
        if self.rows <= (needed := self.controls.shape[1] + 1 + 2 * min(most, 1)):
            raise InputError(f"{self.rows} rows are too few for {needed} parameters")
        null = float(self.residuals @ self.residuals)
        path = several.one_at_a_time(self._place, null, min(most, 1), refined=False)
        while 1 < len(path) <= most and self.rows > needed + 2 * (len(path) - 1):
            starts = sorted(self._starts(path[-1].thresholds), key=lambda found: found.objective)
            if not starts:
                break
            polished = [self.refine(start) for start in _distinct(starts)]
            path.append(self._exchange_pairs(min(polished, key=lambda found: found.objective)))
        return path

    def evaluate(self, kinks: Floats) -> Found:
        residuals = self.span(kinks).residuals(self.residuals)
        return Found(kinks, float(residuals @ residuals))

    def refine(self, found: Found) -> Found:
        """Move one kink at a time to its exact best place, and all at once where that helps."""
        for _ in range(_MAX_SWEEPS):
            moved = self._joint_step(several.sweep(self._place, found))
            if moved is found:
                break
            found = moved
        return found

    @cached_property
    def _first_scan(self) -> KinkScan | None:
        return self._scan((), movable=False)

    def _scan(self, held: Sequence[float], movable: bool) -> KinkScan | None:
        lows, highs = gaps(self.support, self.support.kink_ranges(held))
        return self.scan_over(self.span(held, movable=movable), lows, highs) if len(lows) else None

    def _place(self, held: Sequence[float]) -> Placed | None:
        if (scan := self.scan(held)) is None:
            return None
        residuals = scan.span.residuals(self.residuals)
        kink, gain = scan.best(residuals)
        return Placed(kink, max(float(residuals @ residuals) - gain, 0.0))

    def _joint_step(self, found: Found) -> Found:
        """Where separate lines on the present segments cross: exact if no row changes segment."""
        if self.search.grid is not None:
            return found
        kinks, x = found.thresholds, self.threshold
        # A kink on an observation sits at a corner of the criterion, and stays.
        free = ~np.isin(kinks, self.support.values)
        columns = stack(self.controls, x, hinges(x, kinks), steps(x, kinks[free]))
        try:
            fitted = span_of(columns, root_weights=self.root_weights).coefficients(self.residuals)
        except InputError:
            return found
        changes, jumps = np.split(fitted[self.controls.shape[1] + 1 :], [len(kinks)])
        moved = kinks.copy()
        with np.errstate(all="ignore"):
            moved[free] -= jumps / changes[free]
        if not (np.isfinite(moved).all() and self.allows(moved := np.sort(moved))):
            return found
        trial = self.evaluate(moved)
        return trial if several.improves(trial.objective, found.objective) else found

    def _starts(self, fewer: Floats) -> list[Found]:
        """Starts for one kink more than `fewer`: add one, redo a pair, or spread them evenly."""
        added = several.add_one(self._place, list(fewer))
        starts = [added] if added else []
        for dropped in range(len(fewer)):
            starts += self._add_pair(list(np.delete(fewer, dropped)))
        even = _spread(self._places([]), len(fewer) + 3)[1:-1]
        packed = self._places([])[: len(fewer) + 1]
        for kinks in (even, packed):
            if len(kinks) > len(fewer) and self.allows(kinks):
                starts.append(self.evaluate(kinks))
        return starts

    def _places(self, held: Sequence[float]) -> Floats:
        return np.unique(np.concatenate(gaps(self.support, self.support.kink_ranges(held))))

    def _add_pair(self, held: list[float]) -> list[Found]:
        """Two more kinks: one on a grid, and the other at its exact best place beside it."""
        count = int(np.clip(_PAIR_BUDGET // self.rows // (len(held) + 1), *_PAIR_STARTS))
        firsts = _spread(self._places(held), count)
        pairs = (several.add_one(self._place, [*held, first]) for first in firsts)
        return [pair for pair in pairs if pair]

    def _exchange_pairs(self, found: Found) -> Found:
        """Search again for each pair of neighbours, which one-at-a-time moves cannot shift."""
        count = len(found.thresholds)
        for first in range(count - 1 if count > 2 else 0):
            if starts := self._add_pair(list(np.delete(found.thresholds, [first, first + 1]))):
                trial = self.refine(min(starts, key=lambda start: start.objective))
                if several.improves(trial.objective, found.objective):
                    found = trial
        return found


def _spread(values: Floats, count: int) -> Floats:
    """Up to `count` of `values`, evenly spread by rank, ends included."""
    if len(values) <= count:
        return values
    return values[np.linspace(0, len(values) - 1, count).round().astype(int)]


def _distinct(starts: Sequence[Found]) -> list[Found]:
    unique = {tuple(start.thresholds): start for start in starts}
    return list(unique.values())[:_POLISHED_STARTS]
