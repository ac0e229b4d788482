"""What one curve is, from its name, its description, its unit and the suite that it is in."""

import re
from typing import NamedTuple

from ohmstrata._units import unit_key, unit_meaning
from ohmstrata.instruments._array_induction import CURVES
from ohmstrata.instruments._array_laterolog import MODES
from ohmstrata.instruments._catalogue import tool
from ohmstrata.instruments._descriptions import (
    Mention,
    is_of_another_curve,
    mentions,
    stated_quantity,
    written_tool,
)
from ohmstrata.instruments._electrodes import upside_down
from ohmstrata.instruments._mnemonics import Mnemonic, look_up, name_key
from ohmstrata.instruments._tool import Tool, is_unfocused
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog

_NO_UNIT = ("", "none", "unknown", "unkn", "unk", "na", "n/a", "null", "?")
# Headers misspell their units, as in OHMS/M, OHMM2M or MMHO-M.
_MISSPELT = {"resistivity": r"^ohm|^ohhm|^омм", "conductivity": r"^mm?hos?|^milli?mho"}
_UNKNOWN = "a curve whose tool is not known; it needs one, as in --tool {name}=A0.4064M"
_INVERTED_RXO = (
    "most likely the vendor's own inversion of the array, not a measurement; if it is a pad's, it "
    "needs --tool {name}=MICRO"
)
_MOST_RIVALS = 2


class Identity(NamedTuple):
    """A resistivity curve's possible tools, the likeliest first, or else what it lacks."""

    tools: tuple[Tool, ...] = ()
    notes: tuple[Note, ...] = ()
    lacks: str = ""
    role: str = "sonde"
    # The name has other meanings, and neither unit nor description says which holds.
    unproven: bool = False


def unit_quantity(unit: str) -> str | None:
    """One of "resistivity", "conductivity" and "other"; None if there is no unit."""
    quantity, key = unit_meaning(unit)[0], unit_key(unit)
    if quantity in _MISSPELT:
        return quantity
    spelt = (each for each, pattern in _MISSPELT.items() if re.search(pattern, key))
    return None if key in _NO_UNIT else next(spelt, "other")


def identify(log: WellLog, name: str) -> Identity | None:
    """None for a curve that shows no sign of being a resistivity or a conductivity."""
    row, description = look_up(name), log.descriptions[name]
    written = None if row else written_tool(re.sub(r":\d+$", "", name))
    named = (written,) if written else tuple(map(tool, row.tools.split())) if row else ()
    quantity = unit_quantity(log.units[name])
    if quantity == "other":
        if not named or (row and row.loose):
            return None
        # LAT in degrees is a latitude.
        what = f"its unit, {log.units[name]}, is not one of resistivity"
        return Identity(notes=(Note(name, what, "left out"),))
    said = mentions(description)
    electrical = bool(quantity or stated_quantity(description))
    if not electrical and is_of_another_curve(description) and (not row or row.loose):
        return None
    if name_key(name) == "RXO" and not said and _holds_an_array(log):
        return Identity(lacks=_INVERTED_RXO.format(name=name), role="derived")
    role = row.role if row else "sonde"
    if row and not named and role != "composite":
        said = [each for each in said if each.geometry and role == "sonde"]
    elif not row and not electrical:
        said = [each for each in said if len(each.tools) == 1]
    unproven = bool(row and row.loose and not electrical and not said)

    tools, note = _weigh(name, description, named, said, loose=bool(row and row.loose))
    if not tools:
        if not electrical and (not row or row.loose):
            return None
        lacks = row.lacks if row else _UNKNOWN
        return Identity(lacks=lacks.format(name=name), role=role if row else "unknown")
    if not written and not any(each.geometry for each in said):
        tools, note = _in_suite(log, name, row, tools, note)
    distinct = {each._design: each for each in reversed(tools)}
    tools = tuple(each for each in dict.fromkeys(tools) if distinct[each._design] == each)
    role = "pad" if tools[0].kind == "micro" else "sonde"
    return Identity(tools[: 1 + _MOST_RIVALS], (note,) if note else (), "", role, unproven)


def _weigh(
    name: str, description: str, named: tuple[Tool, ...], said: list[Mention], *, loose: bool
) -> tuple[tuple[Tool, ...], Note | None]:
    """A geometry beats the name. So do words that can mean one tool only; others do not."""
    allowed = tuple(each for each in named if any(words.allows(each) for words in said))
    described = tuple(each for words in said for each in words.tools)
    if allowed and not (len(said) == 1 and said[0].geometry):
        allowed = tuple(each for each in allowed if each in described) or allowed
        return allowed, _taken(name, "name", allowed[0])
    if not described:
        return named, _taken(name, "name", named[0]) if named else None
    sure = len(described) == 1
    if not named or (sure and (said[0].geometry or loose or len(named) > 1)):
        return described, _taken(name, "description", described[0])
    # "LLD, three-electrode" only says which laterolog: the name is a habit, and the words a design.
    if sure and named[0].kind == "laterolog" and described[0].name in ("BK3", "LL3", "LL7"):
        return described, _taken(name, "description", described[0])
    tools = (*described, named[0]) if sure else (*named, described[0])
    what = (
        f'its name suggests {named[0].name}, but its description, "{description.strip()[:60]}", '
        f"suggests {described[0].name}"
    )
    return tools, Note(name, what, f"taken as {tools[0].name}; --tool settles it")


def _taken(name: str, source: str, found: Tool) -> Note | None:
    if found.name != name:
        return Note(name, f"its {source} suggests the tool", f"taken as {found.name}")
    if found.name == found.notation:
        return None
    generic = "" if is_unfocused(found) else "the generic "
    return Note(name, "no geometry is given", f"taken as {generic}{found.notation}")


def _in_suite(
    log: WellLog, name: str, row: Mnemonic | None, tools: tuple[Tool, ...], note: Note | None
) -> tuple[tuple[Tool, ...], Note | None]:
    """What the other curves say of a tool whose geometry is not given."""
    rows = [each for other in log.curves if other != name and (each := _firm_row(log, other))]
    beside = [tool(each.tools.split()[0]) for each in rows]
    names = {each.name for each in beside}
    russian = any(each.russian for each in rows)
    first = tools[0]
    deep_laterolog = first.name == "LLD" or (first.name == "LL3" and len(tools) > 1)
    if russian and deep_laterolog and "LLS" not in names:
        what = "among Russian sondes, a laterolog with no shallow twin is a BK-3"
        return (tool("BK3"),), Note(name, what, "taken as BK3")
    if first.name == "LLD" and "LLS" in names:
        return (*tools, tool("LLDCHART")), note
    if russian and first.name == "ILD" and "ILM" not in names:
        # A Russian sonde's own coils, under a Western name.
        return (*tools, tool("6FF40"), tool("ILM")), note
    if first.name == "LL3" and names & {"ILD", "ILM"}:
        # The guard that is built into an induction sonde is a short one.
        return (first, tool("SGRD"), tool("LL8") if len(tools) > 1 else first), note
    if first.name == "PZ":
        # The far electrode's distance differs from one contractor to the next.
        return (first, tool("N11.0M0.5A"), *tools[1:]), note
    if first.kind == "lateral":
        ways = {each.notation[0] for each in (first, *beside) if each.kind == "lateral"}
        # Names that tell two ways up apart can be believed.
        if len(ways) == 1 and not (row and row.russian and first.notation[0] == "N"):
            return (first, upside_down(first), *tools[1:]), note
    return tools, note


def _holds_an_array(log: WellLog) -> bool:
    return any(row.tools in (*CURVES, *MODES) for row in map(look_up, log.curves) if row)


def _firm_row(log: WellLog, name: str) -> Mnemonic | None:
    row, quantity = look_up(name), unit_quantity(log.units[name])
    return (
        row if row and row.tools and quantity != "other" and (quantity or not row.loose) else None
    )
