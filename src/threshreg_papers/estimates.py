"""Numbers with their Monte Carlo errors, and the cells of an exhibit."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike


class Estimate(NamedTuple):
    """A `value` (a number, or a vector for a curve) from `runs` replications or draws.

    `mc_se` is NaN for a deterministic number. For a share, `whole` is 1, or 100 for a percentage.
    """

    value: Any
    mc_se: Any = np.nan
    runs: float = np.nan
    whole: float = np.nan

    def times(self, factor: float) -> "Estimate":
        return Estimate(
            self.value * factor, self.mc_se * abs(factor), self.runs, self.whole * factor
        )


def mean(values: ArrayLike) -> Estimate:
    sample = _stacked(values)
    error = sample.std(axis=0, ddof=1) / np.sqrt(len(sample))
    return Estimate(sample.mean(axis=0), error, len(sample))


def share(flags: ArrayLike) -> Estimate:
    sample = _stacked(flags)
    rate = sample.mean(axis=0)
    return Estimate(rate, np.sqrt(rate * (1 - rate) / len(sample)), len(sample), 1.0)


def root_mean_square(errors: ArrayLike) -> Estimate:
    square = mean(_stacked(errors) ** 2)
    root = np.sqrt(square.value)
    return Estimate(root, square.mc_se / (2 * np.where(root > 0, root, 1)), square.runs)


def standard_deviation(values: ArrayLike) -> Estimate:
    """Its error comes from the fourth moment, so heavy tails widen it."""
    sample = _stacked(values)
    return root_mean_square((sample - sample.mean(axis=0)) * np.sqrt(1 + 1 / (len(sample) - 1)))


def ratio_of_means(numerators: ArrayLike, denominators: ArrayLike) -> Estimate:
    """Both come from the same replications; the delta method gives the error."""
    top, bottom = _stacked(numerators), _stacked(denominators)
    ratio = top.mean(axis=0) / bottom.mean(axis=0)
    return mean((top - ratio * bottom) / bottom.mean(axis=0))._replace(value=ratio)


def repeated(
    compute: Callable[[], Mapping[str, float]], repeats: int, draws: int
) -> dict[str, Estimate]:
    """A bootstrap's first results, with the spread of `repeats` further runs as their errors."""
    first, further = compute(), [compute() for _ in range(repeats)]
    return {
        key: Estimate(value, np.std([run[key] for run in further], ddof=1), draws)
        for key, value in first.items()
    }


def cells(estimates: Mapping[str, Estimate | float]) -> pd.DataFrame:
    """Named numbers as the frame that tables and the scorecard read. A float is deterministic."""
    rows = [
        value if isinstance(value, Estimate) else Estimate(value) for value in estimates.values()
    ]
    frame = pd.DataFrame(rows, columns=Estimate._fields, dtype=float)
    frame.insert(0, "cell", pd.Series(list(estimates), dtype=str))
    return frame


def summary_cells(summary: pd.DataFrame, template: str) -> pd.DataFrame:
    """Rows of a design's summary as cells, named by a template such as "{statistic}, n={n}"."""
    names = [template.format(**row) for row in summary.to_dict("records")]
    return summary.assign(cell=names)[["cell", *Estimate._fields]].reset_index(drop=True)


def _stacked(values: ArrayLike) -> np.ndarray:
    """(replications, ...) from a column of numbers or of vectors."""
    array = np.asarray(values)
    return np.asarray(list(array) if array.dtype == object else array, dtype=float)
