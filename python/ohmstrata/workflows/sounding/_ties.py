"""Widening the ranges of the best layers to cover models with another number of them."""

from collections.abc import Iterable, Iterator

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._layers import Layers
from ohmstrata.workflows.sounding._layering import Layering

TIE = 2.0  # in the criterion


def cover(
    ranges: dict[str, Floats], layering: Layering, best: Layers, rivals: Iterable[Layers]
) -> None:
    """Widens `ranges`, which are those of `best`, within what the user has fixed or bounded."""
    # The endless layer is judged where it is seen: a rival may put a spare one below that.
    tops = np.r_[0, best.depth]
    bases = np.r_[best.depth, max(np.exp(layering.data.curve[0][-1]), 2 * tops[-1])]
    for rival in rivals:
        for name, layer, value in _counterparts(best, rival, (tops + bases) / 2):
            low, high = layering.knowledge.of(name, layer)[:2]
            value, row = min(max(value, low), high), ranges[name][layer]
            row[:] = min(row[0], value), max(row[1], value)


def _counterparts(best: Layers, rival: Layers, middles: Floats) -> Iterator[tuple[str, int, float]]:
    """The rival's resistivity at each layer's middle, and what lies between matching bases."""
    for layer, value in enumerate(rival.resistivity[np.searchsorted(rival.depth, middles)]):
        yield "resistivity", layer, value
    matches = _matching_bases(best, rival)
    for layer in np.flatnonzero(matches >= 0).tolist():
        yield "depth", layer, rival.depth[matches[layer]]
        if not layer or matches[layer - 1] >= 0:
            between = slice(matches[layer - 1] + 1 if layer else 0, matches[layer] + 1)
            for name in ("thickness", "conductance", "resistance"):
                yield name, layer, getattr(rival, name)[between].sum()


def _matching_bases(best: Layers, rival: Layers) -> Indices:
    """For each base the rival's, or -1: they are each other's nearest, and step the same way."""
    if not best.depth.size or not rival.depth.size:
        return np.full(best.depth.size, -1)
    alike = np.diff(best.resistivity)[:, None] * np.diff(rival.resistivity) > 0
    distance = np.where(alike, np.abs(np.log(best.depth[:, None] / rival.depth)), np.inf)
    own, nearest = np.arange(best.depth.size), distance.argmin(1)
    matches = np.where((distance.argmin(0)[nearest] == own) & alike[own, nearest], nearest, -1)
    return np.where(matches == np.maximum.accumulate(matches), matches, -1)
