from pathlib import Path
from typing import Any

from threshreg_papers import store
from threshreg_papers.studies.source import read_columns


def run(
    output: Path, *, file: str, checksum: str, read: dict[str, Any], options: dict[str, Any]
) -> None:
    frames = {"data": read_columns(file, read, options)}
    store.write(output, store.Cached(frames, settings={"file": file, "sha256": checksum, **read}))
