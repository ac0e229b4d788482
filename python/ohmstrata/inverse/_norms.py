"""Measures of size, for residuals and for models."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field

import numpy as np

from ohmstrata._arrays import Floats, positive_number
from ohmstrata._errors import InputError, require_choice

_PROBES = np.array([[0.13, -0.37, 0.71, -1.1, 1.7, -2.3, 3.1, -4.3, 7.9]])


class Norm(ABC):
    """A sum of `value(x)`. It is minimised by least squares, reweighted at every iteration.

    For a measure of your own, subclass it and give `value` and `weight`. Both work entry by entry
    on an array of any shape, and must be finite at zero.
    """

    @abstractmethod
    def value(self, x: Floats) -> Floats:
        """Each entry's share of the measure."""

    @abstractmethod
    def weight(self, x: Floats) -> Floats:
        """The slope of `value` over 2x: the weight under which x squared has the same slope."""

    def __repr__(self) -> str:
        """A result's settings record this, so it must not hold an address."""
        given = (f"{key}={value!r}" for key, value in vars(self).items() if key[0] != "_")
        return f"{type(self).__name__}({', '.join(given)})"

    @property
    def _convex_stand_in(self) -> "Norm | None":
        """For a penalty with many local minima: a convex one whose solution makes a fair start."""
        return None

    @property
    def _efficiency(self) -> float | None:
        """For a loss whose weights are no guide to precision: its worth against least squares."""
        return None


@dataclass(frozen=True)
class L2(Norm):
    """Squares."""

    def value(self, x: Floats) -> Floats:
        return x * x

    def weight(self, x: Floats) -> Floats:
        return np.ones_like(x)


@dataclass(frozen=True)
class Huber(Norm):
    """Squares up to `threshold` and a straight line beyond, so an outlier's pull is limited.

    The default is 95 % as efficient as least squares on Gaussian residuals of unit deviation.
    """

    threshold: float = 1.345

    def __post_init__(self) -> None:
        positive_number("threshold", self.threshold)

    def value(self, x: Floats) -> Floats:
        size = np.abs(x)
        inner = np.minimum(size, self.threshold)
        return np.asarray(inner * (2 * size - inner))

    def weight(self, x: Floats) -> Floats:
        return self.threshold / np.maximum(np.abs(x), self.threshold)


@dataclass(frozen=True)
class Cauchy(Norm):
    """Squares up to about `scale` and a logarithm beyond, so a far outlier has no pull at all.

    It is not convex, so it needs a fair start. The default is 95 % efficient, like Huber's.
    """

    scale: float = 2.385

    def __post_init__(self) -> None:
        positive_number("scale", self.scale)

    def value(self, x: Floats) -> Floats:
        return self.scale**2 * np.log1p((x / self.scale) ** 2)

    def weight(self, x: Floats) -> Floats:
        return 1 / (1 + (x / self.scale) ** 2)


@dataclass(frozen=True)
class Lp(Norm):
    """(2 / p) |x|^p for 0 < p <= 2, rounded within `epsilon` of zero.

    As a loss, x is in standard deviations, or in the data's own units if no errors are given.
    """

    p: float
    epsilon: float = 1e-3

    def __post_init__(self) -> None:
        positive_number("epsilon", self.epsilon)
        if positive_number("p", self.p) > 2:
            raise InputError(f"p is {self.p:g}; it must be at most 2")

    def value(self, x: Floats) -> Floats:
        return np.asarray(
            2 / self.p * ((x * x + self.epsilon**2) ** (self.p / 2) - self.epsilon**self.p)
        )

    def weight(self, x: Floats) -> Floats:
        return np.asarray(1 / (x * x + self.epsilon**2) ** (1 - self.p / 2))

    @property
    def _convex_stand_in(self) -> Norm | None:
        return L1(self.epsilon) if self.p < 1 else None

    @property
    def _efficiency(self) -> float:
        p = max(self.p, 1)
        return 2 * math.gamma((p + 1) / 2) ** 2 / (math.gamma(p - 0.5) * math.sqrt(math.pi))


@dataclass(frozen=True)
class L1(Lp):
    """Twice the absolute value, rounded within `epsilon` of zero: 2 (sqrt(x^2 + eps^2) - eps)."""

    p: float = field(default=1.0, init=False, repr=False)

    def value(self, x: Floats) -> Floats:
        return 2 * (np.sqrt(x * x + self.epsilon**2) - self.epsilon)

    def weight(self, x: Floats) -> Floats:
        return 1 / np.sqrt(x * x + self.epsilon**2)


@dataclass(frozen=True)
class MinimumSupport(Norm):
    """Counts the entries well above `beta`: 8 beta x^2 / (x^2 + beta^2).

    The factor makes an entry of 4 beta cost what it does under `L1`.
    """

    beta: float = 0.01

    def __post_init__(self) -> None:
        positive_number("beta", self.beta)

    def value(self, x: Floats) -> Floats:
        return 8 * self.beta * x * x / (x * x + self.beta**2)

    def weight(self, x: Floats) -> Floats:
        return 8 * self.beta**3 / (x * x + self.beta**2) ** 2

    @property
    def _convex_stand_in(self) -> Norm:
        return L1(self.beta / 10)


NORMS: dict[str, Norm] = {"l2": L2(), "huber": Huber(), "cauchy": Cauchy(), "l1": L1()}


def as_norm(name: str, norm: Norm | str) -> Norm:
    if isinstance(norm, str):
        require_choice(name, norm, NORMS)
        return NORMS[norm]
    if not isinstance(norm, Norm):
        raise InputError(
            f"{name} is {norm!r:.60}; it must be one of {', '.join(map(repr, NORMS))}, or an "
            "instance of a subclass of inverse.Norm, as in Huber()"
        )
    if not type(norm).__module__.startswith("ohmstrata."):
        _require_consistent(name, norm)
    return norm


def _require_consistent(name: str, norm: Norm) -> None:
    """A weight that does not belong to the value gives a wrong answer that still converges."""
    x, step = _PROBES, 1e-5 * _PROBES
    above, below, weight = norm.value(x + step), norm.value(x - step), norm.weight(x)
    if np.shape(above) != x.shape or np.shape(weight) not in (x.shape, ()):
        raise InputError(f"{name} is {norm!r}; value and weight must give one number for each of x")
    given, due = np.broadcast_to(weight, x.shape)[0], ((above - below) / (4 * step * x))[0]
    wrong = ~np.isclose(given, due, rtol=0.05, atol=1e-6 * np.abs(due).max())
    # A few may lie on a kink, or where the weight is capped on purpose.
    if wrong.sum() > wrong.size / 3:
        k = wrong.argmax()
        raise InputError(
            f"{name} is {norm!r}, whose weight at {x[0, k]:g} is {given[k]:.4g}; it must be the "
            f"slope of its value over 2x, which is {due[k]:.4g}"
        )
