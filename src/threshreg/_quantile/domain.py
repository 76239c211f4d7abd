"""Where kinks may lie, and the scratch space of the searches over them."""

from typing import NamedTuple

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._quantile.program import ENTRY, INNER, Program, count_below, count_up_to


class Domain(NamedTuple):
    """The complement of the paper's inadmissible set."""

    lower: float
    upper: float
    spacing: float  # least weight of the rows from one kink to the next, both included
    grid: Floats  # the only values allowed, sorted; empty if all are


class Scratch(NamedTuple):
    """Work arrays for K kinks and n rows, since kernels allocate nothing."""

    free: Floats  # (K,) zeros: the signs for the working model
    joined: Floats  # (K,) ones: the signs for a fit at given kinks
    signs: Floats  # (K,) of the slope changes, in a search
    usual: Floats  # (K,) their signs in the fit that it starts from
    centre: Floats  # (K,) the point that a search sweeps outward from
    trial: Floats  # (K,)
    proposal: Floats  # (K,)
    root: Floats  # (2, K) lowest and highest position of each kink in a search
    boxes: Floats  # (depth, 2, K) parts of the root that are still to be examined
    losses: Floats  # (n + 1,) running check loss of the best fit
    visited: Ints  # digests of the cuts that BRISQ has tried; the first entry counts them


def scratch(n_rows: int, n_kinks: int, n_visits: int = 0) -> Scratch:
    depth = (n_kinks + 1) * (2 * n_kinks + 70)
    return Scratch(
        free=np.zeros(n_kinks),
        joined=np.ones(n_kinks),
        signs=np.ones(n_kinks),
        usual=np.ones(n_kinks),
        centre=np.zeros(n_kinks),
        trial=np.zeros(n_kinks),
        proposal=np.zeros(n_kinks),
        root=np.zeros((2, n_kinks)),
        boxes=np.zeros((depth, 2, n_kinks)),
        losses=np.zeros(n_rows + 1),
        visited=np.zeros(n_visits + 1, np.int64),
    )


@kernel(**INNER)
def copy_into(target: Floats, source: Floats) -> None:
    for k in range(len(source)):
        target[k] = source[k]


@kernel(**ENTRY)
def admissible(lp: Program, domain: Domain, lows: Floats, highs: Floats) -> bool:
    """Whether kinks between `lows` and `highs` can be in range and far enough apart.

    Neighbours must enclose two distinct values of x, or the slope between them is not identified.
    """
    n = lp.state[0].n_rows
    for k in range(len(lows)):
        if not domain.lower <= lows[k] <= highs[k] <= domain.upper:
            return False
        if k > 0:
            first, last = count_below(lp.x, n, lows[k - 1]), count_up_to(lp.x, n, highs[k])
            if lp.cumulative[last] - lp.cumulative[first] < domain.spacing:
                return False
            if last <= first or lp.x[first] == lp.x[last - 1]:
                return False
    return True
