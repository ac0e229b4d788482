"""A norm that the engine lacks: Student's t, whose heavy tails forgive wild readings."""

from dataclasses import dataclass

import numpy as np

import ohmstrata as oh


@dataclass(frozen=True)
class StudentT(oh.inverse.Norm):
    """Twice the negative log-likelihood of Student's t, less its value at zero."""

    freedom: float = 4.0

    def value(self, x):
        return (self.freedom + 1) * np.log1p(x**2 / self.freedom)

    def weight(self, x):
        return (self.freedom + 1) / (self.freedom + x**2)  # the slope of value, over 2x
