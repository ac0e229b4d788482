"""Simulated well logs."""

from collections.abc import Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Floats,
    broadcast_models,
    finite,
    floats,
    frozen,
    increasing,
    positive,
    positive_number,
    vector,
)
from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.instruments._catalogue import tool as make_tool
from ohmstrata.instruments._electrodes import Tool

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class LogOperator:
    """Tools and depths, prepared once for many formations. Safe to share between threads.

    Call it with a `Formation`, or with arrays `rt` and `boundaries` whose leading axes are a batch.
    Readings have shape (*batch, tools, depths), without the tools axis for a lone tool.

    Args:
        tools: A tool or a list of them, as `Tool` objects, names or notation.
        depth: Depths of the measure point, in metres, in any order.
        accuracy: "standard" (a relative error of 1e-6), "high" (1e-10), or the tolerance itself.
        quadrature: "tuned" is a trapezoid rule in the logarithm of the wavenumber, with its step
            set beforehand. "trapezoid" and "simpson" refine until they meet the tolerance.
    """

    def __init__(
        self,
        tools: Tool | str | Iterable[Tool | str],
        depth: ArrayLike,
        *,
        accuracy: str | float = "standard",
        quadrature: str = "tuned",
    ) -> None:
        several = isinstance(tools, Iterable) and not isinstance(tools, str)
        listed: Any = tools if several else [tools]
        self._tools = tuple(make_tool(each) for each in listed)
        if not self._tools:
            raise InputError("tools is empty; it must name at least one tool")
        self._depth = frozen(finite("depth", vector("depth", depth)))
        self._shape = (len(self._tools), self._depth.size) if several else (self._depth.size,)
        self._depths = [self._depth] * len(self._tools)
        self._options = {"accuracy": accuracy, "quadrature": quadrature}
        self._medium = BedsMedium(self._tools, accuracy, quadrature)

    @property
    def tools(self) -> tuple[Tool, ...]:
        return self._tools

    @property
    def depth(self) -> Floats:
        return self._depth

    def __reduce__(self) -> tuple[Any, ...]:
        tools = self._tools if len(self._shape) == 2 else self._tools[0]
        return partial(LogOperator, **self._options), (tools, self._depth)  # type: ignore[arg-type]

    def __call__(self, rt: Formation | ArrayLike, boundaries: ArrayLike | None = None) -> Floats:
        """Apparent resistivities in ohm-m."""
        return self._evaluate(rt, boundaries, derivatives=False)[0]

    def linearize(
        self, rt: Formation | ArrayLike, boundaries: ArrayLike | None = None
    ) -> tuple[Floats, Floats]:
        """The readings, and on one more axis their derivatives by `rt`, then by `boundaries`."""
        readings, by_depth_order = self._evaluate(rt, boundaries, derivatives=True)
        return readings, np.concatenate([by_depth_order[..., ::2], by_depth_order[..., 1::2]], -1)

    def linearize_sparse(self, formation: Formation, *, reach: float) -> tuple[Floats, "csr_array"]:
        """As `linearize`, for long wells: beds beyond `reach` metres of the sonde are left out.

        The readings are exact. The matrix has one row per reading, tool after tool.
        """
        _require_formation(formation)
        readings, jacobian = self._medium.linearize_sparse(
            formation.rt, formation.boundaries, self._depths, positive_number("reach", reach)
        )
        columns = np.arange(jacobian.shape[1])
        return readings.reshape(self._shape), jacobian[:, np.r_[columns[::2], columns[1::2]]]

    def _evaluate(
        self, rt: Formation | ArrayLike, boundaries: ArrayLike | None, *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        resistivity, depths = _bed_arrays(rt, boundaries)
        batch, beds = resistivity.shape[:-1], resistivity.shape[-1]
        models = resistivity.size // beds
        readings, jacobian = self._medium.evaluate_batch(
            resistivity.reshape(models, beds),
            depths.reshape(models, beds - 1),
            self._depths,
            derivatives=derivatives,
        )
        shape = batch + self._shape
        return readings.reshape(shape), jacobian.reshape(*shape, jacobian.shape[-1])


def _require_formation(formation: object) -> None:
    if not isinstance(formation, Formation):
        raise InputError(f"formation is {formation!r:.60}; it must be a Formation")


def _bed_arrays(rt: Formation | ArrayLike, boundaries: ArrayLike | None) -> tuple[Floats, Floats]:
    if isinstance(rt, Formation):
        if boundaries is not None:
            raise InputError("boundaries is given beside a Formation, which has its own")
        return rt.rt, rt.boundaries
    resistivity = positive("rt", np.atleast_1d(floats("rt", rt)))
    depths = np.atleast_1d(floats("boundaries", () if boundaries is None else boundaries))
    resistivity, depths = broadcast_models("rt", resistivity, "boundaries", depths)
    return resistivity, increasing("boundaries", depths)


def simulate_log(
    formation: Formation,
    tool: Tool | str | Iterable[Tool | str],
    depth: ArrayLike,
    *,
    accuracy: str | float = "standard",
    quadrature: str = "tuned",
) -> Floats:
    """Apparent resistivity in ohm-m at each depth: shape (n,), or (tools, n) for a list of tools.

    The arguments are those of `LogOperator`.
    """
    _require_formation(formation)
    return LogOperator(tool, depth, accuracy=accuracy, quadrature=quadrature)(formation)
