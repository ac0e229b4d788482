"""The resistivity of one bed along the radius.

The functions are analytic in their arguments, and compare only real parts. So complex arguments
give exact derivatives, by the complex step.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Numbers: TypeAlias = NDArray[Any]


class Profile(NamedTuple):
    """Each field may have leading axes. The last has a value per ring, or else one."""

    rt: Numbers
    rxo: Numbers
    ri: Numbers
    ramp: Numbers  # positive

    def resistivity(self, radius: Numbers) -> Numbers:
        """At radii on the last axis."""
        levels = np.log(np.concatenate([self.rxo, self.rt], -1))
        across = (radius[..., None] / self.ri[..., None, :] - 1) / self.ramp[..., None] + 0.5
        passed = np.where(across.real > 1, 1, at_least(across, 0))
        return np.asarray(
            np.exp(levels[..., :1] + (passed * np.diff(levels)[..., None, :]).sum(-1))
        )

    def staircase(self, wall: Numbers, steps: int) -> tuple[Numbers, Numbers]:
        """Uniform rings that stand for it beyond the wall: their resistivities and outer radii.

        There are `steps` between each two kinks, so the error falls as the square of that number.
        """
        ends = np.concatenate([self.ri * (1 - self.ramp / 2), self.ri * (1 + self.ramp / 2)], -1)
        kinks = at_least(np.take_along_axis(ends, np.argsort(ends.real), -1), wall)
        inner, ratio = kinks[..., :-1, None], (kinks[..., 1:] / kinks[..., :-1])[..., None]
        halves = inner * ratio ** (np.arange(1, 2 * steps + 1) / (2 * steps))
        halves = halves.reshape(*kinks.shape[:-1], -1)
        middles = np.concatenate([wall, halves[..., ::2]], -1)
        return self.resistivity(middles), np.concatenate([kinks[..., :1], halves[..., 1::2]], -1)


def at_least(values: Numbers, least: Any) -> Numbers:
    return np.where(values.real > np.real(least), values, least)
