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

# A direction that keeps less than this share of its length is collinear, and gains nothing.
NEGLIGIBLE = 1e-11
# Gains closer than this share of the largest are tied, and the lowest threshold wins.
TIED = 1e-12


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
def split_gains(
    switching: Floats, partner: Floats, basis: Floats, residuals: Floats, splits: Ints
) -> Floats:
    """The gain (splits, draws) at each of the rising `splits`. Scale `switching` to length one."""
    draws = residuals.shape[1]
    gains = np.empty((len(splits), draws))
    k, p = len(switching), len(basis)
    fill_gains(switching, partner, basis, residuals, splits, gains, k, p, draws)
    return gains


@kernel
def wild_residuals(
    centre: Floats, scale: Floats, multipliers: Floats, basis: Floats
) -> tuple[Floats, Floats, Floats]:
    """Regress each draw of centre + scale * multipliers (rows, draws) on `basis` (p, rows).

    Returns the residuals (rows, draws), the loadings (p, draws) and the sums of squares (draws).
    """
    rows, draws = multipliers.shape
    residuals = np.empty((rows, draws))
    loadings, squares = np.zeros((len(basis), draws)), np.zeros(draws)
    for row in range(rows):
        mean, spread = centre[row], scale[row]
        for draw in range(draws):
            residuals[row, draw] = mean + spread * multipliers[row, draw]
        for column in range(len(basis)):
            value = basis[column, row]
            for draw in range(draws):
                loadings[column, draw] += value * residuals[row, draw]
    for row in range(rows):
        for column in range(len(basis)):
            value = basis[column, row]
            for draw in range(draws):
                residuals[row, draw] -= value * loadings[column, draw]
        for draw in range(draws):
            squares[draw] += residuals[row, draw] * residuals[row, draw]
    return residuals, loadings, squares


def first_best(gains: Floats) -> int:
    """The place of the largest gain; among ties, the first."""
    return int(np.argmax(gains >= gains.max() * (1 - TIED)))


def f_statistic(rows: int, restricted: Floats | float, unrestricted: Floats | float) -> Floats:
    """n (S0 - S1) / S1, kept finite when the larger model fits exactly."""
    floor = np.maximum(1e-14 * np.asarray(restricted), np.finfo(float).tiny)
    return rows * np.maximum(restricted - unrestricted, 0) / np.maximum(unrestricted, floor)
