"""The hole and its mud."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, floats
from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenValue, assign
from ohmstrata.earth._properties import PROPERTIES


@dataclass(frozen=True, init=False, eq=False)
class Borehole(FrozenValue):
    """A round hole with the tool on its axis.

    Each value is one number, or one per bed of a `Formation`, or one per depth of a log.

    Args:
        diameter: In metres.
        rm: The mud's resistivity at the temperature in the hole, in ohm-m.
    """

    diameter: Floats | float
    rm: Floats | float

    def __init__(self, diameter: ArrayLike, rm: ArrayLike) -> None:
        size = PROPERTIES["diameter"].checked(floats("diameter", diameter))
        mud = PROPERTIES["rm"].checked(floats("rm", rm))
        if max(size.ndim, mud.ndim) > 1 or not min(size.size, mud.size):
            raise InputError(
                f"diameter has shape {size.shape} and rm {mud.shape}; each may have one axis"
            )
        assign(
            self, diameter=size if size.ndim else float(size), rm=mud if mud.ndim else float(mud)
        )


def require_clearance(diameter: ArrayLike, mandrel: float) -> None:
    """`mandrel` is the radius of the widest tool."""
    if (least := float(np.min(floats("diameter", diameter)))) <= 2.02 * mandrel:
        raise InputError(
            f"diameter is {1e3 * least:.0f} mm; the hole must clear the tool's "
            f"{2e3 * mandrel:.0f} mm mandrel"
        )


def spread(borehole: object, count: int, each: str) -> tuple[Floats, Floats]:
    """The diameter and the mud, `count` values of each."""
    if not isinstance(borehole, Borehole):
        raise InputError(f"borehole is {borehole!r:.60}; it must be a Borehole")
    for name, values in (("diameter", borehole.diameter), ("rm", borehole.rm)):
        if np.size(values) not in (1, count):
            raise InputError(
                f"the borehole's {name} has {np.size(values)} values; it must have one, or one "
                f"for each of the {count} {each}"
            )
    return np.full(count, borehole.diameter), np.full(count, borehole.rm)
