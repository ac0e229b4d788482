"""One endless bed around a borehole."""

from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _core
from ohmstrata._arrays import Floats, broadcast_models, floats
from ohmstrata._errors import require_choice
from ohmstrata.forward._range import MOST_IN_RINGS, focused, require_range
from ohmstrata.forward._sondes import Tools, listed_tools, sonde
from ohmstrata.instruments._tool import Tool


class RingsOperator:
    """Tools in a thick bed, prepared once for many models. Safe to share between threads.

    A model is `resistivity` from the mud outwards, through any number of invaded rings to the
    formation, in ohm-m, and the `radius` of each ring but the last, in metres. Leading axes are a
    batch. Readings have shape (*batch, tools), without the last axis for a lone tool.

    Args:
        tools: A tool or a list of them, as `Tool` objects, names or notation.
        accuracy: "high" cuts bands into more segments. Points and coils are exact either way.
    """

    def __init__(self, tools: Tools, *, accuracy: str = "standard") -> None:
        require_choice("accuracy", accuracy, ("standard", "high"))
        self._tools, self._several = listed_tools(tools)
        self._accuracy, self._limited = accuracy, focused(self._tools)
        self._medium = _core.RingsMedium(
            [sonde(each, 3 if accuracy == "high" else 0) for each in self._tools]
        )

    @property
    def tools(self) -> tuple[Tool, ...]:
        return self._tools

    def __reduce__(self) -> tuple[Any, ...]:
        tools = self._tools if self._several else self._tools[0]
        return partial(RingsOperator, accuracy=self._accuracy), (tools,)

    def __call__(self, resistivity: ArrayLike, radius: ArrayLike) -> Floats:
        """Apparent resistivities in ohm-m."""
        return self._evaluate(resistivity, radius, derivatives=False)[0]

    def linearize(self, resistivity: ArrayLike, radius: ArrayLike) -> tuple[Floats, Floats]:
        """The readings, and on one more axis their derivatives by resistivities, then by radii."""
        return self._evaluate(resistivity, radius, derivatives=True)

    def _for_trials(self) -> "RingsOperator":
        """Lets it answer for models beyond its tools' range, as an inversion needs."""
        self._limited = []
        return self

    def _evaluate(
        self, resistivity: ArrayLike, radius: ArrayLike, *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        values, radii = broadcast_models(
            "resistivity",
            np.atleast_1d(floats("resistivity", resistivity)),
            "radius",
            np.atleast_1d(floats("radius", radius)),
        )
        rings = values.shape[-1]
        models = values.size // rings
        readings, jacobian = self._medium.evaluate(
            values.reshape(models, rings),
            radii.reshape(models, rings - 1),
            np.zeros(0),
            derivatives,
        )
        if self._limited and values.size and values.max() > MOST_IN_RINGS * values.min():
            require_range(self._limited[0], values.max(-1) / values[..., 0], MOST_IN_RINGS)
        shape = values.shape[:-1] + (len(self._tools),) * self._several
        return readings.reshape(shape), jacobian.reshape(*shape, jacobian.shape[-1])
