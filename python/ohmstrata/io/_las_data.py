"""The rows of a LAS data section.

lasio pours all values into one stream and cuts it to length, so that a short row shifts every
later one. Here each row must account for itself.
"""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.io._fixed_width import Fields, may_touch, parted_at_signs
from ohmstrata.io._frames import numbers_in
from ohmstrata.io._numbers import is_number
from ohmstrata.io._text import filled_lines
from ohmstrata.measurements._note import Note, counted

_DELIMITERS = {"SPACE": None, "TAB": "\t", "COMMA": ",", "SEMICOLON": ";"}
_SAMPLE_LINES = 200


@dataclass(frozen=True)
class Layout:
    """What the header says of the data."""

    source: str
    names: list[str]
    wrapped: bool
    delimiter: str
    decimal: str | None


def data_columns(
    text: str, first_line: int, layout: Layout, notes: list[Note]
) -> list[Floats | None]:
    """One for each name; None for a column of text."""
    source, width = layout.source, len(layout.names)
    if not width:
        raise InputError(f"{source}: the curve section (~C) names no curves")
    _limits.require_log_size(source, filled_lines(text) // (width if layout.wrapped else 1), width)
    every = text.split("\n")
    numbers = [k for k, line in enumerate(every, first_line) if line.lstrip()[:1] not in ("", "#")]
    lines = [every[k - first_line] for k in numbers]
    # Names, units and a rule may stand above the rows, and a closing word below them.
    for k in (0, 0, 0) if layout.wrapped else (0, 0, 0, -1):
        if lines and not _holds_numbers(lines[k][:1000]):
            notes.append(Note(f"{source}, line {numbers[k]}", "it holds no numbers", "skipped"))
            del lines[k], numbers[k]
    if not lines:
        raise InputError(f"{source} has no rows in its data section (~A)")
    delimiter = _delimiter(lines, layout)
    wrapped = layout.wrapped or _looks_wrapped(lines, delimiter, width)
    if wrapped and not layout.wrapped:
        notes.append(Note(source, "its rows are wrapped, though WRAP says no", "read as wrapped"))
    if not wrapped and layout.decimal != "," and (table := _plain_table(lines, delimiter, width)):
        return [*table]

    def place(line: int) -> str:
        return f"{source}, line {numbers[line]}"

    fields, touching = Fields(lines, None if wrapped else width), []

    def split(k: int) -> list[str]:
        line = lines[k].strip(" ").removesuffix(delimiter or "") if wrapped else lines[k]
        row = _split(line, delimiter)
        crowded = delimiter is None and (may_touch(line) if wrapped else len(row) < width)
        if crowded and len(cut := fields.cut(lines[k])) > len(row):
            touching.append(k)
            return cut
        return row

    cells, starts = (_unwrapped if wrapped else _rows)(map(split, range(len(lines))), width, place)
    if touching:
        what = f"values touch in {counted(len(touching), 'line')} from here on"
        notes.append(Note(place(touching[0]), what, "parted; a field of asterisks is missing"))
    decimal = layout.decimal or "."
    if not layout.decimal:
        cells = _with_points(cells, lambda k: place(starts[k // width]), notes)
    columns = [
        numbers_in(name, cells[k::width], decimal, lambda row: place(starts[row]), notes)
        for k, name in enumerate(layout.names)
    ]
    if wrapped and columns[0] is not None:
        _require_steady(columns[0], lambda row: place(starts[row]))
    return columns


def _holds_numbers(line: str) -> bool:
    words = parted_at_signs(re.split(r"[\s,;]+", line))
    return any(map(is_number, words)) or bool(re.fullmatch(r"[-.*\s]*\d[-.*\d\s]*", line))


def _split(line: str, delimiter: str | None) -> list[str]:
    if delimiter is None:
        if '"' in line:
            return [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        return line.split()
    try:
        quoted = csv.reader([line], delimiter=delimiter, skipinitialspace=True)
        return [cell.strip() for cell in (next(quoted) if '"' in line else line.split(delimiter))]
    except csv.Error:
        return [line]


def _delimiter(lines: Sequence[str], layout: Layout) -> str | None:
    """The declared one, unless another fits the rows better."""
    sample, width = lines[:_SAMPLE_LINES], len(layout.names)

    def fit(delimiter: str | None) -> tuple[int, int]:
        rows = [_split(line, delimiter) for line in sample]
        whole = 0 if layout.wrapped else sum(len(row) == width for row in rows)
        clean = sum(all(is_number(cell) for cell in row[:50] if cell) for row in rows)
        return whole, clean

    return max([_DELIMITERS.get(layout.delimiter), *_DELIMITERS.values()], key=fit)


def _looks_wrapped(lines: Sequence[str], delimiter: str | None, width: int) -> bool:
    counts = [len(_split(line, delimiter)) for line in lines[:_SAMPLE_LINES]]
    return counts[0] == 1 and 1 < max(counts) < width


def _plain_table(lines: Sequence[str], delimiter: str | None, width: int) -> list[Floats]:
    """The quick way, for rows that are whole and hold only plain numbers."""
    try:
        table = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
    except ValueError:
        return []
    return [*table.T] if table.shape == (len(lines), width) else []


def _rows(
    rows: Iterable[list[str]], width: int, place: Callable[[int], str]
) -> tuple[list[str], Sequence[int]]:
    cells: list[str] = []
    for k, row in enumerate(rows):
        while len(row) > width and not row[-1]:
            row.pop()
        if len(row) != width:
            raise InputError(
                f"{place(k)} has {len(row)} values, but the curve section names {width}; mend or "
                "remove the line"
            )
        cells += row
    return cells, range(len(cells) // width)


def _unwrapped(
    rows: Iterable[list[str]], width: int, place: Callable[[int], str]
) -> tuple[list[str], Sequence[int]]:
    """A row begins on a new line, and every row begins alike."""
    cells: list[str] = []
    starts: list[int] = []
    depth_alone = False
    filled = 0
    for k, row in enumerate(rows):
        depth_alone |= k == 0 and len(row) == 1
        if not filled and not (depth_alone and len(row) > 1):
            starts.append(k)
        if filled + len(row) > width or (not filled and starts[-1] != k):
            break
        cells += row
        filled = (filled + len(row)) % width
    else:
        if not filled:
            return cells, starts
    raise InputError(
        f"{place(starts[-1])}: the wrapped row that begins here does not have the {width} values "
        "that the curve section names; mend or remove it"
    )


def _require_steady(depth: Floats, place: Callable[[int], str]) -> None:
    """Where all lines are alike, only the depths can show that rows have slipped."""
    with np.errstate(over="ignore"):
        turns = np.diff(np.sign(np.diff(depth)))
    reversals = np.flatnonzero(np.abs(turns) == 2)
    if reversals.size > 0.1 * depth.size + 1:
        raise InputError(
            f"{place(int(reversals[0]) + 1)}: from about here the depths jump back and forth; a "
            "wrapped row has lost or gained values, or the curve section has"
        )


def _with_points(cells: list[str], place: Callable[[int], str], notes: list[Note]) -> list[str]:
    """LAS has no thousands separator, so a comma is a decimal one unless the file proves not."""
    commas = [k for k, cell in enumerate(cells) if "," in cell and is_number(cell)]
    if not commas:
        return cells
    grouped = [k for k in commas if re.search(r",\d{3}\.", cells[k])]
    if grouped:
        what = f"{cells[grouped[0]]} groups its thousands, which LAS does not allow"
        notes.append(Note(place(grouped[0]), what, "such commas were ignored"))
        return cells
    commas = [k for k in commas if "." not in cells[k] and cells[k].count(",") == 1]
    if commas and any("." in cell and is_number(cell) for cell in cells):
        what = f"{counted(len(commas), 'comma')} among decimal points, first in {cells[commas[0]]}"
        notes.append(Note(place(commas[0]), what, "taken as decimal too; --decimal . overrides"))
    mended = list(cells)
    for k in commas:
        mended[k] = cells[k].replace(",", ".")
    return mended
