"""A frame's depths: which column holds them, in what unit, and in what order."""

import re
from dataclasses import dataclass, replace

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import DEPTH_UNITS, depth_unit_name, split_scale
from ohmstrata.io._frames import Curve, Frame, Index, header_item
from ohmstrata.io._numbers import parse_number
from ohmstrata.io._table import plain_key
from ohmstrata.measurements._note import Note, counted, listed

_DEPTH = (
    "depth|dept|dep|md|tdep|mdepth|prof|profundidad|profundidade|profondeur|tiefe|teufe|"
    "messteufe|bohrtiefe|глубина|глуб"
)
_QUALIFIER = "measured|log|logger|md|medida|mesuree|gemessene|постволу|mdkb|kb|rkb|rt"
_MEASURED = re.compile(rf"({_QUALIFIER})?({_DEPTH})({_QUALIFIER})?(m|f|ft)?\d?")
_VERTICAL = re.compile(r"(depth)?tvd(kb|rkb)?(m|ft)?|(true)?verticaldepth")
_FROM_SEA = re.compile(r"(tvd(ss|msl)|sstvd|subsea(depth)?|elev(ation)?)(m|ft)?")
_TIME_UNITS = ("s", "ms", "sec", "msec", "min", "h", "hr")
_NOT_DEPTH = re.compile(r"e?time?|date(time)?|zeit|tiempo|temps|tempo|время")
_DEEPEST = 15_000.0  # metres; no well reaches it
_FOOT_STEPS = (0.0762, 0.1524, 0.3048)  # in metres


@dataclass(frozen=True)
class Pass:
    """A frame by ascending depth in metres, each depth once."""

    frame: Frame
    depth: Floats
    unit: str  # the file's
    curves: list[Curve]


def names_depth(name: str, *, vertical: bool = True) -> bool:
    key = plain_key(name)
    return bool(_MEASURED.fullmatch(key) or (vertical and _VERTICAL.fullmatch(key)))


def indexed_by(frame: Frame, depth: Curve) -> Index:
    """What the rows of a frame follow, if `depth` is to be its depth."""
    first = frame.curves[0]
    timed = first.unit.casefold().lstrip("0123456789. ") in _TIME_UNITS
    timed |= bool(_NOT_DEPTH.fullmatch(plain_key(first.name))) and first is not depth
    if frame.index_type == "time" or (frame.indexed and timed):
        return "time"
    return "vertical" if _is_vertical(frame, depth) else "measured"


def _is_vertical(frame: Frame, curve: Curve) -> bool:
    if frame.index_type and curve is frame.curves[0]:
        return frame.index_type == "vertical"
    key, about = plain_key(curve.name), plain_key(curve.description).lstrip("0123456789")
    return bool(_FROM_SEA.fullmatch(key) or _VERTICAL.fullmatch(key) or _VERTICAL.fullmatch(about))


def depth_curve(frame: Frame, wanted: str | None, notes: list[Note]) -> Curve | None:
    if wanted is not None:
        exact = [each for each in frame.curves if each.name == wanted]
        alike = [each for each in frame.curves if plain_key(each.name) == plain_key(wanted)]
        return next(iter(exact + alike), None)
    candidates = frame.curves
    if frame.indexed and frame.curves:
        first = frame.curves[0]
        if depth_unit_name(first.unit) or names_depth(first.name):
            # MD is also a name for the mud's density.
            candidates = [
                each
                for each in frame.curves[1:]
                if names_depth(each.name, vertical=False)
                and (not each.unit or depth_unit_name(each.unit))
                and not _is_vertical(frame, each)
            ]
            if not _is_vertical(frame, first):
                return first
            if not candidates:
                notes.append(Note(first.name, "it is not a measured depth", "taken as depth"))
                return first
    for pattern in (_MEASURED, _VERTICAL):
        found = [each for each in candidates if pattern.fullmatch(plain_key(each.name))]
        if any(not np.array_equal(each.values, found[0].values, True) for each in found[1:]):
            raise InputError(
                f"{frame.source}: any of {listed(each.name for each in found)} could be the "
                "depth; choose with depth_column (--depth-column)"
            )
        if found and (pattern is _VERTICAL or frame.indexed):
            notes.append(Note(found[0].name, "no measured depth leads the file", "taken as depth"))
        if found:
            return found[0]
    if frame.indexed and frame.curves:
        first = frame.curves[0]
        if not first.unit and not _NOT_DEPTH.fullmatch(plain_key(first.name)):
            notes.append(Note(first.name, "it is the first column", "taken as depth"))
            return first
    return None


def depth_unit(frame: Frame, index: Curve, given: str | None, notes: list[Note]) -> str:
    if given is not None:
        if index.unit and depth_unit_name(index.unit) != given:
            notes.append(
                Note(index.name, f"its unit is {index.unit}", f"taken as {given}, as told")
            )
        return given
    unit = depth_unit_name(index.unit)
    ends = [end for name in ("STRT", "STOP") if (end := _stated_end(frame, name))]
    stated = {its_unit for _, its_unit in ends if its_unit}
    if not index.unit and len(stated) == 1:
        unit = next(iter(stated))
        notes.append(Note(index.name, "it names no unit", f"taken as {unit}, like STRT"))
    advice = "say which unit the depths are in with depth_unit (--depth-unit m or ft)"
    if unit is None:
        fault = f"is in {index.unit!r:.40}, which is no length" if index.unit else "names no unit"
        raise InputError(f"{frame.source}: {index.name} {fault}; {advice}")

    depth = index.values[~np.isnan(index.values)]
    reach = max((abs(value) for value, _ in ends), default=0)
    # How the data compare with what the header says of them, if both were in one unit.
    ratio = float(np.abs(depth).max(initial=0)) / reach if reach else np.nan
    for other in stated - {unit}:
        if not np.isclose(ratio * DEPTH_UNITS[unit] / DEPTH_UNITS[other], 1, 0.01):
            raise InputError(
                f"{frame.source}: {index.name} is in {unit} but STRT or STOP in {other}; {advice}"
            )
    if not stated - {unit} and np.isclose(ratio, 0.3048 if unit == "ft" else 1 / 0.3048, 1e-3):
        raise InputError(
            f"{frame.source}: the depths are {ratio:.4f} times STRT and STOP, as if converted but "
            f"still labelled {unit}; {advice}"
        )
    step = np.median(np.abs(np.diff(depth))) if depth.size > 2 else np.nan
    if unit == "ft" and np.isclose(step, _FOOT_STEPS, 2e-3).any():
        what = f"its step of {step:.4f} suggests metres that are still labelled feet"
        notes.append(Note(index.name, what, "taken as feet; --depth-unit m overrides"))
    return unit


def _stated_end(frame: Frame, name: str) -> tuple[float, str | None] | None:
    """STRT or STOP and its unit, unless it is zero or null, as templates leave it."""
    item = header_item(frame.header, name)
    value = parse_number(item.value.replace(",", "."))
    if not frame.states_ends or not value or value in frame.nulls:
        return None
    factor, unit = split_scale(item.unit)
    return factor * value, depth_unit_name(unit)


def ordered_pass(frame: Frame, index: Curve, unit: str, notes: list[Note]) -> Pass:
    rows = np.flatnonzero(~np.isnan(index.values))
    if not rows.size:
        raise InputError(f"{frame.source}: {index.name} holds no depths")
    if lost := index.values.size - rows.size:
        notes.append(Note(frame.source, f"{counted(lost, 'row')} with no depth", "left out"))
    depth = index.values[rows] * DEPTH_UNITS[unit]
    if (furthest := np.abs(depth).max()) > _DEEPEST:
        what = f"it reaches {furthest / DEPTH_UNITS[unit]:.7g} {unit}, deeper than any well"
        notes.append(Note(index.name, what, "kept; --depth-unit or --null may be needed"))
    if depth.max() <= 0 > depth.min():
        action = "kept as depths, growing downwards; if they are elevations, change their sign"
        notes.append(Note(index.name, "its values are negative", action))
    _note_lost_rows(frame, index.values[rows], unit, notes)
    steps = np.diff(depth)
    if (steps < 0).any():
        what = "the depths are out of order" if (steps > 0).any() else "it runs upwards"
        notes.append(Note(frame.source, what, "sorted by depth"))

    depth, first, sample = np.unique(depth, return_index=True, return_inverse=True)
    curves, differing = [], []
    for curve in (each for each in frame.curves if each is not index):
        values = curve.values[rows]
        kept = values[first]
        if depth.size < rows.size:
            present = np.flatnonzero(~np.isnan(values))
            filled, earliest = np.unique(sample[present], return_index=True)
            kept[filled] = values[present[earliest]]
            differing += [curve.name] * bool((kept[sample[present]] != values[present]).any())
        curves.append(replace(curve, values=kept))
    if repeats := rows.size - depth.size:
        example = depth[np.bincount(sample).argmax()] / DEPTH_UNITS[unit]
        what = f"{counted(repeats, 'repeated depth')}, such as {example:.10g} {unit}"
        what += f", with other values of {listed(differing)}" if differing else ""
        notes.append(Note(frame.source, what, "the first reading was kept"))
    return Pass(frame, depth, unit, curves)


def _note_lost_rows(frame: Frame, depth: Floats, unit: str, notes: list[Note]) -> None:
    """A file that was cut off at the end of a line shows it only here."""
    stop, its_unit = _stated_end(frame, "STOP") or (None, None)
    if stop is None or its_unit not in (None, unit):
        return
    margin = 1.5 * np.abs(np.diff(depth)).max(initial=0) + 1e-6 * abs(stop)
    if not depth.min() - margin <= stop <= depth.max() + margin:
        what = f"STOP is {stop:.10g} but the data end at {depth[-1]:.10g}"
        notes.append(Note(frame.source, what, "the data were believed; the file may be cut short"))
