"""The exact best kink, from the shared running moments.

Once the line is in the regression, the hinges (x - kink)+ and (kink - x)+ add the same thing. The
kernels use whichever covers the nearer end of the data, so that they never take the difference of
two nearly equal moments. They work on one half at a time: `ramp` (2, rows) holds each row's root
weight, and that times its distance from the nearer end.

While a kink moves a distance t past the last row that it covers, its hinge is h + t 1, and the gain
in the sum of squares is (a + b t)^2 / (A + 2 B t + C t^2). That has one interior maximum.
"""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._core.scan import NEGLIGIBLE, add_row, projected


@kernel
def hinge_moments(
    x: Floats,
    ramp: Floats,
    partner: Floats,
    basis: Floats,
    ends: Floats,
    up: bool,
    moments: Floats,
    splits: Ints,
) -> None:
    """Fill `moments` (gaps, 4) and `splits`, the rows that each hinge covers.

    The moments are A, B, C and the floor below which the hinge is collinear.
    `ends` (3, gaps) holds each gap's distance from the end of the data, its nearer end and its
    farther one. `partner` is the ramp's, as in `_core.scan`, for the rows taken from that end.
    """
    p, rows = basis.shape
    gram, cross = np.zeros((2, 2)), np.zeros((2, p))
    done = 0
    for gap in range(len(splits)):
        start, near = ends[0, gap], ends[1, gap]
        while done < rows and (x[done] <= near if up else x[rows - 1 - done] >= near):
            add_row(gram, cross, ramp, partner, basis, done if up else rows - 1 - done, 2, p)
            done += 1
        splits[gap] = done
        level, mixed = projected(gram, cross, 0, 0, p), projected(gram, cross, 1, 0, p)
        moments[gap, 0] = start * (start * level - 2 * mixed) + projected(gram, cross, 1, 1, p)
        moments[gap, 1] = start * level - mixed
        moments[gap, 2] = level
        moments[gap, 3] = NEGLIGIBLE * (start * start * gram[0, 0] + gram[1, 1])


@kernel
def best_hinges(
    ramp: Floats,
    residuals: Floats,
    splits: Ints,
    ends: Floats,
    moments: Floats,
    up: bool,
    best: Floats,
    by_gap: Floats,
) -> None:
    """Improve `best` (3, draws): the gain, kink and change of slope for each column of `residuals`.

    If `by_gap` (2, gaps) is not empty, it gets the first column's gains and kinks. It lists both
    halves' gaps in rising order.
    """
    rows, draws = residuals.shape
    level_score, ramp_score = np.zeros(draws), np.zeros(draws)
    here, direction = np.zeros((3, draws)), 1.0 if up else -1.0
    done = 0
    for gap in range(len(splits)):
        while done < splits[gap]:
            # Two rows at a time, where there are two, halve the loads and stores.
            pair = done + 1 < splits[gap]
            row = done if up else rows - 1 - done
            other = row + pair if up else row - pair
            root, distance = ramp[0, row], ramp[1, row]
            other_root, other_distance = ramp[0, other] * pair, ramp[1, other] * pair
            for draw in range(draws):
                one, two = residuals[row, draw], residuals[other, draw]
                level_score[draw] += root * one + other_root * two
                ramp_score[draw] += distance * one + other_distance * two
            done += 1 + pair
        start, near, far = ends[0, gap], ends[1, gap], ends[2, gap]
        width = abs(far - near)
        big_a, big_b, big_c = moments[gap, 0], moments[gap, 1], moments[gap, 2]
        floor = moments[gap, 3]
        at_start = 1 / big_a if big_a > floor else 0.0
        for draw in range(draws):
            a = start * level_score[draw] - ramp_score[draw]
            here[0, draw], here[1, draw], here[2, draw] = a * a * at_start, near, a * at_start
        if width > 0:
            for draw in range(draws):
                b = level_score[draw]
                a = start * b - ramp_score[draw]
                t = (b * big_a - a * big_b) / (a * big_c - b * big_b)
                t = t if (t > 0) & (t < width) else width
                score, length = a + b * t, big_a + t * (2 * big_b + t * big_c)
                coefficient = score / length
                better = (length > floor) & (score * coefficient > here[0, draw])
                here[0, draw] = score * coefficient if better else here[0, draw]
                here[1, draw] = (far if t == width else near + direction * t) if better else near
                here[2, draw] = coefficient if better else here[2, draw]
        for draw in range(draws):
            better = here[0, draw] > best[0, draw]
            best[0, draw] = here[0, draw] if better else best[0, draw]
            best[1, draw] = here[1, draw] if better else best[1, draw]
            best[2, draw] = here[2, draw] if better else best[2, draw]
        if by_gap.size:
            place = gap if up else by_gap.shape[1] - 1 - gap
            by_gap[0, place], by_gap[1, place] = here[0, 0], here[1, 0]
