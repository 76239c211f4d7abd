"""The dynamic likelihood at many candidate thresholds at once, each in a lane of its own.

Moment matrices are (groups, m, m, lanes) and fill the lower triangle. Lanes come last so that
vector instructions serve several candidates together. Their columns are the first-period terms,
then the slopes, then the outcome; the within moments have no first-period terms.

A group holds the spells of one length T, whose between moments count with weight 1 / lambda,
lambda = 1 + T (omega - 1). The search is over `spread`, the log of lambda for the longest spells,
so that every real number is a valid omega.
"""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._core.scan import NEGLIGIBLE, add_row

# The likelihood can have two modes in omega, so a grid finds each before Newton's method.
SPREADS = np.concatenate([[-9, -7, -5.5, -4.5], np.arange(-3.5, 6.5, 0.5), [7, 8, 10, 13, 17, 23]])
_STENCIL = 3e-4
_SETTLED = 1e-6
_MOST_STEPS = 60


@kernel
def fill_moments(
    gram: Floats,
    cross: Floats,
    switching: Floats,
    partner: Floats,
    basis: Floats,
    groups: Ints,
    row: int,
    splits: Ints,
    places: Ints,
    moments: Floats,
) -> None:
    """Carry the scan's running moments on from `row`, and copy them to a lane at each split.

    `gram` is (groups, k, k) and `cross` (groups, k, p). `places` (k + p) says where each switching
    column, and then each column of the basis, stands in `moments`.
    """
    k, p = len(switching), len(basis)
    for lane in range(len(splits)):
        while row < splits[lane]:
            add_row(gram[groups[row]], cross[groups[row]], switching, partner, basis, row, k, p)
            row += 1
        for group in range(len(gram)):
            for i in range(k):
                place = places[i]
                for j in range(i + 1):
                    moments[group, place, places[j], lane] = gram[group, i, j]
                for j in range(p):
                    other = places[k + j]
                    moments[group, max(place, other), min(place, other), lane] = cross[group, i, j]


@kernel
def _eliminate(matrix: Floats, count: int, floors: Floats, scratch: Floats, lanes: int) -> None:
    """Project the first `count` columns of `matrix` (m, m, lanes) out of the rest, in place."""
    for pivot in range(count):
        for lane in range(lanes):
            length = matrix[pivot, pivot, lane]
            scratch[0, lane] = 1 / length if length > floors[lane] else 0.0
        for i in range(pivot + 1, len(matrix)):
            for lane in range(lanes):
                scratch[i, lane] = matrix[i, pivot, lane] * scratch[0, lane]
            for j in range(pivot + 1, i + 1):
                for lane in range(lanes):
                    matrix[i, j, lane] -= scratch[j, lane] * matrix[i, pivot, lane]


@kernel
def without_first_period(between: Floats, terms: int, reduced: Floats, lanes: int) -> None:
    """For one group only: its first-period terms drop out whatever omega is. Fills `reduced`."""
    size = between.shape[1]
    matrix, floors = np.empty((size, size, lanes)), np.empty(lanes)
    for lane in range(lanes):
        floors[lane] = NEGLIGIBLE
    for i in range(size):
        for j in range(i + 1):
            for lane in range(lanes):
                matrix[i, j, lane] = between[0, i, j, lane]
    _eliminate(matrix, terms, floors, np.empty((size, lanes)), lanes)
    for i in range(size - terms):
        for j in range(i + 1):
            for lane in range(lanes):
                reduced[0, i, j, lane] = matrix[terms + i, terms + j, lane]


@kernel
def _criterion(
    within: Floats,
    between: Floats,
    design: Floats,
    spreads: Floats,
    work: tuple[Floats, Floats, Floats, Floats],
    out: Floats,
) -> None:
    """S(omega) |Omega*|^(1/nT), with S the least weighted sum of squares of equation 8."""
    matrix, weights, floors, scratch = work
    groups, size, lanes = len(between), between.shape[1], len(spreads)
    terms = size - within.shape[1]
    for lane in range(lanes):
        if lane and spreads[lane] == spreads[lane - 1]:
            out[lane] = out[lane - 1]
            for group in range(groups):
                weights[group, lane] = weights[group, lane - 1]
        else:
            longest = np.exp(spreads[lane])
            weights[groups - 1, lane] = 1 / longest
            power = design[1, groups - 1] * spreads[lane]
            for group in range(groups - 1):
                variance = 1 + design[0, group] * (longest - 1)
                weights[group, lane] = 1 / variance
                power += design[1, group] * np.log(variance)
            out[lane] = np.exp(power)
        floors[lane] = NEGLIGIBLE * weights[groups - 1, lane] if terms else NEGLIGIBLE
    for i in range(size):
        for j in range(i + 1):
            if j < terms:
                for lane in range(lanes):
                    matrix[i, j, lane] = weights[0, lane] * between[0, i, j, lane]
            else:
                for lane in range(lanes):
                    inside = within[0, i - terms, j - terms, lane]
                    matrix[i, j, lane] = inside + weights[0, lane] * between[0, i, j, lane]
            for group in range(1, groups):
                for lane in range(lanes):
                    matrix[i, j, lane] += weights[group, lane] * between[group, i, j, lane]
    _eliminate(matrix, size - 1, floors, scratch, lanes)
    for lane in range(lanes):
        out[lane] *= max(matrix[size - 1, size - 1, lane], 0.0)


@kernel
def _next_mode(values: Floats, after: Floats, spreads: Floats, brackets: Floats) -> bool:
    """Bracket each lane's next local minimum on the grid. Returns whether any lane has one."""
    last, found = len(SPREADS) - 1, False
    for lane in range(len(spreads)):
        for point in range(int(after[lane]), last + 1):
            after[lane] = point + 1
            value = values[point, lane]
            below, above = max(point - 1, 0), min(point + 1, last)
            if (point == 0 or value < values[below, lane]) and value <= values[above, lane]:
                brackets[0, lane], brackets[1, lane] = SPREADS[below], SPREADS[above]
                spreads[lane], found = SPREADS[point], True
                break
    return found


@kernel
def _newton_step(stencil: Floats, spreads: Floats, brackets: Floats) -> float:
    """Move each lane by Newton's method, or else by bisection. Returns the longest move."""
    longest = 0.0
    for lane in range(len(spreads)):
        left, here, right = stencil[0, lane], stencil[1, lane], stencil[2, lane]
        brackets[1 if right > left else 0, lane] = spreads[lane]
        low, high = brackets[0, lane], brackets[1, lane]
        curvature = left - 2 * here + right
        moved = spreads[lane] - _STENCIL * (right - left) / (2 * curvature)
        if not (curvature > 0 and low - _SETTLED <= moved <= high + _SETTLED):
            moved = (low + high) / 2
        longest = max(longest, abs(moved - spreads[lane]))
        spreads[lane] = moved
    return longest


@kernel
def concentrate(
    within: Floats, between: Floats, design: Floats, least: Floats, best: Floats
) -> None:
    """Minimise the criterion over omega. Fills `least` (lanes), and `best` with the spread there.

    `design` (2, groups) holds each group's T over the longest T, which comes last, and its number
    of spells over nT.
    """
    size, lanes = between.shape[1], len(least)
    work = (
        np.empty((size, size, lanes)),
        np.empty((len(between), lanes)),
        np.empty(lanes),
        np.empty((size, lanes)),
    )
    spreads, trial, after = np.empty(lanes), np.empty(lanes), np.empty(lanes)
    values = np.empty((len(SPREADS), lanes))
    stencil, brackets = np.empty((3, lanes)), np.empty((2, lanes))
    for point in range(len(SPREADS)):
        for lane in range(lanes):
            trial[lane] = SPREADS[point]
        _criterion(within, between, design, trial, work, values[point])
    for lane in range(lanes):
        least[lane], after[lane] = np.inf, 0
    while _next_mode(values, after, spreads, brackets):
        for _ in range(_MOST_STEPS):
            for side in range(3):
                for lane in range(lanes):
                    trial[lane] = spreads[lane] + (side - 1) * _STENCIL
                _criterion(within, between, design, trial, work, stencil[side])
            if _newton_step(stencil, spreads, brackets) < 10 * _SETTLED:
                break
        for lane in range(lanes):
            if stencil[1, lane] < least[lane]:
                least[lane], best[lane] = stencil[1, lane], spreads[lane]
