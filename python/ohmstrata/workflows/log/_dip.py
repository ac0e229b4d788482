"""What a deviated well means for the inversion: which readings serve, and in which medium."""

from collections.abc import Sequence

import numpy as np

from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import has_coils, is_array_induction
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._deviation import Deviation
from ohmstrata.workflows.log._constants import DIP, ROCKS, SHALE
from ohmstrata.workflows.log._curves import Curve, sondes, to_resistivity
from ohmstrata.workflows.log._estimate import WellHole

_ALONG = "the well runs along its beds, so that its readings do not follow them in depth"


def across_beds(
    log: WellLog, curves: Sequence[Curve], deviation: Deviation, notes: list[Note]
) -> list[Curve]:
    """Without the readings of a stretch that runs along the beds."""
    along = deviation.dip > DIP.steepest
    kept = [each.keeping(~along[each.sample]) for each in curves]
    kept = [each for each in kept if each.trusted.sum() >= DIP.fewest_readings]
    if not along[np.concatenate([each.sample for each in curves])].any():
        return list(curves)
    angles = _angles(deviation.dip[along])
    where = f"between {log.label(log.depth[along][0])} and {log.label(log.depth[along][-1])}"
    # What is left of a level well must cross more rock than the tools see around them.
    crossed = np.gradient(log.depth)[~along] @ np.cos(np.radians(deviation.dip[~along]))
    if not sondes(kept) or (along.mean() > 0.5 and crossed < DIP.seen):
        raise InputError(
            f"the dip is {angles} degrees {where}: {_ALONG}. Up to {DIP.steepest:g} degrees "
            "can be inverted; if the beds are not flat, --dip gives the angle to their normal"
        )
    notes.append(Note("dip", f"it is {angles} degrees {where}: {_ALONG}", "left out there"))
    lost = {each.name for each in curves} - {each.name for each in kept}
    notes += [
        Note(name, "it reads only where the well is level", "left out") for name in sorted(lost)
    ]
    return kept


def prefers_dip(
    curves: Sequence[Curve],
    deviation: Deviation,
    hole: WellHole | None,
    invasion: bool,
    notes: list[Note],
) -> bool:
    """Whether the dip is modelled, and so no hole. The notes say what is left out, and why."""
    read = sondes(curves)
    dips = deviation.dip[np.concatenate([each.sample for each in read])]
    what, steep = f"it is {_angles(dips)} degrees", dips.max() > DIP.said
    others = ", ".join(each.name for each in read if not (each.tool and has_coils(each.tool)))
    coils = [each for each in read if each.tool and has_coils(each.tool)]
    if others and steep:
        action = "fitted as in a vertical well: beds seem thicker, and Rt in shale may be too high"
        notes.append(Note("dip", f"{what}, which is not modelled for {others}", action))
    if not coils or (others and hole):
        if coils and steep:
            action = "the hole is modelled, as those curves need it; --no-borehole takes the dip"
            notes.append(Note("dip", "it cannot be modelled together with the hole", action))
        return False
    if hole is None:
        notes.append(Note("dip", what, f"modelled for {', '.join(each.name for each in coils)}"))
        return True
    of_dip = float(np.median([_dip_effect(each, deviation) for each in coils]))
    of_hole = float(np.median([_hole_effect(each, hole, invasion) for each in coils]))
    what += f", and would change the readings by about {of_dip:.0%} against {of_hole:.0%} for the "
    what += f"hole{' and invasion' * invasion}; they cannot be modelled together"
    if of_dip > of_hole:
        notes.append(Note("dip", what, "the dip is modelled; --dip 0 takes the hole"))
    elif steep or of_dip > DIP.felt:
        notes.append(Note("dip", what, "the hole is modelled; --no-borehole takes the dip"))
    return of_dip > of_hole


def _angles(dips: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{each:.0f}" for each in (dips.min(), dips.max())))


def _usual_reading(curve: Curve) -> float:
    return float(
        to_resistivity(curve.tool, np.median(curve.values, keepdims=True))[0].clip(0.1, 50)
    )


def _dip_effect(curve: Curve, deviation: Deviation) -> float:
    """In a shale of the usual anisotropy.

    An array is focused against level shoulders, and dip undoes that. So for it the change in the
    middle of a usual bed is added.
    """
    assert curve.tool
    rt, dip = _usual_reading(curve), float(np.median(deviation.dip[curve.sample]))
    models = [Formation([], [rt], anisotropy=np.exp(ROCKS.kinds[SHALE].anisotropy[0]))]
    if is_array_induction(curve.tool):
        thickness, contrast = DIP.usual_bed
        models.append(Formation([-thickness / 2, thickness / 2], [rt, rt * contrast, rt]))
    upright, tilted = (
        np.array(
            [
                Simulator([curve.tool], "draft", dip=each).simulate(model, [np.zeros(1)])
                for model in models
            ]
        )
        for each in (0, dip)
    )
    return float(np.abs(np.log(tilted / upright)).sum())


def _hole_effect(curve: Curve, hole: WellHole, invasion: bool) -> float:
    """The hole's and that of a usual invasion, added."""
    assert curve.tool
    rt, wall = _usual_reading(curve), float(np.median(hole.diameter[curve.sample])) / 2
    rm = rt if curve.corrected else float(np.median(hole.rm[curve.sample]))
    rxo = rt * DIP.invasion_contrast**invasion
    models = [[rt, rt, rt], [rm, rt, rt], [rxo, rxo, rt]]
    plain, *changed = RingsOperator(curve.tool)(models, [wall, wall + ROCKS.invasion_depth])
    return float(np.abs(np.log(np.abs(np.array(changed) / plain))).sum())
