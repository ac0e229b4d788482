"""The damped Gauss-Newton loop."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse._banded import BandedMatrix
from ohmstrata.inverse._batch import Finished, State
from ohmstrata.inverse._damping import Marquardt
from ohmstrata.inverse._data_share import DataShare
from ohmstrata.inverse._history import Recorder
from ohmstrata.inverse._matrix import Matrix, per_problem
from ohmstrata.inverse._problem import Point, Problem, System

_HOPELESS_DAMPING = 1e30
_MOMENTUM = 0.8  # the share of the last step that is added to the next
_EXACT_FIT = 1e-30  # of the first objective


class Stop(IntEnum):
    SETTLED = 0
    STALLED = 1
    OUT_OF_ITERATIONS = 2
    NOT_FINITE = 3


REASONS = {
    Stop.SETTLED: "the objective has stopped falling",
    Stop.STALLED: "no step lowers the objective though its slope is steep; check the Jacobian",
    Stop.OUT_OF_ITERATIONS: "max_iterations was reached",
    Stop.NOT_FINITE: "the forward model or its Jacobian is not finite",
}


@dataclass(frozen=True)
class Limits:
    max_iterations: int
    tolerance: float
    max_step: Floats
    model_tolerance: float = 0.0
    rivals: Callable[[int], tuple[int, float]] | None = None
    appraised: bool = True  # False leaves the last step without its normal equations


class Outcome(NamedTuple):
    point: Point
    iterations: Indices
    stop: Indices
    matrix: Matrix
    data: DataShare


def iterate(
    problem: Problem, start: Floats, damping: Marquardt, limits: Limits, recorder: Recorder | None
) -> Outcome:
    """Advances every problem of the batch until it stops. Only the active ones are evaluated."""
    descent = _Descent(problem, start, damping, limits, recorder)
    while descent.retire_finished():
        proposal = descent.propose()
        if descent.refuse_if_uphill(proposal):
            continue
        trial = descent.evaluate(proposal)
        if descent.brake_if_overshot(trial):
            continue
        descent.accept_improvements(proposal, trial)
        hopeless = descent.adapt_damping(proposal, trial)
        descent.mark_finished(hopeless | descent.has_converged(trial))
    return _outcome(problem, descent.finished.state, descent.finished.settled, damping, limits)


class _Proposal(NamedTuple):
    x: Floats
    stiffness: Floats  # what the damping added to the normal matrix
    solved: Bools
    expected: Floats  # the objective's fall in the linear model


class _Trial(NamedTuple):
    point: Point
    step: Floats
    fall: Floats
    improved: Bools
    flat: Bools  # both the fall and the expected fall are within the tolerance


class _Descent:
    """The steps of the loop, and what they hand on from one round to the next."""

    def __init__(
        self,
        problem: Problem,
        start: Floats,
        damping: Marquardt,
        limits: Limits,
        recorder: Recorder | None,
    ) -> None:
        self._problem, self._damping, self._limits = problem, damping, limits
        self._recorder = recorder
        rows = np.arange(len(start))
        here = problem.evaluate(problem.constraints.project(start, rows).copy(), rows)
        system, data = problem.linearize(here)
        self._state = State(here, system, data, np.zeros_like(rows), _EXACT_FIT * here.objective)
        if recorder:
            recorder.record(here, self._state.steps.copy(), np.zeros(len(rows)))
        self.finished = Finished()
        self._attempts = 0
        self._leaving = ~_is_finite(here, system) | (limits.max_iterations == 0)
        self._settled = np.zeros_like(self._leaving)
        # Reweighting takes short steps the same way again and again, so it gains from momentum.
        self._may_coast = len(rows) == 1 and problem.is_reweighted
        self._last_step: Floats | None = None
        # A long problem is alone in its batch, and worth some care to save an evaluation.
        self._costly = isinstance(system.matrix, BandedMatrix)

    def retire_finished(self) -> bool:
        """Takes the problems that have stopped out of the batch. False if none is left."""
        if self._leaving.any():
            remaining = self.finished.take_from(self._state, self._leaving, self._settled)
            if remaining is None:
                return False
            self._state = remaining
        return True

    def propose(self) -> _Proposal:
        """Solves the damped normal equations, within the constraints."""
        self._attempts += 1
        here, system = self._state.point, self._state.system
        stiffness = self._damping.diagonal(system.matrix, here.x, here.rows)
        x, solved = _next_point(self._problem, system, stiffness, here, self._limits)
        expected = np.where(solved, _expected_fall(system, x - here.x), np.inf)
        return _Proposal(x, stiffness, solved, expected)

    def refuse_if_uphill(self, proposal: _Proposal) -> bool:
        """Cut short at a bound, a step can rise even in the linear model. Then it is damped more
        without being tried."""
        here = self._state.point
        if self._costly and proposal.expected[0] < -self._limits.tolerance * here.objective[0]:
            level = self._damping.update(here.rows, np.array([False]), np.zeros(1))
            return bool(level[0] < _HOPELESS_DAMPING)
        return False

    def evaluate(self, proposal: _Proposal) -> _Trial:
        """Runs the forward model at the proposal, carried further by any momentum."""
        here, x = self._state.point, proposal.x
        if self._last_step is not None:
            x = self._problem.constraints.project(x + _MOMENTUM * self._last_step, here.rows)
        point = self._problem.evaluate(x, here.rows)
        fall = here.objective - point.objective
        change = np.maximum(np.abs(fall), np.abs(proposal.expected))
        return _Trial(
            point, x - here.x, fall, fall > 0, change <= self._limits.tolerance * here.objective
        )

    def brake_if_overshot(self, trial: _Trial) -> bool:
        """A failure under momentum says nothing of the damping: the step is tried again without."""
        if self._last_step is None or trial.improved[0]:
            return False
        self._last_step = None
        return True

    def accept_improvements(self, proposal: _Proposal, trial: _Trial) -> None:
        """Moves where the objective fell, and linearises there. A fall beyond what was expected
        gives the next step momentum."""
        coasts = self._may_coast and trial.fall[0] > proposal.expected[0]
        self._last_step = trial.step if coasts else None
        if trial.improved.any():
            last = self._state.steps.min() + 1 >= self._limits.max_iterations
            problem = None if last and not self._limits.appraised else self._problem
            moved = self._state.move(problem, trial.point, trial.improved)
            if self._recorder:
                steps = self._state.steps[trial.improved]
                self._recorder.record(moved, steps, self._damping.level[moved.rows])

    def adapt_damping(self, proposal: _Proposal, trial: _Trial) -> Bools:
        """By how well the fall was predicted. True where no damping is left to try."""
        rows, step = trial.point.rows, trial.step
        if self._costly and not trial.improved[0] and proposal.solved[0] and step.any():
            curvature = (step * self._state.system.matrix.times(step)).sum(-1)
            share = (proposal.stiffness * step**2).sum(-1) / (curvature + 1e-300)
            self._damping.shorten(rows, share)
        level = self._damping.update(rows, trial.improved, trial.fall / proposal.expected)
        return level > _HOPELESS_DAMPING

    def has_converged(self, trial: _Trial) -> Bools:
        """Where the objective is flat or as good as zero, or the model has stopped moving."""
        converged = trial.flat | (trial.point.objective < self._state.negligible)
        if tolerance := self._limits.model_tolerance:
            change, size = np.linalg.norm([trial.step, trial.point.x], axis=-1)
            converged |= trial.improved & (change < tolerance * (1 + size))
        return converged

    def mark_finished(self, settled: Bools) -> None:
        """Those that have settled, run out of steps or fallen behind a rival start."""
        state, limits = self._state, self._limits
        self._settled = settled
        self._leaving = settled | (state.steps >= limits.max_iterations)
        if limits.rivals:
            kept, ratio = limits.rivals(self._attempts)
            self._leaving |= self.finished.outdone(state.point.objective, kept, ratio)


def _outcome(
    problem: Problem, state: State, settled: Bools, damping: Marquardt, limits: Limits
) -> Outcome:
    point, system = state.point, state.system
    stop = np.where(settled, Stop.SETTLED, Stop.OUT_OF_ITERATIONS)
    if (doubtful := settled & damping.has_struggled()).any():
        stop[doubtful & _is_steep(problem, system, point, limits)] = Stop.STALLED
    stop[~_is_finite(point, system)] = Stop.NOT_FINITE
    return Outcome(point, state.steps, stop, system.matrix, state.data)


def _is_finite(point: Point, system: System) -> Bools:
    return np.asarray(np.isfinite(point.objective + system.pull.sum(-1)))


def _next_point(
    problem: Problem, system: System, damping: Floats, here: Point, limits: Limits
) -> tuple[Floats, Bools]:
    """The next point to try, and which problems have one: a singular matrix leaves x as it is."""
    step = problem.constraints.step(system.matrix, system.pull, damping, here.x, here.rows)
    solved = np.isfinite(step.sum(-1))
    if not solved.all():
        step[~solved] = 0
    step = np.minimum(np.maximum(step, -limits.max_step), limits.max_step)
    return problem.constraints.project(here.x + step, here.rows), solved


def _expected_fall(system: System, step: Floats) -> Floats:
    return np.asarray((step * (2 * system.pull - system.matrix.times(step))).sum(-1))


def _is_steep(problem: Problem, system: System, point: Point, limits: Limits) -> Bools:
    """Whether a nearly undamped step still promises more than the noise could explain.

    A minimum on a kink keeps some slope, and so does one at the rounding error of exact data. A
    wrong Jacobian keeps far more.
    """
    damping = 1e-6 * system.matrix.diagonal() + 1e-300
    step = _next_point(problem, system, damping, point, limits)[0] - point.x
    share = np.minimum(point.x.shape[1] / per_problem(problem.misfit.count, point.rows), 0.25)
    promise = _expected_fall(system, step)
    steep = promise > np.maximum(share, 10 * limits.tolerance) * point.objective
    # Rounding in the data shows as a tiny step against the largest parameter, in the data's units.
    weights = np.sqrt(system.matrix.diagonal())
    size = np.where(problem.transform.logarithmic, 1, np.abs(point.x)) * weights
    return np.asarray(steep & (promise > (1e-6 * size.max(-1)) ** 2))
