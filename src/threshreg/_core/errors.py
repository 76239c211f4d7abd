"""The library's one error and one warning."""

import sys
import warnings
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """The data or the options cannot be fitted. The message names the cause."""

    __module__ = "threshreg"


class ThresholdWarning(UserWarning):
    """The fit exists but deserves a second look, such as an estimate on the edge of its range."""

    __module__ = "threshreg"


def warn(message: str) -> None:
    """Raise a ThresholdWarning that points at the caller's line, outside the library."""
    frame, depth = sys._getframe(), 1
    inside = ("threshreg.", "functools")  # a cached property is called from functools
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(inside):
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, ThresholdWarning, stacklevel=depth)


def nearest_names(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the names closest to a mistyped one, or else the first few."""
    names = [str(item) for item in known]
    folded = {item.casefold(): item for item in names}
    close = [folded[item] for item in get_close_matches(str(name).casefold(), folded, cutoff=0.6)]
    if close:
        return f"Did you mean {' or '.join(map(repr, close))}?"
    return f"Choose from {', '.join(map(repr, names[:12]))}{', ...' if len(names) > 12 else '.'}"
