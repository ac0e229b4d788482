"""A table within a grid: its headings, their units, and the rows below."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import zip_longest

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.io._cell_units import CellUnit, column_units, columns_with_units, split_quantity
from ohmstrata.io._grid import Grid
from ohmstrata.io._numbers import (
    Cell,
    decimal_mark,
    is_missing,
    is_number,
    may_be_grouped,
    parse_column,
    stray_mark,
)
from ohmstrata.measurements._note import Note, counted, listed

_ROWS_OF_EVIDENCE = 500
_LONGEST_HEADING = 120
_SUMMARIES = frozenset(
    "total totals sum mean average suma promedio media média somme moyenne summe gesamt "
    "mittelwert soma итого всего среднее".split()
)


def plain_key(text: str) -> str:
    """Lower case without accents, spaces or punctuation, for matching a vocabulary."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text).casefold())


@dataclass(frozen=True)
class Heading:
    text: str
    name: str
    unit: str

    @property
    def key(self) -> str:
        return plain_key(self.name)


UnitTest = Callable[[str], bool]


def heading(cell: Cell, is_unit: UnitTest, unit_cell: Cell = "") -> Heading:
    """Splits off a unit that is in brackets, or after a comma, dot, slash or underscore."""
    text = " ".join(cell_text(cell).lstrip("#%").replace("（", "(").replace("）", ")").split())
    if not is_missing(unit := cell_text(unit_cell).strip("()[]（）# ")):
        return Heading(text, heading(text, is_unit).name, unit)
    if len(text) > _LONGEST_HEADING:
        return Heading(text, text, "")
    bracketed = re.fullmatch(r"(.+?)\s*[(\[](.*)[)\]]", text)
    if bracketed and (is_unit(bracketed[2]) or text[len(bracketed[1])] in " ["):
        return Heading(text, bracketed[1], bracketed[2].strip())
    for cut in re.finditer(r"[,./_ ]+(?:in |en |em )?", text):
        if cut.start() and is_unit(text[cut.end() :]):
            return Heading(text, text[: cut.start()], text[cut.end() :])
    return Heading(text, text, "")


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else f"{cell:.15g}"


@dataclass(frozen=True)
class Table:
    grid: Grid
    headings: list[Heading]  # empty if the table has none
    preamble: list[list[Cell]]
    body: list[int]  # indices into the grid
    notes: list[Note]
    decimal_option: str | None = None
    skipped: Sequence[int] = ()  # rows among or below the body that are not part of it
    # By column, and then by index into the grid, where a cell had a unit beside its number.
    cell_units: Mapping[int, Mapping[int, CellUnit]] = field(default_factory=dict)

    def skipped_notes(self) -> list[Note]:
        rows = [k for k in self.skipped if not all(map(is_missing, self.grid.rows[k]))]
        if not rows:
            return []
        numbers = listed(str(self.grid.numbers[index]) for index in rows)
        example = ", ".join(map(cell_text, self.grid.rows[rows[0]]))
        where = f"{self.grid.source}, row{'s' * (len(rows) > 1)} {numbers}"
        example = example if len(example) <= 60 else f"{example[:57]}..."
        return [Note(where, f"not a row of data, as in {example!r}", "left out")]

    def place(self, row: int) -> str:
        return f"{self.grid.source}, row {self.grid.numbers[self.body[row]]}"

    def cells(self, column: int) -> list[Cell]:
        columns = self._columns
        return list(columns[column]) if column < len(columns) else [""] * len(self.body)

    @cached_property
    def _columns(self) -> list[tuple[Cell, ...]]:
        rows = [self.grid.rows[index] for index in self.body]
        size = len(rows) * max(map(len, rows), default=0)
        _limits.require_within(f"{self.grid.source}, cells", size, _limits.CELLS)
        return [*zip_longest(*rows, fillvalue="")]

    def texts(self, column: int) -> list[str]:
        written = self.cell_units.get(column, {})
        cells = zip(self.body, self.cells(column), strict=True)
        return [written[k].text if k in written else cell_text(cell) for k, cell in cells]

    def factors(self, column: int) -> Floats | float:
        """What brings each row's number to the unit of the heading."""
        units = self.cell_units.get(column)
        return np.array([units[k].factor if k in units else 1 for k in self.body]) if units else 1

    def groups(self, column: int) -> dict[str, "Table"]:
        """The rows by what a column names. A name is often written only on its first row."""
        bodies: dict[str, list[int]] = {}
        name = ""
        for index, text in zip(self.body, self.texts(column), strict=True):
            name = text or name
            bodies.setdefault(name, []).append(index)
        return {
            name: replace(self, body=body, decimal_option=self.decimal)
            for name, body in bodies.items()
        }

    def numbers(self, column: int) -> Floats:
        """NaN where a cell is empty or marked missing. Other text is an error."""
        cells = self.cells(column)
        values, stray = parse_column(cells, self.decimal)
        if stray:
            label = self.headings[column].text if self.headings else f"column {column + 1}"
            raise InputError(
                f"{self.place(stray[0])}: {label} is {cells[stray[0]]!r:.40}; it must be a number"
            )
        return values * self.factors(column)

    @cached_property
    def decimal(self) -> str:
        if self.decimal_option:
            return self.decimal_option
        some = self.body[:: max(1, len(self.body) // _ROWS_OF_EVIDENCE)]
        rows = [self.grid.rows[k] for k in some]
        # Semicolons come from lands where 1.250 after 980 means twelve hundred and fifty.
        doubt = self.grid.delimiter == ";" and any(map(may_be_grouped, zip(*rows, strict=False)))
        cells = (cell for row in rows for cell in row)
        mark = decimal_mark(cells, self.grid.source, doubt_points=doubt)
        for column in self._columns:
            if cell := stray_mark(column, mark):
                raise InputError(
                    f"{self.place(column.index(cell))}: {cell} reads as thousands, but its "
                    f"neighbours say a decimal; mend it, or confirm with decimal (--decimal {mark})"
                )
        return mark

    def require_whole_rows(self) -> None:
        """In text, a lost or added cell would put the others under the wrong headings."""
        grid = self.grid
        if grid.delimiter is None:
            return
        usual = int(np.bincount([grid.widths[index] for index in self.body]).argmax())
        expected = len(self.headings) or usual
        if grid.delimiter == " " and max(grid.widths[index] for index in self.body) < expected:
            raise InputError(
                f"{grid.source} has {expected} headings for {usual} columns; put quotes round a "
                "heading of several words"
            )
        for row, index in enumerate(self.body):
            long = len(grid.rows[index]) > max(expected, usual if grid.delimiter != "," else 0)
            if long or grid.widths[index] < min(expected, usual):
                raise InputError(
                    f"{self.place(row)} has {counted(grid.widths[index], 'value')}; the table "
                    f"has {expected}"
                )


def find_tables(
    grid: Grid,
    is_header: Callable[[Sequence[Heading]], bool],
    is_unit: UnitTest,
    notes: list[Note],
    decimal: str | None = None,
    least_numbers: int = 1,
) -> Iterator[Table]:
    """The tables of a grid, top to bottom. With no row that passes as a header, one without."""
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal is {decimal!r}; it must be '.' or ','")
    comment = [_is_comment(row) for row in grid.rows]
    summary = [isinstance(row[0], str) and row[0].casefold() in _SUMMARIES for row in grid.rows]
    aside = [a or b for a, b in zip(comment, summary, strict=True)]
    starts, previous = _header_rows(grid, is_header, is_unit) or [-1], 0
    for start, end in zip(starts, [*starts[1:], len(grid.rows)], strict=True):
        if start + 1 == end:
            continue
        below = [index for index in range(start + 1, end) if not aside[index]]
        units = _unit_row(grid, start, is_unit) if start >= 0 else []
        pairs = zip_longest(_heading_cells(grid, start), units, fillvalue="") if start >= 0 else ()
        headings = [heading(cell, is_unit, unit) for cell, unit in pairs]
        own, headings, cell_units = _without_cell_units(grid, below, headings, is_unit)
        body = [k for k in below if _count_numbers(own.rows[k], least_numbers) >= least_numbers]
        if not body:
            continue
        # A row that has lost some of its numbers is still a row, and must not vanish.
        after = range(body[0] if start < 0 else start + 1, end)
        lead = next(k for k, cell in enumerate(own.rows[body[0]]) if is_number(cell))
        data = set(body)
        body = [
            k for k in after if k in data or (not aside[k] and _leads(own.rows[k], lead, is_unit))
        ]
        # What follows the last row may be the title of the next table.
        within = range(after.start + bool(units), end if end == len(grid.rows) else body[-1])
        skipped = [index for index in sorted(set(within) - set(body)) if not comment[index]]
        preamble = grid.rows[previous : body[0] if start < 0 else start]
        yield Table(own, headings, preamble, body, notes, decimal, skipped, cell_units)
        previous = body[-1] + 1


def _without_cell_units(
    grid: Grid, below: list[int], headings: list[Heading], is_unit: UnitTest
) -> tuple[Grid, list[Heading], dict[int, dict[int, CellUnit]]]:
    """Moves units from the cells to their headings, leaving numbers."""
    columns = columns_with_units([grid.rows[k] for k in below], is_unit) if headings else []
    rows, headings, found = list(grid.rows) if columns else grid.rows, list(headings), {}
    for column in (k for k in columns if k < len(headings)):
        cells = {k: rows[k][column] for k in below if column < len(rows[k])}
        text, name, stated = headings[column].text, headings[column].name, headings[column].unit
        unit, found[column] = column_units(cells, stated, is_unit)
        if unit != stated:
            headings[column] = Heading(f"{text} ({unit})", name, unit)
        for k, each in found[column].items():
            rows[k] = [*rows[k][:column], each.number, *rows[k][column + 1 :]]
    return replace(grid, rows=rows), headings, found


def _leads(row: list[Cell], lead: int, is_unit: UnitTest) -> bool:
    """Whether a number stands in the first column, or in the table's first column of numbers."""
    cells = (row[0], *row[lead : lead + 1])
    return any(map(is_number, cells)) or bool(row[1:] and split_quantity(row[0], is_unit))


def _is_comment(row: list[Cell]) -> bool:
    first = row[0]
    return isinstance(first, str) and first.startswith(("# ", "//", "%")) and not is_missing(first)


def _header_rows(
    grid: Grid, is_header: Callable[[Sequence[Heading]], bool], is_unit: UnitTest
) -> list[int]:
    found: list[int] = []
    numbers_allowed = True
    for index, row in enumerate(grid.rows):
        too_many = (len(row) + 1) // 2 if numbers_allowed else 1
        if is_number(row[0]) or (count := _count_numbers(row, too_many)) >= too_many:
            continue
        # A word that a row of data above it also holds is a value, not a heading.
        above = grid.rows[index - 1] if found and any(map(is_number, grid.rows[index - 1])) else []
        cells = ("" if [cell] == above[k : k + 1] else cell for k, cell in enumerate(row))
        if is_header([heading(cell, is_unit) for cell in cells]):
            found.append(index)
            # Below a header of words alone, a row such as "Chalk, top, 850" is data.
            numbers_allowed = count > 0
    return found


def _count_numbers(row: list[Cell], enough: int) -> int:
    count = 0
    for cell in row:
        count += is_number(cell)
        if count >= enough:
            break
    return count


def _heading_cells(grid: Grid, index: int) -> list[Cell]:
    row = grid.rows[index]
    return row[1:] if grid.delimiter == " " and row[0] in ("#", "%") else row


def _unit_row(grid: Grid, header: int, is_unit: UnitTest) -> list[Cell]:
    width = len(_heading_cells(grid, header))
    row = grid.rows[header + 1]
    if len(row) == 1 and len(words := cell_text(row[0]).split()) == width:
        row = [*words]  # lined up with spaces under headings that have tabs
    if any(map(is_number, row)) or not any(is_unit(cell_text(cell)) for cell in row):
        return []
    if grid.delimiter == " " and (row[0] == "#" or (row[0] == "%" and len(row) > width)):
        row = row[1:]
    if grid.delimiter == " " and len(row) < width:
        raise InputError(
            f"{grid.source}, row {grid.numbers[header + 1]} has {len(row)} units for {width} "
            "headings; write - for a column that has none"
        )
    return row[:width]
