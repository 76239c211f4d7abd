"""The test and the default interval after the IDKE, both from the series regression."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from threshreg._core.arrays import Floats
from threshreg._core.bootstrap import BootstrapTest
from threshreg._core.linear import is_rounding, stack
from threshreg._core.scan import f_statistic, split_gains
from threshreg._core.search import hypothesis
from threshreg._core.serial import Autoregression, SerialErrors
from threshreg._core.threads import mapped
from threshreg._idke.density import Density
from threshreg._idke.posterior import algorithm_g
from threshreg._idke.series import Series, residuals
from threshreg._jump.scores import Scores, running, steady_process, thinned
from threshreg._jump.step import critical_value, step_interval

# Below this Wald statistic the search misses the jump, or overstates it, so often that the
# intervals cover too seldom. Chosen by simulation.
NEEDED_STRENGTH = 35.0


class SeriesFit(Series):
    """The series regression with its `jumps`."""

    @cached_property
    def basis(self) -> Floats:
        return self.with_steps(self.jumps)

    @cached_property
    def residuals(self) -> Floats:
        return residuals(self.basis, self.outcome)

    @cached_property
    def shifts(self) -> Floats:
        """Each row's fitted value below each threshold less that above it, (jumps, rows)."""
        steps = residuals(self.smooth, stack(*map(self.step, self.jumps)))
        changes = np.linalg.lstsq(steps, self.outcome, 1e-9)[0]
        return changes.reshape(len(self.jumps), -1) @ self.switching.T

    @property
    def trend(self) -> Floats:
        """The fitted values without their jumps."""
        below = self.model.threshold <= self.jumps[:, None]
        return self.outcome - self.residuals - (self.shifts * below).sum(axis=0)

    @cached_property
    def process(self) -> Autoregression | None:
        """The errors' autoregression, if they are modelled as one."""
        if not isinstance(self.errors, SerialErrors):
            return None
        return steady_process(self.errors, self.residuals, self.basis)

    @cached_property
    def strengths(self) -> Floats:
        """Each jump's Wald statistic, less one for each coefficient beyond the first."""
        found = np.zeros(len(self.jumps))
        for which in range(len(found)):
            without = self.with_steps(np.delete(self.jumps, which))
            rest = residuals(without, self.outcome)
            added = rest - self.residuals
            if (gain := added @ added) > 0 and not is_rounding(rest, self.model.outcome):
                variance = max(self._variance(added) / gain, 1e-14 * gain / len(rest))
                found[which] = gain / variance - (self.switching.shape[1] - 1)
        return np.maximum(found, 0)

    def test(self, held: Sequence[float], multipliers: Iterable[Floats]) -> BootstrapTest:
        """The largest score statistic for one jump more than `held`, by the wild bootstrap."""
        model, cut, basis = self.model, self.switching, self.with_steps(held, self.undersmoothed())
        rest = residuals(basis, self.outcome)
        rest = rest * (not is_rounding(rest, model.outcome))
        splits = thinned(model.splits[model.allowed(held)], model.rows)
        own = np.broadcast_to(np.eye(cut.shape[1]), (len(splits), cut.shape[1], cut.shape[1]))
        loadings = np.concatenate([-running(cut, basis, splits), own], axis=2)
        unshrunk = self._unshrunk(rest, basis)
        scores = Scores(basis, cut, splits, loadings, unshrunk, self.errors, 0, self.process)
        statistic = ((scores.whitener @ scores.values(rest)) ** 2).sum(axis=(1, 2)).max()
        # Random signs leave each draw's variance as it is, so heavy tails do not distort the test.
        blocks = multipliers if self.errors.lags or self.process else mapped(np.sign, multipliers)
        words = hypothesis(len(held) + 1, "jump") + ", in a smooth regression"
        return BootstrapTest(words, statistic, scores.simulate(blocks)[0])

    def intervals(self, level: float) -> list[Floats]:
        """Algorithm G's interval for each threshold, widened where it is known to be too short."""
        support, places = self.model.support, range(len(self.jumps))
        if is_rounding(self.residuals, self.model.outcome):
            return [self._accepted(which, level) for which in places]
        constant, density = np.ones((self.model.rows, 1)), Density(leave_out=True)
        posteriors = algorithm_g(
            support, self.jumps, self.residuals, self.shifts, constant, density
        )
        found = []
        for which, posterior in enumerate(posteriors):
            lower, upper = posterior.tempered(max(*self.scales(which), 1)).interval(level)
            # Where values are tied, a threshold is usually one of them, not a point between two.
            last = support.splits(lower) - 1
            if last > 0 and support.ordered[last - 1] == support.ordered[last]:
                lower = max(support.ordered[last], posterior.edges[0])
            ends = [lower, upper, self.jumps[which]]
            if self.strengths[which] < NEEDED_STRENGTH:
                # The posterior treats the jump's size as known, while the likelihood ratio
                # estimates it again at each candidate.
                ends += list(self._accepted(which, level))
            found.append(np.array([min(ends), max(ends)]))
        return found

    def scales(self, which: int) -> tuple[float, float]:
        """The errors' variance just below a threshold and just above it, over their average.

        Each is multiplied by the effect of clusters or serial correlation.
        """
        model, threshold = self.model, self.jumps[which]
        split, sizes = int(model.support.splits(threshold)), np.abs(self.residuals)
        distances = (model.percentiles - split / model.rows) / (0.6 * model.rows**-0.2)
        effects = np.sqrt(np.maximum(1 - distances**2, 0)) * self.shifts[which]
        independent = effects**2 @ self._unshrunk(self.residuals, self.basis) ** 2
        if independent <= 0:
            return 1.0, 1.0
        dependence = 1 if self.errors.units is None else self._variance(effects) / independent
        # Mean absolute errors, which an outlier sways less than it does mean squares.
        below, above = (
            (effects[side] ** 2 @ sizes[side] / max(effects[side] @ effects[side], 1e-300)) ** 2
            for side in (slice(split), slice(split, None))
        )
        factor = max(dependence, 1) / sizes.mean() ** 2
        return float(below * factor), float(above * factor)

    def _accepted(self, which: int, level: float) -> Floats:
        """The range of thresholds that the series' likelihood ratio accepts."""
        model, others = self.model, np.delete(self.jumps, which)
        edges, places = [-np.inf, *self.jumps, np.inf], model.allowed(list(others))
        values = model.candidates[places]
        places = places[(edges[which] < values) & (values < edges[which + 2])]
        basis, cut = self.with_steps(others), np.ascontiguousarray(self.switching.T)
        rest = residuals(basis, self.outcome)
        gains = split_gains(cut, cut, basis.T, rest.reshape(-1, 1), model.splits[places])[:, 0]
        sums = np.maximum(rest @ rest - gains, 1e-12 * (rest @ rest))
        ratios = f_statistic(model.rows - self.basis.shape[1], sums, sums.min())
        critical = critical_value(level, self.scales(which))
        return step_interval(model.support, model.candidates[places], ratios, critical)[0]

    def _variance(self, weights: Floats) -> float:
        """Of weights' @ errors."""
        if self.process is not None:
            return float(np.square(self.process.scores(weights[:, None])).sum())
        unshrunk = self._unshrunk(self.residuals, self.basis)
        return float(self.errors.middle(weights[:, None], unshrunk)[0, 0])

    def _unshrunk(self, rest: Floats, basis: Floats) -> Floats:
        """Residuals inflated for their leverage (HC2), or for that of their cluster's mean."""
        leverage, units = np.einsum("ij,ij->i", basis, basis), self.errors.units
        if self.errors.kind == "cluster" and units is not None:
            shared = sum(np.bincount(units, column) ** 2 for column in basis.T)
            leverage = np.maximum(leverage, (shared / np.maximum(np.bincount(units), 1))[units])
        return rest / np.sqrt(np.maximum(1 - leverage, 0.01))
