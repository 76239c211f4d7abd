"""From text to rows of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv as pa_csv

from threshreg._core.errors import InputError
from threshreg._io.cells import STRING
from threshreg._io.grid import Row

# In a tie the earlier wins: commas and spaces also occur inside numbers and names.
SEPARATORS = ("\t", ";", "|", ",", " ")
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}
SAMPLE_LINES = 200


def split_rows(text: str, separator: str | None) -> tuple[str, Iterator[Row]]:
    lines = io.StringIO(text, newline=None).readlines()
    if lines and (declared := re.fullmatch(r'"?sep=(.)"?\n', lines[0], re.IGNORECASE)):
        separator, lines[0] = separator or declared[1], "\n"  # Excel's convention
    if separator is None:
        sample = [line for line in lines[: 10 * SAMPLE_LINES] if line.strip()][:SAMPLE_LINES]
        separator = max(SEPARATORS, key=lambda candidate: _agreement(sample, candidate))
    separator = SEPARATOR_NAMES.get(separator, separator)
    if not isinstance(separator, str) or len(separator) != 1 or separator in '"\r\n':
        raise InputError(f'separator must be one character, "tab" or "space", not {separator!r}.')
    # The garbage collector walks a long list again and again, but a tuple of strings only once.
    return separator, _rows(tuple(lines), separator)


def plain_columns(lines: str, separator: str, width: int) -> list[pd.Series] | None:
    """The cells of lines that each hold `width` bare numbers, split quickly. Otherwise None."""
    if separator not in SEPARATORS[:-1]:
        return None
    cells = f"[-+.,0-9eENA{separator}]*"
    if not pc.match_substring_regex(lines, f"^(?:{cells}[0-9]{cells}(?:\\r?\\n|$))+$").as_py():
        return None
    names = list(map(str, range(width)))
    try:
        table = pa_csv.read_csv(
            pa.py_buffer(lines.encode()),
            pa_csv.ReadOptions(column_names=names),
            pa_csv.ParseOptions(delimiter=separator),
            pa_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    return [pd.Series(column, dtype=STRING) for column in table.columns]


def _reader(lines: Sequence[str], separator: str, strict: bool = False) -> Any:
    spaced = (line.strip(" \n") + "\n" for line in lines) if separator == " " else lines
    return csv.reader(spaced, delimiter=separator, skipinitialspace=True, strict=strict)


def _agreement(sample: list[str], separator: str) -> float:
    """How many rows this separator cuts into the same number of cells."""
    try:
        widths = Counter(len(cells) for cells in _reader(sample, separator))
    except csv.Error:
        return 0
    agreeing = max((count for width, count in widths.items() if width > 1), default=0)
    if separator == ",":  # also the choice for a single column
        return max(agreeing, 0.5)
    return agreeing if agreeing > widths[1] / 2 else 0


def _rows(lines: Sequence[str], separator: str) -> Iterator[Row]:
    reader, start = _reader(lines, separator), 0
    try:
        for cells in reader:
            if reader.line_num > start + 1:
                # A quote that is never closed would silently swallow the rows after it.
                list(_reader(lines[start : reader.line_num], separator, strict=True))
            yield start + 1, cells
            start = reader.line_num
    except csv.Error as error:
        raise InputError(f"A quotation mark on line {start + 1} is not closed.") from error
