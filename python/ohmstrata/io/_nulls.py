"""Numbers that stand for no reading."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata._units import unit_meaning
from ohmstrata.io._frames import Curve, Frame
from ohmstrata.measurements._note import Note, counted, listed

_NULL_SIZES = (
    "999 999.25 999.9 999.99 999.999 9999 9999.25 9999.9 9999.99 99999 99999.25 99999.99 999999 "
    "9999999 32767 32768 2147483647"
)
USUAL_NULLS = tuple(-float(size) for size in _NULL_SIZES.split())
_HUGE = 1e29
_NEVER_ZERO = ("resistivity", "slowness", "velocity")
_FEWEST_LEVELS = 10  # a curve with fewer distinct values may be a flag or a code


def without_nulls(
    frames: Iterable[Frame], given: Sequence[float], notes: list[Note]
) -> list[Frame]:
    """NaN for the nulls that are declared, and for those that the numbers give away."""
    found: dict[float, list[tuple[str, int]]] = {}
    cleaned = []
    for frame in frames:
        curves = []
        for curve in frame.curves:
            values = np.where(np.isfinite(curve.values), curve.values, np.nan)
            for null in (*frame.nulls, *given):
                values[_equal(values, null)] = np.nan
            for null, places in _undeclared(values):
                found.setdefault(null, []).append((curve.name, int(places.sum())))
                values[places] = np.nan
            curves.append(replace(curve, values=values))
        cleaned.append(replace(frame, curves=curves))
    for null, counts in found.items():
        names, sizes = zip(*counts, strict=True)
        what = f"{counted(sum(sizes), 'value')} of {null:.10g}, not declared as the null"
        notes.append(Note(listed(names), what, "taken as missing"))
    return cleaned


def _equal(values: Floats, null: float) -> Bools:
    # The value may have passed through single precision.
    margin = 6e-8 * abs(null)
    return (values >= null - margin) & (values <= null + margin)


def _undeclared(values: Floats) -> Iterable[tuple[float, Bools]]:
    """The caller blanks each before the next is looked for."""
    if (huge := np.abs(values) >= _HUGE).any():
        yield float(f"{values[huge][0]:.6g}"), huge
    if (values <= max(USUAL_NULLS)).any():
        for null in USUAL_NULLS:
            if (places := _equal(values, null)).any() and not _passes_through(values, places):
                yield null, places
    # Any lone negative level, such as -99 or a null that went through a change of unit.
    negative = values[values < 0]
    if negative.size > 1 and np.ptp(negative) == 0 and negative[0] <= -9:
        places = values < 0
        if not _passes_through(values, places) and (values >= 0).any():
            yield float(negative[0]), places
    # A positive one is told from the top of the scale by the gulf below it.
    if (values >= -max(USUAL_NULLS)).any():
        for null in sorted((-each for each in USUAL_NULLS), reverse=True):
            if (places := _equal(values, null)).any():
                others = values[~places & ~np.isnan(values)]
                if not others.size or others.max() < null / 5:
                    yield null, places


def _passes_through(values: Floats, places: Bools) -> bool:
    """Whether a curve such as an elevation arrives at the value by ordinary steps."""
    level = values[places][0]
    near = np.pad(~places & (np.abs(values - level) < 0.02 * abs(level)), 1)
    return bool((near[:-2] | near[2:])[places].all())


def without_padding(curves: Sequence[Curve], notes: list[Note]) -> list[Curve]:
    """NaN for the zeros with which a curve was filled out to the length of the others."""
    padding = [_padding(curve) for curve in curves]
    if names := [curve.name for curve, zeros in zip(curves, padding, strict=True) if zeros.any()]:
        count = sum(int(zeros.sum()) for zeros in padding)
        notes.append(
            Note(listed(names), f"{counted(count, 'zero')} padding the ends", "taken as missing")
        )
    return [
        replace(curve, values=np.where(zeros, np.nan, curve.values)) if zeros.any() else curve
        for curve, zeros in zip(curves, padding, strict=True)
    ]


def _padding(curve: Curve) -> Bools:
    values = curve.values
    zeros: Bools = values == 0
    live = np.flatnonzero(~zeros & ~np.isnan(values))
    if live.size:
        zeros[live[0] : live[-1]] = False
    if not zeros.any() or unit_meaning(curve.unit)[0] in _NEVER_ZERO:
        return zeros
    # Elsewhere zero may be a reading, unless the curve stays clear of it and drops there at once.
    if (
        np.unique(values[live]).size >= _FEWEST_LEVELS
        and not (values[live[0] : live[-1]] <= 0).any()
    ):
        clear = np.quantile(values[live], 0.1) / 3
        zeros[: live[0]] &= values[live[0]] > clear
        zeros[live[-1] :] &= values[live[-1]] > clear
        return zeros
    return np.zeros_like(zeros)
