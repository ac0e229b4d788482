"""Choosing a penalty's weight, and the rounding of the L1 measure, from the data."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _outlets
from ohmstrata._arrays import Floats, finite, floats
from ohmstrata._errors import InputError
from ohmstrata._frozen import Frozen, freeze_fields
from ohmstrata._plain import plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

RULES = ("lcurve", "gcv", "discrepancy")
RULE_WORDS = {
    "lcurve": "the L-curve's corner",
    "gcv": "cross-validation",
    "discrepancy": "the noise level",
    "fallback": "a rule of thumb",
}
_RATIO = 10**0.5  # between the weights of the sweep
_MOST_UP, _MOST_DOWN = 24, 28  # steps from the balanced weight
_LEAST_TURN = np.radians(10)
_State = TypeVar("_State")


@dataclass(frozen=True, eq=False)
class TradeOff(Frozen):
    """How a weight was chosen. The arrays go by `weights`, which increase.

    Attributes:
        weight: The one in use; None only from `choose_epsilon`, if there is no corner.
        rule: The rule that gave it: "lcurve", "gcv", "discrepancy", or "fallback" if none did.
        found: Whether that is the rule that was asked for. If not, `reason` says why.
        misfit: The norm of the residuals.
        roughness: The norm of the model.
        curvature: That of the L-curve, ln(roughness) against ln(misfit).
        gcv: The generalised cross-validation score.
    """

    weight: float | None
    rule: str
    found: bool
    reason: str
    weights: Floats
    misfit: Floats
    roughness: Floats
    curvature: Floats
    gcv: Floats

    def __post_init__(self) -> None:
        freeze_fields(self)

    def to_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold."""
        return plain({each.name: getattr(self, each.name) for each in fields(self)})

    def plot(self) -> "Figure":
        """The L-curve, its curvature, and the cross-validation score."""
        return _outlets.plot_tradeoff(self._trials())

    def _trials(self) -> "_outlets.Trials":
        curves = self.weights, self.misfit, self.roughness, self.curvature, self.gcv
        return _outlets.Trials(
            self.weight, RULE_WORDS.get(self.rule, self.rule), self.reason, *curves
        )


class Trial(NamedTuple, Generic[_State]):
    """The solution at one weight."""

    state: _State
    loss: float
    penalty: float  # without its weight
    chi2: float
    freedom: float  # parameters that the data determine


@dataclass
class Sweep(Generic[_State]):
    """Solves at a ladder of weights, each from its neighbour's solution."""

    solve_at: Callable[[float, _State | None], Trial[_State]]
    balance: float  # a fair weight, from which the sweep sets out
    count: float  # of the data
    freedom_range: tuple[float, float]
    tolerated_loss: float  # what a fallback may cost, however well other weights fit

    def __post_init__(self) -> None:
        self.trials: dict[float, Trial[_State]] = {}

    def choose(self, rule: str) -> tuple[TradeOff, _State]:
        self._run(stop_at_noise=rule == "discrepancy")
        weight, used, reason = self._by_rule(rule), rule, ""
        if weight is None:
            reason = self._failure(rule)
            self._run(stop_at_noise=False)
            used = "lcurve" if rule == "gcv" else "gcv"
            if rule == "discrepancy" and self._table()[3][-1] < 1:
                weight, used = max(self.trials), "discrepancy"
            elif (weight := self._by_rule(used)) is None:
                weight, used = self._fallback(), "fallback"
        state = self._at(weight).state
        weights, loss, penalty, _, gcv = self._table()
        misfit, size = np.sqrt(loss), np.sqrt(penalty)
        curvature = _curvature(np.log(weights), misfit, size)
        return TradeOff(
            weight, used, not reason, reason, weights, misfit, size, curvature, gcv
        ), state

    def _at(self, weight: float) -> Trial[_State]:
        if weight not in self.trials:
            nearest = min(self.trials, key=lambda w: abs(np.log(w / weight)), default=None)
            self.trials[weight] = self.solve_at(
                weight, self.trials[nearest].state if nearest else None
            )
        return self.trials[weight]

    def _run(self, *, stop_at_noise: bool) -> None:
        least, most = self.freedom_range
        for step in range(_MOST_UP + 1):
            trial = self._at(self.balance * _RATIO**step)
            if trial.freedom < least + 0.02 or (stop_at_noise and trial.chi2 > 1):
                break
        for step in range(_MOST_DOWN + 1):
            trial = self._at(self.balance / _RATIO**step)
            if trial.freedom > 0.98 * most or (stop_at_noise and trial.chi2 < 1):
                break

    def _table(self) -> tuple[Floats, Floats, Floats, Floats, Floats]:
        weights = np.array(sorted(self.trials))
        loss, penalty, chi2, freedom = np.array([self.trials[w][1:] for w in weights]).T
        gcv = self.count * loss / (self.count - freedom).clip(1e-9) ** 2
        return weights, loss.clip(1e-300), penalty.clip(1e-300), chi2, gcv

    def _by_rule(self, rule: str) -> float | None:
        weights, loss, penalty, chi2, gcv = self._table()
        if rule == "discrepancy":
            return self._match_noise(weights, chi2)
        levels = np.log(weights)
        if rule == "gcv":
            best = _last_trough(gcv)
            return None if best is None else _vertex(levels, -np.log(gcv), best)
        return corner(levels, np.sqrt(loss), np.sqrt(penalty))

    def _match_noise(self, weights: Floats, chi2: Floats) -> float | None:
        crossings = np.flatnonzero((chi2[:-1] <= 1) & (chi2[1:] > 1))
        if not crossings.size:
            return None
        low, high = weights[crossings[-1] :][:2].tolist()
        for _ in range(12):
            below, above = self._at(low).chi2, self._at(high).chi2
            weight = float(low * (high / low) ** np.clip((1 - below) / (above - below), 0.1, 0.9))
            if abs(excess := self._at(weight).chi2 - 1) < 0.005:
                break
            low, high = (low, weight) if excess > 0 else (weight, high)
        return weight

    def _fallback(self) -> float:
        """The fair weight knows nothing of the misfit, and can flatten what the data do show.

        It is lowered until the loss is tolerable, or within a standard deviation of the least.
        """
        weights, loss = self._table()[:2]
        limit = max(loss.min() * (1 + np.sqrt(2 / self.count)), self.tolerated_loss)
        return min(self.balance, float(weights[loss <= limit].max(initial=weights[0])))

    def _failure(self, rule: str) -> str:
        if rule == "lcurve":
            return "the L-curve has no corner"
        if rule == "gcv":
            return "cross-validation has no minimum"
        if self._table()[3][-1] < 1:
            return "even the plainest model fits within the errors"
        return "no model fits within the errors"


def _last_trough(score: Floats) -> int | None:
    """The interior minimum at the greatest weight that is nearly as low as any.

    At tiny weights the score dips by chance, since few degrees of freedom are left.
    """
    troughs = 1 + np.flatnonzero((score[1:-1] < score[:-2]) & (score[1:-1] <= score[2:]))
    troughs = troughs[[score[k] < 0.999 * min(score[:k].max(), score[k:].max()) for k in troughs]]
    return int(troughs[score[troughs] < 1.3 * score[troughs].min()][-1]) if troughs.size else None


def _vertex(levels: Floats, score: Floats, best: int) -> float:
    """The weight at the top of a parabola through a peak and its neighbours."""
    near = slice(best - 1, best + 2)
    bend, slope, _ = np.polyfit(levels[near] - levels[best], score[near], 2)
    offset = -slope / (2 * bend) if bend < 0 else 0
    return float(np.exp(np.clip(levels[best] + offset, levels[best - 1], levels[best + 1])))


def _curvature(levels: Floats, misfit: Floats, size: Floats) -> Floats:
    """Equation 20 of Saeed, Lines and Margrave; positive where the curve bends like an L."""
    if levels.size < 3:
        return np.full(levels.size, np.nan)
    dx, dy = np.gradient(np.log(misfit), levels), np.gradient(np.log(size), levels)
    speed = np.hypot(dx, dy)
    turn = dx * np.gradient(dy, levels) - dy * np.gradient(dx, levels)
    return np.asarray(turn / (speed**3 + 1e-300))


def corner(levels: Floats, misfit: Floats, size: Floats) -> float | None:
    """The weight of greatest curvature, among bends that are visible on the scale of the curve.

    Where a curve pauses, its curvature can be huge though it goes nowhere. So the direction is
    taken over a stretch of curve on either side.
    """
    points = np.log([misfit, size])
    length = np.r_[0, np.cumsum(np.hypot(*np.diff(points)))]
    arm = min(0.25, length[-1] / 8)
    along = np.linspace(arm, length[-1] - arm, 800)
    if levels.size < 4 or not arm > 1e-6:
        return None
    before, here, after = (
        np.interp(along + offset, length, points[0] + 1j * points[1]) for offset in (-arm, 0, arm)
    )
    turn = np.angle((after - here) * (here - before).conj())
    best = int(np.argmax(turn))
    if turn[best] < _LEAST_TURN or best in (0, along.size - 1):
        return None
    curvature = np.where(np.abs(length - along[best]) < arm, _curvature(levels, misfit, size), 0)
    peak = int(np.argmax(curvature))
    if curvature[peak] <= 0 or peak in (0, levels.size - 1):
        return float(np.exp(np.interp(along[best], length, levels)))
    return _vertex(levels, curvature, peak)


def choose_epsilon(residual: ArrayLike, measured_model: ArrayLike) -> TradeOff:
    """The rounding of the L1 measure, by the L-curve of Saeed, Lines and Margrave.

    Both measures, sums of sqrt(x^2 + epsilon^2), are evaluated for 150 values from 1e-5 to 1, with
    no new inversion. The choice is the point of greatest curvature, where epsilon has swallowed
    the small entries of one vector but not yet those of the other.

    Args:
        residual: The weighted residuals of the present model.
        measured_model: The penalty's operator times that model.
    """
    epsilon = np.geomspace(1e-5, 1, 150)
    measures = []
    for name, given in (("residual", residual), ("measured_model", measured_model)):
        squares = finite(name, floats(name, given)).ravel() ** 2
        if not squares.size:
            raise InputError(f"{name} is empty; it must hold at least one number")
        squares = squares[:: squares.size // 20_000 + 1]
        measures.append(np.array([np.sqrt(squares + each**2).sum() for each in epsilon]))
    misfit, size = measures
    curvature = np.abs(_curvature(np.log(epsilon), misfit, size))
    points = np.log([misfit, size])
    speed = np.hypot(*np.gradient(points, np.log(epsilon), axis=1))
    moving = np.flatnonzero(speed > 0.2 * speed.max())
    best = moving[np.argmax(curvature[moving])]
    found = bool(moving[0] < best < moving[-1] - 1 and curvature[best] > 0.02)
    return TradeOff(
        float(epsilon[best]) if found else None,
        "lcurve",
        found,
        "" if found else "the L-curve has no corner",
        epsilon,
        misfit,
        size,
        curvature,
        np.full(epsilon.size, np.nan),
    )
