"""Each row's unit and period, and so the row that comes a number of periods before it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from threshreg._core.arrays import Ints
from threshreg._core.clock import Clock
from threshreg._core.errors import InputError


@dataclass(frozen=True)
class Timeline:
    """`units` counts from zero, and is -1 in a row whose unit or period is unknown."""

    units: Ints
    periods: Ints

    def subset(self, rows: Ints | slice) -> "Timeline":
        return Timeline(self.units[rows], self.periods[rows])

    def previous(self, periods: int = 1) -> Ints:
        """For each row, the position of its unit's row that many periods earlier, or -1."""
        return self.find(self.units, self.periods - periods)

    def find(self, units: Ints, periods: Ints) -> Ints:
        """The position of the first row with each unit and period, or -1."""
        distinct, order, keys = self._sorted
        ranks = np.searchsorted(distinct, periods).clip(max=len(distinct) - 1)
        wanted = units * len(distinct) + ranks
        places = np.searchsorted(keys, wanted).clip(max=len(keys) - 1)
        found = (units >= 0) & (distinct[ranks] == periods) & (keys[places] == wanted)
        return np.where(found, order[places], -1)

    def places(self, reach: int) -> Ints:
        """One line of time for all units, on which different units lie over `reach` apart."""
        order = self._sorted[1]
        steps = np.minimum(np.diff(self.periods[order]), reach + 1)
        steps[np.diff(self.units[order]) != 0] = reach + 1
        places = np.empty(len(order), dtype=np.int64)
        places[order] = np.append(0, steps.cumsum())
        return places

    @cached_property
    def _sorted(self) -> tuple[Ints, Ints, Ints]:
        distinct = np.sort(pd.unique(self.periods))
        keys = self.units * len(distinct) + np.searchsorted(distinct, self.periods)
        order = np.argsort(keys, kind="stable")
        return distinct, order, keys[order]


def timeline_of(
    rows: int, entity: pd.Series | None, time: pd.Series | None, clock: Clock | None
) -> Timeline:
    """Without times, a unit's rows follow each other. Without a clock, so do the distinct times."""
    units = np.zeros(rows, dtype=np.int64) if entity is None else codes_of(entity)
    if time is None:
        order = np.arange(rows) if entity is None else entity.groupby(units).cumcount().to_numpy()
        return Timeline(units, order)
    if clock is None:
        periods = codes_of(time)
        return Timeline(np.where(periods < 0, -1, units), periods)
    counted = clock.periods(time)
    return Timeline(np.where(np.isnan(counted), -1, units), np.nan_to_num(counted).astype(np.int64))


def codes_of(labels: pd.Series) -> Ints:
    """The labels numbered from zero in sorted order, with -1 where one is missing."""
    return pd.factorize(labels, sort=True)[0].astype(np.int64, copy=False)


def refuse_repeats(entity: pd.Series | None, time: pd.Series) -> None:
    """A unit may have one row in a period."""
    if entity is not None and entity.name == time.name:
        raise InputError(f"entity and time must be different columns, but both are {time.name!r}")
    periods, labels = pd.factorize(time)
    units = np.zeros_like(periods) if entity is None else pd.factorize(entity)[0]
    keys = np.where((units < 0) | (periods < 0), -1, units * len(labels) + periods)
    repeats = pd.Index(keys).duplicated() & (keys >= 0)
    if not repeats.any():
        return
    when = f"{time.name} = {time[repeats].iloc[0]}"
    if entity is None:
        raise InputError(
            f"more than one row has {when}. If the rows belong to several units, name their "
            "column in entity="
        )
    raise InputError(
        f"more than one row has {entity.name} = {entity[repeats].iloc[0]} and {when}: each "
        f"(entity, time) pair may appear once, and {repeats.sum():,} of the rows repeat one"
    )
