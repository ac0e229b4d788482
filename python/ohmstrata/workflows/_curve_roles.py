"""Finding a log's other curves by their usual names, and reading them in the library's units."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import METRES, parse_length, unit_key
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog

CALIPERS = "CALI CAL CAL1 CALS HCAL DCAL CALX CALD CAL2 C1 CALIPER DS DS1 KAV ДС".split()
BIT_SIZES = "BS BIT BITS BITSIZE BSZ BS1 BIT1 DN".split()
MUD_CURVES = "RM RS RMUD MRES MUDRES FRES RFL RESFL FLRES RESFLUID РЕЗ".split()
_HOLE = 0.05, 1.0  # the range of diameters, in metres


def find_curve(
    log: WellLog, given: str | None, usual: Sequence[str], option: str, notes: list[Note]
) -> str | None:
    """The curve that the user names, or else the one with the most usual name. "none" is none."""
    if given is not None:
        if not isinstance(given, str):
            raise InputError(f"{option} is {given!r:.60}; it must be a curve's name, or 'none'")
        return None if given.lower() == "none" else log.curve_name(given)
    ranks = {
        name: re.sub(r":\d+$|[\W_]", "", name).upper()
        for name, values in log.curves.items()
        if not np.isnan(values).all()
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
    """In metres, from a curve or from the header."""
    name = find_curve(log, None, BIT_SIZES, "bit size", [])
    if name and (log.curves[name] > 0).any():
        return hole_diameter(log, name, notes)
    for key, item in log.header.items():
        if re.sub(r"[\W_]", "", key).upper() in BIT_SIZES and item.value.strip():
            for unit in (item.unit, "in", "mm", "m"):
                try:
                    size = parse_length(key, item.value, unit)
                except InputError:
                    continue
                if _HOLE[0] < size < _HOLE[1]:
                    notes.append(
                        Note(
                            key,
                            f"the header says {item.value} {item.unit}".strip(),
                            f"taken as a {size * 1e3:.0f} mm bit",
                        )
                    )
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
