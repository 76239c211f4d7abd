"""The exact best place for one kink, or for several at once, beside others that are held.

Every placing of the moving kinks in cells is either solved, or lies within the cut of one that
was: see `cells`. Of the tied fits that are met, the one with the lower kinks wins.
"""

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.jit import kernel
from threshreg._quantile.cells import (
    drop,
    drop_range,
    first_above,
    half,
    holds,
    last_below,
    lay_places,
    pick,
    write_cut,
)
from threshreg._quantile.domain import (
    TIE,
    Domain,
    Scratch,
    admissible,
    copy_into,
    fit,
    precedes,
    read_kinks,
)
from threshreg._quantile.program import (
    ENTRY,
    INLINE,
    INNER,
    LONG_LOOPS,
    Program,
    count_below,
    recall,
    remember,
)

_ZERO = 1e-12  # a score this small, per unit of weight, is rounding error
_MOST_TIES = 500  # so many tie only where a kink does nothing. The lowest is then not sought
# The rows of `work.sets`: the cells beside the held kinks, those still to be tried for the last
# moving kink and for the one before, and those of the latter that the same cuts would serve.
_OPEN, _LASTS, _FIRSTS, _ALIKE = 0, 1, 2, 3
# The rows of `work.solved`: the best fit, the first with the last kink's present neighbours.
_BEST, _FIRST, _PRESENT = 0, 1, 2


@kernel(**INLINE)
def _set_box(work: Scratch, width: int, face: int) -> None:
    """Sort the moving and held kinks into `work.root`.

    The digits of `face`, in base 3, give each moving kink its cell, or the lower or upper end.
    """
    n_kinks, root = len(work.signs), work.root
    for k in range(n_kinks):
        low = high = work.trial[k]
        sign = 1.0
        if k < width:
            cell, end, face = work.cells[0, k], face % 3, face // 3
            place, sign = (cell, -1.0) if cell < half(work) else (cell - half(work), 1.0)
            low = work.places[place + (end == 2) * work.state[0].gapped]
            high = work.places[place + (end != 1) * work.state[0].gapped]
        slot = k
        while slot > 0 and root[0, slot - 1] + root[1, slot - 1] > low + high:
            root[0, slot], root[1, slot] = root[0, slot - 1], root[1, slot - 1]
            work.signs[slot] = work.signs[slot - 1]
            slot -= 1
        root[0, slot], root[1, slot], work.signs[slot] = low, high, sign


@kernel(**INNER)
def _remember(lp: Program, work: Scratch, slot: int) -> None:
    remember(lp, slot)
    for k in range(work.solved.shape[1]):
        work.solved[slot, k] = work.solved[_PRESENT, k]


@kernel(**INLINE)
def _start_nearby(lp: Program, work: Scratch) -> None:
    """Go on from the solution whose kinks are nearest to `work.root`."""
    nearest, least = _PRESENT, np.inf
    for slot in range(_PRESENT, -1, -1):
        distance = 0.0
        for k in range(work.solved.shape[1]):
            distance += abs(work.solved[slot, k] - work.root[0, k])
        if distance < least:
            nearest, least = slot, distance
    if nearest != _PRESENT:
        recall(lp, nearest)
    for k in range(work.solved.shape[1]):
        work.solved[_PRESENT, k] = work.root[0, k]


@kernel(**INNER)
def _try_cells(lp: Program, domain: Domain, work: Scratch, best: Floats, width: int) -> bool:
    """Solve with the kinks in `work.cells`, and keep a gain. Say whether a cut was written."""
    state, total = work.state[0], lp.cumulative[lp.state[0].n_rows]
    lows, highs, found, tie = work.root[0], work.root[1], work.proposal, TIE * total
    faces, face = 1, np.int64(0)
    while face < faces:
        _set_box(work, width, face)
        face += 1
        if not admissible(lp, domain, lows, highs):
            continue
        _start_nearby(lp, work)
        bound = fit(lp, work, lows, highs, work.signs)
        state.budget -= 1
        tying = bound < state.loss + tie and state.n_ties < _MOST_TIES
        if tying or bound < state.loss - tie:
            state.n_ties += bound > state.loss - tie
            read_kinks(lp, lows, highs, found)
            if not admissible(lp, domain, found, found):  # but the ends of the cells may be
                faces = 3 if width == 1 else 9 if width == 2 else 27 if width == 3 else 81
            elif bound < state.loss - tie or precedes(found, best):
                copy_into(best, found)
                state.loss = bound
                _remember(lp, work, np.int64(_BEST))
        if faces == 1 and bound < np.inf:
            # Where the score is zero another fit may tie, so a tying solve leaves that open.
            write_cut(lp, work, work.cuts[state.n_cuts], _ZERO * (-total if tying else total))
            return True
    return False


@kernel(**INLINE)
def _stride(lp: Program, work: Scratch) -> int:
    """About one standard error of a sharp kink, in cells."""
    return 1 + int(0.15 * np.sqrt(lp.state[0].n_rows)) if work.state[0].gapped else 2


@kernel(**INNER)
def _hold(lp: Program, domain: Domain, work: Scratch, best: Floats, first: int, width: int) -> None:
    """Hold all but `width` kinks from number `first`, and open the cells that they leave."""
    state, cells = work.state[0], work.sets[_OPEN]
    for w in range(len(cells)):
        cells[w] = -1
    drop_range(cells, state.n_places - state.gapped, half(work))
    for k in range(len(best)):
        work.solved[_PRESENT, k], work.solved[_FIRST, k] = best[k], np.inf
        kink = work.trial[k] = best[(first + k) % len(best)]
        if k < width:
            place = min(count_below(work.places, state.n_places, kink), state.n_places - 1)
            work.cells[1, k] = place + half(work) * (work.usual[first + k] > 0.0)
        else:
            below = last_below(lp, domain, work, kink)
            drop_range(cells, below, first_above(lp, domain, work, kink))
    _remember(lp, work, np.int64(_BEST))


@kernel(**ENTRY)
def place_one(
    lp: Program, domain: Domain, work: Scratch, kinks: Floats, loss: float, k: int, leap: int
) -> float:
    """Move kink `k` to its best place. If it may `leap`, it can pass others and bend either way.

    The last solve was at `kinks`, and gave `loss`.
    """
    state, cells, cut = work.state[0], work.sets[_OPEN], work.cuts[0]
    low = kinks[k - 1] if k > 0 and not leap else domain.lower
    high = kinks[k + 1] if k + 1 < len(kinks) and not leap else domain.upper
    lay_places(lp, domain, work, low, high)
    _hold(lp, domain, work, kinks, k, np.int64(1))
    words, stride = len(cells) >> 1, _stride(lp, work)
    for w in range(0 if leap else words):
        cells[w + words * (work.usual[k] < 0.0)] = 0
    state.loss, state.n_cuts, state.n_ties, has_cut = loss, 0, 0, loss < np.inf
    write_cut(lp, work, cut, -_ZERO * lp.cumulative[lp.state[0].n_rows])
    while state.budget > 0:
        for w in range(len(cells) if has_cut else 0):
            cells[w] &= ~cut[w]
        cell = pick(cells, work.cells[1, 0], stride)
        if cell < 0:
            break
        drop(cells, cell)
        work.cells[0, 0] = cell
        has_cut = _try_cells(lp, domain, work, kinks, np.int64(1))
    recall(lp, np.int64(_BEST))
    return state.loss


@kernel(**INNER)
def _open_above(lp: Program, domain: Domain, work: Scratch, k: int, row: int) -> None:
    """Put in a row of `work.sets` the cells that moving kink `k` - 1 leaves to number `k`."""
    for w in range(work.sets.shape[1]):
        work.sets[row, w] = work.sets[_OPEN, w]
    if k > 0:
        place = work.cells[0, k - 1] % half(work)
        first = max(first_above(lp, domain, work, work.places[place]), place)
        drop_range(work.sets[row], np.int64(0), first)


@kernel(**LONG_LOOPS)
def _apply(work: Scratch, cut: int) -> tuple[bool, bool]:
    """Rule out the last kink's cells in a cut. Say whether it had any, and whether any are left."""
    taken = left = 0
    for w in range(np.uint64(work.sets.shape[1])):
        taken |= work.sets[_LASTS, w] & work.cuts[np.uint64(cut), w]
    if not taken:
        return False, True
    for w in range(np.uint64(work.sets.shape[1])):
        work.sets[_ALIKE, w] &= work.cuts[np.uint64(cut), w]
        work.sets[_LASTS, w] &= ~work.cuts[np.uint64(cut), w]
        left |= work.sets[_LASTS, w]
    return True, left != 0


@kernel(**INNER)
def _covers(work: Scratch, cut: int, count: int) -> bool:
    """Whether a cut holds the cells of the first `count` moving kinks."""
    covered = 1
    for k in range(count):
        covered &= holds(work.cuts[cut], work.cells[0, k])
    return covered != 0


@kernel(**INNER)
def _place_last(lp: Program, domain: Domain, work: Scratch, best: Floats, width: int) -> None:
    """With the other moving kinks in their cells, settle every cell of the last."""
    state, listed, last = work.state[0], work.listed, width - 1
    lasts, alike, before = work.sets[_LASTS], work.sets[_ALIKE], work.cells[0, width - 2]
    _open_above(lp, domain, work, last, np.int64(_LASTS))
    for w in range(len(alike)):
        alike[w] = -1
    drop_range(alike, np.int64(0), before % half(work))  # a lower cell leaves the last more room
    useful = 0
    for j in range(state.n_listed):
        if holds(work.cuts[np.uint64(listed[j])], before):
            helped, left = _apply(work, listed[j])
            if helped:
                listed[j], listed[useful] = listed[useful], listed[j]
                useful += 1
            if not left:
                return
    first_cut = state.n_cuts
    while state.budget > 0:
        cell = pick(lasts, work.cells[1, last], _stride(lp, work))
        if cell < 0:
            break
        work.cells[0, last], cut = cell, state.n_cuts
        if _try_cells(lp, domain, work, best, width):
            if cut == first_cut:
                _remember(lp, work, np.int64(_FIRST))
            if _covers(work, cut, last):
                _apply(work, cut)
            if cut + 1 < len(listed):  # or else the next cut overwrites it
                state.n_cuts += 1
                if _covers(work, cut, width - 2):
                    listed[state.n_listed] = listed[useful]
                    listed[useful] = cut
                    state.n_listed += 1
                    useful += 1
        if holds(lasts, cell):
            drop(lasts, cell)
            for w in range(len(alike)):
                alike[w] = 0


@kernel(**INNER)
def _place_pair(lp: Program, domain: Domain, work: Scratch, best: Floats, width: int) -> None:
    """With the other moving kinks in their cells, settle every placing of the last two."""
    state, firsts, k = work.state[0], work.sets[_FIRSTS], width - 2
    state.n_listed = 0
    for cut in range(state.n_cuts - 1, -1, -1):
        work.listed[state.n_listed] = cut
        state.n_listed += _covers(work, cut, k)
    _open_above(lp, domain, work, k, np.int64(_FIRSTS))
    while state.budget > 0:
        cell = pick(firsts, work.cells[1, k], _stride(lp, work))
        if cell < 0:
            break
        work.cells[0, k] = cell
        _place_last(lp, domain, work, best, width)
        drop(firsts, cell)
        for w in range(len(firsts)):
            firsts[w] &= ~work.sets[_ALIKE, w]


@kernel(**ENTRY)
def place_several(
    lp: Program, domain: Domain, work: Scratch, kinks: Floats, loss: float, first: int, width: int
) -> float:
    """Move 2 to 4 of `kinks`, whose loss is `loss`, to their best places anywhere. Return the loss.

    They are the `width` from number `first`. The search is exact unless its budget runs out.
    """
    state = work.state[0]
    lay_places(lp, domain, work, domain.lower, domain.upper)
    _hold(lp, domain, work, kinks, first, width)
    state.loss, state.n_cuts, state.n_ties = loss, 0, 0
    count, outer = 2 * state.n_places, width - 2
    # From coarse steps to fine ones, since a cut serves best between two others.
    stride, coarsest = 32, True
    while stride > 0:
        for number in range(0, 1 if outer == 0 else count if outer == 1 else count * count, stride):
            allowed, rest, previous = coarsest or number % (2 * stride) > 0, number, 0
            for k in range(outer):
                rest, signed = divmod(rest, count)
                up, place = divmod(signed, state.n_places)
                work.cells[0, k] = place + up * half(work)
                allowed &= place >= previous and holds(work.sets[_OPEN], work.cells[0, k]) != 0
                previous = place
            if allowed and state.budget > 0:
                _place_pair(lp, domain, work, kinks, width)
        stride, coarsest = stride >> 1, False
    return state.loss
