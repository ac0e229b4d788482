"""What the tools are taken to be in: a borehole, dipping beds, or level beds alone."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._deviation import Deviation, DipChoice, find_deviation
from ohmstrata.workflows._hole import HoleOptions
from ohmstrata.workflows.log import _knowledge
from ohmstrata.workflows.log._curves import Curve, without_pads
from ohmstrata.workflows.log._dip import across_beds, prefers_dip
from ohmstrata.workflows.log._estimate import WellHole
from ohmstrata.workflows.log._knowledge import Sources


@dataclass(frozen=True)
class Wishes:
    """The user's options that bear on it. A `hole` of None has the borehole turned off."""

    hole: HoleOptions | None
    corrected: bool | Iterable[str]
    dip: DipChoice
    invasion: bool
    boundaries: Floats | None
    keep_pads: bool


@dataclass(frozen=True)
class Surroundings:
    curves: list[Curve]  # those that can be fitted there
    hole: WellHole | None
    sources: Sources
    deviation: Deviation | None
    tilted: bool  # whether the deviation is modelled
    only_assumed: bool  # whether nothing but habit speaks for the hole
    hole_notes: list[Note]  # to be said if the hole stays


def hole_wishes(options: HoleOptions, start: Formation | None) -> HoleOptions | None:
    turned_off: object = options.borehole
    if turned_off is False:
        if any(each is not None for each in options[1:]):
            raise InputError(
                "the borehole is turned off, yet its diameter, mud or temperature is given"
            )
        return None
    if start is None or start.borehole is None:
        return options
    return _knowledge.beside_start(options, start.borehole)


def surroundings(
    log: WellLog, curves: list[Curve], wishes: Wishes, notes: list[Note]
) -> Surroundings:
    if deviation := find_deviation(log, wishes.dip, notes):
        curves = across_beds(log, curves, deviation, notes)
    curves = _knowledge.declare_corrected(log, curves, wishes.corrected, notes)
    known, hole_notes = None, list[Note]()
    if wishes.hole is not None:
        curves = _knowledge.as_delivered(log, curves, wishes.hole, notes)
        known = _knowledge.well_hole(log, curves, wishes.hole, wishes.boundaries, hole_notes)
    hole = known[0] if known else None
    tilted = deviation is not None and prefers_dip(curves, deviation, hole, wishes.invasion, notes)
    if known is None or tilted:
        curves, said = without_hole(curves, wishes, notes), [] if known else hole_notes
        return Surroundings(curves, None, Sources("user", "user"), deviation, tilted, False, said)
    asked = any(each is not None for each in wishes.hole or ()) or any(c.corrected for c in curves)
    assumed = known[1] == ("guess", "guess") and not asked
    return Surroundings(curves, *known, deviation, False, assumed, hole_notes)


def without_hole(curves: Sequence[Curve], wishes: Wishes, notes: list[Note]) -> list[Curve]:
    kept = without_pads(list(curves), notes, chosen=wishes.keep_pads)
    return [replace(each, corrected=False) for each in kept]
