"""The hole and its mud at each depth of a log, from the options or from the log itself."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata._units import parse_length
from ohmstrata.earth._borehole import Borehole, require_clearance, spread
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import Tool, is_array_induction, mandrel_radius
from ohmstrata.measurements._note import Note, counted, listed
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import CALIPERS, bit_size, find_curve, hole_diameter, smoothed
from ohmstrata.workflows._mud import find_mud

_CLEARANCE = 1.15  # the least diameter of the hole, in mandrels
_MUD = 1e-3, 1e6  # ohm-m, from beyond any brine to oil
USUAL_DIAMETER = 0.216  # 8.5 in, the commonest bit at the depth of a reservoir
DIAMETER_SPREAD = 0.25  # of its logarithm: two deviations take in bits from 5.25 to 14 in
_FELT = 0.05  # the change in a reading from which the hole counts
_USUAL_CONTRAST = 30.0  # of rock to mud
NO_DIAMETER = "the log has no usable caliper or bit size; give the hole, as in --diameter 216mm"


class Hole(NamedTuple):
    """One value per depth, or None for what is not known."""

    diameter: Floats | None
    rm: Floats | None


class HoleOptions(NamedTuple):
    borehole: Borehole | None
    diameter: ArrayLike | None
    rm: ArrayLike | None
    temperature: str | None


def find_hole(log: WellLog, options: HoleOptions, mandrel: float, notes: list[Note]) -> Hole:
    """`mandrel` is the radius of the widest tool."""
    hole = _chosen_hole(log, options, mandrel, notes)
    if hole.diameter is not None:
        require_clearance(hole.diameter, mandrel)
    if hole.rm is not None:
        for extreme in (hole.rm.min(), hole.rm.max()):
            if not _MUD[0] <= extreme <= _MUD[1]:
                raise InputError(
                    f"rm is {extreme:g}; it must lie from {_MUD[0]:g} to {_MUD[1]:g} ohm-m"
                )
    return hole


def narrowest_hole(mandrel: float) -> float:
    """The least diameter that a tool of that radius passes."""
    return 2 * mandrel * _CLEARANCE


def usual_diameter(mandrel: float, notes: list[Note]) -> float:
    """For a log that does not give its hole: the centre of a prior `DIAMETER_SPREAD` wide."""
    diameter = max(USUAL_DIAMETER, narrowest_hole(mandrel))
    action = f"a usual bit of {1e3 * diameter:.0f} mm is assumed; --diameter gives it"
    notes.append(Note("hole", "the log has no usable caliper or bit size", action))
    return diameter


@lru_cache(maxsize=64)
def feels_hole(tool: Tool) -> bool:
    """Whether the hole must be modelled. Electrodes drive their current through the mud."""
    if tool.kind not in ("induction", "propagation"):
        return tool.kind != "micro"
    muds = np.array([[10 / _USUAL_CONTRAST, 10], [10, 10]])
    wall = usual_diameter(mandrel_radius(tool), []) / 2
    with_hole, without = RingsOperator([tool])(muds, [[wall], [wall]])[:, 0]
    return bool(abs(with_hole / without - 1) > _FELT)


def _chosen_hole(log: WellLog, options: HoleOptions, mandrel: float, notes: list[Note]) -> Hole:
    borehole, diameter, rm, temperature = options
    if borehole is not None:
        if any(each is not None for each in options[1:]):
            raise InputError("borehole is given beside diameter, rm or temperature; give one form")
        return Hole(*spread(borehole, log.depth.size, "depths"))
    if isinstance(diameter, str) and diameter.casefold() not in map(str.casefold, log.curves):
        diameter = parse_length("diameter", diameter)
    if diameter is None or isinstance(diameter, str):
        size = _measured_diameter(log, diameter, narrowest_hole(mandrel), notes)
    else:
        size = spread(Borehole(diameter, 1), log.depth.size, "depths")[0]
    return Hole(size, find_mud(log, rm, temperature, notes))


def _measured_diameter(
    log: WellLog, name: str | None, least: float, notes: list[Note]
) -> Floats | None:
    diameter = np.full(log.depth.size, np.nan)
    if caliper := find_curve(log, name, CALIPERS, "diameter", notes):
        try:
            diameter = hole_diameter(log, caliper, notes)
        except InputError:
            # A dead or closed caliper that nobody asked for leaves the bit size to go by.
            if name is not None:
                raise
        diameter[diameter < least] = np.nan
        if refused := int((np.isnan(diameter) & ~np.isnan(log.curves[caliper])).sum()):
            what = f"{counted(refused, 'reading')} too narrow for the tools, or over 1 m"
            notes.append(Note(caliper, what, "taken as missing"))
        if not np.isnan(diameter).all():
            what = f"it reads about {1e3 * np.nanmedian(diameter):.0f} mm"
            notes.append(Note(caliper, what, "taken as the hole; --diameter overrides"))
    missing = np.isnan(diameter)
    if missing.any() and (bit := bit_size(log, notes)) is not None:
        diameter = np.where(missing, bit, diameter)
    if np.isnan(diameter).all():
        return None
    if caliper and missing.any():
        action = "bridged" if np.isnan(diameter).any() else "the bit size was used"
        notes.append(
            Note(caliper, f"it is missing at {counted(int(missing.sum()), 'depth')}", action)
        )
    # A sonde averages the hole over its own length, and more.
    return smoothed(log.depth, diameter, 0.6)


def corrected_curves(
    log: WellLog, corrected: bool | Iterable[str], tools: Mapping[str, Tool], notes: list[Note]
) -> Bools:
    """Which of the curves already have the hole's effect taken out. An array induction's all do."""
    if isinstance(corrected, Iterable):
        names = set(map(log.curve_name, [corrected] if isinstance(corrected, str) else corrected))
    else:
        names = set(tools if corrected else ())
    if arrays := [name for name, tool in tools.items() if is_array_induction(tool)]:
        what = "array induction curves come corrected for the hole"
        notes.append(Note(listed(arrays), what, "not corrected again"))
    return np.array([name in names or name in arrays for name in tools])
