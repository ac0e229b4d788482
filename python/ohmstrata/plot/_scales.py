"""The ends of a track's scale, chosen so that a spike cannot stretch it."""

from collections.abc import Iterable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ohmstrata._arrays import Floats
from ohmstrata.plot._paper import round_down, round_up

Limits = tuple[float, float]
DIVISIONS = 10  # of a linear track
_SPIKE = 2  # samples; so short an excursion has no say
_BEYOND_READINGS = 4.0  # the factor by which the rock may widen the readings' scale
_NARROWEST, _WIDEST = 20.0, 1e5  # ratios of the ends of a logarithmic scale


def steady(values: Floats) -> Floats:
    """The values that are there, through a running median."""
    known = values[np.isfinite(values)]
    if known.size <= 2 * _SPIKE:
        return known
    return np.asarray(np.median(sliding_window_view(known, 2 * _SPIKE + 1), axis=1))


def resistivity_limits(readings: Iterable[Floats], rock: Floats) -> Limits:
    """`rock` holds the resistivities that were found and are worth showing."""
    values = np.concatenate([steady(each[each > 0]) for each in readings])
    if not values.size:
        values = rock if rock.size else np.array([1.0, 100.0])
    low, high = np.percentile(values, [0.05, 99.95])
    low = max(rock.min(initial=low), low / _BEYOND_READINGS)
    high = min(rock.max(initial=high), high * _BEYOND_READINGS)
    middle = np.median(values)
    low = max(low, min(high / _WIDEST, middle / np.sqrt(_WIDEST)))
    high = min(high, low * _WIDEST)
    margin = max(np.sqrt(_NARROWEST * low / high) / 1.3, 1.15)
    return round_down(low / margin), round_up(high * margin)


def linear_limits(values: Floats, *, least: float = 0.0, from_zero: bool = False) -> Limits:
    """Ten round divisions that span `least` or more. The wildest hundredth may run off them."""
    values = steady(values)
    low, high = np.percentile(values, [0.5, 99.5]) if values.size else (0.0, 1.0)
    margin = 0.03 * (high - low)
    low, high = min(low, 0) if from_zero else low - margin, high + margin
    needed = max(high - low, least, 1e-6 * abs(high)) / DIVISIONS or 1.0
    steps = 10 ** np.floor(np.log10(needed)) * np.array([1, 1.5, 2, 2.5, 3, 4, 5, 10, 20])
    step = next(s for s in steps if s >= needed and s * (low // s + DIVISIONS) >= high)
    spare = 0 if from_zero else (step * (low // step + DIVISIONS) - high) // step
    first = step * (low // step - spare // 3)
    return float(first), float(first + DIVISIONS * step)
