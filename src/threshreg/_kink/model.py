"""Least squares for the kink model, on arrays: Hansen (2017), section 3."""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from threshreg._core import search as several
from threshreg._core.arrays import Floats, Ints
from threshreg._core.covariance import Errors
from threshreg._core.errors import InputError
from threshreg._core.groups import Groups
from threshreg._core.linear import (
    Span,
    reordered,
    require_noise,
    span_of,
    span_of_independent,
    stack,
)
from threshreg._core.memory import filled, gathered
from threshreg._core.ordering import threshold_order
from threshreg._core.ranges import SearchRange, Support
from threshreg._core.search import Found, Placed
from threshreg._kink.scan import ABOVE, BELOW, BOTH, Hinge, KinkScan, gaps
from threshreg._kink.segments import hinges, segment_columns, steps, with_zeros
from threshreg._kink.several import one_more


class FixedEffects(NamedTuple):
    """Each row's group, and the dummies (rows, d) of any further factors.

    Standard errors count the groups as this many `parameters`.
    """

    groups: Ints
    dummies: Floats
    parameters: int


class KinkModel:
    """The data, sorted by `threshold` (rows). `controls` (rows, c) start with the intercept.

    `outcome` and `residuals` carry the root weights; `threshold` and `controls` do not. The
    segments in `flat`, counted from zero, have no slope.

    With `effects` there is no intercept. The dummies then follow the controls, and both those and
    the outcome are kept less their group's mean.
    """

    flat: tuple[int, ...] = ()
    groups: Groups | None = None
    absorbed = _n_dummies = 0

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
        flat: tuple[int, ...] = (),
        effects: FixedEffects | None = None,
    ) -> None:
        self.order = order = threshold_order(threshold, outcome)
        self.rows, self.flat = len(order), flat
        weights = None if weights is None else weights[order]
        if effects is not None:
            self.groups, self.absorbed = Groups(effects.groups[order], weights), effects.parameters
            controls, self._n_dummies = stack(controls, effects.dummies), effects.dummies.shape[1]
        self.threshold = gathered(threshold, order)
        self.controls = self.demeaned(reordered(controls, order))
        self.root_weights = filled((self.rows,), 1) if weights is None else np.sqrt(weights)
        self.outcome = self.demeaned(gathered(outcome, order))
        if weights is not None:
            self.outcome = self.outcome * self.root_weights
        self.errors = (errors or Errors()).reordered(order)
        self.search, self.support = search, Support(self.threshold, weights, search)
        line = self.controls, self.demeaned(self.threshold)
        self.linear = span_of(line, names, self.root_weights)
        self.residuals = self.linear.residuals(self.outcome)
        require_noise(self.outcome, self.residuals)

    @property
    def n_controls(self) -> int:
        """How many of `controls` are reported."""
        return self.controls.shape[1] - self._n_dummies

    @property
    def effective_rows(self) -> int:
        return self.rows - (self.groups.count if self.groups else 0)

    @property
    def controlled(self) -> Span:
        """The span of the controls alone."""
        return Span(self.linear.basis[:, :-1], self.linear.to_coefficients[:-1, :-1])

    @property
    def controlled_residuals(self) -> Floats:
        tilt = self.linear.basis[:, -1]
        return self.residuals + tilt * (tilt @ self.outcome)

    @property
    def unexplained(self) -> Floats:
        """The outcome, less its fit on the columns that every placing of the kinks has."""
        return self.controlled_residuals if self.flat else self.residuals

    def demeaned(self, values: Floats) -> Floats:
        return values if self.groups is None else self.groups.demean(values)

    def with_outcome(self, outcome: Floats) -> "KinkModel":
        """The same regressors with another outcome, already sorted, demeaned and weighted."""
        twin = copy(self)
        twin.outcome, twin.residuals = outcome, self.linear.residuals(outcome)
        return twin

    def unrestricted(self) -> "KinkModel":
        """The same model with a slope in every segment."""
        twin = copy(self)
        twin.flat = ()
        return twin

    def line_columns(self, kinks: Floats) -> Floats:
        """A column for each segment that has a slope."""
        columns = segment_columns(self.threshold, kinks)
        return np.delete(columns, self.flat, axis=1) if self.flat else columns

    def span(self, kinks: Sequence[float] | Floats, *, movable: bool = False) -> Span:
        """The regressors with these kinks. `movable` adds steps: to first order, they may move."""
        x = self.threshold
        if not (len(kinks) or self.flat):
            return self.linear
        parts = [self.line_columns(np.asarray(kinks))] if self.flat else [x, hinges(x, kinks)]
        return self._span_with(*parts, *([steps(x, kinks)] if movable else []))

    def hinge(self, kinks: Floats, which: int, *, movable: bool = False) -> Hinge:
        """The column of kink number `which`, beside the other `kinks`."""
        x, others = self.threshold, np.delete(kinks, which)
        if not self.flat:
            return Hinge(self, self.span(others, movable=movable), x)
        sides = ABOVE if which in self.flat else BELOW if which + 1 in self.flat else BOTH
        # Without this kink, its two segments are one, and those above it move down a number.
        flat = [segment - (segment > which) for segment in self.flat]
        line = np.delete(segment_columns(x, others), flat, axis=1)
        span = self.controlled
        if len(others):
            span = self._span_with(line, *([steps(x, others)] if movable else []))
        return Hinge(self, span, np.clip(x, *_fences(kinks, which)), sides)

    def gaps_between(self, kinks: Floats, which: int) -> tuple[Floats, Floats]:
        """Where kink number `which` may go, between its neighbours."""
        low, high = _fences(kinks, which)
        ranges = self.support.kink_ranges([*kinks[:which], *kinks[which + 1 :]])
        return gaps(self.support, [ends for ends in ranges if low <= ends[0] <= ends[1] <= high])

    def scan(self, held: Sequence[float] = (), *, movable: bool = False) -> KinkScan | None:
        """The search for one kink more than `held`, or None if there is no room."""
        return self._scan(held, movable) if len(held) else self._first_scan

    def forget_scan(self) -> None:
        """Free the first scan's moments, which take a quarter of a fit's memory."""
        vars(self).pop("_first_scan", None)

    def allows(self, kinks: Floats) -> bool:
        return all(
            any(low <= kink <= high for low, high in self.support.kink_ranges(list(kinks[:place])))
            for place, kink in enumerate(kinks)
        )

    def require_rows(self, count: int) -> None:
        needed = self.controls.shape[1] + 1 + 2 * count - len(self.flat)
        if self.effective_rows <= needed:
            needed += self.rows - self.effective_rows
            raise InputError(f"{self.rows} rows are too few for {needed} parameters")

    def packed(self, most: int) -> Floats:
        """Up to `most` kinks, each as low as it can be. No other placing has room for more."""
        kinks: list[float] = []
        while len(kinks) < most:
            lows, _ = self.gaps_between(np.array([*kinks, np.inf]), len(kinks))
            if not len(lows):
                break
            kinks.append(lows[0])
        return np.array(kinks)

    def places(self, held: Sequence[float] = ()) -> Floats:
        """The ends of the gaps where one more kink may go."""
        return np.unique(np.concatenate(gaps(self.support, self.support.kink_ranges(held))))

    def path(self, most: int) -> list[Found]:
        """The best fits with 0, 1, ... `most` kinks, ending early where room runs out."""
        self.require_rows(min(most, 1))
        null = float(self.residuals @ self.residuals)
        path = several.one_at_a_time(self.place, null, min(most, 1), refined=False)
        spare = self.effective_rows - self.controls.shape[1] - 1
        while 1 < len(path) <= most and spare > 2 * len(path):
            if (found := one_more(self, path[-1].thresholds)) is None:
                break
            path.append(found)
        return path

    def place(self, held: Sequence[float]) -> Placed | None:
        """The exact best place for one kink more than `held`."""
        if (scan := self.scan(held)) is None:
            return None
        residuals = scan.span.residuals(self.residuals)
        kink, gain = scan.best(residuals)
        return Placed(kink, max(float(residuals @ residuals) - gain, 0.0))

    def evaluate(self, kinks: Floats) -> Found:
        residuals = self.span(kinks).residuals(self.unexplained)
        return Found(kinks, float(residuals @ residuals))

    def joint_step(self, found: Found) -> Found:
        """Where separate lines on the present segments cross: exact if no row changes segment."""
        if self.search.grid is not None:
            return found
        kinks, x = found.thresholds, self.threshold
        # A kink on an observation sits at a corner of the criterion, and stays.
        free = x[x.searchsorted(kinks).clip(max=self.rows - 1)] != kinks
        line = self.demeaned(stack(self.line_columns(kinks), steps(x, kinks[free])))
        try:
            span = span_of((self.controls, line), root_weights=self.root_weights)
        except InputError:
            return found
        fitted = span.coefficients(self.unexplained)[self.controls.shape[1] :]
        slopes, jumps = np.split(fitted, [len(kinks) + 1 - len(self.flat)])
        moved = kinks.copy()
        with np.errstate(all="ignore"):
            moved[free] -= jumps / np.diff(with_zeros(slopes, self.flat))[free]
        if not (np.isfinite(moved).all() and self.allows(moved := np.sort(moved))):
            return found
        trial = self.evaluate(moved)
        return trial if several.improves(trial.objective, found.objective) else found

    def _span_with(self, *parts: Floats) -> Span:
        columns = stack(self.controls, *(self.demeaned(part) for part in parts))
        return span_of_independent(columns, self.root_weights)

    @cached_property
    def _first_scan(self) -> KinkScan | None:
        return self._scan((), movable=False)

    def _scan(self, held: Sequence[float], movable: bool) -> KinkScan | None:
        lows, highs = gaps(self.support, self.support.kink_ranges(held))
        if not len(lows):
            return None
        span = self.span(held, movable=movable) if len(held) else self.linear
        return Hinge(self, span, self.threshold).scan(lows, highs)


def _fences(kinks: Floats, which: int) -> tuple[float, float]:
    """The neighbours of a kink."""
    padded = [-np.inf, *kinks, np.inf]
    return padded[which], padded[which + 2]
