"""The `accuracy` argument."""

from collections.abc import Mapping

from ohmstrata._arrays import number
from ohmstrata._errors import InputError, require_choice

# A level is a step along the series of radial meshes in well.hpp. The first three have names.
LEVELS = {"draft": 0, "standard": 1, "high": 2}
FINENESS = 1, 1, 3, 5, 8, 8  # of the bands at each level; see sonde.hpp


def tolerance(accuracy: str | float, named: Mapping[str, float]) -> float:
    if isinstance(accuracy, str):
        require_choice("accuracy", accuracy, named)
        return named[accuracy]
    value = number("accuracy", accuracy)
    if not 1e-11 <= value <= 1e-2:
        raise InputError(f"accuracy is {accuracy!r}; a tolerance must lie between 1e-11 and 0.01")
    return value
