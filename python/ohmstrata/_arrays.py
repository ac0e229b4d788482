"""Turning arguments into checked arrays."""

import math
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ohmstrata._errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Bools: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
_Array = TypeVar("_Array", bound=NDArray[Any])


def floats(name: str, value: ArrayLike) -> Floats:
    """`value` as doubles, without a copy if it already is. Masked entries become NaN."""
    if type(value) is np.ndarray and value.dtype == np.float64:
        return value
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        if isinstance(value, np.ma.MaskedArray):
            return np.asarray(np.ma.filled(value.astype(np.float64), np.nan))
        return np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is {value!r:.60}; it must hold real numbers") from None


def vector(name: str, value: ArrayLike) -> Floats:
    """A one-dimensional array; a lone number counts as one of length 1."""
    array = np.atleast_1d(floats(name, value))
    if array.ndim != 1:
        raise InputError(f"{name} has shape {array.shape}; it must be one-dimensional")
    return array


def broadcast(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Floats:
    array = floats(name, value)
    if array.shape == shape:
        return array
    try:
        if array.ndim <= len(shape) and math.prod(shape) < 10_000:
            return np.full(shape, array)  # several times quicker to make than a view
        return np.broadcast_to(array, shape)
    except ValueError:
        raise InputError(
            f"{name} has shape {array.shape}; it must be one number or have shape {shape}"
        ) from None


def require(name: str, values: Floats, holds: Bools, rule: str) -> Floats:
    """Returns `values`, or raises naming the first entry that breaks the rule."""
    if not holds.all():
        index = np.unravel_index(np.argmin(holds), holds.shape)
        where = f"[{', '.join(map(str, index))}]" if holds.size > 1 else ""
        raise InputError(f"{name}{where} is {values[index]:g}; it must be {rule}")
    return values


def finite(name: str, values: Floats) -> Floats:
    return require(name, values, np.isfinite(values), "finite")


def positive(name: str, values: Floats) -> Floats:
    return require(name, values, (values > 0) & (values < np.inf), "positive and finite")


def increasing(name: str, values: Floats) -> Floats:
    rises = np.ones(finite(name, values).shape, dtype=bool)
    np.greater(values[..., 1:], values[..., :-1], out=rises[..., 1:])
    return require(name, values, rises, "greater than the one before it")


def number(name: str, value: ArrayLike) -> float:
    array = floats(name, value)
    if array.ndim:
        raise InputError(f"{name} has shape {array.shape}; it must be one number")
    return float(finite(name, array))


def positive_number(name: str, value: ArrayLike) -> float:
    return float(positive(name, np.asarray(number(name, value))))


def whole_number(name: str, value: object, least: int) -> int:
    if isinstance(value, bool) or not isinstance(value, int | np.integer) or value < least:
        raise InputError(f"{name} is {value!r}; it must be a whole number, at least {least}")
    return int(value)


def frozen(values: _Array) -> _Array:
    """A copy that cannot be written to."""
    copy = values.copy()
    copy.flags.writeable = False
    return copy


def broadcast_models(name: str, values: Floats, between_name: str, between: Floats) -> list[Floats]:
    """Contiguous models with one batch shape: n values, and n - 1 that lie between them."""
    try:
        batch = np.broadcast_shapes(values.shape[:-1], between.shape[:-1])
        if between.shape[-1] != values.shape[-1] - 1:
            raise ValueError
    except ValueError:
        raise InputError(
            f"{name} has shape {values.shape} and {between_name} {between.shape}; each model "
            f"must have one more resistivity than {between_name}"
        ) from None
    return [
        np.require(np.broadcast_to(a, batch + a.shape[-1:]), requirements=["C", "A"])
        for a in (values, between)
    ]
