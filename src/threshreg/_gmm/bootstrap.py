"""The test for a threshold and the interval for one, by a multiplier bootstrap of the moments.

Weighted by the second step's matrix, the clusters' moments times standard normal multipliers sum to
a standard normal vector. So that vector is drawn directly, and a draw costs nothing for each row.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import chdtri

from threshreg._core.arrays import Floats, Ints, Seed
from threshreg._core.bootstrap import BootstrapTest, block_sizes
from threshreg._core.errors import InputError
from threshreg._core.jit import kernel
from threshreg._core.options import generator
from threshreg._core.search import hypothesis
from threshreg._core.threads import in_parallel
from threshreg._gmm.algebra import evenly
from threshreg._gmm.criterion import Beside
from threshreg._gmm.fit import GmmFit
from threshreg._gmm.model import GmmModel

_TEST_CANDIDATES = 200
_INTERVAL_CANDIDATES = 80  # over the whole range, and as many again near the estimate
_NULL_VALUES = 8


def threshold_test(
    model: GmmModel, count: int, draws: int | None, seed: Seed | None, *, refined: bool
) -> BootstrapTest:
    """The largest fall in the criterion from one threshold more than the best `count` - 1.

    The weights are those of the null model.
    """
    _, null = model.steps(count - 1, refined=refined)
    held = list(null.thresholds)
    splits = evenly(null.criterion.scan(held).splits, _TEST_CANDIDATES)
    if not len(splits):
        if len(model.regimes.candidates(held)[0]):
            raise InputError("the instruments do not identify a threshold, so none can be tested")
        raise model.regimes.support.no_room(len(held))
    beside, rng = null.criterion.beside(held), generator(seed)
    directions = _directions(beside, splits)
    blocks = _normals(rng, len(beside.left), block_sizes(draws, len(splits)))
    simulated = in_parallel(lambda block: _gains(directions @ block).max(axis=0), blocks)
    statistic = _gains(directions @ beside.left).max()
    return BootstrapTest(hypothesis(count, "threshold"), statistic, np.concatenate(simulated))


def critical_values(
    fit: GmmFit, which: int, level: float, draws: int | None, rng: np.random.Generator
) -> Floats:
    """For each candidate of `fit.profile`, the distance above which it is rejected.

    A grid bootstrap: the draws take the candidate as the true threshold, with the coefficients that
    fit best there. The chi-squared value, which is right for a clear jump, is the least allowed.
    """
    _, splits, distances = fit.profile(which)
    everywhere = np.arange(len(splits))
    # No bootstrap reaches this far, so the candidates beyond it need none.
    plausible = np.flatnonzero(distances <= chdtri(fit.model.regimes.width + 1, (1 - level) / 50))
    nulls = evenly(plausible, _NULL_VALUES)
    spread = [evenly(places, _INTERVAL_CANDIDATES) for places in (everywhere, plausible)]
    searched = np.unique(np.concatenate([nulls, *spread]))

    beside = fit.criterion.beside(list(np.delete(fit.thresholds, which)))
    directions, places = _directions(beside, splits[searched]), np.searchsorted(searched, nulls)
    fitted = (directions[:, j] @ beside.left @ directions[:, j] for j in places)
    means = np.array([directions @ moments for moments in fitted])
    blocks = _normals(rng, len(beside.left), block_sizes(draws, len(searched) * len(directions)))
    simulated = in_parallel(lambda block: _distances(directions @ block, means, places), blocks)
    found = np.quantile(np.hstack(simulated), level, axis=1)
    return np.maximum(np.interp(everywhere, nulls, found), chdtri(1, 1 - level))


@kernel
def _distances(noise: Floats, means: Floats, places: Ints) -> Floats:
    """For each null value and draw, the largest gain less the gain at the null's own place.

    `noise` is (regressors, splits, draws), and `means` (null values, regressors, splits).
    """
    width, splits, draws = noise.shape
    largest, own, gains = np.zeros((len(places), draws)), np.empty(draws), np.empty(draws)
    for null in range(len(places)):
        for split in range(splits):
            for draw in range(draws):
                gains[draw] = 0.0
            for k in range(width):
                mean = means[null, k, split]
                for draw in range(draws):
                    gains[draw] += (noise[k, split, draw] + mean) ** 2
            for draw in range(draws):
                largest[null, draw] = max(largest[null, draw], gains[draw])
            for draw in range(draws if split == places[null] else 0):
                own[draw] = gains[draw]
        for draw in range(draws):
            largest[null, draw] -= own[draw]
    return largest


def _normals(rng: np.random.Generator, moments: int, sizes: Iterable[int]) -> Iterator[Floats]:
    return (rng.standard_normal((size, moments)).T for size in sizes)


def _directions(beside: Beside, splits: np.ndarray) -> Floats:
    """(regressors, splits, moments left)."""
    blocks = np.concatenate(list(beside.directions(splits)))
    return np.ascontiguousarray(blocks.transpose(1, 0, 2))


def _gains(loadings: Floats) -> Floats:
    return np.einsum("k...,k...->...", loadings, loadings)
