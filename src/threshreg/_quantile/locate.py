"""Find a given number of kinks: BRISQ (Algorithm 1), then the exact polish."""

from functools import cache, cached_property
from itertools import product
from math import comb
from typing import Any, NamedTuple

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._kink.segments import scattered
from threshreg._quantile import branch, brisq, exact, program, sweep
from threshreg._quantile.domain import Domain, Scratch, admissible, scratch
from threshreg._quantile.model import QuantileModel
from threshreg._quantile.packed import address_of
from threshreg._quantile.simplex import solve

_NEAR_BEST = 1e-4  # Step 5 averages the restarts whose loss is within this share of the best
# For each number of kinks, the most places among which all are searched for at once.
_EXACT_PLACES = {1: np.inf, 2: 10_000, 3: 1_000, 4: 80}
_FEW_PLACINGS = 200_000  # the same limit with flat segments, whose search is slower
_WORK = 40_000_000  # rows times solves that any other search may spend
_LEAST_BUDGET, _UNLIMITED = 300, 2**62
_MANY_ROWS = 2_000  # above this a search may run out of budget, so a coarse one goes first
_COARSE_POINTS = 64
_CUT_BITS, _MOST_CUTS = 2**28, 50_000  # the memory for stored cuts
# The fewest and most scattered starts, and the rows that they may have together.
_SCATTERED_STARTS, _SCATTERED_ROWS = (4, 40), 40_000
_PERFECTED_STARTS, _CLOSE = 2, 0.002  # how many are perfected, if within this share of the best


class Kinks(NamedTuple):
    """Sorted kinks (K,) and their sum of check loss, both in standard units."""

    positions: Floats
    loss: float


def _loss(kinks: Kinks) -> float:
    return kinks.loss


@kernel(**program.ENTRY)
def _tally(rows: Ints, counts: np.ndarray) -> None:
    for b in range(len(rows)):
        for i in range(rows.shape[1]):
            counts[b, rows[b, i]] += 1


def resample_counts(rng: np.random.Generator, draws: int, n: int) -> np.ndarray:
    """How often each row falls into each of `draws` bootstrap samples: (draws, n)."""
    counts = np.zeros((draws, n), np.uint8)
    chunk = max(1, 100_000 // n)
    for first in range(0, draws, chunk):
        block = counts[first : first + chunk]
        _tally(rng.integers(n, size=block.shape), block)
    return counts


@cache
def _mover(place_one: Any) -> int:
    lp, domain = program.allocate(0, 0, 0, 0.5), Domain(0.0, 0.0, 0.0, np.empty(0))
    return address_of(place_one, lp, domain, scratch(0), np.empty(0), 0.0, 0, 0)


class Locator:
    """The searches for up to `room` kinks in one sample at one quantile. They share one basis."""

    def __init__(self, model: QuantileModel, tau: float, room: int) -> None:
        self.model, self.domain, self.n = model, model.domain, model.rows
        self.lp = model.program(tau, room)
        self.budget = max(_LEAST_BUDGET, _WORK // self.n)
        self._sweep_budget = self.budget if model.flat else _UNLIMITED
        self._tau, self._room = tau, room
        self._kept: dict[tuple[int, int, int], tuple[int, Scratch]] = {}  # the last scratch made

    @cached_property
    def spare(self) -> program.Program:
        """The program for bootstrap samples."""
        model = self.model
        return program.allocate(self.n, model.controls.shape[1], self._room, self._tau, model.flat)

    def evaluate(self, positions: Floats) -> Kinks:
        return Kinks(positions, solve(self.lp, positions, positions, np.ones(len(positions))))

    def allows(self, positions: Floats) -> bool:
        return admissible(self.lp, self.domain, positions, positions)

    def dispersed(self, n_kinks: int) -> Floats:
        """Step 1: kinks at evenly spaced quantiles of x, or packed if ties do not allow that."""
        if not n_kinks:
            return np.empty(0)
        even = self.model.quantiles(np.arange(1, n_kinks + 1) / (n_kinks + 1))
        return even if self.allows(even) else self.model.packed(n_kinks)

    def survivors(self, start: Floats) -> Floats:
        """Step 1 of Algorithm 2: iterate from `start`, dropping kinks that turn inadmissible."""
        positions, work = start.copy(), self._scratch(len(start), self.domain)
        return positions[: brisq.prune(self.lp, self.domain, work, positions)]

    def is_exact(self, n_kinks: int) -> bool:
        """Whether `explore` ends at the global minimum, wherever it starts."""
        if self.model.flat:
            return n_kinks <= 4 and comb(self.n, n_kinks) <= _FEW_PLACINGS
        return len(self.model.knots) <= _EXACT_PLACES.get(n_kinks, 0)

    def fit(self, start: Floats, counts: np.ndarray, polish: bool) -> Kinks:
        """BRISQ from `start` with the bootstrap samples `counts`, then one kink at a time."""
        if not len(start):
            return self.evaluate(start)
        on_grid = len(self.domain.grid) > 0
        if polish and len(start) == 1 and not self.model.flat:  # no restart can improve on this
            start = self._on_grid(start) if on_grid else self.model.snapped(start)
            return self.refine(start)
        if polish and self.n > _MANY_ROWS:
            start = self._sweep(start, self._coarse(start), sweep.ALL).positions
        best = self._brisq(start, counts)
        if on_grid:
            return self.refine(self._on_grid(best.positions))
        return self.refine(best.positions) if polish else best

    def fit_exactly(self, start: Floats) -> Kinks:
        """The global minimum, where `is_exact`. No restart could change it."""
        sweeps = len(start) != 2 or self.n > _MANY_ROWS  # a small search gains less than they cost
        return self.explore(self.fit(start, np.empty((0, self.n), np.uint8), sweeps))

    def explore(self, kinks: Kinks) -> Kinks:
        """Search for all the kinks at once, or else by pairs, from the best of many starts."""
        count = len(kinks.positions)
        if count < 2:
            return kinks
        if self.is_exact(count):
            return self._search_together(kinks, 0, count, self.domain, _UNLIMITED)
        starts, kinks = [], self._perfect(kinks)
        if count <= 3 and not self.model.flat:
            coarse = self._coarse(np.empty(0))
            unbeaten = Kinks(kinks.positions, np.inf)
            starts.append(self._search_together(unbeaten, 0, count, coarse, _UNLIMITED).positions)
        if count > 2:
            wanted = int(np.clip(_SCATTERED_ROWS // self.n, *_SCATTERED_STARTS))
            starts += scattered(self.model.knots, count, wanted, self.allows)
        swept = sorted((self.refine(start) for start in starts), key=_loss)
        distinct = {round(found.loss, 6): found for found in swept}
        rivals = [found for found in distinct.values() if found.loss < kinks.loss * (1 + _CLOSE)]
        rivals = [found for found in rivals if abs(found.loss - kinks.loss) > 1e-6]
        return min([kinks, *map(self._perfect, rivals[:_PERFECTED_STARTS])], key=_loss)

    def refine(self, start: Floats) -> Kinks:
        """Move one kink at a time to its best place."""
        return self._sweep(start, self.domain)

    def refit(self, positions: Floats, counts: np.ndarray, polish: bool) -> Floats:
        """The kinks (B, K) of each bootstrap sample in `counts` (B, n), found from `positions`."""
        self.evaluate(positions)
        found = np.tile(positions, (len(counts), 1))
        work = self._sweeping(len(positions), self.domain)
        budget = self._sweep_budget if polish or len(self.domain.grid) else 0
        sweep.refit_samples(self.lp, self.spare, self.domain, work, counts, found, budget)
        return found

    def _scratch(self, n_kinks: int, domain: Domain, n_cuts: int = 1, runs: int = 0) -> Scratch:
        """Work arrays, with room for the visits of so many `runs` of BRISQ."""
        places = len(domain.grid) or len(self.model.knots) + 2
        kept = self._kept.get(key := (n_kinks, places, n_cuts))
        if kept is None or kept[0] < runs:
            visits = (runs + 1) * brisq.MAX_STEPS
            work = scratch(n_kinks, n_rows=self.n, n_places=places, n_visits=visits, n_cuts=n_cuts)
            self._kept = {key: (runs, work)}
        return self._kept[key][1]

    def _sweeping(self, n_kinks: int, domain: Domain) -> Scratch:
        work = self._scratch(n_kinks, domain)
        work.state["mover"] = _mover((branch if self.model.flat else exact).place_one)
        return work

    def _perfect(self, kinks: Kinks) -> Kinks:
        """Search for each pair of neighbours, and for each kink, until none moves."""
        count = len(kinks.positions)
        while True:
            before = kinks.loss
            for first in range(count - 1):
                kinks = self._search_together(kinks, first, 2, self.domain, self.budget)
            kinks = self._sweep(kinks.positions, self.domain, sweep.ALL)
            if count == 2 or kinks.loss > before * (1 - 1e-7):
                return kinks

    def _brisq(self, start: Floats, counts: np.ndarray) -> Kinks:
        runs = len(counts) + 1
        found, losses = start[None].repeat(runs, axis=0), np.empty(runs)
        work = self._scratch(len(start), self.domain, runs=runs)
        brisq.restart(self.lp, self.spare, self.domain, work, counts, found, losses)
        best = Kinks(self.model.snapped(found[run := losses.argmin()]), losses[run])
        near = found[losses <= best.loss * (1 + _NEAR_BEST)]
        if len(near) > 1 and self.allows(average := self.model.snapped(near.sum(0) / len(near))):
            return min(best, self.evaluate(average), key=_loss)
        return best

    def _sweep(self, start: Floats, domain: Domain, leaping: int = sweep.WEAKEST) -> Kinks:
        positions, work = start.copy(), self._sweeping(len(start), domain)
        loss = sweep.sweep(self.lp, domain, work, positions, self._sweep_budget, leaping)
        return Kinks(positions, loss)

    def _on_grid(self, positions: Floats) -> Floats:
        grid = self.domain.grid
        nearest = grid[np.abs(grid - positions[:, None]).argmin(axis=1)]
        return nearest if self.allows(nearest) else self.model.packed(len(positions))

    def _coarse(self, kinks: Floats) -> Domain:
        """A few of the places, and `kinks`."""
        grid = self.model.quantiles(np.linspace(0, 1, _COARSE_POINTS))
        if len(self.domain.grid):
            grid = self.domain.grid[np.searchsorted(self.domain.grid, grid)]
        return self.domain._replace(grid=np.union1d(grid, kinks))

    def _search_together(
        self, kinks: Kinks, first: int, width: int, domain: Domain, budget: int
    ) -> Kinks:
        """The best places for `width` kinks from number `first`, if they beat `kinks.loss`."""
        if self.model.flat:
            return self._search_boxes(kinks.positions, first, first + width)
        positions, places = kinks.positions.copy(), len(domain.grid) or len(self.model.knots)
        room = min(_CUT_BITS // (2 * places), _MOST_CUTS, 100 * 20 ** (width - 1) + places)
        work = self._scratch(len(positions), domain, room)
        work.state["budget"] = budget
        loss = sweep.start_search(self.lp, work, positions)
        loss = loss if kinks.loss < np.inf else np.inf
        loss = exact.place_several(self.lp, domain, work, positions, loss, first, width)
        return Kinks(positions, loss)

    def _search_boxes(self, start: Floats, first: int, last: int) -> Kinks:
        """The same by branch and bound. The kinks from `first` to `last` keep their order."""
        positions, work = start.copy(), self._scratch(len(start), self.domain)
        loss = sweep.start_search(self.lp, work, positions)
        branch.note_losses(self.lp, work)
        fences = [self.domain.lower, *positions, self.domain.upper]
        work.root[:], work.signs[:] = positions, work.usual
        work.root[0, first:last], work.root[1, first:last] = fences[first], fences[last + 1]
        for flips in product((1.0, -1.0), repeat=last - first):
            work.signs[first:last] = work.usual[first:last] * flips
            loss = branch.search(self.lp, self.domain, work, positions, loss, self.budget)
        return Kinks(positions, loss)
