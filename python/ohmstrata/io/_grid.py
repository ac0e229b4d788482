"""Rows of cells, from delimited text or from a workbook."""

import csv
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import mode

from ohmstrata import _limits
from ohmstrata._errors import InputError
from ohmstrata._units import is_unit
from ohmstrata.io._cell_units import split_quantity
from ohmstrata.io._formats import file_format
from ohmstrata.io._numbers import Cell, is_missing, is_number
from ohmstrata.io._text import decode, filled_lines, read_bytes
from ohmstrata.io._workbook import read_sheets
from ohmstrata.measurements._note import Note

_SAMPLE_LINES, _SAMPLE_WIDTH = 300, 20_000
_TITLE_ROWS = 1000
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\ufeff\u2060")


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, each without its empty cells at the end."""

    source: str  # for messages
    name: str  # the sheet's, or the file's without its ending
    rows: list[list[Cell]]
    numbers: list[int]  # of the rows, as an editor counts them
    widths: list[int]  # cells in each row, the empty ones too
    delimiter: str | None = None  # None in a workbook


def read_grids(
    path: Path, encoding: str | None, notes: list[Note], most_unpacked: int, most_rows: int
) -> list[Grid]:
    kind = file_format(path, encoding)
    if kind == "JSON":
        raise InputError(f"{path.name} is JSON; a result is loaded with ohmstrata.read_model")
    if kind not in ("text", "workbook"):
        raise InputError(f"{path.name} is a well log in {kind}; a table is needed here")
    content = read_bytes(path)
    if kind == "text":
        text = decode(content, path.name, encoding, notes)
        if (rows := filled_lines(text)) > most_rows + _TITLE_ROWS:
            _limits.require_within(f"{path.name}, rows", rows, most_rows)
        return [_text_grid(text, path.name, path.stem)]
    sheets = read_sheets(content, path.name, most_unpacked)
    grids = [
        _grid(f"{path.name}, sheet {name}", name, enumerate(cells, first))
        for name, first, cells in sheets
    ]
    return [grid for grid in grids if grid.rows]


def _text_grid(text: str, source: str, name: str) -> Grid:
    lines = text.translate(_INVISIBLE).split("\n") if not text.isascii() else text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
    if declared:
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter(lines)
    if delimiter == " ":
        width = _usual_width(lines)
        _limits.require_within(f"{source}, cells", width * len(lines), _limits.CELLS)
        rows = (_split_aligned(line, width) for line in lines)
        return _grid(source, name, enumerate(rows, 1), delimiter)
    _limits.require_within(f"{source}, cells", text.count(delimiter), _limits.CELLS)
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        return _grid(source, name, ((reader.line_num, row) for row in reader), delimiter)
    except (csv.Error, ValueError) as error:
        raise InputError(f"{source}, row {reader.line_num}: {error}") from None


def _grid(
    source: str, name: str, rows: Iterable[tuple[int, Iterable[Cell]]], delimiter: str | None = None
) -> Grid:
    grid = Grid(source, name, [], [], [], delimiter)
    for number, row in rows:
        cells = [cell.strip() if isinstance(cell, str) else cell for cell in row]
        width = len(cells)
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            grid.rows.append(cells)
            grid.numbers.append(number)
            grid.widths.append(width)
    return grid


def _sample(lines: list[str]) -> list[str]:
    """The first few for the headings, and others from all over, since titles can be long."""
    filled = [line for line in lines if line.strip()]
    picked = filled[:20] + filled[20 :: len(filled) // _SAMPLE_LINES + 1]
    return [line[:_SAMPLE_WIDTH] for line in picked]


def _delimiter(lines: list[str]) -> str:
    """The mark that cuts most lines into cells that are numbers."""
    filled = _sample(lines)

    def cuts(delimiter: str, line: str) -> bool:
        try:
            cells = (
                line.split() if delimiter == " " else next(csv.reader([line], delimiter=delimiter))
            )
        except csv.Error:
            return False
        return len(cells) > 1 and any(
            is_number(cell) or split_quantity(cell, is_unit) for cell in map(str.strip, cells)
        )

    counts = {mark: sum(cuts(mark, line) for line in filled) for mark in "\t;|, "}
    most = max(counts.values())
    for mark in "\t;|":
        # A tab now and then among spaces is only more space.
        if counts[mark] >= 0.8 * most > 0 and (mark != "\t" or not _spaces_too(filled)):
            return mark
    data = [line for line in filled if cuts(",", line)]
    # With decimal commas, "1,5 2,5" has cells that commas do not separate.
    spaced = sum(bool(re.search(r"(?<![^\s])[-+]?\d+,\d+(?![^\s])", line)) for line in data)
    headed = any("," in line and not re.search(r"\d,\d", line) for line in filled[:-1])
    gapped = sum(cuts(" ", line) for line in data)
    if counts[","] >= 0.8 * most > 0 and min(spaced, gapped if headed else spaced) < len(data) / 2:
        return ","
    return " " if counts[" "] else ";"


def _spaces_too(lines: list[str]) -> bool:
    return (
        sum(bool(re.search(r"(^|\s)[-\d.,]+ +[-\d.,]+(\s|$)", line)) for line in lines)
        > len(lines) / 2
    )


def _usual_width(lines: list[str]) -> int:
    rows = [row for row in map(_split_on_space, _sample(lines)) if any(map(is_number, row))]
    return mode(len(row) for row in rows or [[]])


def _split_aligned(line: str, width: int) -> list[str]:
    """Where single spaces give the wrong count, as in "Short normal  SP", wider gaps may not."""
    cells = _split_on_space(line)
    if len(cells) != width and len(wide := re.split(r"\s{2,}|\t", line.strip())) == width:
        return cells if all(map(is_number, cells)) else wide
    return cells


def _split_on_space(line: str) -> list[str]:
    """Keeps together what is quoted, a unit with its name, and a name of several words."""
    if not re.search(r"[^-+\d\s.,eE]", line):
        return line.split()
    tokens = [each.strip('"') for each in re.findall(r'"[^"]*"|(?:[(\[][^()\[\]]*[)\]]|\S)+', line)]
    has_numbers = any(map(is_number, tokens))
    all_bracketed = all(token[:1] in "([" for token in tokens)
    cells: list[str] = []
    for token in tokens:
        words = (
            has_numbers
            and cells
            and not any(is_number(t) or is_missing(t) for t in (token, cells[-1]))
        )
        if cells and (words or (token[:1] in "([" and not all_bracketed)):
            cells[-1] += " " + token
        else:
            cells.append(token)
    return cells
