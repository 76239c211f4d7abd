"""Independent pieces of work on all the cores allowed, with the results of a plain loop.

Threads are started for one call and joined before it returns, so a later fork inherits none.
"""

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sized
from contextlib import AbstractContextManager, nullcontext, suppress
from contextvars import ContextVar, copy_context
from functools import cache
from pathlib import Path
from typing import Any, Generic, TypeVar

from threadpoolctl import ThreadpoolController

from threshreg._core.errors import held_warnings, warn

Item = TypeVar("Item")
Value = TypeVar("Value")

LIMITS = ("OMP_NUM_THREADS", "NUMBA_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")
_QUOTA = Path("/sys/fs/cgroup/cpu.max")

_shared: ContextVar[bool] = ContextVar("shared", default=False)


def allowed_threads() -> int:
    """The cores that this process may use, or the lowest of LIMITS. One, inside `in_parallel`."""
    if _shared.get():
        return 1
    limits = []
    for name in LIMITS:
        # OpenMP allows a list, whose first entry is for the outermost loop.
        text = os.environ.get(name, "").partition(",")[0].strip()
        if text == "1":
            return 1
        if text.isdecimal() and int(text) > 0:
            limits.append(int(text))
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, *limits, _quota(_QUOTA))


@cache
def _quota(file: Path) -> int:
    """A container's share of the processors, which affinity does not show."""
    with suppress(OSError, ValueError):
        allowed, period = map(int, file.read_text().split())
        return math.ceil(allowed / period)
    return 2**31


class Recipes(Iterator[Item]):
    """Items that are slow to `make` from their `ingredients`. Threads share that work too."""

    def __init__(self, make: Callable[[Any], Item], ingredients: Iterable[Any]) -> None:
        self.make, self.ingredients = make, iter(ingredients)

    def __next__(self) -> Item:
        return self.make(next(self.ingredients))


def mapped(step: Callable[[Item], Value], items: Iterable[Item]) -> Recipes[Value]:
    """`map`, whose `step` the threads of `in_parallel` share, as they do the making of `items`."""
    if isinstance(items, Recipes):
        return Recipes(lambda each: step(items.make(each)), items.ingredients)
    return Recipes(step, items)


def in_parallel(work: Callable[[Item], Value], items: Iterable[Item]) -> list[Value]:
    """`[work(item) for item in items]`, with its values, its warnings and its first error.

    Items are taken one at a time and in order, so a generator may draw them from one seed. `work`
    must draw nothing from a shared generator, and write to nothing that is shared. It gains from
    threads only while it is in a kernel, or in NumPy on large arrays.
    """
    most = min(allowed_threads(), len(items)) if isinstance(items, Sized) else allowed_threads()
    if most <= 1:
        return [work(item) for item in items]
    with one_blas_thread():
        whole = mapped(work, items)
        return _Loop(whole.make, whole.ingredients, most).run()


def one_blas_thread() -> AbstractContextManager[object]:
    """After each product, BLAS's idle threads spin, and would take the cores from ours.

    They spin for a tenth of a second, so the large products that set up a bootstrap need this too.
    The limit applies to the whole process. Only the main thread sets it, so that overlapping
    calls cannot restore it in the wrong order.
    """
    in_main = threading.current_thread() is threading.main_thread()
    return _blas_libraries().limit(limits=1) if in_main and allowed_threads() > 1 else nullcontext()


@cache
def _blas_libraries() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


class _Loop(Generic[Item, Value]):
    def __init__(self, work: Callable[[Item], Value], items: Iterable[Item], most: int) -> None:
        self._work, self._items, self._spare = work, iter(items), most - 1
        self._turn, self._context, self._open = threading.Lock(), copy_context(), True
        self._helpers: list[threading.Thread] = []
        self._warnings: list[list[str]] = []
        self._values: dict[int, Value] = {}
        self._errors: dict[int, Exception] = {}

    def run(self) -> list[Value]:
        try:
            self._context.copy().run(self._serve)
        finally:
            with self._turn:
                self._open = False
            for helper in self._helpers:
                helper.join()
        for place, messages in enumerate(self._warnings):
            for message in messages:
                warn(message)
            if place in self._errors:
                raise self._errors[place]
        return [self._values[place] for place in range(len(self._warnings) - 1)]

    def _serve(self) -> None:
        _shared.set(True)
        while self._serve_one():
            pass

    def _serve_one(self) -> bool:
        with held_warnings() as messages:
            try:
                with self._turn:
                    place = len(self._warnings)
                    if self._errors or not self._open:
                        return False
                    self._warnings.append(messages)
                    self._open = False  # and so it stays, if the items end or fail
                    try:
                        item = next(self._items)
                    except StopIteration:
                        return False
                    self._open = True
                    self._start_helper()
                self._values[place] = self._work(item)
            except Exception as error:
                self._errors[place] = error
                return False
        return True

    def _start_helper(self) -> None:
        """One for each item taken, so that a short loop starts few."""
        if len(self._helpers) < self._spare:
            helper = threading.Thread(target=self._context.copy().run, args=(self._serve,))
            with suppress(RuntimeError):  # the system allows no more threads
                helper.start()
                self._helpers.append(helper)
