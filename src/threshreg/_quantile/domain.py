"""Where kinks may lie, and the scratch space of the searches over them."""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel
from threshreg._quantile.packed import Layout, Packed, address_of, call_at
from threshreg._quantile.program import (
    ENTRY,
    INLINE,
    INNER,
    NARROW,
    Program,
    allocate,
    count_below,
    count_up_to,
    meeting_point,
)
from threshreg._quantile.simplex import solve

TIE = 1e-10  # losses this close, per unit of weight, are equal


class Domain(NamedTuple):
    """The complement of the paper's inadmissible set."""

    lower: float
    upper: float
    spacing: float  # least weight of the rows from one kink to the next, both included
    grid: Floats  # the only values allowed, sorted; empty if all are


_STATE = np.dtype(
    [
        ("solver", np.int64),  # the address of `solve`
        ("mover", np.int64),  # and of the `place_one` that a sweep uses
        ("budget", np.int64),  # solves that the present search has left
        ("loss", np.float64),  # the least that it has found
        ("n_ties", np.int64),  # its solves that came as low
        ("n_places", np.int64),
        ("gapped", np.int64),  # 1 if a cell is the gap above a place, 0 if it is the place
        ("n_cuts", np.int64),
        ("n_listed", np.int64),
    ]
)


class Scratch(Packed):
    """Work arrays for K kinks, n rows and m places, since kernels allocate nothing."""

    state: np.ndarray  # one record of _STATE
    free: Floats  # (K,) zeros: the signs for the working model
    joined: Floats  # (K,) ones: the signs for a fit at given kinks
    signs: Floats  # (K,) of the slope changes, in a search
    usual: Floats  # (K,) their signs in the fit that it starts from
    trial: Floats  # (K,)
    proposal: Floats  # (K,)
    root: Floats  # (2, K) lowest and highest position of each kink
    visited: Ints  # digests of the cuts that BRISQ has tried; the first entry counts them
    # For `branch`.
    centre: Floats  # (K,) the point that a search sweeps outward from
    sums: Floats  # (n + 1,) the loss of the rows before each row
    boxes: Floats  # (depth, 2, K) parts of the root that are still to be examined
    # For `cells`. A set of cells is w words of bits for those that bend down, then w for up.
    places: Floats  # (m,) sorted
    splits: Ints  # (m,) rows below each
    scores: Floats  # (m,) of a hinge at each place
    cells: Ints  # (2, K) where each moving kink stands, and where it started
    solved: Floats  # (3, K) the kinks of the two solutions remembered, and of the present one
    sets: np.ndarray  # (4, 2w)
    cuts: np.ndarray  # (room, 2w) the cells that each dual solution rules out
    listed: Ints  # (room,) the cuts that apply, the useful ones first


@lru_cache(maxsize=256)
def _layout(n_rows: int, n_places: int, n_kinks: int, n_visits: int, n_cuts: int) -> Layout:
    words = n_places // 64 + 1
    names = ("free", "joined", "signs", "usual", "trial", "proposal", "centre")
    return Layout(
        "Scratch",
        state=(_STATE, 1),
        **dict.fromkeys(names, (float, n_kinks)),
        root=(float, 2, n_kinks),
        visited=(np.int64, n_visits + 1),
        boxes=(float, (n_kinks + 1) * (2 * n_kinks + 70), 2, n_kinks),
        **dict.fromkeys(("places", "scores"), (float, 64 * words + 1)),
        splits=(np.int64, 64 * words),
        sums=(float, n_rows + 1),
        cells=(np.int64, 2, n_kinks),
        solved=(float, 3, n_kinks),
        sets=(np.int64, 4, 2 * words),
        cuts=(np.int64, n_cuts, 2 * words),
        listed=(np.int64, n_cuts),
    )


def scratch(
    n_kinks: int, *, n_rows: int = 0, n_places: int = 0, n_visits: int = 0, n_cuts: int = 1
) -> Scratch:
    work = Scratch(_layout(n_rows, n_places, n_kinks, n_visits, n_cuts))
    work.joined[:] = 1
    work.state["solver"] = solver_address()
    return work


@cache
def solver_address() -> int:
    return address_of(solve, allocate(0, 0, 0, 0.5), *np.empty((3, 0)))


@kernel(**INLINE)
def fit(lp: Program, work: Scratch, lows: Floats, highs: Floats, signs: Floats) -> float:
    """`solve`, which is not compiled again for each kernel that calls it."""
    return call_at(work.state[0].solver, (lp, lows, highs, signs))


@kernel(**INNER)
def precedes(first: Floats, second: Floats) -> bool:
    for k in range(len(first)):
        if abs(first[k] - second[k]) > NARROW:
            return first[k] < second[k]
    return False


@kernel(**INNER)
def read_kinks(lp: Program, lows: Floats, highs: Floats, kinks: Floats) -> None:
    """Where the lines of the last solve meet."""
    for k in range(len(kinks)):
        point = meeting_point(lp, k)
        kinks[k] = lows[k]
        if point > lows[k] + NARROW and not lp.binding[2 * k]:
            kinks[k] = point if point < highs[k] - NARROW else highs[k]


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
