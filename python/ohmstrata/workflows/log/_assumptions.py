"""What a user should be told about a finished fit."""

from collections.abc import Iterable, Mapping

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.measurements._note import Note, counted, significant
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows._result import tradeoff_notes
from ohmstrata.workflows.log._constants import ERRORS, PERMEABLE, ROCKS, RUN, VERDICT
from ohmstrata.workflows.log._curves import Curve, longest, sondes, span, to_resistivity
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key
from ohmstrata.workflows.log._finish import Finished
from ohmstrata.workflows.log._identity import likely_cause
from ohmstrata.workflows.log._quality import LOWER_BOUND, UNSEEN, WEAK
from ohmstrata.workflows.log._rocks import most_rt


def failure(well: Well, estimate: Estimate, misfit: Mapping[str, float]) -> str:
    """Why the fit is not to be trusted, or nothing."""
    failed = [each for each in sondes(well.curves) if misfit.get(each.name, 0) > VERDICT.failed]
    causes = (
        f"{each.name} is missed by {misfit[each.name]:.0%} "
        f"({'; '.join(likely_cause(well, estimate, each))})"
        for each in sorted(failed, key=lambda each: -misfit[each.name])
    )
    return f"the fit has failed: {', and '.join(causes)}" if failed else ""


def assumptions(
    log: WellLog, well: Well, done: Finished, residuals: Mapping[Curve, Floats], flags: Indices
) -> Iterable[Note]:
    estimate = done.estimate
    for curve, residual in residuals.items():
        yield from _of_curve(log, well, estimate, curve, residual)
    yield from _of_beds(log, well, estimate, flags)
    yield from tradeoff_notes(done.ending.tradeoff)
    yield from _of_hole(well, estimate)


def _of_curve(
    log: WellLog, well: Well, estimate: Estimate, curve: Curve, residual: Floats
) -> Iterable[Note]:
    name, shared, noise = curve.name, estimate.shared, well.noise[curve.name]
    if spikes := int(curve.spike.sum()):
        yield Note(name, counted(spikes, "spike"), "left out")
    held = ", ".join(c.name for c in well.curves if not well.priors[key("shifts", c)].std)
    shift = shared[key("shifts", curve)]
    if abs(shift) >= 0.99 * RUN.largest_shift:
        yield Note(name, f"no depth shift aligns it with {held}", "check its tool; give --shift")
    elif abs(shift) > curve.step / 2:
        moved = f"moved {'down' if shift > 0 else 'up'} {log.label(abs(shift))}"
        yield Note(name, f"it is off depth against {held}", moved)
    gain = shared[key("gains", curve)]
    if abs(ratio := gain + float(np.median(residual))) > (0.4 if curve.column else 0.15):
        action = "fitted as a gain" if abs(gain) > abs(ratio) / 2 else "given less weight"
        what = f"it reads {np.exp(ratio):.2g} times what the other curves imply"
        yield Note(name, what, f"{action}; check its tool and calibration")
    if curve.column and (misfit := float(np.median(np.abs(residual)))) > VERDICT.failed:
        what = f"it is missed by {misfit:.0%}, so the pad may have lost the wall"
        yield Note(name, what, "given little weight; doubt Rxo")
    if key("corrected", curve) in estimate.unusual:
        what = f"{shared[key('corrected', curve)]:.0%} of the hole's signal is gone from it"
        yield Note(name, what, "taken as already corrected")
    if key("filtered", curve) in estimate.unusual:
        how = "sharper" if shared[key("filtered", curve)] > 0 else "smoother"
        yield Note(name, f"it is {how} than its tool", "a vertical filter was fitted")
    if (stated := well.stated.get(name)) and noise.total > 1.001 * max(stated, ERRORS.least):
        what = f"the misfit exceeds its stated error of {100 * stated:.2g}%"
        yield Note(name, what, f"{noise.total:.1%} was used")


def _of_beds(log: WellLog, well: Well, estimate: Estimate, flags: Indices) -> Iterable[Note]:
    beds = estimate.beds
    if thin := int((np.diff(beds.boundaries) < 1.01 * well.min_thickness).sum()):
        what = f"{counted(thin, 'bed')} at the least thickness, {log.label(well.min_thickness)}"
        yield Note("model", what, "kept; any that is really thinner has more contrast")
    deepest = ROCKS.ri_bounds[1]
    if "ri" in beds and (deep := int((beds["ri"][beds[ROCK] == PERMEABLE] > 0.99 * deepest).sum())):
        what = f"{counted(deep, 'bed')} invaded to the limit, {deepest:g} m"
        yield Note("model", what, "kept; doubt Rt there, and check the hole and the calibration")
    if held := int((beds["rt"] > 0.9 * most_rt(well, beds)).sum()):
        what = f"{counted(held, 'invaded bed')} at {ROCKS.most_over_reading:g} times any reading"
        yield Note("model", what, "held there; Rt may be higher, or the bed not invaded")
    beyond = np.abs(beds.boundaries - beds.boundaries.clip(*span(well.curves)))
    if well.belief and (unseen := int((beyond > longest(well.curves)).sum())):
        what = f"{counted(unseen, 'top')} beyond the reach of the readings"
        yield Note("model", what, "kept, though the data say little of those beds")
    for flag, what, action in (
        (WEAK, "Rt is poorly determined", "QUALITY is 1 there"),
        (LOWER_BOUND, "the tools give only a lower bound on Rt", "QUALITY is 2, and RT_HIGH open"),
        (UNSEEN, "the depths are far from any reading", "Rt is null there in the LAS"),
    ):
        if share := np.mean(flags == flag):
            yield Note("model", f"over {max(share, 0.01):.0%} of the interval {what}", action)


def _of_hole(well: Well, estimate: Estimate) -> Iterable[Note]:
    if well.hole is None:
        return
    readings = np.concatenate([to_resistivity(c.tool, c.values) for c in well.curves if c.tool])
    for name, given, unit in (
        ("rm", well.hole.rm, "ohm-m"),
        ("diameter", 1e3 * well.hole.diameter, "mm"),
    ):
        if well.priors[name].std:
            before, factor = float(np.median(given)), float(np.exp(estimate.shared[name]))
            action = f"fitted as {significant(before * factor)} {unit}; --{name}-std 0 holds it"
            if name == "rm" and factor > 3 and before * factor > 3 * usual_mud(readings):
                action += ". So high a value may mean that the curves are --corrected already"
            yield Note(name, f"it started at about {significant(before)} {unit}", action)
    if well.hidden_invasion:
        action = "none is fitted; the intervals of Rt allow for it"
        yield Note("model", "one curve cannot show invasion", action)
    if "diameter" in well.columns:
        yield Note("hole", "there is no caliper", "washouts were estimated, mostly in shale")
