"""Sup and average Wald and score tests for one more jump, with or without instruments.

At each candidate the jump is estimated by two-stage least squares, which is least squares when the
regressors are their own instruments. The Wald statistic takes its variance from the residuals with
the jump, and the score statistic from those without. Both have one limit under the null
hypothesis, which Hansen's (1996) multipliers simulate.
"""

from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from threshreg._core.arrays import Floats, Ints
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.errors import InputError
from threshreg._core.linear import span_of_independent
from threshreg._core.scan import NEGLIGIBLE
from threshreg._core.search import hypothesis
from threshreg._jump.model import JumpModel

WALD_METHODS = ("sup_wald", "average_wald", "sup_score", "average_score")

# Each candidate's variance costs a pass over the rows, so a long sample tests fewer candidates.
_MOST_CELLS = 4_000_000
_FEWEST_CANDIDATES = 100


def wald_tests(
    model: JumpModel, instruments: JumpModel, held: list[float], multipliers: Iterable[Floats]
) -> dict[str, BootstrapTest]:
    """Each of WALD_METHODS, for one jump more than `held`.

    `instruments` is the same sample with the instruments in the place of the regressors.
    """
    if (scan := instruments.scan(held)) is None:
        raise model.support.no_room(len(held))
    splits = _thinned(np.unique(scan.splits), model.rows)
    moments = _Moments(model, instruments, held)
    coefficients, identified = moments.estimators(splits)
    splits, coefficients = splits[identified], coefficients[identified]
    if not len(splits):
        raise InputError("no candidate threshold identifies the coefficients of both regimes")

    to_jump = coefficients[:, -moments.switching.shape[1] :]
    estimates = coefficients @ moments.sums(moments.residuals[:, None], splits)
    jumps = estimates[:, -to_jump.shape[1] :]
    variances = np.array(
        [moments.variances(*each) for each in zip(splits, to_jump, estimates[..., 0], strict=True)]
    )
    whiteners = {"wald": _whitener(variances[:, 0]), "score": _whitener(variances[:, 1])}
    standardised = whiteners["score"] @ to_jump
    blocks = []
    for block in multipliers:
        drawn = standardised @ moments.sums(moments.residuals[:, None] * block, splits)
        process = np.einsum("ckd,ckd->cd", drawn, drawn)
        blocks.append([process.max(axis=0), process.mean(axis=0)])
    largest, average = np.hstack(blocks)

    words, tests = hypothesis(len(held) + 1, "threshold"), {}
    for kind, whitener in whiteners.items():
        path = ((whitener @ jumps) ** 2).sum(axis=(1, 2))
        tests[f"sup_{kind}"] = BootstrapTest(words, path.max(), largest)
        tests[f"average_{kind}"] = BootstrapTest(words, path.mean(), average)
    return tests


class _Moments:
    """Orthonormal columns (rows, ...) of the null model, and those that a jump cuts off."""

    def __init__(self, model: JumpModel, instruments: JumpModel, held: list[float]) -> None:
        def basis(columns: Floats) -> Floats:
            return span_of_independent(columns, model.root_weights).basis

        self.errors = model.errors
        self.regressors, self.switching = basis(model.columns(held)), basis(model.switching)
        self.instruments = basis(instruments.columns(held))
        self.switching_instruments = basis(instruments.switching)
        relevance, reduced = self.instruments.T @ self.regressors, self.instruments.T
        fitted = self.regressors @ np.linalg.lstsq(relevance, reduced @ model.residuals)[0]
        self.residuals = model.residuals - fitted

    def sums(self, columns: Floats, splits: Ints) -> Floats:
        """The instruments at each split times `columns` (rows, c): (splits, instruments, c)."""
        whole = self.instruments.T @ columns
        below = _running(self.switching_instruments, columns, splits)
        return np.concatenate([np.broadcast_to(whole, (len(splits), *whole.shape)), below], axis=1)

    def estimators(self, splits: Ints) -> tuple[Floats, np.ndarray]:
        """At each split, the matrix that takes `sums` to coefficients, and whether it exists."""
        gram = self._products(self.instruments, self.switching_instruments, splits)
        relevance = self._products(self.regressors, self.switching, splits)
        first_stage = (np.linalg.pinv(gram, NEGLIGIBLE, hermitian=True) @ relevance).mT
        information = first_stage @ relevance
        identified = np.linalg.eigvalsh(information)[:, 0] > NEGLIGIBLE
        return np.linalg.pinv(information, hermitian=True) @ first_stage, identified

    def variances(self, split: int, to_jump: Floats, estimates: Floats) -> list[Floats]:
        """The jump's variance, from the residuals with it and from those without."""
        known, width = self.instruments.shape[1], self.regressors.shape[1]
        influence = self.instruments @ to_jump[:, :known].T
        influence[:split] += self.switching_instruments[:split] @ to_jump[:, known:].T
        with_jump = self.residuals - self.regressors @ estimates[:width]
        with_jump[:split] -= self.switching[:split] @ estimates[width:]
        return [self.errors.middle(influence, e, width) for e in (with_jump, self.residuals)]

    def _products(self, whole: Floats, cut: Floats, splits: Ints) -> Floats:
        """Like `sums`, for the columns `whole` and then the columns `cut` off at each split."""
        sides = (self.instruments, self.switching_instruments)
        below = np.concatenate([_running(side, cut, splits) for side in sides], axis=1)
        return np.concatenate([self.sums(whole, splits), below], axis=2)


def _running(left: Floats, right: Floats, splits: Ints) -> Floats:
    """left' right over the first s rows, for each s in `splits`."""
    steps = [left[start:stop].T @ right[start:stop] for start, stop in pairwise([0, *splits])]
    return np.cumsum(steps, axis=0)


def _whitener(variances: Floats) -> Floats:
    """Matrices T for which T'T inverts each variance, less any direction that has none."""
    sizes, directions = np.linalg.eigh(variances)
    kept = sizes > NEGLIGIBLE * sizes[:, -1:]
    return directions.mT * (kept / np.sqrt(np.where(kept, sizes, 1)))[..., None]


def _thinned(splits: Ints, rows: int) -> Ints:
    most = max(_MOST_CELLS // rows, _FEWEST_CANDIDATES)
    return splits[np.linspace(0, len(splits) - 1, min(most, len(splits))).round().astype(int)]
