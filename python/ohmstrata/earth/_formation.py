"""The rock around a well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, Indices, floats, increasing, positive, vector
from ohmstrata._errors import InputError
from ohmstrata._frozen import assign, same_fields


@dataclass(frozen=True, init=False, eq=False)
class Formation:
    """Horizontal beds, from the top down. The first and the last are endless.

    Args:
        boundaries: The n - 1 depths between the beds, in metres, increasing. Empty or None for
            one endless bed.
        rt: The n true resistivities, in ohm-m.
    """

    boundaries: Floats
    rt: Floats

    def __init__(self, boundaries: ArrayLike | None, rt: ArrayLike) -> None:
        depths = vector("boundaries", () if boundaries is None else boundaries)
        resistivity = positive("rt", vector("rt", rt))
        if resistivity.size != depths.size + 1:
            raise InputError(
                f"rt has {resistivity.size} values for {depths.size} boundaries; "
                "it must have one more than the boundaries"
            )
        assign(self, boundaries=increasing("boundaries", depths), rt=resistivity)

    def __eq__(self, other: object) -> bool:
        return same_fields(self, other)

    def bed_at(self, depth: ArrayLike) -> Indices:
        """The index of the bed at each depth in metres. A boundary belongs to the bed below."""
        return np.asarray(np.searchsorted(self.boundaries, floats("depth", depth), side="right"))
