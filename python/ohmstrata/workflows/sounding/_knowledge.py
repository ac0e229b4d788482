"""What the user knows of the layers: fixed values, bounds and priors."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import floats, positive_number, whole_number
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._layers import Layers

FIELDS = ("resistivity", "thickness", "depth")


class Known(NamedTuple):
    """About one quantity. It is fixed if its bounds are equal; `std` is of its logarithm."""

    low: float = 0.0
    high: float = np.inf
    mean: float = np.nan
    std: float = np.inf

    @property
    def firmness(self) -> int:
        return (
            3 if self.low == self.high else 2 if self.std < np.inf else int(self[:2] != (0, np.inf))
        )


@dataclass(frozen=True)
class Knowledge:
    by_quantity: Mapping[tuple[str, int | None], Known]  # None stands for every layer

    @property
    def fewest_layers(self) -> int:
        needs = (k + 1 + (name != "resistivity") for name, k in self.by_quantity if k is not None)
        return max(needs, default=1)

    def of(self, name: str, layer: int) -> Known:
        general = self.by_quantity.get((name, None), Known())
        own = self.by_quantity.get((name, layer), Known())
        bounds = own[:2] if own[:2] != Known()[:2] else general[:2]
        return Known(*bounds, *(own[2:] if own.std < np.inf else general[2:]))


def gather_knowledge(fixed: Any, bounds: Any, prior: Any, start: Layers | None) -> Knowledge:
    known: dict[tuple[str, int | None], Known] = {}

    def update(key: tuple[str, int | None], **values: float) -> None:
        known[key] = known.get(key, Known())._replace(**values)

    for label, key, value in _entries("bounds", bounds, pairs=True):
        low, high = _pair(label, value, "(lower, upper)")
        low, high = 0 if np.isnan(low) else low, np.inf if np.isnan(high) else high
        if not 0 <= low <= high or high == 0 or low == np.inf:
            raise InputError(f"{label} is {value!r}; it must be positive, the lower bound first")
        update(key, low=low, high=high)
    for label, key, value in _entries("prior", _about(start, prior), pairs=True):
        mean, std = _pair(label, value, "(mean, standard deviation)")
        if not (0 < mean < np.inf and std >= 0):
            raise InputError(f"{label} is {value!r}; its mean and deviation must be positive")
        relative = std / mean if key[0] == "depth" else std
        update(key, **({"mean": mean, "std": relative} if std else {"low": mean, "high": mean}))
    for label, key, value in _entries("fixed", fixed, pairs=False):
        held, before = positive_number(label, value), known.get(key, Known())
        if not before.low <= held <= before.high:
            raise InputError(f"{label} is {held:g}; it must be within its bounds")
        update(key, low=held, high=held)
    return Knowledge(known)


def _about(start: Layers | None, prior: Any) -> Any:
    """With a start, bare standard deviations are about its values."""
    if start is None or not isinstance(prior, Mapping):
        return prior
    centred = dict(prior)
    for name in FIELDS:
        if name in prior and not isinstance(prior[name], Mapping):
            means, std = getattr(start, name), floats(f"prior[{name!r}]", prior[name])
            if std.ndim and std.shape != means.shape:
                raise InputError(
                    f"prior[{name!r}] has {std.size} deviations for {means.size} values"
                )
            centred[name] = dict(enumerate(zip(*np.broadcast_arrays(means, std), strict=True)))
    return centred


def _entries(
    option: str, given: Any, *, pairs: bool
) -> Iterator[tuple[str, tuple[str, int | None], Any]]:
    if given is not None and not isinstance(given, Mapping):
        example = "(5, 10)" if pairs else "12.5"
        raise InputError(
            f"{option} is {given!r:.60}; it must be like {{'depth': {{1: {example}}}}}"
        )
    for name, values in (given or {}).items():
        require_choice(f"a key of {option}", name, FIELDS)
        label = f"{option}[{name!r}]"
        if isinstance(values, Mapping):
            for layer, value in values.items():
                index = (
                    None if layer is None and pairs else whole_number(f"a key of {label}", layer, 0)
                )
                yield f"{label}[{layer!r}]", (name, index), value
        elif pairs:
            yield label, (name, None), values
        else:
            raise InputError(f"{label} is {values!r:.60}; it must map layer numbers to values")


def _pair(label: str, value: Any, form: str) -> tuple[float, float]:
    pair = floats(label, value)
    if pair.shape != (2,):
        raise InputError(f"{label} is {value!r:.60}; it must be a pair, {form}")
    return float(pair[0]), float(pair[1])
