"""`--timing`, or `--profile`: where the time of a run went."""

import threading
import time
from collections import Counter, defaultdict

from ohmstrata.forward._meter import MATRICES, MODELLING

_PYTHON, _SIMULATIONS, _JACOBIANS = "Python", "simulations", "Jacobians"
_FIRST, WRITING = "starting and reading", "drawing and writing"
_MOST_STAGES = 12  # Each sounding of a file is a stage of its own.


class Profile:
    """Gives each moment to one stage and one kind of work, so that the parts add up to the whole.

    A moment is the core's if any thread is in it.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._stage = _FIRST
        self._seconds: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
        self._counts: dict[str, Counter[str]] = defaultdict(Counter)
        self._running: list[str] = []
        self._since, self._processor = time.perf_counter(), time.process_time()

    def begin(self, stage: str) -> None:
        with self._lock:
            self._book()
            self._stage = WRITING if stage == "done" else stage

    def enter(self, work: str) -> None:
        with self._lock:
            self._book()
            self._running.append(work)

    def leave(self, work: str) -> None:
        with self._lock:
            self._book()
            self._running.remove(work)

    def count(self, *, jacobian: bool) -> None:
        with self._lock:
            self._counts[self._stage][_JACOBIANS if jacobian else _SIMULATIONS] += 1

    def heading(self) -> str:
        clock = self._sum([*self._seconds])
        processor = time.process_time() - self._processor
        return f"The run took {clock:.2f} s, and {processor:.2f} s of processor time:"

    def rows(self) -> list[list[str]]:
        """A table of the stages in the order of their first start, with its headings and sums."""
        stages = [*self._seconds]
        longest = sorted(stages, key=lambda each: -self._sum([each]))[:_MOST_STAGES]
        groups = [(each, [each]) for each in stages if each in longest]
        if rest := [each for each in stages if each not in longest]:
            groups.append((f"{len(rest)} more", rest))
        kinds, counted = (MODELLING, MATRICES, _PYTHON), (_SIMULATIONS, _JACOBIANS)
        rows = [["stage", "seconds", "share", *kinds, *counted]]
        for name, group in [*groups, ("all", stages)]:
            row = [name, f"{self._sum(group):.2f}", f"{self._sum(group) / self._sum(stages):.0%}"]
            row += [f"{sum(self._seconds[each][kind] for each in group):.2f}" for kind in kinds]
            row += [str(sum(self._counts[each][kind] for each in group)) for kind in counted]
            rows.append(row)
        return rows

    def _sum(self, stages: list[str]) -> float:
        return sum(sum(self._seconds[each].values()) for each in stages)

    def _book(self) -> None:
        now, work = time.perf_counter(), self._running[0] if self._running else _PYTHON
        self._seconds[self._stage][work] += now - self._since
        self._since = now
