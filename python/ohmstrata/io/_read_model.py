"""From a JSON result back to its model."""

import json
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from ohmstrata._errors import InputError, require_choice
from ohmstrata._version import NEWEST_FORMAT_VERSION
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._gardner import Gardner
from ohmstrata.earth._invasion import Invasion
from ohmstrata.earth._layers import Layers
from ohmstrata.earth._properties import OF_ROCK
from ohmstrata.io._text import PathLike, checked_path, decode, read_bytes

Model: TypeAlias = Formation | Invasion | Gardner | Layers | tuple[Layers, ...]

_OF_A_FORMATION = " ".join([*OF_ROCK, "borehole"])
# The class, the fields that it needs, and those that it may have.
_MODELS: dict[str, tuple[Callable[..., Any], str, str]] = {
    "log": (Formation, "boundaries rt", _OF_A_FORMATION),
    "bed": (Formation, "boundaries rt rxo ri borehole", ""),
    "simulation": (Formation, "boundaries rt", _OF_A_FORMATION),
    "invasion": (Invasion, "rt rxo ri borehole", ""),
    "density": (Gardner, "a q", ""),
    "sounding": (Layers, "resistivity thickness", ""),
    "profile": (Layers, "resistivity thickness", ""),
}


def read_model(path: PathLike | Mapping[str, Any]) -> Model:
    """The `model` of a saved result.

    Args:
        path: The JSON file, or what `to_dict()` gave.

    Returns:
        A `Formation`, `Invasion`, `Gardner` or `Layers`. A profile, or the summary of several
        soundings, gives a tuple of `Layers`.
    """
    if isinstance(path, Mapping):
        source, summary = "the summary", path
    else:
        file = checked_path(path)
        source, text = file.name, decode(read_bytes(file), file.name, None, [])
        try:
            summary = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"{source} is not JSON: {error}") from None
    try:
        if isinstance(summary, Mapping) and "model" not in summary and summary.get("soundings"):
            return tuple(_model(each) for each in _sequence("soundings", summary["soundings"]))
        model: Model = _model(summary)
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
    return model


def _model(summary: Any) -> Any:
    if not isinstance(summary, Mapping) or not {"format_version", "model"} <= summary.keys():
        raise InputError("it lacks a format_version or a model, so it is not a result of ohmstrata")
    version, kind = summary["format_version"], summary.get("kind")
    if type(version) is not int or not 1 <= version <= NEWEST_FORMAT_VERSION:
        raise InputError(
            f"format_version is {version!r:.40}; this ohmstrata reads up to "
            f"{NEWEST_FORMAT_VERSION}, so a newer one may be needed"
        )
    require_choice("kind", kind, _MODELS)
    form = _MODELS[str(kind)]
    if kind == "profile":
        return tuple(_built("model", each, *form) for each in _sequence("model", summary["model"]))
    return _built("model", summary["model"], *form)


def _sequence(name: str, value: Any) -> list[Any]:
    if not isinstance(value, list):
        raise InputError(f"{name} is {value!r:.60}; it must be a list")
    return value


def _built(name: str, given: Any, make: Callable[..., Any], needed: str, optional: str = "") -> Any:
    """A field that is not known is refused, since the model would be another without it."""
    if not isinstance(given, Mapping):
        raise InputError(f"{name} is {given!r:.60}; it must have the fields {needed}")
    if missing := [field for field in needed.split() if field not in given]:
        raise InputError(f"{name} has no {missing[0]}")
    if unknown := [field for field in given if field not in f"{needed} {optional}".split()]:
        raise InputError(f"{name} has the field {unknown[0]!r:.40}, which is not known")
    fields = dict(given)
    if fields.get("borehole") is not None:
        fields["borehole"] = _built("borehole", fields["borehole"], Borehole, "diameter rm")
    return make(**fields)
