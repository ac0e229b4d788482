"""The ground below a sounding."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, positive, vector
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign


@dataclass(frozen=True, init=False, eq=False)
class Layers(FrozenValue):
    """Horizontal layers below a free surface, from the top down. The last is endless.

    Args:
        resistivity: The n resistivities, in ohm-m.
        thickness: The n - 1 thicknesses, in metres. Empty or None for a uniform earth.
    """

    resistivity: Floats
    thickness: Floats

    def __init__(self, resistivity: ArrayLike, thickness: ArrayLike | None = None) -> None:
        rho = positive("resistivity", vector("resistivity", resistivity))
        sizes = positive("thickness", vector("thickness", () if thickness is None else thickness))
        if sizes.size != rho.size - 1:
            raise InputError(
                f"thickness has {sizes.size} values for {rho.size} resistivities; it must have "
                "one fewer, since the last layer is endless"
            )
        assign(self, resistivity=rho, thickness=sizes)

    @property
    def depth(self) -> Floats:
        """The depth of each layer's base, in metres."""
        return np.cumsum(self.thickness)

    @property
    def conductance(self) -> Floats:
        """Thickness over resistivity, in siemens, for each layer above the last."""
        return self.thickness / self.resistivity[:-1]

    @property
    def resistance(self) -> Floats:
        """The transverse resistance, thickness times resistivity, in ohm-m2."""
        return self.thickness * self.resistivity[:-1]
