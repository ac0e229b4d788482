"""Which tool recorded which curve."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.instruments._catalogue import tool
from ohmstrata.instruments._mnemonics import name_key
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import MUD_CURVES, why_rock
from ohmstrata.workflows._curve_values import find_scale, follows_another, resistivity_curve
from ohmstrata.workflows._identity import Identity, identify
from ohmstrata.workflows._versions import spare_versions

__all__ = ["ToolChoice", "alternatives", "recognise", "resistivity_curve", "survey_curves"]

ToolChoice: TypeAlias = Mapping[str, Tool | str | None] | None

_ROUNDING = 2e-3  # by which a file's copy of a curve may differ from it
_COVERED = 0.8  # the share of a curve's readings that its original must have too
_FEWEST_CHANGES = 20  # for two different tools' agreement to be no accident


def recognise(
    log: WellLog, tools: ToolChoice, curves: Iterable[str] | None, notes: list[Note]
) -> dict[str, Tool]:
    """The tool of each curve to use. `tools` adds to what is recognised; `curves` selects."""
    found, lacking = survey_curves(log, tools, curves, notes)
    if not found:
        raise InputError(_none_known(lacking))
    if lacking and all(each.kind == "micro" for each in found.values()):
        raise InputError(
            f"none of {listed(found)} reads beyond the wall, and no other curve's tool is "
            f"recognised. {_needs(lacking)}"
        )
    return found


def survey_curves(
    log: WellLog, tools: ToolChoice, curves: Iterable[str] | None, notes: list[Note]
) -> tuple[dict[str, Tool], dict[str, str]]:
    """As `recognise`, with what each other resistivity curve lacks. Finding none is no error."""
    given = _given(log, tools)
    chosen = [curves] if isinstance(curves, str) else curves
    if chosen is not None and not (isinstance(chosen, Iterable) and (chosen := list(chosen))):
        raise InputError(f"curves is {curves!r:.60}; it must list one or more names")
    names = list(log.curves if chosen is None else map(log.curve_name, chosen))
    found: dict[str, Tool] = {}
    lacking: dict[str, str] = {}
    remarks: dict[str, tuple[Note, ...]] = {}
    for name in names:
        if name in given:
            if (stated := given[name]) is None:
                lacking[name] = "left out, as was asked"
            else:
                found[name] = tool(stated)
            continue
        identity = _identity(log, name, wanted=chosen is not None)
        remarks[name] = identity.notes
        if identity.tools:
            found[name] = identity.tools[0]
        elif chosen is not None:
            reason = (
                f": it is {identity.lacks}" if identity.lacks else "; name it in tools (--tool)"
            )
            raise InputError(f"curve {name}'s tool is not known{reason}")
        elif identity.lacks and (name_key(name) not in MUD_CURVES or why_rock(log, name)):
            lacking[name] = identity.lacks
    if chosen is None:
        for name in spare_versions(log, _with_refused(log, found, given), given, notes):
            del found[name], remarks[name]
        for name, original in _copies(log, found, lacking, given).items():
            found.pop(name, None)
            lacking.pop(name, None)
            remarks[name] = (Note(name, f"it repeats {original}", "left out"),)
    notes += [note for each in remarks.values() for note in each]
    unasked = {name: lacks for name, lacks in lacking.items() if name not in given}
    notes += [Note(names, f"it is {lacks}", "left out") for names, lacks in _grouped(unasked)]
    return found, lacking


def alternatives(
    log: WellLog, found: Mapping[str, Tool], tools: ToolChoice
) -> dict[str, tuple[Tool, ...]]:
    """The other tools, likeliest first, of each found curve whose tool is in real doubt."""
    given = _given(log, tools)
    known = {name: _identity(log, name, wanted=name in found).tools for name in log.curves}
    rivals = {name: known[name] for name in found if name not in given}
    # One measurement under two tools' names could be either's.
    likeliest = {name: each[0] for name, each in known.items() if each}
    for name, original in _copies(log, likeliest, {}, given).items():
        if original in rivals and name not in found:
            rivals[original] += (likeliest[name],)
    others = {
        name: tuple(dict.fromkeys(each for each in candidates if each != found[name]))
        for name, candidates in rivals.items()
    }
    return {name: each for name, each in others.items() if each}


def _given(log: WellLog, tools: ToolChoice) -> dict[str, Tool | str | None]:
    if tools is not None and not isinstance(tools, Mapping):
        raise InputError(f"tools is {tools!r:.60}; it must map curve names to tools")
    return {log.curve_name(name): each for name, each in (tools or {}).items()}


def _with_refused(
    log: WellLog, found: Mapping[str, Tool], given: Mapping[str, Tool | str | None]
) -> dict[str, Tool]:
    """Leaving a curve out must not bring in another version of it."""
    refused = {name: _identity(log, name, wanted=False).tools for name in given if not given[name]}
    return {name: each[0] for name, each in refused.items() if each} | dict(found)


def _identity(log: WellLog, name: str, *, wanted: bool) -> Identity:
    identity = identify(log, name) or Identity()
    if identity.unproven and not wanted and not follows_another(log, name):
        return Identity(
            lacks="perhaps a resistivity, though no unit, description or other curve says so; "
            f"if it is, it needs --tool {name}={identity.tools[0].name}"
        )
    return identity


def _copies(
    log: WellLog, found: Mapping[str, Tool], unknown: Iterable[str], given: Iterable[str]
) -> dict[str, str]:
    """The curves that add nothing to another, and that other. A resistivity is kept by choice."""
    scales = {name: find_scale(log, name, []) for name in (*found, *unknown)}
    values = {name: scale.apply(log.curves[name]) for name, scale in scales.items()}
    kept = sorted(found, key=lambda name: (name not in given, scales[name].reciprocal))
    copies = {}
    for name in (*unknown, *reversed(kept)):
        for other in [] if name in given else kept:
            same_tool = found.get(name) == found[other]
            # Traced apart or less processed, a tool's conductivity is still the same measurement.
            twin = same_tool and scales[name].reciprocal and not scales[other].reciprocal
            if other != name and _repeats(values[name], values[other], same_tool, twin):
                copies[name] = other
                kept = [each for each in kept if each != name]
                break
    return copies


def _repeats(values: Floats, original: Floats, same_tool: bool, twin: bool) -> bool:
    with np.errstate(all="ignore"):
        ratio, own = np.log(values / original), np.isfinite(np.log(values))
        changes = np.diff(values, prepend=values[0]) != 0
    shared = np.isfinite(ratio)
    if shared.sum() <= _COVERED * own.sum():
        return False
    if same_tool:
        return twin or bool(np.median(np.abs(ratio[shared])) < _ROUNDING)
    # In thick beds different tools do read alike, but not all the way through their changes.
    moving = np.abs(ratio[shared & changes])
    return bool(moving.size >= _FEWEST_CHANGES and np.percentile(moving, 98) < _ROUNDING / 2)


def _none_known(lacking: Mapping[str, str]) -> str:
    if not lacking:
        return (
            "no curve's tool is recognised, and none looks like a resistivity by its name, unit "
            "or description; if one is, name its tool in tools, as with --tool RES=A0.4064M"
        )
    return f"no curve's tool is recognised. {_needs(lacking)}"


def _needs(lacking: Mapping[str, str]) -> str:
    return " ".join(f"{names}: {lacks}." for names, lacks in _grouped(lacking))


def _grouped(lacking: Mapping[str, str]) -> list[tuple[str, str]]:
    """Curves that lack the same are named together, with the first as the example."""
    groups: dict[str, list[str]] = {}
    for name, lacks in lacking.items():
        groups.setdefault(lacks.replace(f"--tool {name}=", ""), []).append(name)
    return [(listed(names), lacking[names[0]]) for names in groups.values()]
