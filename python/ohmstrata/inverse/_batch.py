"""The bookkeeping of a batch whose problems finish at different times.

The active problems are kept packed together, so that a step touches nothing else.
"""

from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse._data_share import DataShare
from ohmstrata.inverse._problem import Point, Problem, System


@dataclass
class State:
    point: Point
    system: System
    data: DataShare
    steps: Indices
    negligible: Floats  # exact data can be fitted ever better; below this objective it is enough

    def take(self, picks: Indices) -> "State":
        data = self.data.take(picks)
        alike = self.data.matrix is self.system.matrix
        matrix = data.matrix if alike else self.system.matrix.take(picks)
        return State(
            self.point.take(picks),
            System(matrix, self.system.pull[picks]),
            data,
            self.steps[picks],
            self.negligible[picks],
        )

    def move(self, problem: Problem | None, trial: Point, improved: Bools) -> Point:
        """Accepts the trial where it has improved, and returns that part of it.

        Without a problem to linearise there, it accepts the whole and keeps the last system.
        """
        self.steps += improved
        if problem is None:
            self.point = trial
            return trial
        if improved.all():
            del self.system, self.data  # A long problem has no room for two Jacobians.
            self.point, (self.system, self.data) = trial, problem.linearize(trial)
            return trial
        picks = improved.nonzero()[0]
        moved = trial.take(picks)
        self.put(picks, moved, *problem.linearize(moved))
        return moved

    def put(self, picks: Indices, point: Point, system: System, data: DataShare) -> None:
        for whole, part in zip(self.point[1:], point[1:], strict=True):
            whole[picks] = part
        self.system.pull[picks] = system.pull
        self.data.put(picks, data)
        if self.data.matrix is not self.system.matrix:
            self.system.matrix.put(picks, system.matrix)


class Finished:
    state: State
    settled: Bools
    _least = np.inf  # of the objectives

    def take_from(self, state: State, leaving: Bools, settled: Bools) -> State | None:
        """Files the problems that are leaving, and returns the others."""
        self._least = min(self._least, np.fmin.reduce(state.point.objective[leaving]))
        if hasattr(self, "state"):
            rows = state.point.rows
            self.state.put(rows, state.point, state.system, state.data)
            self.state.steps[rows], self.settled[rows] = state.steps, settled
        else:
            self.state, self.settled = state, settled  # It still has a row for every problem.
        return None if leaving.all() else state.take((~leaving).nonzero()[0])

    def outdone(self, objective: Floats, kept: int, ratio: float) -> Bools:
        """Of several starts on one problem, those behind the best few or far behind the best."""
        ranked = np.sort(objective)
        limit = min(ranked[min(kept, ranked.size) - 1], ratio * min(ranked[0], self._least))
        return objective > limit
