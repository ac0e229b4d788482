"""The radial profile of the rock, depth by depth."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, broadcast, require, vector
from ohmstrata._frozen import FrozenValue, assign
from ohmstrata.earth._borehole import Borehole, spread


@dataclass(frozen=True, init=False, eq=False)
class Invasion(FrozenValue):
    """One thick bed for each depth of a log. NaN is not known.

    Args:
        rt: True resistivities, in ohm-m.
        rxo: Resistivities of the invaded zone, in ohm-m.
        ri: Radii of the invaded zone, from the axis, in metres.
        borehole: The hole.
    """

    rt: Floats
    rxo: Floats
    ri: Floats
    borehole: Borehole

    def __init__(self, rt: ArrayLike, rxo: ArrayLike, ri: ArrayLike, borehole: Borehole) -> None:
        true = vector("rt", rt)
        spread(borehole, true.size, "depths")
        for name, given in (("rt", true), ("rxo", rxo), ("ri", ri)):
            values = broadcast(name, given, true.shape)
            require(
                name, values, ~((values <= 0) | np.isinf(values)), "positive and finite, or NaN"
            )
            assign(self, **{name: values})
        assign(self, borehole=borehole)

    @property
    def relative_diameter(self) -> Floats:
        """Galsa and Drahos's D: the diameter of invasion over that of the hole."""
        return np.asarray(2 * self.ri / self.borehole.diameter)
