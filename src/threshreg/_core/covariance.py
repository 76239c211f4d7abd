"""How the errors may depend on each other, for covariances and for bootstrap multipliers."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from threshreg._core.arrays import Floats, Ints
from threshreg._core.errors import InputError
from threshreg._core.options import check_choice, check_count, refuse

KINDS = ("robust", "hc0", "classical", "hac", "cluster")
_BLOCK_ROWS = 10_000  # so that the scores stay in the cache


@dataclass(frozen=True)
class Errors:
    """`units` gives each row's cluster, or for "hac" its place in time, counted from zero."""

    kind: str = "robust"
    units: Ints | None = None
    lags: int = 0

    def reordered(self, order: Ints) -> "Errors":
        return self if self.units is None else replace(self, units=self.units[order])

    @property
    def n_units(self) -> int:
        assert self.units is not None
        return int(self.units.max()) + 1

    def describe(self) -> str:
        if self.kind == "cluster":
            return f"clustered, {self.n_units:,} clusters"
        if self.kind == "hac":
            return f"HAC, Bartlett kernel, {self.lags} lags"
        return {"robust": "robust (HC1)", "hc0": "robust (HC0)"}.get(self.kind, self.kind)

    def middle(self, regressors: Floats, residuals: Floats, absorbed: int = 0) -> Floats:
        """The variance of regressors' @ residuals, (k, k): the middle of a sandwich.

        All but "hc0" are scaled for the k + `absorbed` estimated parameters.
        """
        rows, width = regressors.shape
        spare = rows - width - absorbed
        if spare < 1:
            raise InputError(f"{rows} rows are too few for {width + absorbed} parameters")
        if self.kind == "classical":
            return residuals @ residuals / spare * (regressors.T @ regressors)
        total = np.zeros((width, width))
        if self.units is None:
            for start in range(0, rows, _BLOCK_ROWS):
                block = slice(start, start + _BLOCK_ROWS)
                scores = regressors[block] * residuals[block, None]
                total += scores.T @ scores
        else:
            sums = [np.bincount(self.units, column * residuals) for column in regressors.T]
            scores = np.column_stack(sums)
            total += scores.T @ scores
        for lag in range(1, self.lags + 1):
            products = scores[lag:].T @ scores[:-lag]
            total += (1 - lag / (self.lags + 1)) * (products + products.T)
        if self.kind == "cluster":
            return total * self.n_units / (self.n_units - 1) * (rows - 1) / spare
        return total if self.kind == "hc0" else total * rows / spare


def error_model(
    cov: Any, clusters: pd.Series | None, lags: Any, rows: int, kinds: Collection[str] = KINDS
) -> Errors:
    """Check `cov`, `cluster` and `lags` together. Either of the last two implies its `cov`."""
    if cov is None:
        cov = "cluster" if clusters is not None else "hac" if lags is not None else "robust"
    kind = check_choice("cov", cov, kinds)
    if kind != "cluster":
        refuse(f"with cov={kind!r}", cluster=clusters)
    if kind != "hac":
        refuse(f"with cov={kind!r}", lags=lags)
    if kind == "hac":
        newey_west = min(int(4 * (rows / 100) ** (2 / 9)), rows - 1)
        count = newey_west if lags is None else check_count("lags", lags, 0, rows - 1)
        return Errors(kind, np.arange(rows), count)
    if kind == "cluster":
        if clusters is None:
            raise InputError("cov='cluster' needs cluster=, the name of a column")
        units, labels = pd.factorize(clusters, sort=True)
        if len(labels) < 2:
            raise InputError(f"column {clusters.name!r} holds one cluster; at least two are needed")
        return Errors(kind, units.astype(np.int64))
    return Errors(kind)
