"""Tools as the core knows them."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, TypeAlias

from ohmstrata import _core
from ohmstrata._errors import InputError
from ohmstrata.instruments._catalogue import tool as make_tool
from ohmstrata.instruments._tool import Tool

Tools: TypeAlias = Tool | str | Iterable[Tool | str]
_KINDS = "points", "bands", "coils", "pad", "array"
_READOUTS = "induction", "phase", "attenuation"


def listed_tools(tools: Tools) -> tuple[tuple[Tool, ...], bool]:
    """The tools, and whether they came as a list."""
    several = isinstance(tools, Iterable) and not isinstance(tools, str)
    listed: Any = tools if several else [tools]
    made = tuple(make_tool(each) for each in listed)
    if not made:
        raise InputError("tools is empty; it must name at least one tool")
    return made, several


@lru_cache(maxsize=256)
def sonde(tool: Tool, fineness: int) -> _core.Sonde:
    """Calibrated, with bands cut as finely as sonde.hpp says."""
    kind, *rest, readout, assumed = tool._design
    arguments: list[Any] = [_KINDS.index(kind), *rest, _READOUTS.index(readout), assumed, fineness]
    try:
        return _core.Sonde(*arguments)
    except ValueError as error:
        raise InputError(f"tool {tool.name}: {error}") from None
