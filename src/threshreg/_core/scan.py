"""The one scan: running moments over rows sorted by the threshold variable.

Add `switching` columns, cut off after the first s rows, to a regression whose columns have the
orthonormal `basis`. With r the residuals of that regression, the sum of squares falls by the gain

    c' (G - C C')^-1 c,    c = sum switching_i r_i,    C = sum switching_i basis_i',
                           G = sum (switching_i partner_i' + partner_i switching_i') / 2,

where each sum runs over the first s rows. So one pass serves every s, and every bootstrap draw.
For ordinary least squares `partner` is `switching`. If the data were first multiplied by a
projection A, such as a panel's demeaning, partner_i = A_ii switching_i + 2 sum_{j<i} A_ij
switching_j.

The kernels take `switching` and `partner` as (k, rows), `basis` as (p, rows), and `residuals` as
(rows, draws). The steps take k and p as arguments, so that a caller with constants gets unrolled
loops.
"""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._core.memory import empty

# A direction that keeps less than this share of its length is collinear, and gains nothing.
NEGLIGIBLE = 1e-11
# Gains closer than this share of the largest are tied, and the lowest threshold wins.
TIED = 1e-12
_TINY = np.finfo(float).tiny
_TILE = 128


@kernel(inline="always")
def add_row(
    gram: Floats,
    cross: Floats,
    switching: Floats,
    partner: Floats,
    basis: Floats,
    row: int,
    k: int,
    p: int,
) -> None:
    """Add one row to the lower triangle of G and to C."""
    for i in range(k):
        value, other = switching[i, row], partner[i, row]
        for j in range(i + 1):
            gram[i, j] += 0.5 * (value * partner[j, row] + other * switching[j, row])
        for j in range(p):
            cross[i, j] += value * basis[j, row]


@kernel(inline="always")
def projected(gram: Floats, cross: Floats, i: int, j: int, p: int) -> float:
    """Entry (i, j <= i) of G - C C'."""
    entry = gram[i, j]
    for column in range(p):
        entry -= cross[i, column] * cross[j, column]
    return entry


@kernel(inline="always")
def fill_gains(
    switching: Floats,
    partner: Floats,
    basis: Floats,
    residuals: Floats,
    splits: Ints,
    gains: Floats,
    k: int,
    p: int,
    draws: int,
) -> None:
    gram, cross, factor = np.zeros((k, k)), np.zeros((k, p)), np.zeros((k, k))
    scores, reduced, inverse = np.zeros((k, draws)), np.zeros((k, draws)), np.zeros(k)
    row = 0
    for place in range(len(splits)):
        while row < splits[place]:
            add_row(gram, cross, switching, partner, basis, row, k, p)
            for i in range(k):
                value = switching[i, row]
                for draw in range(draws):
                    scores[i, draw] += value * residuals[row, draw]
            row += 1
        for draw in range(draws):
            gains[place, draw] = 0.0
        # An LDL' factorisation, row by row, that passes over collinear directions.
        for i in range(k):
            for draw in range(draws):
                reduced[i, draw] = scores[i, draw]
            for j in range(i + 1):
                entry = projected(gram, cross, i, j, p)
                for m in range(j):
                    entry -= factor[i, m] * factor[j, m] * inverse[m]
                factor[i, j] = entry
            for j in range(i):
                multiple = factor[i, j] * inverse[j]
                for draw in range(draws):
                    reduced[i, draw] -= multiple * reduced[j, draw]
            weight = 1.0 / factor[i, i] if factor[i, i] > NEGLIGIBLE * gram[i, i] + 1e-24 else 0.0
            inverse[i] = weight
            for draw in range(draws):
                gains[place, draw] += weight * reduced[i, draw] * reduced[i, draw]


@kernel
def _gains_of_draws(
    switching: Floats,
    partner: Floats,
    basis: Floats,
    residuals: Floats,
    splits: Ints,
    gains: Floats,
) -> None:
    k, p = len(switching), len(basis)
    fill_gains(switching, partner, basis, residuals, splits, gains, k, p, residuals.shape[1])


@kernel(inline="always")
def gains_abreast(sums: Floats, work: Floats, gains: Floats) -> None:
    """The gains of many regressions side by side, so that vector instructions can find them.

    `sums` (k, k + p + 1, regressions) holds the lower triangle of G, then C, then c. `work` is
    scratch, (k, k + 2, regressions): the factor, the reduced c and the inverse pivot.
    """
    k, score, lanes = len(sums), sums.shape[1] - 1, len(gains)
    for lane in range(lanes):
        gains[lane] = 0.0
    for i in range(k):
        for lane in range(lanes):
            work[i, k, lane] = sums[i, score, lane]
        for j in range(i + 1):
            for lane in range(lanes):
                work[i, j, lane] = sums[i, j, lane]
            for column in range(k, score):
                for lane in range(lanes):
                    work[i, j, lane] -= sums[i, column, lane] * sums[j, column, lane]
            for m in range(j):
                for lane in range(lanes):
                    work[i, j, lane] -= work[i, m, lane] * work[j, m, lane] * work[m, k + 1, lane]
        for j in range(i):
            for lane in range(lanes):
                work[i, k, lane] -= work[i, j, lane] * work[j, k + 1, lane] * work[j, k, lane]
        for lane in range(lanes):
            pivot = work[i, i, lane]
            weight = 1.0 / pivot if pivot > NEGLIGIBLE * sums[i, i, lane] + 1e-24 else 0.0
            work[i, k + 1, lane] = weight
            gains[lane] += weight * work[i, k, lane] * work[i, k, lane]


@kernel
def _gains_of_one(
    switching: Floats,
    partner: Floats,
    basis: Floats,
    residuals: Floats,
    splits: Ints,
    gains: Floats,
) -> None:
    """With a single draw, the regressions that go side by side are those of a tile of rows."""
    k, p = len(switching), len(basis)
    sums, work = np.zeros((k, k + p + 1, _TILE)), np.zeros((k, k + 2, _TILE))
    totals, found = np.zeros((k, k + p + 1)), np.zeros(_TILE)
    place = start = 0
    while place < len(splits):
        count, first = min(_TILE, splits[-1] - start), np.uint64(start)
        for i in range(k):
            for j in range(i + 1):
                total = totals[i, j]
                for lane in range(count):
                    row = first + np.uint64(lane)
                    one, other = (
                        switching[i, row] * partner[j, row],
                        partner[i, row] * switching[j, row],
                    )
                    total += 0.5 * (one + other)
                    sums[i, j, lane] = total
                totals[i, j] = total
            # Two sums at a time, since each addition must wait for the one before it.
            for j in range(0, p + 1, 2):
                second = min(j + 1, p)
                left = basis[j] if j < p else residuals
                right = basis[second] if second < p else residuals
                one, other = totals[i, k + j], totals[i, k + second]
                for lane in range(count):
                    row = first + np.uint64(lane)
                    one += switching[i, row] * left[row]
                    other += switching[i, row] * right[row]
                    sums[i, k + j, lane], sums[i, k + second, lane] = one, other
                totals[i, k + j], totals[i, k + second] = one, other
        if splits[place] <= start + count:
            gains_abreast(sums, work, found)
        while place < len(splits) and splits[place] <= start + count:
            gains[place] = found[splits[place] - start - 1] if splits[place] else 0.0
            place += 1
        start += count


def split_gains(
    switching: Floats, partner: Floats, basis: Floats, residuals: Floats, splits: Ints
) -> Floats:
    """The gain (splits, draws) at each of the rising `splits`. Scale `switching` to length one."""
    gains = empty(len(splits), residuals.shape[1])
    columns = map(np.ascontiguousarray, (switching, partner, basis))
    if residuals.shape[1] == 1:
        _gains_of_one(*columns, residuals.ravel(), splits, gains.ravel())
    else:
        _gains_of_draws(*columns, residuals, splits, gains)
    return gains


@kernel(fastmath={"contract"})
def wild_residuals(
    centre: Floats, scale: Floats, multipliers: Floats, basis: Floats
) -> tuple[Floats, Floats, Floats]:
    """Regress each draw of centre + scale * multipliers (rows, draws) on `basis` (p, rows).

    Returns the residuals (rows, draws), the loadings (p, draws) and the sums of squares (draws).
    """
    (rows, draws), p = multipliers.shape, len(basis)
    residuals = np.empty((rows, draws))
    loadings, squares = np.zeros((max(p, 1), draws)), np.zeros(draws)
    # Loads and stores are the cost, so the first pass takes four rows at a time, and the second
    # starts with three columns. Any that lie past the end count for nothing.
    for a in range(0, rows, 4):
        b, c, d = min(a + 1, rows - 1), min(a + 2, rows - 1), min(a + 3, rows - 1)
        for column in range(p):
            wa, wb = basis[column, a], basis[column, b] * (b > a)
            wc, wd = basis[column, c] * (c > b), basis[column, d] * (d > c)
            mean = wa * centre[a] + wb * centre[b] + wc * centre[c] + wd * centre[d]
            wa, wb, wc, wd = wa * scale[a], wb * scale[b], wc * scale[c], wd * scale[d]
            for draw in range(draws):
                part = mean + wa * multipliers[a, draw] + wb * multipliers[b, draw]
                loadings[column, draw] += (
                    part + wc * multipliers[c, draw] + wd * multipliers[d, draw]
                )
    b, c = min(1, len(loadings) - 1), min(2, len(loadings) - 1)
    for row in range(rows):
        mean, spread = centre[row], scale[row]
        wa = basis[0, row] if p > 0 else 0.0
        wb, wc = basis[1, row] if p > 1 else 0.0, basis[2, row] if p > 2 else 0.0
        for draw in range(draws):
            fitted = wa * loadings[0, draw] + wb * loadings[b, draw] + wc * loadings[c, draw]
            residuals[row, draw] = mean + spread * multipliers[row, draw] - fitted
        for column in range(3, p):
            value = basis[column, row]
            for draw in range(draws):
                residuals[row, draw] -= value * loadings[column, draw]
        for draw in range(draws):
            squares[draw] += residuals[row, draw] * residuals[row, draw]
    return residuals, loadings[:p], squares


def first_best(gains: Floats) -> int:
    """The place of the largest gain; among ties, the first."""
    return int((gains >= gains.max() * (1 - TIED)).argmax())


def f_statistic(rows: int, restricted: Floats | float, unrestricted: Floats | float) -> Floats:
    """n (S0 - S1) / S1, kept finite when the larger model fits exactly."""
    floor = np.maximum(1e-14 * restricted, _TINY)
    return rows * np.maximum(restricted - unrestricted, 0) / np.maximum(unrestricted, floor)
