"""Match a typed column name to a file's, whatever their spaces, accents and letter case."""

import re
import unicodedata
from collections.abc import Iterable

from threshreg._core.errors import InputError, nearest_names


def tidy_name(name: str) -> str:
    """A header cell on one line, with single spaces and accents composed as keyboards type them."""
    return " ".join(unicodedata.normalize("NFC", name.replace("\u200b", "")).split())


def fold(name: str) -> str:
    """The name without accents, case, spaces and underscores."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return re.sub(r"[\s_]", "", "".join(c for c in letters if not unicodedata.combining(c)))


def matching_column(name: str, columns: Iterable[str]) -> str | None:
    """The column with this very name, else the only one that folds to the same, else None."""
    columns = list(dict.fromkeys(columns))
    if name in columns:
        return name
    alike = [column for column in columns if fold(column) == fold(name)]
    if len(alike) > 1:
        raise InputError(f"{name!r} could be {' or '.join(map(repr, alike))}. Spell it exactly.")
    return alike[0] if alike else None


def find_column(name: str, columns: Iterable[str]) -> str:
    columns = list(columns)
    found = matching_column(name, columns)
    if found is None:
        raise InputError(f"There is no column {name!r}. {nearest_names(name, columns)}")
    return found
