"""The mud's resistivity at the temperature in the hole, from text, a curve or the header."""

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import ohm_metres, siemens_per_metre, unit_key
from ohmstrata.earth._borehole import Borehole, spread
from ohmstrata.measurements._note import Note, listed, significant
from ohmstrata.measurements._well_log import WellLog, parts_by_header, runs_of
from ohmstrata.workflows._curve_roles import MUD_CURVES, find_curve, smoothed, usual_name, why_rock
from ohmstrata.workflows._recognition import resistivity_curve
from ohmstrata.workflows._temperature import (
    AT_SURFACE,
    BOTTOM_HOLE,
    DEGREES,
    NUMBER,
    TOTAL_DEPTHS,
    header_temperature,
    hole_temperature,
    in_celsius,
    is_named,
    item_stem,
    named_items,
    real,
    scale_of,
)

PLAUSIBLE = 0.005, 1000.0  # ohm-m, from hot brine to fresh water
_SAMPLE = re.compile(rf"({NUMBER})\s*(?:OHM[-.\s]*M?|Ω[·.]?M?)?\s*(?:(?:@|AT)\s*{DEGREES})?")
_OHMS_OR_BLANK = re.compile(r"^$|oh|om|ω|ом")  # headers misspell the unit, as in OHHM
# The header's names for the mud, each with those for the temperature at which it was measured.
_SAMPLES = (("RMS?|RMT|RMMT|RMUD", "MST|RMT|TRM|RMST"), ("RMBH?T?", BOTTOM_HOLE))
_ITEMS = "|".join([*_SAMPLES[0], *_SAMPLES[1], AT_SURFACE, *TOTAL_DEPTHS])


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
    """One value per depth, or None if it is to be estimated.

    A curve outranks the header, in which each run has its own mud and temperature.
    """
    mud: Floats | Sample | None
    if rm is None:
        mud = _mud_curve(log, notes)
    elif not isinstance(rm, str):
        mud = spread(Borehole(1, rm), log.depth.size, "depths")[1]
    else:
        mud = None if rm.casefold() == "estimate" else _from_text(log, rm, notes)
    said: list[Note] = []
    parts = parts_by_header(log, lambda key: is_named(key, _ITEMS))
    samples: list[tuple[str, Sample]] = []
    if isinstance(mud, Sample):
        samples, mud = [("rm", mud)] * len(parts), None
    elif rm is None and mud is None:
        samples = _run_samples(log, parts, said)
    if temperature is not None and all(sample.celsius is None for _, sample in samples):
        hole_temperature(log, log, temperature, [])  # Refuses one that cannot be read.
        action = "not used; it corrects a sample such as --rm 2.3@62F"
        said.append(Note("temperature", "the mud has no temperature of its own", action))
    if samples:
        runs = _joined(parts, samples)
        mud = np.concatenate([_in_hole(log, part, *each, temperature, said) for part, each in runs])
    notes += dict.fromkeys(said)
    return mud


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
    if real(match[1]) <= 0:
        raise InputError(f"rm is {text!r}; it must be positive")
    celsius = in_celsius("rm", match[2], match[3], notes) if match[2] else None
    if match[2] and celsius is None:
        raise InputError(f"rm is {text!r}; its temperature must lie between 0 and 350 degC")
    return Sample(real(match[1]), celsius)


def _mud_curve(log: WellLog, notes: list[Note]) -> Floats | None:
    names = list(MUD_CURVES)
    while name := find_curve(log, None, names, "rm", notes):
        if reason := why_rock(log, name):
            notes.append(Note(name, reason, f"not taken as the mud; --rm {name} overrides"))
        elif (found := _from_curve(log, name, notes)) is not None:
            return found
        names.remove(usual_name(name))
    return None


def _joined(
    parts: list[WellLog], samples: list[tuple[str, Sample]]
) -> list[tuple[WellLog, tuple[str, Sample]]]:
    """Neighbours in one mud are one run, unless each has its own bottom-hole temperature."""
    runs = [(parts[0], samples[0])]
    for part, sample in zip(parts[1:], samples[1:], strict=True):
        above, its_sample = runs[-1]
        warm = [each for each in (above, part) if any(named_items(each, BOTTOM_HOLE))]
        if sample != its_sample or len(warm) == 2:
            runs.append((part, sample))
            continue
        depth, header = np.r_[above.depth, part.depth], [*warm, part][0].header
        runs[-1] = WellLog(depth, {}, header=header, depth_unit=part.depth_unit), sample
    return runs


def _run_samples(log: WellLog, parts: list[WellLog], notes: list[Note]) -> list[tuple[str, Sample]]:
    """One for each part, with the item that gives it; none if no part has any."""
    known = {k: found for k, part in enumerate(parts) if (found := _header_sample(part, notes))}
    logged = [run for run in runs_of(log) if run.weight] or runs_of(log)
    samples = []
    for k, part in enumerate(parts if known else ()):
        top, base = part.depth[[0, -1]]
        if k not in known and any(run.top <= base and top <= run.base for run in logged):
            what = f"the header gives no mud from {part.extent}"
            notes.append(Note("rm", what, "that of the nearest run was used; --rm overrides"))
        samples.append(known[min(known, key=lambda other: abs(other - k))])
    return samples


def _header_sample(part: WellLog, notes: list[Note]) -> tuple[str, Sample] | None:
    for pattern, beside in _SAMPLES:
        found = []
        for key, item in named_items(part, pattern):
            if key.upper().startswith("RMT") and "@" not in item.value and scale_of(item.unit):
                continue  # There it is the sample's temperature.
            match = _SAMPLE.fullmatch(item.value.strip().upper())
            resistive = _OHMS_OR_BLANK.search(unit_key(item.unit))
            value = real(match[1]) * (ohm_metres(item.unit) or 1) if match else np.nan
            if match and resistive and PLAUSIBLE[0] <= value <= PLAUSIBLE[1]:
                found.append((key, value, match[2], match[3] or scale_of(item.unit)))
            elif not found:
                said = f"{item.value} {item.unit}".strip()
                notes.append(Note(key, f"the header's {said} is no mud resistivity", "ignored"))
        if not found:
            continue
        key, value, degrees, scale = found[0]
        if others := [
            k for k, other, *_ in found if other != value and item_stem(k) == item_stem(key)
        ]:
            what = "another mud, with no depths for it"
            notes.append(Note(listed(others), what, f"{key} was used; --rm overrides"))
        celsius = (
            in_celsius(key, degrees, scale, notes)
            if degrees
            else header_temperature(part, beside, notes)
        )
        if celsius is None:
            notes.append(Note(key, "its temperature is not given", "taken as that in the hole"))
        return key, Sample(value, celsius)
    return None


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
    log: WellLog,
    part: WellLog,
    where: str,
    sample: Sample,
    temperature: str | None,
    notes: list[Note],
) -> Floats:
    """At the depths of one part of the log."""
    extent = f" from {part.extent}" if part.depth.size < log.depth.size else ""
    said = f"the mud{extent} is {sample.resistivity:g} ohm-m"
    if sample.celsius is None:
        if where != "rm":
            notes.append(Note(where, said, "used; --rm overrides"))
        return np.full(part.depth.size, sample.resistivity)
    said += f" at {sample.celsius:.0f} degC"
    hole = hole_temperature(log, part, temperature, notes)
    if hole is None:
        action = "used as it is, as the hole's temperature is not known; give --temperature"
        notes.append(Note(where, said, action))
        return np.full(part.depth.size, sample.resistivity)
    rm = arps(sample.resistivity, sample.celsius, hole)
    ends = [f"{significant(rm[k])} ohm-m at {hole[k]:.0f} degC" for k in (0, -1)]
    notes.append(Note(where, said, "corrected to " + " down to ".join(dict.fromkeys(ends))))
    return rm
