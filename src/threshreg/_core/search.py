"""Several thresholds from a search for one: add, refine, and choose how many."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from threshreg._core.arrays import Floats, Ints
from threshreg._core.ranges import Support
from threshreg._core.scan import TIED

MAX_AUTOMATIC = 5
_SCORES = pd.Index(["objective", "criterion"])  # pandas is slow to make an index of text


class Placed(NamedTuple):
    """A threshold, and the objective (lower is better) of the model that includes it."""

    threshold: float
    objective: float


class Found(NamedTuple):
    thresholds: Floats
    objective: float


# The best place for one more threshold beside those held, or None if there is no room.
PlaceOne = Callable[[Sequence[float]], Placed | None]


def improves(new: float, old: float) -> bool:
    return new < old - TIED * abs(old) if np.isfinite(old) else True


def add_one(place: PlaceOne, held: Sequence[float]) -> Found | None:
    placed = place(held)
    return placed and Found(np.sort([*held, placed.threshold]), placed.objective)


def sweep(place: PlaceOne, found: Found) -> Found:
    """Search for each threshold again in turn, given the others, and keep each move that helps."""
    for threshold in found.thresholds:
        moved = add_one(place, [other for other in found.thresholds if other != threshold])
        if moved and improves(moved.objective, found.objective):
            found = moved
    return found


def refine(place: PlaceOne, found: Found) -> Found:
    """Sweep until no threshold moves. Each move lowers the objective, so this ends."""
    while len(found.thresholds) > 1 and (swept := sweep(place, found)) is not found:
        found = swept
    return found


def one_at_a_time(
    place: PlaceOne, null_objective: float, most: int, *, refined: bool
) -> list[Found]:
    """The fits with 0, 1, ... `most` thresholds. The list ends early where room runs out."""
    path = [Found(np.empty(0), null_objective)]
    while len(path) <= most and (found := add_one(place, list(path[-1].thresholds))):
        path.append(refine(place, found) if refined else found)
    return path


def choose(
    path: Sequence[Found], count: int | None, support: Support, criterion: Callable[[Found], float]
) -> tuple[Found, pd.DataFrame | None]:
    """The fit with `count` thresholds; for None, the lowest criterion and the table behind it."""
    if count is not None:
        if len(path) <= count:
            raise support.no_room(len(path) - 1)
        return path[count], None
    scores = np.array([(found.objective, criterion(found)) for found in path])
    return path[int(np.nanargmin(scores[:, 1]))], selection_table(range(len(path)), scores)


def selection_table(counts: range | Ints, scores: Floats) -> pd.DataFrame:
    """For each number of thresholds, a row of `scores`: its objective and its criterion."""
    return pd.DataFrame(scores, pd.Index(counts, name="n_thresholds"), _SCORES.view(), copy=False)


def schwarz(
    rows: int, null_objective: float, cost: int, known: int = 0
) -> Callable[[Found], float]:
    """BIC for a sum of squares. Each threshold adds `cost` parameters to the `known` ones.

    The penalty has Hurvich and Tsai's (1989) small-sample factor. Without it, a short series is cut
    into regimes that have hardly more rows than coefficients.
    """

    def criterion(found: Found) -> float:
        # Below this floor the sum of squares is rounding error, and must not justify a threshold.
        variance = max(found.objective, 1e-13 * null_objective) / rows
        added = cost * len(found.thresholds)
        factor = rows / max(rows - known - added - 1, 1)
        return rows * np.log(variance) + added * np.log(rows) * factor

    return criterion


def hypothesis(count: int, kind: str) -> str:
    """The words for a test of `count` - 1 thresholds against `count`."""
    if count <= 1:
        return f"No {kind} against one"
    return f"{count - 1} {kind}{'s' if count > 2 else ''} against {count}"
