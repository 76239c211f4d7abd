"""One column as the file spells it, and the marks that stand for a missing value."""

from dataclasses import dataclass, replace

import pandas as pd

from threshreg._io.options import Options, listed, quoted

STRING = pd.StringDtype("pyarrow")

# Missing in any column.
MARKS = frozenset(
    {"", "NA", "N/A", "n/a", "N.A.", "n.a.", "<NA>", "NaN", "nan", "NaT", "NULL", "null", "\\N"}
    | {".", "..", "...", "\u2026", "-", "--", "---", "\u2013", "\u2014", "?", ":"}
    | {"#N/A", "#NV", "#DIV/0!", "#VALUE!", "#NULL!", "#NUM!", "#REF!", "#NAME?"}
)
# Missing among numbers and dates, in any letter case. Among text, "none" is a category.
VALUE_MARKS = frozenset(
    {mark.lower() for mark in MARKS}
    | {"none", "missing", "n.a", "n.d.", "n/d", "not available", "(blank)"}
    | {f".{letter}" for letter in "abcdefghijklmnopqrstuvwxyz"}  # Stata's
)
TYPOGRAPHY = {
    "[\u00a0\u2007\u2009\u202f\u3000]": " ",
    "[\u200b\u200e\u200f\u2060]": "",
    "\u2019": "'",
}


class Stored(str):
    """A number that a spreadsheet stored as one, so that its point is surely a decimal point."""

    __slots__ = ()


@dataclass(frozen=True)
class Cells:
    """Trimmed `text`, indexed by line. `stored` lists the lines whose cell was a `Stored`."""

    text: pd.Series
    stored: pd.Index
    unit: str = "line"

    def without_missing(self, options: Options) -> "Cells":
        absent = self.text.str.lower().isin(VALUE_MARKS) | self.text.isin(own_marks(options))
        return replace(self, text=self.text[~absent])

    def first(self, where: pd.Series) -> str:
        """The first cell where the mask holds, with its place, for a message."""
        line = where.idxmax()
        return f"{quoted(self.text[line])} on {self.unit} {line}"


def own_marks(options: Options) -> list[str]:
    return [str(mark).strip() for mark in listed(options.missing)]


def trimmed(text: pd.Series) -> pd.Series:
    """Plain spaces and apostrophes for typographic ones, and no space at the ends."""
    text = text.astype(STRING).fillna("")
    if text.str.contains("[^ -~]").any():
        for old, new in TYPOGRAPHY.items():
            text = text.str.replace(old, new, regex=True)
    return text.str.strip()
