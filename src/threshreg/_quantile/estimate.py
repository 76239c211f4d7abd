"""From a model to its kinks: a given number, or as many as backward elimination keeps."""

from dataclasses import dataclass
from math import log

import numpy as np
import pandas as pd

from threshreg._core.arrays import Floats
from threshreg._core.search import selection_table
from threshreg._quantile.domain import TIE
from threshreg._quantile.locate import Kinks, Locator, resample_counts
from threshreg._quantile.model import QuantileModel

PENALTIES = ("log", "loglog")
_CLOSE_CALL = 10  # the full search seldom saves the loss of so many rows
_FEW_ROWS = 10_000


@dataclass(frozen=True)
class Settings:
    """`penalty` is C_n of (2.5): a number, or one of PENALTIES as a function of n."""

    restarts: int = 20
    polish: bool = True
    max_thresholds: int = 6
    penalty: float | str = "log"

    def samples(self, rng: np.random.Generator, rows: int) -> np.ndarray:
        """How often each row falls into the sample of each restart."""
        return resample_counts(rng, self.restarts, rows)


def find_kinks(
    model: QuantileModel, tau: float, count: int, settings: Settings, counts: np.ndarray
) -> Floats:
    """The positions of `count` kinks. `counts` are the restarts' samples."""
    model.require_room(count)
    locator = Locator(model, tau, count)
    if settings.polish and locator.is_exact(count) and not model.flat:
        return locator.fit_exactly(locator.dispersed(count)).positions
    kinks = locator.fit(locator.dispersed(count), counts, settings.polish)
    return (locator.explore(kinks) if settings.polish else kinks).positions


class Elimination:
    """Algorithm 2. Each fit on the path is made once, whatever penalties ask for it.

    With `exactly`, a fit whose exact search is cheap gets that search in place of the restarts.
    """

    def __init__(
        self,
        model: QuantileModel,
        tau: float,
        settings: Settings,
        counts: np.ndarray,
        *,
        exactly: bool = False,
    ) -> None:
        model.require_rows(0)
        self._model, self._settings = model, settings
        self._most = model.room(settings.max_thresholds)
        self._locator = locator = Locator(model, tau, self._most)
        self._counts, self._exactly = counts, exactly and settings.polish
        self._cheap = 2 if model.rows <= _FEW_ROWS else 1
        self._fits: dict[int, Kinks] = {}
        self._explored: set[int] = set()
        self._unmoved = locator.evaluate(locator.dispersed(self._most))
        start = locator.survivors(self._unmoved.positions)
        self._first = len(start)
        self._fit_from(start)

    def count(self, penalty: float | str) -> int:
        """Drop kinks while the criterion falls.

        Step 1 can discard real kinks. So when polishing, kinks are added if none was dropped, and
        the elimination starts again from the top if the starting kinks beat its choice.
        """
        chosen = self._walk(self._first, 0, penalty)
        if not self._settings.polish:
            return chosen
        if chosen == self._first:
            chosen = self._walk(chosen, self._most, penalty)
        if self._score(self._unmoved, penalty) < self._criterion(chosen, penalty):
            return self._walk(self._most, 0, penalty)
        return chosen

    def choose(self) -> tuple[Floats, pd.DataFrame]:
        """The positions of the chosen kinks, and the path that led to them."""
        penalty, fits, explored = self._settings.penalty, self._fits, self._explored
        chosen = self.count(penalty)
        while self._settings.polish and (close := self._contenders(chosen) - explored):
            fits.update({count: self._locator.explore(fits[count]) for count in sorted(close)})
            explored |= close
            chosen = self.count(penalty)
        counts = sorted(fits)
        scores = [
            (self._model.objective(fits[k].loss), self._criterion(k, penalty)) for k in counts
        ]
        return fits[chosen].positions, selection_table(np.array(counts), np.array(scores))

    def _fit_from(self, start: Floats) -> None:
        locator, count = self._locator, len(start)
        if self._exactly and count <= self._cheap and locator.is_exact(count):
            self._fits[count] = locator.fit_exactly(start)
            self._explored.add(count)
        else:
            self._fits[count] = locator.fit(start, self._counts, self._settings.polish)

    def _contenders(self, chosen: int) -> set[int]:
        """The fits that get the full search: those that it could bring level, and cheap ones."""
        penalty = self._settings.penalty
        limit = self._criterion(chosen, penalty) + _CLOSE_CALL / self._model.rows
        return {k for k in self._fits if k <= self._cheap or self._criterion(k, penalty) <= limit}

    def _criterion(self, count: int, penalty: float | str) -> float:
        if count not in self._fits:
            self._fit_from(self._locator.dispersed(count))
        return self._score(self._fits[count], penalty)

    def _score(self, kinks: Kinks, penalty: float | str) -> float:
        """The strengthened BIC (2.5)."""
        model, log_n = self._model, log(self._model.rows)
        if isinstance(penalty, str):
            penalty = log_n if penalty == "log" else log(log_n)
        # Below this floor the loss is rounding error, and must not justify a kink.
        mean_loss = max(kinks.loss / model.rows, 10 * TIE) * model.y_scale
        size = 2 + model.controls.shape[1] + 2 * len(kinks.positions)
        return log(mean_loss) + size * penalty * log_n / (2 * model.rows)

    def _walk(self, count: int, end: int, penalty: float | str) -> int:
        step = 1 if end > count else -1
        while count != end:
            if self._criterion(count + step, penalty) >= self._criterion(count, penalty):
                break
            count += step
        return count
