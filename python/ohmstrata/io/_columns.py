"""A column of results, ready for any format."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ohmstrata._arrays import Floats

_WIDEST = np.log(1e6)


class Column(NamedTuple):
    name: str
    values: NDArray[Any]
    unit: str = ""
    description: str = ""


def interval(values: Floats, log_std: Floats) -> tuple[Floats, Floats]:
    """One standard deviation either way, stopping at a factor of a million."""
    factor = np.exp(np.minimum(log_std, _WIDEST))
    return values / factor, values * factor


def interval_columns(
    name: str, values: Floats, log_std: Floats, unit: str, description: str
) -> list[Column]:
    low, high = interval(values, log_std)
    return [
        Column(name, values, unit, description),
        Column(f"{name}_low", low, unit, f"{description}, less one standard deviation"),
        Column(f"{name}_high", high, unit, f"{description}, plus one standard deviation"),
    ]
