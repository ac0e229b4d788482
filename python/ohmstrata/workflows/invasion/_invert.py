"""The entry point: gathers readings, hole and mud, fits, and builds the result."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.earth._borehole import Borehole
from ohmstrata.instruments._tool import mandrel_radius, model_error
from ohmstrata.measurements._note import Note, significant
from ohmstrata.measurements._well_log import WellLog, require_log
from ohmstrata.workflows import _saturation
from ohmstrata.workflows._curve_roles import bed_medians, smoothed
from ohmstrata.workflows._hole import (
    HoleOptions,
    corrected_curves,
    feels_hole,
    find_hole,
    usual_diameter,
)
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows._options import (
    PerCurve,
    Progress,
    checked_tops,
    per_curve,
    relative_error,
    reporter,
    with_alias,
)
from ohmstrata.workflows._recognition import ToolChoice, alternatives, recognise
from ohmstrata.workflows.invasion._assembly import Survey, assemble
from ohmstrata.workflows.invasion._calibration import (
    COARSE_STEP,
    USUAL_ERROR,
    calibrate,
    estimate_error,
)
from ohmstrata.workflows.invasion._fit import Fitter
from ohmstrata.workflows.invasion._grid import PAPER_STEP
from ohmstrata.workflows.invasion._readings import Readings, usable_curves
from ohmstrata.workflows.invasion._result import InvasionResult
from ohmstrata.workflows.invasion._rivals import choose_tools
from ohmstrata.workflows.invasion._space import Space, make_space
from ohmstrata.workflows.log._constants import PERMEABLE, ROCKS, RUN
from ohmstrata.workflows.log._curves import Curve, is_coil
from ohmstrata.workflows.log._guides import gather_guides, log_chances
from ohmstrata.workflows.log._knowledge import caliper

_FILLED_HOLE = 0.2  # metres; with corrected curves it only sets the scale of the invasion


def invert_invasion(
    log: WellLog,
    *,
    borehole: Borehole | None = None,
    diameter: ArrayLike | None = None,
    rm: ArrayLike | None = None,
    temperature: str | None = None,
    corrected: bool | Iterable[str] = False,
    tools: ToolChoice = None,
    curves: Iterable[str] | None = None,
    tops: ArrayLike | None = None,
    parameters: int = 3,
    search: str = "refine",
    grid_step: float | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    error: PerCurve = None,
    floor: PerCurve = None,
    ceiling: PerCurve = None,
    archie: Archie | None = None,
    guides: bool | Mapping[str, str | None] = True,
    progress: Progress = None,
    method: str = "refine",
) -> InvasionResult:
    """Finds Rt, Rxo and the radius of invasion at each depth, taking each for a thick bed.

    This is Galsa and Drahos's statistical inversion. It ignores shoulder beds; `invert_log` does
    not. Options for curves take one number for all, or a mapping from the names of some.

    Args:
        log: The well. `log.between(top, base)` picks an interval.
        borehole: The hole and mud, with one value or one per depth. Or give the next three.
        diameter: In metres, or text such as "8.5in", or a curve's name. By default the caliper,
            or else the bit size, or else an estimate about a usual bit.
        rm: The mud in the hole in ohm-m, or a sample such as "2.3@62F", a curve's name, or
            "estimate". By default a mud curve, or else the header, or else an estimate.
        temperature: For a mud sample: that of the interval, as "65C", or a point of the gradient,
            as "150F@9000ft". By default the header's bottom-hole temperature.
        corrected: True, or the names of the curves, if the hole's effect is already taken out.
        tools: The tool of each curve whose name or description does not give it. None in place
            of a tool leaves the curve out.
        curves: The curves to use. By default, all whose tool is known.
        tops: Boundaries in metres, for one answer per bed from the middle half of each.
        parameters: 3, or 2 to fix Rxo at the micro-resistivity.
        search: "grid" takes the best node of a grid; "refine" goes on from there by Gauss-Newton.
        grid_step: The relative distance of the nodes: by default 0.07 for "grid", as in the paper,
            and 0.5 for "refine".
        bounds: Lower and upper limits for some of "rt", "rxo" and "ri".
        error: The relative standard deviation of a reading. By default it is estimated, or is 5 %
            if no depth has more than three readings, and an induction tool has 1.5 mS/m besides.
        floor: Readings at or below this, in ohm-m, are clipped. A flat extreme is found unaided.
        ceiling: The same at the top of the scale.
        archie: Adds water saturation to the result.
        guides: As in `invert_log`. Where they show shale, invasion needs more evidence.
        progress: Called with the name of each stage and the fraction of the work that is done.
        method: Another name for `search`.
    """
    notes, report = list(require_log(log).notes), reporter(progress)
    spelling, search = with_alias("search", search, "method", method, "refine")
    require_choice(spelling, search, ("refine", "grid"))
    if np.ndim(parameters) or parameters not in (2, 3):
        raise InputError(f"parameters is {parameters!r}; it must be 2 or 3")
    usual_step = PAPER_STEP if search == "grid" else COARSE_STEP
    step = usual_step if grid_step is None else relative_error("grid_step", grid_step)
    law = _saturation.on_log(archie, log, notes)
    found = recognise(log, tools, curves, notes)
    floors = per_curve("floor", floor, log, found)
    ceilings = per_curve("ceiling", ceiling, log, found)
    usable = usable_curves(log, found, {k: (floors[k], ceilings[k]) for k in found}, notes)
    stated = np.array([*per_curve("error", error, log, usable, relative_error).values()], float)
    used = tuple(found[name] for name in usable)
    if parameters == 2 and all(each.kind != "micro" for each in used):
        raise InputError("parameters is 2; that needs a micro-resistivity curve, such as MSFL")

    filled = corrected_curves(log, corrected, dict(zip(usable, used, strict=True)), notes)
    needs_hole = any(each.kind != "micro" for each in np.array(used)[~filled])
    options = HoleOptions(borehole, diameter, rm, temperature)
    mandrel = max(map(mandrel_radius, used))
    hole = find_hole(log, options, mandrel, notes if needs_hole else [])
    size = hole.diameter
    if size is None:
        size = np.array(usual_diameter(mandrel, notes) if needs_hole else _FILLED_HOLE)
    wall = np.full(log.depth.size, size / 2)
    mud = np.ones(log.depth.size) if hole.rm is None else hole.rm
    values, censored = np.transpose([*usable.values()], (1, 2, 0))
    against = _against_invasion(
        log, gather_guides(log, guides, found, caliper(log, diameter), notes)
    )
    offsets = RUN.coil_offset * (np.isnan(stated) & [is_coil(each) for each in used])
    readings = Readings(used, filled, values, censored, wall, mud, against, offsets)
    survey = _survey(log, tuple(usable), readings, tops)

    if survey.edges is not None and survey.edges.size == 2:
        notes.append(Note("tops", f"none lies from {log.extent}", "all was fitted as one bed"))
    readings = survey.readings.take(survey.fitted)
    if not readings.counts.any():
        raise InputError(f"every reading from {log.extent} is clipped; check floor and ceiling")
    space = make_space(readings, bounds, parameters == 2)
    covariance, rough = np.zeros((2, 2)), np.nan_to_num(stated, nan=USUAL_ERROR)
    free_hole = hole.diameter is None and any(map(feels_hole, np.array(used)[~filled]))
    if free_hole or (needs_hole and hole.rm is None):
        report("estimating the hole" if free_hole else "estimating the mud", 0.05)
        # A file's mud is often wrong, and an estimated hole must not be made to pay for that.
        expected = usual_mud(readings.values) if hole.rm is None else 1.0 if rm is None else None
        estimate = calibrate(readings, space, rough, expected, hole=free_hole)
        readings, covariance = estimate.applied(readings), estimate.covariance
        survey = survey._replace(readings=estimate.applied(survey.readings))
        space = make_space(readings, bounds, parameters == 2)
        notes += _estimate_notes(readings, covariance, stated_mud=hole.rm is not None)
    rivals = alternatives(log, found, tools)
    used = choose_tools(readings, space, rough, {k: rivals.get(k, ()) for k in usable}, notes)
    readings = replace(readings, tools=used)
    survey = survey._replace(readings=replace(survey.readings, tools=used))
    fitter = Fitter(readings, space, _errors(readings, space, stated, notes))
    report("fitting", 0.3)
    fit = fitter.refined(step) if search == "refine" else fitter.at_nodes(step)
    settings: dict[str, Any] = {
        "parameters": parameters,
        "search": search,
        "method": search,
        "grid_step": step,
        "bounds": space.given,
        "corrected": [name for name, flag in zip(usable, filled, strict=True) if flag],
        "error": dict(zip(usable, stated.tolist(), strict=True)),
        "model_error": dict(zip(usable, map(model_error, used), strict=True)),
        "floor": floors,
        "ceiling": ceilings,
        "archie": _saturation.archie_settings(archie),
    }
    result = assemble(survey, fitter, fit, covariance, law, notes, settings)
    report("done", 1.0)
    return result


def _against_invasion(log: WellLog, guides: Sequence[Curve]) -> Floats:
    """Twice the logarithm by which the guides lower the odds that each depth is permeable."""
    levels = {
        c.column: smoothed(log.depth, np.interp(log.depth, c.depth, c.values), 0.6) for c in guides
    }
    rows = BedTable((log.depth[1:] + log.depth[:-1]) / 2, levels)
    chance = np.exp(log_chances(rows, guides)[:, PERMEABLE])
    return np.asarray((2 * (logit(ROCKS.kinds[PERMEABLE].chance) - logit(chance))).clip(0))


def _survey(
    log: WellLog, names: tuple[str, ...], readings: Readings, tops: ArrayLike | None
) -> Survey:
    edges = None
    if tops is not None:
        given = checked_tops(tops)
        inside = given[(given > log.depth[0]) & (given < log.depth[-1])]
        edges = np.r_[log.depth[0], inside, log.depth[-1]]
        centres = (edges[1:] + edges[:-1]) / 2
        readings = replace(
            readings,
            values=bed_medians(log.depth, edges, readings.values),
            censored=np.nan_to_num(np.trunc(bed_medians(log.depth, edges, readings.censored))),
            wall=np.interp(centres, log.depth, readings.wall),
            rm=np.interp(centres, log.depth, readings.rm),
            against=np.nan_to_num(bed_medians(log.depth, edges, readings.against)),
        )
    fitted = np.asarray(~np.isnan(readings.values[:, ~readings.micro]).all(1))
    if not fitted.any():
        raise InputError(f"no bed holds a reading of {', '.join(names)}")
    return Survey(log, names, readings, fitted, edges)


def _estimate_notes(readings: Readings, covariance: Floats, *, stated_mud: bool) -> Iterator[Note]:
    mud, hole = np.exp(np.sqrt(covariance.diagonal()))
    if hole > 1:
        action = f"estimated as {2e3 * readings.wall[0]:.0f} mm, within a factor of {hole:.3g}"
        yield Note("hole", "its diameter is not known", action)
    if mud > 1:
        level = float(np.median(readings.rm))
        action = f"estimated as {significant(level)} ohm-m, within a factor of {mud:.2g}"
        action += "; --rm gives it"
        if level > 3 * usual_mud(readings.values):
            action += ". So high a value may mean that the curves are --corrected already"
        what = "with no hole size it is in doubt" if stated_mud else "its resistivity is not known"
        yield Note("mud", what, action)


def _errors(readings: Readings, space: Space, stated: Floats, notes: list[Note]) -> Floats:
    if not np.isnan(stated).any():
        return stated
    error = estimate_error(readings, space)
    if error is None:
        what = "no depth has readings to spare, so it cannot be estimated"
        notes.append(Note("data error", what, f"{USUAL_ERROR:.0%} was assumed; --error overrides"))
    else:
        notes.append(Note("data error", "it is not given", f"estimated as {error:.1%}"))
    return np.nan_to_num(stated, nan=error or USUAL_ERROR)
