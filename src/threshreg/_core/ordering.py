"""The canonical order of rows."""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.jit import kernel

_MANY_ROWS = 10_000
_FULLEST_BUCKET = 64


def threshold_order(threshold: Floats, outcome: Floats) -> Ints:
    """Rows sorted by the threshold variable, with ties settled by the outcome.

    Bootstrap draws go to the sorted rows, so the order of the input cannot change them.
    """
    order = np.empty(0, np.int64)
    if len(threshold) > _MANY_ROWS:
        values = np.ascontiguousarray(threshold, dtype=float)
        order = _bucket_order(values, values.min(), values.max())
    if not len(order):
        order = np.argsort(threshold)
    ordered = threshold[order]
    if (ordered[1:] == ordered[:-1]).any():
        return np.lexsort((outcome, threshold))
    return order


@kernel
def _bucket_order(values: Floats, low: float, high: float) -> Ints:
    """An argsort in linear time, or nothing if the values bunch too much."""
    rows = len(values)
    scale = (rows - 1) / (high - low)
    if not 0 < scale < np.inf:
        return np.empty(0, np.int64)
    starts = np.zeros(rows + 1, np.int32)
    for row in range(rows):
        starts[int((values[row] - low) * scale) + 1] += 1
    for bucket in range(rows):
        if starts[bucket + 1] > _FULLEST_BUCKET:
            return np.empty(0, np.int64)
        starts[bucket + 1] += starts[bucket]
    order = np.empty(rows, np.int64)
    for row in range(rows):
        bucket = int((values[row] - low) * scale)
        order[starts[bucket]] = row
        starts[bucket] += 1
    # Only rows within one bucket are still out of order.
    for done in range(1, rows):
        row, place = order[done], done
        while place and values[order[place - 1]] > values[row]:
            order[place] = order[place - 1]
            place -= 1
        order[place] = row
    return order
