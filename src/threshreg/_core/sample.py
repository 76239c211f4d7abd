"""From a formula and a data frame to checked arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula

from threshreg._core import columns
from threshreg._core.arrays import Floats, Ints
from threshreg._core.axis import Axis, holds_dates
from threshreg._core.block import Block as Block  # stored results look for it here
from threshreg._core.block import first_block
from threshreg._core.errors import InputError, warn
from threshreg._core.formula import parse, parse_side
from threshreg._core.labels import coded
from threshreg._core.memory import counting, gathered
from threshreg._core.source import Source
from threshreg._core.stacked import why_not_one_series
from threshreg._core.threshold_variable import as_term, axis_of
from threshreg._core.timeline import Timeline, refuse_repeats
from threshreg._core.variables import Reading, Variables, load, present, reading

if TYPE_CHECKING:
    from threshreg._core.absorbed import Absorbed, Factor

INTERCEPT = "Intercept"


class Evaluated(NamedTuple):
    """New rows as arrays, which `predict` takes in place of a data frame."""

    regressors: Floats
    threshold: Floats


@dataclass(frozen=True)
class Sample:
    """The usable rows, in the order given. `rows` are their positions in the data frame.

    `threshold_spec` is None where the threshold variable is a column.
    """

    outcome: Floats
    outcome_name: str
    outcome_spec: ModelSpec
    regressors: Block
    threshold: Floats
    axis: Axis
    weights: Floats | None
    extra: Mapping[str, Block]
    keys: Mapping[str, pd.Series]
    rows: Ints
    index: pd.Index
    dropped: int
    threshold_spec: ModelSpec | None = None
    source: Source | None = None
    absorbed: "Absorbed | None" = None

    @cached_property
    def timeline(self) -> Timeline:
        """The units and periods of these rows. Without `time`, a dropped row leaves a gap."""
        if self.source is not None:
            return self.source.order.subset(self.rows)
        if "time" in self.keys:
            return Source(len(self.rows), self.keys["entity"], self.keys["time"]).order
        return Timeline(np.zeros_like(self.rows), self.rows)

    @cached_property
    def places(self) -> Ints:
        """Each row's place in time: neighbours differ by one, and units lie further apart."""
        if "entity" not in self.keys and "time" not in self.keys:
            return self.rows - self.rows[0] if self.rows[0] else self.rows
        return self.timeline.places(1)

    def inputs(self, data: Any) -> tuple[Floats, Floats, pd.Index]:
        """Regressors, threshold variable and row labels of new data, or of the sample itself."""
        if data is None:
            return self.regressors.values, self.threshold, self.index
        if isinstance(data, Evaluated):
            return *data, pd.RangeIndex(len(data.threshold))
        data = columns.as_frame(data)
        if self.threshold_spec is not None:
            regressors, threshold = self.evaluate([self.regressors.spec, self.threshold_spec], data)
            return regressors, threshold[:, 0], data.index
        given = columns.column(data, self.axis.name)
        if holds_dates(given) != self.axis.dates:
            kind = "dates" if self.axis.dates else "numbers"
            raise InputError(f"column {self.axis.name!r} must hold {kind}, as it did in the fit")
        return self.evaluate([self.regressors.spec], data)[0], columns.numbers(given), data.index

    def outcomes(self, data: Any) -> Floats:
        """The outcome of new data, with NaN where it is missing."""
        data = columns.as_frame(data)
        if self.outcome_name in data.columns:
            return columns.numbers(columns.column(data, self.outcome_name))
        return self.evaluate([self.outcome_spec], data)[0][:, 0]

    def evaluate(self, specs: Sequence[ModelSpec], data: pd.DataFrame) -> list[Floats]:
        """These sides' columns for new rows, with NaN in each row that lacks a value."""
        return (self.source or Source(0)).evaluate(specs, data)


def build_sample(
    formula: str,
    data: Any,
    threshold: str,
    *,
    weights: Any = None,
    extra: Mapping[str, str] | None = None,
    keys: Mapping[str, str | None] | None = None,
    rivals: Sequence[str] = (),
    serial: bool = False,
) -> Sample:
    """Take the lags, drop each row that lacks a value or has no weight, and evaluate `formula`.

    `extra` holds more right-hand sides by role, such as instruments; they get no intercept. `keys`
    names label columns by role, such as clusters; a role whose name is None is left out. A row
    needs the `rivals` of the threshold variable too. `serial` says that the order of the rows
    matters even if nothing is lagged.
    """
    data, parsed = columns.as_frame(data), parse(formula)
    more = {role: parse_side(text) for role, text in (extra or {}).items()}
    for doubt in dict.fromkeys(doubt for each in (parsed, *more.values()) for doubt in each.doubts):
        warn(doubt)
    sides = {"outcome": parsed.outcome, "regressors": parsed.regressors}
    sides |= {role: each.regressors for role, each in more.items()}
    available = columns.names(data)
    candidates = {f"threshold {text}": text for text in (threshold, *rivals)}
    terms = {role: as_term(text, available) for role, text in candidates.items()}
    sides |= {role: term for role, term in terms.items() if term is not None}
    named = {role: name for role, name in (keys or {}).items() if name is not None}
    labels = {role: columns.column(data, name) for role, name in named.items()}
    reads = {role: reading(side) for role, side in sides.items()}
    plain = {r: columns.column(data, text) for r, text in candidates.items() if terms[r] is None}
    values = {role: columns.numbers(column) for role, column in plain.items()}
    variables, source, states = _variables(data, available, reads, labels)
    if source.past and (role := f"threshold {threshold}") in values:  # a forecast may need it
        source.past.setdefault(threshold, values[role].copy())
    if serial or source.past:
        grouping = {*named.values(), *(name for factor in parsed.absorbed for name in factor)}
        _warn_of_row_order(data, source, reads, grouping)

    row_weights = _weights(data, weights)
    usable = variables.complete({name for r in reads.values() for name in r.direct(available)})
    for column in (*values.values(), *labels.values()):
        usable &= present(column)
    if row_weights is not None:
        usable &= row_weights > 0
    for factor in (factors := _factors(data, parsed.absorbed)):
        usable &= factor.codes >= 0
    rows = counting(0, len(data)) if usable.all() else np.flatnonzero(usable)
    blocks, rows, absorbed = _evaluate(sides, variables, states, rows, factors)

    outcome, regressors = blocks.pop("outcome"), blocks.pop("regressors")
    if len(outcome.names) != 1 or outcome.spec.factor_contrasts:
        raise InputError(f"the left of the formula must be one numeric outcome: {formula!r}")
    role = f"threshold {threshold}"
    if (term := blocks.get(role)) is None:
        seen, axis = gathered(values[role], rows), Axis(threshold, holds_dates(plain[role]))
    else:
        seen, axis = term.values[:, 0], axis_of(threshold, term, regressors, data, available)
    sample = Sample(
        outcome=outcome.values[:, 0],
        outcome_name=outcome.names[0],
        outcome_spec=outcome.spec,
        regressors=regressors,
        threshold=seen,
        axis=axis,
        weights=None if row_weights is None else row_weights[rows],
        extra={role: _without_intercept(blocks[role]) for role in more},
        keys={role: label.iloc[rows].reset_index(drop=True) for role, label in labels.items()},
        rows=rows,
        index=data.index if len(rows) == len(data) else data.index[rows],
        dropped=len(data) - len(rows),
        threshold_spec=None if term is None else term.spec,
        source=source,
        absorbed=absorbed,
    )
    _warn_if_circular(sample, reads["outcome"], reads.get(role), available)
    return sample


def _variables(
    data: pd.DataFrame,
    available: Sequence[Any],
    reads: Mapping[str, Reading],
    labels: Mapping[str, pd.Series],
) -> tuple[Variables, Source, dict[str, dict[str, Any]]]:
    """Every row's variables with their lags, and by side what transforms inside a lag learnt."""
    names = {name for read in reads.values() for name in read.offsets(available)}
    values = load(data, names, {name for read in reads.values() for name in read.categories})
    for name in reads["outcome"].codes.keys() & names:
        if isinstance(given := values[name], pd.Series) and coded(given) is not given:
            values[name] = columns.numbers(given)
    entity, time = (labels[role].copy() if role in labels else None for role in ("entity", "time"))
    if entity is not None and time is not None:
        refuse_repeats(entity, time)
    lagged = any(read.lags for read in reads.values())
    past = {name: column.copy() for name, column in values.items()} if lagged else {}
    variables, source = Variables(len(data), values), Source(len(data), entity, time, past)
    states: dict[str, dict[str, Any]] = {role: {} for role in reads}
    for role, read in reads.items():
        variables.derive(read, source.previous, states[role])
    for name, column in variables.values.items():
        if not present(column).any():
            texts = {part.name: part.text for read in reads.values() for part in read.derived}
            if name in texts:
                raise InputError(f"no row can be used: {texts[name]} is never defined")
            raise InputError(f"no row can be used: column {name!r} is empty")
    if lagged:
        for role, read in reads.items():
            variables.learn(read, states[role])
    return variables, source, states


def _warn_of_row_order(
    data: pd.DataFrame, source: Source, reads: Mapping[str, Reading], grouping: set[str]
) -> None:
    lags = [part for read in reads.values() for part in read.lags if ".groupby(" not in part.text]
    if source.entity is not None or source.time is not None:
        for part in lags:
            if part.kind == "rows":
                warn(
                    f"{part.text} runs along the rows as given, and ignores entity and time. Only "
                    "lag(), shift(), diff() and pct_change() follow them: make it a column instead"
                )
    elif (lags or not source.past) and (reason := why_not_one_series(data, grouping)):
        subject = lags[0].text if lags else "cov='hac'"
        warn(
            f"{subject} takes the rows for one series in time order, but {reason}. Name the "
            "columns of the units and the periods in entity= and time="
        )


def _warn_if_circular(
    sample: Sample, outcome: Reading, term: Reading | None, available: Sequence[Any]
) -> None:
    left = {name for name, back in outcome.offsets(available).items() if 0 in back}
    offsets = {sample.axis.name: {0}} if term is None else term.offsets(available)
    reads_outcome = len(left) == 1 and 0 in offsets.get(min(left), ())
    if reads_outcome or np.array_equal(sample.outcome, sample.threshold):
        warn(
            f"the outcome cannot be its own threshold variable: {sample.axis.name!r} sorts the "
            "rows by their errors, so a threshold appears where there is none. For an "
            f"autoregression, use threshold='lag({sample.outcome_name})'"
        )


def _without_intercept(block: Block) -> Block:
    return Block(block.values[:, 1:], block.names[1:], block.spec)


def _weights(data: pd.DataFrame, weights: Any) -> Floats | None:
    if weights is None:
        return None
    if isinstance(weights, str):
        given = columns.column(data, weights)
    elif np.shape(weights) != (len(data),):
        raise InputError(
            f"weights must name a column or hold {len(data)} numbers, one for each row"
        )
    elif isinstance(weights, pd.Series) and not weights.index.equals(data.index):
        raise InputError("weights is a Series whose index differs from that of the data")
    else:
        given = pd.Series(np.asarray(weights), name="weights")
    values = columns.numbers(given)
    if (values < 0).any():
        raise InputError(f"the weights in {given.name!r} must not be negative")
    return values


def _evaluate(
    sides: Mapping[str, SimpleFormula],
    variables: Variables,
    states: Mapping[str, Mapping[str, Any]],
    rows: Ints,
    factors: Sequence["Factor"],
) -> tuple[dict[str, Block], Ints, "Absorbed | None"]:
    """Each side's matrix on these rows, less the undefined ones and the singletons."""
    if not len(rows):
        raise InputError("no row can be used: each lacks a value or has no weight")
    blocks, kept = {}, np.ones(len(rows), dtype=bool)
    for role, side in sides.items():
        blocks[role] = block = first_block(side, variables, rows, states[role])
        if not (finite := np.isfinite(block.values)).all():
            infinite = np.isinf(block.values[kept]).any(axis=0)
            if infinite.any():
                raise InputError(f"{block.names[infinite.argmax()]!r} is infinite in some rows")
            kept &= finite.all(axis=1)
            if not kept.any():
                raise InputError(f"{block.names[finite.sum(axis=0).argmin()]!r} is never defined")
    left, absorbed = rows if kept.all() else rows[kept], None
    if factors:
        from threshreg._core.absorbed import absorb

        left, absorbed = absorb(factors, left)
    if len(left) < len(rows):
        for role, block in blocks.items():
            if block.spec.factor_contrasts:  # a category may have lost its only rows
                blocks[role] = first_block(sides[role], variables, left, block.spec.transform_state)
            else:
                blocks[role] = replace(block, values=block.values[np.searchsorted(rows, left)])
    return blocks, left, absorbed


def _factors(data: pd.DataFrame, absorbed: Sequence[tuple[str, ...]]) -> list["Factor"]:
    if not absorbed:
        return []
    from threshreg._core.absorbed import factor_of  # slow to import, and seldom needed

    return [factor_of(data, names) for names in absorbed]
