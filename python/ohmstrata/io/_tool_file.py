"""Tools of the user's own, from a TOML file."""

import inspect
import tomllib
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ohmstrata import tools
from ohmstrata._errors import InputError, require_choice
from ohmstrata._units import parse_length
from ohmstrata.forward._sondes import sonde
from ohmstrata.instruments._catalogue import tool
from ohmstrata.instruments._tool import Tool
from ohmstrata.io._text import PathLike, checked_path, decode, read_bytes

_MOST_BYTES = 1_000_000
_LENGTHS = (
    "electrodes mandrel centre guard gap monitors returns transmitters receivers stations spacing"
)


def _from_notation(notation: str, name: str) -> Tool:
    return replace(tool(notation), name=name)


_MAKERS: dict[str, Callable[..., Tool]] = {name: getattr(tools, name) for name in tools.__all__}
_MAKERS["notation"] = _from_notation


def read_tools(path: PathLike, *, encoding: str | None = None) -> dict[str, Tool]:
    """The tools of a TOML file, by name.

    Each table is a tool. Its `type` is a function of `ohmstrata.tools`, and its other keys are that
    function's arguments; or it has only `notation`. A length is metres, or text such as "14in".
    """
    file = checked_path(path, _MOST_BYTES)
    try:
        tables = tomllib.loads(decode(read_bytes(file), file.name, encoding, []))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{file.name} is not TOML: {error}") from None
    if not tables:
        raise InputError(f"{file.name} holds no tool; each is a table, as in [MYTOOL]")
    made = {}
    for name, table in tables.items():
        try:
            made[name] = _make(name, table)
        except InputError as error:
            raise InputError(f"{file.name}, [{name}]: {error}") from None
    return made


def _make(name: str, table: Any) -> Tool:
    if not isinstance(table, dict):
        raise InputError("it must be a table of keys")
    arguments = {key.lower(): value for key, value in table.items()}
    kind = str(arguments.pop("type", "notation" if "notation" in arguments else "")).lower()
    require_choice("type", kind, _MAKERS)
    accepted = dict(inspect.signature(_MAKERS[kind]).parameters)
    del accepted["name"]
    for key, value in arguments.items():
        require_choice("a key", key, accepted)
        if isinstance(accepted[key].default, bool) and not isinstance(value, bool):
            raise InputError(f"{key} is {value!r}; it must be true or false")
        if key in _LENGTHS.split():
            arguments[key] = _metres(key, value)
    for key, parameter in accepted.items():
        if parameter.default is parameter.empty and key not in arguments:
            raise InputError(f"{key} is missing")
    made = _MAKERS[kind](**arguments, name=name)
    sonde(made, 0)  # Refuses a design that cannot be simulated.
    return made


def _metres(key: str, value: Any) -> Any:
    if isinstance(value, dict):
        return {name: _metres(key, each) for name, each in value.items()}
    if isinstance(value, list):
        return [_metres(key, each) for each in value]
    return parse_length(key, value) if isinstance(value, str) else value
