"""New samples from a fitted model, on the user's own regressors."""

import re
from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtri

from threshreg._core.arrays import Floats
from threshreg._core.bootstrap import multipliers
from threshreg._core.covariance import Errors
from threshreg._core.normals import normals
from threshreg._jump.regimes import RegimeResult
from threshreg_papers.studies.dynamics import Dynamics, persistence

OUTCOME = "simulated outcome"
_SEARCH_OPTIONS = (
    "n_thresholds",
    "trim",
    "bounds",
    "grid",
    "midpoint",
    "refine",
    "restarts",
    "polish",
    "seed",
)
_LEFT_SIDE = re.compile(r"(?:`[^`]*`|'[^']*'|\"[^\"]*\"|[^~])*")


class Process:
    """The fit as the truth. An effect of 1 is the fit itself, and 0 is the test's null.

    The null keeps the other thresholds where they are, so every effect has the same thresholds.
    """

    def __init__(self, model: Callable[..., Any], arguments: Mapping[str, Any]) -> None:
        self._model, self._arguments = model, arguments
        self.fit = fit = model(**arguments)
        self._tau: float | None = getattr(fit, "tau", None)
        self._dynamics = Dynamics(fit) if getattr(fit, "_history", None) else None
        null = self._null()
        self._means = null.predict().to_numpy(), fit.predict().to_numpy()
        if self._dynamics:
            self._persistences = persistence(null), persistence(fit)
        self._dependence = self._dependence_of_errors()
        self._residuals = self._unshrunk(fit._sample.outcome - self._means[1])

    def thresholds(self, rng: np.random.Generator) -> Floats:
        """The true thresholds of one sample.

        Every jump between two neighbouring observations gives the same data, so the truth is drawn
        evenly from that gap. On the estimate, which is an observation, it would flatter each set.
        """
        estimates = self.fit._estimates.thresholds
        if not isinstance(self.fit, RegimeResult):
            return estimates
        seen = np.unique(self.fit._sample.threshold)
        above = np.searchsorted(seen, estimates, side="right")
        return rng.uniform(seen[above - 1], seen[above])

    def outcome(self, rng: np.random.Generator, effect: float, errors: str) -> Floats:
        """A new outcome for each row of the data, and NaN for a row that the fit left out."""
        sample, outcome = self.fit._sample, np.full(len(self._arguments["data"]), np.nan)
        shocks = self._wild(rng) if errors == "wild" else self._normal(rng)
        outcome[sample.rows] = _between(self._means, effect) + shocks
        if self._dynamics:
            outcome[sample.rows] += self._dynamics.effect_changes(rng)
            return self._dynamics.fed_back(outcome, _between(self._persistences, effect))
        return outcome

    def refit(self, outcome: Floats) -> Any:
        """The user's own call, with this outcome."""
        given, name = self._arguments, self.fit._sample.outcome_name
        formula = _LEFT_SIDE.sub(f"`{OUTCOME}` ", given["formula"], count=1)
        changed = {"formula": formula, "data": given["data"].assign(**{OUTCOME: outcome})}
        if self._dynamics and (terms := given.get("switching")) is not None:
            # The lag switches whether it is named or not, and its name has changed.
            changed["switching"] = [t for t in np.atleast_1d(terms).tolist() if t != f"lag({name})"]
        return self._model(**{**given, **changed})

    def _null(self) -> Any:
        """The fit less its weakest threshold. The quantile test's null has no kink at all."""
        found = self.fit.thresholds
        given = {key: value for key, value in self._arguments.items() if key not in _SEARCH_OPTIONS}
        if len(found) == 1 or self._tau is not None:
            return self._model(**given, n_thresholds=0)
        fits = (self._model(**given, at=list(kept)) for kept in combinations(found, len(found) - 1))
        return min(fits, key=lambda fit: fit.objective)

    def _dependence_of_errors(self) -> Errors:
        """The fit's clusters or lags, for the rows in the order given."""
        errors, keys = self.fit._fit.model.errors, self.fit._sample.keys
        # A dynamic panel's likelihood takes the errors of a unit to be uncorrelated.
        if errors.units is None or self._dynamics:
            return Errors()
        if errors.kind == "hac":
            return Errors("hac", np.arange(self.fit.nobs), errors.lags)
        return Errors("cluster", pd.factorize(keys.get("cluster", keys.get("entity")))[0])

    def _unshrunk(self, residuals: Floats) -> Floats:
        """Residuals on the scale of the errors: fitting has made them smaller."""
        fit, rows = self.fit, len(residuals)
        if self._tau is not None:
            # A quantile fit passes through one row for each parameter, and no error is zero.
            order = np.argsort(np.abs(residuals))
            exact, others = np.split(order, [len(fit.params)])
            stand_ins = np.linspace(0, len(others) - 1, len(exact) + 2)[1:-1].astype(int)
            residuals[exact] = residuals[others[stand_ins]]
            return residuals
        # Residuals that are redrawn unit by unit are already as small as demeaned errors.
        kept_whole = self._dependence.units is not None and "entity" in fit._sample.keys
        absorbed = 0 if kept_whole else getattr(fit._fit.model, "absorbed", 0)
        return residuals * np.sqrt(rows / max(rows - len(fit.params) - absorbed, 1))

    def _wild(self, rng: np.random.Generator) -> Floats:
        """Each row's own residual times a multiplier, which its cluster or neighbours share."""
        draws = next(multipliers(self._dependence, len(self._residuals), 1, rng))[:, 0]
        if (tau := self._tau) is not None:
            # Feng, He and Hu's (2011) weights keep the quantile at zero, and the density there.
            return np.where(draws < ndtri(tau), -2 * tau, 2 * (1 - tau)) * np.abs(self._residuals)
        # Signs leave the errors' tails as they are, but would weaken a serial correlation. They
        # would also overstate a jump's coverage: the search puts it where the residuals beside it
        # are small, and no error there could then be larger.
        if isinstance(self.fit, RegimeResult) or self._dependence.lags:
            return draws * self._residuals
        return np.sign(draws) * self._residuals

    def _normal(self, rng: np.random.Generator) -> Floats:
        """Independent errors whose variance is inverse to the weights."""
        weights = self.fit._sample.weights
        roots = 1.0 if weights is None else np.sqrt(weights)
        draws = normals(rng, len(self._residuals), 1)[:, 0]
        centre = 0.0 if self._tau is None else ndtri(self._tau)
        return np.std(self._residuals * roots) / roots * (draws - centre)


def _between(ends: tuple[Floats, Floats], effect: float) -> Floats:
    return ends[0] + effect * (ends[1] - ends[0])
