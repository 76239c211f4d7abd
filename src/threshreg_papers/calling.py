"""What a step hands to a paper's function: the function itself, its data and its random stream."""

import hashlib
import json
from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any

import numpy as np


def resolve(function: str) -> Callable[..., Any]:
    module, _, name = function.partition(":")
    return getattr(import_module(module), name)


def stream_key(name: str, cell: Mapping[str, Any]) -> int:
    """A number that stands for one fit, or for one cell of a design. 1 and 1.0 are the same."""
    plain = json.loads(json.dumps(cell), parse_int=float)
    digest = hashlib.sha256(json.dumps([name, plain], sort_keys=True).encode()).digest()
    return int.from_bytes(digest[:16])


def stream(seed: int, key: int, index: int = 0) -> np.random.Generator:
    """A generator that depends on these three numbers and on nothing else."""
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(key, index)))


def reduced_counts(counts: Mapping[str, Any], paper_counts: Mapping[str, int]) -> list[str]:
    """A label for each count that falls short of the paper's."""
    return [
        f"Reduced count: {counts[key]:,} {key.replace('_', ' ')} instead of {full:,}."
        for key, full in paper_counts.items()
        if counts[key] < full
    ]
