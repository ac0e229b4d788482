"""The frames and parameters of one logical file of DLIS."""

from collections.abc import Iterator
from typing import Any

from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.io._tape_values import as_text, exact_depths, is_scalar, note_skipped
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import HeaderItem

_DEPTH_INDICES = ("BOREHOLE-DEPTH", "VERTICAL-DEPTH")
_DLIS_NULL = -999.25  # by universal custom; the format has no place to declare one


def dlis_frames(file: Any, source: str, notes: list[Note]) -> Iterator[Frame]:
    items = [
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
        if "VALUES" in each.attic.keys():  # noqa: SIM118 (it has keys but is no dict)
            values = each.attic["VALUES"]
            item = HeaderItem(as_text(values.value), as_text(values.units), _long_name(each))
            items.append((as_text(each.name), item))
    header = header_from(items)
    for frame in file.frames:
        if not frame.channels:
            continue
        table = frame.curves(strict=False)
        by_depth = frame.index_type in _DEPTH_INDICES
        curves, skipped = [], []
        # The first field is the frame's own count.
        for k, (channel, key) in enumerate(zip(frame.channels, table.dtype.names[1:], strict=True)):
            name, unit = as_text(channel.name), as_text(channel.units)
            if not is_scalar(table[key]):
                skipped.append(name)
            elif k == 0 and by_depth:
                if not unit and "SPACING" in frame.attic.keys():  # noqa: SIM118
                    unit = as_text(frame.attic["SPACING"].units)
                curves.append(Curve(name if unit else "DEPT", exact_depths(table[key]), unit))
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
        )


def _long_name(item: Any) -> str:
    name = item.long_name
    return as_text(name if isinstance(name, str | None) else getattr(name, "quantity", ""))
