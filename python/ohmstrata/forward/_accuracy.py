"""The `accuracy` argument."""

from collections.abc import Mapping

from ohmstrata._arrays import number
from ohmstrata._errors import InputError, require_choice


def tolerance(accuracy: str | float, named: Mapping[str, float]) -> float:
    if isinstance(accuracy, str):
        require_choice("accuracy", accuracy, named)
        return named[accuracy]
    value = number("accuracy", accuracy)
    if not 1e-11 <= value <= 1e-2:
        raise InputError(f"accuracy is {accuracy!r}; a tolerance must lie between 1e-11 and 0.01")
    return value
