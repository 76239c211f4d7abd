"""Compile numba kernels once, into a cache that is safe to share.

Numba's own cache misses an edit to a kernel in another file, and its index is not safe against two
writers. So the cache folder is named after the processor and the sources, and a file lock lets one
process compile while the others wait and then load.

A kernel may call kernels in its own subpackage and in `_core`, and nowhere else.
"""

import gc
import hashlib
import inspect
import os
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import IndexDataCacheFile

from threshreg._core.locks import exclusive


def _cache_roots() -> Iterator[Path]:
    """The user's cache, and then a private folder for when the home folder cannot be written."""
    with suppress(RuntimeError):  # no home folder at all
        chosen = os.environ.get("NUMBA_CACHE_DIR") or os.environ.get("XDG_CACHE_HOME")
        yield Path(chosen or Path("~/.cache").expanduser())
    if hasattr(os, "getuid"):
        with suppress(OSError):
            private = Path(tempfile.gettempdir(), f"threshreg-{os.getuid()}")
            private.mkdir(mode=0o700, exist_ok=True)
            # Cached code is run, so nobody else may be able to write it.
            status = private.lstat()
            if status.st_uid == os.getuid() and not status.st_mode & 0o077:
                yield private


@cache
def _cache_folder(package: Path) -> Path | None:
    """Where one subpackage's machine code lives, or None if nowhere can be written."""
    digest = hashlib.sha256(numba.__version__.encode())
    digest.update(binding.get_host_cpu_name().encode())
    digest.update(binding.get_host_cpu_features().flatten().encode())
    digest.update(package.name.encode())
    for source in [*sorted(Path(__file__).parent.glob("*.py")), *sorted(package.glob("*.py"))]:
        text = source.read_bytes()
        if b"@kernel" in text:
            digest.update(text)
    for root in _cache_roots():
        folder = root / "threshreg" / digest.hexdigest()[:16]
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return folder
    return None


@cache
def _announce_compiling() -> None:
    print(
        "threshreg: compiling numerical code. This takes some seconds, once for each model.",
        file=sys.stderr,
        flush=True,
    )


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Compiling makes millions of objects, and collecting among them takes a tenth of its time."""
    running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if running:
            gc.enable()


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
    # The folder's name vouches for the sources, so their path and dates need not match too.
    stored = compiled._cache
    stored._cache_file = IndexDataCacheFile(str(folder), stored._impl.filename_base, folder.name)
    load_or_compile, compile_anew = compiled.compile, compiled._compiler.compile

    def compile_alone(signature: Any) -> Any:
        with exclusive(folder / "compile.lock"):
            return load_or_compile(signature)

    def compile_aloud(*arguments: Any) -> Any:
        _announce_compiling()
        with _collector_paused():
            return compile_anew(*arguments)

    compiled.compile, compiled._compiler.compile = compile_alone, compile_aloud
    return compiled
