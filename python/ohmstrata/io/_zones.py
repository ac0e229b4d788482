"""The depths at which a header's items hold, where it describes several runs or zones."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ohmstrata._frozen import FrozenMap
from ohmstrata._units import length_size
from ohmstrata.io._numbers import parse_number
from ohmstrata.measurements._runs import DEPTH_MARGIN, HeaderItem, Run

_HOLE_ITEMS = re.compile(
    r"(RM([FC]?[ST]?|MT|ST|UD|BH?T?)|BSZ?|BIT.*|MST|TRM|BHT|MRT|TMAX|MUD.?(RES|TEMP).*)([:_]?\d+)?"
)
_TOPS, _BASES = ("TLI",), ("BLI", "TDL", "TDD", "TD")
_BIT_BASES = ("BSD", "BSDT", "BITD")
_NUMBERED = re.compile(r"(\D+?)_?(\d{1,3})")

Group = Mapping[str, HeaderItem]  # the items of one run or zone


def is_about_hole(key: str) -> bool:
    """Whether a header item's name is a usual one for the bit, the mud or its temperature."""
    return bool(_HOLE_ITEMS.fullmatch(key.upper()))


def is_about_run(key: str) -> bool:
    """Whether a number after this name counts runs, not the elements of an array."""
    return is_about_hole(key) or key.upper() in (*_TOPS, *_BASES) or key.upper().startswith("RUN")


def stated_interval(item: HeaderItem, default_size: float | None) -> tuple[float, float] | None:
    """In metres, from a value such as "0, 1500"."""
    size = length_size(item.unit) if item.unit else default_size
    words = re.split(r"\s*[,;\s]\s*|(?<=\d)-", item.value.replace(" - ", " "))
    ends = [number for each in words if (number := parse_number(each)) is not None]
    if size and len(words) == len(ends) == 2:
        return size * min(ends), size * max(ends)
    return None


def run_intervals(
    groups: Mapping[int, Group], default_size: float | None, bases: Sequence[str] = _BASES
) -> dict[int, tuple[float, float]]:
    """By each run's logged interval, or its total depth: it then begins where the last ended."""

    def depth(group: Group, names: Sequence[str]) -> float | None:
        items = {_stem(key): item for key, item in group.items()}
        for item in (items[name] for name in names if name in items):
            size = length_size(item.unit) if item.unit else default_size
            if size and (value := parse_number(item.value)) and value > 0:
                return size * value
        return None

    ends = sorted((base, run) for run, group in groups.items() if (base := depth(group, bases)))
    if len(ends) < 2:
        return {}
    intervals, above = {}, -np.inf
    for base, run in ends:
        # A first reading may lie a little beyond what the header says, so the ends are left open.
        top = min(above, depth(groups[run], _TOPS) or above)
        intervals[run], above = (top, np.inf if base == ends[-1][0] else base), base
    return intervals


def abutting(zones: Sequence[Run]) -> list[Run]:
    """From the top down. A sample on the border of two zones belongs to the lower."""
    tops = {zone.top for zone in zones}
    return [
        zone._replace(base=zone.base - 2 * DEPTH_MARGIN) if zone.base in tops else zone
        for zone in sorted(zones, key=lambda zone: zone.top)
    ]


def numbered_zones(header: Group, depth_size: float) -> tuple[list[Run], dict[str, HeaderItem]]:
    """Zones from items such as BS2 and BSD2, or RM2 and TDL2; and the items that are left."""
    zones, rest = [], dict(header)
    for bases, belongs in ((_BIT_BASES, _is_bit), (_BASES, is_about_run)):
        groups: dict[int, dict[str, HeaderItem]] = {}
        for key, item in rest.items():
            match = _NUMBERED.fullmatch(key)
            if match and belongs(_stem(key)):
                groups.setdefault(int(match[2]), {})[key] = item
        for run, (top, base) in run_intervals(groups, depth_size, bases).items():
            zones.append(Run(top, base, FrozenMap(groups[run])))
            rest = {key: item for key, item in rest.items() if key not in groups[run]}
    return abutting(zones), rest


def _is_bit(stem: str) -> bool:
    return stem in ("BS", "BIT", *_BIT_BASES)


def _stem(key: str) -> str:
    return key.upper().rstrip("0123456789_")
