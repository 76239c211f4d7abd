import json
from pathlib import Path

from threshreg_papers import store
from threshreg_papers.datasets.clean import clean
from threshreg_papers.datasets.locate import Entry


def run(output: Path, *, name: str, entry: Entry, raw: str, status: str) -> None:
    store.write(output, clean(name, entry, json.loads(Path(status).read_bytes()), Path(raw)))
