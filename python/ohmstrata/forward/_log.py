"""Simulated well logs."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Floats,
    Indices,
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
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._range import MOST_IN_WELLS, checked_dip, contrasts, focused, require_range
from ohmstrata.forward._sondes import Tools, listed_tools
from ohmstrata.instruments._tool import Tool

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
        accuracy: "draft", "standard" or "high". In beds alone these are relative errors of 1e-4,
            1e-6 and 1e-10. With beds and a borehole the usual errors are 5e-4, 2e-4 and 1e-5, and
            the worst thirty times that. A number is a tolerance for every reading: the model is
            refined until it is met, or the call is refused with the best that can be had.
        quadrature: For normals and laterals in beds alone. "tuned" is a trapezoid rule in the
            logarithm of the wavenumber, with its step set beforehand. "trapezoid" and "simpson"
            refine until they meet the tolerance.
        dip: The angle between the well and the normal to the beds, from 0 to 89.9 degrees. Depths
            and boundaries are both measured along the well. Any dip needs coil tools, and a
            formation without a borehole or invasion.
    """

    def __init__(
        self,
        tools: Tools,
        depth: ArrayLike,
        *,
        accuracy: str | float = "standard",
        quadrature: str = "tuned",
        dip: float = 0.0,
    ) -> None:
        self._tools, several = listed_tools(tools)
        self._depth = frozen(finite("depth", vector("depth", depth)))
        self._shape = (len(self._tools), self._depth.size) if several else (self._depth.size,)
        self._depths = [self._depth] * len(self._tools)
        self._accuracy, self._quadrature = accuracy, quadrature
        self._dip = checked_dip(dip, self._tools)
        self._simulator = Simulator(self._tools, accuracy, quadrature, dip=self._dip)
        self._limited = focused(self._tools)

    @property
    def tools(self) -> tuple[Tool, ...]:
        return self._tools

    @property
    def depth(self) -> Floats:
        return self._depth

    def __reduce__(self) -> tuple[Any, ...]:
        tools = self._tools if len(self._shape) == 2 else self._tools[0]
        make = partial(
            LogOperator, accuracy=self._accuracy, quadrature=self._quadrature, dip=self._dip
        )
        return make, (tools, self._depth)

    def __call__(self, rt: Formation | ArrayLike, boundaries: ArrayLike | None = None) -> Floats:
        """Apparent resistivities in ohm-m."""
        if not _is_formation(rt, boundaries):
            return self._in_beds(rt, boundaries, derivatives=False)[0]
        self._require_range(rt)
        return self._simulator.simulate(rt, self._depths).reshape(self._shape)

    def linearize(
        self,
        rt: Formation | ArrayLike,
        boundaries: ArrayLike | None = None,
        *,
        by: Sequence[str] | None = None,
        wrt: Sequence[str] | None = None,
    ) -> tuple[Floats, Floats]:
        """The readings, and on one more axis their derivatives.

        `wrt`, or `by`, names the fields to differentiate by. Each has a column per bed or boundary,
        or with several rings one per ring, bed after bed. By default they are "rt" and
        "boundaries", then those of "rxo", "ri", "anisotropy", "ramp", "permittivity" and "rm" that
        the formation has. On request there are also "diameter", and "anisotropy" and "ramp"
        at 1 and 0.
        """
        if _is_formation(rt, boundaries):
            fields = _fields(by, wrt, rt)
            if not (self._simulator.beds and {*properties(rt), *fields} <= {"rt", BASE}):
                readings, jacobian, order = self._by_bed(rt, np.inf, fields)
                return readings, jacobian.toarray().take(order, 1).reshape(*self._shape, order.size)
        else:
            fields = _fields(by, wrt, None)
        readings, by_depth_order = self._in_beds(rt, boundaries, derivatives=True)
        parts = [by_depth_order[..., int(name != "rt") :: 2] for name in fields]
        return readings, np.concatenate(parts, -1)

    def linearize_sparse(
        self,
        formation: Formation,
        *,
        reach: float,
        by: Sequence[str] | None = None,
        wrt: Sequence[str] | None = None,
    ) -> tuple[Floats, "csr_array"]:
        """As `linearize`, for long wells: beds beyond `reach` metres of the sonde are left out.

        The readings are exact. The matrix has one row per reading, tool after tool.
        """
        _require_formation(formation)
        fields = _fields(by, wrt, formation)
        readings, jacobian, order = self._by_bed(formation, positive_number("reach", reach), fields)
        return readings, jacobian[:, order]

    def _for_trials(self) -> "LogOperator":
        """Lets it answer for models beyond its tools' range, as an inversion needs."""
        self._limited = []
        return self

    def _require_range(self, formation: Formation) -> None:
        if self._dip and (formation.borehole is not None or formation.ri is not None):
            raise InputError(
                f"dip is {self._dip:g}, and the formation has a borehole or invasion; they cannot "
                "be modelled together, so leave out the one that matters less"
            )
        if self._limited:
            contrast = contrasts(formation)[formation.bed_at(self._depth)]
            require_range(self._limited[0], contrast, MOST_IN_WELLS)

    def _by_bed(
        self, formation: Formation, reach: float, fields: Sequence[str]
    ) -> tuple[Floats, "csr_array", Indices]:
        """The medium's results, and the order that takes its columns field by field."""
        self._require_range(formation)
        wrt = list(dict.fromkeys(fields))
        readings, jacobian = self._simulator.linearize(
            formation, self._depths, wrt=wrt, reach=reach
        )
        places = BedTable.of(formation).places(wrt)
        by_field = np.concatenate([places[name].ravel() for name in fields])
        return readings.reshape(self._shape), jacobian, by_field

    def _in_beds(
        self, rt: Formation | ArrayLike, boundaries: ArrayLike | None, *, derivatives: bool
    ) -> tuple[Floats, Floats]:
        """For a batch. Derivatives run down the well: rt[0], boundaries[0], rt[1], ..."""
        resistivity, depths = _bed_arrays(rt, boundaries)
        batch, beds = resistivity.shape[:-1], resistivity.shape[-1]
        models = resistivity.size // beds
        rows = resistivity.reshape(models, beds), depths.reshape(models, beds - 1)
        shape, columns = batch + self._shape, derivatives * (2 * beds - 1)
        if self._simulator.beds:
            readings, jacobian = self._simulator.beds.evaluate_batch(
                *rows, self._depths, derivatives=derivatives
            )
            return readings.reshape(shape), jacobian.reshape(*shape, columns)
        readings = np.empty((models, len(self._tools) * self._depth.size))
        jacobian = np.empty((*readings.shape, columns))
        for k, (values, edges) in enumerate(zip(*rows, strict=True)):
            model = Formation(edges, values), self._depths
            if derivatives:
                readings[k], matrix = self._simulator.linearize(*model, wrt=("rt", BASE))
                jacobian[k] = matrix.toarray()[:, :-1]
            else:
                readings[k] = self._simulator.simulate(*model)
        return readings.reshape(shape), jacobian.reshape(*shape, columns)


def _fields(
    by: Sequence[str] | None, wrt: Sequence[str] | None, formation: Formation | None
) -> list[str]:
    if by is not None and wrt is not None:
        raise InputError("both by and wrt are given; they are one thing")
    argument, chosen = ("by", by) if wrt is None else ("wrt", wrt)
    held = [] if formation is None else [name for name in properties(formation) if name != "rt"]
    if chosen is None:
        return ["rt", BASE, *(name for name in held if name != "diameter")]
    if formation is not None:
        held += [
            name
            for name, each in PROPERTIES.items()
            if each.default is not None and name not in held and (name != "ramp" or "ri" in held)
        ]
    given: Any = (
        chosen if isinstance(chosen, Iterable) and not isinstance(chosen, str) else [chosen]
    )
    fields = list(given)
    for name in fields or [""]:
        require_choice(f"an entry of {argument}", name, ["rt", BASE, *held])
    return fields


def _require_formation(formation: object) -> None:
    if not isinstance(formation, Formation):
        raise InputError(f"formation is {formation!r:.60}; it must be a Formation")


def _is_formation(rt: Formation | ArrayLike, boundaries: ArrayLike | None) -> TypeGuard[Formation]:
    if isinstance(rt, Formation) and boundaries is not None:
        raise InputError("boundaries is given beside a Formation, which has its own")
    return isinstance(rt, Formation)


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
    dip: float = 0.0,
) -> Floats:
    """Apparent resistivity in ohm-m at each depth: shape (n,), or (tools, n) for a list of tools.

    The arguments are those of `LogOperator`.
    """
    _require_formation(formation)
    return LogOperator(tool, depth, accuracy=accuracy, quadrature=quadrature, dip=dip)(formation)
