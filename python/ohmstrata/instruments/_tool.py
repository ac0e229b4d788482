"""What every logging tool is: electrodes or coils, and linear conditions on them."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple


class Element(NamedTuple):
    """A point, band or coil of an electrode. `weight` is a point's share, or a coil's turns."""

    top: float
    base: float
    weight: float
    electrode: int


class Condition(NamedTuple):
    """The sum over electrodes of current[e] I[e] + potential[e] V[e] equals `value`."""

    current: tuple[float, ...]
    potential: tuple[float, ...]
    value: float


class RawArray(NamedTuple):
    """A transmitter's distances to its two receivers, and the weights of its stations."""

    spacing: float
    bucking: float
    step: float
    weights: tuple[float, ...]


class ArrayFocus(NamedTuple):
    """A weighted sum of raw arrays. Rock further than `window` above or below is not felt."""

    window: float = 0.0
    arrays: tuple[RawArray, ...] = ()


class Design(NamedTuple):
    """A sonde as the core takes it; see sonde.hpp."""

    kind: Literal["points", "bands", "coils", "pad", "array"]
    elements: tuple[Element, ...] = ()
    conditions: tuple[Condition, ...] = ()
    output: tuple[float, ...] = ()
    radius: float = 0.0
    frequency: float = 0.0
    stations: tuple[tuple[float, float], ...] = ((0.0, 1.0),)
    boosted: bool = False
    focus: ArrayFocus = ArrayFocus()
    readout: str = "induction"
    permittivity: float = 0.0


# One group of elements carries a unit current, and the other senses.
DRIVE_AND_SENSE = Condition((1, 0), (0, 0), 1), Condition((0, 1), (0, 0), 0)


@dataclass(frozen=True)
class Tool:
    """A logging tool. Make one with `ohmstrata.tool` or the functions of `ohmstrata.tools`.

    Attributes:
        name: The catalogue name, the name given, or else the notation.
        notation: For a normal or lateral, the electrodes from top to bottom with the gaps in
            metres. For other tools, their geometry in words.
        kind: "normal", "lateral", "laterolog", "induction", "propagation" or "micro".
        spacing: In metres: AM of a normal, AO of a lateral, the thickness of a laterolog's beam, or
            the distance between an induction sonde's main coils, or an array curve's resolution.
            Of a propagation sonde, the distance from a transmitter to the measure point.
        electrodes: From the top down, the name of each electrode or coil and the depth of its
            middle below the measure point, in metres.
    """

    name: str
    notation: str
    kind: str
    spacing: float
    electrodes: tuple[tuple[str, float], ...]
    _design: Design = field(repr=False)
    _model_error: float = field(default=0.0, repr=False, compare=False)

    def __repr__(self) -> str:
        return f"tool({self.name!r})"

    @property
    def length(self) -> float:
        """From the top of the first electrode or coil to the base of the last, in metres."""
        top, base = extent(self)
        return base - top


def extent(tool: Tool) -> tuple[float, float]:
    """The depths of the sonde's ends below the measure point."""
    if is_unfocused(tool):
        return tool.electrodes[0][1], tool.electrodes[-1][1]
    elements = tool._design.elements or (Element(0, 0, 0, 0),)
    return min(each.top for each in elements), max(each.base for each in elements)


def is_unfocused(tool: Tool) -> bool:
    return tool.kind in ("normal", "lateral")


def is_array_induction(tool: Tool) -> bool:
    return tool._design.kind == "array"


def model_error(tool: Tool) -> float:
    """The relative deviation of a real tool's reading from a generic one's; else zero."""
    return tool._model_error


def has_coils(tool: Tool) -> bool:
    return tool._design.kind in ("coils", "array")


def mandrel_radius(tool: Tool) -> float:
    return tool._design.radius


MICRO = Tool("MICRO", "a pad that reads Rxo", "micro", 0.1, (), Design("pad"))
