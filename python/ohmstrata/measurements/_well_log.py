"""Curves measured down a well."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata import _limits
from ohmstrata._arrays import Floats, finite, number, vector
from ohmstrata._errors import InputError
from ohmstrata._frozen import Frozen, assign
from ohmstrata._units import DEPTH_UNITS, depth_unit_name
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._runs import DEPTH_MARGIN, Run, prevailing_header, stretches
from ohmstrata.measurements._runs import HeaderItem as HeaderItem


@dataclass(frozen=True, init=False, eq=False, repr=False)
class WellLog(Frozen):
    """Curves on one depth axis.

    Args:
        depth: In metres, in any order. It is stored ascending.
        curves: Values by name, one per depth. NaN is missing.
        units: Each curve's unit. Without one, a curve is taken to be in the library's own.
        descriptions: Each curve's description. Electrode notation in it outranks the name.
        header: The well's and the run's details, by mnemonic.
        depth_unit: The unit in which plots and files give depths.
        name: The well's name.
        notes: What the reader guessed or repaired.
    """

    depth: Floats
    curves: Mapping[str, Floats]
    units: Mapping[str, str]
    descriptions: Mapping[str, str]
    header: Mapping[str, HeaderItem]
    depth_unit: str
    name: str
    notes: tuple[Note, ...] = field(default=())
    _runs: tuple[Run, ...] = field(default=())
    _was_read: bool = False  # and so comes from a real hole, which bare arrays need not

    def __init__(
        self,
        depth: ArrayLike,
        curves: Mapping[str, ArrayLike],
        *,
        units: Mapping[str, str] | None = None,
        descriptions: Mapping[str, str] | None = None,
        header: Mapping[str, HeaderItem | str] | None = None,
        depth_unit: str = "m",
        name: str = "",
        notes: Iterable[Note] = (),
    ) -> None:
        depths = finite("depth", vector("depth", depth))
        if not depths.size:
            raise InputError("depth is empty; a log needs at least one sample")
        _limits.require_within("depth, samples", depths.size, _limits.SAMPLES)
        order = np.argsort(depths, kind="stable")
        repeated = depths[order][1:][np.diff(depths[order]) == 0]
        if repeated.size:
            raise InputError(f"depth holds {repeated[0]:g} twice; each depth may appear once")
        if not isinstance(curves, Mapping):
            raise InputError(f"curves is {curves!r:.60}; it must map names to values")
        for label, texts in (("units", units), ("descriptions", descriptions), ("header", header)):
            if not isinstance(texts, Mapping | None):
                raise InputError(f"{label} is {texts!r:.60}; it must map names to text")
        values = {str(key): _curve(str(key), curves[key], depths.size)[order] for key in curves}
        unit = depth_unit_name(str(depth_unit))
        if unit is None:
            raise InputError(
                f"depth_unit is {depth_unit!r}; it must be one of {', '.join(DEPTH_UNITS)}"
            )
        items = {
            key: item if isinstance(item, HeaderItem) else HeaderItem(str(item))
            for key, item in (header or {}).items()
        }
        assign(
            self,
            depth=depths[order],
            curves=values,
            units=_per_curve("units", units, values),
            descriptions=_per_curve("descriptions", descriptions, values),
            header=items,
            depth_unit=unit,
            name=str(name),
            notes=tuple(notes),
        )

    def __repr__(self) -> str:
        return (
            f"WellLog({self.name!r}, {self.depth.size} depths from {self.depth[0]:g} to "
            f"{self.depth[-1]:g} m, curves {', '.join(self.curves)})"
        )

    @property
    def depth_scale(self) -> float:
        """Metres per `depth_unit`."""
        return DEPTH_UNITS[self.depth_unit]

    def between(self, top: float | None = None, base: float | None = None) -> "WellLog":
        """The part from `top` to `base`, in metres, both included.

        Where the file held several runs, the header becomes that of the run which covers most;
        an inversion still gives each depth its own run's mud and bit.
        """
        low = -np.inf if top is None else number("top", top)
        high = np.inf if base is None else number("base", base)
        if low >= high:
            raise InputError(f"top is {self.label(low)}; it must be above base, {self.label(high)}")
        inside = (self.depth >= low - DEPTH_MARGIN) & (self.depth <= high + DEPTH_MARGIN)
        if not inside.any():
            raise InputError(f"top and base enclose no samples; the log runs from {self.extent}")
        part = WellLog(
            self.depth[inside],
            {name: values[inside] for name, values in self.curves.items()},
            units=self.units,
            descriptions=self.descriptions,
            header=self.header,
            depth_unit=self.depth_unit,
            name=self.name,
            notes=self.notes,
        )
        assign(part, _was_read=self._was_read)
        return with_runs(part, runs_of(self))

    def label(self, metres: float) -> str:
        """A depth or a length as text, in `depth_unit`."""
        unit = f"x {self.depth_unit}" if self.depth_unit[0].isdigit() else self.depth_unit
        return f"{round(metres / self.depth_scale, 2) + 0.0:.10g} {unit}"

    @property
    def extent(self) -> str:
        """The first and last depth, as text."""
        return f"{self.label(self.depth[0])} to {self.label(self.depth[-1])}"

    def curve_name(self, name: str) -> str:
        """The log's own spelling of a curve's name."""
        matches = [key for key in self.curves if key.casefold() == str(name).casefold()]
        if name in self.curves or len(matches) == 1:
            return name if name in self.curves else matches[0]
        raise InputError(f"the log has no curve {name!r}; it has {', '.join(self.curves)}")


def with_runs(log: WellLog, runs: Iterable[Run]) -> WellLog:
    """Gives a log that is still being made the header of its own depths."""
    assign(log, _runs=tuple(runs))
    assign(log, header=prevailing_header(log.depth, log._runs))
    return log


def runs_of(log: WellLog) -> tuple[Run, ...]:
    """In their order of precedence. They keep their depths when a part of the log is taken."""
    return log._runs or (Run(log.depth[0], log.depth[-1], log.header),)


def parts_by_header(log: WellLog, matters: Callable[[str], object]) -> list[WellLog]:
    """The log's depths, cut wherever an item whose name `matters` changes.

    Each part has only those items, and no curves.
    """
    starts: list[int] = []
    headers: list[dict[str, HeaderItem]] = []
    for stretch in stretches(log.depth, runs_of(log)):
        header = {key: item for key, item in stretch.header.items() if matters(key)}
        if [header] != headers[-1:]:
            starts.append(stretch.rows.start)
            headers.append(header)
    return [
        WellLog(depth, {}, header=header, depth_unit=log.depth_unit)
        for depth, header in zip(np.split(log.depth, starts[1:]), headers, strict=True)
    ]


def _curve(name: str, values: ArrayLike, size: int) -> Floats:
    array = vector(f"curves[{name!r}]", values)
    if array.size != size:
        raise InputError(f"curves[{name!r}] has {array.size} values for {size} depths")
    return array


def _per_curve(
    name: str, given: Mapping[str, str] | None, curves: Mapping[str, Floats]
) -> dict[str, str]:
    for key in given or ():
        if key not in curves:
            raise InputError(f"{name} names {key!r}, which is not among the curves")
    return {key: str((given or {}).get(key, "")) for key in curves}


def require_log(log: object) -> WellLog:
    if not isinstance(log, WellLog):
        raise InputError(f"log is {log!r:.60}; it must be a WellLog, as read_log returns")
    return log
