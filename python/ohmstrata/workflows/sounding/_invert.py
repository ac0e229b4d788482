"""The entry point for one sounding."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _limits
from ohmstrata._arrays import whole_number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._sounding import SoundingOperator
from ohmstrata.inverse import Huber, Norm
from ohmstrata.inverse._norms import as_norm
from ohmstrata.measurements._sounding import Sounding, reading_errors
from ohmstrata.workflows._options import Progress, checked_constraint, reporter, with_alias
from ohmstrata.workflows.sounding._data import Data
from ohmstrata.workflows.sounding._gains import REFERENCES, find_segments
from ohmstrata.workflows.sounding._impossible import impossible_notes
from ohmstrata.workflows.sounding._knowledge import Knowledge, Known, gather_knowledge
from ohmstrata.workflows.sounding._layering import Layering
from ohmstrata.workflows.sounding._noise import USUAL_ERROR
from ohmstrata.workflows.sounding._notes import fit_notes, gain_notes
from ohmstrata.workflows.sounding._refinement import Layered, fit_layers
from ohmstrata.workflows.sounding._result import SoundingResult
from ohmstrata.workflows.sounding._thin_layers import fit_thin_layers, layer_grid

_ByLayer = Mapping[str, Any] | None


def invert_sounding(
    sounding: Sounding,
    *,
    layers: int | None = None,
    start: Layers | None = None,
    error: ArrayLike | None = None,
    fixed: _ByLayer = None,
    bounds: _ByLayer = None,
    prior: _ByLayer = None,
    gains: str | None = "auto",
    loss: Norm | str | None = None,
    constraint: str | None = None,
    tradeoff: float | str = "discrepancy",
    damping: str | float | None = None,
    max_iterations: int = 200,
    progress: Progress = None,
    shifts: str | None = "auto",
) -> SoundingResult:
    """Fits horizontal layers to a sounding, in the logarithms of readings and parameters.

    `fixed`, `bounds` and `prior` map "resistivity", "thickness" or "depth" (of a layer's base) to
    a mapping from layer number, counted from 0: ``fixed={"depth": {1: 12.5}}``.

    Args:
        sounding: The readings.
        layers: How many, the endless last one included. None chooses the count.
        start: A first model. Without one, many are tried.
        error: Relative standard deviations; by default the sounding's own, or else estimated.
        fixed: Values to hold.
        bounds: Pairs (lower, upper), either of which may be None. One pair covers all layers.
        prior: Pairs (mean, standard deviation), the latter in metres for a depth and otherwise of
            the natural logarithm. With `start`, bare deviations are about its values.
        gains: Where MN changes, the readings may jump, so each segment has a factor. Under "auto"
            all are uncertain, and the model with them. "first" (the shortest MN) or "last" takes
            that segment as true; None takes the readings as they are.
        loss: The measure of the residuals. By default it is squares, and readings more than 3.5
            standard deviations off are down-weighted.
        constraint: Fits many thin layers instead: "flat" is the usual smooth inversion, and
            "blocky" keeps sharp steps. `ohmstrata.inverse.roughness` lists all.
        tradeoff: The constraint's weight, or the rule for it: "discrepancy" (fit to the noise
            level), "lcurve" or "gcv".
        damping: That of the final fit; "eigenvalue" is Kim's. See `ohmstrata.inverse.solve`.
        max_iterations: The most steps of the final fit.
        progress: Called with the name of each stage and the fraction of the work that is done.
        shifts: Another name for `gains`.
    """
    spelling, gains = with_alias("gains", gains, "shifts", shifts, "auto")
    if gains:
        require_choice(spelling, gains, REFERENCES)
    data = _data(sounding, error, gains)
    count = _layer_count(layers, start)
    constraint = checked_constraint(constraint, tradeoff, "discrepancy")
    knowledge = gather_knowledge(fixed, bounds, prior, start)
    if count is not None and count < knowledge.fewest_layers:
        raise InputError(
            f"layers is {count}; fixed, bounds and prior need at least {knowledge.fewest_layers}"
        )
    measure = Huber(3.0) if loss is None else as_norm("loss", loss)
    layering = Layering(data, count or 1, knowledge, measure, SoundingOperator(data.array))
    final: dict[str, Any] = {"max_iterations": whole_number("max_iterations", max_iterations, 0)}
    final |= {} if damping is None else {"damping": damping}
    report = reporter(progress)
    if constraint is None:
        _require_enough_readings(layering)
        found = fit_layers(layering, start, count is None, loss is None, final, report)
    else:
        found = _fit_constrained(
            layering, count, start, constraint, tradeoff, loss is None, final, report
        )
    settings = {
        "layers": count,
        "error": "stated" if data.stated else "estimated",
        "fixed": fixed,
        "bounds": bounds,
        "prior": prior,
        "gains": gains,
        "shifts": gains,
        "loss": repr(measure),
        "constraint": constraint,
        "tradeoff": constraint and tradeoff,
    }
    report("done", 1.0)
    return _result(found, settings)


def _data(sounding: Sounding, error: ArrayLike | None, gains: str | None) -> Data:
    if not isinstance(sounding, Sounding):
        hint = "; take one from the list" if isinstance(sounding, list) else ""
        raise InputError(f"sounding is {sounding!r:.60}; it must be a Sounding{hint}")
    stated = sounding.error if error is None else reading_errors(error, sounding.rhoa)
    size = sounding.rhoa.size
    segment = find_segments(sounding, gains) if gains else np.zeros(size, dtype=np.intp)
    unevenness = 1.0 if gains == "auto" and segment.any() else None
    errors = np.full(size, USUAL_ERROR) if stated is None else stated
    return Data(sounding, errors, stated is not None, segment, np.ones(size), unevenness)


def _layer_count(layers: int | None, start: Layers | None) -> int | None:
    if layers is not None:
        _limits.require_within("layers", whole_number("layers", layers, 1), _limits.LAYERS)
    if start is None:
        return layers
    if not isinstance(start, Layers):
        raise InputError(f"start is {start!r:.60}; it must be Layers")
    if layers not in (None, start.resistivity.size):
        raise InputError(f"layers is {layers}; start has {start.resistivity.size}")
    _limits.require_within("layers", start.resistivity.size, _limits.LAYERS)
    return start.resistivity.size


def _require_enough_readings(layering: Layering) -> None:
    unknowns = layering.free_parameters - int((layering.known[3] < np.inf).sum())
    if unknowns > layering.data.count:
        raise InputError(
            f"layers is {layering.layers}, which leaves {unknowns} unknowns for "
            f"{layering.data.count} readings; use fewer, or a constraint"
        )


def _fit_constrained(
    layering: Layering,
    count: int | None,
    start: Layers | None,
    constraint: str,
    tradeoff: float | str,
    demote: bool,
    final: dict[str, Any],
    report: Callable[[str, float], object],
) -> Layered:
    known = layering.knowledge.by_quantity
    if any(name != "resistivity" for name, _ in known) or (count or 3) < 3:
        raise InputError(
            "a constraint needs three layers or more and sets their thicknesses; give others "
            "in start"
        )
    # A few layers show the noise level, the outliers and the gains.
    few = fit_layers(
        replace(layering, layers=1, knowledge=Knowledge({})), None, True, demote, {}, report
    )
    data = few.layering.data
    if start is None:
        thickness = layer_grid(data, count)
        start = Layers(np.full(thickness.size + 1, np.exp(data.curve[1].mean())), thickness)
    if (needed := layering.knowledge.fewest_layers) > start.resistivity.size:
        raise InputError(
            f"the constraint has {start.resistivity.size} layers; fixed, bounds and prior need at "
            f"least {needed}"
        )
    held: dict[tuple[str, int | None], Known] = {
        ("thickness", k): Known(value, value) for k, value in enumerate(start.thickness)
    }
    layering = replace(
        layering, data=data, layers=start.resistivity.size, knowledge=Knowledge({**known, **held})
    )
    first = layering.parameters(start.resistivity, start.thickness)
    first[layering.size :] = few.solution.model[few.layering.size :]
    report("thin layers", 0.85)
    return Layered(layering, fit_thin_layers(layering, first, constraint, tradeoff, **final), ())


def _result(found: Layered, settings: Mapping[str, Any]) -> SoundingResult:
    layering, solution, tried = found
    data = layering.data
    sounding, size = data.sounding, len(data.array)
    reduced = float(solution.reduced_chi2)
    appraisal = solution.appraisal._widened(reduced if reduced > 1 else 1)
    predicted = solution.predicted[:size]
    gains = solution.model[layering.size :]
    return SoundingResult(
        model=layering.model(solution.model),
        std=layering.deviations(solution.model, appraisal.covariance),
        chi2=float(np.nanmean((data.residual(predicted) / data.error) ** 2)),
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=tuple(layering.names),
        notes=(
            *impossible_notes(data),
            *sounding.notes,
            *gain_notes(data, gains),
            *fit_notes(data, solution),
        ),
        settings=settings,
        sounding=sounding,
        predicted=predicted,
        gains=np.r_[1, gains][data.segment],
        error=data.error,
        outliers=data.demoted > 1,
        reduced_chi2=reduced,
        tradeoff=solution.tradeoff,
        _layering=layering,
        _solution=solution,
        _tried=tried,
    )
