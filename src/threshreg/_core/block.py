"""One side of a formula as a matrix, for the rows of a fit and for new ones."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from formulaic import ModelSpec, SimpleFormula
from formulaic.errors import DataMismatchWarning
from formulaic.materializers import PandasMaterializer
from formulaic.utils.variables import Variable

from threshreg._core import columns
from threshreg._core.arrays import Bools, Floats, Ints
from threshreg._core.errors import InputError, nearest_names
from threshreg._core.formula import explained
from threshreg._core.lags import names_read
from threshreg._core.memory import empty
from threshreg._core.options import MAX_DESIGN_CELLS, check_terms
from threshreg._core.variables import FUNCTIONS, Reading, Variables, reading

_MOST_KEPT_SPECS = 256
_plain_specs: dict[object, ModelSpec] = {}


@dataclass(frozen=True)
class Block:
    """The columns that one side of a formula makes: `values` is (rows, len(names))."""

    values: Floats
    names: tuple[str, ...]
    spec: ModelSpec

    def positions(self, wanted: Iterable[str], option: str) -> Bools:
        """Mark the columns of these terms. A term such as `C(region)` may own several."""
        owned = {name: [place] for place, name in enumerate(self.names)}
        owned |= {str(term): places for term, places in self.spec.term_indices.items()}
        unspaced = {name.replace(" ", ""): name for name in owned if "(" in name}
        marked = np.zeros(len(self.names), dtype=bool)
        for term in check_terms(option, wanted):
            key = str(term).strip("`")
            if key not in owned:
                key = (
                    f"C({key})" if f"C({key})" in owned else unspaced.get(key.replace(" ", ""), "")
                )
            if key not in owned:
                raise InputError(
                    f"{option} names {term!r}, which is not in the formula. "
                    + nearest_names(term, owned)
                )
            marked[owned[key]] = True
        return marked


def reading_of(spec: ModelSpec) -> Reading:
    return reading(spec.formula, spec.transform_state)


def first_block(
    side: SimpleFormula, variables: Variables, rows: Ints, state: Mapping[str, Any]
) -> Block:
    """The matrix of these complete rows, which set its categories. `state` is what is known."""
    read = reading(side)
    values = None if state else _plain(side, read, variables, rows)
    key = tuple(tuple((f.expr, f.eval_method) for f in term.factors) for term in side)
    if values is not None and (spec := _plain_specs.get(key)):
        return Block(values, tuple(spec.column_names), spec)
    # Formulaic is asked once for the description of a plain matrix, and one row is enough.
    frame = variables.frame(read.direct(variables.values), rows if values is None else rows[:1])
    if values is None:
        _check_size(side, read, frame)
    spec = ModelSpec(side, na_action="ignore", transform_state=dict(state))
    matrix = _materialised(spec, read, frame)
    if values is None:
        values = matrix.to_numpy(dtype=float)
    elif len(_plain_specs) < _MOST_KEPT_SPECS:
        _plain_specs[key] = matrix.model_spec
    return Block(values, tuple(matrix.model_spec.column_names), matrix.model_spec)


def new_values(spec: ModelSpec, variables: Variables, wanted: Ints) -> Floats:
    """The same columns for the `wanted` rows, with NaN in each row that lacks a value."""
    read = reading_of(spec)
    names = read.direct(variables.values)
    values = np.full((len(wanted), len(spec.column_names)), np.nan)
    known = np.flatnonzero(variables.complete(names)[wanted])
    plain = None if spec.factor_contrasts else _plain(spec.formula, read, variables, wanted[known])
    if plain is not None:
        values[known] = plain
    elif len(known):
        if spec.factor_contrasts:  # an unknown category does not matter in a row that has no value
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                matrix = _materialised(spec, read, variables.frame(names, wanted[known]))
            known = known[~np.isnan(matrix.to_numpy(dtype=float)).any(axis=1)]
        with warnings.catch_warnings():
            warnings.simplefilter("error", DataMismatchWarning)
            values[known] = _materialised(spec, read, variables.frame(names, wanted[known]))
    return values


def _plain(side: SimpleFormula, read: Reading, variables: Variables, rows: Ints) -> Floats | None:
    """The matrix, if it holds only numeric variables and their products; most formulas do."""
    terms: list[list[Any]] = []
    for term in side:
        texts = [f.expr for f in term.factors if f.expr != "1" or f.expr in read.codes]
        terms.append([variables.values.get(read.codes.get(t, "").strip("`")) for t in texts])
    numeric = all(isinstance(factor, np.ndarray) for term in terms for factor in term)
    if not numeric or not 0 < len(terms) * len(rows) <= MAX_DESIGN_CELLS:
        return None
    values = empty(len(rows), len(terms), order="F")
    used = slice(None) if len(rows) == variables.rows else rows
    for column, term in zip(values.T, terms, strict=True):
        column[:] = term[0][used] if term else 1.0
        for factor in term[1:]:
            column *= factor[used]
    return values


class _Materializer(PandasMaterializer):
    """Names each factor as it was written, but takes its lags from the variables."""

    INTERFACE_EXPLICIT_OVERRIDES = False
    read: Reading

    def _evaluate(self, expr: str, metadata: Any, spec: ModelSpec) -> tuple[Any, set[Variable]]:
        values, used = super()._evaluate(self.read.codes[expr], metadata, spec)
        texts = {part.name: part.text for part in self.read.derived}
        return values, {Variable(texts.get(v, v), roles=v.roles, source=v.source) for v in used}


def _materialised(spec: ModelSpec, read: Reading, frame: pd.DataFrame) -> Any:
    materializer = _Materializer(frame, context=FUNCTIONS)
    materializer.read = read
    with explained(spec.formula), np.errstate(all="ignore"):
        return materializer.get_model_matrix(spec)


def _check_size(side: SimpleFormula, read: Reading, frame: pd.DataFrame) -> None:
    """Refuse a matrix that would not fit in memory, before it is built."""
    levels = {
        name: values.nunique()
        for name, values in frame.items()
        if values.dtype != float or name in read.categories
    }
    width = 0.0
    for term in side:
        codes = [read.codes.get(factor.expr, "") for factor in term.factors]
        width += np.prod([float(levels.get(n, 1)) for c in codes for n in names_read(c, frame)])
    if width * len(frame) > MAX_DESIGN_CELLS:
        advice = columns.how_to_absorb(max(levels, key=levels.__getitem__)) if levels else ""
        raise InputError(
            f"the formula makes about {width:,.0f} columns of {len(frame):,} rows; the limit is "
            f"{MAX_DESIGN_CELLS:,} cells. {advice}".strip()
        )
