"""Where each row's Rt, Rxo and ri may lie, and what is expected of them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats, Indices, increasing, positive, vector
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.workflows.invasion._readings import Readings

NAMES = "rt", "rxo", "ri"
USUAL_RI = 3.5  # in radii of the hole
RESISTIVITY = PROPERTIES["rt"].bounds
SHALLOWEST, DEEPEST = 1.1, PROPERTIES["ri"].bounds[1]  # in radii of the hole; in metres


@dataclass(frozen=True)
class Space:
    """The prior counts only where the readings leave a parameter open."""

    given: Mapping[str, tuple[float, float]]  # the user's bounds
    two_parameters: bool
    fixed_rxo: Floats  # NaN where it is free
    prior_mean: Floats
    prior_std: Floats

    def take(self, rows: Indices) -> "Space":
        return replace(self, fixed_rxo=self.fixed_rxo[rows], prior_mean=self.prior_mean[rows])

    def ri_range(self, wall: Any) -> tuple[Any, Any]:
        low, high = self.given.get("ri", (0, DEEPEST))
        return np.maximum(low, SHALLOWEST * wall), np.maximum(high, 1.01 * SHALLOWEST * wall)

    def bounds(self, wall: Floats) -> tuple[Floats, Floats]:
        ends = np.empty((2, wall.size, 3))
        for k, name in enumerate(NAMES[:2]):
            ends[..., k] = np.array(self.given.get(name, RESISTIVITY))[:, None]
        ends[..., 2] = self.ri_range(wall)
        ends[..., 1] = np.where(np.isnan(self.fixed_rxo), ends[..., 1], self.fixed_rxo)
        return ends[0], ends[1]


def make_space(readings: Readings, bounds: Mapping[str, Any] | None, two_parameters: bool) -> Space:
    if bounds is not None and not isinstance(bounds, Mapping):
        raise InputError(f"bounds is {bounds!r:.60}; it must map rt, rxo or ri to two limits")
    given = {}
    for name, limits in (bounds or {}).items():
        require_choice("a key of bounds", name, NAMES)
        label = f"bounds[{name!r}]"
        if (pair := increasing(label, positive(label, vector(label, limits)))).size != 2:
            raise InputError(f"{label} is {limits!r}; it must be a lower and an upper limit")
        low, high = (0, np.inf) if name == "ri" else RESISTIVITY
        if pair[0] < low or pair[1] > high:
            raise InputError(f"{label} is {limits!r}; it must lie from {low:g} to {high:g}")
        if name == "ri" and pair[1] <= (wall := readings.wall.min()):
            raise InputError(
                f"{label} is {limits!r}; ri is measured from the axis, so it must reach past the "
                f"wall at {wall:.3g} m"
            )
        given[name] = float(pair[0]), float(pair[1])
    levels = np.log(readings.values)
    deep, micro = (_mean(levels[:, columns]) for columns in (~readings.micro, readings.micro))
    mean = np.c_[deep, np.where(np.isnan(micro), deep, micro), USUAL_RI * readings.wall]
    fixed = micro if two_parameters else np.full(micro.size, np.nan)
    return Space(given, two_parameters, fixed, mean, np.array([1.2, 1.5, 0.6]))


def _mean(levels: Floats) -> Floats:
    count = (~np.isnan(levels)).sum(1)
    return np.asarray(np.exp(np.nansum(levels, 1) / np.where(count, count, np.nan)))
