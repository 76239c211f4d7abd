"""Plain text with mathematics between dollar signs, as LaTeX and as HTML.

A backslash before a dollar sign makes it a plain one, as in matplotlib.
"""

import html
import re
from collections.abc import Callable

from threshreg._display.table import escape_latex

_MATHEMATICS = re.compile(r"(?<!\\)\$(.+?)(?<!\\)\$")


def to_latex(text: str) -> str:
    return _convert(text, escape_latex, lambda formula: f"${formula}$")


def to_html(text: str) -> str:
    from latex2mathml.converter import convert

    return _convert(text, html.escape, convert)


def _convert(text: str, plain: Callable[[str], str], formula: Callable[[str], str]) -> str:
    pieces = enumerate(_MATHEMATICS.split(text))
    return "".join(formula(p) if odd % 2 else plain(p.replace(r"\$", "$")) for odd, p in pieces)
