"""Support for immutable objects."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields
from typing import Any, TypeVar

import numpy as np

from ohmstrata._arrays import frozen

_Value = TypeVar("_Value")


class Frozen:
    """Keeps an object's arrays read-only through pickling and copying, which would forget it."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        _lock(state)
        vars(self).update(state)


class FrozenValue(Frozen):
    """A dataclass that equals another of its type with the same fields, NaN for NaN."""

    def __eq__(self, other: object) -> bool:
        names = (field.name for field in fields(self))  # type: ignore[arg-type]
        return type(other) is type(self) and all(
            _same(getattr(self, name), getattr(other, name)) for name in names
        )


class FrozenMap(Frozen, Mapping[str, _Value]):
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
    return tuple(map(_freeze, value)) if type(value) in (list, tuple) else value


def _lock(value: Any) -> None:
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    elif isinstance(value, dict | tuple):
        for each in value.values() if isinstance(value, dict) else value:
            _lock(each)


def _same(first: Any, second: Any) -> bool:
    arrays = [isinstance(each, np.ndarray) for each in (first, second)]
    return np.array_equal(first, second, equal_nan=all(arrays)) if any(arrays) else first == second


def assign(instance: object, **values: object) -> None:
    """Sets fields of a frozen dataclass to read-only copies."""
    for name, value in values.items():
        object.__setattr__(instance, name, _freeze(value))


def freeze_fields(instance: Any) -> None:
    assign(instance, **{field.name: getattr(instance, field.name) for field in fields(instance)})
