"""What a generic tool's difference from the vendor's adds to the intervals.

It is the same in every bed, so no length of log averages it away, and it does not move the fit.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import Tool, model_error


@lru_cache(maxsize=64)
def radial_reach(tool: Tool) -> float:
    """The share of a reading that comes from beyond a usual invasion."""
    resistivity = np.array([1.0, 10, 10])
    reading, slopes = RingsOperator(tool).linearize(resistivity, [0.108, 0.5])
    return float(slopes[2] * resistivity[2] / reading)


def model_deviations(tools: Iterable[Tool]) -> dict[str, float]:
    """Rt takes the model error of the tool that sees deepest, and Rxo that of the shallowest."""
    ordered = sorted(tools, key=radial_reach)
    return {"rt": model_error(ordered[-1]), "rxo": model_error(ordered[0])}
