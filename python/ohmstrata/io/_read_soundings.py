"""Soundings from spreadsheets and text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ohmstrata import _limits
from ohmstrata._errors import InputError, require_choice
from ohmstrata.io._grid import Grid, read_grids
from ohmstrata.io._numbers import is_number, parse_number
from ohmstrata.io._sounding_columns import Columns, sounding_from
from ohmstrata.io._sounding_headings import ARRAY_WORDS, is_sounding_unit, role
from ohmstrata.io._table import Heading, Table, cell_text, find_tables, heading, plain_key
from ohmstrata.io._text import PathLike, checked_path
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._sounding import Sounding

_GEOMETRY = {"ab2", "ab", "a", "pos_a"}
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
    shared: list[Note] = []
    soundings: list[Sounding] = []
    grids = read_grids(file, encoding, shared, _limits.SMALL_FILE_BYTES, _limits.SURVEY_ROWS)
    is_header = _is_header if columns is None else lambda _: False
    sheets = [[*find_tables(each, is_header, is_sounding_unit, [], decimal, 2)] for each in grids]
    if any(table.headings for tables in sheets for table in tables):
        for tables in sheets:
            if tables and not tables[0].headings:
                shared.append(Note(tables.pop().grid.source, "it has no known headings", "skipped"))
    for grid, tables in zip(grids, sheets, strict=True):
        for count, found in enumerate(tables, 1):
            notes = [*shared, *found.skipped_notes()]
            _limits.require_within(f"{grid.source}, rows", len(found.body), _limits.SURVEY_ROWS)
            kind = array or _named_array(found)
            table = found if found.headings else _headed(found, columns, kind, notes)
            table.require_whole_rows()
            name = grid.name if len(tables) == 1 else f"{grid.name} {count}"
            for block in _blocks(table, name, notes):
                soundings.append(sounding_from(block, kind, mn, length_unit, list(notes)))
    if not soundings:
        raise InputError(f"{file.name} holds no table of spacings and readings")
    return soundings


def _is_header(headings: Sequence[Heading]) -> bool:
    return len(headings) > 1 and any(role(each) in _GEOMETRY for each in headings)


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
    grid: Grid = table.grid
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
    elif isinstance(columns, str) or len(columns) != width:
        raise InputError(f"columns is {columns!r}; {grid.source} has {width} columns")
    body = list(table.body)
    # A row of zeros is the old way to end a file.
    while len(body) > 1 and not any(cell_text(cell).strip("0.,") for cell in grid.rows[body[-1]]):
        body.pop()
    headings = [heading("id" if name == "-" else name, is_sounding_unit) for name in columns]
    return replace(table, headings=headings, body=body)


def _blocks(table: Table, name: str, notes: list[Note]) -> Iterator[Columns]:
    """The soundings of a table: side by side, or one below another with a column of names."""
    roles = [role(each) for each in table.headings]
    first = next((each for each in roles if each in _GEOMETRY), None)
    if first is None:
        raise InputError(f"{table.grid.source}: no column is a spacing such as AB/2 or a")
    starts = [k for k, each in enumerate(roles) if each == first]
    for count, (start, end) in enumerate(
        zip([0, *starts[1:]], [*starts[1:], len(roles)], strict=True), 1
    ):
        places: dict[str, int] = {}
        for k in range(start, end):
            if (found := roles[k]) not in (None, "rhoa", "other") and places.setdefault(
                str(found), k
            ) != k:
                both = f"{table.headings[places[str(found)]].text} and {table.headings[k].text}"
                raise InputError(f"{table.grid.source}: {both} mean the same; remove or rename one")
        readings = [k for k in range(start, end) if roles[k] == "rhoa"]
        if not readings and not ("r" in places or {"v", "i"} <= places.keys()):
            readings = [
                k
                for k in range(starts[count - 1], end)
                if roles[k] is None
                and table.headings[k].text
                and any(map(is_number, table.cells(k)))
            ]
            if not readings:
                raise InputError(
                    f"{table.grid.source} has no column of apparent resistivity, nor of V and I"
                )
            listed = ", ".join(table.headings[k].text for k in readings)
            notes.append(
                Note(listed, "no heading says what these are", "read as apparent resistivity")
            )
        block_name = name if len(starts) == 1 else f"{name} {count}"
        for reading in [*readings] if readings else (None,):
            own = places if reading is None else places | {"rhoa": reading}
            titled = (
                table.headings[reading].name
                if reading is not None and len(readings) > 1
                else block_name
            )
            yield from _by_station(Columns(table, own, titled))


def _by_station(columns: Columns) -> Iterator[Columns]:
    table = columns.table
    if "station" not in columns.places:
        yield columns
        return
    stations = table.groups(columns.places["station"])
    if 2 * len(stations) > len(table.body):
        yield columns  # They number the readings.
        return
    for name, rows in stations.items():
        yield Columns(rows, columns.places, name)
