"""Array types, and the canonical order of rows."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Seed = int | np.random.Generator


def frozen(values: ArrayLike) -> NDArray[Any]:
    """A read-only copy."""
    array = np.array(values)
    array.flags.writeable = False
    return array


def threshold_order(threshold: Floats, outcome: Floats) -> Ints:
    """Rows sorted by the threshold variable, with ties settled by the outcome.

    Bootstrap draws go to the sorted rows, so the order of the input cannot change them.
    """
    order = np.argsort(threshold)
    ordered = threshold[order]
    if (ordered[1:] == ordered[:-1]).any():
        return np.lexsort((outcome, threshold))
    return order
