"""Fitting a given set of beds to the curves."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.instruments._tool import mandrel_radius
from ohmstrata.inverse import Iteration, Penalty, Prior, Solution, solve
from ohmstrata.inverse._banded import BandedMatrix
from ohmstrata.inverse._damping import BY_REACH
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._constants import ROCKS, SEARCH
from ohmstrata.workflows.log._estimate import Estimate, Well
from ohmstrata.workflows.log._response import Derivatives, linearize, predict
from ohmstrata.workflows.log._rocks import Expectations, most_rt


@dataclass(frozen=True, eq=False)
class Linearized:
    """The curves about one estimate."""

    well: Well
    estimate: Estimate
    predicted: Floats
    derivatives: Derivatives

    @cached_property
    def jacobian(self) -> Bordered:
        """Whitened, as is the residual."""
        return self.derivatives.times(self.well.whitening)

    @cached_property
    def residual(self) -> Floats:
        residual = self.well.whitening @ (self.well.values - self.predicted)
        return np.asarray(residual * (residual * self.well.censored >= 0))

    @cached_property
    def normal_equations(self) -> tuple[BandedMatrix, Floats]:
        """The data's share."""
        silent = (self.well.censored != 0) & (self.residual == 0)
        weight = self.well.loss.weight(self.residual) * ~silent
        pull = self.jacobian.transposed_times(weight * self.residual)
        return BandedMatrix.gram(self.jacobian, weight[None]), pull

    def moved(self, estimate: Estimate, predicted: Floats) -> "Linearized":
        """To an estimate so near that the derivatives still serve."""
        moved = replace(self, estimate=estimate, predicted=predicted)
        # Fills the cached property, which would otherwise be whitened again.
        vars(moved)["jacobian"] = self.jacobian
        return moved


@dataclass(frozen=True)
class Fit:
    at: Linearized
    solution: Solution  # of the whitened problem

    @property
    def estimate(self) -> Estimate:
        return self.at.estimate


@dataclass(frozen=True)
class Limits:
    """For each packed parameter."""

    lower: Floats
    upper: Floats
    step: Floats
    fixed: Bools


class Whitened:
    """The forward model as the engine takes it. Only the first `fresh` Jacobians are computed."""

    def __init__(self, well: Well, start: Estimate | Linearized, fresh: float = np.inf) -> None:
        self.well, self._fresh = well, fresh
        self.like = start.estimate if isinstance(start, Linearized) else start
        self._tried: tuple[Floats, Floats, Linearized | None] | None = None
        self._accepted: Linearized
        if isinstance(start, Linearized):
            self._tried = well.pack(self.like), start.predicted, start

    def forward(self, x: Floats) -> Floats:
        if not self._was_tried(x):
            estimate = self.well.unpack(self.like, x)
            # Most steps are accepted, and with a borehole the modes then serve the Jacobian too.
            if self._fresh and self.well.hole:
                at = linearized(self.well, estimate)
                self._tried = x, at.predicted, at
            else:
                self._tried = x, predict(self.well, estimate), None
        assert self._tried
        return np.asarray(self.well.whitening @ self._tried[1])

    def jacobian(self, x: Floats) -> Bordered:
        return self.accepted(x).jacobian

    def accepted(self, x: Floats | None = None) -> Linearized:
        """At `x` if it was the last tried. Otherwise the engine looks back past a failed step."""
        if x is not None and self._tried and self._was_tried(x):
            _, predicted, at = self._tried
            estimate = self.well.unpack(self.like, x)
            if at is None and not self._fresh:
                self._accepted = self._accepted.moved(estimate, predicted)
            else:
                self._accepted = at or linearized(self.well, estimate)
                self._fresh = max(self._fresh - 1, 0)
            self._tried = None
        return self._accepted

    def _was_tried(self, x: Floats) -> bool:
        return self._tried is not None and bool(np.abs(x - self._tried[0]).max() <= 1e-9)


def linearized(well: Well, estimate: Estimate) -> Linearized:
    return Linearized(well, estimate, *linearize(well, estimate))


def improved(well: Well, start: Estimate, steps: int) -> Estimate:
    """The same as `fit`, where only the estimate is wanted."""
    model = Whitened(well, start, SEARCH.fresh if well.hole else steps)
    return well.unpack(start, np.array(_solve(model, steps, _appraised=False).model))


def fit(
    model: Whitened,
    steps: int,
    *,
    watch: Callable[[Iteration, Linearized], object] | None = None,
    **options: Any,
) -> Fit:
    """Moves all that is free. `watch` gets each step; `options` are those of `_solve`.

    The derivatives are the model's last fresh ones, and so may be from an earlier step.
    """
    callback = None if watch is None else lambda step: watch(step, model.accepted())
    solution = _solve(model, steps, callback=callback, **options)
    x = np.array(solution.model)
    at, estimate = model.accepted(x), model.well.unpack(model.like, x)
    # The engine keeps the forward model for sampling, and with it every Jacobian.
    return Fit(at.moved(estimate, at.predicted), replace(solution, _problem=None))


def _solve(model: Whitened, steps: int, *, held: Collection[str] = (), **options: Any) -> Solution:
    """The fields and shared numbers that are `held` stay. Other options go to the engine."""
    well, start = model.well, model.like
    rows, centre = Expectations(well, start).rows(start)
    limits = limits_of(well, start, held)
    defaults: dict[str, Any] = {
        "penalties": [Penalty(rows, reference=centre)],
        "history": False,
        "damping": BY_REACH,
        "tolerance": SEARCH.tolerance,
    }
    return solve(
        model.forward,
        well.whitening @ well.values,
        well.pack(start),
        jacobian=model.jacobian,
        sigma=1.0,
        censored=well.censored if well.censored.any() else None,
        loss=well.loss,
        # Least squares is maximum likelihood with equal errors, which the noise then has.
        method=well.method.replace("least_squares", "maximum_likelihood"),
        prior=Prior(*given_prior(well, start)),
        fixed=limits.fixed,
        bounds=(limits.lower, limits.upper),
        increasing=start.beds.places(well.fields)[BASE],
        min_gap=well.min_thickness,
        max_step=limits.step,
        max_iterations=steps,
        **defaults | options,
    )


def _by_field(well: Well, beds: BedTable, usual: float, values: dict[str, Any]) -> Floats:
    table = np.full((len(beds), len(well.fields)), usual, dtype=float)
    for k, name in enumerate(well.fields):
        if name in values:
            table[: len(beds) - (name == BASE), k] = values[name]
    return np.asarray(table.ravel())


def _given_std(well: Well, beds: BedTable) -> Floats:
    std = _by_field(well, beds, np.inf, dict(well.belief.std) if well.belief else {})
    return np.concatenate([std, np.full(len(well.fitted), np.inf)])


def given_prior(well: Well, estimate: Estimate) -> tuple[Floats, Floats]:
    """The user's mean and deviation of each packed parameter; infinite where there is none."""
    std = _given_std(well, estimate.beds)
    beds = estimate.beds
    if well.belief:
        beds = BedTable(well.belief.beds.boundaries, {**beds.columns, **well.belief.beds.columns})
    return well.pack(replace(estimate, beds=beds)), np.where(std > 0, std, np.inf)


def limits_of(well: Well, estimate: Estimate, held: Collection[str] = ()) -> Limits:
    beds, priors = estimate.beds, well.fitted
    known = {name: PROPERTIES[name] for name in well.columns if name in PROPERTIES}
    lower: dict[str, Any] = {name: np.log(each.bounds[0]) for name, each in known.items()}
    upper: dict[str, Any] = {name: np.log(each.bounds[1]) for name, each in known.items()}
    # Isotropic rock would otherwise sit on a bound, where steps stall.
    lower["anisotropy"] = ROCKS.least_anisotropy
    if well.hole:
        upper["rt"] = np.minimum(upper["rt"], np.log(most_rt(well, beds)))
        mandrel = max(mandrel_radius(each.tool) for each in well.curves if each.tool)
        lower["ri"] = np.log(ROCKS.ri_bounds[0] * beds["diameter"] / 2)
        over_mandrel, of_gauge = ROCKS.least_hole
        lower["diameter"] = np.log(max(over_mandrel * mandrel, of_gauge * well.hole.diameter.min()))
        upper |= {
            "ri": np.log(ROCKS.ri_bounds[1]),
            "diameter": np.log(ROCKS.most_widening * beds["diameter"]),
        }
    fixed = _by_field(well, beds, 0, dict.fromkeys(held, 1)).reshape(len(beds), -1) > 0
    frozen = well.frozen(beds)
    fixed[frozen] = fixed[np.append(frozen[1:], True), -1] = True
    shared = np.array([not each.std or name in held for name, each in priors.items()], dtype=bool)
    least, most, step = np.reshape(
        [(*each.bounds, each.step) for each in priors.values()], (-1, 3)
    ).T
    now = well.pack(estimate)
    return Limits(
        np.minimum(np.append(_by_field(well, beds, -np.inf, lower), least), now),
        np.maximum(np.append(_by_field(well, beds, np.inf, upper), most), now),
        np.append(_by_field(well, beds, SEARCH.most_step, dict(SEARCH.most_steps)), step),
        np.append(fixed, shared) | (_given_std(well, beds) == 0),
    )
