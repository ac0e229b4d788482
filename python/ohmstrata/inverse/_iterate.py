"""The damped Gauss-Newton loop."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from itertools import count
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
_MOMENTUM = 0.8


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
    rows = np.arange(len(start))
    here = problem.evaluate(problem.constraints.project(start, rows).copy(), rows)
    state = State(here, *problem.linearize(here), np.zeros_like(rows), 1e-30 * here.objective)
    finished = Finished()
    if recorder:
        recorder.record(here, state.steps.copy(), np.zeros(len(rows)))
    leaving = ~np.isfinite(here.objective + state.system.pull.sum(-1)) | (
        limits.max_iterations == 0
    )
    settled = np.zeros_like(leaving)
    # Reweighting takes short steps the same way, again and again. Then a share of the last is
    # added.
    reweighted, coasting = len(rows) == 1 and problem.is_reweighted, None
    # A long problem is alone in its batch, and worth some care to save an evaluation.
    costly = isinstance(state.system.matrix, BandedMatrix)

    for attempt in count(1):
        if leaving.any():
            if (remaining := finished.take_from(state, leaving, settled)) is None:
                break
            state = remaining
        here, system = state.point, state.system
        stiffness = damping.diagonal(system.matrix, here.x, here.rows)
        proposal, solved = _propose(problem, system, stiffness, here.x, here.rows, limits)
        expected = np.where(solved, _expected_fall(system, proposal - here.x), np.inf)
        # Cut short at a bound, a step can be uphill even in the linear model.
        if costly and expected[0] < -limits.tolerance * here.objective[0]:
            level = damping.update(rows, np.array([False]), np.zeros(1))
            if level[0] < _HOPELESS_DAMPING:
                continue
        if coasting is not None:
            proposal = problem.constraints.project(proposal + _MOMENTUM * coasting, here.rows)
        trial = problem.evaluate(proposal, here.rows)
        step, fall = proposal - here.x, here.objective - trial.objective
        improved = fall > 0
        if coasting is not None and not improved[0]:
            coasting = None
            continue
        coasting = step if reweighted and fall[0] > expected[0] else None
        settled = np.maximum(np.abs(fall), np.abs(expected)) <= limits.tolerance * here.objective

        if improved.any():
            moved = state.move(problem, trial, improved)
            if recorder:
                recorder.record(moved, state.steps[improved], damping.level[moved.rows])
        if costly and not improved[0] and solved[0] and step.any():
            curvature = (step * system.matrix.times(step)).sum(-1)
            damping.shorten(here.rows, (stiffness * step**2).sum(-1) / (curvature + 1e-300))
        settled |= damping.update(here.rows, improved, fall / expected) > _HOPELESS_DAMPING
        settled |= trial.objective < state.negligible
        if limits.model_tolerance:
            change, size = np.linalg.norm([step, proposal], axis=-1)
            settled |= improved & (change < limits.model_tolerance * (1 + size))
        leaving = settled | (state.steps >= limits.max_iterations)
        if limits.rivals:
            leaving |= finished.outdone(state.point.objective, *limits.rivals(attempt))

    return _outcome(problem, finished.state, finished.settled, damping, limits)


def _outcome(
    problem: Problem, state: State, settled: Bools, damping: Marquardt, limits: Limits
) -> Outcome:
    point, system = state.point, state.system
    stop = np.where(settled, Stop.SETTLED, Stop.OUT_OF_ITERATIONS)
    if (doubtful := settled & damping.has_struggled()).any():
        stop[doubtful & _is_steep(problem, system, point, limits)] = Stop.STALLED
    stop[~np.isfinite(point.objective + system.pull.sum(-1))] = Stop.NOT_FINITE
    return Outcome(point, state.steps, stop, system.matrix, state.data)


def _propose(
    problem: Problem, system: System, damping: Floats, x: Floats, rows: Indices, limits: Limits
) -> tuple[Floats, Bools]:
    """The next point to try, and which problems have one: a singular matrix leaves x as it is."""
    step = problem.constraints.step(system.matrix, system.pull, damping, x, rows)
    solved = np.isfinite(step.sum(-1))
    if not solved.all():
        step[~solved] = 0
    step = np.minimum(np.maximum(step, -limits.max_step), limits.max_step)
    return problem.constraints.project(x + step, rows), solved


def _expected_fall(system: System, step: Floats) -> Floats:
    return np.asarray((step * (2 * system.pull - system.matrix.times(step))).sum(-1))


def _is_steep(problem: Problem, system: System, point: Point, limits: Limits) -> Bools:
    """Whether a nearly undamped step still promises more than the noise could explain.

    A minimum on a kink keeps some slope, and so does one at the rounding error of exact data. A
    wrong Jacobian keeps far more.
    """
    damping = 1e-6 * system.matrix.diagonal() + 1e-300
    step = _propose(problem, system, damping, point.x, point.rows, limits)[0] - point.x
    share = np.minimum(point.x.shape[1] / per_problem(problem.misfit.count, point.rows), 0.25)
    promise = _expected_fall(system, step)
    steep = promise > np.maximum(share, 10 * limits.tolerance) * point.objective
    # Rounding in the data shows as a tiny step against the largest parameter, in the data's units.
    weights = np.sqrt(system.matrix.diagonal())
    size = np.where(problem.transform.logarithmic, 1, np.abs(point.x)) * weights
    return np.asarray(steep & (promise > (1e-6 * size.max(-1)) ** 2))
