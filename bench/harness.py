"""Timing, memory and the rows of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np


@dataclass(frozen=True)
class Figure:
    """One measured number. `target` reads like ">= 500"."""

    case: str
    what: str
    value: float
    target: str = ""
    detail: str = ""

    @property
    def met(self) -> bool | None:
        if not self.target:
            return None
        relation, limit = self.target.split()
        return self.value >= float(limit) if relation == ">=" else self.value <= float(limit)


def seconds(
    work: Callable[[], object], budget: float = 1.0, clock: Callable[[], float] = time.process_time
) -> float:
    """The best time of one call, from as many rounds as the budget allows.

    That is processor time, which other work on the machine disturbs far less than the wall's.
    """
    start = clock()
    work()
    first = clock() - start
    if first > 2 * budget:
        return first
    calls = max(1, int(0.02 * budget / max(first, 1e-6)))
    best, end = first, clock() + budget
    while (start := clock()) < end:
        for _ in range(calls):
            work()
        best = min(best, (clock() - start) / calls)
    return best


def duration(value: float) -> str:
    unit, size = ("s", 1) if value >= 1 else ("ms", 1e-3) if value >= 1e-3 else ("µs", 1e-6)
    return f"{value / size:.3g} {unit}"


def speedup(case: str, what: str, peer: float, ours: float, target: str = "") -> Figure:
    return Figure(case, what, peer / ours, target, f"{duration(peer)} against {duration(ours)}")


def second_thread(case: str, work: Callable[[], "np.ndarray"], rounds: int = 3) -> Figure:
    """By the wall's clock, so the machine must be idle."""
    import ohmstrata as oh  # Not before run.py has set the threads of the libraries.

    times, results = dict.fromkeys((1, 2), float("inf")), {}
    for count in (1, 2) * rounds:
        oh.set_threads(count)
        spent = seconds(lambda n=count: results.update({n: work()}), 0.4, time.perf_counter)
        times[count] = min(times[count], spent)
    oh.set_threads(1)
    assert results[1].tobytes() == results[2].tobytes(), f"{case} depends on the threads"
    detail = f"{duration(times[1])}, then {duration(times[2])}; identical"
    return Figure(case, "gain from two threads", times[1] / times[2], ">= 1.8", detail)


def printed_by(module: str, call: str) -> list[float]:
    """The numbers that a call returns in a process of its own."""
    code = f"import sys; sys.path += {sys.path!r}; import harness, {module}; print(*{call})"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent)
    return [float(each) for each in output.split()]


def in_new_process(module: str, function: str, *arguments: object) -> list[float]:
    """The seconds and the peak megabytes of the work that `function(*arguments)` returns."""
    work = f"{module}.{function}(*{arguments!r})"
    return printed_by(module, f"(harness.seconds({work}), harness.peak_megabytes())")


def peak_megabytes() -> float:
    """Linux only. Unlike getrusage, this does not inherit the parent's peak."""
    return int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 1024


def growth(case: str, module: str, function: str, size: int) -> list[Figure]:
    """Time and memory at ten times the size."""
    (short, small), (long, large) = (in_new_process(module, function, n) for n in (size, 10 * size))
    return [
        Figure(
            case,
            "time at ten times the size",
            long / short,
            "<= 11",
            f"{duration(short)}, then {duration(long)}",
        ),
        Figure(
            case,
            "peak memory at ten times the size",
            large / small,
            "<= 11",
            f"{small:.0f} MB, then {large:.0f} MB",
        ),
    ]


def field_file(name: str) -> Path | None:
    folder = os.environ.get("OHMSTRATA_FIELD_DATA")
    return Path(folder, name).resolve() if folder else None
