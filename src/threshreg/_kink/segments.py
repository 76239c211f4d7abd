"""The broken line, in Hansen's (2017) equation 1: a slope for each segment, zero at the first kink.

Every kink model orders its parameters so: segment slopes, controls (with the intercept), kinks.
"""

from collections.abc import Callable, Sequence
from itertools import islice

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.memory import empty


def hinges(x: Floats, kinks: Sequence[float] | Floats) -> Floats:
    """(x - kink)+ for each kink, (rows, kinks)."""
    return np.maximum(x - np.asarray(kinks, dtype=float)[:, None], 0).T


def steps(x: Floats, kinks: Sequence[float] | Floats) -> Floats:
    """1(x > kink) for each kink, (rows, kinks)."""
    return np.greater(x, np.asarray(kinks, dtype=float)[:, None], out=empty(len(kinks), len(x))).T


def segment_columns(x: Floats, kinks: Floats) -> Floats:
    """The distance that x travels within each segment, (rows, kinks + 1)."""
    if not len(kinks):
        return x[:, None]
    columns = empty(len(kinks) + 1, len(x))
    np.minimum(np.subtract(x, kinks[0], out=columns[0]), 0, out=columns[0])
    for column, start, end in zip(columns[1:], kinks, [*kinks[1:], np.inf], strict=True):
        np.minimum(np.maximum(x, start, out=column), end, out=column)
        column -= start
    return columns.T


def kink_gradients(x: Floats, slopes: Floats, kinks: Floats) -> Floats:
    """The line's derivative in each kink, (rows, kinks): the last block of H in section 5."""
    gradients = steps(x, kinks)
    gradients *= slopes[:-1] - slopes[1:]
    if len(kinks):
        gradients[:, 0] -= slopes[0] * (x != kinks[0])
    return gradients


def with_zeros(values: Floats, flat: Sequence[int]) -> Floats:
    """`values`, which start with the free slopes, with a row of zeros for each flat segment."""
    if not flat:
        return values
    return np.insert(values, np.array(flat) - np.arange(len(flat)), 0.0, axis=0)


def scattered(
    places: Floats, count: int, starts: int, allows: Callable[[Floats], bool]
) -> list[Floats]:
    """Up to `starts` allowed placings of `count` kinks among `places`, spread evenly.

    They follow Roberts's low-discrepancy sequence, so nothing is random.
    """
    ratio = 2.0
    for _ in range(20):
        ratio = (1 + ratio) ** (1 / (count + 1))
    shares = np.outer(np.arange(1, 4 * starts + 1), ratio ** -np.arange(1.0, count + 1)) % 1
    placings = np.sort(places[(shares * len(places)).astype(int)], axis=1)
    return list(islice(filter(allows, placings), starts))


def parameter_names(
    threshold: str, controls: Sequence[str], count: int, *, fixed: bool
) -> tuple[list[str], list[str]]:
    """The names of the slopes and controls, and of the kinks if they were estimated."""
    slopes = [f"{threshold}[segment {j + 1}]" for j in range(count + 1)] if count else [threshold]
    return [*slopes, *controls], [f"{threshold}[kink {j + 1}]" for j in range(count) if not fixed]
