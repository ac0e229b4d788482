"""Finding a log's other curves by their usual names, and reading them in the library's units."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import METRES, is_resistivity, parse_length, unit_key
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import WellLog, parts_by_header

CALIPERS = "CALI CAL CAL1 CALS HCAL DCAL CALX CALD CAL2 C1 CALIPER DS DS1 KAV ДС".split()
BIT_SIZES = "BS BIT BITS BITSIZE BSZ BS1 BIT1 DN".split()
MUD_CURVES = "RM RS RMHRLT RMUD MRES MUDRES FRES RFL RESFL FLRES RESFLUID РЕЗ".split()
_OF_MUD = "MUD|FLUID|РАСТВОР|РЕЗИСТИВ"
_HOLE = 0.05, 1.0  # the range of diameters, in metres


def usual_name(name: str) -> str:
    """Without punctuation, or the count that tells repeated names apart."""
    return re.sub(r":\d+$|[\W_]", "", name).upper()


def find_curve(
    log: WellLog, given: str | None, usual: Sequence[str], option: str, notes: list[Note]
) -> str | None:
    """The curve that the user names, or else the one with the most usual name. "none" is none."""
    if given is not None:
        if not isinstance(given, str):
            raise InputError(f"{option} is {given!r:.60}; it must be a curve's name, or 'none'")
        return None if given.lower() == "none" else log.curve_name(given)
    ranks = {
        name: usual_name(name) for name, values in log.curves.items() if not np.isnan(values).all()
    }
    found = sorted(
        (name for name in ranks if ranks[name] in usual), key=lambda name: usual.index(ranks[name])
    )
    if len(found) > 1 and ranks[found[0]] == ranks[found[1]]:
        raise InputError(
            f"both {found[0]} and {found[1]} could be the {option}; choose with --{option}"
        )
    if len(found) > 1:
        notes.append(
            Note(
                option,
                f"it could be {' or '.join(found)}",
                f"{found[0]} was used; --{option} overrides",
            )
        )
    return found[0] if found else None


def why_rock(log: WellLog, name: str) -> str | None:
    """RM and RS are also the medium and the shallow resistivity of a composite log."""
    about, values = log.descriptions[name].upper(), log.curves[name]
    if usual_name(name) not in ("RM", "RS") or re.search(_OF_MUD, about):
        return None
    if re.search("MEDIUM|SHALLOW", about):
        return "it is described as a reading of the rock"
    for other, its_values in log.curves.items():
        if usual_name(other) in ("RD", "RDEP"):
            return f"beside {other} it is a reading of the rock"
        is_rock = usual_name(other) not in MUD_CURVES and is_resistivity(log.units[other])
        is_rock &= not re.search(_OF_MUD, log.descriptions[other].upper())
        if is_rock and np.array_equal(values, its_values, equal_nan=True):
            return f"it is a copy of {other}"
    return None


def unit_size(
    log: WellLog,
    name: str,
    sizes: Mapping[str, float],
    plausible: tuple[float, float],
    guesses: Sequence[str],
    notes: list[Note],
) -> float:
    """The size of a curve's unit. If it has none, or an absurd one, the guess that makes sense."""
    values, unit = log.curves[name], log.units[name]
    if not (values > 0).any():
        raise InputError(f"curve {name} has no positive value from {log.extent}")
    typical = np.median(values[values > 0])
    for candidate in (unit, *guesses):
        size = sizes.get(unit_key(candidate), np.nan)
        if plausible[0] <= typical * size <= plausible[1]:
            if candidate is not unit:
                what = f"{typical:.4g} {unit} makes no sense" if unit else "it names no unit"
                notes.append(Note(name, what, f"taken as {candidate}"))
            return size
    raise InputError(
        f"curve {name} is typically {typical:.4g} {unit}, which makes no sense in any usual unit"
    )


def hole_diameter(log: WellLog, name: str, notes: list[Note]) -> Floats:
    """A caliper or bit-size curve in metres; NaN where no hole could be that size."""
    diameter = log.curves[name] * unit_size(
        log, name, METRES, (0.07, 0.67), ("in", "mm", "m", "cm"), notes
    )
    return np.where((diameter > _HOLE[0]) & (diameter < _HOLE[1]), diameter, np.nan)


def bit_size(log: WellLog, notes: list[Note]) -> Floats | float | None:
    """In metres, from a curve or from the header.

    One value per depth where it changes from run to run; NaN for a run that gives none.
    """
    name = find_curve(log, None, BIT_SIZES, "bit size", [])
    if name and (log.curves[name] > 0).any():
        return hole_diameter(log, name, notes)
    parts = parts_by_header(log, lambda key: re.sub(r"[\W_]|\d+\]?$", "", key).upper() in BIT_SIZES)
    sizes = [
        _header_bit(part, f" from {part.extent}" if parts[1:] else "", notes) for part in parts
    ]
    if len(set(sizes)) == 1:
        return sizes[0]
    for part in (part for part, size in zip(parts, sizes, strict=True) if size is None):
        notes.append(Note("bit size", f"the header gives none from {part.extent}", "left unknown"))
    return np.repeat(np.array(sizes, float), [part.depth.size for part in parts])


def _header_bit(part: WellLog, where: str, notes: list[Note]) -> float | None:
    found: dict[str, float] = {}
    for key, item in part.header.items():
        said = f"the header says {item.value} {item.unit}".strip()
        if size := _bit(item.value, item.unit):
            if not found:
                notes.append(Note(key, said, f"taken as a {size * 1e3:.0f} mm bit{where}"))
            found[key] = size
        elif re.match(r"\s*0*\.?0*[1-9]", item.value):  # Zeros and nulls are blanks.
            notes.append(Note(key, f"{said}, which is no bit size", "ignored"))
    first = next(iter(found.values()), None)
    if others := [key for key, size in found.items() if not np.isclose(size, first or 0, 0.01)]:
        what = "another bit size, with no depths for it"
        notes.append(Note(listed(others), what, "not used; --diameter overrides"))
    return first


def _bit(text: str, stated_unit: str) -> float | None:
    for unit in (stated_unit, "in", "mm", "m"):
        try:
            size = parse_length("bit size", text, unit)
        except InputError:
            continue
        if _HOLE[0] < size < _HOLE[1]:
            return size
    return None


def smoothed(depth: Floats, values: Floats, window: float) -> Floats:
    """A running mean over `window` metres, with gaps bridged."""
    known = ~np.isnan(values)
    filled = np.interp(depth, depth[known], values[known])
    sums = np.r_[0, np.cumsum(filled - filled[0])]
    first, last = np.searchsorted(depth, [depth - window / 2, depth + window / 2])
    return np.asarray(filled[0] + (sums[last] - sums[first]) / (last - first))


def bed_medians(depth: Floats, edges: Floats, values: Floats) -> Floats:
    """Over the middle half of each bed, where the shoulders matter least."""
    centre, quarter = (edges[1:] + edges[:-1]) / 2, np.diff(edges) / 4
    inner = np.searchsorted(depth, [centre - quarter, centre + quarter + 1e-9]).T
    whole = np.searchsorted(depth, [edges[:-1], edges[1:] + 1e-9]).T
    medians = np.full((centre.size, *values.shape[1:]), np.nan)
    for bed, (first, last) in enumerate(np.where(np.diff(inner) > 0, inner, whole)):
        if last > first:
            ordered = np.sort(values[first:last], axis=0)
            count = (~np.isnan(ordered)).sum(0, keepdims=True)
            middle = np.take_along_axis(ordered, np.r_[(count - 1) // 2, count // 2], 0)
            medians[bed] = middle.mean(0)
    return medians
