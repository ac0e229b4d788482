"""The entry point: checks the options, runs the stages and gathers the result."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import Norm
from ohmstrata.inverse._norms import as_norm
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.inverse._solve import METHODS
from ohmstrata.measurements._well_log import WellLog, require_log
from ohmstrata.workflows import _saturation
from ohmstrata.workflows._blas import one_blas_thread
from ohmstrata.workflows._hole import HoleOptions, corrected_curves
from ohmstrata.workflows._options import PerCurve, Progress, per_curve, relative_error, reporter
from ohmstrata.workflows._recognition import ToolChoice, recognise
from ohmstrata.workflows.log import _knowledge
from ohmstrata.workflows.log._assembly import assemble
from ohmstrata.workflows.log._curves import gather_curves, without_pads
from ohmstrata.workflows.log._first_beds import without_hole
from ohmstrata.workflows.log._fitting import Fitter
from ohmstrata.workflows.log._joint import JointStages
from ohmstrata.workflows.log._result import LogResult
from ohmstrata.workflows.log._stages import Stages


def invert_log(
    log: WellLog,
    *,
    tools: ToolChoice = None,
    curves: Iterable[str] | None = None,
    borehole: Borehole | Literal[False] | None = None,
    diameter: ArrayLike | None = None,
    rm: ArrayLike | None = None,
    temperature: str | None = None,
    corrected: bool | Iterable[str] = False,
    invasion: bool = True,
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
    archie: Archie | None = None,
    progress: Progress = None,
) -> LogResult:
    """Finds the beds of a well and their true resistivities, from all its curves together.

    Where hole and mud are known it finds each bed's invasion too. Options for curves
    take one number for all, or a mapping from the names of some.

    Args:
        log: The well. `log.between(top, base)` picks an interval.
        tools: The tool of each curve whose name or description does not give it. None in place
            of a tool leaves the curve out.
        curves: The curves to use. By default, all whose tool is known.
        borehole: The hole and mud, with one value, one per depth, or one per given bed. False
            inverts for beds alone. By default that of `start`, or else the next three say.
        diameter: In metres, or text such as "8.5in", or a curve's name. By default the caliper,
            or else the bit size.
        rm: The mud in the hole in ohm-m, or a sample such as "2.3@62F", a curve's name, or
            "estimate". By default a mud curve or the header, whose level is estimated if
            there is a normal or lateral.
        temperature: For a mud sample: that of the interval, as "65C", or a point of the gradient,
            as "150F@9000ft". By default the header's bottom-hole temperature.
        corrected: True, or the names of the curves, if the hole's effect is already taken out.
        invasion: False keeps the hole but gives no bed an invaded zone.
        start: A first model. Its number of beds is kept, and its invaded beds if it has `ri`.
        tops: Instead of `start`, only its boundaries, in metres.
        prior: Standard deviations about `start` or `tops`, in the form of a result's `std`: "rt" in
            natural logarithms, "boundaries" in metres, each one number or an array. Zero fixes a
            value. By default `tops` are good to 0.5 m and `start` is only a start. "rxo" and "ri"
            are like "rt". These need no start: "rm", "diameter" and "gains" free one factor on the
            mud, on the hole and on each curve, and "shifts" is 1 m by default.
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
        archie: Adds water saturation to the result.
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
    boundaries, hole = _knowledge.given_boundaries(start, tops), None
    options = HoleOptions(None if borehole is False else borehole, diameter, rm, temperature)
    if borehole is not False:
        if start is not None and all(each is None for each in options):
            options = options._replace(borehole=start.borehole)
        hole = _knowledge.well_hole(log, data, options, corrected, boundaries, prior, notes)
    elif any(each is not None for each in options):
        raise InputError(
            "the borehole is turned off, yet its diameter, mud or temperature is given"
        )
    else:
        corrected_curves(log, corrected, data.names)  # Refuses a name that is no curve's.
    if hole is None:
        data = without_pads(data, notes, chosen=curves is not None)
    stated = np.array([*per_curve("error", error, log, data.names, relative_error).values()], float)
    given = np.array([*per_curve("shifts", shifts, log, data.names, number).values()], float)
    if np.isnan(given).all():
        given[data.reference] = 0
    # Curves whose shift is to be found start level with those whose shift is known.
    offsets = np.where(np.isnan(given), np.nanmedian(given), given)
    data = replace(data, depth=data.depth + offsets[data.curve])
    first_shifts = np.zeros(given.size)
    law = _saturation.on_log(archie, log, notes)

    of_beds, std = _knowledge.split_prior(prior, given.size)
    if hole is None and (std["rm"] > 0 or std["diameter"] > 0):
        state = "turned off" if borehole is False else "not known"
        raise InputError(f"the borehole is {state}, yet its mud or diameter is to be estimated")
    shift_std = np.where(np.isnan(given), std["shifts"], 0)
    fitter = Fitter(data, stated, as_norm("loss", loss), 0, shift_std, std["gains"], hole)

    def readings(edges: Floats) -> Floats:
        if hole is None:
            return data.bed_readings(first_shifts, edges)
        return without_hole(fitter, edges, first_shifts)

    belief = None
    if boundaries is not None:
        radial = bool(hole and invasion)
        belief = _knowledge.belief(start, boundaries, of_beds, readings, invasion=radial)
    elif of_beds or method != "map":
        raise InputError(f"{'prior' if of_beds else f'method {method!r}'} needs start or tops")
    thinnest = _knowledge.min_thickness(min_thickness, data, belief)
    fitter = replace(fitter, min_thickness=thinnest, belief=belief, method=method)
    report = reporter(progress)
    stages = (
        JointStages(fitter, stated, report, invasion) if hole else Stages(fitter, stated, report)
    )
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
            "prior": (belief.std if belief else {})
            | {"shifts": shift_std, "gains": std["gains"]}
            | ({"rm": hole.rm_std, "diameter": hole.diameter_std} if hole else {}),
            "medium": "axisymmetric" if hole else "beds",
            "corrected": np.array(data.names)[hole.corrected].tolist() if hole else [],
            "invasion": bool(hole and invasion),
            "archie": _saturation.archie_settings(archie),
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
        result = assemble(log, stages, fit, offsets, law, notes, settings)
    stages.report("done", 1.0)
    return result
