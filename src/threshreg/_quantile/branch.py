"""Exact search by branch and bound, for models with flat segments, where `cells` does not apply.

A box gives each kink an interval. For given signs of the slope changes, fitting the rows outside
the intervals with lines that meet inside them is a linear program. No kinks in the box can beat its
loss, so most boxes are dismissed by one warm solve. With no rows inside, its solution is the best
fit in the box.
"""

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.jit import kernel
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
from threshreg._quantile.program import ENTRY, INLINE, INNER, Program, count_below, count_up_to


@kernel(**INNER)
def _push(boxes: Floats, top: int, k: int, low: float, high: float) -> None:
    """Store at `top` the box in the last slot, with a new interval for kink `k`."""
    for j in range(boxes.shape[2]):
        boxes[top, 0, j] = max(boxes[-1, 0, j], low) if j > k else boxes[-1, 0, j]
        boxes[top, 1, j] = min(boxes[-1, 1, j], high) if j < k else boxes[-1, 1, j]
    boxes[top, 0, k], boxes[top, 1, k] = low, high


@kernel(**INLINE)
def _widest(
    lp: Program, domain: Domain, work: Scratch, best: Floats
) -> tuple[int, float, float, float]:
    """The kink to split (-1 if none), its parts' inner ends, and the loss of the rows left out."""
    n, grid = lp.state[0].n_rows, domain.grid
    widest, most, below, above, left_out = -1, 0, 0.0, 0.0, 0.0
    for k in range(len(best)):
        low, high = work.boxes[-1, 0, k], work.boxes[-1, 1, k]
        if low == high:
            continue
        first, last = count_up_to(lp.x, n, low), count_below(lp.x, n, high)
        left_out += work.sums[last] - work.sums[first]
        if len(grid):
            first, last = count_below(grid, len(grid), low), count_below(grid, len(grid), high)
        if last - first > most:
            knots = grid if len(grid) else lp.x[:n]
            widest, most, middle = k, last - first, (first + last) >> 1
            if low < best[k] < high:  # so that the search sweeps outward from the best kink
                middle = max(first, min(count_below(knots, len(knots), best[k]), last - 1))
            below, above = knots[middle], knots[middle + (len(grid) > 0)]
    return widest, below, above, left_out


@kernel(**INLINE)
def _holds_centre(work: Scratch) -> bool:
    holds = True
    for k in range(len(work.centre)):
        holds &= work.boxes[-1, 0, k] <= work.centre[k] <= work.boxes[-1, 1, k]
        holds &= work.signs[k] == work.usual[k]
    return holds


@kernel(**ENTRY)
def search(
    lp: Program, domain: Domain, work: Scratch, best: Floats, loss: float, budget: int
) -> float:
    """Replace `best`, whose loss is `loss`, by the best kinks in `work.root` with `work.signs`.

    Return their loss. Ties go to the lower kinks. The search is exact unless it uses up its
    `budget` of solves.
    """
    tie = TIE * lp.cumulative[lp.state[0].n_rows]
    boxes, found, top = work.boxes, work.proposal, 1
    lows, highs = boxes[-1, 0], boxes[-1, 1]
    copy_into(boxes[0, 0], work.root[0])
    copy_into(boxes[0, 1], work.root[1])
    excess = np.inf  # roughly how far the profile stands above the best, near the last box solved
    copy_into(work.centre, best)
    while top > 0 and budget > 0:
        top -= 1
        copy_into(lows, boxes[top, 0])
        copy_into(highs, boxes[top, 1])
        if not admissible(lp, domain, lows, highs):
            continue
        k, below, above, left_out = _widest(lp, domain, work, best)
        if _holds_centre(work):
            excess = 0.0
        if k < 0 or left_out < 0.75 * excess:  # otherwise the bound would hardly dismiss the box
            bound = fit(lp, work, lows, highs, work.signs)
            budget -= 1
            excess = bound + left_out - loss
            if bound > loss + tie or (bound > loss - tie and not precedes(lows, best)):
                continue
            if k < 0:
                read_kinks(lp, lows, highs, found)
                if not admissible(lp, domain, found, found):  # but the ends of the box may be
                    for j in range(len(best)):
                        for end in range(2 * (lows[j] < highs[j])):
                            _push(boxes, top, j, boxes[-1, end, j], boxes[-1, end, j])
                            top += 1
                elif bound < loss - tie or precedes(found, best):
                    copy_into(best, found)
                    loss = bound
                continue
        if lows[k] < best[k] < highs[k] and excess == 0.0:
            work.centre[k] = below
        lower_first = np.int64(best[k] < below)
        _push(boxes, top + lower_first, k, lows[k], below)
        _push(boxes, top + 1 - lower_first, k, above, highs[k])
        top += 2
    return loss


@kernel(**ENTRY)
def note_losses(lp: Program, work: Scratch) -> None:
    """Each row's loss in the last solve, which tells what a bound is worth."""
    for i in range(lp.state[0].n_rows):
        work.sums[i + 1] = work.sums[i] + lp.pull[i] * lp.residuals[i]


@kernel(**ENTRY)
def place_one(
    lp: Program, domain: Domain, work: Scratch, kinks: Floats, loss: float, k: int, leap: int
) -> float:
    """Move kink `k` to its best place. If it may `leap`, it can pass others and bend either way."""
    n_kinks, others = len(kinks), work.trial
    note_losses(lp, work)
    copy_into(others, kinks)
    for attempt in range(2 * n_kinks if leap else 1):
        slot = (k + (attempt >> 1)) % n_kinks
        for j in range(n_kinks):
            rank = j - (j > slot)
            work.root[0, j] = work.root[1, j] = others[min(rank + (rank >= k), n_kinks - 1)]
        work.root[0, slot] = work.root[0, slot - 1] if slot > 0 else domain.lower
        work.root[1, slot] = work.root[1, slot + 1] if slot < n_kinks - 1 else domain.upper
        copy_into(work.signs, work.usual)
        work.signs[slot] = -work.usual[k] if attempt & 1 else work.usual[k]
        loss = search(lp, domain, work, kinks, loss, work.state[0].budget)
    return loss
