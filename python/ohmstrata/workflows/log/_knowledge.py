"""What is known before the fit: the hole, the user's beds, and how far each is trusted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, increasing, positive_number, vector
from ohmstrata._errors import InputError
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import mandrel_radius
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import WellLog, parts_by_header
from ohmstrata.workflows._curve_roles import CALIPERS, find_curve, hole_diameter
from ohmstrata.workflows._hole import (
    NO_DIAMETER,
    HoleOptions,
    corrected_curves,
    feels_hole,
    find_hole,
    usual_diameter,
)
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows._options import field_deviations
from ohmstrata.workflows.log._constants import PERMEABLE, SEARCH, TIGHT
from ohmstrata.workflows.log._curves import Curve, resolution, sondes, to_resistivity
from ohmstrata.workflows.log._estimate import ROCK, Belief, WellHole

_THINNEST_GIVEN_BED = 0.01
_OF_BEDS = "rt", BASE, "rxo", "ri", "anisotropy"
Priors = Mapping[str, ArrayLike] | None


class Sources(NamedTuple):
    """Where the hole's size and its mud came from."""

    diameter: Literal["user", "caliper", "bit", "guess"]
    rm: Literal["user", "file", "guess"]


def split_prior(prior: Priors, curves: int) -> tuple[dict[str, ArrayLike], dict[str, Floats]]:
    """What refers to the beds, and the deviations of what they share. NaN is the default."""
    shared = {name: np.full(curves, np.nan) for name in ("shifts", "gains")}
    shared |= {name: np.array(np.nan) for name in ("rm", "diameter", "ramp")}
    if not isinstance(prior, Mapping):
        return {}, field_deviations("prior", prior, shared)
    others = {key: value for key, value in prior.items() if key not in (*_OF_BEDS, "sw")}
    shared = field_deviations("prior", others, dict.fromkeys(_OF_BEDS, np.zeros(0)) | shared)
    return {key: prior[key] for key in _OF_BEDS if key in prior}, shared


def caliper(log: WellLog, diameter: ArrayLike | None) -> tuple[str, Floats] | None:
    """The name of the caliper, and its readings in metres."""
    named = isinstance(diameter, str) and diameter.casefold() in map(str.casefold, log.curves)
    try:
        name = find_curve(log, str(diameter) if named else None, CALIPERS, "diameter", [])
        readings = hole_diameter(log, name, []) if name else np.array([np.nan])
    except InputError:  # Finding the hole has said what is wrong with it, if that matters.
        return None
    return (name, readings) if name and np.isfinite(readings).any() else None


def beside_start(options: HoleOptions, hole: Borehole) -> HoleOptions:
    """The start's hole and mud serve wherever the options give none."""
    if options.borehole is not None:
        return options
    if options.diameter is None and options.rm is None:
        return options._replace(borehole=hole)
    diameter, rm = (
        own if given is None else given
        for given, own in ((options.diameter, hole.diameter), (options.rm, hole.rm))
    )
    return options._replace(diameter=diameter, rm=rm)


def well_hole(
    log: WellLog,
    curves: Sequence[Curve],
    options: HoleOptions,
    boundaries: Floats | None,
    notes: list[Note],
) -> tuple[WellHole, Sources] | None:
    """None for beds alone: nothing is known of the hole, and nothing calls for a guess."""
    options = options if boundaries is None else _by_depth(options, boundaries, log.depth)
    tools, found = [each.tool for each in sondes(curves) if each.tool], list[Note]()
    mandrel, flat = max(map(mandrel_radius, tools)), np.ones(log.depth.size)
    diameter, rm = find_hole(log, options, mandrel, found)
    if all(each.corrected for each in sondes(curves)):
        size = 0.2 * flat if diameter is None else diameter
        return WellHole(log.depth, size, flat, shown=False), Sources("user", "user")
    asked = any(each is not None for each in options) or any(each.corrected for each in curves)
    felt = log._was_read and any(map(feels_hole, tools))
    if diameter is None and asked and not log._was_read:
        raise InputError(NO_DIAMETER)
    if diameter is None and not (asked or felt):
        action = "hole and invasion are ignored; --diameter and --rm bring them in"
        notes.append(Note("model", "the hole's size is not known", action))
        return None
    notes += found
    named = isinstance(options.diameter, str) and options.diameter.casefold() in map(
        str.casefold, log.curves
    )
    told = options.borehole is not None or (options.diameter is not None and not named)
    measured = caliper(log, options.diameter) is not None
    sources = Sources(
        "guess" if diameter is None else "user" if told else "caliper" if measured else "bit",
        "guess"
        if rm is None
        else "file"
        if options.borehole is None and options.rm is None
        else "user",
    )
    if diameter is None:
        diameter = usual_diameter(mandrel, notes) * flat
    if rm is None:
        readings = np.concatenate([to_resistivity(c.tool, c.values) for c in curves if c.tool])
        rm = usual_mud(readings) * flat
        notes.append(Note("mud", "its resistivity is not known", "estimated; --rm gives it"))
    changes = [each.depth[0] for each in parts_by_header(log, lambda _: True)[1:]]
    around = np.add.outer([-0.7, 0.7], changes)
    steps = (
        np.diff(np.log(np.interp(around, log.depth, each)), axis=0)[0] for each in (diameter, rm)
    )
    felt_changes = np.array(changes)[np.hypot(*steps) > 0.05]
    return WellHole(log.depth, diameter, rm, tuple(felt_changes.tolist())), sources


def _by_depth(options: HoleOptions, boundaries: Floats, depth: Floats) -> HoleOptions:
    """With a value for each depth in place of one for each given bed."""
    bed = np.searchsorted(boundaries, depth, side="right")

    def spread(values: Any) -> Any:
        return np.take(values, bed) if np.shape(values) == (boundaries.size + 1,) else values

    if isinstance(hole := options.borehole, Borehole):
        return options._replace(borehole=Borehole(spread(hole.diameter), spread(hole.rm)))
    return options._replace(diameter=spread(options.diameter), rm=spread(options.rm))


def declare_corrected(
    log: WellLog, curves: Sequence[Curve], corrected: bool | Iterable[str], notes: list[Note]
) -> list[Curve]:
    tools = {each.name: each.tool for each in curves if each.tool}
    declared = corrected_curves(log, corrected, tools, notes)
    return [
        replace(each, corrected=bool(flag)) for each, flag in zip(curves, declared, strict=True)
    ]


def as_delivered(
    log: WellLog, curves: Sequence[Curve], options: HoleOptions, notes: list[Note]
) -> list[Curve]:
    """Propagation curves are corrected for the hole as they are logged, unless their names say not.

    Where the mud is known, the fit finds how much of the hole's signal is left in them instead.
    """
    usual = [
        each.name
        for each in curves
        if each.tool
        and each.tool.kind == "propagation"
        and len(each.tool.electrodes) > 3  # VIKIZ, with one transmitter, comes raw.
        and not (each.corrected or "UNC" in each.name.upper())
    ]
    if not usual or not log._was_read or options.rm is not None or options.borehole is not None:
        return list(curves)
    if find_hole(log, options, 0.0, [])[1] is not None:
        return list(curves)
    what = "such curves usually come corrected for the hole, and the mud is not known"
    notes.append(Note(listed(usual), what, "not corrected again; --rm lets the fit judge"))
    return [replace(each, corrected=each.corrected or each.name in usual) for each in curves]


def given_boundaries(start: Formation | None, tops: ArrayLike | None) -> Floats | None:
    if start is not None and tops is not None:
        raise InputError("start and tops are both given; a start model has its own tops")
    if start is not None and not isinstance(start, Formation):
        raise InputError(f"start is {start!r:.60}; it must be a Formation")
    if start is not None and start.ri is not None and start.ri.ndim > 1:
        raise InputError("start has several rings to a bed; the inversion fits one, with a ramp")
    if tops is not None:
        return increasing("tops", vector("tops", tops))
    return None if start is None else start.boundaries


def belief(
    start: Formation | None,
    boundaries: Floats,
    prior: Priors,
    columns: Sequence[str],
    *,
    invasion: bool,
) -> Belief:
    """`columns` are those that will be fitted."""
    beds = BedTable(boundaries, {} if start is None else {"rt": start.rt})
    if start is not None and start.rxo is not None and start.ri is not None and "ri" in columns:
        invaded = start.ri > (start.borehole.diameter / 2 if start.borehole else 0)
        rock = np.where(invaded, PERMEABLE, TIGHT)
        beds = beds.with_columns(rxo=start.rxo, ri=np.where(invaded, start.ri, 0.4), **{ROCK: rock})
    elif invasion and {"rxo", "ri"} & set(prior or ()):
        raise InputError("a prior for rxo or ri needs a start that has them")
    if start is not None and start.anisotropy is not None and "anisotropy" in columns:
        beds = beds.with_columns(anisotropy=start.anisotropy)
    defaults = {name: np.full(len(beds), np.inf) for name in ("rt", *beds.columns) if name != ROCK}
    defaults[BASE] = np.full(boundaries.size, np.inf if start else SEARCH.given_top)
    given = {name: each for name, each in (prior or {}).items() if name in defaults}
    std = field_deviations("prior", given, defaults)
    if ROCK in beds:  # Where there is no invasion these have no value of their own to keep.
        std |= {
            name: np.where(beds[ROCK] == PERMEABLE, std[name], np.inf) for name in ("rxo", "ri")
        }
    return Belief(beds, std)


def min_thickness(given: float | None, curves: Sequence[Curve], known: Belief | None) -> float:
    if given is not None:
        least = positive_number("min_thickness", given)
        held = known.beds.boundaries[known.std[BASE] == 0] if known else np.zeros(0)
        if (np.diff(held) < least).any():
            raise InputError(f"min_thickness is {least:g} m; some fixed tops are closer than that")
        return least
    if known is None:
        return resolution(curves)
    return float(np.diff(known.beds.boundaries).min(initial=2 * _THINNEST_GIVEN_BED) / 2)
