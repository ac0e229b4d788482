"""What surrounds the loop: a convex start, sensitivity weights and the automatic trade-off."""

from dataclasses import dataclass, replace

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.inverse._appraisal import Appraisal
from ohmstrata.inverse._damping import make_damping
from ohmstrata.inverse._history import Recorder
from ohmstrata.inverse._iterate import Limits, Outcome, iterate
from ohmstrata.inverse._penalties import Term
from ohmstrata.inverse._problem import Problem
from ohmstrata.inverse._tradeoff import Sweep, TradeOff, Trial

_SWEEP_TOLERANCE = 1e-4
_LEAST_SENSITIVITY = 0.01  # the beta of cumulative sensitivity, as a share of the greatest


@dataclass
class Strategy:
    problem: Problem
    damping: str | float
    limits: Limits

    def run(self, start: Floats, recorder: Recorder | None) -> tuple[Outcome, TradeOff | None]:
        terms = list(self.problem.terms)
        automatic = [k for k, term in enumerate(terms) if term.rule]
        tradeoff, first = None, start
        if automatic or any(term.by_sensitivity for term in terms):
            rows = np.arange(len(start))
            _, data = self.problem.linearize(self.problem.evaluate(start, rows))
            curvature = data.matrix.diagonal()
            terms = [_weighted_by_sensitivity(term, curvature) for term in terms]
            self.problem = replace(self.problem, terms=terms)
        if automatic:
            if len(automatic) > 1 or self.problem.forward.batched:
                raise InputError("a weight can be chosen for one penalty of a single problem only")
            tradeoff, first = self._sweep(automatic[0], start, curvature[0])
            assert tradeoff.weight is not None
            self.problem = self._weighing(automatic[0], tradeoff.weight)
        if not self._convex:
            first = self._iterate(_convex_version(self.problem), first, self._loose).point.x
        return self._iterate(self.problem, first, self.limits, recorder), tradeoff

    @property
    def _convex(self) -> bool:
        return all(term.norm._convex_stand_in is None for term in self.problem.terms)

    @property
    def _loose(self) -> Limits:
        return replace(self.limits, tolerance=max(self.limits.tolerance, _SWEEP_TOLERANCE))

    def _iterate(
        self, problem: Problem, start: Floats, limits: Limits, recorder: Recorder | None = None
    ) -> Outcome:
        return iterate(
            problem,
            start,
            make_damping(self.damping, start.shape, limits.max_step),
            limits,
            recorder,
        )

    def _weighing(self, index: int, weight: float) -> Problem:
        terms = list(self.problem.terms)
        terms[index] = replace(terms[index], weight=weight * terms[index].weight)
        return replace(self.problem, terms=terms)

    def _sweep(self, index: int, start: Floats, curvature: Floats) -> tuple[TradeOff, Floats]:
        term, free = self.problem.terms[index], self.problem.constraints.free
        assert term.operator is not None
        assert term.rule is not None
        count = float(self.problem.misfit.count[0])

        norm = term.norm._convex_stand_in or term.norm
        measured = replace(term, norm=norm)

        def solve_at(weight: float, near: Floats | None) -> Trial[Floats]:
            problem = self._weighing(index, weight)
            outcome = self._iterate(
                _convex_version(problem), start if near is None else near, self._loose
            )
            state = outcome.point.x
            # A counting measure has no meaningful degrees of freedom, so its stand-in is judged.
            if not self._convex and term.rule == "discrepancy":
                outcome = self._iterate(problem, state, self._loose)
            point = outcome.point
            appraisal = Appraisal(outcome.data, outcome.matrix, free, batched=False)
            return Trial(
                state,
                float(problem.misfit.loss.value(point.residual).sum()),
                float(measured.value(point.x, point.rows)[0]),
                problem.misfit.scatter(point.residual),
                float(appraisal.effective_parameters),
            )

        stiffness = (
            (term.operator.matrix.data**2).sum()
            * term.weight.mean()
            * norm.weight(np.full(1, 0.1))[0]
        )
        balance = term.fallback or float(curvature.sum() / stiffness)
        if not 0 < balance < np.inf:
            raise InputError(
                "no weight can be chosen: the penalty or the Jacobian is zero or not finite"
            )
        seen = float((free[0] & (curvature > 0)).sum())
        unpenalised = max(free.sum() - term.operator.matrix.shape[0], 0)
        # Without errors, and with unknowns enough to fit any data, no misfit is too large.
        errors_known = self.problem.misfit.errors_known
        unjudged = term.fallback is not None or (not errors_known and seen >= count)
        tolerated = np.inf if unjudged else count * errors_known
        sweep = Sweep(solve_at, balance, count, (unpenalised, min(count, seen)), tolerated)
        return sweep.choose(term.rule)


def _weighted_by_sensitivity(term: Term, curvature: Floats) -> Term:
    """Equation 22 of Saeed, Lines and Margrave at the start model, averaged over each row."""
    if not term.by_sensitivity or term.operator is None:
        return term
    sensitivity = np.sqrt(curvature / curvature.max(-1, keepdims=True) + _LEAST_SENSITIVITY**2)
    size = abs(term.operator.matrix)
    rows = (size @ sensitivity.T).T / (size @ np.ones(size.shape[1])).clip(1e-300)
    return replace(term, weight=term.weight * rows)


def _convex_version(problem: Problem) -> Problem:
    terms = [replace(term, norm=term.norm._convex_stand_in or term.norm) for term in problem.terms]
    return replace(problem, terms=terms)
