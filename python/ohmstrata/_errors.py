"""The one exception that misuse raises."""

from collections.abc import Collection

import numpy as np


class InputError(ValueError):
    """An argument or a file breaks a rule. The message names it, its value and the rule."""

    __module__ = "ohmstrata"


def require_type_or_none(name: str, value: object, kind: type) -> None:
    if value is not None and not isinstance(value, kind):
        raise InputError(f"{name} is {value!r:.60}; it must be of the type {kind.__name__}")


def require_flag(name: str, value: object) -> None:
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{name} is {value!r:.60}; it must be True or False")


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
