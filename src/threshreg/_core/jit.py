"""Compile numba kernels once, into a cache that is safe to share.

Numba's own cache misses an edit to a kernel in another file, and its index is not safe against two
writers. So the cache folder is named after the processor and the sources, and a file lock lets one
process compile while the others wait and then load.

A kernel may call kernels in its own subpackage and in `_core`, and nowhere else.
"""

import hashlib
import inspect
import os
import tempfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from filelock import FileLock
from llvmlite import binding


@cache
def _cache_folder(package: Path) -> Path | None:
    """Where one subpackage's machine code lives, or None if nowhere can be written."""
    digest = hashlib.sha256(numba.__version__.encode())
    digest.update(binding.get_host_cpu_name().encode())
    digest.update(binding.get_host_cpu_features().flatten().encode())
    for source in sorted({*package.glob("*.py"), *Path(__file__).parent.glob("*.py")}):
        text = source.read_bytes()
        if b"@kernel" in text:
            digest.update(text)
    user_cache = os.environ.get("XDG_CACHE_HOME") or Path("~/.cache").expanduser()
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache)
    folder = root / "threshreg" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


@cache
def _lock(folder: Path) -> FileLock:
    return FileLock(folder / "compile.lock")


def kernel(function: Callable[..., Any] | None = None, /, **options: Any) -> Any:
    """`numba.njit` with the shared cache. Use as `@kernel` or `@kernel(inline="always")`."""
    if function is None:
        return partial(kernel, **options)
    compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    if folder is None or compiled is function:
        return compiled

    # Numba reads the folder from its global settings, once, when caching is switched on.
    settings: Any = numba.config
    previous, settings.CACHE_DIR = settings.CACHE_DIR, str(folder)
    try:
        compiled.enable_caching()
    finally:
        settings.CACHE_DIR = previous
    load_or_compile = compiled.compile

    def compile_alone(signature: Any) -> Any:
        with _lock(folder):
            return load_or_compile(signature)

    compiled.compile = compile_alone
    return compiled
