"""The score test for any kink, (3.2), and its wild bootstrap (Algorithm 3)."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from threshreg._core import bootstrap
from threshreg._core.arrays import Floats, Ints, Seed
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.jit import kernel
from threshreg._core.options import generator
from threshreg._core.threads import Recipes, allowed_threads, in_parallel, mapped
from threshreg._quantile.fit import QuantileFit
from threshreg._quantile.lanes import MEDIUM, farther, read, write
from threshreg._quantile.program import BARE, ENTRY

# For a generator whose state is then set. Making a seed takes longer than making the generator.
_ANY_SEED = np.random.SeedSequence(0)


@kernel(**BARE)
def _fill_signed_scores(bits: np.ndarray, tau: float, out: Floats) -> None:
    below = np.uint32(tau * 2.0**31)
    for i in range(len(out)):
        score = tau - 1.0 if bits[i] >> 1 < below else tau
        out[i] = score if bits[i] & 1 else -score


def signed_scores(tau: float, rows: int, draws: int | None, seed: Seed | None) -> Iterator[Floats]:
    """Blocks (rows, draws in the block) of w * psi(v), Steps 2.1 and 2.2.

    Only the sign of v matters, and it is negative with probability tau.
    """
    rng, shared = generator(seed), allowed_threads() > 1

    def scores(drawn: tuple[Callable[[], np.ndarray], int]) -> Floats:
        words, size = drawn
        block = np.empty((rows, size))
        _fill_signed_scores(words().view(np.uint32), tau, block.ravel())
        return block

    sizes = bootstrap.block_sizes(draws, rows)
    return Recipes(scores, ((_reserve(rng, rows * size // 2 + 1, shared), size) for size in sizes))


def _reserve(rng: np.random.Generator, count: int, shared: bool) -> Callable[[], np.ndarray]:
    """The generator's next `count` words. If `shared`, it skips them and a thread makes them."""
    bits = rng.bit_generator
    # Skipping would lose the half word that a generator may have kept.
    if not shared or not isinstance(bits, np.random.PCG64) or bits.state["has_uint32"]:
        words = rng.integers(2**64, size=count, dtype=np.uint64)
        return lambda: words
    twin = np.random.PCG64(_ANY_SEED)
    twin.state = bits.state
    bits.advance(count)
    return lambda: twin.random_raw(count)


def null_scores(
    null: QuantileFit, fit: QuantileFit, draws: int | None, seed: Seed | None
) -> Iterator[Floats]:
    """The bootstrap's scores. Dependent rows multiply their own by the shared multipliers.

    An autoregression is taken from `fit`, since under `null` a kink would pass for persistence.
    """
    model = null.model
    if model.errors.units is None:
        return mapped(model.errors.tied, signed_scores(null.tau, model.rows, draws, seed))
    blocks = bootstrap.multipliers(model.errors, model.rows, draws, seed)
    if fit.serial_scores is not None:
        return fit.serial_scores.draws(blocks)
    return mapped(lambda block: block * null.scores[:, None], blocks)


@kernel(**ENTRY)
def _largest_sums(
    x: Floats,
    weights: Floats,
    scores: Floats,
    responses: Floats,
    effects: Floats,
    knots: Floats,
    splits: Ints,
    out: Floats,
) -> None:
    """out = max over knots of |sum of (w * score - fitted)(x - knot) over x <= knot|, by draw.

    What is fitted is `responses` (rows, p) times `effects` (p, draws). `out` starts at zero, and
    the draws fill whole vectors.
    """
    draws = len(out)
    for first in range(0, draws, MEDIUM):
        largest = level = moment = read(out, first, MEDIUM)
        done = 0
        for j in range(len(knots)):
            for i in range(done, splits[j]):
                term = weights[i] * read(scores, i * draws + first, MEDIUM)
                for c in range(len(effects)):
                    term = term - responses[i, c] * read(effects, c * draws + first, MEDIUM)
                level, moment = level + term, moment + x[i] * term
            done = splits[j]
            largest = farther(largest, moment - knots[j] * level)
        write(out, first, largest)


def score_test(null: QuantileFit, blocks: Iterable[Floats]) -> BootstrapTest:
    """Test the fit `null`, which has no kink. R_n is linear between knots, so its sup is exact."""
    model = null.model
    if not len(model.knots):
        raise model.support.no_room(0)
    splits = np.searchsorted(model.x, model.knots, side="right")

    # H_1(delta)' H^-1 V of (A.9), applied to the scores instead of to each hinge.
    span, root_weights = null.density_span(null.regressors)
    loadings = np.multiply((null.regressors @ span.to_coefficients).T, model.weights, order="C")
    responses = np.multiply(span.basis, root_weights[:, None], order="C")

    def largest(block: Floats, loadings: Floats = loadings) -> Floats:
        draws, scores = block.shape[1], np.ascontiguousarray(block)
        if draws % MEDIUM:
            scores = np.zeros((model.rows, draws + -draws % MEDIUM))
            scores[:, :draws] = block
        out, effects = np.zeros(scores.shape[1]), np.dot(loadings, scores)  # `@` keeps the GIL
        _largest_sums(model.x, model.weights, scores, responses, effects, model.knots, splits, out)
        return out[:draws] * model.x_scale / np.sqrt(model.rows)

    simulated = np.concatenate(in_parallel(largest, blocks))
    statistic = largest(null.scores[:, None], loadings[:0])[0]
    return BootstrapTest("No kink against some", statistic, simulated)
