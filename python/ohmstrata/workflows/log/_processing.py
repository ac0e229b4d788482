"""What calibration, a correction for the hole and a vertical filter made of a curve's signal."""

from collections.abc import Mapping
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import polynomial

from ohmstrata._arrays import Floats, Indices
from ohmstrata.workflows.log._constants import RUN
from ohmstrata.workflows.log._curves import MUD_FACTORS, Curve, coil_floor, to_scale
from ohmstrata.workflows.log._estimate import key

_BETWEEN_MUDS = np.linalg.inv(polynomial.polyvander(MUD_FACTORS, MUD_FACTORS.size - 1))


class Processed:
    """`values` are on the curve's scale. A guide has had nothing done to it."""

    def __init__(self, curve: Curve, signal: Floats, shared: Mapping[str, float]) -> None:
        self._curve, self._shared = curve, shared
        gain, offset, self._corrected, self._filtered = (
            shared.get(key(kind, curve), 0.0)
            for kind in ("gains", "offsets", "corrected", "filtered")
        )
        self._factor = np.exp(-gain) if curve.is_coil else 1.0
        self._raw = signal * self._factor if curve.is_coil else signal + gain
        self._signal = self._through_filter(self._raw) + offset
        if self._corrected:
            self._signal += self._corrected * self._hole_signal()[0]
        self.values = to_scale(curve.tool, self._signal)

    def mixing(self) -> tuple[Indices, Floats]:
        """For each value: the readings of the signal that it follows from, and its slopes."""
        slope = (self._factor * self._slope)[:, None]
        if not self._filtered:
            return np.arange(slope.size)[:, None], slope
        readings, weights = self._bend
        return readings.T, slope * (self._filtered * weights.T + np.eye(1, len(weights)))

    def by_shared(self, of_signal: Mapping[str, Floats]) -> dict[str, Floats]:
        """The values' derivatives by the numbers of the whole run, from those of the signal."""
        curve, ones = self._curve, np.ones(self.values.size)
        if curve.tool is None:
            return dict(of_signal)
        found = {name: each * self._factor for name, each in of_signal.items()}
        found[key("gains", curve)] = -self._raw if curve.is_coil else ones
        found = {name: self._through_filter(each) for name, each in found.items()}
        found[key("offsets", curve)] = ones
        if curve.hole_signal.size:
            found[key("corrected", curve)], by_mud = self._hole_signal()
            found["rm"] = found.get("rm", 0) + self._corrected * by_mud
        if key("filtered", curve) in self._shared:
            found[key("filtered", curve)] = self._bent(self._raw)
        return {name: each * self._slope for name, each in found.items()}

    @cached_property
    def _slope(self) -> Floats:
        """Of the curve's scale."""
        if not self._curve.is_coil:
            return np.ones(self.values.size)
        return np.asarray(-1 / np.hypot(self._signal, coil_floor(self._curve.tool)))

    def _hole_signal(self) -> Floats:
        """What a correction for the run's mud would add, and its slope by the mud."""
        return np.asarray(_shares_of_muds(self._shared.get("rm", 0.0)) @ self._curve.hole_signal.T)

    def _through_filter(self, signal: Floats) -> Floats:
        return signal + self._filtered * self._bent(signal) if self._filtered else signal

    def _bent(self, signal: Floats) -> Floats:
        readings, weights = self._bend
        return np.asarray((weights * signal[readings]).sum(0))

    @cached_property
    def _bend(self) -> tuple[Indices, Floats]:
        """Each reading less the mean of two stations beside it: the shape of a sharpening filter.

        Five readings and their weights, for each.
        """
        depth = self._curve.depth
        span = RUN.coil_filter_span if self._curve.is_coil else RUN.electrode_filter_span
        own = np.arange(depth.size)
        places = np.interp([depth - span, depth + span], depth, own)
        before = places.astype(int)
        share = places - before
        readings = np.vstack([own, before, np.minimum(before + 1, depth.size - 1)])
        return readings, np.vstack([np.ones(depth.size), (share - 1) / 2, -share / 2])


@lru_cache(maxsize=4)
def _shares_of_muds(mud: float) -> Floats:
    """The weights that interpolate between `MUD_FACTORS`, and their slopes."""
    inside = float(np.clip(mud, *MUD_FACTORS[[0, -1]]))
    slope = polynomial.polyval(inside, polynomial.polyder(_BETWEEN_MUDS)) * (inside == mud)
    return np.array([polynomial.polyval(inside, _BETWEEN_MUDS), slope])
