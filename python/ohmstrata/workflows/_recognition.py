"""Which tool recorded which curve."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import is_resistivity, ohm_metres, siemens_per_metre
from ohmstrata.instruments._catalogue import find_tool, tool, tool_in_description
from ohmstrata.instruments._tool import Tool, is_unfocused
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import MUD_CURVES

ToolChoice: TypeAlias = Mapping[str, Tool | str | None] | None


def recognise(
    log: WellLog, tools: ToolChoice, curves: Iterable[str] | None, notes: list[Note]
) -> dict[str, Tool]:
    """The tool of each curve to use. `tools` adds to what is recognised; `curves` selects."""
    if tools is not None and not isinstance(tools, Mapping):
        raise InputError(f"tools is {tools!r:.60}; it must map curve names to tools")
    given = {log.curve_name(name): each for name, each in (tools or {}).items()}
    listed = [curves] if isinstance(curves, str) else curves
    if listed is not None and not (isinstance(listed, Iterable) and (listed := list(listed))):
        raise InputError(f"curves is {curves!r:.60}; it must list one or more names")
    names = list(log.curves if listed is None else map(log.curve_name, listed))
    found: dict[str, Tool] = {}
    for name in names:
        count = len(notes)
        if name in given:
            if (chosen := given[name]) is not None:
                found[name] = tool(chosen)
        elif guess := _guess(log, name, notes):
            twins = [other for other, its in found.items() if its == guess and curves is None]
            if twin := next((other for other in twins if _repeats(log, name, other)), None):
                notes[count:] = [Note(name, f"it repeats {twin}", "left out")]
            else:
                found[name] = guess
        elif curves is not None:
            raise InputError(f"curve {name}'s tool is not known; name it in tools (--tool)")
        elif is_resistivity(log.units[name]) and name.upper() not in MUD_CURVES:
            notes.append(Note(name, "its tool is not known", "left out; --tool can name one"))
    if not found:
        raise InputError(
            f"no curve's tool is recognised among {', '.join(log.curves) or 'no curves'}; name one "
            "in tools, as with --tool RES=A0.4064M"
        )
    return found


def _repeats(log: WellLog, name: str, other: str) -> bool:
    """Files often hold one measurement twice, as a resistivity and as a conductivity."""
    with np.errstate(all="ignore"):
        ratio = np.log(resistivity_curve(log, name, []) / resistivity_curve(log, other, []))
    shared = np.abs(ratio[np.isfinite(ratio)])
    return bool(
        shared.size > 0.8 * np.isfinite(log.curves[name]).sum() and np.median(shared) < 2e-3
    )


def _guess(log: WellLog, name: str, notes: list[Note]) -> Tool | None:
    unit = log.units[name]
    described = tool_in_description(log.descriptions[name])
    named = find_tool(name) or find_tool(re.sub(r":\d+$", "", name))
    found = described or named
    if found is None:
        return None
    # LAT in degrees is a latitude.
    if unit and not is_resistivity(unit) and siemens_per_metre(unit) is None:
        if named:
            notes.append(Note(name, f"its unit, {unit}, is not one of resistivity", "left out"))
        return None
    if found.name != name:
        source = "description" if described else "name"
        notes.append(Note(name, f"its {source} suggests the tool", f"taken as {found.name}"))
    elif found.name != found.notation:
        generic = "" if is_unfocused(found) else "the generic "
        notes.append(Note(name, "no geometry is given", f"taken as {generic}{found.notation}"))
    return found


def resistivity_curve(log: WellLog, name: str, notes: list[Note]) -> Floats:
    """A curve in ohm-m."""
    size = siemens_per_metre(log.units[name])
    if size is None:
        return log.curves[name] * (ohm_metres(log.units[name]) or 1)
    notes.append(Note(name, f"it is a conductivity in {log.units[name]}", "inverted to ohm-m"))
    with np.errstate(divide="ignore"):
        return 1 / (size * log.curves[name])
