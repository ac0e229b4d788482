"""Sampling the layers of a sounding."""

from typing import Any

import numpy as np

from ohmstrata.inverse import Samples, Solution
from ohmstrata.workflows.sounding._layering import Layering

# Without limits nearly all the probability would lie in films of absurd contrast.
_RESISTIVITY_ROOM, _THIN_ROOM, _DEEP_ROOM = 20.0, 3.0, 2.0


def sample_layers(layering: Layering, solution: Solution, **effort: Any) -> Samples:
    depth, levels = np.exp(layering.data.curve)
    counts, best = (layering.layers, layering.layers - 1, layering.data.gains), solution.model
    least = np.repeat([levels.min() / _RESISTIVITY_ROOM, depth[0] / _THIN_ROOM, 0], counts)
    most = np.repeat([levels.max() * _RESISTIVITY_ROOM, depth[-1] * _DEEP_ROOM, np.inf], counts)
    (low, high), (given_low, given_high) = layering.bounds, layering.known[:2]
    believed = layering.known[3] < np.inf
    low = np.where((given_low > 0) | believed, low, np.minimum(least, high / 2).clip(low))
    high = np.where(
        (given_high < np.inf) | believed, high, np.maximum(most, 2 * low).clip(max=high)
    )
    inside = layering.fit(best.clip(low, high), bounds=(low, high), history=False, tolerance=1e-4)
    if inside.objective > solution.objective + 4 * max(solution.reduced_chi2, 1):
        # The readings do ask for a value outside the usual range.
        low = np.minimum(low, best / _RESISTIVITY_ROOM).clip(layering.bounds[0])
        high = np.maximum(high, best * _RESISTIVITY_ROOM).clip(max=layering.bounds[1])
        inside = layering.fit(best, bounds=(low, high), history=False, max_iterations=0)
    noise = float(np.fmax(solution.reduced_chi2, 1))
    drawn = inside.sample(vectorized=True, variance_factor=noise, **effort).draws["model"]
    fields = {name: each for name, each in layering.quantities(drawn).items() if each.size}
    if layering.data.gains:
        fields["shifts"] = drawn[..., layering.size :]
    return Samples(fields)
