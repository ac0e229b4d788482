"""The contrast beyond which a focused tool cannot be simulated.

Its measure current is then a millionth of what flows along the hole, and is lost among the errors
of that. The public operators refuse such a model. The media do not, so an inversion may try it.
"""

from collections.abc import Sequence

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.earth._formation import Formation, properties
from ohmstrata.instruments._tool import Tool, mandrel_radius

MOST_IN_RINGS = 1e6
MOST_IN_WELLS = 5e6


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
