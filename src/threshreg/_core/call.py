"""The first step of every model: from a user's call to a checked sample and checked options."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, wraps
from typing import Any, TypeVar, cast

import numpy as np

from threshreg._core import serial
from threshreg._core.arrays import Ints
from threshreg._core.choice import Candidate, best_fit
from threshreg._core.columns import Frame
from threshreg._core.covariance import KINDS, Errors, covariance_kind, error_model
from threshreg._core.errors import InputError, warn
from threshreg._core.formula import parse
from threshreg._core.options import check_flag, check_level
from threshreg._core.ranges import SearchRange, search_range, threshold_count
from threshreg._core.sample import INTERCEPT, Sample, build_sample
from threshreg._core.signature import documented, spelled_out

Function = TypeVar("Function", bound=Callable[..., Any])

CLUSTER_ROLES = ("cluster", "second cluster")
# Units are laid end to end as one series, with this many empty periods between them, so that one
# unit's serial correlation dies out before the next begins.
_GAP = 30
_MOST_EMPTY_PERIODS = 2_000_000
# With 30 clusters each way, a two-way 95% interval covers about 90%.
_FEWEST_TWO_WAY = 40


@dataclass(frozen=True)
class Call:
    """The shared options, checked. A `count` of None lets the data choose."""

    sample: Sample
    search: SearchRange
    count: int | None
    level: float
    midpoint: bool
    refine: bool
    _options: Mapping[str, Any]
    _model: "Model"

    @cached_property
    def errors(self) -> Errors:
        """How the errors of the sample's rows depend on each other."""
        return self.errors_of(slice(None))

    def errors_of(self, rows: Ints | slice) -> Errors:
        """The same for a model that fits only these rows of the sample, in this order."""
        keys, kinds = self.sample.keys, self._model.covariances
        cov, lags = self._options["cov"], self._options.get("lags")
        clusters = [keys[role] for role in CLUSTER_ROLES if role in keys]
        if kinds[0] == "cluster" and covariance_kind(cov or "cluster", kinds) == "cluster":
            clusters = clusters or [keys["entity"]]
        labels = [column.iloc[rows] for column in clusters] or None
        count = len(self.sample.rows[rows])
        errors = error_model(cov, labels, lags, count, kinds)
        if errors.second is not None and errors.fewest_clusters < _FEWEST_TWO_WAY:
            warn(
                f"one way of clustering has only {errors.fewest_clusters} clusters. Below "
                f"{_FEWEST_TWO_WAY}, two-way standard errors tend to be too small"
            )
        if errors.kind == "hac":
            automatic = lags is None and self._model.prewhitens
            if "entity" in keys or "time" in keys:
                line = self.sample.timeline.subset(rows)
                gap = min(_GAP, _MOST_EMPTY_PERIODS // (int(line.units.max()) + 1)) * automatic
                errors = replace(errors, units=line.places(max(errors.lags, gap)))
            return serial.automatic(errors) if automatic else errors
        if errors.units is None and isinstance(self._options["threshold"], Candidate):
            return replace(errors, ties=np.arange(count))
        return errors


@dataclass(frozen=True)
class Model:
    """How one model treats the shared options.

    `trim` is its default, and so is the first of `covariances`. Where that is "cluster", the units
    are the default clusters. With `absorbs`, the formula may name fixed effects after a bar.
    With `prewhitens`, cov="hac" without `lags` gives `serial.SerialErrors`.
    """

    trim: float
    covariances: Sequence[str] = KINDS
    absorbs: bool = False
    prewhitens: bool = False

    def public(self, function: Function) -> Function:
        """Decorate `function(formula, data, *, ..., **options: Unpack[...])`.

        It gets a signature and a docstring that list every keyword, and `options` arrives with
        every default filled in.
        """
        signature = spelled_out(function)
        names = signature.parameters.keys()
        defaults = {
            n: p.default for n, p in signature.parameters.items() if p.default is not p.empty
        }

        @wraps(function)
        def fit(*arguments: Any, **keywords: Any) -> Any:
            given = {
                **defaults,
                **dict(zip(("formula", "data"), arguments, strict=False)),
                **keywords,
            }
            # Binding is slow, so it is left to calls that may be wrong.
            if (
                given.keys() != names
                or len(arguments) != 2
                or keywords.keys() & {"formula", "data"}
            ):
                try:
                    signature.bind(*arguments, **keywords)
                except TypeError as error:
                    raise TypeError(f"{function.__name__}() {error}") from None
            if isinstance(given["threshold"], str):
                return function(**given)
            return best_fit(function, given)

        first, *middle, last = (f'"{kind}"' for kind in self.covariances)
        kinds = f"{', '.join([f'{first} (the default)', *middle])} or {last}"
        fit.__doc__ = documented(function, {"trim": f"{self.trim:.2f}", "covariances": kinds})
        fit.__signature__ = signature  # type: ignore[attr-defined]
        return cast(Function, fit)

    def prepare(
        self,
        formula: str,
        data: Frame,
        options: Mapping[str, Any],
        extra: Mapping[str, str] | None = None,
    ) -> Call:
        """Build the sample and check the options. `extra` holds more right-hand sides by role."""
        if parse(formula).absorbed and not self.absorbs:
            raise InputError(
                "only kink and jump absorb fixed effects after a bar. Here, write each as "
                "categories, such as 'y ~ x + C(year)'; panel_jump has the units' effects already"
            )
        threshold, cov = options["threshold"], options["cov"]
        keys = {role: options[role] for role in ("entity", "time")} | _clusters(options["cluster"])
        sample = build_sample(
            formula,
            data,
            threshold.name if isinstance(threshold, Candidate) else threshold,
            weights=options["weights"],
            extra=extra,
            keys=keys,
            rivals=threshold.among if isinstance(threshold, Candidate) else (),
            serial=str(cov).lower() == "hac" or options.get("lags") is not None,
        )
        if sample.absorbed is not None:
            names = np.array(sample.regressors.names)
            slopes = names != INTERCEPT
            sample.absorbed.refuse_absorbed(
                sample.regressors.values[:, slopes], names[slopes].tolist()
            )
        limits = {name: options[name] for name in ("trim", "bounds", "grid", "at")}
        search = search_range(sample.axis, self.trim, **limits)
        return Call(
            sample,
            search,
            threshold_count(options["n_thresholds"], search),
            check_level(options["level"]),
            check_flag("midpoint", options.get("midpoint", False)),
            check_flag("refine", options.get("refine", True)),
            options,
            self,
        )


def _clusters(cluster: Any) -> dict[str, Any]:
    """The columns of the clusters, by role."""
    names = list(cluster) if isinstance(cluster, list | tuple) else [cluster]
    if len(names) not in (1, 2) or (len(names) == 2 and names[0] == names[1]):
        raise InputError(
            f"cluster must name one column, or two different ones, not {cluster!r:.60}"
        )
    return dict(zip(CLUSTER_ROLES, names, strict=False))
