"""The one plot style: Okabe and Ito's colour-blind-safe palette, with line styles to match."""

from contextlib import AbstractContextManager
from typing import Any

import matplotlib

BLUE, VERMILION, GREEN, PURPLE = "#0072B2", "#D55E00", "#009E73", "#CC79A7"
ORANGE, SKY, BLACK, GREY = "#E69F00", "#56B4E9", "#000000", "#8C8C8C"
COLOURS = (BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY)
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (8, 2)))
MARKERS = ("o", "s", "^", "D", "v", "P")
POINTS: dict[str, Any] = {"s": 9, "color": GREY, "alpha": 0.6, "linewidths": 0}

_SETTINGS: dict[Any, Any] = {
    "figure.figsize": (6.2, 3.9),
    "figure.constrained_layout.use": True,
    "savefig.dpi": 160,
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "lines.linewidth": 1.5,
    "legend.frameon": False,
    "legend.fontsize": 8.5,
    "pdf.fonttype": 42,
}


def styled() -> AbstractContextManager[None]:
    """Draw in the project's style, leaving the user's own settings as they were."""
    return matplotlib.rc_context(_SETTINGS)


def series(place: int) -> dict[str, Any]:
    """Colour and dashes for line number `place`, so that lines differ in grey print too."""
    return {"color": COLOURS[place % len(COLOURS)], "linestyle": DASHES[place % len(DASHES)]}


def literal(text: str) -> str:
    """A user's text for a label, with no dollar sign read as mathematics."""
    return text.replace("$", r"\$")
