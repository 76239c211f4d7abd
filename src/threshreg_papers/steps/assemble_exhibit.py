from pathlib import Path

from threshreg_papers import store
from threshreg_papers.calling import resolve


def run(output: Path, *, function: str, sources: dict[str, str], seed: int) -> None:
    cached = {name: store.read(path) for name, path in sources.items()}
    frames = resolve(function)(*cached.values())
    settings = {name: source.settings for name, source in cached.items()}
    store.write(output, store.derived(frames, cached.values(), seed=seed, settings=settings))
