"""An exact simplex method for weighted quantile regression that restarts from its last basis.

Each pivot follows the steepest edge to the lowest loss along it, passing as many vertices as that
takes (Barrodale and Roberts 1973). See `program` for the problem that it solves.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from threshreg._core.arrays import Floats
from threshreg._core.jit import kernel
from threshreg._quantile.lanes import LONG, SHORT, negatives, read, write
from threshreg._quantile.program import (
    ENTRY,
    FIRST_PIN,
    INLINE,
    LONG_LOOPS,
    VACANT,
    Program,
    count_below,
    count_up_to,
    empty_basis,
    gap_at,
    line_of,
    move_pins,
    move_spans,
    n_coefficients,
    row_times,
    set_pull,
)

_MAX_AGE = 500  # pivots after which the basis is rebuilt, to shed rounding error
_FLAT = 1e-19  # a squared slope per row, along an edge of unit length, that counts as zero


@kernel(**INLINE)
def _price(lp: Program) -> None:
    """Each edge's dual, and its length: roughly the weighted squared changes in fitted values."""
    q, width, total = len(lp.controls), lp.edges.shape[1], lp.cumulative[lp.state[0].n_rows]
    for first in range(0, n_coefficients(lp), SHORT):
        duals = lengths = 0.0 * read(lp.edges, first, SHORT)
        for c in range(q):
            effect = read(lp.edges, c * width + first, SHORT)
            duals = duals + lp.gradient[c] * effect
            lengths = lengths + total * effect * effect
        for s in range(lp.state[0].n_kinks + 1):
            c = q + 2 * s
            level = read(lp.edges, c * width + first, SHORT)
            slope = read(lp.edges, (c + 1) * width + first, SHORT)
            duals = duals + (lp.gradient[c] * level + lp.gradient[c + 1] * slope)
            middle = level + slope * lp.shapes[s, 1]
            lengths = lengths + (
                lp.shapes[s, 0] * middle * middle + lp.shapes[s, 2] * slope * slope
            )
        write(lp.duals, first, duals)
        write(lp.lengths, first, lengths)


@kernel(**INLINE)
def _describe_segments(lp: Program) -> None:
    """Each segment's weight, middle and spread, from its quartiles.

    Even an empty segment gets a little, so that rounding error along its edges earns no pivot.
    """
    for s in range(lp.state[0].n_kinks + 1):
        first, last = lp.spans[s, 0], lp.spans[s, 1]
        quarter = (last - first) >> 2
        lower, upper = lp.x[first + quarter], lp.x[max(last - 1 - quarter, first)]
        weight = lp.cumulative[last] - lp.cumulative[first] + 0.01
        lp.shapes[s, 0] = weight
        lp.shapes[s, 1] = 0.5 * (lower + upper)
        lp.shapes[s, 2] = weight * (upper - lower) ** 2 / 3.0 + 1e-4


@kernel(**INLINE)
def _slopes(lp: Program, j: int) -> tuple[float, float]:
    """The slopes of the loss forward and backward along edge `j`."""
    member, dual = lp.basis[j], lp.duals[j]
    weight = lp.weights[np.uint64(member * (member >= 0))] * (member >= 0)
    return weight * (1.0 - lp.state[0].tau) - dual, weight * lp.state[0].tau + dual


@kernel(**INLINE)
def _steepest_edge(lp: Program) -> tuple[int, float, float]:
    """The edge, direction and slope of the steepest descent. The edge is -1 if there is none."""
    best, edge = _FLAT * lp.cumulative[lp.state[0].n_rows], -1
    for j in range(n_coefficients(lp)):
        forward, backward = _slopes(lp, j)
        slope = min(forward, backward)
        if lp.basis[j] <= FIRST_PIN:  # its gap may open one way at most
            slope = lp.openings[FIRST_PIN - lp.basis[j]] * forward
        steepness = -slope * abs(slope) / lp.lengths[j]
        edge = j if steepness > best else edge
        best = steepness if steepness > best else best
    forward, backward = _slopes(lp, edge * (edge >= 0))
    return edge, 1.0 if forward < backward else -1.0, min(forward, backward)


@kernel(**INLINE)
def _fill_rates(lp: Program) -> None:
    q, n, width = len(lp.controls), lp.state[0].n_rows, lp.controls.shape[1]
    for s in range(lp.state[0].n_kinks + 1):
        level, slope = lp.along[q + 2 * s], lp.along[q + 2 * s + 1]
        # Whole vectors overshoot the segment; the next segment overwrites the excess.
        for i in range(lp.spans[s, 0], lp.spans[s, 1], LONG):
            write(lp.rates, i, level + slope * read(lp.x, i, LONG))
    for c in range(q):
        rate = lp.along[c]
        for i in range(0, n, LONG):
            change = rate * read(lp.controls, c * width + i, LONG)
            write(lp.rates, i, read(lp.rates, i, LONG) + change)


@kernel(**INLINE)
def _gather(lp: Program, reach: float) -> tuple[np.int64, float]:
    """List the rows whose residuals change sign within `reach`: how many, and the slope added."""
    count, added = np.uint64(0), 0.0
    for first in range(0, lp.state[0].n_rows, LONG):
        reached = read(lp.residuals, first, LONG) - reach * read(lp.rates, first, LONG)
        crossing = negatives(read(lp.pull, first, LONG) * reached)
        while crossing:
            i = np.uint64(first + trailing_zeros(crossing))  # type: ignore[call-arg]
            crossing &= crossing - 1
            if lp.pull[i] * lp.rates[i] > 0.0:
                lp.near[count] = i
                lp.steps[count] = lp.residuals[i] / lp.rates[i]
                added += lp.weights[i] * abs(lp.rates[i])
                count += np.uint64(1)
    return np.int64(count), added


@kernel(**INLINE)
def _turning_point(lp: Program, count: int, needed: float) -> np.int64:
    """Quickselect: order the gathered rows around the one at which the slope stops falling."""
    one = np.uint64(1)
    low, high = np.uint64(0), np.uint64(count - 1)
    while low < high:
        middle = (low + high) >> one
        step, row = lp.steps[middle], lp.near[middle]
        lp.steps[middle], lp.near[middle] = lp.steps[high], lp.near[high]
        split, added = low, 0.0
        for a in range(low, high):
            other_step, other = lp.steps[a], np.uint64(lp.near[a])
            lp.steps[a], lp.near[a] = lp.steps[split], lp.near[split]
            lp.steps[split], lp.near[split] = other_step, other
            before = other_step < step
            added += before * lp.weights[other] * abs(lp.rates[other])
            split += np.uint64(before)
        lp.steps[high], lp.near[high] = lp.steps[split], lp.near[split]
        lp.steps[split], lp.near[split] = step, row
        if added >= needed and split > low:
            high = split - one
            continue
        needed -= added + lp.weights[row] * abs(lp.rates[row])
        if needed <= 0.0 or split == high:
            return np.int64(split)
        low = split + one
    return np.int64(low)


@kernel(**INLINE)
def _first_pin(lp: Program, length: float) -> tuple[int, float]:
    """The first pin whose gap closes along the edge, and the step that closes it."""
    least_rate = 1e-8 * np.sqrt(length / lp.state[0].n_rows)
    first = (0, np.inf)
    for pin in range(2 * lp.state[0].n_kinks):
        if lp.pins[pin] != np.inf and not lp.binding[pin]:
            rate = -lp.openings[pin] * gap_at(lp, pin, lp.along)
            gap = max(lp.openings[pin] * gap_at(lp, pin, lp.coefficients), 0.0)
            if rate > least_rate and gap < rate * first[1]:
                first = (pin, gap / rate)
    return first


@kernel(**INLINE)
def _line_search(
    lp: Program, slope: float, length: float, pin: int, limit: float
) -> tuple[int, float, int]:
    """Go to the lowest loss along the edge, or else to `limit`, where `pin` binds.

    Return the member that enters (VACANT if none does), the step and the number of rows passed.
    Only rows within a guessed reach are ranked. The reach grows until the loss turns within it.
    """
    state, needed = lp.state[0], -slope * (1.0 - 1e-9)
    reach = (2.0 * np.sqrt(length / state.n_rows) + 1.4 * needed) / (state.density * length)
    for _ in range(60):
        reach = limit if needed == np.inf else min(reach, limit)
        count, added = _gather(lp, reach)
        if added >= needed:
            if reach < limit:
                state.density = 0.85 * state.density + 0.15 * added / (reach * length)
            passed = _turning_point(lp, count, needed)
            return lp.near[passed], max(lp.steps[passed], 0.0), passed
        if reach == limit:
            return FIRST_PIN - pin, limit, count
        reach *= 3.0
    return VACANT, 0.0, 0


@kernel(**INLINE)
def _advance(lp: Program, j: int, direction: float, step: float, passed: int) -> None:
    """Move along edge `j`. The first `passed` gathered rows change sign, and member j leaves."""
    tau = lp.state[0].tau
    for i in range(0, lp.state[0].n_rows, LONG):
        write(lp.residuals, i, read(lp.residuals, i, LONG) - step * read(lp.rates, i, LONG))
    for c in range(n_coefficients(lp)):
        lp.coefficients[c] += step * lp.along[c]
    for a in range(passed):
        row = lp.near[a]
        set_pull(lp, row, line_of(lp, row), lp.weights[row] * (tau - (lp.pull[row] > 0.0)))
    row = lp.basis[j]
    if row >= 0:
        lp.residuals[row] = -step * direction
        set_pull(lp, row, line_of(lp, row), lp.weights[row] * (tau - (direction > 0.0)))
    elif row <= FIRST_PIN:
        lp.binding[FIRST_PIN - row] = False


@kernel(**INLINE)
def _gap_moves(lp: Program, pin: int) -> None:
    """How far each edge moves the gap at a pin."""
    width, left = lp.edges.shape[1], len(lp.controls) + (pin & -2)
    for first in range(0, n_coefficients(lp), SHORT):
        at = left * width + first
        levels = read(lp.edges, at + 2 * width, SHORT) - read(lp.edges, at, SHORT)
        slopes = read(lp.edges, at + 3 * width, SHORT) - read(lp.edges, at + width, SHORT)
        write(lp.moves, first, levels + lp.pins[pin] * slopes)


@kernel(**INLINE)
def _exchange(lp: Program, j: int, direction: float, member: int) -> None:
    """Put a row or a pin in place `j` of the basis, and update the edges."""
    size, width = n_coefficients(lp), lp.edges.shape[1]
    if member >= 0:
        line = line_of(lp, member)
        set_pull(lp, member, line, 0.0)
        for first in range(0, size, SHORT):
            moves = read(lp.edges, line * width + first, SHORT)
            moves = moves + lp.x[member] * read(lp.edges, (line + 1) * width + first, SHORT)
            for c in range(len(lp.controls)):
                moves = moves + lp.controls[c, member] * read(lp.edges, c * width + first, SHORT)
            write(lp.moves, first, moves)
    else:
        lp.binding[FIRST_PIN - member] = True
        _gap_moves(lp, FIRST_PIN - member)
    scale = direction / lp.moves[j]
    lp.moves[j] -= 1.0
    for first in range(0, size, SHORT):
        moves = scale * read(lp.moves, first, SHORT)
        for c in range(size):
            at = c * width + first
            write(lp.edges, at, read(lp.edges, at, SHORT) - lp.along[c] * moves)
    lp.basis[j] = member
    lp.state[0].age += 1


@kernel(**INLINE)
def _broken_pin(lp: Program) -> int:
    """A pin that the fit does not respect, or -1."""
    for pin in range(2 * lp.state[0].n_kinks):
        if lp.pins[pin] != np.inf and not lp.binding[pin]:
            opening = lp.openings[pin]
            if opening == 0.0 or opening * gap_at(lp, pin, lp.coefficients) < 0.0:
                return pin
    return -1


@kernel(**INLINE)
def _cheapest_edge(lp: Program, pin: int) -> tuple[int, float, float]:
    """The edge, direction and step that close the gap at a broken pin at least cost."""
    gap = gap_at(lp, pin, lp.coefficients)
    best, choice = np.inf, (0, 0.0, 0.0)
    _gap_moves(lp, pin)
    for j in range(n_coefficients(lp)):
        rate = lp.moves[j]
        if lp.basis[j] > FIRST_PIN and rate != 0.0:
            forward, backward = _slopes(lp, j)
            direction = 1.0 if gap * rate < 0.0 else -1.0
            slope = max(forward if direction > 0.0 else backward, 0.0)
            step = (abs(gap) + 1e-3) / abs(rate)  # the margin shuns tiny pivots
            cost = step * (slope + 0.25 * step * lp.lengths[j])
            if cost < best:
                best, choice = cost, (j, direction, abs(gap / rate))
    return choice


@kernel(**INLINE)
def _cut_rows(lp: Program, lows: Floats, highs: Floats) -> None:
    n, first = lp.state[0].n_rows, 0
    for k in range(len(lows)):
        last = count_up_to(lp.x, n, lows[k])
        lp.next_spans[k, 0], lp.next_spans[k, 1] = first, max(first, last)
        if lows[k] < highs[k]:
            last = count_below(lp.x, n, highs[k])
        first = max(first, last)
    lp.next_spans[len(lows), 0], lp.next_spans[len(lows), 1] = first, n
    move_spans(lp)
    _describe_segments(lp)


@kernel(**INLINE)
def _has_drifted(lp: Program) -> bool:
    """Whether rounding error has moved the fit off a row of the basis."""
    error = 0.0
    for j in range(n_coefficients(lp)):
        row = lp.basis[j]
        if row >= 0:
            error += abs(lp.y[row] - row_times(lp, row, line_of(lp, row), lp.coefficients))
    return not error < 1e-9


@kernel(**LONG_LOOPS)
def _loss(lp: Program) -> float:
    loss = 0.0
    for i in range((lp.state[0].n_rows + LONG - 1) & -LONG):
        loss += lp.pull[i] * lp.residuals[i]
    return loss


@kernel(**ENTRY)
def solve(lp: Program, lows: Floats, highs: Floats, signs: Floats) -> float:
    """The least check loss with kink k between lows[k] and highs[k], both sorted.

    Rows strictly between the two are left out. signs[k] is the sign of the change in slope, which
    does not matter if the two are equal; 0 frees the lines from meeting at all. The loss is
    infinite if rounding error defeats the method.
    """
    for attempt in range(20):
        if lp.state[0].age > _MAX_AGE or lp.state[0].n_kinks != len(lows):
            empty_basis(lp, len(lows))
        _cut_rows(lp, lows, highs)
        move_pins(lp, lows, highs, signs)
        feasible = False
        for _ in range(_MAX_AGE + 50 * n_coefficients(lp)):
            pin = -1 if feasible else _broken_pin(lp)
            feasible = pin < 0
            _price(lp)
            if feasible:
                j, direction, slope = _steepest_edge(lp)
                if j < 0 and attempt == 0 and _has_drifted(lp):
                    break
                if j < 0:
                    return _loss(lp)
                length, limit = lp.lengths[j], np.inf
            else:
                j, direction, limit = _cheapest_edge(lp, pin)
                slope, length = -np.inf, 1.0
            for c in range(n_coefficients(lp)):
                lp.along[c] = direction * lp.edges[c, np.uint64(j)]
            if feasible:
                pin, limit = _first_pin(lp, length)
            _fill_rates(lp)
            member, step, passed = _line_search(lp, slope, length, pin, limit)
            if member == VACANT:
                break
            _advance(lp, j, direction, step, passed)
            _exchange(lp, j, direction, member)
        lp.state[0].age = _MAX_AGE + 1
        for c in range(n_coefficients(lp)):
            lp.coefficients[c] = 0.0
    return np.inf
