"""The temperature in the hole, and the header items from which it and the mud are read."""

import re
from collections.abc import Iterator

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import (
    length_size,
    parse_length,
)
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import HeaderItem, WellLog, runs_of

_SURFACE = 20.0  # degrees Celsius, where the header does not say
NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)"
DEGREES = rf"({NUMBER})\s*(?:°|º|DEG\.?|DEGREES?)?\s*([FCС])?"
BOTTOM_HOLE, AT_SURFACE = "BHT|MRT|TMAX", "SHT|SURFT|SUFT|STEM"
TOTAL_DEPTHS = ("TDL", "TD|TDD", "STRT|STOP")


def hole_temperature(
    log: WellLog, part: WellLog, given: str | None, notes: list[Note]
) -> Floats | None:
    """A straight line from the surface through one known point."""
    if given is None:
        celsius, depth = header_temperature(part, BOTTOM_HOLE, notes), _total_depth(log, part)
    else:
        degrees, _, place = str(given).partition("@")
        match = re.fullmatch(DEGREES, degrees.strip().upper())
        if not match or not match[2]:
            raise InputError(f"temperature is {given!r}; it must be like 65C, or 150F@9000ft")
        celsius = in_celsius("temperature", match[1], match[2], notes)
        if celsius is None:
            raise InputError(f"temperature is {given!r}; it must lie between 0 and 350 degC")
        if not place:
            return np.full(part.depth.size, celsius)
        depth = parse_length("the depth of temperature", place, log.depth_unit)
        if depth <= 0:
            raise InputError(f"temperature is {given!r}; its depth must be positive")
    if celsius is None or depth <= 0:
        return None
    surface = header_temperature(part, AT_SURFACE, notes) or min(_SURFACE, celsius)
    line = f"taken to rise evenly from {surface:.0f} degC at the surface"
    notes.append(Note("temperature", f"it is {celsius:.0f} degC at {log.label(depth)}", line))
    return np.asarray(surface + (celsius - surface) * part.depth.clip(0) / depth)


def _total_depth(log: WellLog, part: WellLog) -> float:
    """Where the part's bottom-hole temperature was taken, however little of its run is in use."""
    stated = {item for _, item in named_items(part, BOTTOM_HOLE)}
    bases: dict[bool, list[float]] = {True: [float(part.depth[-1])], False: []}
    for run in runs_of(log):
        for key, item in run.header.items():
            if item.value and is_named(key, BOTTOM_HOLE):
                bases[item in stated].append(run.base)
    # The header's total depth is often the finished well's, which an earlier run never saw.
    if max(bases[False], default=-np.inf) > max(bases[True]):
        return max(bases[True])
    for pattern in TOTAL_DEPTHS:
        depths = [
            real(item.value) * (length_size(item.unit) or log.depth_scale)
            for _, item in named_items(part, pattern)
            if re.fullmatch(NUMBER, item.value.strip())
        ]
        if max(depths, default=0) >= 0.99 * part.depth[-1]:
            return max(depths, default=0)
    return max(bases[True])


def header_temperature(log: WellLog, pattern: str, notes: list[Note]) -> float | None:
    for key, item in named_items(log, pattern):
        match = re.fullmatch(DEGREES, item.value.strip().upper())
        if match and (celsius := in_celsius(key, match[1], match[2] or scale_of(item.unit), notes)):
            return celsius
    return None


def named_items(log: WellLog, pattern: str) -> Iterator[tuple[str, HeaderItem]]:
    """In the order of the pattern's choices. A mnemonic may end in the number of its run."""
    for choice in pattern.split("|"):
        for key, item in log.header.items():
            blank = re.fullmatch(r"[\s/-]*|N/?A|-9.*|0(\.0*)?", item.value.strip().upper())
            if not blank and is_named(key, choice):
                yield key, item


def is_named(key: str, pattern: str) -> bool:
    return bool(re.fullmatch(pattern, item_stem(key)))


def item_stem(key: str) -> str:
    return re.sub(r"[\W_]", "", key).upper().rstrip("0123456789")


def scale_of(unit: str) -> str | None:
    match = re.search(r"(?:^|deg|°|_)([fcс])$", unit.casefold().replace(" ", ""))
    return match[1].upper() if match else None


def in_celsius(where: str, degrees: str, scale: str | None, notes: list[Note]) -> float | None:
    value = real(degrees)
    if not scale and value > 0:
        scale = "F" if value > 55 else "C"
        notes.append(Note(where, f"the temperature {value:g} has no scale", f"taken as deg{scale}"))
    celsius = (value - 32) / 1.8 if scale == "F" else value
    return celsius if 0 < celsius <= 350 else None


def real(text: str) -> float:
    return float(text.replace(",", "."))
