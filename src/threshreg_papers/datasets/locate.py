"""What can be had with no network. Standard library only, since the Snakefile imports this."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

Entry = Mapping[str, Any]  # one dataset's block of config/datasets.yaml
Source = Mapping[str, Any]  # one item of its `sources`

SUPPLIED_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".dta", ".rda", ".rdata", ".rds", ".parquet")


def mirror_folders(configured: list[str]) -> list[Path]:
    """The configured mirrors, then those in THRESHREG_MIRROR. They need not exist."""
    named = [*configured, *os.environ.get("THRESHREG_MIRROR", "").split(os.pathsep)]
    return list(dict.fromkeys(Path(folder).expanduser() for folder in named if folder))


def local_sources(name: str, entry: Entry, raw: Path, mirrors: list[Path]) -> list[str]:
    """A signature of the dataset's offline sources, empty if it has none.

    It changes when the user adds or edits a file or a mirror appears, and never through fetching.
    """
    found = [f"user:{path.name}:{checksum(path)}" for _, path in user_files(entry, raw)]
    found += [f"mirror:{path.name}" for _, path in mirror_files(entry, mirrors)]
    found += [f"package:{release}" for _, release in installed_packages(entry)]
    return [f"{name}:{item}" for item in dict.fromkeys(found)]


def user_files(entry: Entry, raw: Path) -> Iterator[tuple[Source, Path]]:
    """Files that the user put in `raw`: their own data, or a published file under its name."""
    present = sorted(path for path in raw.glob("*") if path.is_file())
    for source in entry["sources"]:
        for path in present:
            own = path.stem == source.get("supplied") and path.suffix.lower() in SUPPLIED_SUFFIXES
            if own or ("url" in source and path.name == source["file"]):
                yield source, path


def mirror_files(entry: Entry, mirrors: list[Path]) -> Iterator[tuple[Source, Path]]:
    for source in published(entry):
        for folder in mirrors:
            if (folder / source["file"]).is_file():
                yield source, folder / source["file"]


def installed_packages(entry: Entry) -> Iterator[tuple[Source, str]]:
    """Each source whose package is installed, with the package's name and version."""
    for source in entry["sources"]:
        if "package" in source:
            package = source["package"]["name"]
            try:
                yield source, f"{package} {version(package)}"
            except PackageNotFoundError:
                continue


def published(entry: Entry) -> list[Source]:
    return [source for source in entry["sources"] if "url" in source]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def supplied_columns(entry: Entry) -> list[str]:
    return [column for column, rule in entry["columns"].items() if not rule.get("derived")]


def how_to_supply(name: str, entry: Entry) -> str:
    ways = ", or ".join(_way(source, entry) for source in entry["sources"])
    return f"The dataset '{name}' is missing. To supply it, {ways}. See docs/data.md."


def _way(source: Source, entry: Entry) -> str:
    kind = " (a substitute)" if source["status"] == "substitute" else ""
    if "supplied" in source:
        columns = ", ".join(supplied_columns(entry))
        return f"save your own copy as data/raw/{source['supplied']}.csv with the columns {columns}"
    if "package" in source:
        return f"install the Python package {source['package']['name']}{kind}"
    return f"save {source['url']}{kind} in data/raw or in a folder named by THRESHREG_MIRROR"
