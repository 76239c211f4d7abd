"""Kernel regression on the covariates and the threshold variable: step 1 of Algorithm G."""

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._idke.kernels import blocks, evenly_spaced, product_weights
from threshreg._idke.model import IdkeModel

# Averaging over at most this many rows keeps the time linear in the sample.
_MOST_DONORS = 10_000


class Smoother:
    """Regress `values` (rows in `part`, c) on the variables that `model` smooths over.

    A trend is fitted first, since a kernel mean is biased wherever the regression slopes.
    """

    def __init__(self, model: IdkeModel, values: Floats, part: slice = slice(None)) -> None:
        self._model = model
        self._covariates, self._threshold = model.covariates[part], model.threshold[part]
        terms = model.trend_terms(self._covariates, self._threshold)
        self._trend = np.linalg.lstsq(terms, values)[0]
        self._rest = np.column_stack([np.ones(len(values)), values - terms @ self._trend])
        self._donors = evenly_spaced(len(values), _MOST_DONORS)

    def left_out(self) -> Floats:
        """The fit at each of its own rows, from the other rows."""
        sums = self._sums(self._covariates, self._threshold)
        sums[self._donors] -= self._rest[self._donors]
        return self._fitted(sums, self._covariates, self._threshold)

    def __call__(self, covariates: Floats, threshold: Floats) -> Floats:
        order = np.argsort(threshold)
        sums = np.empty((len(order), self._rest.shape[1]))
        sums[order] = self._sums(covariates[order], threshold[order])
        return self._fitted(sums, covariates, threshold)

    def _fitted(self, sums: Floats, covariates: Floats, threshold: Floats) -> Floats:
        # A row with no neighbour gets the trend alone.
        local = sums[:, 1:] / np.where(sums[:, :1] > 1e-9, sums[:, :1], np.inf)
        return self._model.trend_terms(covariates, threshold) @ self._trend + local

    def _sums(self, covariates: Floats, threshold: Floats) -> Floats:
        """Kernel sums of (1, detrended values) around rows that are sorted by `threshold`."""
        targets = self._coordinates(covariates, threshold)
        donors = self._coordinates(self._covariates[self._donors], self._threshold[self._donors])
        rest, sums = self._rest[self._donors], np.empty((len(threshold), self._rest.shape[1]))
        for block in blocks(len(threshold), len(rest)):
            near = slice(*donors[0].searchsorted(targets[0, block][[0, -1]] + [-1, 1]))
            sums[block] = product_weights(targets[:, block], donors[:, near]) @ rest[near]
        return sums

    def _coordinates(self, covariates: Floats, threshold: Floats) -> Floats:
        model = self._model
        along = model.position(threshold) / model.bandwidth
        return np.vstack([along, model.scale.coordinates(covariates, model.bandwidth)])
