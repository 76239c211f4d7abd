"""An opened file. Columns are typed on request, so a flaw in an unused one stops nothing."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from threshreg._core.errors import InputError, nearest_names
from threshreg._io import binary
from threshreg._io.cells import Cells
from threshreg._io.columns import typed_column
from threshreg._io.decode import decode
from threshreg._io.delimited import plain_columns, split_rows
from threshreg._io.grid import find_table
from threshreg._io.names import find_column, tidy_name
from threshreg._io.numbers import Numerals
from threshreg._io.options import Options, listed

HEAD_LINES = 1_000  # more than the separator and the header are judged by
TYPED_FORMATS = {
    ".dta": binary.stata,
    ".rda": binary.r_workspace,
    ".rdata": binary.r_workspace,
    ".rds": binary.r_object,
    ".parquet": binary.parquet,
    ".pq": binary.parquet,
}


class Table:
    def __init__(self, path: str | os.PathLike[str], options: Options) -> None:
        self._options = options
        self._separator: str | None = None
        content = _content(path)
        try:
            named = self._open(content, Path(path).suffix.lower())
        except InputError as error:
            raise InputError(f"{path}: {error}") from error
        self.names = [tidy_name(name) or f"column_{i}" for i, (name, _) in enumerate(named, 1)]
        self._columns = dict(zip(self.names, (column for _, column in named), strict=True))

    def frame(self, wanted: Sequence[str] | None = None) -> pd.DataFrame:
        names = self.names if wanted is None else [find_column(n, self.names) for n in wanted]
        as_text = {find_column(name, self.names) for name in listed(self._options.text)}
        counts, typed = Counter(self.names), {}
        for name in names:
            if counts[name] > 1:
                raise InputError(
                    f"{counts[name]} columns are named {name!r}. Rename them in the file, or "
                    "give the line of names with header= and new ones with names=."
                )
            column = self._columns[name]
            values = typed_column(
                name, column, self._options, name in as_text, lambda: self._decimal_marks
            )
            typed[name] = values.reset_index(drop=True)
        return pd.DataFrame(typed)

    def _open(self, content: bytes, suffix: str) -> Sequence[tuple[str, Cells | pd.Series]]:
        options = self._options
        if suffix in TYPED_FORMATS:
            options.refuse(f"a {suffix} file", "separator", "header", "names", "skip")
            return binary.named_columns(TYPED_FORMATS[suffix](content, options))
        if content.startswith(b"PK\x03\x04"):
            options.refuse("an Excel file", "separator", "encoding")
            return find_table(binary.excel(content, options), options)
        options.refuse("a text file", "sheet")
        text = decode(content, options.encoding)
        return self._plain_numbers(text) or self._delimited(text)

    def _delimited(self, text: str) -> list[tuple[str, Cells]]:
        self._separator, rows = split_rows(text, self._options.separator)
        return find_table(rows, self._options, row_names=self._separator != ",")

    def _plain_numbers(self, text: str) -> list[tuple[str, Cells]] | None:
        """A fast path for a long file that is one line of names and then bare numbers.

        Its first lines go the usual way, which settles the separator and the header.
        """
        head = re.match(rf"(.*\n)(?:.*\n){{{HEAD_LINES}}}", text)
        if not head or self._options.header is not None or listed(self._options.skip):
            return None
        separator, _ = split_rows(head[0], self._options.separator)
        columns = plain_columns(text[head.end(1) :], separator, head[1].count(separator) + 1)
        if columns is None or len(named := self._delimited(head[0])) != len(columns):
            return None
        whole = []
        for (name, cells), column in zip(named, columns, strict=True):
            rest = column.iloc[HEAD_LINES:]
            rest.index += cells.text.index[-1] + 1 - HEAD_LINES
            whole.append((name, replace(cells, text=pd.concat([cells.text, rest]))))
        return whole

    @cached_property
    def _decimal_marks(self) -> set[str]:
        """The marks that the file's columns prove, or failing that, that its separator suggests."""
        cells = [column for column in self._columns.values() if isinstance(column, Cells)]
        numerals = [Numerals(column.without_missing(self._options)) for column in cells]
        proved = {mark for found in numerals if found.valid.all() for mark in found.proved_marks}
        # Semicolons are what a spreadsheet writes where the comma is the decimal mark.
        return proved or ({".", ","} if self._separator == ";" else set())


def _content(path: str | os.PathLike[str]) -> bytes:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a file, not a {type(path).__name__}.")
    file = Path(path).expanduser()
    try:
        binary.check_size(file.stat().st_size)
        content = file.read_bytes()
    except FileNotFoundError as error:
        nearby = [other.name for other in file.parent.glob("*") if other.is_file()]
        hint = nearest_names(file.name, nearby)
        hint = hint if hint.startswith("Did") else ""
        raise InputError(f"There is no file {path}. {hint}".strip()) from error
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from error
    if not content:
        raise InputError(f"{path} is empty.")
    return content
