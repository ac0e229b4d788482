"""The damped Gauss-Newton loop."""

from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse._damping import Marquardt
from ohmstrata.inverse._history import Recorder
from ohmstrata.inverse._matrix import Matrix, per_problem
from ohmstrata.inverse._problem import Point, Problem, System

_HOPELESS_DAMPING = 1e30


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


class Outcome(NamedTuple):
    point: Point
    iterations: Indices
    stop: Indices
    matrix: Matrix
    data_matrix: Matrix


def iterate(
    problem: Problem, start: Floats, damping: Marquardt, limits: Limits, recorder: Recorder | None
) -> Outcome:
    """Advances every problem of the batch until it stops. Only the active ones are evaluated."""
    rows = np.arange(len(start))
    best = problem.evaluate(problem.constraints.project(start, rows).copy(), rows)
    (matrix, pull), data_matrix = problem.linearize(best)
    iterations, stop = np.zeros_like(rows), np.full_like(rows, Stop.OUT_OF_ITERATIONS)
    if recorder:
        recorder.record(best, iterations.copy(), np.zeros(len(rows)))
    active = rows[np.isfinite(best.objective + pull.sum(-1)) & (limits.max_iterations > 0)]

    while active.size:
        x, objective = best.x[active], best.objective[active]
        system = System(matrix.take(active), pull[active])
        stiffness = damping.diagonal(system.matrix, active)
        proposal, solved = _propose(problem, system, stiffness, x, active, limits)
        trial = problem.evaluate(proposal, active)
        fall = objective - trial.objective
        expected = np.where(solved, _expected_fall(system, proposal - x), np.inf)
        improved = fall > 0

        if improved.any():
            moved = trial.take(np.flatnonzero(improved))
            for whole, part in zip(best[1:], moved[1:], strict=True):
                whole[moved.rows] = part
            (new_matrix, pull[moved.rows]), new_data_matrix = problem.linearize(moved)
            matrix = matrix.with_rows(moved.rows, new_matrix)
            data_matrix = data_matrix.with_rows(moved.rows, new_data_matrix)
            iterations[moved.rows] += 1
            if recorder:
                recorder.record(moved, iterations[moved.rows], damping.level[moved.rows])
        damping.update(active, improved, fall / expected)

        settled = np.maximum(np.abs(fall), np.abs(expected)) <= limits.tolerance * objective
        settled |= damping.level[active] > _HOPELESS_DAMPING
        stop[active[settled]] = Stop.SETTLED
        active = active[~settled & (iterations[active] < limits.max_iterations)]

    stop[(stop == Stop.SETTLED) & _is_steep(problem, System(matrix, pull), best, limits)] = (
        Stop.STALLED
    )
    stop[~np.isfinite(best.objective + pull.sum(-1))] = Stop.NOT_FINITE
    return Outcome(best, iterations, stop, matrix, data_matrix)


def _propose(
    problem: Problem, system: System, damping: Floats, x: Floats, rows: Indices, limits: Limits
) -> tuple[Floats, Bools]:
    """The next point to try, and which problems have one: a singular matrix leaves x as it is."""
    step = problem.constraints.step(system.matrix, system.pull, damping, x, rows)
    solved = np.isfinite(step.sum(-1))
    step = np.minimum(np.maximum(step, -limits.max_step), limits.max_step)
    step[~solved] = 0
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
