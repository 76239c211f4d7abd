"""The cells in which a kink can lie, sets of them as bits, and the cut of a dual solution.

A *cell* is a gap between neighbouring values of x, or a point of a grid, together with the sign s
of the change in slope. With each kink in a given cell, the best fit is one linear program.

Its dual solution d is orthogonal to the straight line and the controls, and d'y is its loss. Let
g(t) = sum of d (x - t)+. By weak duality, any broken line has at least the loss d'y less the sum of
change in slope times g at its kinks. So no fit does better if s g <= 0 in the cells of all its
kinks. Those cells are the solution's *cut*, and they are about half of all.
"""

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros, trailing_zeros

from threshreg._core.arrays import Ints
from threshreg._core.jit import kernel
from threshreg._quantile.domain import Domain, Scratch
from threshreg._quantile.lanes import LONG, negatives, read
from threshreg._quantile.program import INLINE, INNER, Program, count_below, n_coefficients


@kernel(**INNER)
def lay_places(lp: Program, domain: Domain, work: Scratch, low: float, high: float) -> None:
    """The ends of the cells from `low` to `high`."""
    n, count, grid = lp.state[0].n_rows, 0, domain.grid
    if len(grid):
        for place in grid:
            work.places[count], work.splits[count] = place, count_below(lp.x, n, place)
            count += low <= place <= high
    else:
        row, place = count_below(lp.x, n, low), low
        while place < high:
            work.places[count], work.splits[count] = place, row
            count += 1
            while row < n and lp.x[row] <= place:
                row += 1
            place = lp.x[row] if row < n else high
        work.places[count], work.splits[count] = high, row
        count += 1
    work.state[0].n_places, work.state[0].gapped = count, len(grid) == 0 and count > 1


@kernel(**INLINE)
def half(work: Scratch) -> int:
    """The number of the first cell that bends up."""
    return 32 * work.sets.shape[1]


@kernel(**INLINE)
def holds(cells: Ints, cell: int) -> int:
    return cells[np.uint64(cell >> 6)] >> (cell & 63) & 1


@kernel(**INLINE)
def drop(cells: Ints, cell: int) -> None:
    cells[np.uint64(cell >> 6)] &= ~(1 << (cell & 63))


@kernel(**INNER)
def drop_range(cells: Ints, first: int, last: int) -> None:
    """Drop the cells of both signs from place `first` up to, but without, `last`."""
    words = len(cells) >> 1
    for w in range(max(first, 0) >> 6, min((last + 63) >> 6, words)):
        kept = (1 << (first & 63)) - 1 if first > 64 * w else 0
        kept |= -1 << (last & 63) if last < 64 * w + 64 else 0
        cells[w] &= kept
        cells[words + w] &= kept


@kernel(**INNER)
def first_above(lp: Program, domain: Domain, work: Scratch, kink: float) -> int:
    """No cell below this one leaves enough weight between itself and `kink`."""
    n, state = lp.state[0].n_rows, work.state[0]
    needed = lp.cumulative[count_below(lp.x, n, kink)] + domain.spacing
    row = min(max(count_below(lp.cumulative, n + 1, needed) - 1, 0), n - 1)
    return count_below(work.places, state.n_places, max(lp.x[row], kink)) - state.gapped


@kernel(**INNER)
def last_below(lp: Program, domain: Domain, work: Scratch, kink: float) -> int:
    """Nor does any cell from this one up to `kink`."""
    n = lp.state[0].n_rows
    spare = lp.cumulative[count_below(lp.x, n, np.nextafter(kink, np.inf))] - domain.spacing
    row = min(count_below(lp.cumulative, n + 1, spare), n - 1)
    limit = np.nextafter(min(lp.x[row], kink), np.inf)
    return count_below(work.places, work.state[0].n_places, limit)


@kernel(**INNER | {"fastmath": False})  # a running sum waits longer for a fused multiply-add
def write_cut(lp: Program, work: Scratch, cut: Ints, margin: float) -> None:
    """The cells in which s g is nowhere positive, for the last solve.

    `margin` allows for rounding error. If it is negative, s g must be negative at the lower end.
    """
    size, n_places, gapped = n_coefficients(lp), work.state[0].n_places, work.state[0].gapped
    for j in range(size):
        if lp.basis[j] >= 0:
            lp.pull[lp.basis[j]] = -lp.duals[j]
    # As d is orthogonal to the line, g(t) is also the sum of d (t - x) over the rows below t.
    level = moment = 0.0
    row = np.uint64(0)
    for p in range(np.uint64(n_places)):
        while row < np.uint64(work.splits[p]):
            level += lp.pull[row]
            moment += lp.pull[row] * lp.x[row]
            row += np.uint64(1)
        work.scores[p] = work.places[p] * level - moment
    for j in range(size):
        if lp.basis[j] >= 0:
            lp.pull[lp.basis[j]] = 0.0
    for w in range((n_places + 63) >> 6):
        here, there = read(work.scores, 64 * w, LONG), read(work.scores, 64 * w + gapped, LONG)
        cut[w] = negatives(-margin - here) & negatives(-abs(margin) - there)
        cut[(len(cut) >> 1) + w] = negatives(here - margin) & negatives(there - abs(margin))


@kernel(**INNER)
def pick(cells: Ints, centre: int, stride: int) -> int:
    """The next of `cells` to try, or -1 if there is none.

    A cut takes out the cells uphill from its own. So go part of the way into the run of cells
    that is nearest to `centre`: further, the further that run is.
    """
    words, start = len(cells), centre >> 6
    w, way, word = start, 1, cells[start] & -1 << (centre & 63)
    while word == 0 and w + 1 < words:
        w += 1
        word = cells[w]
    cell = 64 * w + trailing_zeros(word)  # type: ignore[call-arg]
    if word == 0:
        w, way = start, -1
        while w >= 0 and cells[w] == 0:
            w -= 1
        if w < 0:
            return -1
        cell = 64 * w + 63 - leading_zeros(cells[w])
    room = 64 * words - cell if way > 0 else cell + 1
    run, most = 1, min(2 * stride + (abs(cell - centre) >> 1), room)
    while run < most and holds(cells, cell + way * run):
        run += 1
    return cell + way * (run >> 1)
