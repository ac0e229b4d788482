"""The mud's resistivity at the temperature in the hole, from text, a curve or the header."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import METRES, parse_length, siemens_per_metre, unit_key
from ohmstrata.earth._borehole import Borehole, spread
from ohmstrata.measurements._note import Note, significant
from ohmstrata.measurements._well_log import HeaderItem, WellLog
from ohmstrata.workflows._curve_roles import MUD_CURVES, find_curve, smoothed
from ohmstrata.workflows._recognition import resistivity_curve

PLAUSIBLE = 0.005, 1000.0  # ohm-m, from hot brine to fresh water
_SURFACE = 20.0  # degrees Celsius, where the header does not say
_NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)"
_DEGREES = rf"({_NUMBER})\s*(?:°|º|DEG\.?|DEGREES?)?\s*([FCС])?"
_SAMPLE = re.compile(rf"({_NUMBER})\s*(?:OHM[-.\s]*M?|Ω[·.]?M?)?\s*(?:(?:@|AT)\s*{_DEGREES})?")
_OHMS_OR_BLANK = re.compile(r"^$|oh|om|ω|ом")  # headers misspell the unit, as in OHHM


class Sample(NamedTuple):
    resistivity: float
    celsius: float | None  # None: as it is in the hole


def arps(resistivity: float, measured_at: float, wanted_at: Floats) -> Floats:
    """Arps's rule for a salt solution, in degrees Celsius."""
    return resistivity * (measured_at + 21.5) / (wanted_at + 21.5)


def usual_mud(readings: Floats) -> float:
    """A first guess. Rock full of filtrate is several times as resistive as the mud."""
    return float(np.nanpercentile(readings, 10) / 5)


def find_mud(
    log: WellLog, rm: ArrayLike | None, temperature: str | None, notes: list[Note]
) -> Floats | None:
    """One value per depth, or None if it is to be estimated."""
    mud: Floats | Sample | None
    if rm is None:
        where, mud = _from_log(log, notes)
    elif not isinstance(rm, str):
        where, mud = "rm", spread(Borehole(1, rm), log.depth.size, "depths")[1]
    else:
        where, mud = "rm", None if rm.casefold() == "estimate" else _from_text(log, rm, notes)
    if temperature is not None and not (isinstance(mud, Sample) and mud.celsius is not None):
        _hole_temperature(log, temperature, [])  # Refuses one that cannot be read.
        action = "not used; it corrects a sample such as --rm 2.3@62F"
        notes.append(Note("temperature", "the mud has no temperature of its own", action))
    return _in_hole(log, where, mud, temperature, notes) if isinstance(mud, Sample) else mud


def _from_text(log: WellLog, text: str, notes: list[Note]) -> Floats | Sample:
    """`text` names a curve, or reads like 0.4 or 2.3@62F."""
    match = _SAMPLE.fullmatch(text.strip().upper())
    if not match:
        if text.casefold() not in map(str.casefold, log.curves):
            raise InputError(
                f"rm is {text!r}; it must be like 0.4 or 2.3@62F, a curve's name, or 'estimate'"
            )
        if (found := _from_curve(log, log.curve_name(text), notes)) is None:
            raise InputError(f"curve {text} holds no plausible resistivity of mud")
        return found
    if match[2] and not match[3]:
        raise InputError(f"rm is {text!r}; its temperature needs F or C")
    if _real(match[1]) <= 0:
        raise InputError(f"rm is {text!r}; it must be positive")
    celsius = _celsius("rm", match[2], match[3], notes) if match[2] else None
    if match[2] and celsius is None:
        raise InputError(f"rm is {text!r}; its temperature must lie between 0 and 350 degC")
    return Sample(_real(match[1]), celsius)


def _from_log(log: WellLog, notes: list[Note]) -> tuple[str, Floats | Sample | None]:
    """Where the mud is found, and the mud. A curve outranks the header."""
    name = find_curve(log, None, MUD_CURVES, "rm", notes)
    if name and (found := _from_curve(log, name, notes)) is not None:
        return name, found
    for pattern, beside in (("RMS?|RMT|RMMT", "MST|RMT|TRM|RMST"), ("RMBH?T?", "BHT|MRT")):
        for key, item in _items(log, pattern):
            if key.upper().startswith("RMT") and "@" not in item.value and _scale(item.unit):
                continue  # There it is the sample's temperature.
            match = _SAMPLE.fullmatch(item.value.strip().upper())
            resistive = _OHMS_OR_BLANK.search(unit_key(item.unit))
            if not (match and resistive and PLAUSIBLE[0] <= _real(match[1]) <= PLAUSIBLE[1]):
                said = f"{item.value} {item.unit}".strip()
                notes.append(Note(key, f"the header's {said} is no mud resistivity", "ignored"))
                continue
            celsius = (
                _celsius(key, match[2], match[3] or _scale(item.unit), notes)
                if match[2]
                else _header_temperature(log, beside, notes)
            )
            if celsius is None:
                notes.append(Note(key, "its temperature is not given", "taken as that in the hole"))
            return key, Sample(_real(match[1]), celsius)
    return "rm", None


def _from_curve(log: WellLog, name: str, notes: list[Note]) -> Floats | None:
    unit = log.units[name]
    if not _OHMS_OR_BLANK.search(unit_key(unit)) and not siemens_per_metre(unit):
        return None
    values = resistivity_curve(log, name, notes)
    good = (values >= PLAUSIBLE[0]) & (values <= PLAUSIBLE[1])
    if not good.any():
        return None
    typical = significant(float(np.median(values[good])))
    notes.append(Note(name, f"it reads about {typical} ohm-m", "taken as the mud; --rm overrides"))
    return smoothed(log.depth, np.where(good, values, np.nan), 5.0)


def _in_hole(
    log: WellLog, where: str, sample: Sample, temperature: str | None, notes: list[Note]
) -> Floats:
    said = f"the mud is {sample.resistivity:g} ohm-m"
    if sample.celsius is None:
        if where != "rm":
            notes.append(Note(where, said, "used; --rm overrides"))
        return np.full(log.depth.size, sample.resistivity)
    said += f" at {sample.celsius:.0f} degC"
    hole = _hole_temperature(log, temperature, notes)
    if hole is None:
        action = "used as it is, as the hole's temperature is not known; give --temperature"
        notes.append(Note(where, said, action))
        return np.full(log.depth.size, sample.resistivity)
    rm = arps(sample.resistivity, sample.celsius, hole)
    ends = [f"{significant(rm[k])} ohm-m at {hole[k]:.0f} degC" for k in (0, -1)]
    notes.append(Note(where, said, "corrected to " + " down to ".join(dict.fromkeys(ends))))
    return rm


def _hole_temperature(log: WellLog, given: str | None, notes: list[Note]) -> Floats | None:
    """A straight line from the surface through one known point."""
    if given is None:
        celsius, depth = _header_temperature(log, "BHT|MRT", notes), _total_depth(log)
    else:
        degrees, _, place = str(given).partition("@")
        match = re.fullmatch(_DEGREES, degrees.strip().upper())
        if not match or not match[2]:
            raise InputError(f"temperature is {given!r}; it must be like 65C, or 150F@9000ft")
        celsius = _celsius("temperature", match[1], match[2], notes)
        if celsius is None:
            raise InputError(f"temperature is {given!r}; it must lie between 0 and 350 degC")
        if not place:
            return np.full(log.depth.size, celsius)
        depth = parse_length("the depth of temperature", place, log.depth_unit)
        if depth <= 0:
            raise InputError(f"temperature is {given!r}; its depth must be positive")
    if celsius is None or depth <= 0:
        return None
    surface = _header_temperature(log, "SHT|SURFT|SUFT|STEM", notes) or min(_SURFACE, celsius)
    line = f"taken to rise evenly from {surface:.0f} degC at the surface"
    notes.append(Note("temperature", f"it is {celsius:.0f} degC at {log.label(depth)}", line))
    return np.asarray(surface + (celsius - surface) * log.depth.clip(0) / depth)


def _total_depth(log: WellLog) -> float:
    for pattern in ("TDL", "TD|TDD", "STRT|STOP"):
        depths = [
            _real(item.value) * METRES.get(unit_key(item.unit), log.depth_scale)
            for _, item in _items(log, pattern)
            if re.fullmatch(_NUMBER, item.value.strip())
        ]
        if max(depths, default=0) >= 0.99 * log.depth[-1]:
            return max(depths, default=0)
    return float(log.depth[-1])


def _header_temperature(log: WellLog, pattern: str, notes: list[Note]) -> float | None:
    for key, item in _items(log, pattern):
        match = re.fullmatch(_DEGREES, item.value.strip().upper())
        if match and (celsius := _celsius(key, match[1], match[2] or _scale(item.unit), notes)):
            return celsius
    return None


def _items(log: WellLog, pattern: str) -> Iterator[tuple[str, HeaderItem]]:
    """In the order of the pattern's choices. A mnemonic may end in the number of its run."""
    for choice in pattern.split("|"):
        for key, item in log.header.items():
            blank = re.fullmatch(r"[\s/-]*|N/?A|-9.*|0(\.0*)?", item.value.strip().upper())
            if not blank and re.fullmatch(rf"{choice}\d*", re.sub(r"[\W_]", "", key).upper()):
                yield key, item


def _scale(unit: str) -> str | None:
    match = re.search(r"(?:^|deg|°|_)([fcс])$", unit.casefold().replace(" ", ""))
    return match[1].upper() if match else None


def _celsius(where: str, degrees: str, scale: str | None, notes: list[Note]) -> float | None:
    value = _real(degrees)
    if not scale and value > 0:
        scale = "F" if value > 55 else "C"
        notes.append(Note(where, f"the temperature {value:g} has no scale", f"taken as deg{scale}"))
    celsius = (value - 32) / 1.8 if scale == "F" else value
    return celsius if 0 < celsius <= 350 else None


def _real(text: str) -> float:
    return float(text.replace(",", "."))
