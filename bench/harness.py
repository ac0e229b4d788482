"""Timing, memory and the rows of the table."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path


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


def seconds(work: Callable[[], object], budget: float = 1.0) -> float:
    """The best time of one call, from as many rounds as the budget allows."""
    start = time.perf_counter()
    work()
    first = time.perf_counter() - start
    if first > 2 * budget:
        return first
    calls = max(1, int(0.02 * budget / max(first, 1e-6)))
    best, end = first, time.perf_counter() + budget
    while time.perf_counter() < end:
        start = time.perf_counter()
        for _ in range(calls):
            work()
        best = min(best, (time.perf_counter() - start) / calls)
    return best


def duration(value: float) -> str:
    unit, size = ("s", 1) if value >= 1 else ("ms", 1e-3) if value >= 1e-3 else ("µs", 1e-6)
    return f"{value / size:.3g} {unit}"


def speedup(case: str, what: str, peer: float, ours: float, target: str = "") -> Figure:
    return Figure(case, what, peer / ours, target, f"{duration(peer)} against {duration(ours)}")


def in_new_process(module: str, function: str, *arguments: object) -> tuple[float, float]:
    """The seconds and the peak megabytes of the work that `function(*arguments)` returns."""
    code = f"import harness, {module}; harness._measure({module}.{function}(*{arguments!r}))"
    output = subprocess.check_output([sys.executable, "-c", code], cwd=Path(__file__).parent)
    elapsed, megabytes = map(float, output.split())
    return elapsed, megabytes


def _measure(work: Callable[[], object]) -> None:
    elapsed = seconds(work)
    # Linux only. Unlike getrusage, this does not inherit the parent's peak.
    status = Path("/proc/self/status").read_text()
    print(elapsed, int(status.split("VmHWM:")[1].split()[0]) / 1024)


def growth(case: str, module: str, function: str, size: int) -> list[Figure]:
    """Time and memory at ten times the size."""
    (short, small), (long, large) = (in_new_process(module, function, n) for n in (size, 10 * size))
    return [
        Figure(
            case,
            "time at ten times the size",
            long / short,
            "<= 12",
            f"{duration(short)}, then {duration(long)}",
        ),
        Figure(
            case,
            "peak memory at ten times the size",
            large / small,
            "<= 12",
            f"{small:.0f} MB, then {large:.0f} MB",
        ),
    ]


def field_file(name: str) -> Path | None:
    folder = os.environ.get("OHMSTRATA_FIELD_DATA")
    return Path(folder, name).resolve() if folder else None
