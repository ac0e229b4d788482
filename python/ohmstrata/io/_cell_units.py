"""Cells that carry their own unit, as in "1.5 m"."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ohmstrata._units import unit_ratio
from ohmstrata.io._numbers import Cell, is_number

_QUANTITY = re.compile(r"(.*?[\d.])\s*([^-+\d\s.,].{0,15})")
_SAMPLE_ROWS = 200


class CellUnit(NamedTuple):
    text: str  # the cell as it was written
    number: str
    factor: float  # to the unit of its column


def split_quantity(cell: Cell, is_unit: Callable[[str], bool]) -> tuple[str, str] | None:
    """The number and the unit, if the cell is just those."""
    match = _QUANTITY.fullmatch(cell) if isinstance(cell, str) and len(cell) < 50 else None
    return (match[1], match[2]) if match and is_unit(match[2]) and is_number(match[1]) else None


def columns_with_units(rows: Sequence[Sequence[Cell]], is_unit: Callable[[str], bool]) -> list[int]:
    sample = [*rows[:_SAMPLE_ROWS], *rows[:: len(rows) // _SAMPLE_ROWS + 1]]
    found = {k for row in sample for k, cell in enumerate(row) if split_quantity(cell, is_unit)}
    return sorted(found)


def column_units(
    cells: dict[int, Cell], heading_unit: str, is_unit: Callable[[str], bool]
) -> tuple[str, dict[int, CellUnit]]:
    """The column's unit, and by row the cells that can be put in it. The others stay text."""
    split = {row: found for row, cell in cells.items() if (found := split_quantity(cell, is_unit))}
    # A few cells cannot say what unit the bare numbers beside them are in.
    if not split or (not heading_unit and len(split) < sum(map(is_number, cells.values()))):
        return heading_unit, {}
    unit = heading_unit or Counter(each for _, each in split.values()).most_common(1)[0][0]
    return unit, {
        row: CellUnit(str(cells[row]), number, factor)
        for row, (number, own) in split.items()
        if (factor := unit_ratio(own, unit))
    }
