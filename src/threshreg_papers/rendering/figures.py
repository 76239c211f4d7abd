"""Save a figure in the shared style, with its labels beneath it."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from threshreg._core.files import atomic_path
from threshreg._display.style import literal, styled
from threshreg_papers.rendering.drawing import Drawing

_CHARACTERS_PER_INCH = 17


def save_figure(drawing: Drawing, outputs: Sequence[Path]) -> None:
    with styled():
        figure: Figure = drawing.lay_out()
        if labels := drawing.cached.labels:
            width = int(_CHARACTERS_PER_INCH * figure.get_figwidth())
            text = textwrap.fill(literal(" ".join(labels)), width)
            figure.text(0.01, -0.01, text, fontsize=7.5, style="italic", va="top")
        for output in outputs:
            # With no date in it, the same numbers give the same bytes.
            metadata = {"CreationDate": None} if output.suffix == ".pdf" else None
            with atomic_path(output) as scratch:
                figure.savefig(scratch, metadata=metadata, bbox_inches="tight")
