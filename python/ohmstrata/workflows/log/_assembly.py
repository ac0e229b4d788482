"""From the final fit to the result."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._saturation import by_bed, saturation_notes
from ohmstrata.workflows.log._assumptions import assumptions
from ohmstrata.workflows.log._fitting import Fit, Fitter
from ohmstrata.workflows.log._result import LogResult
from ohmstrata.workflows.log._stages import Stages


def assemble(
    log: WellLog,
    stages: Stages,
    fit: Fit,
    offsets: Floats,
    archie: Archie | None,
    notes: list[Note],
    settings: dict[str, Any],
) -> LogResult:
    fitter, curves, solution = stages.final, stages.curves, fit.solution
    appraisal, shifts = stages.appraise(fit), offsets + fit.estimate.shifts
    model, std = _model(fitter, fit), _deviations(fit, appraisal.std)
    predicted = fitter.predict(fit.estimate, [log.depth + shift for shift in shifts])
    notes, sw = [*notes, *assumptions(log, stages, fit, std)], None
    if archie is not None:
        edges = np.r_[log.depth[0], model.boundaries, log.depth[-1]].clip(*log.depth[[0, -1]])
        sw, std["sw"] = by_bed(archie, log.depth, edges).saturation(model.rt, std["rt"])
        notes += saturation_notes(sw)

    def on_log(values: Any, missing: Any) -> dict[str, Any]:
        table = np.full((len(curves.names), log.depth.size), missing)
        table[curves.curve, curves.sample] = values
        return by_name(table)

    def by_name(values: Iterable[Any]) -> dict[str, Any]:
        return dict(zip(curves.names, values, strict=True))

    misfit = np.abs(np.log(curves.measured / solution.predicted))
    error = np.where(np.isnan(stages.stated), fitter.error, stages.stated)[curves.curve]
    return LogResult(
        model=model,
        std=std,
        chi2=float(np.mean((misfit / error)[curves.trusted] ** 2)),
        converged=solution.converged,
        reason=solution.reason,
        history=solution.history,
        appraisal=appraisal,
        parameters=fit.layout.names(curves.names),
        notes=tuple(notes),
        settings=settings,
        tradeoff=solution.tradeoff,
        log=log,
        tools=by_name(curves.tools),
        measured=on_log(curves.measured, np.nan),
        predicted=by_name(predicted.reshape(shifts.size, -1)),
        distrusted=on_log(~curves.trusted, False),
        shifts=by_name(shifts.tolist()),
        gains=by_name(np.full(shifts.size, fit.estimate.gains).tolist()),
        error=by_name(fitter.error.tolist()),
        median_misfit=by_name(float(np.median(misfit[part])) for part in curves.parts),
        archie=archie,
        sw=sw,
    )


def _model(fitter: Fitter, fit: Fit) -> Formation:
    found = fit.estimate.formation
    if fitter.hole is None:
        return found
    diameter, rm = fitter.hole.by_bed(found.boundaries)
    diameter, rm = diameter * fit.estimate.diameter, rm * fit.estimate.rm
    rxo = found.rt if found.rxo is None else found.rxo
    ri = np.zeros(rxo.size) if found.ri is None else found.ri
    ri = np.where(ri > 0, np.maximum(ri, 0.505 * diameter), 0)
    hole = Borehole(*(each if np.ptp(each) else each[0] for each in (diameter, rm)))
    shown = None if fitter.hole.corrected.all() else hole
    return Formation(found.boundaries, found.rt, rxo=rxo, ri=ri, borehole=shown)


def _deviations(fit: Fit, std: Floats) -> dict[str, Floats]:
    layout = fit.layout
    fields = {name: std[getattr(layout, name)] for name in ("rt", "boundaries", "shifts")}
    if layout.gains.size:
        fields["gains"] = std[layout.gains]
    if layout.rm.size:
        fields["rxo"] = layout.per_bed(std, "rxo", fields["rt"])
        fields["ri"] = layout.per_bed(std, "ri", np.inf)
        fields |= {"rm": std[layout.rm].reshape(()), "diameter": std[layout.diameter].reshape(())}
    return fields
