from pathlib import Path
from typing import Any

from threshreg_papers.rendering.document import compile_pdf, document


def run(output: Path, *, scale: str, papers: dict[str, Any]) -> None:
    compile_pdf(document(scale, papers), output)
