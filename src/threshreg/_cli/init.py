"""`threshreg init DIR`: write a project that the pipeline can run in."""

import argparse
import json
import os
import shlex
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from threshreg import __version__
from threshreg._cli.terminal import say
from threshreg._core.errors import InputError
from threshreg._core.files import atomic_path

# pyproject.toml copies the same parts of the repository into the wheel.
PARTS = (
    "Snakefile",
    "config",
    "docs",
    "environment.yml",
    "notebooks",
    "requirements.txt",
    "workflow",
)
_PACKAGE = Path(__file__).parents[1]
_PACKED, _CHECKOUT = _PACKAGE / "_project", _PACKAGE.parents[1]


def add_parser(commands: Any, argv: Sequence[str]) -> None:
    parser = commands.add_parser(
        "init",
        help="write a project for the pipeline",
        description="Write a Snakefile, a workflow and a config into DIR. No file is overwritten.",
    )
    parser.add_argument("folder", metavar="DIR", help="It is made if it does not exist.")
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    folder = Path(arguments.folder).expanduser()
    files = {folder / name: content for name, content in _project().items()}
    _refuse_to_overwrite(list(files))
    for path, content in files.items():
        with atomic_path(path) as scratch:
            scratch.write_bytes(content)
    print(
        f"Wrote a project to {folder}. Add your studies to config/config.yaml, then:\n"
        f"  cd {shlex.quote(str(folder))}\n  snakemake --cores 2 quick"
    )
    if find_spec("snakemake") is None:
        say("warning", "Snakemake is missing: install threshreg again with its [pipeline] extra")


def _project() -> dict[Path, bytes]:
    """Each file's place in a project and its content. An editable install reads the checkout."""
    source = _PACKED if _PACKED.is_dir() else _CHECKOUT
    if missing := [part for part in PARTS if not (source / part).exists()]:
        raise InputError(f"this installation lacks the project's {missing[0]}: install it again")
    found = (path for part in PARTS for path in [source / part, *(source / part).rglob("*")])
    files = {
        name: path.read_bytes()
        for path in sorted(found)
        for name in [path.relative_to(source)]
        if path.is_file() and not any(part.startswith((".", "__")) for part in name.parts)
    }
    # In a project, "." is no longer the package.
    requirement = json.dumps(_requirement() if source == _PACKED else f"-e {source.as_uri()}")
    conda = Path("environment.yml")
    return files | {conda: files[conda].replace(b"- -e .", f"- {requirement}".encode())}


def _requirement() -> str:
    """What pip needs to install this very threshreg again."""
    from importlib.metadata import distribution

    if not (record := distribution("threshreg").read_text("direct_url.json")):
        return f"threshreg=={__version__}"
    origin = json.loads(record)
    if control := origin.get("vcs_info"):
        return f"{control['vcs']}+{origin['url']}@{control['commit_id']}"
    return str(origin["url"])


def _refuse_to_overwrite(paths: list[Path]) -> None:
    for parent in sorted({parent for path in paths for parent in path.parents}):
        if os.path.lexists(parent) and not parent.is_dir():
            raise InputError(f"{parent} is not a folder, so nothing was written")
    if present := [path for path in paths if os.path.lexists(path)]:
        raise InputError(f"{present[0]} exists, so nothing was written. Choose a new folder.")
