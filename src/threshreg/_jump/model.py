"""Least squares for the jump model, on arrays: Donayre, Eo and Morley (2014), section 2."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from threshreg._core import search as several
from threshreg._core.arrays import Floats, Ints, threshold_order
from threshreg._core.covariance import Errors
from threshreg._core.linear import Span, centre, require_noise, span_of, span_of_independent, stack
from threshreg._core.ranges import SearchRange, Support
from threshreg._core.scan import first_best, split_gains
from threshreg._core.search import Found, Placed


@dataclass(frozen=True)
class JumpScan:
    """The candidates for one more jump, beside the regressors in `span`."""

    thresholds: Floats
    splits: Ints
    span: Span
    switching: Floats
    partner: Floats

    def gains(self, residuals: Floats) -> Floats:
        """The fall in the sum of squares (candidates, draws), for `residuals` (rows, draws)."""
        return split_gains(self.switching, self.partner, self.span.basis.T, residuals, self.splits)

    def objectives(self, outcome: Floats) -> tuple[float, Floats]:
        """The sum of squares without the jump, and with it at each candidate (equation 5)."""
        residuals = self.span.residuals(outcome)
        null = float(residuals @ residuals)
        return null, np.maximum(null - self.gains(residuals.reshape(-1, 1))[:, 0], 0)


class JumpModel:
    """The data, sorted by `threshold` (rows), with `switching` (rows, k) and `fixed` (rows, f).

    `outcome` and `residuals` carry the root weights. `switching` is centred if it holds a
    constant, and `to_switching` takes its coefficients back to the columns as given.
    """

    def __init__(
        self,
        outcome: Floats,
        threshold: Floats,
        switching: Floats,
        fixed: Floats,
        search: SearchRange,
        *,
        names: Sequence[str] = (),
        weights: Floats | None = None,
        errors: Errors | None = None,
    ) -> None:
        self.order = order = threshold_order(threshold, outcome)
        self.rows, self.names = len(order), names
        self.threshold, self.fixed = threshold[order], fixed[order]
        self.switching, self.to_switching = centre(switching[order])
        self.weights = None if weights is None else weights[order]
        self.root_weights = np.ones(self.rows) if self.weights is None else np.sqrt(self.weights)
        self.outcome = outcome[order] * self.root_weights
        self.errors = (errors or Errors()).reordered(order)
        self.search, self.support = search, Support(self.threshold, self.weights, search)
        self.linear = span_of(self.columns(()), names, self.root_weights)
        self.residuals = self.linear.residuals(self.outcome)
        require_noise(self.outcome, self.residuals)

    def columns(self, thresholds: Sequence[float] | Floats) -> Floats:
        """Equation 3: all regressors, then the switching ones at or below each threshold."""
        below = [self.switching * (self.threshold <= value)[:, None] for value in thresholds]
        return stack(self.switching, self.fixed, *below)

    def candidates(self, held: Sequence[float]) -> tuple[Floats, Ints]:
        return self.support.jump_candidates(held, self.switching.shape[1])

    def scan(self, held: Sequence[float] = ()) -> JumpScan | None:
        """The search for one jump more than `held`, or None if there is no room."""
        thresholds, splits = self.candidates(held)
        coefficients = (len(held) + 2) * self.switching.shape[1] + self.fixed.shape[1]
        if not len(splits) or self.rows <= coefficients:
            return None
        span = span_of_independent(self.columns(held), self.root_weights) if held else self.linear
        return JumpScan(thresholds, splits, span, self._orthonormal, self._orthonormal)

    def place(self, held: Sequence[float]) -> Placed | None:
        if (scan := self.scan(held)) is None:
            return None
        null, objectives = scan.objectives(self.residuals)
        best = first_best(null - objectives)
        return Placed(float(scan.thresholds[best]), float(objectives[best]))

    def path(self, most: int, *, refined: bool = True) -> list[Found]:
        """The fits with 0, 1, ... `most` jumps, ending early where room runs out."""
        null = float(self.residuals @ self.residuals)
        return several.one_at_a_time(self.place, null, most, refined=refined)

    def check_fixed(self, thresholds: Floats) -> None:
        for place, value in enumerate(thresholds):
            if value not in self.candidates(list(thresholds[:place]))[0]:
                raise self.support.no_room(place)

    def midpoints(self, thresholds: Floats) -> Floats:
        """Halfway between the observations on either side of each threshold."""
        splits = self.support.splits(thresholds)
        return (self.threshold[splits - 1] + self.threshold[splits]) / 2

    @cached_property
    def _orthonormal(self) -> Floats:
        """The switching columns (k, rows) in the coordinates that keep the scan accurate."""
        return np.ascontiguousarray(span_of(self.switching, root_weights=self.root_weights).basis.T)
