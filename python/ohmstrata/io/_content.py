"""Telling what a file holds, for a user who has not said."""

from pathlib import Path
from typing import Literal

from ohmstrata import _limits
from ohmstrata._errors import InputError
from ohmstrata._units import is_unit
from ohmstrata.io._bed_table import bed_role
from ohmstrata.io._cell_units import split_quantity
from ohmstrata.io._depths import names_depth
from ohmstrata.io._formats import file_format
from ohmstrata.io._grid import read_grids
from ohmstrata.io._log_table import is_log_header
from ohmstrata.io._numbers import Cell, is_number
from ohmstrata.io._sounding_headings import is_sounding_unit, role
from ohmstrata.io._table import heading

Content = Literal["log", "soundings", "beds"]
_TITLE_ROWS = 200


def content_of(file: Path, encoding: str | None) -> Content:
    if file_format(file, encoding) in ("LAS", "DLIS", "LIS"):
        return "log"
    if file.stat().st_size > _limits.SMALL_FILE_BYTES:
        return "log"
    grids = read_grids(file, encoding, [], _limits.WORKBOOK_BYTES, _limits.SAMPLES)
    rows = [row for grid in grids for row in grid.rows[:_TITLE_ROWS]]
    counts = [sum(map(is_number, row)) for row in rows]
    if not any(counts) and not any(split_quantity(c, is_unit) for row in rows for c in row):
        raise InputError(f"{file.name} holds no table of numbers, and is not LAS, DLIS or LIS")
    found = {_headed(row) for row, count in zip(rows, counts, strict=True) if 2 * count < len(row)}
    for content in ("soundings", "log", "beds"):
        if content in found:
            return content
    return "soundings" if 2 * sum(count > 1 for count in counts) > len(rows) else "beds"


def _headed(row: list[Cell]) -> Content | None:
    headings = [heading(cell, is_unit) for cell in row]
    spacings = {role(heading(cell, is_sounding_unit)) for cell in row} if row[1:] else set()
    roles = {bed_role(each) for each in headings if not names_depth(each.name)}
    if "ab2" in spacings:
        return "soundings"
    if is_log_header(headings):
        return "beds" if roles <= {"name", "well", "base", "top"} else "log"
    if "top" in roles:
        return "beds"
    return "soundings" if spacings & {"ab", "a", "pos_a"} else None
