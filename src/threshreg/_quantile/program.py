"""The state of the simplex method, and the row operations that keep it consistent.

One linear program serves every step of the search. Its rows are sorted by x and cut into segments.
Each segment has its own line, and all share the controls: this is the working model (2.4) in other
coordinates. A *pin* constrains the gap between two neighbouring lines at a given x. A gap of zero
gives the model (2.1). Gaps of opposite signs at two pins make the lines meet between them; with the
rows in between left out, that gives a lower bound for a kink anywhere there.

The coefficients are (controls, intercept 0, slope 0, intercept 1, slope 1, ...). Each place in the
basis holds a row with zero residual, a pin, or nothing. A row that leaves its segment simply
vacates its place, so no change to the program needs a matrix to be factorised again.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from threshreg._core.arrays import Bools, Floats, Ints
from threshreg._core.jit import kernel
from threshreg._quantile.compiler import ForCallersOnly, ForPython, Vectorised
from threshreg._quantile.lanes import LONG, SHORT, read, write
from threshreg._quantile.packed import Layout, Packed

# Kernels allocate nothing, so reference counting is off. It would cost more than a pivot.
# Python may call the first two kinds. Only the first and the last have their loops vectorised.
BARE = {"_nrt": False, "no_cfunc_wrapper": True, "fastmath": {"reassoc", "contract", "nsz"}}
ENTRY = {**BARE, "pipeline_class": ForPython}
INNER = {**BARE, "no_cpython_wrapper": True, "pipeline_class": ForCallersOnly}
INLINE = {**INNER, "forceinline": True}
LONG_LOOPS = {**INLINE, "pipeline_class": Vectorised}

NARROW = 1e-9  # positions this close are the same
VACANT = -1
FIRST_PIN = -2  # kink k has pins 2k and 2k + 1, and pin c is written FIRST_PIN - c in the basis

_STATE = np.dtype(
    [
        ("tau", np.float64),
        ("density", np.float64),  # of the residuals at zero; it only guides the line search
        ("n_rows", np.int64),
        ("n_kinks", np.int64),  # -1 before the first solve
        ("age", np.int64),  # pivots since the basis was last emptied
    ]
)


class Program(Packed):
    """Arrays of one program: m padded rows, q controls, room for K kinks, p = q + 2K + 2."""

    state: np.ndarray  # one record of _STATE
    x: Floats  # (m,) sorted
    y: Floats  # (m,)
    weights: Floats  # (m,) positive
    cumulative: Floats  # (m,) weight of the rows before each row
    controls: Floats  # (q, m)
    residuals: Floats  # (m,)
    pull: Floats  # (m,) weight * (tau or tau - 1); 0 for rows in the basis or left out
    rates: Floats  # (m,) change in the fitted values along the current edge
    near: Ints  # (m,) rows whose residuals change sign along it
    steps: Floats  # (m,) how far along they do
    spans: Ints  # (K + 1, 2) first and one past the last row of each segment
    next_spans: Ints  # (K + 1, 2) those that the segments are about to get
    shapes: Floats  # (K + 1, 3) each segment's weight, middle and spread, roughly
    pins: Floats  # (2K,) where each pin stands, or infinity
    openings: Floats  # (2K,) the sign that the gap may have there; 0 if it must be closed
    binding: Bools  # (2K,) whether the pin is in the basis
    coefficients: Floats  # (p,)
    free: Floats  # (p,) one, or zero for a slope that is held at zero: its edge goes nowhere
    gradient: Floats  # (p,) sum of pull * row
    along: Floats  # (p,) the edge that is being followed
    basis: Ints  # (p,)
    edges: Floats  # (p, p padded) column j moves basis member j by one and holds the others
    duals: Floats  # (p padded,) gradient times each edge
    lengths: Floats  # (p padded,) of each edge
    moves: Floats  # (p padded,) how far each edge moves the member that enters the basis
    tail: Ints  # (3, words) the present solution, and two that `recall` can bring back


@lru_cache(maxsize=64)
def _layout(padded: int, n_controls: int, max_kinks: int) -> Layout:
    size = n_controls + 2 * max_kinks + 2
    rows, pins, coefficients = (float, padded), (float, 2 * max_kinks), (float, size)
    return Layout(
        "Program",
        2,
        **dict.fromkeys(("x", "y", "weights", "cumulative", "rates", "steps"), rows),
        controls=(float, n_controls, padded),
        near=(np.int64, padded),
        # From here on is what a solve leaves behind for the next.
        state=(_STATE, 1),
        **dict.fromkeys(("residuals", "pull"), rows),
        **dict.fromkeys(("spans", "next_spans"), (np.int64, max_kinks + 1, 2)),
        shapes=(float, max_kinks + 1, 3),
        **dict.fromkeys(("pins", "openings"), pins),
        binding=(bool, 2 * max_kinks),
        **dict.fromkeys(("coefficients", "free", "gradient", "along"), coefficients),
        **dict.fromkeys(("duals", "lengths", "moves"), (float, size + -size % SHORT)),
        basis=(np.int64, size),
        edges=(float, size, size + -size % SHORT),
    )


def allocate(
    n_rows: int, n_controls: int, max_kinks: int, tau: float, flat: Sequence[int] = ()
) -> Program:
    """An empty program with room for `n_rows` rows. The segments in `flat` have no slope."""
    lp = Program(_layout((n_rows // LONG + 2) * LONG, n_controls, max_kinks))
    lp.state[0] = (tau, 0.5, n_rows, -1, 0)
    lp.free[:] = 1
    for segment in flat:
        lp.free[n_controls + 2 * segment + 1] = 0
    return lp


@lru_cache(maxsize=2)
def _perturbation(n: int) -> Floats:
    return 1e-11 * np.sin(np.arange(n) ** 2.0)


def load(
    x: Floats,
    y: Floats,
    controls: Floats,
    weights: Floats,
    tau: float,
    room: int,
    flat: Sequence[int] = (),
) -> Program:
    """A program for sorted rows of about unit scale, with controls (n, q) and `room` kinks.

    The outcome is perturbed in its eleventh decimal. No more residuals are then zero than the basis
    holds, so every pivot lowers the loss and the method cannot cycle.
    """
    n = len(x)
    lp = allocate(n, controls.shape[1], room, tau, flat)
    lp.x[:n] = x
    lp.y[:n] = y + _perturbation(n)
    lp.weights[:n] = weights
    lp.cumulative[1 : n + 1] = weights.cumsum()
    lp.controls[:, :n] = controls.T
    return lp


def rank_scores(lp: Program) -> Floats:
    """The dual solution (n,): tau - 1(residual < 0), and in between where the residual is zero.

    Unlike the signs alone, the weighted scores are exactly orthogonal to the regressors.
    """
    _, _, n, n_kinks, _ = lp.state.item()
    pull, basis = lp.pull[:n].copy(), lp.basis[: len(lp.controls) + 2 * n_kinks + 2]
    (places,) = (basis >= 0).nonzero()
    pull[basis[places]] = -lp.duals[places]
    return pull / lp.weights[:n]


@kernel(**INLINE)
def n_coefficients(lp: Program) -> int:
    return len(lp.controls) + 2 * lp.state[0].n_kinks + 2


@kernel(**INNER)
def empty_basis(lp: Program, n_kinks: int) -> None:
    """Forget the basis and the segments, and with them any rounding error. Keep the fit."""
    lp.state[0].n_kinks = n_kinks
    lp.state[0].age = 0
    for i in range(len(lp.pull)):
        lp.pull[i] = 0.0
        lp.rates[i] = 0.0
        lp.residuals[i] = 0.0
    for s in range(n_kinks + 1):
        lp.spans[s, 0] = lp.spans[s, 1] = 0
    size = n_coefficients(lp)
    for j in range(size):
        lp.basis[j] = VACANT
        lp.gradient[j] = 0.0
        for e in range(lp.edges.shape[1]):
            lp.edges[j, e] = lp.free[j] * (e == j)


@kernel(**ENTRY)
def resample(source: Program, counts: np.ndarray, target: Program) -> None:
    """Fill `target` with the rows of `source`, each `counts` times, starting from its fit."""
    kept = np.uint64(0)
    for i in range(len(counts)):
        target.x[kept] = source.x[i]
        target.y[kept] = source.y[i]
        target.weights[kept] = source.weights[i] * counts[i]
        for c in range(len(source.controls)):
            target.controls[c, kept] = source.controls[c, i]
        kept += np.uint64(counts[i] > 0)
    total = 0.0
    for i in range(np.int64(kept)):
        total += target.weights[i]
        target.cumulative[i + 1] = total
    for c in range(len(source.coefficients)):
        target.coefficients[c] = source.coefficients[c]
    target.state[0].n_rows = kept
    empty_basis(target, source.state[0].n_kinks)


@kernel(**INNER)
def _copy_solution(lp: Program, target: int, source: int) -> None:
    words = lp.tail.shape[1]
    for i in range(0, words, SHORT):
        write(lp.tail, target * words + i, read(lp.tail, source * words + i, SHORT))


@kernel(**INLINE)
def remember(lp: Program, slot: int) -> None:
    """Keep the present solution. Coming back to it then costs less than one pivot."""
    _copy_solution(lp, slot + 1, np.int64(0))


@kernel(**INLINE)
def recall(lp: Program, slot: int) -> None:
    _copy_solution(lp, np.int64(0), slot + 1)


@kernel(**INNER)
def count_below(values: Floats, n: int, limit: float) -> int:
    """How many of the first `n` sorted values are below `limit`."""
    first = 0
    while n > 0:
        half = n >> 1
        first += (n - half) * (values[np.uint64(first + half)] < limit)
        n = half
    return first


@kernel(**INNER)
def count_up_to(values: Floats, n: int, limit: float) -> int:
    return count_below(values, n, np.nextafter(limit, np.inf))


@kernel(**INLINE)
def line_of(lp: Program, row: int) -> int:
    """Where the intercept of the row's segment stands among the coefficients."""
    line = len(lp.controls)
    for s in range(lp.state[0].n_kinks):
        line += 2 * (lp.spans[s + 1, 0] <= row)
    return line


@kernel(**INLINE)
def set_pull(lp: Program, row: int, line: int, pull: float) -> None:
    i = np.uint64(row)
    change = pull - lp.pull[i]
    lp.pull[i] = pull
    lp.gradient[np.uint64(line)] += change
    lp.gradient[np.uint64(line + 1)] += change * lp.x[i]
    for c in range(len(lp.controls)):
        lp.gradient[c] += change * lp.controls[c, i]


@kernel(**INLINE)
def row_times(lp: Program, row: int, line: int, vector: Floats) -> float:
    i = np.uint64(row)
    total = vector[np.uint64(line)] + vector[np.uint64(line + 1)] * lp.x[i]
    for c in range(len(lp.controls)):
        total += vector[c] * lp.controls[c, i]
    return total


@kernel(**INLINE)
def vacate(lp: Program, member: int) -> None:
    for j in range(n_coefficients(lp)):
        if lp.basis[j] == member:
            lp.basis[j] = VACANT


@kernel(**INLINE)
def move_spans(lp: Program) -> None:
    """Give each segment the rows in `next_spans`. Only the rows that change are touched."""
    tau, n_segments, spans = lp.state[0].tau, lp.state[0].n_kinks + 1, lp.next_spans
    for s in range(n_segments):
        line = len(lp.controls) + 2 * s
        row = lp.spans[s, 0]
        while row < lp.spans[s, 1]:
            if spans[s, 0] <= row < spans[s, 1]:
                row = spans[s, 1]
                continue
            if lp.pull[row] == 0.0:
                vacate(lp, row)
            set_pull(lp, row, line, 0.0)
            row += 1
    for s in range(n_segments):
        line = len(lp.controls) + 2 * s
        row, first, last = spans[s, 0], lp.spans[s, 0], lp.spans[s, 1]
        while row < spans[s, 1]:
            if first <= row < last:
                row = last
                continue
            residual = lp.y[row] - row_times(lp, row, line, lp.coefficients)
            lp.residuals[row] = residual
            set_pull(lp, row, line, lp.weights[row] * (tau - (residual < 0.0)))
            row += 1
        lp.spans[s, 0], lp.spans[s, 1] = spans[s, 0], spans[s, 1]


@kernel(**INLINE)
def meeting_point(lp: Program, k: int) -> float:
    """Where the lines on both sides of kink `k` meet: the update delta + phi / beta of (2.4)."""
    left = len(lp.controls) + 2 * k
    return (lp.coefficients[left] - lp.coefficients[left + 2]) / slope_change(lp, k)


@kernel(**INLINE)
def slope_change(lp: Program, k: int) -> float:
    left = len(lp.controls) + 2 * k
    return lp.coefficients[left + 3] - lp.coefficients[left + 1]


@kernel(**INLINE)
def gap_at(lp: Program, pin: int, vector: Floats) -> float:
    """The right line less the left line at a pin, for the coefficients `vector`."""
    left = len(lp.controls) + (pin & -2)
    return vector[left + 2] - vector[left] + lp.pins[pin] * (vector[left + 3] - vector[left + 1])


@kernel(**INLINE)
def move_pins(lp: Program, lows: Floats, highs: Floats, signs: Floats) -> None:
    """Set the pins of every kink whose sign is not 0. One that has not moved stays binding."""
    for pin in range(2 * len(lows)):
        lp.binding[pin] = False
    for j in range(n_coefficients(lp)):
        if lp.basis[j] <= FIRST_PIN:
            pin = FIRST_PIN - lp.basis[j]
            k, position = pin >> 1, lp.pins[pin]
            lp.basis[j] = VACANT
            at_high = position == highs[k] and highs[k] - lows[k] > NARROW
            if signs[k] != 0.0 and (at_high or position == lows[k]):
                lp.basis[j] = FIRST_PIN - (2 * k + at_high)
                lp.binding[2 * k + at_high] = True
    for k in range(len(lows)):
        opening = signs[k] * (highs[k] - lows[k] > NARROW)
        lp.pins[2 * k] = lows[k] if signs[k] != 0.0 else np.inf
        lp.pins[2 * k + 1] = highs[k] if opening != 0.0 else np.inf
        lp.openings[2 * k], lp.openings[2 * k + 1] = -opening, opening
