"""Water saturation from resistivity."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, floats, number, positive_number, require
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign


@dataclass(frozen=True, kw_only=True, eq=False)
class Archie(FrozenValue):
    """Archie's law for clean rock: Sw^n = R0 / Rt, where R0 = a Rw / porosity^m.

    Attributes:
        rw: The water's resistivity at the formation's temperature, in ohm-m.
        porosity: A fraction. For an inversion also the name of a curve, or one value per depth.
        r0: The resistivity of the rock when full of water, instead of those two.
        a: The tortuosity factor.
        m: The cementation exponent.
        n: The saturation exponent.
        rw_error: The relative standard deviation of `rw`, or of `r0`.
        porosity_std: The standard deviation of the porosity, as a fraction of the rock.
    """

    rw: float | None = None
    porosity: ArrayLike | None = None
    r0: float | None = None
    a: float = 1.0
    m: float = 2.0
    n: float = 2.0
    rw_error: float = 0.0
    porosity_std: float = 0.0

    def __post_init__(self) -> None:
        if not (self.rw is None) == (self.porosity is None) == (self.r0 is not None):
            raise InputError("Archie's law needs either r0, or both rw and porosity")
        for name in ("rw" if self.r0 is None else "r0", "a", "m", "n"):
            assign(self, **{name: positive_number(name, getattr(self, name))})
        for name in ("rw_error", "porosity_std"):
            value = np.asarray(number(name, getattr(self, name)))
            require(name, value, (value >= 0) & (value < 1), "a fraction")
        if self.porosity is not None and not isinstance(self.porosity, str):
            given = floats("porosity", self.porosity)
            # A porosity log may dip below zero, but one value for all the rock may not.
            fraction = ~(given > 1) if given.ndim else (given > 0) & (given <= 1)
            assign(self, porosity=require("porosity", given, fraction, "a fraction, as 0.2"))

    def saturation(self, rt: ArrayLike, rt_std: ArrayLike = 0.0) -> tuple[Floats, Floats]:
        """Sw and the standard deviation of its logarithm, from Rt and that of its own.

        Sw is not cut off at 1, since an excess shows that the constants are off. It is NaN where
        the porosity is not positive.
        """
        if isinstance(self.porosity, str):
            raise InputError(f"porosity is {self.porosity!r}; only an inversion can look it up")
        rock, variance = floats("rt", rt), floats("rt_std", rt_std) ** 2 + self.rw_error**2
        require("rt", rock, ~(rock <= 0), "positive, or NaN if it is missing")
        shapes = rock.shape, variance.shape, np.shape(self.porosity)  # type: ignore[arg-type]
        try:
            np.broadcast_shapes(*shapes)
        except ValueError:
            raise InputError(
                f"rt, rt_std and porosity have the shapes {shapes}; they must match"
            ) from None
        if self.porosity is None or self.rw is None:
            r0 = np.asarray(self.r0)
        else:
            pores = np.where(np.asarray(self.porosity) > 0, self.porosity, np.nan)
            r0 = self.a * self.rw / pores**self.m
            variance = variance + (self.m * self.porosity_std / pores) ** 2
        sw = (r0 / rock) ** (1 / self.n)
        return sw, np.where(np.isnan(sw), np.nan, np.sqrt(variance) / self.n)
