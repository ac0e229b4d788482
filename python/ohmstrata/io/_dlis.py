"""The frames and parameters of one logical file of DLIS."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ohmstrata._frozen import FrozenMap
from ohmstrata._units import length_size
from ohmstrata.io._frames import Curve, Frame, Index, header_from, header_item
from ohmstrata.io._tape_values import as_text, exact_depths, is_scalar, note_skipped
from ohmstrata.io._zones import abutting
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._runs import HeaderItem, Run

_DLIS_NULL = -999.25  # by universal custom; the format has no place to declare one

_Interval = tuple[float, float]  # in metres


def dlis_frames(file: Any, source: str, notes: list[Note]) -> Iterator[Frame]:
    header, zones = _header(file)
    for frame in file.frames:
        if not frame.channels:
            continue
        table = frame.curves(strict=False)
        index_type = _index_type(frame.index_type)
        # The first field is the frame's own count.
        keys = table.dtype.names[1:]
        by_depth = index_type in ("measured", "vertical") and is_scalar(table[keys[0]])
        curves, skipped = [], []
        for k, (channel, key) in enumerate(zip(frame.channels, keys, strict=True)):
            name, unit = as_text(channel.name), as_text(channel.units)
            if not is_scalar(table[key]):
                skipped.append(name)
            elif k == 0 and by_depth:
                depth = exact_depths(table[key])
                unit = unit or _unit_of_spacing(frame, depth)
                curves.append(Curve(name if unit else "DEPT", depth, unit))
            else:
                curves.append(Curve(name, table[key].astype(float), unit, _long_name(channel)))
        note_skipped(skipped, notes)
        yield Frame(
            f"{source}, frame {as_text(frame.name)}" if file.frames[1:] else source,
            curves,
            header,
            indexed=by_depth,
            well=header_item(header, "WELL", "WN").value,
            nulls=(_DLIS_NULL,),
            zones=zones,
            index_type=index_type,
            scaled_units=True,
        )


def _index_type(declared: Any) -> Index | None:
    text = as_text(declared).upper()
    if "VERTICAL" in text:
        return "vertical"
    return "measured" if "DEPTH" in text else "time" if text else None


def _unit_of_spacing(frame: Any, depth: Any) -> str:
    """The spacing may have a unit of its own; it is the depth's only if the numbers agree."""
    values, unit = _attribute(frame, "SPACING")
    if depth.size < 2 or not values or not isinstance(values[0], int | float):
        return unit
    return unit if np.isclose(abs(values[0]), np.median(np.abs(np.diff(depth))), 0.05) else ""


def _header(file: Any) -> tuple[dict[str, HeaderItem], tuple[Run, ...]]:
    """What holds at all depths, or at depths that are not known; and what holds in a zone."""
    groups: dict[_Interval | None, list[tuple[str, HeaderItem]]] = {}
    groups[None] = [
        (name, HeaderItem(as_text(value)))
        for origin in file.origins[:1]
        for name, value in (
            ("WELL", origin.well_name),
            ("FLD", origin.field_name),
            ("COMP", origin.company),
            ("SRVC", origin.producer_name),
        )
    ]
    for each in file.parameters:
        values, unit = _attribute(each, "VALUES")
        zones = each.zones if each.zones and not len(values) % len(each.zones) else [None]
        size = len(values) // len(zones)
        for k, zone in enumerate(zones if values else ()):
            item = HeaderItem(as_text(values[k * size : (k + 1) * size]), unit, _long_name(each))
            groups.setdefault(_interval(zone), []).append((as_text(each.name), item))
    zoned = [Run(*ends, FrozenMap(header_from(items))) for ends, items in groups.items() if ends]
    return header_from(groups[None]), tuple(abutting(zoned))


def _interval(zone: Any) -> _Interval | None:
    """None for a zone in time or in vertical depth. An end that is not given is open."""
    if zone is None or _index_type(zone.domain) != "measured":
        return None
    ends = [-np.inf, np.inf]
    for k, label in enumerate(("MINIMUM", "MAXIMUM")):
        values, unit = _attribute(zone, label)
        if values:
            if not (size := length_size(unit)) or not isinstance(values[0], int | float):
                return None
            ends[k] = size * float(as_text(values[0]))
    return None if np.isnan(ends).any() else (min(ends), max(ends))


def _attribute(item: Any, label: str) -> tuple[list[Any], str]:
    """The values and their unit, which dlisio gives only through the attic."""
    if label not in item.attic.keys():  # noqa: SIM118 (it has keys but is no dict)
        return [], ""
    return list(item.attic[label].value or ()), as_text(item.attic[label].units)


def _long_name(item: Any) -> str:
    name = item.long_name
    return as_text(name if isinstance(name, str | None) else getattr(name, "quantity", ""))
