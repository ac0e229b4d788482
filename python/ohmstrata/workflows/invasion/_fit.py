"""Fitting all rows as one batch.

Each row gets the plainest answer that its readings allow: no invasion, if that fits; else the
maximum of the likelihood, if that is well determined; else the maximum under a weak prior.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse import Prior, Solution, solve
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._response import Remembered, Response
from ohmstrata.workflows.invasion._space import Space

# Noise alone gains this much chi-square from invasion's two parameters once in twenty times.
_WORTH_INVASION = 6.0
# The prior is dropped where it makes up less than this share of what is known of each parameter.
_PRIOR_SHARE = 0.3
_ITERATION: dict[str, Any] = {"history": False, "max_iterations": 40, "tolerance": 1e-2}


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
        self.memory = Remembered(self.readings)
        self.rows = np.arange(len(self.readings.values))
        self.bounds = self.space.bounds(self.readings.wall)
        self.fixed = ~np.isnan(self.space.fixed_rxo)
        self.difference_step = 0.0  # above zero, derivatives are quotients over it

    def inside(self, model: Floats) -> Floats:
        return model.clip(*self.bounds)

    def under_prior(self, start: Floats, **options: Any) -> Solution:
        return self._solve(self.rows, start, np.ones(self.rows.size, dtype=bool), **options)

    def finish(self, first: Solution, *, refine: bool) -> Fit:
        """From the models under the prior to each row's final answer."""
        model, converged = first.model.copy(), first.converged | (not refine)
        plain, plain_misfit = self.without_invasion(first)
        invaded = plain_misfit > (first.residual**2).sum(1) + _WORTH_INVASION
        model[~invaded] = plain[~invaded]
        by_prior = ~invaded | ((first.std / self.space.prior_std) ** 2 > _PRIOR_SHARE).any(1)
        if refine and (rows := np.flatnonzero(~by_prior)).size:
            free = self._solve(rows, model[rows], by_prior[rows])
            # The likelihood may run far along a valley that looked steep under the prior.
            kept = free.converged & (np.abs(np.log(free.model / model[rows])).max(1) < 0.7)
            model[rows[kept]], by_prior[rows[~kept]] = free.model[kept], True
        final = self._solve(self.rows, model, by_prior, max_iterations=0)
        return Fit(final, converged | ~invaded, invaded, by_prior & invaded, first.history)

    def without_invasion(self, first: Solution) -> tuple[Floats, Floats]:
        """The best single resistivity of each row, and its chi-square.

        Readings are so nearly proportional to it that two Newton steps do.
        """
        readings = self.readings
        model = self.space.prior_mean.copy()
        low, high = self.bounds[0][:, 0], self.bounds[1][:, 0]
        level, misfit = model[:, 0].clip(low, high), np.zeros(len(model))
        rows, response = self.rows, Response(readings)
        for _ in range(3):
            model[rows, :2] = level[rows, None]
            table = response.linearize(model[rows], readings.wall[rows], readings.rm[rows])
            with np.errstate(invalid="ignore"):
                residual = np.log(readings.values[rows] / table[..., 0]) / self.error
            counts = residual * readings.censored[rows] >= 0
            slope = counts * table[..., 1:3].sum(-1) * model[rows, :1] / table[..., 0] / self.error
            residual = np.where(counts, residual, 0)
            step = ((slope * residual).sum(1) / ((slope**2).sum(1) + 1e-9)).clip(-1.5, 1.5)
            moved = (level[rows] * np.exp(step)).clip(low[rows], high[rows])
            step, level[rows] = np.log(moved / level[rows]), moved
            misfit[rows] = ((residual - slope * step[:, None]) ** 2).sum(1)
            contends = misfit[rows] < 4 * ((first.residual[rows] ** 2).sum(1) + _WORTH_INVASION)
            rows = rows[contends & (np.abs(step) > 0.02)]
        model[:, :2] = level[:, None]
        return self.inside(model), misfit

    def mud_sensitivity(self, solution: Solution) -> Floats:
        """How far each estimate's logarithm moves for a unit change in that of the mud."""
        table = self.memory.table(solution.model, self.rows)
        present = ~np.isnan(self.readings.values) & (self.readings.censored == 0)
        by = table[..., 1:] * np.c_[solution.model, self.readings.rm][:, None]
        by *= (present / table[..., 0] / self.error)[..., None]
        pull = np.einsum("rcp,rc->rp", by[..., :3], by[..., 3])
        return np.asarray(-np.einsum("rpq,rq->rp", solution.covariance, pull))

    def _solve(self, rows: Indices, start: Floats, by_prior: Bools, **options: Any) -> Solution:
        censored = self.readings.censored[rows]
        return solve(
            self.memory.forward,
            self.readings.values[rows],
            start,
            jacobian=self._quotients if self.difference_step else self.memory.jacobian,
            args=[rows],
            error=self.error,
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
