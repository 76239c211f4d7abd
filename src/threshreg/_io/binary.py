"""The formats that are not text: Excel, Stata, R and parquet."""

import io
import warnings
import zipfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

import pandas as pd

from threshreg._core.errors import InputError, nearest_names, warn
from threshreg._io.cells import Cells, Stored, own_marks, trimmed
from threshreg._io.grid import Row
from threshreg._io.names import matching_column
from threshreg._io.options import Options, quoted

MAX_BYTES = 2 * 2**30

Item = TypeVar("Item")


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file holds {size / 2**30:.1f} GB, and the limit is {MAX_BYTES / 2**30:g} GB. "
            "Save only the columns that you need."
        )


@contextmanager
def _parsing(kind: str) -> Iterator[None]:
    """A parser fails on a damaged file in any way it likes, and warns of styles and classes."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        detail = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(f"This is not a whole {kind} file ({detail}).") from error


def excel(content: bytes, options: Options) -> Iterator[Row]:
    import openpyxl

    with _parsing("Excel (.xlsx)"):
        check_size(sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).filelist))
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = {sheet.title: sheet for sheet in book.worksheets}
        for sheet in sheets.values():
            sheet.reset_dimensions()  # some programs write wrong ones
        if options.sheet is None:
            sheets = {name: sheet for name, sheet in sheets.items() if _has_table(sheet)} or sheets
        sheet = _chosen(sheets, options.sheet, "sheet")
        rows = [[_spelled(value) for value in row] for row in sheet.iter_rows(values_only=True)]
    width = max((len(row) for row in rows if any(row)), default=0)
    return ((line, row + [""] * (width - len(row))) for line, row in enumerate(rows, 1))


def _has_table(sheet: Any) -> bool:
    """Whether a sheet is visible and more than empty or a page of notes."""
    rows = sheet.iter_rows(max_row=200, values_only=True)
    wide = sum(sum(value is not None for value in row) > 1 for row in rows)
    return sheet.sheet_state == "visible" and wide > 1


def _spelled(value: object) -> str:
    if type(value) in (int, float):
        return Stored(value)
    return "" if value is None else str(value)


def stata(content: bytes, options: Options) -> pd.DataFrame:
    options.refuse("a Stata file", "sheet", "encoding")
    with _parsing("Stata"):
        frame = pd.read_stata(io.BytesIO(content), convert_categoricals=False)
        try:
            labelled = pd.read_stata(io.BytesIO(content), order_categoricals=False)
        except ValueError:  # two values share a label, so the numbers say more
            return frame
    for name in labelled.select_dtypes("category"):
        labels = [label for label in labelled[name].cat.categories if isinstance(label, str)]
        if len(labels) == len(labelled[name].cat.categories):
            frame[name] = labelled[name]
        elif labels:
            code = frame[name][labelled[name] == labels[0]].iloc[0]
            if f"{code:g}" in own_marks(options):
                continue
            warn(
                f"Column {name!r} was read as numbers, although Stata labels {code:g} as "
                f'{quoted(labels[0])}. If that is no real value, give missing="{code:g}".'
            )
    return frame


def r_workspace(content: bytes, options: Options) -> pd.DataFrame:
    objects = _r_content(content, ".rda", options)
    items = objects.items() if isinstance(objects, Mapping) else [("data", objects)]
    frames = {str(name): item for name, item in items if isinstance(item, pd.DataFrame)}
    return _chosen(frames, options.sheet, "data frame")


def r_object(content: bytes, options: Options) -> pd.DataFrame:
    options.refuse("an .rds file", "sheet")
    frame = _r_content(content, ".rds", options)
    if not isinstance(frame, pd.DataFrame):
        raise InputError("There is no data frame.")
    return frame


def _r_content(content: bytes, suffix: str, options: Options) -> Any:
    import rdata

    def moments(unit: str) -> Any:
        return lambda values, _attributes: pd.to_datetime(values, unit=unit).to_numpy()

    classes = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "Date": moments("D"),
        "POSIXct": moments("s"),
    }
    with _parsing("R"):
        parsed = rdata.parser.parse_data(content, extension=suffix)
        return rdata.conversion.convert(parsed, classes, default_encoding=options.encoding)


def parquet(content: bytes, options: Options) -> pd.DataFrame:
    import pyarrow.parquet as pq

    options.refuse("a parquet file", "sheet", "encoding")
    with _parsing("parquet"):
        file = pq.ParquetFile(io.BytesIO(content))
        groups = map(file.metadata.row_group, range(file.num_row_groups))
        check_size(sum(group.total_byte_size for group in groups))
        frame = file.read(use_threads=False).to_pandas(date_as_object=False, use_threads=False)
    # pandas keeps a panel's unit and time in the index.
    return frame.reset_index([n for n in frame.index.names if n is not None and n not in frame])


def _chosen(items: Mapping[str, Item], wanted: str | None, kind: str) -> Item:
    if not items:
        raise InputError(f"There is no {kind}.")
    if wanted is not None:
        if (name := matching_column(str(wanted), items)) is None:
            raise InputError(f"There is no {kind} {wanted!r}. {nearest_names(wanted, items)}")
        return items[name]
    if len(items) > 1:
        choices = " or ".join(f"sheet={quoted(name)}" for name in items)
        raise InputError(f"There is more than one {kind}. Give {choices}.")
    return next(iter(items.values()))


def named_columns(frame: pd.DataFrame) -> list[tuple[str, Cells | pd.Series]]:
    """Plain NumPy types for what the file has typed. Its strings may still hide numbers."""
    frame = frame.set_axis(pd.RangeIndex(1, len(frame) + 1))
    return [(str(name), _plain(column)) for name, column in frame.items()]


def _plain(column: pd.Series) -> Cells | pd.Series:
    kind = pd.api.types.infer_dtype(column)
    if kind in ("string", "empty"):
        return Cells(trimmed(column), pd.Index([]), unit="row")
    if kind in ("floating", "decimal") or (kind in ("integer", "boolean") and column.hasnans):
        return column.astype("float64")
    if kind in ("integer", "boolean"):
        return column.astype("int64" if kind == "integer" else bool)
    if isinstance(column.dtype, pd.DatetimeTZDtype):
        return column.dt.tz_convert(None)
    return column
