"""Where a threshold may lie: `trim`, `bounds`, `grid` and `at`, and the candidates they leave."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import ceil
from numbers import Integral, Real
from typing import Any

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.axis import Axis
from threshreg._core.errors import InputError, warn
from threshreg._core.memory import counting
from threshreg._core.options import MAX_GRID, MAX_THRESHOLDS, check_count, refuse

_SLACK = 1 - 1e-12  # so that 0.15 * 100 rows means 15 of them
_PLAIN_NUMBERS = Axis("")
_WHAT_GRID_IS = (
    "grid lists the values to try; it is not a number of points, as in Stata's xthreg. Leave it "
    "out to search every value"
)


@dataclass(frozen=True)
class SearchRange:
    """Each regime keeps a share `trim` of the weight. With `fixed`, the grid is the thresholds."""

    trim: float = 0.0
    bounds: tuple[float, float] = (-np.inf, np.inf)
    grid: Floats | None = None
    fixed: bool = False
    axis: Axis = _PLAIN_NUMBERS


def search_range(
    axis: Axis, default_trim: float, *, trim: Any, bounds: Any, grid: Any, at: Any
) -> SearchRange:
    """Check the four options together. The default trimming applies only when none is given."""
    if trim is not None and (not isinstance(trim, Real) or not 0 <= float(trim) < 0.5):
        raise InputError(f"trim must be at least 0 and below 0.5, not {trim!r}")
    limits = (-np.inf, np.inf)
    if bounds is not None:
        ends = (
            axis.numbers(bounds, "bounds", open_ended=True) if _length(bounds) <= 2 else np.empty(0)
        )
        if len(ends) != 2 or ends[0] > ends[1]:
            raise InputError(f"bounds must be a pair (low, high), not {bounds!r:.60}")
        if trim is not None:
            warn("bounds replaces trim, so trim has no effect")
        limits, trim = (ends[0], ends[1]), 0.0
    if at is not None:
        refuse("when at= holds the thresholds fixed", grid=grid)
        check_count("the length of at", _length(at), 1, MAX_GRID)
        held = np.sort(axis.numbers(at, "at"))
        if (np.diff(held) == 0).any():
            raise InputError("at repeats a threshold")
        return SearchRange(float(trim or 0), limits, held, fixed=True, axis=axis)
    if grid is not None:
        check_count("the length of grid", _length(grid), 1, MAX_GRID)
        values = np.unique(axis.numbers(grid, "grid"))
        if isinstance(grid, Integral):
            warn(f"grid={grid} searches that one value. {_WHAT_GRID_IS}")
        return SearchRange(float(trim or 0), limits, values, axis=axis)
    return SearchRange(float(default_trim if trim is None else trim), limits, axis=axis)


def _length(values: Any) -> int:
    """Without making an array, which a long range would not fit in."""
    if isinstance(values, range):
        return max(-((values.start - values.stop) // values.step), 0)
    return len(values) if isinstance(values, list | tuple) else int(np.size(values))


def threshold_count(n_thresholds: Any, search: SearchRange) -> int | None:
    """How many thresholds to fit, or None to let the data choose."""
    automatic = isinstance(n_thresholds, str)
    if automatic and n_thresholds != "auto":
        raise InputError(f'n_thresholds must be a whole number or "auto", not {n_thresholds!r:.60}')
    count = None if automatic else check_count("n_thresholds", n_thresholds, 0, MAX_THRESHOLDS)
    if not search.fixed:
        return count
    assert search.grid is not None
    if count not in (1, len(search.grid)):
        raise InputError(f"n_thresholds={n_thresholds!r}, but at= holds {len(search.grid)}")
    return len(search.grid)


class Support:
    """The sorted threshold variable, and the room that a search range leaves on it."""

    def __init__(self, ordered: Floats, weights: Floats | None, search: SearchRange) -> None:
        self.ordered, self.search = ordered, search
        rises = ordered[1:] != ordered[:-1]
        self._mass = counting(0, len(ordered) + 1)  # the weight of the rows before each row
        self.values, self.counts = ordered, self._mass[1:]
        if not rises.all():
            last_of_ties = np.append(rises, True)
            self.values, self.counts = ordered[last_of_ties], self.counts[last_of_ties]
        if len(self.values) < 2:
            raise InputError("the threshold variable is constant")
        if weights is None:  # a whole number, or each search of `_mass` would convert it to floats
            self._least = ceil(search.trim * len(ordered) * _SLACK)
        else:
            self._mass = np.append(0.0, weights.cumsum())
            self._least = search.trim * self._mass[-1] * _SLACK

    def splits(self, thresholds: Any) -> Ints:
        """How many rows lie at or below each threshold."""
        return self.ordered.searchsorted(thresholds, "right")

    def least_rows(self) -> int:
        """The fewest rows that trimming leaves a regime, when the rows have no weights."""
        return int(np.ceil(self._least))

    def latest_start(self, ends: Ints, min_rows: int) -> Ints:
        """The last row at which a regime that ends at each of `ends` may start."""
        by_weight = np.searchsorted(self._mass, self._mass[ends] - self._least, "right") - 1
        return np.minimum(by_weight, ends - min_rows)

    def regime_sizes(self, thresholds: Floats) -> Ints:
        return np.array(
            [b - a for a, b in pairwise([0, *self.splits(thresholds), len(self.ordered)])]
        )

    def jump_candidates(self, held: Sequence[float], min_rows: int) -> tuple[Floats, Ints]:
        """Where one more jump may go, and the splits there. Tied values are never split."""
        grid, (low, high) = self.search.grid, self.search.bounds
        values, splits = (self.values, self.counts) if grid is None else (grid, self.splits(grid))
        edges = [0, *(self.splits(sorted(held)).tolist() if len(held) else ()), len(self.ordered)]
        mass, lowest, highest = (
            self._mass,
            values.searchsorted(low),
            values.searchsorted(high, "right"),
        )
        parts = []
        for start, stop in pairwise(edges):
            first = max(start + min_rows, mass.searchsorted(mass[start] + self._least))
            last = min(stop - min_rows, mass.searchsorted(mass[stop] - self._least, "right") - 1)
            ends = splits.searchsorted(first), splits.searchsorted(last, "right")
            parts.append(slice(max(ends[0], lowest), min(ends[1], highest)))
        if len(parts) == 1:
            return values[parts[0]], splits[parts[0]]
        allowed = np.concatenate([np.arange(part.start, part.stop) for part in parts])
        return values[allowed], splits[allowed]

    def check_fixed(self, thresholds: Floats, min_rows: int) -> None:
        """Refuse jumps, given by at=, that leave a regime too few rows."""
        for place, value in enumerate(thresholds):
            if value not in self.jump_candidates(list(thresholds[:place]), min_rows)[0]:
                raise self.no_room(place)

    def midpoints(self, thresholds: Floats) -> Floats:
        """Halfway between the observations on either side of each threshold."""
        splits = self.splits(thresholds)
        return (self.ordered[splits - 1] + self.ordered[splits]) / 2

    def kink_ranges(self, held: Sequence[float]) -> list[tuple[float, float]]:
        """The closed ranges where one more kink may go.

        Each segment, with its ends, keeps its share of the weight and two distinct values, so that
        its slope is identified.
        """
        values, ordered, mass = self.values, self.ordered, self._mass
        anchors = [values[0], *sorted(held), values[-1]]
        ranges = []
        for start, stop in pairwise(anchors):
            first, last = values.searchsorted(start), values.searchsorted(stop, "right") - 1
            begin, end = ordered.searchsorted(start), ordered.searchsorted(stop, "right")
            if last - first < 2 or mass[end] - mass[begin] < self._least:
                continue
            enough_below = mass.searchsorted(mass[begin] + self._least) - 1
            enough_above = mass.searchsorted(mass[end] - self._least, "right") - 1
            low = max(values[first + 1], ordered[max(enough_below, begin)], self.search.bounds[0])
            high = min(values[last - 1], ordered[min(enough_above, end - 1)], self.search.bounds[1])
            if low <= high:
                ranges.append((float(low), float(high)))
        return ranges

    def no_room(self, found: int) -> InputError:
        """The error for a search that has placed `found` thresholds and cannot place another."""
        subject = f"threshold number {found + 1}" if found else "a threshold"
        if self.search.fixed:
            subject, remedy = "the thresholds in at=", "Move them inside the data, and apart"
        elif self.search.grid is not None and len(self.search.grid) == 1:
            remedy = f"Note that {_WHAT_GRID_IS}"
        else:
            remedy = "Ask for fewer thresholds, lower trim, or widen bounds or grid"
        low, high = map(self.search.axis.text, self.values[[0, -1]])
        return InputError(
            f"there is no room for {subject}: the threshold variable has {len(self.values):,} "
            f"distinct values in {len(self.ordered):,} rows, from {low} to {high}, "
            f"and each regime needs enough of them. {remedy}."
        )
