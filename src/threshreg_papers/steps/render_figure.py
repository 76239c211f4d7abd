from pathlib import Path
from typing import Any

from threshreg_papers.rendering.drawing import Drawing
from threshreg_papers.rendering.figures import save_figure


def run(*outputs: Path, drawing: dict[str, Any]) -> None:
    save_figure(Drawing(**drawing), outputs)
