"""What a user should be told about a finished fit."""

from collections.abc import Iterable, Mapping

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.measurements._note import Note, counted, significant
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows._result import tradeoff_notes
from ohmstrata.workflows.invasion._space import DEEPEST
from ohmstrata.workflows.log._fitting import LARGEST_SHIFT, Fit
from ohmstrata.workflows.log._noise import LEAST_ERROR
from ohmstrata.workflows.log._stages import Stages


def assumptions(
    log: WellLog, stages: Stages, fit: Fit, std: Mapping[str, Floats]
) -> Iterable[Note]:
    fitter, curves = stages.final, stages.curves
    held = ", ".join(np.array(curves.names)[fitter.shift_std == 0])
    for k, name in enumerate(curves.names):
        if spikes := int(curves.spike[curves.parts[k]].sum()):
            yield Note(name, counted(spikes, "spike"), "left out")
        shift = float(fit.estimate.shifts[k])
        if fitter.shift_std[k] and abs(shift) >= 0.99 * LARGEST_SHIFT:
            yield Note(
                name, f"no depth shift aligns it with {held}", "check its tool; give --shift"
            )
        elif fitter.shift_std[k] and abs(shift) > curves.step / 2:
            moved = f"moved {'down' if shift > 0 else 'up'} {log.label(abs(shift))}"
            yield Note(name, f"it is off depth against {held}", moved)
        ratio = np.exp(np.median(np.log(curves.values / fit.solution.predicted)[curves.parts[k]]))
        if abs(np.log(ratio)) > max(0.2, fitter.error.min()):
            what = f"it reads {ratio:.2g} times what the other curves imply"
            yield Note(name, what, "given less weight; check its tool and calibration")
        if fitter.error[k] > np.maximum(stages.stated[k], LEAST_ERROR):
            what = f"the misfit exceeds its stated error of {100 * stages.stated[k]:.2g}%"
            yield Note(name, what, f"{fitter.error[k]:.1%} was used")
    formation = fit.estimate.formation
    if thin := int((np.diff(formation.boundaries) < 1.01 * fitter.min_thickness).sum()):
        what = f"{counted(thin, 'bed')} at the least thickness, {log.label(fitter.min_thickness)}"
        yield Note("model", what, "kept; any that is really thinner has more contrast")
    if formation.ri is not None and (deep := int((formation.ri > 0.99 * DEEPEST).sum())):
        what = f"{counted(deep, 'bed')} invaded to the limit, {DEEPEST:g} m"
        yield Note("model", what, "kept; doubt Rt there, and check the hole and the calibration")
    unseen = np.abs(formation.boundaries - formation.boundaries.clip(*curves.span)) > fitter.length
    if unseen.any():
        what = f"{counted(int(unseen.sum()), 'top')} beyond the reach of the readings"
        yield Note("model", what, "kept, though the data say little of those beds")
    if (np.diff(np.sort(curves.depth)) > 2 * max(fitter.length, curves.resolution)).any():
        yield Note("model", "some depths are far from any reading", "Rt is null there in the LAS")
    yield from tradeoff_notes(fit.solution.tradeoff)
    if stages.noise.persistence > 1.5:
        length = log.label(stages.noise.persistence * curves.step)
        widened = f"intervals were widened {np.sqrt(stages.noise.persistence):.1f} times"
        yield Note("misfit", f"it persists over about {length}, unlike noise", widened)
    if hole := fitter.hole:
        for name, given, unit in (
            ("rm", hole.rm, "ohm-m"),
            ("diameter", 1e3 * hole.diameter, "mm"),
        ):
            if std[name]:
                before, factor = float(np.median(given)), getattr(fit.estimate, name)
                action = f"fitted as {significant(before * factor)} {unit}; --{name}-std 0 holds it"
                if name == "rm" and factor > 3 and before * factor > 3 * usual_mud(curves.values):
                    action += ". So high a value may mean that the curves are --corrected already"
                yield Note(name, f"it started at about {significant(before)} {unit}", action)
