"""Measures of size, for residuals and for models."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Floats, positive_number
from ohmstrata._errors import require_choice


class Norm(ABC):
    """A sum of `value(x)`. It is minimised by least squares, reweighted at every iteration."""

    @abstractmethod
    def value(self, x: Floats) -> Floats:
        """Each entry's share of the measure."""

    @abstractmethod
    def weight(self, x: Floats) -> Floats:
        """The slope of `value` over 2x: the weight under which x squared has the same slope."""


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
class L1(Norm):
    """Twice the absolute value, rounded within `epsilon` of zero: 2 (sqrt(x^2 + eps^2) - eps)."""

    epsilon: float = 1e-3

    def __post_init__(self) -> None:
        positive_number("epsilon", self.epsilon)

    def value(self, x: Floats) -> Floats:
        return 2 * (np.sqrt(x * x + self.epsilon**2) - self.epsilon)

    def weight(self, x: Floats) -> Floats:
        return 1 / np.sqrt(x * x + self.epsilon**2)


NORMS: dict[str, Norm] = {"l2": L2(), "huber": Huber(), "cauchy": Cauchy(), "l1": L1()}


def as_norm(name: str, norm: Norm | str) -> Norm:
    if isinstance(norm, Norm):
        return norm
    require_choice(name, norm, NORMS)
    return NORMS[norm]
