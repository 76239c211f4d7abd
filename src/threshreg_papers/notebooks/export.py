"""Run a notebook, and turn it into a page that loads nothing from the network."""

import re
import tempfile
from pathlib import Path

import nbformat
from jupyter_client.kernelspec import NATIVE_KERNEL_NAME, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from latex2mathml.converter import convert
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError
from nbconvert import HTMLExporter
from nbconvert.filters import strip_ansi
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from threshreg_papers.errors import PipelineError
from threshreg_papers.scoring.report import page

_CODE_OR_MATHEMATICS = re.compile(r"(`+).+?\1|(\$\$?)(.+?)\2", re.S)


def executed(file: Path) -> NotebookNode:
    """The notebook with its outputs. The file stays as it is."""
    notebook = nbformat.read(file, as_version=4)
    with tempfile.TemporaryDirectory() as folder:
        # With no folders to search, the kernel is this Python, whatever the user has registered.
        manager = AsyncKernelManager(
            kernel_name=NATIVE_KERNEL_NAME,
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            transport="ipc",
            ip=f"{folder}/kernel",
        )
        try:
            NotebookClient(notebook, manager, startup_timeout=600).execute(cleanup_kc=True)
        except CellExecutionError as error:
            raise PipelineError(f"{file}: {strip_ansi(str(error))}") from error
    return notebook


def as_page(notebook: NotebookNode, name: str, scale: str) -> str:
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cell.source = _CODE_OR_MATHEMATICS.sub(_as_mathml, cell.source)
    body, _ = HTMLExporter(template_name="basic").from_notebook_node(notebook)
    colours = HtmlFormatter().get_token_style_defs(".highlight")
    body = f"<style>{' '.join(colours)}</style>{body}"
    return page("page.html.jinja", heading=f"threshreg: {name}", scale=scale, body=body)


def _as_mathml(match: re.Match[str]) -> str:
    if match[1]:
        return match[0]
    return convert(match[3], display="block" if match[2] == "$$" else "inline")
