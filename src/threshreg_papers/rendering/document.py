"""Every exhibit in one PDF."""

import re
import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from threshreg._core.files import atomic_path
from threshreg_papers.errors import PipelineError
from threshreg_papers.rendering.markup import to_latex

_PREAMBLE = r"""\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,booktabs,graphicx}
\usepackage[margin=2cm]{geometry}
\usepackage[labelformat=empty,skip=6pt]{caption}
\renewcommand{\topfraction}{1}\renewcommand{\bottomfraction}{1}\renewcommand{\textfraction}{0}
\setcounter{topnumber}{9}\setcounter{totalnumber}{9}\extrafloats{100}
\newcommand{\exhibitname}{}
\DeclareCaptionTextFormat{named}{\textbf{\exhibitname.} #1}
\captionsetup{textformat=named}
\begin{document}"""


def exhibit_title(name: str) -> str:
    """ "table3a" as "Table 3a", and "upper_threshold" as "Upper threshold"."""
    return re.sub(r"^(table|figure)(?=\d)", r"\1 ", name).replace("_", " ").capitalize()


def document(scale: str, papers: Mapping[str, Any]) -> str:
    """LaTeX whose paths are relative to results/<scale>."""
    title = to_latex(f"threshreg: every exhibit at the {scale} scale")
    lines = [_PREAMBLE, rf"\begin{{center}}\LARGE {title}\end{{center}}"]
    for name, paper in papers.items():
        lines += [rf"\section*{{{to_latex(paper['title'])}}}", to_latex(paper["citation"]), ""]
        for exhibit in paper["skipped"]:
            lines += [f"{exhibit_title(exhibit)} is left out: its data are missing.", ""]
        for exhibit, drawing in paper["exhibits"].items():
            lines.append(rf"\renewcommand{{\exhibitname}}{{{exhibit_title(exhibit)}}}")
            if drawing["is_table"]:
                lines.append(rf"\input{{{name}/{exhibit}.tex}}")
            else:
                lines += [
                    r"\begin{figure}[htbp]\centering",
                    rf"\includegraphics[width=0.9\linewidth]{{{name}/{exhibit}.pdf}}",
                    rf"\caption{{{to_latex(drawing['caption'])}}}\end{{figure}}",
                ]
        lines.append(r"\clearpage")
    return "\n".join([*lines, r"\end{document}", ""])


def compile_pdf(source: str, output: Path) -> None:
    if shutil.which("pdflatex") is None:
        raise PipelineError(
            "replication.pdf needs pdflatex. On Debian, install texlive-latex-recommended, "
            "texlive-fonts-recommended and lmodern."
        )
    with tempfile.TemporaryDirectory() as folder:
        tex = Path(folder) / "replication.tex"
        tex.write_text(source, encoding="utf-8")
        options = ["-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
        command = ["pdflatex", *options, f"-output-directory={folder}", str(tex)]
        done = subprocess.run(command, cwd=output.parent, capture_output=True, check=False)
        log = done.stdout.decode(errors="replace")
        if done.returncode:
            raise PipelineError(f"pdflatex failed:\n{log[-1500:]}")
        for warning in re.findall(r"^(?:Overfull|LaTeX Warning: Float too large).*", log, re.M):
            print(warning)
        with atomic_path(output) as scratch:
            shutil.copyfile(tex.with_suffix(".pdf"), scratch)
