"""Serial correlation in a quantile regression's scores.

A score says only on which side of the line a row lies, so it shows less of the errors' persistence
than the residuals' ranks do. The autoregression is fitted to their normal scores, and the
quantile's scores are taken to come from that Gaussian process.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.fft import next_fast_len
from scipy.special import ndtri, owens_t

from threshreg._core.arrays import Floats
from threshreg._core.serial import Autoregression, SerialErrors, in_time_order
from threshreg._core.threads import mapped

_NEGLIGIBLE_CORRELATION = 1e-6


def normal_scores(residuals: Floats) -> Floats:
    """The normal quantile of each residual's rank. Residuals that tie share their mean rank."""
    _, places, counts = np.unique(residuals.round(8), return_inverse=True, return_counts=True)
    scores = ndtri((counts.cumsum() - counts / 2) / len(residuals))[places]
    return scores - scores.mean()


class SerialScores:
    """The scores at `tau` of errors that are as persistent as these `residuals`."""

    def __init__(
        self, errors: SerialErrors, tau: float, residuals: Floats, regressors: Floats
    ) -> None:
        fitted = errors.autoregression(normal_scores(residuals), regressors)
        periods, self._tau = len(fitted.shocks), tau
        self._size = next_fast_len(2 * periods, real=True)
        response = np.fft.rfft(np.append(1, -fitted.coefficients), 4 * self._size)
        covariances = np.fft.irfft(np.abs(response) ** -2)[:periods]
        shocks = np.full(periods, covariances[0] ** -0.5)
        self._process = Autoregression(fitted.coefficients, shocks, fitted.places)

        correlations = covariances / covariances[0]
        lags = np.flatnonzero(np.abs(correlations) > _NEGLIGIBLE_CORRELATION)
        angles = np.sqrt((1 - correlations[lags]) / (1 + correlations[lags]))
        circle = np.zeros(self._size)
        # The chance that two correlated normals both lie below their quantile, less tau^2.
        circle[lags] = circle[-lags] = tau * (1 - tau) - 2 * owens_t(ndtri(tau), angles)
        self._spectrum = np.fft.rfft(circle).real

    def variance(self, columns: Floats) -> Floats:
        """That of `columns`.T @ scores."""
        series = in_time_order(columns, self._process.places)
        filtered = np.fft.rfft(series, self._size, axis=0) * self._spectrum[:, None]
        variance = series.T @ np.fft.irfft(filtered, self._size, axis=0)[: len(series)]
        return (variance + variance.T) / 2

    def draws(self, multipliers: Iterable[Floats]) -> Iterator[Floats]:
        """A block of scores for each block of independent standard normal `multipliers`."""
        quantile = ndtri(self._tau)
        return mapped(
            lambda block: self._tau - (self._process.errors(block) < quantile), multipliers
        )
