"""The canonical order of rows."""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.memory import empty

_MANY_ROWS = 5_000
_BLOCK = 2**15  # rows that stay in the cache from one step to the next


def threshold_order(threshold: Floats, outcome: Floats) -> Ints:
    """Rows sorted by the threshold variable, with ties settled by the outcome.

    Bootstrap draws go to the sorted rows, so the order of the input cannot change them.
    """
    keys: Floats | Ints
    if len(threshold) <= _MANY_ROWS:
        order = threshold.argsort()
        keys = threshold[order]
    else:
        order, keys = _roughly_sorted(threshold)
    if (same := keys[1:] == keys[:-1]).any():
        unsettled = np.zeros(len(order), bool)
        unsettled[1:] = same
        unsettled[:-1] |= same
        rows = np.sort(order[unsettled])
        order[unsettled] = rows[np.lexsort((outcome[rows], threshold[rows]))]
    return order


def _roughly_sorted(values: Floats) -> tuple[Ints, Ints]:
    """The rows in the order of their values' leading bits, and those bits.

    NumPy's sort is faster than its argsort, so each row's number takes the place of the other bits.
    """
    spare = len(values).bit_length()
    keys, order = empty(len(values), dtype=np.int64), empty(len(values), dtype=np.int64)
    for first in range(0, len(values), _BLOCK):
        part = keys[first : first + _BLOCK]
        np.add(values[first : first + _BLOCK], 0.0, out=part.view(float))  # -0.0 becomes 0.0
        part ^= (part >> 63) & (2**63 - 1)  # so that negative values rise as integers too
        part &= -(2**spare)
        part |= np.arange(first, first + len(part))
    keys.sort()
    np.bitwise_and(keys, 2**spare - 1, out=order)
    keys >>= spare
    return order, keys
