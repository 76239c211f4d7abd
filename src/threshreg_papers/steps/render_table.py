from pathlib import Path
from typing import Any

from threshreg._core.files import write_text
from threshreg_papers.rendering.drawing import Drawing
from threshreg_papers.rendering.tables import as_latex


def run(output: Path, *, drawing: dict[str, Any]) -> None:
    write_text(output, as_latex(Drawing(**drawing)))
