"""Array types."""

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
