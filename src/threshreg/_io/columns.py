"""Decide what one column holds: numbers, dates, truth values or text."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np
import pandas as pd

from threshreg._core.errors import InputError, warn
from threshreg._io.cells import MARKS, Cells, own_marks
from threshreg._io.dates import looks_like_date, parse_dates
from threshreg._io.numbers import Numerals
from threshreg._io.options import Options, quoted

DATE_SAMPLE = 50
SERIAL_DAYS = (10_000, 60_000)  # 1927 to 2064, as a spreadsheet counts


def typed_column(
    name: str,
    column: Cells | pd.Series,
    options: Options,
    as_text: bool,
    file_marks: Callable[[], set[str]],
) -> pd.Series:
    """`column` is cells to interpret, or a Series that its file has typed already."""
    if isinstance(column, pd.Series):
        values = _without_own_marks(column, options)
        return values.convert_dtypes().astype(str).where(values.notna()) if as_text else values
    values = None if as_text else _values(name, column, options, file_marks)
    if values is None:
        return _text(name, column, options)
    return _without_own_marks(values.reindex(column.text.index), options)


def _values(
    name: str, column: Cells, options: Options, file_marks: Callable[[], set[str]]
) -> pd.Series | None:
    """The values of the cells that are not missing, or None for a column of text."""
    cells = column.without_missing(options)
    text, complete = cells.text, len(cells.text) == len(column.text)
    if text.empty:
        return pd.Series(np.nan, text.index)
    numerals = Numerals(cells)
    if numerals.valid.all():
        values = numerals.values(name, options, file_marks)
        _warn_of_serial_dates(name, values)
        exact = complete and values.dtype.kind == "i"
        return values if exact or not numerals.are_codes() else None
    lowered = text.str.lower()
    if lowered.isin(["true", "false"]).all():
        return (lowered == "true").astype(bool if complete else float)
    _refuse_strays(name, cells, numerals.valid, "number")
    sample = text.iloc[:: max(len(text) // DATE_SAMPLE, 1)]
    if 2 * sum(map(looks_like_date, sample)) >= len(sample):
        dates = parse_dates(name, cells, options.dates)
        if dates.notna().all():
            return dates
        if not _are_year_spans(text):
            _refuse_strays(name, cells, dates.notna(), "date")
    return None


def _warn_of_serial_dates(name: str, values: pd.Series) -> None:
    if re.search(r"\b(date|datum|fecha)\b", name.lower()) and values.between(*SERIAL_DAYS).all():
        warn(
            f"Column {name!r} was read as numbers, but {values.iloc[0]:g} looks like a "
            "spreadsheet's count of days. To get dates, format the column as dates there."
        )


def _are_year_spans(text: pd.Series) -> bool:
    """Labels such as 2011-12 and 2012-13, of which some pass for months."""
    spans = text.str.fullmatch("[0-9]{4}[-/][0-9]{2}").all()
    return bool(spans) and all((int(cell[:4]) + 1) % 100 == int(cell[5:]) for cell in text.unique())


def _refuse_strays(name: str, cells: Cells, valid: pd.Series, kind: str) -> None:
    """Stop if most cells, or most distinct cells, are values: the rest must not make them text."""
    strays = cells.text[~valid]
    if valid.mean() >= 0.5 or cells.text[valid].nunique() > strays.nunique():
        others = f" (and {len(strays) - 1:,} more such cells)" if len(strays) > 1 else ""
        raise InputError(
            f"Column {name!r} holds {kind}s, but {cells.first(~valid)} is not a {kind}{others}. "
            f"Correct it, or give missing={quoted(strays.iloc[0])} to read it as missing, "
            f"or text={quoted(name)} to read the column as categories."
        )


def _text(name: str, column: Cells, options: Options) -> pd.Series:
    text, marks = column.text, set(MARKS)
    others = text[~text.isin(marks)]
    if len(others) and others.str.fullmatch("[A-Z]{2}").all():
        marks.remove("NA")  # Namibia, or North America
    absent = text.isin([*marks, *own_marks(options)])
    text = text.str.normalize("NFC")
    labels = text[~absent].drop_duplicates()
    folded = labels.str.lower()
    if (repeats := folded[folded.duplicated()]).size:
        one, other = labels[folded == repeats.iloc[0]].iloc[:2]
        warn(f"Column {name!r} has both {quoted(one)} and {quoted(other)}. They are kept apart.")
    return text.astype(str).where(~absent.astype(bool))


def _without_own_marks(values: pd.Series, options: Options) -> pd.Series:
    """So that the mark -999 also covers -999.0, and a number that was stored as one."""
    marks: list[str | float] = []
    for mark in own_marks(options):
        marks.append(mark)
        with suppress(ValueError):
            marks.append(float(mark))
    if not marks or values.dtype.kind in "bM":
        return values
    return values.mask(values.isin(marks))
