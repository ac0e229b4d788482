"""Simulated soundings."""

from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _core
from ohmstrata._arrays import Floats, broadcast_models, floats, positive
from ohmstrata._errors import InputError
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._accuracy import tolerance
from ohmstrata.instruments._surface import Array, require_array

_TOLERANCES = {"standard": 1e-8, "high": 1e-11}
_Result = TypeVar("_Result")


class SoundingOperator:
    """An array, prepared once for many models. Safe to share between threads.

    Call it with `Layers`, or with arrays `resistivity` and `thickness` whose leading axes are a
    batch. Readings have shape (*batch, readings).

    Args:
        array: From `ohmstrata.arrays`.
        accuracy: "standard" (a relative error near 1e-8 at a contrast of 1e4), "high" (as good as
            rounding allows), or the tolerance itself.
    """

    def __init__(self, array: Array, *, accuracy: str | float = "standard") -> None:
        self._array, self._accuracy = require_array(array), accuracy
        core = _prepared(array, tolerance(accuracy, _TOLERANCES))
        self._simulate, self._linearize = core.simulate, core.linearize

    @property
    def array(self) -> Array:
        return self._array

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(SoundingOperator, accuracy=self._accuracy), (self._array,)

    def __call__(
        self, resistivity: Layers | ArrayLike, thickness: ArrayLike | None = None
    ) -> Floats:
        """Apparent resistivities in ohm-m."""
        try:
            if (readings := self._simulate(resistivity, thickness)) is not None:
                return readings
        except InputError:
            pass
        return _converted(self._simulate, resistivity, thickness)

    def linearize(
        self, resistivity: Layers | ArrayLike, thickness: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """The readings, and on a last axis their derivatives by resistivities, then thicknesses."""
        try:
            if (both := self._linearize(resistivity, thickness)) is not None:
                return both
        except InputError:
            pass
        return _converted(self._linearize, resistivity, thickness)


@lru_cache(maxsize=16)
def _prepared(array: Array, tolerance: float) -> _core.SurfaceArray:
    return _core.SurfaceArray(array.positions, tolerance)


def _converted(
    evaluate: Callable[[Floats, Floats], _Result | None],
    resistivity: Layers | ArrayLike,
    thickness: ArrayLike | None,
) -> _Result:
    """The slow way in, for what the core cannot use in place or has refused."""
    if isinstance(resistivity, Layers):
        if thickness is not None:
            raise InputError("thickness is given beside Layers, which have their own")
        thickness, resistivity = resistivity.thickness, resistivity.resistivity
    rho = np.array(floats("resistivity", resistivity), order="C", ndmin=1)
    sizes = np.array(
        floats("thickness", () if thickness is None else thickness), order="C", ndmin=1
    )
    try:
        if (result := evaluate(rho, sizes)) is None:
            result = evaluate(*broadcast_models("resistivity", rho, "thickness", sizes))
    except InputError:
        positive("resistivity", rho)
        positive("thickness", sizes)
        raise
    assert result is not None
    return result


def simulate_sounding(
    layers: Layers, array: Array, *, accuracy: str | float = "standard"
) -> Floats:
    """The apparent resistivity of each reading of the array, in ohm-m."""
    if not isinstance(layers, Layers):
        raise InputError(f"layers is {layers!r:.60}; it must be Layers")
    return SoundingOperator(array, accuracy=accuracy)(layers.resistivity, layers.thickness)
