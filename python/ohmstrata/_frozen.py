"""Support for immutable objects."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from ohmstrata._arrays import frozen

_Value = TypeVar("_Value")


class FrozenMap(Mapping[str, _Value]):
    """A read-only mapping that, unlike `MappingProxyType`, can be pickled."""

    def __init__(self, items: Mapping[str, _Value] | Iterable[tuple[str, _Value]] = ()) -> None:
        self._items: dict[str, _Value] = {k: _freeze(v) for k, v in dict(items).items()}

    def __getitem__(self, key: str) -> _Value:
        return self._items[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)


def _freeze(value: Any) -> Any:
    if isinstance(value, np.ndarray):
        return frozen(value)
    if isinstance(value, dict):
        return FrozenMap(value)
    return tuple(value) if isinstance(value, list) else value


def assign(instance: object, **values: object) -> None:
    """Sets fields of a frozen dataclass to read-only copies."""
    for name, value in values.items():
        object.__setattr__(instance, name, _freeze(value))


def freeze_fields(instance: Any) -> None:
    assign(instance, **{field.name: getattr(instance, field.name) for field in fields(instance)})


def same_fields(first: Any, second: Any) -> bool:
    """Equality for dataclasses that hold arrays."""
    return type(second) is type(first) and all(
        np.array_equal(getattr(first, field.name), getattr(second, field.name))
        for field in fields(first)
    )
