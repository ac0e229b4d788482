"""The entry point: checks the options, runs the stages and gathers the result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, increasing, number, positive_number, vector
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import Norm
from ohmstrata.inverse._norms import as_norm
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.inverse._solve import METHODS
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog, require_log
from ohmstrata.workflows._blas import one_blas_thread
from ohmstrata.workflows._options import (
    PerCurve,
    Progress,
    field_deviations,
    per_curve,
    relative_error,
    reporter,
)
from ohmstrata.workflows._recognition import ToolChoice, recognise
from ohmstrata.workflows.log._assumptions import assumptions
from ohmstrata.workflows.log._curves import Curves, gather_curves
from ohmstrata.workflows.log._fitting import Belief, Fit, Fitter
from ohmstrata.workflows.log._result import LogResult
from ohmstrata.workflows.log._stages import Stages

_SHIFT_STD = 1.0  # metres
_TOPS_STD = 0.5
_THINNEST_GIVEN_BED = 0.01


def invert_log(
    log: WellLog,
    *,
    tools: ToolChoice = None,
    curves: Iterable[str] | None = None,
    start: Formation | None = None,
    tops: ArrayLike | None = None,
    prior: Mapping[str, ArrayLike] | None = None,
    method: str = "map",
    error: PerCurve = None,
    loss: Norm | str = "huber",
    constraint: str | None = None,
    tradeoff: float | str = "discrepancy",
    shifts: PerCurve = None,
    floor: PerCurve = None,
    ceiling: PerCurve = None,
    min_thickness: float | None = None,
    progress: Progress = None,
) -> LogResult:
    """Finds the beds of a well and their true resistivities, from all its curves together.

    Options for curves take one number for all, or a mapping from the names of some.

    Args:
        log: The well. `log.between(top, base)` picks an interval.
        tools: The tool of each curve whose name or description does not give it. None in place
            of a tool leaves the curve out.
        curves: The curves to use. By default, all whose tool is known.
        start: A first model. Its number of beds is kept.
        tops: Instead of `start`, only its boundaries, in metres.
        prior: Standard deviations about `start` or `tops`, in the form of a result's `std`: "rt" in
            natural logarithms, "boundaries" in metres, each one number or an array. Zero fixes a
            value. By default `tops` are good to 0.5 m and `start` is only a start.
        method: The estimator, as in `ohmstrata.inverse.solve`.
        error: The relative standard deviation of a reading. It is estimated where not given, and
            widened where the residuals contradict it.
        loss: The measure of the residuals. The default limits the pull of outliers.
        constraint: Fits thin cells of fixed size instead of beds, under "blocky", "flat" or another
            constraint of `ohmstrata.inverse.roughness`. With `tops` or `start`, those are the
            cells.
        tradeoff: The constraint's weight, or the rule for it: "discrepancy", "lcurve" or "gcv".
        shifts: Metres to add to a curve's depths; 0 turns the estimate off. The others are
            estimated against these, or against the sharpest curve.
        floor: Readings at or below this, in ohm-m, are clipped. A flat extreme is found unaided.
        ceiling: The same at the top of the scale.
        min_thickness: The thinnest bed, in metres. By default the shortest spacing or 0.4 m,
            whichever is less, and at least two samples; with `start` or `tops`, 0.01 m.
        progress: Called with the name of each stage and the fraction of the work that is done.
    """
    notes = list(require_log(log).notes)
    require_choice("method", method, METHODS)
    constraint = constraint and constraint_name(constraint)
    found = recognise(log, tools, curves, notes)
    floors, ceilings = (
        per_curve("floor", floor, log, found),
        per_curve("ceiling", ceiling, log, found),
    )
    data = gather_curves(
        log, found, {name: (floors[name], ceilings[name]) for name in found}, notes
    )
    stated = np.array([*per_curve("error", error, log, data.names, relative_error).values()], float)
    given = np.array([*per_curve("shifts", shifts, log, data.names, number).values()], float)
    if np.isnan(given).all():
        given[data.reference] = 0
    # Curves whose shift is to be found start level with those whose shift is known.
    offsets = np.where(np.isnan(given), np.nanmedian(given), given)
    data = replace(data, depth=data.depth + offsets[data.curve])
    first_shifts = np.zeros(given.size)
    belief = _belief(data, first_shifts, start, tops, prior, method)

    thinnest = _min_thickness(min_thickness, data, belief)
    shift_std = np.where(np.isnan(given), _SHIFT_STD, 0)
    fitter = Fitter(data, stated, as_norm("loss", loss), thinnest, shift_std, belief, method)
    stages = Stages(fitter, stated, reporter(progress))
    with one_blas_thread():
        if belief is None:
            estimate = stages.find_beds(first_shifts)
        else:
            estimate = stages.adjust_beds(belief, first_shifts)
        fit = stages.finish(estimate)
        if constraint:
            fit = stages.constrain(fit.estimate, constraint, tradeoff)
        settings = {
            "beds": "found" if belief is None else "tops" if start is None else "start",
            "prior": belief and {"rt": belief.rt_std, "boundaries": belief.boundary_std},
            "method": method,
            "constraint": constraint,
            "tradeoff": constraint and tradeoff,
            "loss": repr(fitter.loss),
            "error": dict(zip(data.names, stated.tolist(), strict=True)),
            "shifts": dict(zip(data.names, given.tolist(), strict=True)),
            "floor": floors,
            "ceiling": ceilings,
            "min_thickness": thinnest,
        }
        result = _result(log, stages, fit, offsets, notes, settings)
    stages.report("done", 1.0)
    return result


def _belief(
    curves: Curves,
    shifts: Floats,
    start: Formation | None,
    tops: ArrayLike | None,
    prior: Mapping[str, ArrayLike] | None,
    method: str,
) -> Belief | None:
    if start is not None and tops is not None:
        raise InputError("start and tops are both given; a start model has its own tops")
    if tops is not None:
        boundaries = increasing("tops", vector("tops", tops))
        start = Formation(boundaries, curves.bed_readings(shifts, boundaries))
    elif start is None:
        if prior is not None or method != "map":
            option = "prior" if prior is not None else f"method {method!r}"
            raise InputError(f"{option} needs start or tops")
        return None
    elif not isinstance(start, Formation):
        raise InputError(f"start is {start!r:.60}; it must be a Formation")
    defaults = {
        "rt": np.full(start.rt.size, np.inf),
        "boundaries": np.full(start.boundaries.size, np.inf if tops is None else _TOPS_STD),
    }
    if isinstance(prior, Mapping):
        prior = {key: value for key, value in prior.items() if key != "shifts"}
    std = field_deviations("prior", prior, defaults)
    return Belief(start, std["rt"], std["boundaries"])


def _min_thickness(given: float | None, curves: Curves, belief: Belief | None) -> float:
    if given is not None:
        least = positive_number("min_thickness", given)
        held = belief.formation.boundaries[belief.boundary_std == 0] if belief else np.zeros(0)
        if (np.diff(held) < least).any():
            raise InputError(f"min_thickness is {least:g} m; some fixed tops are closer than that")
        return least
    if belief is None:
        return curves.resolution
    return float(np.diff(belief.formation.boundaries).min(initial=2 * _THINNEST_GIVEN_BED) / 2)


def _result(
    log: WellLog,
    stages: Stages,
    fit: Fit,
    offsets: Floats,
    notes: list[Note],
    settings: dict[str, Any],
) -> LogResult:
    fitter, curves, solution = stages.final, stages.curves, fit.solution
    formation, size = fit.estimate.formation, 2 * fit.estimate.formation.rt.size - 1
    appraisal = stages.appraise(fit)
    shifts = offsets + fit.estimate.shifts
    whole = [log.depth + shift for shift in shifts]
    predicted = fitter.medium.simulate(formation.rt, formation.boundaries, whole)

    def on_log(values: Any, missing: Any) -> dict[str, Any]:
        table = np.full((len(curves.names), log.depth.size), missing)
        table[curves.curve, curves.sample] = values
        return by_name(table)

    def by_name(values: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(curves.names, values, strict=True))

    misfit = np.abs(np.log(curves.measured / solution.predicted))
    error = np.where(np.isnan(stages.stated), fitter.error, stages.stated)[curves.curve]
    names = [
        f"{field}[{bed}]" for bed in range(formation.rt.size) for field in ("rt", "boundaries")
    ]
    return LogResult(
        model=formation,
        std={
            "rt": appraisal.std[:size:2],
            "boundaries": appraisal.std[1:size:2],
            "shifts": appraisal.std[size:],
        },
        chi2=float(np.mean((misfit / error)[curves.trusted] ** 2)),
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=(*names[:-1], *(f"shifts[{name}]" for name in curves.names)),
        notes=(*notes, *assumptions(log, stages, fit)),
        settings=settings,
        tradeoff=solution.tradeoff,
        log=log,
        tools=by_name(curves.tools),
        measured=on_log(curves.measured, np.nan),
        predicted=by_name(predicted.reshape(len(whole), -1)),
        distrusted=on_log(~curves.trusted, False),
        shifts=by_name(shifts.tolist()),
        error=by_name(fitter.error.tolist()),
        median_misfit=by_name(float(np.median(misfit[part])) for part in curves.parts),
    )
