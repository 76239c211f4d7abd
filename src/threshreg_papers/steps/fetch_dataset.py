import json
from pathlib import Path

from threshreg._core.files import write_text
from threshreg_papers.datasets.fetch import fetch
from threshreg_papers.datasets.locate import Entry, mirror_folders


def run(
    output: Path, *, name: str, entry: Entry, raw: str, mirrors: list[str], offline: list[str]
) -> None:
    """`offline` lists the local sources, so that a change in them reruns this step."""
    record = fetch(name, entry, Path(raw), mirror_folders(mirrors))
    for attempt in record["attempts"]:
        print(f"{name}: {attempt}")
    print(f"{name}: {record['status']}, source: {record['origin']}")
    write_text(output, json.dumps(record, indent=1) + "\n")
