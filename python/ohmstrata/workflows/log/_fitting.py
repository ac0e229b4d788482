"""Fitting a given set of beds to the curves."""

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._matrices import narrow_times
from ohmstrata.instruments._tool import mandrel_radius
from ohmstrata.inverse import Iteration, Penalty, Prior, Solution, solve
from ohmstrata.inverse._damping import BY_REACH
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._constants import ROCKS, SEARCH
from ohmstrata.workflows.log._estimate import Estimate, Well
from ohmstrata.workflows.log._response import linearize, predict
from ohmstrata.workflows.log._rocks import most_rt, prior_rows

# The most that one step may change a parameter, for beyond that the Jacobian no longer holds.
_STEPS = {BASE: 0.3, "ri": 0.4, "anisotropy": 0.25, "diameter": 0.1}


@dataclass(frozen=True)
class Fit:
    estimate: Estimate
    solution: Solution  # of the whitened problem
    predicted: Floats
    jacobian: Bordered  # whitened
    plain: Bordered  # the same before that


@dataclass(frozen=True)
class Limits:
    """For each packed parameter."""

    lower: Floats
    upper: Floats
    step: Floats
    fixed: Bools


class _Whitened:
    """The forward model as the engine takes it. Only the first `fresh` Jacobians are computed."""

    def __init__(self, well: Well, like: Estimate, fresh: float, known: Fit | None) -> None:
        self._well, self._like, self._fresh = well, like, fresh
        self._tried: tuple[Floats, Floats, Bordered | None] | None = None
        self.accepted: tuple[Floats, Floats, Bordered, Bordered]
        if known:
            self._tried = well.pack(like), known.predicted, known.plain

    def forward(self, x: Floats) -> Floats:
        if self._tried is None or not np.allclose(x, self._tried[0], rtol=0, atol=1e-9):
            estimate = self._well.unpack(self._like, x)
            # Most steps are accepted, and with a borehole the modes then serve the Jacobian too.
            if self._fresh and self._well.hole:
                self._tried = x, *linearize(self._well, estimate)
            else:
                self._tried = x, predict(self._well, estimate), None
        return np.asarray(self._well.whitening @ self._tried[1])

    def jacobian(self, x: Floats) -> Bordered:
        assert self._tried
        at, predicted, rows = self._tried
        if not np.allclose(x, at, rtol=0, atol=1e-9):  # The engine looks back past a failed step.
            return self.accepted[2]
        if rows is None and not self._fresh:
            self.accepted = x, predicted, *self.accepted[2:]
        else:
            rows = rows or linearize(self._well, self._well.unpack(self._like, x))[1]
            whitened = Bordered(
                narrow_times(self._well.whitening, rows.local), self._well.whitening @ rows.shared
            )
            self.accepted, self._fresh = (x, predicted, whitened, rows), max(self._fresh - 1, 0)
        return self.accepted[2]


def rewhitened(well: Well, known: Fit) -> Fit:
    """The same fit under the errors of `well`. Nothing is simulated."""
    return fit(well, known.estimate, 0, known=known)


def improved(well: Well, start: Estimate, steps: int, held: Collection[str] = ()) -> Estimate:
    """The same as `fit`, where no Jacobian is wanted at the end."""
    return fit(well, start, steps, held=held, fresh=SEARCH.fresh if well.hole else steps).estimate


def fit(
    well: Well,
    start: Estimate,
    steps: int,
    *,
    tolerance: float = 1e-3,
    held: Collection[str] = (),
    fresh: float = np.inf,
    known: Fit | None = None,
    watch: Callable[[Well, Iteration, Estimate, Floats], object] | None = None,
    **options: Any,
) -> Fit:
    """Moves all that is free, but for the fields and shared numbers that are `held`.

    `watch` gets each step with its estimate and prediction; `options` go to the engine.
    """
    first, whitening, model = well.pack(start), well.whitening, _Whitened(well, start, fresh, known)

    def record(step: Iteration) -> None:
        assert watch
        watch(well, step, well.unpack(start, model.accepted[0]), model.accepted[1])

    rows, centre = prior_rows(well, start)
    limits = limits_of(well, start, held)
    censored = np.concatenate([each.censored for each in well.curves])
    defaults: dict[str, Any] = {
        "penalties": [Penalty(rows, reference=centre)],
        "history": False,
        "damping": BY_REACH,
    }
    solution = solve(
        model.forward,
        whitening @ well.values,
        first,
        jacobian=model.jacobian,
        sigma=1.0,
        censored=censored if censored.any() else None,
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
        tolerance=tolerance,
        callback=watch and record,
        **defaults | options,
    )
    # The engine keeps the forward model for sampling, and with it every Jacobian.
    solution = replace(solution, _problem=None)
    return Fit(well.unpack(start, np.array(solution.model)), solution, *model.accepted[1:])


def _by_field(well: Well, beds: BedTable, usual: float, values: dict[str, Any]) -> Floats:
    table = np.full((len(beds), len(well.fields)), usual, dtype=float)
    for k, name in enumerate(well.fields):
        if name in values:
            table[: len(beds) - (name == BASE), k] = values[name]
    return np.asarray(table.ravel())


def _given_std(well: Well, beds: BedTable) -> Floats:
    std = _by_field(well, beds, np.inf, dict(well.belief.std) if well.belief else {})
    return np.asarray(np.r_[std, np.full(len(well.priors), np.inf)])


def given_prior(well: Well, estimate: Estimate) -> tuple[Floats, Floats]:
    """The user's mean and deviation of each packed parameter; infinite where there is none."""
    std = _given_std(well, estimate.beds)
    beds = estimate.beds
    if well.belief:
        beds = BedTable(well.belief.beds.boundaries, {**beds.columns, **well.belief.beds.columns})
    return well.pack(replace(estimate, beds=beds)), np.where(std > 0, std, np.inf)


def limits_of(well: Well, estimate: Estimate, held: Collection[str] = ()) -> Limits:
    beds, priors = estimate.beds, well.priors
    known = {name: PROPERTIES[name] for name in well.columns if name in PROPERTIES}
    lower: dict[str, Any] = {name: np.log(each.bounds[0]) for name, each in known.items()}
    upper: dict[str, Any] = {name: np.log(each.bounds[1]) for name, each in known.items()}
    # Isotropic rock would otherwise sit on a bound, where steps stall.
    lower["anisotropy"] = -0.2
    if well.hole:
        upper["rt"] = np.minimum(upper["rt"], np.log(most_rt(well, beds)))
        mandrel = max(mandrel_radius(each.tool) for each in well.curves if each.tool)
        lower["ri"] = np.log(ROCKS.ri_bounds[0] * beds["diameter"] / 2)
        lower["diameter"] = np.log(max(2.3 * mandrel, 0.9 * well.hole.diameter.min()))
        upper |= {"ri": np.log(ROCKS.ri_bounds[1]), "diameter": np.log(2 * beds["diameter"])}
    fixed = _by_field(well, beds, 0, dict.fromkeys(held, 1)).reshape(len(beds), -1) > 0
    frozen = well.frozen(beds)
    fixed[frozen] = fixed[np.r_[frozen[1:], True], -1] = True
    shared = [bool(well.window) or not each.std or name in held for name, each in priors.items()]
    bounds, now = (
        np.reshape([each.bounds for each in priors.values()], (-1, 2)),
        well.pack(estimate),
    )
    return Limits(
        np.minimum(np.r_[_by_field(well, beds, -np.inf, lower), bounds[:, 0]], now),
        np.maximum(np.r_[_by_field(well, beds, np.inf, upper), bounds[:, 1]], now),
        np.r_[_by_field(well, beds, 1.0, _STEPS), [each.step for each in priors.values()]],
        np.r_[fixed.ravel(), np.array(shared, dtype=bool)] | (_given_std(well, beds) == 0),
    )
