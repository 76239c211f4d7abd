"""Find the columns that a command mentions, however it spells them."""

import keyword
import re
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from formulaic.transforms import TRANSFORMS

from threshreg._cli.flags import COLUMN_OPTIONS
from threshreg._io.names import find_column, matching_column

_QUOTED = r"""`(?P<ticked>[^`]+)`|\bQ\((?P<mark>['"])(?P<asked>.+?)(?P=mark)\)"""
_TEXT = r"""'[^']*'|"[^"]*\""""
# Words in a row may be one name. Before "(" or "=", the last is a function or its keyword.
_WORDS = r"(?<![\w.])(?P<words>[^\W\d][\w.]*(?: +[\w.]+)*)(?P<called> *(?:\(|=(?!=)))?"


class Mentions:
    """Each column goes by the first spelling that the command gives it, in the results too."""

    def __init__(self, columns: Sequence[str]) -> None:
        self._columns = columns
        self.spellings: dict[str, str] = {}

    def column(self, typed: str) -> str:
        typed = typed.strip("` ")
        return self.spellings.setdefault(find_column(typed, self._columns), typed)

    def term(self, typed: str) -> str:
        """A word of another option, which may or may not be a column that is in use."""
        found = matching_column(typed, self.spellings)
        return typed if found is None else self.spellings[found]

    def options(
        self, options: Mapping[str, Any], naming_columns: Collection[str] = COLUMN_OPTIONS
    ) -> dict[str, Any]:
        """A model's options, the formula among them, with one spelling for each column."""
        spelt = {**options, "formula": self.formula(options["formula"])}
        for name, value in options.items():
            if name in naming_columns and isinstance(value, str):
                spelt[name] = self.column(value)
            elif isinstance(value, list):
                spelt[name] = [self.term(v) if isinstance(v, str) else v for v in value]
        return spelt

    def formula(self, formula: str) -> str:
        """The formula with one spelling for each column, in backticks where it needs them."""
        pieces = re.split(r"([~+])(?=[^`]*(?:`[^`]*`[^`]*)*$)", formula)
        formula = "".join(map(self._whole_term, pieces))
        return re.sub(f"{_QUOTED}|{_TEXT}|{_WORDS}", self._token, formula)

    def _whole_term(self, piece: str) -> str:
        """So that a name such as `Debt (% of GDP)` needs no backticks when it stands alone."""
        name = piece.strip()
        is_column = re.search(r"[^\W\d]", name) and matching_column(name, self._columns)
        return piece.replace(name, f"`{name}`") if is_column else piece

    def _token(self, match: re.Match[str]) -> str:
        if quoted := match["ticked"] or match["asked"]:
            return self._in_formula(quoted)
        words, called = match["words"], match["called"] or ""
        if words is None:
            return match[0]
        parts = words.split()
        if called:
            owner, dot, method = parts[-1].partition(".")  # as in x.mean()
            known = dot and matching_column(owner, self._columns)
            last = f"{self._in_formula(owner)}.{method}" if known else parts[-1]
            return " ".join([*map(self._word, parts[:-1]), last]) + called
        if matching_column(words, self._columns) or not any(map(_is_code, parts)):
            return self._in_formula(words)
        return " ".join(map(self._word, parts))

    def _word(self, word: str) -> str:
        return word if _is_code(word) else self._in_formula(word)

    def _in_formula(self, typed: str) -> str:
        name = self.column(typed)
        return name if name.isidentifier() and not keyword.iskeyword(name) else f"`{name}`"


def _is_code(word: str) -> bool:
    return keyword.iskeyword(word) or word.split(".")[0] in TRANSFORMS or word[0].isdigit()
