"""The entry point: checks the options, runs the search and gathers the result."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, Literal, cast

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import Tool, model_error
from ohmstrata.inverse import Norm
from ohmstrata.inverse._norms import as_norm
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.inverse._solve import METHODS
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog, require_log
from ohmstrata.workflows import _saturation
from ohmstrata.workflows._blas import one_blas_thread
from ohmstrata.workflows._deviation import DipChoice
from ohmstrata.workflows._hole import HoleOptions
from ohmstrata.workflows._options import PerCurve, Progress, per_curve, relative_error, reporter
from ohmstrata.workflows._recognition import ToolChoice, alternatives, recognise
from ohmstrata.workflows.log import _identity, _knowledge
from ohmstrata.workflows.log._assembly import assemble
from ohmstrata.workflows.log._constants import CONSTANTS, SEARCH
from ohmstrata.workflows.log._curves import Curve, gather_curves, resistivity_curves
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._finish import constrain, finish
from ohmstrata.workflows.log._first_beds import first_estimate
from ohmstrata.workflows.log._guides import gather_guides
from ohmstrata.workflows.log._plan import Plan
from ohmstrata.workflows.log._result import LogResult
from ohmstrata.workflows.log._search import Report, search
from ohmstrata.workflows.log._surroundings import (
    Surroundings,
    Wishes,
    hole_wishes,
    surroundings,
    without_hole,
)

_SEARCHED, _FITTED, _CONSTRAINED = 0.75, 0.9, 0.97  # shares of the work that are then done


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
    dip: DipChoice = None,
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
    guides: bool | Mapping[str, str | None] = True,
    progress: Progress = None,
) -> LogResult:
    """Finds the beds of a well and their true resistivities, from all its curves together.

    With a borehole it finds each bed's invasion and anisotropy too. A log that was read from a file
    gets a usual hole if it gives none; bare arrays get beds alone. Options for curves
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
            "estimate". By default a mud curve or the header, whose level is then estimated.
        temperature: For a mud sample: that of the interval, as "65C", or a point of the gradient,
            as "150F@9000ft". By default the header's bottom-hole temperature.
        corrected: True, or the names of the curves, if the hole's effect is already taken out.
        invasion: False keeps the hole but gives no bed an invaded zone.
        dip: The angle between the well and the normal to the beds, in degrees: a number, one per
            depth, a curve's name, or a survey, as rows of (depth, inclination) or as a `WellLog`.
            By default the log's inclination or vertical depth gives it, or else it is 0. Coils are
            modelled with the dip or with the hole, whichever changes them more; a note says which.
        start: A first model. Its number of beds is kept, and its invaded beds if it has `ri`.
        tops: Instead of `start`, only its boundaries, in metres.
        prior: Standard deviations about `start` or `tops`, in the form of a result's `std`: "rt" in
            natural logarithms, "boundaries" in metres, each one number or an array. Zero fixes a
            value. By default `tops` are good to 0.5 m and `start` is only a start. "rxo", "ri"
            and "anisotropy" are like "rt". These need no start: "rm", "diameter" and "gains" are
            for one factor on the mud, on the hole and on each curve, "shifts" for the depth
            shifts, and "ramp" for the square of the width of the invasion front.
        method: The estimator, as in `ohmstrata.inverse.solve`.
        error: The relative standard deviation of a reading. It is estimated where not given, and
            widened where the residuals contradict it.
        loss: The measure of the residuals. The default limits the pull of outliers.
        constraint: Fits thin cells of fixed size instead of beds, under "blocky", "flat" or another
            constraint of `ohmstrata.inverse.roughness`. With `tops` or `start`, those are the
            cells.
        tradeoff: The constraint's weight, or the rule for it: "discrepancy", "lcurve" or "gcv".
        shifts: Metres to add to a curve's depths; 0 turns the estimate off. The others are
            estimated against these, or against the gamma ray, or else the sharpest curve.
        floor: Readings at or below this, in ohm-m, are clipped. A flat extreme is found unaided.
        ceiling: The same at the top of the scale.
        min_thickness: The thinnest bed, in metres. By default 0.4 m, or 0.3 m with a focused tool,
            or the shortest spacing if less, and at least two samples; with `start` or `tops`,
            0.01 m.
        archie: Adds water saturation to the result.
        guides: False leaves out the gamma ray, SP and caliper, which otherwise help to place the
            boundaries and to say where rock is permeable. A mapping from "gamma", "sp" or
            "caliper" names a curve, or leaves one out with None.
        progress: Called with the name of each stage and the fraction of the work that is done.
    """
    notes = list(require_log(log).notes)
    require_choice("method", method, METHODS)
    constraint, report = constraint and constraint_name(constraint), reporter(progress)
    found = recognise(log, tools, curves, notes)
    floors, ceilings = (
        per_curve(*each, log, found) for each in (("floor", floor), ("ceiling", ceiling))
    )
    limits = {name: (floors[name], ceilings[name]) for name in found}
    data, measured = gather_curves(log, found, limits, notes)
    boundaries = _knowledge.given_boundaries(start, tops)
    hole = hole_wishes(HoleOptions(cast("Any", borehole), diameter, rm, temperature), start)
    wishes = Wishes(hole, corrected, dip, invasion, boundaries, keep_pads=curves is not None)
    around = surroundings(log, data, wishes, notes)
    plan = _plan(log, around, wishes, start, prior, shifts, error, loss, method, min_thickness)
    law = _saturation.on_log(archie, log, notes)
    data = around.curves + gather_guides(
        log, guides, found, _knowledge.caliper(log, diameter), notes
    )
    with one_blas_thread():
        report("recognising the curves", 0.0)
        plan, data = _with_or_without_hole(plan, data, around, wishes, notes)
        well, estimate = _find(plan, data, alternatives(log, found, tools), report, notes)
        done = finish(
            well, estimate, lambda x: report("final fit", _SEARCHED + (_FITTED - _SEARCHED) * x)
        )
        if constraint:
            report("choosing the trade-off", _FITTED)
            done = constrain(done, constraint, tradeoff)
        settings = _settings(plan, well, around) | {"floor": floors, "ceiling": ceilings}
        settings |= {"constraint": constraint, "tradeoff": constraint and tradeoff}
        settings |= {"archie": _saturation.archie_settings(archie)}
        report("simulating the result", _CONSTRAINED)
        result = assemble(log, done, measured, law, notes, settings)
    if around.deviation:
        result = replace(result, dip=around.deviation.dip, tvd=around.deviation.tvd)
    report("done", 1.0)
    return result


def _plan(
    log: WellLog,
    around: Surroundings,
    wishes: Wishes,
    start: Formation | None,
    prior: _knowledge.Priors,
    shifts: PerCurve,
    error: PerCurve,
    loss: Norm | str,
    method: str,
    min_thickness: float | None,
) -> Plan:
    names = [each.name for each in around.curves]
    of_beds, std = _knowledge.split_prior(prior, len(names))
    if around.hole is None and (std["rm"] > 0 or std["diameter"] > 0):
        state = "turned off" if wishes.hole is None else "not known"
        raise InputError(f"the borehole is {state}, yet its mud or diameter is to be estimated")
    if wishes.boundaries is None and (of_beds or method != "map"):
        raise InputError(f"{'prior' if of_beds else f'method {method!r}'} needs start or tops")
    return Plan(
        hole=around.hole,
        deviation=around.deviation if around.tilted else None,
        sources=around.sources,
        invasion=wishes.invasion,
        start=start,
        boundaries=wishes.boundaries,
        of_beds=of_beds,
        std={name: float(std[name]) for name in ("rm", "diameter", "ramp")},
        shifts=per_curve("shifts", shifts, log, names, number),
        shift_std=dict(zip(names, std["shifts"].tolist(), strict=True)),
        gain_std=dict(zip(names, std["gains"].tolist(), strict=True)),
        errors=per_curve("error", error, log, names, relative_error),
        loss=as_norm("loss", loss),
        method=method,
        min_thickness=min_thickness,
    )


def _with_or_without_hole(
    plan: Plan, curves: Sequence[Curve], around: Surroundings, wishes: Wishes, notes: list[Note]
) -> tuple[Plan, list[Curve]]:
    """A hole that is only assumed gives way to curves that show none."""
    if around.only_assumed and _identity.is_free_of_hole(plan, curves):
        action = "beds alone fit the curves to their noise, and were used; --diameter brings it in"
        notes.append(Note("model", "the hole's size is not known", action))
        return replace(plan, hole=None), without_hole(curves, wishes, notes)
    notes += around.hole_notes
    return plan, [plan.with_hole_signal(each) for each in curves]


def _find(
    plan: Plan,
    curves: Sequence[Curve],
    rivals: Mapping[str, Sequence[Tool]],
    report: Report,
    notes: list[Note],
) -> tuple[Well, Estimate]:
    """Searches far enough to see whether the curves are what they seem, and then to the end."""
    early, late = range(SEARCH.tools_after), range(SEARCH.tools_after, SEARCH.rounds)
    well = plan.well(curves)

    def show(stage: str, done: float) -> None:
        report(stage, _SEARCHED * done)

    def again(stage: str, done: float) -> None:
        show("starting again", SEARCH.tools_after / SEARCH.rounds)

    show("finding the first beds", 0)
    well, estimate = search(well, first_estimate(well), early, show)
    show("checking the curves", SEARCH.tools_after / SEARCH.rounds)
    revised = _identity.choose_tools(plan, curves, well, estimate, rivals, notes)
    if revised is not curves:
        well = plan.well(curves := revised)
        well, estimate = search(well, first_estimate(well), early, again)
    while odd := _identity.odd_one_out(well, estimate):
        before, curves = (well, estimate), [each for each in curves if each.name != odd.name]
        well = plan.well(curves)
        well, estimate = search(well, first_estimate(well), early, again)
        notes.append(_identity.left_out(odd, before, estimate))
    return search(well, estimate, late, show)


def _settings(plan: Plan, well: Well, around: Surroundings) -> dict[str, Any]:
    curves = resistivity_curves(well.curves)
    prior: dict[str, Any] = dict(well.belief.std) if well.belief else {}
    prior |= {
        k: np.array([well.priors[key(k, c)].std for c in curves]) for k in ("shifts", "gains")
    }
    prior |= {
        name: well.priors[name].std for name in ("rm", "diameter", "ramp") if name in well.priors
    }
    return {
        "beds": "found" if well.belief is None else "tops" if plan.start is None else "start",
        "prior": prior,
        "medium": "axisymmetric" if well.hole else "dipping beds" if well.deviation else "beds",
        "corrected": [each.name for each in curves if each.corrected],
        "invasion": "ri" in well.columns,
        "guides": {each.column: each.name for each in well.curves if each.tool is None},
        "method": well.method,
        "loss": repr(well.loss),
        "error": {each.name: plan.errors[each.name] or np.nan for each in curves},
        "shifts": {
            c.name: np.nan if well.priors[key("shifts", c)].std else c.offset for c in curves
        },
        "model_error": {each.name: model_error(each.tool) for each in curves if each.tool},
        "dip": around.deviation
        and {"median": np.median(around.deviation.dip), "modelled": around.tilted},
        "min_thickness": well.min_thickness,
        "constants": asdict(CONSTANTS),
    }
