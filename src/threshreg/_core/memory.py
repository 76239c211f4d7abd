"""Arrays with an entry for each row, placed so that a large sample pays few page faults.

On Linux, NumPy asks for huge pages, but gets them only where a whole one fits inside the array. The
small pages at its ends took a fifth of the time of a fit to a million rows.
"""

from math import prod
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

_HUGE_PAGE = 2**21
_LARGE = 2**19  # entries; NumPy asks for huge pages from 4 MB on
_BLOCK = 2**14

# glibc returns freed memory to the system until it has seen a large block freed, and faulting it in
# again is a third of the time of a fit to 100,000 rows. After this block, it keeps up to 32 MB.
np.empty(16 * 2**20, np.uint8)


def empty(*shape: int, dtype: Any = float, order: Literal["C", "F"] = "C") -> NDArray[Any]:
    """`np.empty`. A large array starts on a huge page, and has room to end on one."""
    if (entries := prod(shape)) < _LARGE:
        return np.empty(shape, dtype, order)
    block = np.empty(entries * np.dtype(dtype).itemsize + 2 * _HUGE_PAGE, np.uint8)
    return np.ndarray(shape, dtype, block, -block.ctypes.data % _HUGE_PAGE, order=order)


def filled(shape: tuple[int, ...], value: float) -> NDArray[np.float64]:
    """`np.full`."""
    values = empty(*shape)
    values.fill(value)
    return values


def counting(start: int, stop: int) -> NDArray[np.int64]:
    """`np.arange`."""
    if stop - start < _LARGE:
        return np.arange(start, stop)
    numbers, steps = empty(stop - start, dtype=np.int64), np.arange(_BLOCK)
    for first in range(0, len(numbers), _BLOCK):
        part = numbers[first : first + _BLOCK]
        np.add(steps[: len(part)], start + first, out=part)
    return numbers


def gathered(values: NDArray[Any], rows: NDArray[np.int64]) -> NDArray[Any]:
    """`values[rows]`, for a vector."""
    if len(rows) < _LARGE:
        return values.take(rows)
    # The default mode would fill a copy first.
    return values.take(rows, out=empty(len(rows), dtype=values.dtype), mode="wrap")
