"""Coefficients that vary from sample to sample, under a constraint."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats, positive_number
from ohmstrata.inverse import L1, L2, Norm, Penalty, Prior, Solution, choose_epsilon
from ohmstrata.measurements._note import Note
from ohmstrata.workflows.density._regression import Regression

# The usual epsilon, in standard deviations of a density.
_ROUNDING, _COUNTING = 0.01, {"minimum_support": 1, "minimum_gradient_support": 0.1}


@dataclass(frozen=True)
class Varying:
    regression: Regression
    depth: Floats
    whole: Floats  # c and q of one fit to the whole log
    sigma: float
    loss: Norm
    constraint: str
    options: dict[str, Any]
    tolerance: float = 1e-5

    def fit(
        self, tradeoff: float | str, epsilon: float | str | None, notes: list[Note]
    ) -> tuple[Solution, float]:
        """The solution, and the epsilon that it used."""
        usual = self.sigma * _COUNTING.get(self.constraint, _ROUNDING)
        if epsilon == "lcurve":
            epsilon = self._epsilon_by_lcurve(usual, notes)
        size = usual if epsilon is None else positive_number("epsilon", epsilon)
        # Rounding the residuals less finely than the steps would only slow the reweighting.
        rounding = 0.1 if epsilon is None else size / self.sigma
        loss = L1(rounding) if self.loss == L1() else self.loss
        return self._solve(self._penalty(self.constraint, tradeoff, size), loss), size

    def _epsilon_by_lcurve(self, usual: float, notes: list[Note]) -> float | None:
        # As in the paper, the first pass is least squares.
        penalty = self._penalty("flat", 100 / self.sigma**2, usual)
        plain = self._solve(penalty, L2())
        operator: Any = penalty.operator
        choice = choose_epsilon(plain.residual * self.sigma, operator @ plain.model)
        if not choice.found:
            notes.append(Note("epsilon", choice.reason, f"{usual:.2g} was used"))
        return choice.weight

    def _penalty(self, name: str, weight: float | str, epsilon: float) -> Penalty:
        return self.regression.penalty(name, self.depth, self.whole, weight, epsilon, self.sigma)

    def _solve(self, penalty: Penalty, loss: Norm) -> Solution:
        start = np.tile(self.whole, self.depth.size)
        # Faint, but it settles q where the velocity does not vary.
        prior = Prior(start, 100.0)
        return self.regression.fit(
            np.arange(self.depth.size),
            start,
            self.sigma,
            loss,
            penalties=[penalty],
            prior=prior,
            tolerance=self.tolerance,
            **self.options,
        )
