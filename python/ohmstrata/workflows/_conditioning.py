"""Finding the readings of a resistivity curve that cannot be taken as they stand."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog

_PLAUSIBLE = 1e-4, 1e7  # ohm-m
_PLATEAU_RIPPLE = 0.005
_PLATEAU_SAMPLES = 3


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
    usable = (values > _PLAUSIBLE[0]) & (values < _PLAUSIBLE[1])
    if impossible := int((~usable & ~np.isnan(values)).sum()):
        what = f"{counted(impossible, 'reading')} zero, negative or out of all range"
        notes.append(Note(name, what, "taken as missing"))
    values = np.where(usable, values, np.nan)
    censored = np.zeros(values.size)
    if not usable.any():
        return Readings(values, censored)

    if limits[0] and limits[1] and limits[0] >= limits[1]:
        raise InputError(f"the floor of {name} is {limits[0]:g}; it must be below its ceiling")
    # A pad's synthetic curve, or a blocked log, is flat in every bed and not only at its extremes.
    stepped = _is_stepped(values[usable])
    for side, limit, word in ((-1, limits[0], "at most"), (1, limits[1], "at least")):
        if limit is None and stepped:
            continue
        level = _plateau(side * np.log(values)) if limit is None else side * np.log(limit)
        clipped = side * np.log(values) >= level - 1e-12
        if clipped.any():
            bound = np.exp(side * level)
            values[clipped], censored[clipped] = bound, side
            what = f"{counted(int(clipped.sum()), 'reading')} clipped near {bound:.3g} ohm-m"
            notes.append(Note(name, what, f"taken to mean {word} that"))
    return Readings(values, censored)


def _is_stepped(values: Floats) -> bool:
    between = (values > values.min()) & (values < values.max())
    steps = np.diff(values)[between[1:] | between[:-1]]
    return bool(np.count_nonzero(steps) <= steps.size / 2)


def stuck_curves(curves: Mapping[str, Floats]) -> list[str]:
    """Those that never change, though others do."""
    levels = {name: np.log(each[(each > 0) & (each < np.inf)]) for name, each in curves.items()}
    spans = {name: np.ptp(each) for name, each in levels.items() if each.size >= _PLATEAU_SAMPLES}
    return [name for name, span in spans.items() if span == 0 and max(spans.values()) > 0.5]


def _plateau(levels: Floats) -> float:
    """The level from which a curve is cut off at its top, or infinity.

    A curve that is clipped runs into its flat top at an angle; a thick bed is approached gently,
    and keeps its noise.
    """
    flat = levels >= np.nanmax(levels) - _PLATEAU_RIPPLE
    for start, end in zip(*runs(flat), strict=True):
        around = np.r_[levels[max(start - 1, 0) : start], levels[end : end + 1]]
        abrupt = (around < levels[start:end].min() - 4 * _PLATEAU_RIPPLE).any()
        if end - start >= _PLATEAU_SAMPLES and abrupt:
            ripple = np.median(np.abs(np.diff(levels[start:end])))
            telling = ripple == 0 or end - start >= 2 * _PLATEAU_SAMPLES
            if telling and ripple <= 0.1 * np.nanmedian(np.abs(np.diff(levels))):
                return float(levels[flat].min())
    return np.inf


def runs(mask: Bools) -> tuple[Indices, Indices]:
    """Where each run of True starts, and where it has ended."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]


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
