"""A bootstrap test for one more threshold in the slopes of the dynamic model.

The likelihood ratio will not do: it also rewards a first period that differs by regime, which it
does without any threshold if the unit effects vary with the threshold variable.

The test uses the within moments of the new columns instead. The lag's moment has Nickell's bias,
E y_(t-1) u~_t = -sigma_i^2 g_t / T, where g_1 = 0 and g_(t+1) = 1 + beta(q_t) g_t. With that added
back, each unit's moments have mean zero whatever its effect, its start and its error variance. The
statistic is their largest studentised sum, and each draw flips the sign of whole clusters.
"""

from itertools import chain

import numpy as np

from threshreg._core import bootstrap
from threshreg._core.arrays import Floats, Seed
from threshreg._core.covariance import Errors
from threshreg._core.groups import Groups
from threshreg._core.linear import span_of
from threshreg._core.scan import NEGLIGIBLE
from threshreg._jump.fit import JumpFit
from threshreg._jump.model import JumpScan
from threshreg._panel.likelihood import DynamicModel


def largest_scores(
    model: DynamicModel, scan: JumpScan, null: JumpFit, draws: int | None, seed: Seed | None
) -> Floats:
    """The statistic, and then its value in each draw."""
    assert model.groups is not None
    clusters = model.groups if model.errors.units is None else Groups(model.errors.units)
    basis, residuals = scan.span.basis, null.residuals
    bias, bias_gradient, on_lag = _nickell(model, scan, null)
    switching = scan.switching.T
    # How much of the lag each of the scan's orthonormal columns holds.
    lag_share = span_of(model.switching, root_weights=model.root_weights).to_coefficients[0]

    # What each cluster contributes to the error in the null model's coefficients.
    held_moments = clusters.sums(basis * residuals[:, None] + on_lag * bias[:, None])
    jacobian = np.eye(basis.shape[1]) - on_lag.T @ bias_gradient
    influence = held_moments @ np.linalg.inv(jacobian).T

    moments = switching * residuals[:, None] + lag_share * bias[:, None]
    gradients = lag_share[:, None] * bias_gradient[:, None] - switching[..., None] * basis[:, None]
    whiten = _whitening(moments, gradients, influence, clusters, scan)

    def largest(signs: Floats) -> Floats:
        shift, by_row = influence.T @ signs, signs[clusters.codes]
        errors = residuals[:, None] * by_row - basis @ shift
        biases = bias[:, None] * by_row + bias_gradient @ shift
        steps = switching[..., None] * errors[:, None] + lag_share[:, None] * biases[:, None]
        whitened = whiten @ steps.cumsum(axis=0)[scan.splits - 1]
        return np.einsum("ckd,ckd->cd", whitened, whitened).max(axis=0)

    by_cluster = Errors("cluster", clusters.codes)
    one_row_each = np.unique(clusters.codes, return_index=True)[1]
    blocks = bootstrap.multipliers(by_cluster, model.rows, draws, seed)
    signs = (np.sign(block[one_row_each]) for block in blocks)
    return np.concatenate([largest(s) for s in chain([np.ones((clusters.count, 1))], signs)])


def _nickell(model: DynamicModel, scan: JumpScan, null: JumpFit) -> tuple[Floats, Floats, Floats]:
    """sigma_i^2 g_t / T (rows), its gradient (rows, p), and the lag's part in the basis (rows, p).

    The last is also the gradient of a row's coefficient on the lag.
    """
    assert model.groups is not None
    span, spell, spells = scan.span, model.groups.codes, model.spells
    jumps = model.linear.basis.shape[1] + model.switching.shape[1] * np.arange(len(null.thresholds))
    below = model.threshold[:, None] <= null.thresholds
    on_lag = span.to_coefficients[0] + below @ span.to_coefficients[jumps]
    beta = null.by_regime[np.searchsorted(null.thresholds, model.threshold), 0]

    memory, memory_gradient = np.zeros(model.rows), np.zeros(on_lag.shape)
    for period in range(1, spells.lengths.max()):
        places = model.begins[spells.lengths > period] + period
        now, last = model.by_time[places], model.by_time[places - 1]
        memory[now] = 1 + beta[last] * memory[last]
        memory_gradient[now] = (
            on_lag[last] * memory[last, None] + beta[last, None] * memory_gradient[last]
        )
    divisor = (spells.lengths * (spells.lengths - 1))[spell]
    scale = model.groups.sums(null.residuals**2)[spell] / divisor
    products = model.groups.sums(span.basis * null.residuals[:, None])[spell]
    gradient = scale[:, None] * memory_gradient - 2 * products * (memory / divisor)[:, None]
    return scale * memory, gradient, on_lag


def _whitening(
    moments: Floats, gradients: Floats, influence: Floats, clusters: Groups, scan: JumpScan
) -> Floats:
    """At each candidate, the inverse root (k, k) of the clustered variance of the summed moments.

    `moments` is (rows, k), and `gradients` (rows, k, p).
    """

    def running(steps: Floats) -> Floats:
        return steps.cumsum(axis=0)[scan.splits - 1]

    partners = clusters.sum_partners(moments.T).T
    own = running(moments[..., None] * partners[:, None])
    cross = running(moments[..., None] * influence[clusters.codes][:, None])
    jacobian = running(gradients)
    half = own + (2 * cross + jacobian @ (influence.T @ influence)) @ jacobian.swapaxes(1, 2)
    variances, directions = np.linalg.eigh((half + half.swapaxes(1, 2)) / 2)
    kept = variances > NEGLIGIBLE * np.sum(moments**2)
    return (kept / np.sqrt(np.where(kept, variances, 1)))[..., None] * directions.swapaxes(1, 2)
