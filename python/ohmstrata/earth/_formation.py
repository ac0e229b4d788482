"""The rock around a well."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Bools,
    Floats,
    Indices,
    broadcast,
    floats,
    increasing,
    positive,
    require,
    vector,
)
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign
from ohmstrata.earth._borehole import Borehole, spread


@dataclass(frozen=True, init=False, eq=False)
class Formation(FrozenValue):
    """Horizontal beds, from the top down. The first and the last are endless.

    Args:
        boundaries: The n - 1 depths between the beds, in metres, increasing. Empty or None for
            one endless bed.
        rt: The n true resistivities, in ohm-m.
        rxo: The resistivity of each bed's invaded zone, in ohm-m.
        ri: The radius of each invaded zone, from the axis, in metres. NaN in either marks a bed
            without invasion, which is stored with `rxo` equal to `rt` and `ri` at the wall.
        borehole: The hole. Without one, the rock reaches the tool.
    """

    boundaries: Floats
    rt: Floats
    rxo: Floats | None
    ri: Floats | None
    borehole: Borehole | None

    def __init__(
        self,
        boundaries: ArrayLike | None,
        rt: ArrayLike,
        *,
        rxo: ArrayLike | None = None,
        ri: ArrayLike | None = None,
        borehole: Borehole | None = None,
    ) -> None:
        depths = vector("boundaries", () if boundaries is None else boundaries)
        resistivity = positive("rt", vector("rt", rt))
        if resistivity.size != depths.size + 1:
            raise InputError(
                f"rt has {resistivity.size} values for {depths.size} boundaries; "
                "it must have one more than the boundaries"
            )
        wall = 0.0 if borehole is None else spread(borehole, resistivity.size, "beds")[0] / 2
        if (rxo is None) != (ri is None):
            raise InputError("only one of rxo and ri is given; an invaded zone needs both")
        if rxo is not None and ri is not None:
            rxo, ri = invaded_zones(resistivity, rxo, ri, wall)
        boundaries = increasing("boundaries", depths)
        assign(self, boundaries=boundaries, rt=resistivity, rxo=rxo, ri=ri, borehole=borehole)

    @property
    def invaded(self) -> Bools:
        """Which beds have an invaded zone that differs from the rest of the bed."""
        if self.rxo is None or self.ri is None:
            return np.zeros(self.rt.size, dtype=bool)
        wall = self.borehole.diameter / 2 if self.borehole else 0
        return np.asarray((self.rxo != self.rt) & (self.ri > wall))

    def bed_at(self, depth: ArrayLike) -> Indices:
        """The index of the bed at each depth in metres. A boundary belongs to the bed below."""
        return np.asarray(np.searchsorted(self.boundaries, floats("depth", depth), side="right"))


def invaded_zones(
    rt: Floats, rxo: ArrayLike, ri: ArrayLike, wall: Floats | float
) -> tuple[Floats, Floats]:
    """Checked, with the shape of `rt`, and with NaN replaced."""
    flushed, radius = broadcast("rxo", rxo, rt.shape), broadcast("ri", ri, rt.shape)
    absent = np.isnan(flushed) | np.isnan(radius) | (radius == 0)
    flushed = positive("rxo", np.where(absent, rt, flushed))
    radius = np.where(absent | ((flushed == rt) & (radius > 0) & (radius < wall)), wall, radius)
    rule = "a radius from the axis in metres, from the wall of the hole up to 1000"
    return flushed, require("ri", radius, (radius >= wall * (1 - 1e-6)) & (radius <= 1e3), rule)
