"""Simulated well logs."""

from collections.abc import Iterable, Sequence
from functools import cached_property, partial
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
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.forward._sondes import Tools, listed_tools
from ohmstrata.forward._well import WellMedium, core_beds
from ohmstrata.instruments._tool import Tool, is_unfocused

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class LogOperator:
    """Tools and depths, prepared once for many formations. Safe to share between threads.

    Call it with a `Formation`, which picks the medium: beds, rings or both. For beds alone it also
    takes arrays `rt` and `boundaries`, whose leading axes are a batch. Readings have shape
    (*batch, tools, depths), without the tools axis for a lone tool.

    Args:
        tools: A tool or a list of them, as `Tool` objects, names or notation.
        depth: Depths of the measure point, in metres, in any order.
        accuracy: "standard" or "high". In beds alone these are relative errors of 1e-6 and 1e-10,
            and a number is the tolerance itself. With beds and a borehole the usual errors are
            2e-4 and 2e-5, and any number from 1e-4 up gives a quick draft.
        quadrature: For normals and laterals in beds alone. "tuned" is a trapezoid rule in the
            logarithm of the wavenumber, with its step set beforehand. "trapezoid" and "simpson"
            refine until they meet the tolerance.
    """

    def __init__(
        self,
        tools: Tools,
        depth: ArrayLike,
        *,
        accuracy: str | float = "standard",
        quadrature: str = "tuned",
    ) -> None:
        self._tools, several = listed_tools(tools)
        self._depth = frozen(finite("depth", vector("depth", depth)))
        self._shape = (len(self._tools), self._depth.size) if several else (self._depth.size,)
        self._depths = [self._depth] * len(self._tools)
        self._accuracy, self._quadrature = accuracy, quadrature
        self._well = WellMedium(self._tools, accuracy)
        unfocused = all(map(is_unfocused, self._tools))
        self._beds = BedsMedium(self._tools, accuracy, quadrature) if unfocused else None
        if not unfocused and quadrature != "tuned":
            raise InputError(
                f"quadrature is {quadrature!r}; only normals and laterals have a choice"
            )

    @property
    def tools(self) -> tuple[Tool, ...]:
        return self._tools

    @property
    def depth(self) -> Floats:
        return self._depth

    def __reduce__(self) -> tuple[Any, ...]:
        tools = self._tools if len(self._shape) == 2 else self._tools[0]
        make = partial(LogOperator, accuracy=self._accuracy, quadrature=self._quadrature)
        return make, (tools, self._depth)

    def __call__(self, rt: Formation | ArrayLike, boundaries: ArrayLike | None = None) -> Floats:
        """Apparent resistivities in ohm-m."""
        if not _is_radial(rt, boundaries):
            return self._in_beds(rt, boundaries, derivatives=False)[0]
        assert isinstance(rt, Formation)
        beds = core_beds(rt, self._well.mandrel)
        if beds.boundaries.size or beds.anisotropy.size:
            return self._well.simulate(rt, self._depths).reshape(self._shape)
        zoned = beds.ri > 0.5002 * beds.diameter
        rxo, ri = (beds.rxo, beds.ri) if zoned else (beds.rt, 2 * beds.diameter)
        mud = beds.rm if beds.rm.size else rxo
        readings = self._rings(np.r_[mud, rxo, beds.rt], np.r_[beds.diameter / 2, ri])
        return readings.repeat(self._depth.size).reshape(self._shape)

    def linearize(
        self,
        rt: Formation | ArrayLike,
        boundaries: ArrayLike | None = None,
        *,
        by: Sequence[str] | None = None,
    ) -> tuple[Floats, Floats]:
        """The readings, and on one more axis their derivatives.

        `by` names the fields to differentiate by, each with a column per bed or boundary. By
        default they are "rt" and "boundaries", then "rxo" and "ri" if the formation has them, then
        "rm" if it has a borehole. "diameter" is given on request.
        """
        if _is_radial(rt, boundaries):
            assert isinstance(rt, Formation)
            readings, jacobian = self._sparse(rt, np.inf, by)
            return readings, jacobian.toarray().reshape(*self._shape, jacobian.shape[1])
        readings, by_depth_order = self._in_beds(rt, boundaries, derivatives=True)
        fields = _fields(by, ["rt", "boundaries"], [])
        parts = [by_depth_order[..., int(name != "rt") :: 2] for name in fields]
        return readings, np.concatenate(parts, -1)

    def linearize_sparse(
        self, formation: Formation, *, reach: float, by: Sequence[str] | None = None
    ) -> tuple[Floats, "csr_array"]:
        """As `linearize`, for long wells: beds beyond `reach` metres of the sonde are left out.

        The readings are exact. The matrix has one row per reading, tool after tool.
        """
        _require_formation(formation)
        return self._sparse(formation, positive_number("reach", reach), by)

    @cached_property
    def _rings(self) -> RingsOperator:
        return RingsOperator(self._tools, accuracy="high" if self._well.fine else "standard")

    def _sparse(
        self, formation: Formation, reach: float, by: Sequence[str] | None
    ) -> tuple[Floats, "csr_array"]:
        usual = ["rt", "boundaries"] + ["rxo", "ri"] * (formation.ri is not None)
        hole = formation.borehole is not None
        fields = _fields(by, usual + ["rm"] * hole, ["diameter"] * hole)
        beds = core_beds(formation, self._well.mandrel)
        wrt = list(dict.fromkeys(fields))
        if self._beds and not beds.diameter.size:
            wrt = ["rt", "boundaries"]
            readings, jacobian = self._beds.linearize_sparse(
                beds.rt, beds.boundaries, self._depths, reach
            )
        else:
            readings, jacobian = self._well.linearize(formation, self._depths, wrt=wrt, reach=reach)
        first = len(wrt) * np.arange(beds.rt.size)
        order = [
            (first[:-1] if name == "boundaries" else first) + wrt.index(name) for name in fields
        ]
        return readings.reshape(self._shape), jacobian[:, np.concatenate(order)]

    def _in_beds(
        self, rt: Formation | ArrayLike, boundaries: ArrayLike | None, *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        """Derivatives run down the well: rt[0], boundaries[0], rt[1], ..."""
        resistivity, depths = _bed_arrays(rt, boundaries)
        batch, beds = resistivity.shape[:-1], resistivity.shape[-1]
        models = resistivity.size // beds
        rows = resistivity.reshape(models, beds), depths.reshape(models, beds - 1)
        shape, columns = batch + self._shape, derivatives * (2 * beds - 1)
        if self._beds:
            readings, jacobian = self._beds.evaluate_batch(
                *rows, self._depths, derivatives=derivatives
            )
            return readings.reshape(shape), jacobian.reshape(*shape, columns)
        readings = np.empty((models, *self._shape))
        jacobian = np.empty((*readings.shape, columns))
        for k, (values, edges) in enumerate(zip(*rows, strict=True)):
            formation = Formation(edges, values)
            if derivatives:
                readings[k], matrix = self._sparse(formation, np.inf, None)
                by_field = matrix.toarray().reshape(jacobian.shape[1:])
                jacobian[k, ..., ::2], jacobian[k, ..., 1::2] = np.split(by_field, [beds], -1)
            else:
                simulated = self._well.simulate(formation, self._depths)
                readings[k] = simulated.reshape(self._shape)
        return readings.reshape(shape), jacobian.reshape(*shape, columns)


def _fields(by: Sequence[str] | None, usual: list[str], others: list[str]) -> list[str]:
    several = isinstance(by, Iterable) and not isinstance(by, str)
    given: Any = by if several else [by]
    fields = usual if by is None else list(given)
    for name in fields or [""]:
        require_choice("an entry of by", name, usual + others)
    return fields


def _require_formation(formation: object) -> None:
    if not isinstance(formation, Formation):
        raise InputError(f"formation is {formation!r:.60}; it must be a Formation")


def _is_radial(rt: Formation | ArrayLike, boundaries: ArrayLike | None) -> bool:
    if not isinstance(rt, Formation):
        return False
    if boundaries is not None:
        raise InputError("boundaries is given beside a Formation, which has its own")
    return rt.borehole is not None or rt.ri is not None


def _bed_arrays(rt: Formation | ArrayLike, boundaries: ArrayLike | None) -> tuple[Floats, Floats]:
    if isinstance(rt, Formation):
        return rt.rt, rt.boundaries
    resistivity = positive("rt", np.atleast_1d(floats("rt", rt)))
    depths = np.atleast_1d(floats("boundaries", () if boundaries is None else boundaries))
    resistivity, depths = broadcast_models("rt", resistivity, "boundaries", depths)
    return resistivity, increasing("boundaries", depths)


def simulate_log(
    formation: Formation,
    tool: Tools,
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
