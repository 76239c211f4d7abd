"""A fitted kink model on arrays, its covariance and its F profile: Hansen (2017), section 5."""

from functools import cached_property

import numpy as np
from scipy.special import ndtri

from threshreg._core.arrays import Floats
from threshreg._core.errors import InputError, warn
from threshreg._core.linear import CollinearError, span_of, widened
from threshreg._core.scan import f_statistic
from threshreg._kink.model import KinkModel
from threshreg._kink.scan import gaps
from threshreg._kink.segments import hinges, kink_gradients, segment_columns, steps

_BISECTION_POINTS, _BISECTION_ROUNDS = 1025, 3


def chi2_critical_value(level: float) -> float:
    return float(ndtri((1 + level) / 2) ** 2)


class KinkFit:
    """Least squares at given `kinks`. `coefficients` are the segment slopes, then the controls."""

    def __init__(self, model: KinkModel, kinks: Floats) -> None:
        self.model, self.kinks = model, kinks
        regressors = segment_columns(model.threshold, kinks), model.controls
        try:
            self._span = span_of(regressors, root_weights=model.root_weights)
        except CollinearError as error:
            raise InputError(
                "a control is collinear with the threshold variable within a segment, so the "
                "slopes are not identified"
            ) from error
        self.coefficients = self.solve(model.outcome)
        self.residuals = self._span.residuals(model.residuals)
        self.sse = float(self.residuals @ self.residuals)
        self.slopes = self.coefficients[: len(kinks) + 1]
        free = kinks[:0] if model.search.fixed else kinks
        self.parameters = np.concatenate([self.coefficients, free])
        self._profiles: dict[int, tuple[Floats, Floats]] = {}

    def solve(self, outcomes: Floats) -> Floats:
        """The coefficients of weighted `outcomes` (rows, ...) at these kinks."""
        return self._span.coefficients(outcomes)

    @cached_property
    def covariance(self) -> Floats:
        """The sandwich of Theorem 2 for `parameters`, with its second-derivative term."""
        model = self.model
        if len(self.parameters) > len(self.coefficients):
            try:
                return self._joint_covariance()
            except (CollinearError, np.linalg.LinAlgError):
                warn("a kink has no standard error here; the others take the kinks as known")
        to_coefficients, width = self._span.to_coefficients, len(self.coefficients)
        middle = model.errors.middle(self._span.basis, self.residuals)
        covariance = np.full((len(self.parameters),) * 2, np.nan)
        covariance[:width, :width] = to_coefficients @ middle @ to_coefficients.T
        return covariance

    def _joint_covariance(self) -> Floats:
        model, x = self.model, self.model.threshold
        gradients = kink_gradients(x, self.slopes, self.kinks)
        span = widened(self._span, gradients * model.root_weights[:, None])
        to_parameters = span.to_coefficients
        hessian = np.eye(len(self.parameters))
        # The classical covariance assumes the right model, under which this term has mean zero.
        if model.errors.kind != "classical":
            hessian += to_parameters.T @ self._curvature() @ to_parameters
        bread = to_parameters @ np.linalg.inv(hessian)
        return bread @ model.errors.middle(span.basis, self.residuals) @ bread.T

    def _curvature(self) -> Floats:
        """The second term of Q: residuals times the cross derivatives in a slope and a kink."""
        x, weighted = self.model.threshold, self.residuals * self.model.root_weights
        above = weighted @ steps(x, self.kinks)
        size, first = len(self.parameters), len(self.coefficients)
        curvature = np.zeros((size, size))
        for kink, total in enumerate(above):
            below = -total if kink else weighted @ (x < self.kinks[0])
            curvature[[kink, kink + 1], first + kink] = below, total
        return curvature + curvature.T

    def others(self, which: int) -> list[float]:
        return list(np.delete(self.kinks, which))

    def allowed(self, which: int) -> tuple[float, float]:
        """The lowest and highest place for one kink, between its neighbours."""
        lows, highs = self._gaps(which)
        return float(lows[0]), float(highs[-1])

    def statistics(self, which: int, kinks: Floats) -> Floats:
        """F of equation 13, with kink number `which` moved to each of the rising `kinks`.

        Any other kinks adjust to first order.
        """
        model = self.model
        span = model.span(self.others(which), movable=True)
        residuals = span.residuals(model.residuals)
        _, gains = model.scan_over(span, kinks, kinks).profile(residuals)
        hinge = hinges(model.threshold, [self.kinks[which]])[:, 0] * model.root_weights
        hinge = span.residuals(hinge)
        best = residuals - hinge * (hinge @ residuals) / (hinge @ hinge)
        return f_statistic(model.rows, residuals @ residuals - gains, best @ best)

    def profile(self, which: int) -> tuple[Floats, Floats]:
        """Candidates for one kink, and F there. F has no dip between two of them."""
        if which not in self._profiles:
            model, (lows, highs) = self.model, self._gaps(which)
            kinks = lows
            if model.search.grid is None:
                span = model.span(self.others(which), movable=True)
                dips, _ = model.scan_over(span, lows, highs).profile(
                    span.residuals(model.residuals)
                )
                kinks = np.unique(np.concatenate([lows, highs, dips, [self.kinks[which]]]))
            self._profiles[which] = kinks, self.statistics(which, kinks)
        return self._profiles[which]

    def inverted_interval(self, which: int, critical_value: float) -> tuple[float, float]:
        """The lowest and highest kink whose F is at most `critical_value`."""
        kinks, statistics = self.profile(which)
        accepted = np.flatnonzero((statistics <= critical_value) | (kinks == self.kinks[which]))
        low, high = accepted[0], accepted[-1]
        if self.model.search.grid is not None:
            return kinks[low], kinks[high]
        return (
            self._crossing(which, kinks[low], kinks[max(low - 1, 0)], critical_value),
            self._crossing(
                which, kinks[high], kinks[min(high + 1, len(kinks) - 1)], critical_value
            ),
        )

    def _gaps(self, which: int) -> tuple[Floats, Floats]:
        ranges = self.model.support.kink_ranges(self.others(which))
        return gaps(self.model.support, [r for r in ranges if r[0] <= self.kinks[which] <= r[1]])

    def _crossing(self, which: int, inside: float, outside: float, critical_value: float) -> float:
        """Where F passes the critical value, between an accepted and a rejected kink."""
        for _ in range(_BISECTION_ROUNDS if inside != outside else 0):
            trials = np.linspace(inside, outside, _BISECTION_POINTS)
            rising = slice(None, None, 1 if inside < outside else -1)
            rejected = self.statistics(which, trials[rising])[rising] > critical_value
            first = max(int(rejected.argmax()), 1) if rejected.any() else len(trials) - 1
            inside, outside = trials[first - 1], trials[first]
        return inside
