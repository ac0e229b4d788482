"""Finding the readings of a resistivity curve that cannot be taken as they stand."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata.instruments._tool import Tool, is_unfocused
from ohmstrata.measurements._note import Note, counted, significant
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._casing import Sonde, cased
from ohmstrata.workflows._curve_values import witnesses
from ohmstrata.workflows._identity import identify
from ohmstrata.workflows._stretches import (
    PLATEAU_SAMPLES,
    described,
    filled_in,
    is_stepped,
    loose_ends,
    plateau,
    runs,
    spans,
    standing_still,
)

__all__ = [
    "Readings",
    "condition",
    "find_spikes",
    "persistence",
    "robust_deviation",
    "runs",
    "stuck_curves",
    "white_noise",
]

_PLAUSIBLE = 1e-4, 1e7  # ohm-m
_ABSURD = 10.0  # the factor by which a floor lies under what the rock could make a curve read
_LONGEST_SPACING = 9.0  # metres, for a tool that only the caller knows


@dataclass(frozen=True)
class Readings:
    """A curve with NaN for what is unusable."""

    values: Floats
    censored: Floats  # +1 where clipped at the top of the scale, -1 at the bottom


def condition(
    log: WellLog,
    name: str,
    values: Floats,
    limits: tuple[float | None, float | None],
    notes: list[Note],
) -> Readings:
    """`limits` are the user's floor and ceiling; without them, flat extremes are looked for."""
    if limits[0] and limits[1] and limits[0] >= limits[1]:
        raise InputError(f"the floor of {name} is {limits[0]:g}; it must be below its ceiling")
    usable = _plausible(values)
    if impossible := int((np.isnan(usable) & ~np.isnan(values)).sum()):
        what = f"{counted(impossible, 'reading')} zero, negative or out of all range"
        notes.append(Note(name, what, "taken as missing"))
    values, censored = usable, np.zeros(values.size)
    others = {k: Sonde(_plausible(each), _tool(log, k)) for k, each in witnesses(log, name)}
    sondes = others | {name: Sonde(values, _tool(log, name))}
    values = np.where(cased(log, name, sondes, notes), np.nan, values)
    stepped, cut_off = is_stepped(values), np.zeros(values.size, dtype=bool)
    if not stepped:
        beside = [each.values for each in others.values()]
        values, cut_off = _without_dead(log, name, values, beside, limits, notes)
    if np.isnan(values).all():
        return Readings(values, censored)

    for side, limit, word in ((-1, limits[0], "at most"), (1, limits[1], "at least")):
        if limit is None and stepped:
            continue
        clipped = _clipped(values, side, limit)
        if clipped.any():
            bound = limit or side * np.min(side * values[clipped])
            values[clipped], censored[clipped] = bound, side
            what = f"{counted(int(clipped.sum()), 'reading')} clipped near {significant(bound)}"
            what += f" ohm-m, at {described(log, clipped)}"
            notes.append(Note(name, what, f"taken to mean {word} that"))
    if limits[1] is None and (cut_off := cut_off & (censored == 0)).any():
        censored[cut_off] = 1
        what = f"its peaks are clipped at {described(log, cut_off)}"
        notes.append(Note(name, what, "taken to mean at least what they read"))
    return Readings(values, censored)


def _plausible(values: Floats) -> Floats:
    return np.where((values > _PLAUSIBLE[0]) & (values < _PLAUSIBLE[1]), values, np.nan)


def _tool(log: WellLog, name: str) -> Tool | None:
    found = identify(log, name)
    return found.tools[0] if found and found.tools else None


def _clipped(values: Floats, side: int, limit: float | None) -> Bools:
    if limit is None:
        return plateau(values, side)
    return np.asarray(side * np.log(values / limit) >= -1e-12)


def _without_dead(
    log: WellLog,
    name: str,
    values: Floats,
    others: Sequence[Floats],
    limits: tuple[float | None, float | None],
    notes: list[Note],
) -> tuple[Floats, Bools]:
    """Takes out what is pinned absurdly low, frozen or filled in. Also gives cut-off peaks."""
    floor, ceiling = (
        plateau(values, side) | _clipped(values, side, limit)
        for side, limit in zip((-1, 1), limits, strict=True)
    )
    absurd = _absurd(values, floor, others) & (values > (limits[0] or 0))
    tool = _tool(log, name)
    spacing = _LONGEST_SPACING if tool is None else tool.spacing * is_unfocused(tool)
    rest = np.where(absurd, np.nan, values)
    still, cut_off = standing_still(log.depth, rest, spacing, others)
    still &= ~floor & ~ceiling
    # Between a dead stretch and the live curve, the top of the scale is no reading either.
    for span in spans(loose_ends(log.depth, ~np.isnan(values) & ~(absurd | still | ceiling))):
        if (absurd | still)[span].any():
            still[span] = ~np.isnan(rest[span])
    line = filled_in(log.depth, rest, others) & ~still & ~floor & ~ceiling
    for dead, what in (
        (absurd, f"it is pinned at {significant(np.nanmin(values))} ohm-m, far below the rock,"),
        (still, "it is frozen"),
        (line, "it is a straight line, as if filled in,"),
    ):
        if dead.any():
            notes.append(Note(name, f"{what} at {described(log, dead)}", "left out"))
    gone = absurd | still | line
    return np.where(gone, np.nan, values), cut_off & ~gone


def _absurd(values: Floats, floor: Bools, others: Sequence[Floats]) -> Bools:
    """The runs at the floor that are a recorder's blank, and no reading below the scale."""
    free = ~floor & ~np.isnan(values)
    if not floor.any() or not free.any():
        return np.zeros(values.size, dtype=bool)
    # A curve that is really clipped passes through the values just above its floor.
    if np.percentile(values[free], 1) > _ABSURD * np.nanmin(values):
        return floor
    excess = []
    for other in others:
        ratio = other / values
        if np.isfinite(ratio[free]).any():
            excess.append(ratio / np.nanmedian(ratio[free]))
    absurd = np.zeros(values.size, dtype=bool)
    for span in spans(floor):
        seen = [np.nanmedian(each[span]) for each in excess if np.isfinite(each[span]).any()]
        absurd[span] = bool(seen) and np.median(seen) > _ABSURD
    return absurd


def stuck_curves(curves: Mapping[str, Floats]) -> list[str]:
    """Those that never change, though others do."""
    levels = {name: np.log(each[(each > 0) & (each < np.inf)]) for name, each in curves.items()}
    spans = {name: np.ptp(each) for name, each in levels.items() if each.size >= PLATEAU_SAMPLES}
    return [name for name, span in spans.items() if span == 0 and max(spans.values()) > 0.5]


def robust_deviation(values: Floats) -> float:
    """The standard deviation about zero of the Gaussian core."""
    return 1.4826 * float(np.median(np.abs(values))) if values.size else 0.0


def white_noise(levels: Floats) -> float:
    """The noise that differs from sample to sample, from third differences."""
    return robust_deviation(np.diff(levels, 3)) / float(np.sqrt(20))


def find_spikes(levels: Floats) -> Bools:
    """One or two samples that stand far out from all around them. `levels` are logarithms."""
    if levels.size < 7:
        return np.zeros(levels.size, dtype=bool)
    window = sliding_window_view(np.pad(levels, 3, mode="reflect"), 7)
    steps = np.sort(np.abs(np.diff(window)))
    # The two largest steps are the spike's own flanks.
    usual = np.maximum(steps[:, -3], 1.5 * white_noise(levels))
    return np.asarray(np.abs(levels - np.median(window[:, 1:-1], 1)) > np.maximum(4 * usual, 0.15))


def persistence(residuals: Floats) -> float:
    """The integrated autocorrelation, summed for as long as it stands clear of chance."""
    limit = 3 * robust_deviation(residuals)
    series = residuals.clip(-limit, limit)
    power = series @ series
    total = 1.0
    for lag in range(1, min(series.size // 4, 200)):
        correlation = series[:-lag] @ series[lag:] / power if power else 0.0
        if correlation < max(0.2, 3 / np.sqrt(series.size)):
            break
        total += 2 * correlation
    return total
