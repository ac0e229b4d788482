"""Fitting all rows as one batch.

Each row gets the plainest answer that its readings allow: no invasion, if that fits; else the
maximum of the likelihood, if that is well determined; else the maximum under a weak prior.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse import Prior, Solution, solve
from ohmstrata.workflows.invasion._grid import best_nodes, starts
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._response import Remembered, Response
from ohmstrata.workflows.invasion._space import Space

# Noise alone gains this much chi-square from invasion's two parameters once in twenty times.
_WORTH_INVASION = 6.0
# The prior is dropped where it makes up less than this share of what is known of each parameter.
_PRIOR_SHARE = 0.3
_FAR = 0.7  # in the logarithm of any parameter
_CLEAR_CONTRAST = 8.0  # standard deviations of ln(Rt / Rxo) that need no further test
_MORE_STARTS = 3
_DOUBTFUL = 6.0  # the chi-square beyond its due at which a row gets more starts
_ITERATION: dict[str, Any] = {
    "history": False,
    "max_iterations": 40,
    "tolerance": 1e-2,
    "model_tolerance": 3e-3,
    "damping": 0.05,
}


class Fit(NamedTuple):
    solution: Solution  # at the final models; only evaluated, not iterated
    converged: Bools
    invaded: Bools
    by_prior: Bools
    history: Any


@dataclass
class Fitter:
    readings: Readings
    space: Space
    error: Floats  # per curve

    def __post_init__(self) -> None:
        self.memory, self.errors = Remembered(self.readings), self.readings.errors(self.error)
        self.worth = _WORTH_INVASION + self.readings.against
        self.rows = np.arange(len(self.readings.values))
        self.bounds = self.space.bounds(self.readings.wall)
        self.fixed = ~np.isnan(self.space.fixed_rxo)
        self.ambiguity = np.zeros((self.rows.size, 3))  # the variance that other minima add
        self.difference_step = 0.0  # above zero, derivatives are quotients over it

    def inside(self, model: Floats) -> Floats:
        return model.clip(*self.bounds)

    def under_prior(self, start: Floats, **options: Any) -> Solution:
        return self._solve(self.rows, start, np.ones(self.rows.size, dtype=bool), **options)

    def take(self, rows: Indices) -> "Fitter":
        return Fitter(self.readings.take(rows), self.space.take(rows), self.error)

    def refined(self, step: float) -> Fit:
        """Most rows go straight from the grid to their maximum. The rest are searched with care."""
        start = self.inside(starts(self.readings, self.space, self.error, step)[0])
        by_prior = self._needs_prior(self.under_prior(start, max_iterations=0))
        quick = self._solve(self.rows, start, by_prior, history=True, max_iterations=6)
        model, converged = quick.model.copy(), quick.converged.copy()
        excess = (quick.residual**2).sum(1) - (self.readings.counts - 3).clip(0)
        oddness = ((np.log(model / self.space.prior_mean) / self.space.prior_std) ** 2).sum(1)
        doubtful = (excess > _DOUBTFUL) | (oddness > 2 * _DOUBTFUL) | ~converged
        doubtful |= (_distance(model, start) > _FAR) | self.readings.censored.any(1)
        if not self.readings.micro.any():  # Three readings may have two exact answers.
            doubtful |= self.readings.counts == 3
        if (rows := np.flatnonzero(doubtful)).size:
            some = self.take(rows)
            model[rows], converged[rows], by_prior[rows] = some._searched(start[rows], step)
            self.ambiguity[rows] = some.ambiguity
        return self._finish(model, converged, by_prior, quick.history)

    def at_nodes(self, step: float) -> Fit:
        self.difference_step = step
        nodes = self.inside(best_nodes(self.readings, self.space, self.error, step))
        first = self.under_prior(nodes, history=True, max_iterations=0)
        return self._finish(
            nodes, np.ones(len(nodes), bool), self._needs_prior(first), first.history
        )

    def from_several_starts(self, step: float, *more: Floats) -> tuple[Solution, Bools]:
        """Each row's best fit under the prior, and whether it converged. Sets `ambiguity`."""
        nodes = [*more, *starts(self.readings, self.space, self.error, step, _MORE_STARTS)]
        again = self.take(np.tile(self.rows, len(nodes)))
        rivals = again.under_prior(again.inside(np.concatenate(nodes)))
        winner = np.nan_to_num(rivals.objective, nan=np.inf).reshape(len(nodes), -1).argmin(0)
        winner = winner * self.rows.size + self.rows
        best = np.tile(winner, len(nodes))
        chance = special.expit((rivals.objective[best] - rivals.objective) / 2) * rivals.converged
        away = np.nan_to_num(chance[:, None] * np.log(rivals.model / rivals.model[best]) ** 2)
        self.ambiguity = away.reshape(len(nodes), -1, 3).max(0)
        return self.under_prior(rivals.model[winner], max_iterations=0), rivals.converged[winner]

    def _searched(self, start: Floats, step: float) -> tuple[Floats, Bools, Bools]:
        best, converged = self.from_several_starts(1.2 * step, start)
        model, by_prior = best.model.copy(), self._needs_prior(best)
        if (rows := np.flatnonzero(~by_prior)).size:
            free = self._solve(rows, model[rows], by_prior[rows], max_iterations=12)
            # The likelihood may run far along a valley that looked steep under the prior.
            kept = free.converged & (_distance(free.model, model[rows]) < _FAR)
            model[rows[kept]], by_prior[rows[~kept]] = free.model[kept], True
        return model, converged, by_prior

    def _needs_prior(self, solution: Solution) -> Bools:
        return np.asarray(((solution.std / self.space.prior_std) ** 2 > _PRIOR_SHARE).any(1))

    def _finish(self, model: Floats, converged: Bools, by_prior: Bools, history: Any) -> Fit:
        """Takes invasion away from the rows that do not need it."""
        final = self._solve(self.rows, model, by_prior, max_iterations=0)
        spread = (
            final.covariance[:, 0, 0] + final.covariance[:, 1, 1] - 2 * final.covariance[:, 0, 1]
        )
        invaded = np.log(model[:, 0] / model[:, 1]) ** 2 > _CLEAR_CONTRAST**2 * spread
        if (rows := np.flatnonzero(~invaded)).size:
            misfit = (final.residual[rows] ** 2).sum(1)
            plain, plain_misfit = self.take(rows).without_invasion(misfit)
            invaded[rows] = plain_misfit > misfit + self.worth[rows]
            model[~invaded] = plain[~invaded[rows]]
            final = self._solve(self.rows, model, by_prior | ~invaded, max_iterations=0)
        return Fit(final, converged | ~invaded, invaded, by_prior & invaded, history)

    def without_invasion(self, to_beat: Floats) -> tuple[Floats, Floats]:
        """The best single resistivity of each row, and its chi-square.

        Readings are so nearly proportional to it that few Newton steps are needed.
        """
        readings = self.readings
        model = self.space.prior_mean.copy()
        low, high = self.bounds[0][:, 0], self.bounds[1][:, 0]
        level, misfit = model[:, 0].clip(low, high), np.zeros(len(model))
        rows, response = self.rows, Response(readings)
        for _ in range(3):
            if not rows.size:
                break
            model[rows, :2] = level[rows, None]
            table = response.linearize(model[rows], readings.wall[rows], readings.rm[rows])
            with np.errstate(invalid="ignore"):
                residual = np.log(readings.values[rows] / table[..., 0]) / self.errors[rows]
            counts = residual * readings.censored[rows] >= 0
            slope = (
                counts
                * table[..., 1:3].sum(-1)
                * model[rows, :1]
                / table[..., 0]
                / self.errors[rows]
            )
            residual = np.where(counts, residual, 0)
            step = ((slope * residual).sum(1) / ((slope**2).sum(1) + 1e-9)).clip(-1.5, 1.5)
            moved = (level[rows] * np.exp(step)).clip(low[rows], high[rows])
            step, level[rows] = np.log(moved / level[rows]), moved
            misfit[rows] = ((residual - slope * step[:, None]) ** 2).sum(1)
            contends = misfit[rows] < 4 * (to_beat[rows] + self.worth[rows])
            rows = rows[contends & (np.abs(step) > 0.02)]
        model[:, :2] = level[:, None]
        return self.inside(model), misfit

    def hole_sensitivity(self, solution: Solution) -> Floats:
        """The change in each estimate's logarithm with those of the mud and of the diameter."""
        table = self.memory.table(solution.model, self.rows)
        wider = Response(self.readings)(
            solution.model, 1.001 * self.readings.wall, self.readings.rm
        )
        present = ~np.isnan(self.readings.values) & (self.readings.censored == 0)
        by = table[..., 1:] * np.c_[solution.model, self.readings.rm][:, None]
        by = np.concatenate([by, 1e3 * (wider - table[..., 0])[..., None]], -1)
        by *= (present / table[..., 0] / self.errors)[..., None]
        pull = np.einsum("rcp,rch->rph", by[..., :3], by[..., 3:])
        return np.asarray(-np.einsum("rpq,rqh->rph", solution.covariance, pull))

    def _solve(self, rows: Indices, start: Floats, by_prior: Bools, **options: Any) -> Solution:
        censored = self.readings.censored[rows]
        return solve(
            self.memory.forward,
            self.readings.values[rows],
            start,
            jacobian=self._quotients if self.difference_step else self.memory.jacobian,
            args=[rows],
            error=self.errors[rows],
            censored=censored if censored.any() else None,
            prior=Prior(
                self.space.prior_mean[rows], np.where(by_prior[:, None], self.space.prior_std, 1e3)
            ),
            transform="log",
            data_transform="log",
            bounds=(self.bounds[0][rows], self.bounds[1][rows]),
            max_step=[1, 1, 0.6],
            **_ITERATION | options,
        )

    def _quotients(self, model: Floats, rows: Indices) -> Floats:
        """Between the neighbouring nodes of the grid, as in the paper."""
        response, factor = Response(self.readings), 1 + self.difference_step * np.eye(3)
        hole = self.readings.wall[rows], self.readings.rm[rows]
        changes = [response(model * f, *hole) - response(model / f, *hole) for f in factor]
        span = model * (factor - 1 / factor).diagonal()
        return np.asarray(np.stack(changes, -1) / span[:, None])


def _distance(first: Floats, second: Floats) -> Floats:
    return np.asarray(np.abs(np.log(first / second)).max(1))
