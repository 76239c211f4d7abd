"""Least squares for the jump model, on arrays: Donayre, Eo and Morley (2014), section 2."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
import pandas as pd

from threshreg._core import search as several
from threshreg._core.absorbed import Absorbed
from threshreg._core.arrays import Floats, Ints
from threshreg._core.covariance import Errors
from threshreg._core.groups import Groups
from threshreg._core.linear import (
    Span,
    centre,
    reordered,
    require_noise,
    span_of,
    span_of_independent,
    stack,
)
from threshreg._core.memory import empty, gathered
from threshreg._core.ordering import threshold_order
from threshreg._core.ranges import SearchRange, Support
from threshreg._core.rivals import Regression
from threshreg._core.scan import first_best, split_gains
from threshreg._core.search import Found, Placed
from threshreg._jump.pairs import best_pair
from threshreg._jump.partition import Partitioner
from threshreg._jump.several import best_path

# In BIC a jump's place counts as two parameters, because it is estimated at the rate n.
PARAMETERS_PER_PLACE = 2
# The most candidates for which every pair is tried: by least squares, and by any other objective.
EXACT_PAIRS, SLOW_EXACT_PAIRS = 2_000, 200


class Objectives(NamedTuple):
    """The objective without one more jump, and its `values` with one at each of `thresholds`."""

    thresholds: Floats
    null: float
    values: Floats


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
        null, values = float(residuals @ residuals), self.gains(residuals.reshape(-1, 1))[:, 0]
        return null, np.maximum(np.subtract(null, values, out=values), 0, out=values)


class JumpModel:
    """The data, sorted by `threshold` (rows), with `switching` (rows, k) and `fixed` (rows, f).

    `outcome` and `residuals` carry the root weights. `switching` is centred if it holds a
    constant, and `to_switching` takes its coefficients back to the columns as given.

    With `groups` (rows), each group has an intercept of its own, which demeaning absorbs: Hansen's
    (1999) fixed-effects model. A constant in `switching` then enters only through its jumps.
    `effects` holds several sets of them. All but one become `dummies`, the last fixed columns.
    """

    is_least_squares = True
    dummies = 0
    _counted: int | None = None

    # By number of jumps, why the last search may have missed the global minimum.
    doubts: Mapping[int, str] = MappingProxyType({})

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
        groups: Ints | None = None,
        effects: Absorbed | None = None,
    ) -> None:
        if effects is not None:
            groups, self.dummies = effects.groups, len(effects.dummy_names)
            fixed, names = stack(fixed, effects.dummies), [*names, *effects.dummy_names]
            self._counted = effects.parameters(errors or Errors())
        self.order = order = threshold_order(threshold, outcome)
        self.rows, self.names = len(order), names
        self.threshold, self.fixed = gathered(threshold, order), reordered(fixed, order)
        self.switching, self.to_switching = centre(reordered(switching, order), overwrite=True)
        self.weights = None if weights is None else weights[order]
        self.groups = None if groups is None else Groups(groups[order], self.weights)
        self.absorbed = 0 if self.groups is None else self.groups.count
        # The switching columns that have a coefficient when there is no jump.
        self.estimable = np.ones(self.switching.shape[1], bool)
        if groups is not None:
            self.estimable = (self.switching != self.switching[0]).any(axis=0)
        self.outcome = self._demeaned(gathered(outcome, order))
        if weights is not None:
            self.outcome = self.outcome * self.root_weights
        self.errors = (errors or Errors()).reordered(order)
        self.search, self.support = search, Support(self.threshold, self.weights, search)
        named = list(compress(names, [*self.estimable, *[True] * fixed.shape[1]]))
        self.linear = span_of(self.columns(()), named, self._roots, overwrite=True)
        self.residuals = self.linear.residuals(self.outcome)
        require_noise(self.outcome, self.residuals)

    @cached_property
    def root_weights(self) -> Floats:
        return np.ones(self.rows) if self.weights is None else np.sqrt(self.weights)

    @property
    def effective_rows(self) -> int:
        """The n of a likelihood ratio or F statistic: n (T - 1) in a static panel."""
        return self.rows - self.absorbed

    @cached_property
    def clusters_hold_groups(self) -> bool:
        """Whether each group lies within one cluster of the errors."""
        groups, ways = self.groups, self.errors.clusterings
        return bool(groups and ways and all(groups.holds_constant(way) for way in ways))

    @property
    def counted_effects(self) -> int:
        """The absorbed effects that a covariance pays for. One within a cluster is free."""
        if self._counted is not None:
            return self._counted
        return 0 if self.clusters_hold_groups else self.absorbed

    def columns(self, thresholds: Sequence[float] | Floats) -> Floats:
        """Equation 3: all regressors, then the switching ones at or below each threshold."""
        switching, width = self.switching, self.switching.shape[1]
        first = int(np.count_nonzero(self.estimable))
        known = first + self.fixed.shape[1]
        columns = empty(self.rows, known + len(thresholds) * width, order="F")
        columns[:, :first] = switching if first == width else switching[:, self.estimable]
        columns[:, first:known] = self.fixed
        for value in thresholds:
            split = self.threshold.searchsorted(value, "right")
            columns[:split, known : known + width] = switching[:split]
            columns[split:, known : known + width] = 0.0
            known += width
        return self._demeaned(columns)

    def span_at(self, thresholds: Floats) -> Span:
        """Raises CollinearError."""
        return span_of(self.columns(thresholds), (), self._roots, overwrite=True)

    def candidates(self, held: Sequence[float]) -> tuple[Floats, Ints]:
        return self.support.jump_candidates(held, self.switching.shape[1])

    def scan(self, held: Sequence[float] = ()) -> JumpScan | None:
        """The search for one jump more than `held`, or None if there is no room."""
        thresholds, splits = self.candidates(held)
        coefficients = (len(held) + 2) * self.switching.shape[1] + self.fixed.shape[1]
        if not len(splits) or self.rows - self.absorbed <= coefficients:
            return None
        span = span_of_independent(self.columns(held), self.root_weights) if held else self.linear
        return JumpScan(thresholds, splits, span, self._orthonormal, self._partner)

    def objectives(self, held: Sequence[float]) -> Objectives | None:
        if (scan := self.scan(held)) is None:
            return None
        return Objectives(scan.thresholds, *scan.objectives(self.residuals))

    def null_objective(self) -> float:
        return float(self.residuals @ self.residuals)

    def place(self, held: Sequence[float]) -> Placed | None:
        if (found := self.objectives(held)) is None:
            return None
        best = first_best(np.subtract(found.null, found.values, out=empty(len(found.values))))
        return Placed(float(found.thresholds[best]), float(found.values[best]))

    def place_pair(self, held: Sequence[float], lower: Floats) -> Found | None:
        """The best two jumps more than `held`, of which the lower is among `lower`."""
        if (scan := self.scan(held)) is None:
            return None
        if self.is_least_squares:  # which has a compiled search
            lower = self._best_lower(scan, lower)
        pairs = (several.add_one(self.place, [*held, first]) for first in lower)
        return min(filter(None, pairs), key=lambda found: found.objective, default=None)

    @property
    def all_switch(self) -> bool:
        return self.groups is None and not self.fixed.shape[1]

    @property
    def exact_pairs(self) -> int:
        return EXACT_PAIRS if self.is_least_squares else SLOW_EXACT_PAIRS

    def partitioner(self) -> Partitioner:
        return Partitioner(np.vstack([self._orthonormal, self.residuals]), self._latest_start)

    def path(self, most: int, *, refined: bool = True) -> list[Found]:
        """The best fits with 0, 1, ... `most` jumps, ending early where room runs out.

        Unless `refined`, each fit only adds a jump to the one before.
        """
        found = several.one_at_a_time(self.place, self.null_objective(), most, refined=refined)
        if not refined or most < 2 or len(found) < 2:
            return found
        path = best_path(self, found, most)
        self.doubts = {**self.doubts, **path.doubts}
        return path.fits

    def held_under_null(self, count: int, *, refined: bool = True) -> list[float]:
        """The best `count` - 1 jumps that leave room for one more."""
        held = list(self.path(count - 1, refined=refined)[-1].thresholds)
        if not held or self.scan(held) is not None:
            return held
        full = self.path(count, refined=refined)[-1].thresholds
        fewer = [np.delete(full, which).tolist() for which in range(len(full))]
        return min(fewer, key=lambda kept: getattr(self.objectives(kept), "null", np.inf))

    def choose(self, path: Sequence[Found], count: int | None) -> tuple[Found, pd.DataFrame | None]:
        """The fit with `count` jumps; for None, the one with the lowest BIC, and the table."""
        cost = self.switching.shape[1] + PARAMETERS_PER_PLACE
        known = self.linear.basis.shape[1]
        criterion = several.schwarz(self.effective_rows, path[0].objective, cost, known)
        return several.choose(path, count, self.support, criterion)

    def regression_at(self, thresholds: Floats) -> Regression:
        roots, linear = self.root_weights, stack(self.switching, self.fixed)
        arrays = self.outcome / roots, self.threshold, linear, self.switching
        return Regression("jump", *arrays, thresholds, roots, self.errors, self.groups)

    @property
    def _roots(self) -> Floats | None:
        return None if self.weights is None else self.root_weights

    def _latest_start(self, ends: Ints) -> Ints:
        return self.support.latest_start(ends, self.switching.shape[1])

    def _best_lower(self, scan: JumpScan, lower: Floats) -> Floats:
        """The one of `lower` that starts the best pair, or none if none leaves room."""
        firsts, roots = self.support.splits(lower), self.root_weights
        following = np.searchsorted(self._latest_start(scan.splits), firsts)
        codes, shares = np.empty(0, np.int64), np.empty(0)
        if self.groups is not None:
            codes = self.groups.codes
            shares = roots / np.sqrt(self.groups.sums(roots**2))[codes]
        arrays = (
            scan.switching,
            scan.partner,
            scan.span.basis.T,
            scan.span.residuals(self.residuals),
        )
        best = best_pair(*arrays, codes, shares, firsts, scan.splits, following)
        return lower[best : best + 1] if best >= 0 else lower[:0]

    def _demeaned(self, values: Floats) -> Floats:
        return values if self.groups is None else self.groups.demean(values)

    @cached_property
    def _partner(self) -> Floats:
        groups = self.groups
        return self._orthonormal if groups is None else groups.within_partners(self._orthonormal)

    @cached_property
    def _orthonormal(self) -> Floats:
        """The switching columns (k, rows) in the coordinates that keep the scan accurate."""
        if self.all_switch:
            return self.linear.basis.T
        return np.ascontiguousarray(span_of(self.switching, root_weights=self.root_weights).basis.T)
