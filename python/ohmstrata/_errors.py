"""The one exception that misuse raises."""

from collections.abc import Collection


class InputError(ValueError):
    """An argument or a file breaks a rule. The message names it, its value and the rule."""

    __module__ = "ohmstrata"


def require_choice(name: str, value: object, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(map(repr, choices))}")
