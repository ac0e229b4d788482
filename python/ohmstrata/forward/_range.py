"""The dips and contrasts beyond which a tool cannot be simulated.

At such a contrast a focused tool's measure current is a millionth of what flows along the hole, and
is lost among the errors of that. The public operators refuse the model. The media do not, so an
inversion may try it.
"""

from collections.abc import Sequence

import numpy as np

from ohmstrata._arrays import Floats, number
from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.instruments._tool import Tool, has_coils, mandrel_radius

MOST_IN_RINGS = 1e6
MOST_IN_WELLS = 5e6
MOST_DIP = 89.9


def focused(tools: Sequence[Tool]) -> list[Tool]:
    return [
        tool
        for tool in tools
        if mandrel_radius(tool) or any(any(each[1]) for each in tool._design.conditions)
    ]


def contrasts(formation: Formation) -> Floats:
    """Each bed's greatest resistivity over the one at the tool."""
    held = properties(formation)
    rings = np.column_stack([held[name] for name in ("rm", "rxo", "rt") if name in held])
    return np.asarray(rings.max(1) / rings[:, 0])


def require_range(tool: Tool, contrast: Floats, most: float) -> None:
    if (greatest := contrast.max(initial=0)) > most * (1 + 1e-9):
        raise InputError(
            f"tool {tool.name} is out of its range: the rock is {greatest:.3g} times as resistive "
            f"as the mud, and a focused tool can be simulated up to {most:.0e}"
        )


def checked_dip(dip: float, tools: Sequence[Tool] = ()) -> float:
    degrees = number("dip", dip)
    if not 0 <= degrees <= MOST_DIP:
        raise InputError(
            f"dip is {dip!r}; it must be the angle between the well and the normal to the beds, "
            f"from 0 to {MOST_DIP:g} degrees"
        )
    for tool in tools:
        if degrees and not has_coils(tool) and tool.kind != "micro":
            raise InputError(
                f"dip is {degrees:g}, and tool {tool.name} is not modelled at a dip; only "
                "induction and propagation tools are"
            )
    return degrees
