"""Soundings from spreadsheets and text."""

import re
from collections.abc import Sequence
from dataclasses import replace

from ohmstrata import _limits
from ohmstrata._errors import InputError, require_choice
from ohmstrata._units import METRES, unit_key
from ohmstrata.io._grid import read_grids
from ohmstrata.io._numbers import is_number, parse_number
from ohmstrata.io._sounding_blocks import blocks
from ohmstrata.io._sounding_columns import sounding_from
from ohmstrata.io._sounding_headings import ARRAY_WORDS, SPACINGS, is_sounding_unit, role
from ohmstrata.io._table import Heading, Table, cell_text, find_tables, heading, plain_key
from ohmstrata.io._text import PathLike, checked_path
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._sounding import Sounding

# On a line of their own, in headless text.
_ARRAY_CODES: dict[float | None, str] = {1: "schlumberger", 2: "wenner"}


def read_soundings(
    path: PathLike,
    *,
    array: str | None = None,
    mn: str | None = None,
    columns: Sequence[str] | None = None,
    length_unit: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Sounding]:
    """Reads every sounding in a CSV, text or Excel file. What was guessed is in each one's `notes`.

    Args:
        path: The file.
        array: "schlumberger", "wenner", "dipole-dipole", "pole-dipole" or "pole-pole", where the
            headings and titles do not say.
        mn: "half" or "full": what the column of potential spacings holds, whatever its heading.
        columns: Headings for a table with none that are known, as in ["AB/2", "MN/2", "rhoa"];
            "-" skips a column.
        length_unit: The unit of the spacings, where the file names none. Metres by default.
        encoding: The text encoding, where the guess is wrong.
        decimal: "." or ",", where the numbers leave it in doubt.
    """
    file = checked_path(path, _limits.SMALL_FILE_BYTES)
    if array is not None:
        require_choice("array", array, ARRAY_WORDS)
    if mn is not None:
        require_choice("mn", mn, ("half", "full"))
    if length_unit is not None and unit_key(str(length_unit)) not in METRES:
        raise InputError(f"length_unit is {length_unit!r:.40}; it must be one such as m or ft")
    if columns is not None and not (
        isinstance(columns, list | tuple) and all(isinstance(each, str) for each in columns)
    ):
        raise InputError(f"columns is {columns!r:.60}; it must be a list of headings")
    shared: list[Note] = []
    unmeasured: list[str] = []
    soundings: list[Sounding] = []
    grids = read_grids(file, encoding, shared, _limits.SMALL_FILE_BYTES, _limits.SURVEY_ROWS)
    is_header = _is_header if columns is None else lambda _: False
    sheets = [[*find_tables(each, is_header, is_sounding_unit, [], decimal, 2)] for each in grids]
    if any(table.headings for tables in sheets for table in tables):
        for tables in sheets:
            if tables and not tables[0].headings:
                shared.append(Note(tables.pop().grid.source, "it has no known headings", "skipped"))
    for grid, tables in zip(grids, sheets, strict=True):
        kind: str | None = None
        for count, found in enumerate(tables, 1):
            notes = [*shared, *found.skipped_notes()]
            _limits.require_within(f"{grid.source}, rows", len(found.body), _limits.SURVEY_ROWS)
            # One title may serve all the tables below it that have the same headings.
            above = kind if found.headings == tables[count - 2].headings else None
            kind = array or _named_array(found) or above
            table = found if found.headings else _headed(found, columns, kind, notes)
            table.require_whole_rows()
            name = grid.name if len(tables) == 1 else f"{grid.name} {count}"
            for block in blocks(table, name, notes):
                if block.spacing in ("ab2", "ab") and array not in (None, "schlumberger", "wenner"):
                    raise InputError(
                        f"array is {array!r}; AB or AB/2, as in {grid.source}, needs schlumberger "
                        "or wenner"
                    )
                if sounding := sounding_from(block, kind, mn, length_unit, list(notes)):
                    soundings.append(sounding)
                else:
                    unmeasured.append(block.name)
    if not soundings:
        fault = "no positive reading" if unmeasured else "no table of spacings and readings"
        raise InputError(f"{file.name} holds {fault}")
    if not unmeasured:
        return soundings
    note = Note(listed(unmeasured), "no positive reading", "left out")
    return [replace(each, notes=(*each.notes, note)) for each in soundings]


def _is_header(headings: Sequence[Heading]) -> bool:
    return len(headings) > 1 and any(role(each) in SPACINGS for each in headings)


def _named_array(table: Table) -> str | None:
    text = plain_key(" ".join(cell_text(cell) for row in table.preamble for cell in row))
    named = [name for name, pattern in ARRAY_WORDS.items() if re.search(pattern, text)]
    last = table.preamble[-1] if table.preamble else []
    if not named and not table.headings and len(last) == 1 and is_number(last[0]):
        return _ARRAY_CODES.get(parse_number(last[0]))
    return named[0] if len(named) == 1 else None


def _headed(
    table: Table, columns: Sequence[str] | None, kind: str | None, notes: list[Note]
) -> Table:
    """Gives headings to a table that has none."""
    grid = table.grid
    width = len(grid.rows[table.body[len(table.body) // 2]])
    if columns is None:
        above = table.preamble[-1] if table.preamble else []
        if width != 2 or kind not in ("schlumberger", "wenner", "pole-pole"):
            seen = f"; the row above reads {', '.join(map(cell_text, above)):.80}" if above else ""
            raise InputError(
                f"{grid.source}: no heading such as AB/2 or a says what the {width} columns are"
                f"{seen}. Name them with columns (--columns AB/2,MN/2,rhoa)"
            )
        columns = ["AB/2" if kind == "schlumberger" else "a", "rhoa"]
        notes.append(
            Note(grid.source, "it has no headings", f"read as {kind}: {', '.join(columns)}")
        )
    elif len(columns) != width:
        raise InputError(f"columns is {columns!r}; {grid.source} has {width} columns")
    body = list(table.body)
    # Headings pass for data where stations have numbers for names.
    if body[1:] and role(heading(grid.rows[body[0]][0], is_sounding_unit)) in SPACINGS:
        del body[0]
    # A row of zeros is the old way to end a file.
    while len(body) > 1 and not any(cell_text(cell).strip("0.,") for cell in grid.rows[body[-1]]):
        body.pop()
    headings = [heading("id" if name == "-" else name, is_sounding_unit) for name in columns]
    return replace(table, headings=headings, body=body)
