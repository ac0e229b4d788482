"""Many thin layers of fixed thickness: the smooth or blocky inversion, and how deep it sees."""

from dataclasses import replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._sounding import SoundingOperator
from ohmstrata.inverse import Solution, roughness
from ohmstrata.inverse._operators import on_columns
from ohmstrata.workflows.sounding._data import Data
from ohmstrata.workflows.sounding._layering import Layering

LAYERS_PER_DECADE = 10
_STEP_EPSILON = {"l1": 0.02, "support": 0.15}
# A change by a factor of e must move the readings by two standard deviations in all.
_SEEN = 2.0


def layer_grid(data: Data, layers: int | None) -> Floats:
    """Thicknesses for interfaces that are evenly spaced in the logarithm of depth."""
    top, base = data.curve[0][0] - np.log(1.5), data.curve[0][-1] + np.log(2)
    count = int(LAYERS_PER_DECADE * (base - top) / np.log(10)) + 2 if layers is None else layers
    return np.diff(np.exp(np.linspace(top, base, count - 1)), prepend=0)


def fit_thin_layers(
    layering: Layering, start: Floats, constraint: str, tradeoff: float | str, **options: Any
) -> Solution:
    """`layering` holds every thickness fixed.

    The gains keep their start values, or the penalty would use them to flatten the model.
    """
    layers = layering.layers
    epsilon = _STEP_EPSILON["support" if "support" in constraint else "l1"]
    penalty = roughness(constraint, np.arange(layers), weight=tradeoff, epsilon=epsilon)
    penalties = [replace(on_columns(penalty, np.arange(layers), start.size), reference=start)]
    usual = {"damping": 0.0, "tolerance": 1e-6, "fixed": np.arange(start.size) >= layering.size}
    return layering.fit(start, penalties=penalties, **usual | options)


def depth_of_investigation(data: Data, model: Layers) -> float:
    """The depth below which all the ground could differ by a factor of e, unnoticed.

    It is at most the longest spacing: beyond that it would rest on the last reading or two, and on
    layers that stay level for further than the array reaches.
    """
    depth = np.exp(np.linspace(data.curve[0][0] - 3, data.curve[0][-1] + 3, 120))
    edges = np.union1d(depth, model.depth)
    rho = model.resistivity[np.searchsorted(model.depth, np.r_[0, edges], side="right")]
    # An insulator or a perfect conductor would hide its own top, which the data do see.
    rho = rho.clip(np.exp(data.curve[1].min()) / 3, np.exp(data.curve[1].max()) * 3)
    readings, jacobian = SoundingOperator(data.array).linearize(rho, np.diff(edges, prepend=0))
    weighted = jacobian[:, : rho.size] * rho / (readings * data.error * data.demoted)[:, None]
    # What a change of everything below each depth would do to the readings.
    below = np.cumsum(weighted[data.present, ::-1], 1)[:, ::-1][:, 1:]
    summed = np.maximum.accumulate(np.sqrt((below**2).sum(0))[::-1])
    return float(min(np.interp(_SEEN, summed, edges[::-1]), data.array.spacing[data.present].max()))
