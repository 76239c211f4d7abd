"""Spells: runs of consecutive periods of one unit."""

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.groups import Groups


class Spells:
    """Rows spell by spell and in time order, for spells with `lengths` T and so T + 1 rows each.

    A spell's row at `position` 0 only supplies initial values; the `modelled` rows follow it.
    `weights` has one number for each spell.
    """

    def __init__(self, lengths: Ints, weights: Floats | None = None) -> None:
        self.lengths, self.count, self.weights = lengths, len(lengths), weights
        self.groups = Groups(np.repeat(np.arange(self.count), lengths + 1))
        self.starts = np.cumsum(lengths + 1) - lengths - 1
        self.position = np.arange(len(self.groups.codes)) - self.of_rows(self.starts)
        self.modelled = np.flatnonzero(self.position)
        self.mass = np.ones(self.count) if weights is None else weights
        # A spell's mean error has variance sigma^2 lambda / T, so it enters times root T.
        self.roots = np.sqrt(self.mass * lengths)

    def of_rows(self, values: np.ndarray) -> np.ndarray:
        """Each spell's value, repeated for each of its rows."""
        return values[self.groups.codes]
