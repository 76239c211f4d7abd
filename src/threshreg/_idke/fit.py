"""The threshold effects at given thresholds, and the semiparametric fit that they imply."""

from functools import cached_property
from itertools import pairwise

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.covariance import Errors
from threshreg._core.errors import InputError
from threshreg._core.linear import CollinearError, span_of, stack
from threshreg._idke.density import Density
from threshreg._idke.effects import Effect, EffectRule, threshold_effect
from threshreg._idke.model import IdkeModel
from threshreg._idke.posterior import Posterior, algorithm_g
from threshreg._idke.smooth import Smoother


class IdkeFit:
    """`effects` is (thresholds, parameters): each lower regime's coefficients less the upper's.

    The parameters are the intercept, the covariates, the threshold variable if it has a slope, the
    exogenous covariates, and the average jump. `slopes` (regimes, k) are the exogenous covariates'
    own. `covariance` is that of both, flattened in this order.
    """

    def __init__(
        self, model: IdkeModel, thresholds: Floats, rule: EffectRule, errors: Errors | None = None
    ) -> None:
        self.model, self.thresholds, self.rule = model, thresholds, rule
        self.errors = (errors or Errors()).reordered(model.order)
        edges = [0, *model.support.splits(thresholds).tolist(), model.rows]
        self._regimes = [slice(start, stop) for start, stop in pairwise(edges)]
        self.slopes, self._slope_scores = self._double_residuals()
        self._net = model.outcome - self._linear_part(model.exogenous, model.threshold)
        found = [self._effect(which) for which in range(len(thresholds))]
        self.effects = np.array([values for values, _ in found])
        scores = stack(*(scores for _, scores in found), *self._slope_scores)
        self.covariance = self.errors.middle(scores, np.ones(model.rows))

    def mean(self, covariates: Floats, exogenous: Floats, threshold: Floats) -> Floats:
        """The regression function of equation 2."""
        smooth = self._smoother(covariates, threshold)[:, 0]
        return smooth + self._steps(covariates, threshold) + self._linear_part(exogenous, threshold)

    def posteriors(self, given: Floats, density: Density) -> list[Posterior]:
        """Algorithm G, with the errors' density conditional on `given` (sorted rows, k)."""
        model = self.model
        residuals = self._without_steps - self._smoother.left_out()[:, 0]
        terms = stack(self._terms(model.covariates, model.threshold), model.exogenous)
        shifts = self.effects[:, :-1] @ terms.T
        return algorithm_g(model.support, self.thresholds, residuals, shifts, given, density)

    def _effect(self, which: int) -> tuple[Floats, Floats]:
        """One threshold's estimates, and each row's part (rows, parameters) in their error."""
        model = self.model
        within = slice(self._regimes[which].start, self._regimes[which + 1].stop)
        effect = threshold_effect(model, self._net, self.thresholds[which], within, self.rule)
        window = effect.window
        local = effect.weights.T @ (self._net[window] - self._net[window].mean())
        changes = self.slopes[which] - self.slopes[which + 1]
        change_scores = self._slope_scores[which] - self._slope_scores[which + 1]
        scores = self._local_scores(effect, which)

        typical, covariates = effect.shares @ model.exogenous[window], model.covariates[window]
        average = local[-1] + typical @ changes
        average_scores = scores[:, -1] + change_scores @ typical
        # The second variance term of Corollary 2: the covariates near the threshold are a sample.
        jumps = covariates @ local[1 : 1 + covariates.shape[1]] + model.exogenous[window] @ changes
        average_scores[window] += effect.shares * (jumps - effect.shares @ jumps)
        values = np.concatenate([local[:-1], changes, [average]])
        return values, stack(scores[:, :-1], change_scores, average_scores)

    def _local_scores(self, effect: Effect, which: int) -> Floats:
        """The local fits' own errors, and those that they inherit from the exogenous slopes."""
        weights = np.zeros((self.model.rows, effect.weights.shape[1]))
        weights[effect.window] = effect.weights
        scores = weights.copy()
        scores[effect.window] *= effect.residuals[:, None]
        for regime in (which, which + 1):
            part = self._regimes[regime]
            scores -= self._slope_scores[regime] @ (self.model.exogenous[part].T @ weights[part])
        return scores

    def _double_residuals(self) -> tuple[Floats, Floats]:
        """Robinson's (1988) slopes in each regime, and their scores (regimes, rows, k)."""
        model, width = self.model, self.model.exogenous.shape[1]
        slopes = np.zeros((len(self._regimes), width))
        scores = np.zeros((len(self._regimes), model.rows, width))
        for regime, part in enumerate(self._regimes if width else ()):
            values = stack(model.exogenous[part], model.outcome[part])
            values = values - values.mean(axis=0)
            rest = values - Smoother(model, values, part).left_out()
            # What is left of a constant or a smooth column is rounding error.
            rest *= rest.std(axis=0) > 1e-9 * np.append(model.exogenous.std(axis=0), 0)
            try:
                span = span_of(rest[:, :-1])
            except CollinearError as error:
                name = model.name(model.covariates.shape[1] + error.position)
                raise InputError(
                    f"{name!r} is constant, or collinear with other regressors, within one regime"
                ) from error
            slopes[regime] = span.coefficients(rest[:, -1])
            errors = span.residuals(rest[:, -1])
            scores[regime, part] = span.basis @ span.to_coefficients.T * errors[:, None]
        return slopes, scores

    def _linear_part(self, exogenous: Floats, threshold: Floats) -> Floats:
        return (exogenous * self.slopes[self.thresholds.searchsorted(threshold)]).sum(axis=1)

    def _terms(self, covariates: Floats, threshold: Floats) -> Floats:
        return stack(np.ones(len(threshold)), covariates, *[threshold] * self.rule.slope)

    def _steps(self, covariates: Floats, threshold: Floats) -> Floats:
        terms = self._terms(covariates, threshold)
        jumps = terms @ self.effects[:, : terms.shape[1]].T
        return (jumps * (threshold[:, None] <= self.thresholds)).sum(axis=1)

    @cached_property
    def _without_steps(self) -> Floats:
        return self._net - self._steps(self.model.covariates, self.model.threshold)

    @cached_property
    def _smoother(self) -> Smoother:
        return Smoother(self.model, self._without_steps[:, None])
