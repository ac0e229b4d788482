"""Threads and the vector instruction set."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

from ohmstrata import _core
from ohmstrata._arrays import whole_number

_MOST_THREADS = 1024
T = TypeVar("T")
R = TypeVar("R")


def set_threads(n: int | None) -> None:
    """Limits the threads that one call of the core uses. Results do not depend on it.

    Args:
        n: The limit. None restores the default: OHMSTRATA_NUM_THREADS, else OMP_NUM_THREADS,
            else the processors that this process may run on.
    """
    count = _default_threads() if n is None else whole_number("n", n, 1)
    _core.set_threads(min(count, _MOST_THREADS))


def get_threads() -> int:
    """The present limit on threads."""
    return _core.threads()


def in_threads(work: Callable[[T], R], items: Sequence[T]) -> Iterator[R]:
    """The results in order. The core gets the threads that the items leave free."""
    if min(len(items), get_threads()) <= 1:
        yield from map(work, items)
        return
    from concurrent.futures import ThreadPoolExecutor

    def counted(item: T) -> R:
        _core.occupy_threads(1)
        try:
            return work(item)
        finally:
            _core.occupy_threads(-1)

    pool = ThreadPoolExecutor(get_threads())
    try:
        yield from pool.map(counted, items)
    finally:
        pool.shutdown(cancel_futures=True)


def _default_threads() -> int:
    for variable in ("OHMSTRATA_NUM_THREADS", "OMP_NUM_THREADS"):
        # OpenMP allows a list, one count per level of nesting.
        first = os.environ.get(variable, "").split(",")[0].strip()
        if first.isdecimal() and int(first) > 0:
            return int(first)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def apply_environment() -> None:
    set_threads(None)
    if level := os.environ.get("OHMSTRATA_SIMD"):
        _core.set_simd_level(level)
