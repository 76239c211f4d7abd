"""The three intervals for kinks of section 3.2. Each is (kinks, 2), in the user's units."""

import math

import numpy as np
from scipy.special import ndtri

from threshreg._core import bootstrap
from threshreg._core.arrays import Floats, Seed
from threshreg._core.errors import InputError
from threshreg._core.jit import kernel
from threshreg._core.linear import span_of_independent, stack
from threshreg._core.options import generator
from threshreg._core.threads import in_parallel
from threshreg._kink.profile import PROFILE
from threshreg._kink.segments import hinges, segment_columns, steps
from threshreg._quantile.fit import QuantileFit
from threshreg._quantile.locate import Locator, resample_counts
from threshreg._quantile.program import BARE, LONG_LOOPS, rank_scores

METHODS = ("wald", "percentile", "score", PROFILE)
DEFAULT_STEP = 0.1
DEFAULT_SMOOTHING = 1.0
_STEPS_IN_RANGE = (50, 2_000)  # whatever the standard error, the fewest and most steps across it
_FAR = 9.0  # bandwidths from the kink, where smoothing changes no digit


def kink_errors(fit: QuantileFit) -> Floats:
    return np.sqrt(np.maximum(fit.covariance.diagonal()[-len(fit.kinks) :], 0))


def wald_intervals(fit: QuantileFit, level: float) -> Floats:
    return np.column_stack(bootstrap.normal_interval(fit.kinks, kink_errors(fit), level))


def bootstrap_kinks(fit: QuantileFit, draws: int | None, seed: Seed | None, polish: bool) -> Floats:
    """The kinks (kinks, draws) of paired bootstrap samples, which keep clusters whole."""
    model, rng = fit.model, generator(seed)
    errors = model.errors.one_way()
    if errors.kind == "hac":
        raise InputError("the paired bootstrap ignores serial correlation; use method='score'")

    def draw(size: int) -> np.ndarray:
        if errors.units is None:
            return resample_counts(rng, size, model.rows)
        return resample_counts(rng, size, errors.n_units).take(errors.units, axis=1)

    def refit(counts: np.ndarray) -> Floats:
        return Locator(model, fit.tau, len(fit.positions)).refit(fit.positions, counts, polish)

    found = in_parallel(refit, map(draw, bootstrap.block_sizes(draws, model.rows)))
    return model.kinks(np.vstack(found).T)


def percentile_intervals(fit: QuantileFit, level: float, drawn: Floats) -> Floats:
    return np.column_stack(bootstrap.percentile_interval("percentile", fit.kinks, drawn, level))


@kernel(**LONG_LOOPS)
def _project_off(values: Floats, column: Floats, squared_length: float) -> None:
    product = 0.0
    for i in range(len(values)):
        product += values[i] * column[i]
    product /= squared_length
    for i in range(len(values)):
        values[i] -= product * column[i]


@kernel(**BARE)
def _fill_derivative(
    x: Floats,
    clipped: Floats,
    roots: Floats,
    basis: Floats,
    position: float,
    bandwidth: float,
    side: float,
    out: Floats,
    hinge: Floats,
) -> None:
    """The smoothed hinge's derivative in the kink, less its weighted fit on the regressors.

    They are the rows of `basis`, and the hinge of `clipped` on one `side`, put in `hinge`.
    """
    for i in range(len(x)):
        u = (x[i] - position) / bandwidth
        derivative = 1.0 if u > 0.0 else 0.0
        if abs(u) < _FAR:
            density = math.exp(-0.5 * u * u) / math.sqrt(2 * math.pi)
            derivative = 0.5 * math.erfc(-u / math.sqrt(2.0)) + u * density
        out[i] = derivative * roots[i]
        hinge[i] = max((clipped[i] - position) * side, 0.0) / bandwidth * roots[i]
    for c in range(len(basis)):
        _project_off(out, basis[c], 1.0)
        _project_off(hinge, basis[c], 1.0)
    length = 1e-20
    for i in range(len(x)):
        length += hinge[i] * hinge[i]
    _project_off(out, hinge, length)
    for i in range(len(x)):
        out[i] /= roots[i]


class RankScoreTest:
    """The smoothed rank score statistic (3.5) for the place of kink number `which`.

    The other kinks stay at their estimates. Their derivatives are projected out of the score with
    the regressors, so that their sampling error does not enter it.
    """

    def __init__(self, fit: QuantileFit, which: int, bandwidth: float) -> None:
        model, others = fit.model, np.delete(fit.positions, which)
        self._fit, self._which, self._bandwidth = fit, which, bandwidth
        self.locator = Locator(model, fit.tau, len(fit.positions))
        self._roots = fit.density_span(fit.regressors)[1]
        # Rows with no density get next to none, so that their scores can still be projected.
        self._roots = np.maximum(self._roots, 1e-4 * self._roots.mean())
        x = model.x
        line = stack(x, hinges(x, others))
        if model.flat:  # the columns that do not depend on this kink
            flat = [segment - (segment > which) for segment in model.flat]
            line = np.delete(segment_columns(x, others), flat, axis=1)
        columns = stack(np.ones(len(x)), model.controls, line, steps(x, others))
        self._basis = np.ascontiguousarray(span_of_independent(columns, self._roots).basis.T)
        fences = [-np.inf, *fit.positions, np.inf][which : which + 3 : 2]
        self._x = np.clip(x, fences[0], fences[1]) if model.flat else x
        self._flat_above = which + 1 in model.flat

    def moved(self, position: float) -> Floats:
        positions = self._fit.positions.copy()
        positions[self._which] = position
        return positions

    def statistic(self, position: float) -> float:
        model, roots = self._fit.model, self._roots
        self.locator.evaluate(self.moved(position))
        scores = rank_scores(self.locator.lp)
        derivative = np.empty(model.rows)
        _fill_derivative(
            model.x,
            self._x,
            roots,
            self._basis,
            position,
            self._bandwidth,
            -1.0 if self._flat_above else 1.0,
            derivative,
            np.empty(model.rows),
        )
        variance = self._fit.variance(derivative[:, None], scores)[0, 0]
        return (derivative @ (model.weights * scores)) ** 2 / max(variance, 1e-20)

    def first_rejection(self, step: float, critical_value: float) -> float:
        """Algorithm 4: walk from the estimate until the test rejects, or the range ends."""
        domain, position = self._fit.model.domain, self._fit.positions[self._which]
        while True:
            trial = min(max(position + step, domain.lower), domain.upper)
            if trial == position or not self.locator.allows(self.moved(trial)):
                return position
            position = trial
            if self.statistic(position) > critical_value:
                return position


def score_intervals(fit: QuantileFit, level: float, step: float, smoothing: float) -> Floats:
    """Invert the rank score test. `step` and the bandwidth `smoothing` are in standard errors."""
    model, critical_value = fit.model, ndtri((1 + level) / 2) ** 2
    if fit.is_exact:
        return np.column_stack([fit.kinks, fit.kinks])
    span = model.domain.upper - model.domain.lower
    ends = []
    for which, error in enumerate(kink_errors(fit) / model.x_scale):
        if not error > 0:  # the sandwich is singular: fall back on the order of magnitude
            error = 1 / np.sqrt(model.rows)
        test = RankScoreTest(fit, which, min(smoothing * error, 1.0))
        stride = min(max(step * error, span / _STEPS_IN_RANGE[1]), span / _STEPS_IN_RANGE[0])
        ends.append([test.first_rejection(way * stride, critical_value) for way in (-1, 1)])
    lowest, highest = model.kinks(model.knots[[0, -1]])
    return np.clip(model.x_centre + model.x_scale * np.array(ends), lowest, highest)
