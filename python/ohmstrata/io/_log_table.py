"""Logs in CSV, text and spreadsheets."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ohmstrata._errors import InputError
from ohmstrata._units import is_unit, unit_key, unit_meaning
from ohmstrata.io._depths import names_depth
from ohmstrata.io._frames import Curve, Frame, header_from, header_item, numbers_in
from ohmstrata.io._grid import Grid
from ohmstrata.io._numbers import Cell, is_number, parse_number
from ohmstrata.io._table import Heading, Table, cell_text, find_tables, heading, plain_key
from ohmstrata.io._wells import names_well
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import HeaderItem


def table_frames(
    grids: Sequence[Grid],
    source: str,
    depth_column: str | None,
    decimal: str | None,
    notes: list[Note],
) -> list[Frame]:
    def is_header(headings: Sequence[Heading]) -> bool:
        if depth_column is None:
            return is_log_header(headings)
        return any(plain_key(depth_column) in (each.key, plain_key(each.text)) for each in headings)

    found = [
        table for grid in grids for table in find_tables(grid, is_header, is_unit, notes, decimal)
    ]
    tables = [table for table in found if table.headings]
    cells = (cell for grid in grids for row in grid.rows for cell in row)
    if not found and not any(map(is_number, cells)):
        raise InputError(f"{source} is not LAS, DLIS or LIS, and holds no rows of numbers")
    if not tables:
        above = next((table.preamble[-1] for table in found if table.preamble), [])
        seen = f"; the row above the numbers reads {', '.join(map(cell_text, above)):.80}"
        raise InputError(
            f"{source} is not LAS, DLIS or LIS, and has no table with a column headed "
            f"{depth_column or 'depth'}{seen if above else ''}. Name the column of depths with "
            "depth_column (--depth-column)"
        )
    for table in found:
        if not table.headings:
            notes.append(Note(table.grid.source, "it has no column of depths", "skipped"))
    several_sheets = len({table.grid.name for table in tables}) > 1
    return [
        replace(frame, well=table.grid.name) if several_sheets and not frame.well else frame
        for table in tables
        for frame in _frames(table, notes)
    ]


def is_log_header(headings: Sequence[Heading]) -> bool:
    # "Depth:" and "Depth = 1200" belong to a title block.
    return len(headings) > 1 and any(
        names_depth(each.name) and not each.text.endswith((":", "=")) for each in headings
    )


def curve_heading(found: Heading) -> Heading:
    """Takes back a split that cut a name such as RES_M, RT 10 in or RES (16N) in two."""
    if not found.unit or not found.text.rstrip(")] ").endswith(found.unit):
        return found
    quantity, bracketed = unit_meaning(found.unit)[0], found.text.endswith((")", "]"))
    if names_depth(found.name):
        return found
    spacing = quantity == "length" and (len(unit_key(found.unit)) == 1 or found.name[-1].isdigit())
    label = not quantity and re.fullmatch(r'\d+\s*[a-zA-Z"]*', found.unit)
    unitless = unit_key(found.unit) in ("api", "dec", "pu") and not bracketed
    if (spacing and not bracketed) or label or unitless:
        return Heading(found.text, found.text, "")
    return found


def _frames(table: Table, notes: list[Note]) -> Iterator[Frame]:
    table.require_whole_rows()
    _require_headings(table)
    notes += table.skipped_notes()
    header = header_from(item for row in table.preamble if (item := _title_item(row)))
    null = parse_number(header_item(header, "NULL", "NULL VALUE", "NODATA").value, table.decimal)
    titled = next((item.value for key, item in header.items() if names_well(key)), "")
    column = next((k for k, each in enumerate(table.headings) if names_well(each.name)), None)
    for well, rows in ({titled: table} if column is None else table.groups(column)).items():
        curves = []
        for k, each in enumerate(map(curve_heading, table.headings)):
            cells = rows.cells(k)
            if not each.text and any(cell != "" for cell in cells):
                notes.append(Note(f"column {k + 1}", "it has no heading", "left out"))
            elif names_depth(each.name, vertical=False) and not any(map(is_number, cells)):
                rows.numbers(k)  # Names the cell, if there is text in any.
            elif each.text and k != column:
                values = numbers_in(each.name, cells, rows.decimal, rows.place, notes)
                if values is not None:
                    curves.append(Curve(each.name, values * rows.factors(k), each.unit))
        nulls = () if null is None else (null,)
        yield Frame(table.grid.source, curves, header, well=well, nulls=nulls)


def _require_headings(table: Table) -> None:
    """With a column too many, nobody can say whether the first or the last lacks its heading."""
    extra = table.cells(len(table.headings))
    if np.mean([*map(is_number, extra[:100])]) > 0.5:
        raise InputError(
            f"{table.place(0)} has more values than the {len(table.headings)} headings; give "
            "every column one"
        )


def _title_item(row: Sequence[Cell]) -> tuple[str, HeaderItem] | None:
    """From a row such as "Well: A-1", "Rm = 0.5" or the cells "BS (in)" and "8.5"."""
    cells = [text for cell in row if (text := cell_text(cell).strip("#/% "))]
    if not cells:
        return None
    name, *values = re.split(r"[:=]", cells[0], maxsplit=1) + cells[1:]
    values = [each.strip() for each in values if each.strip(":= ")]
    if not values or not name:
        return None
    label = heading(name, is_unit)
    unit = values.pop() if len(values) > 1 and is_unit(values[-1]) else label.unit
    return label.name, HeaderItem(" ".join(values), unit)
