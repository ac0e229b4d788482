"""From the last fit to the result."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._bed_table import BASE
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._saturation import by_bed, saturation_notes
from ohmstrata.workflows.log._assumptions import assumptions, failure
from ohmstrata.workflows.log._constants import PERMEABLE, ROCKS
from ohmstrata.workflows.log._curves import resistivity_curves, to_resistivity
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key
from ohmstrata.workflows.log._finish import Finished
from ohmstrata.workflows.log._quality import quality
from ohmstrata.workflows.log._response import formation, predict
from ohmstrata.workflows.log._result import LogResult


def assemble(
    log: WellLog,
    done: Finished,
    measured: Mapping[str, Floats],
    archie: Archie | None,
    notes: list[Note],
    settings: dict[str, Any],
) -> LogResult:
    well = done.measured
    estimate, ending = _rounded_off(well, done.estimate), done.ending
    curves, shared = resistivity_curves(well.curves), estimate.shared
    model, std = _model(well, estimate), _deviations(done)
    whole = replace(
        well, curves=tuple(c.at(log.depth + c.offset) for c in curves), accuracy="standard"
    )
    simulated = dict(zip(curves, whole.by_curve(predict(whole, estimate)), strict=True))
    residuals = {each: each.values - simulated[each][each.sample] for each in curves}
    misfit = {c.name: float(np.median(np.abs(residuals[c][c.trusted]))) for c in curves}
    predicted = {each.name: to_resistivity(each.tool, simulated[each]) for each in curves}
    ratios = {c.name: (measured[c.name] / predicted[c.name])[c.sample[c.trusted]] for c in curves}
    error = {each.name: well.noise[each.name].total for each in curves}
    scores = [residuals[c][c.trusted] / (well.stated.get(c.name) or error[c.name]) for c in curves]
    flags = quality(log, well, estimate, std["rt"])
    notes, sw = [*notes, *assumptions(log, well, done, residuals, flags)], None
    if archie is not None:
        edges = np.r_[log.depth[0], model.boundaries, log.depth[-1]].clip(*log.depth[[0, -1]])
        sw, std["sw"] = by_bed(archie, log.depth, edges).saturation(model.rt, std["rt"])
        notes += saturation_notes(sw)
    failed = failure(well, estimate, misfit)
    return LogResult(
        model=model,
        std=std,
        chi2=float(np.mean(np.concatenate(scores) ** 2)),
        converged=ending.converged and not failed,
        reason=failed or ending.reason,
        history=done.history,
        appraisal=done.appraisal,
        parameters=_names(done),
        notes=tuple(notes),
        settings=settings,
        tradeoff=ending.tradeoff,
        log=log,
        tools={each.name: each.tool for each in curves if each.tool},
        measured={each.name: measured[each.name] for each in curves},
        predicted=predicted,
        distrusted={
            c.name: np.isin(np.arange(log.depth.size), c.sample[~c.trusted]) for c in curves
        },
        shifts={each.name: each.offset + shared[key("shifts", each)] for each in curves},
        gains={each.name: float(np.exp(shared[key("gains", each)])) for each in curves},
        error=error,
        median_misfit={
            name: float(np.median(np.abs(np.log(each)))) for name, each in ratios.items()
        },
        quality=flags,
        archie=archie,
        sw=sw,
        _failure=failed,
        _guides={each.column: each.name for each in well.curves if each.tool is None},
        _rocks=tuple(ROCKS.kinds[k].name for k in estimate.beds[ROCK]) if well.hole else (),
        _run={name: value for name, value in shared.items() if done.well.priors[name].std},
    )


def _rounded_off(well: Well, estimate: Estimate) -> Estimate:
    """Without the fit's slack: exactly what was fixed, exactly no invasion, and no Rv below Rh."""
    beds = estimate.beds
    if "anisotropy" in beds:
        beds = beds.with_columns(anisotropy=beds["anisotropy"].clip(1))
    for name, std in well.belief.std.items() if well.belief else ():
        if well.belief and name in well.belief.beds:
            beds = beds.with_columns(**{name: np.where(std, beds[name], well.belief.beds[name])})
    if "rxo" in beds:
        invaded = beds[ROCK] == PERMEABLE
        beds = beds.with_columns(
            rxo=np.where(invaded, beds["rxo"], beds["rt"]), ri=beds["ri"] * invaded
        )
    return replace(estimate, beds=beds)


def _model(well: Well, estimate: Estimate) -> Formation:
    found = formation(estimate)
    if well.hole is None or found.borehole is None:
        return found
    sizes = np.asarray(found.borehole.diameter), np.asarray(found.borehole.rm)
    hole = Borehole(*(each if np.ptp(each) > 1e-9 * each.max() else each.flat[0] for each in sizes))
    return Formation(
        found.boundaries,
        found.rt,
        rxo=found.rt if found.rxo is None else found.rxo,
        ri=0 if found.ri is None else np.where(found.invaded, found.ri, 0),
        borehole=hole if well.hole.shown else None,
        anisotropy=found.anisotropy,
        ramp=found.ramp,
    )


def _deviations(done: Finished) -> dict[str, Floats]:
    well, beds, std = done.well, done.estimate.beds, done.appraisal.std
    places, curves = beds.places(well.fields), resistivity_curves(well.curves)
    shared = dict(zip(well.priors, std[beds.size(well.fields) :], strict=True))
    fields = {name: std[places[name]] for name in ("rt", BASE, "anisotropy") if name in places}
    fields["shifts"] = np.array([shared[key("shifts", each)] for each in curves])
    if any(well.priors[key("gains", each)].std for each in curves):
        fields["gains"] = np.array([shared[key("gains", each)] for each in curves])
    if well.hole:
        invaded = beds[ROCK] == PERMEABLE
        fields["rxo"] = np.where(invaded, std[places.get("rxo", places["rt"])], fields["rt"])
        fields["ri"] = np.where(invaded, std[places.get("ri", places["rt"])], np.inf)
        fields |= {name: np.array(shared[name]) for name in ("rm", "diameter")}
    return fields


def _names(done: Finished) -> tuple[str, ...]:
    """Of the appraisal's rows. The last bed has no base, so its place is fixed and unused."""
    beds = range(len(done.estimate.beds))
    names = [f"{name}[{bed}]" for bed in beds for name in done.well.fields]
    return (*names[:-1], "unused", *done.well.priors)
