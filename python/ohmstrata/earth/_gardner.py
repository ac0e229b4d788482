"""Gardner's relation between velocity and density."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, finite, floats, positive
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign


@dataclass(frozen=True, init=False, eq=False)
class Gardner(FrozenValue):
    """density = a vp^q, in g/cm3 and m/s. The defaults are Gardner's own.

    Args:
        a: One number, or one per sample.
        q: Likewise.
    """

    a: Any
    q: Any

    def __init__(self, a: ArrayLike = 0.31, q: ArrayLike = 0.25) -> None:
        factor, exponent = positive("a", floats("a", a)), finite("q", floats("q", q))
        if factor.ndim and exponent.ndim and factor.shape != exponent.shape:
            raise InputError(f"a has shape {factor.shape} and q {exponent.shape}; they must agree")
        assign(
            self,
            a=factor if factor.ndim else float(factor),
            q=exponent if exponent.ndim else float(exponent),
        )

    def __call__(self, vp: ArrayLike) -> Floats:
        """The density at each velocity; NaN where that is missing or not positive."""
        velocity = floats("vp", vp)
        try:
            return np.asarray(self.a * np.where(velocity > 0, velocity, np.nan) ** self.q)
        except ValueError:
            own = np.shape(self.a) or np.shape(self.q)
            raise InputError(f"vp has shape {velocity.shape}; a and q have {own}") from None
