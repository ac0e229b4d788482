"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError

Cell: TypeAlias = str | float

_MISSING = re.compile(
    r"|nan|-nan|na|n/a|n\.a\.|n/d|nd|s/d|null|none|nil|missing|н/д|нет|[-–—*?.]+|#[\w/!?. ]+"
    r"|[-+]?inf(inity)?|-?1\.#\w+",
    re.IGNORECASE,
)
_SPACED = re.compile(r"[-+]?\d{1,3}(?:[ \u00a0\u202f\u2009'’]\d{3})+(?!\d)")
_PLAIN = re.compile(r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_LOOK_ALIKES = str.maketrans("−–－＋．，０１２３４５６７８９", "---+.,0123456789")
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+") for mark in ",."}


def is_missing(cell: Cell) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else bool(_MISSING.fullmatch(cell))


def parse_number(cell: Cell, decimal: str = ".") -> float | None:
    """None if the cell is no number. `decimal` settles only forms such as 1,234."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    text = cell
    if decimal == "," or not _PLAIN.fullmatch(text):
        text = text.strip().lstrip("'").translate(_LOOK_ALIKES)
        if spaced := _SPACED.match(text):
            text = re.sub(r"[^-+\d]", "", spaced[0]) + text[spaced.end() :]
        text = re.sub(r"(?<=[\d.])[dD](?=[-+]\d)", "e", text)
        mark = _evident_decimal(text) or decimal
        other = "," if mark == "." else "."
        whole, point, fraction = text.partition(mark)
        if other in whole and not _GROUPED[other].fullmatch(whole):
            return None
        text = whole.replace(other, "") + ("." if point else "") + fraction
    number = float(text) if _PLAIN.fullmatch(text) else math.inf
    return number if math.isfinite(number) else None


@lru_cache(maxsize=1024)
def is_number(cell: Cell) -> bool:
    return parse_number(cell) is not None


def parse_column(cells: Sequence[Cell], decimal: str) -> tuple[Floats, list[int]]:
    """The numbers, NaN for the rest, and the places of text that is no mark for missing."""
    values = _plain_numbers(cells, decimal)
    others: dict[Cell, float | None] = {}
    stray = []
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        cell = cells[row]
        if cell not in others:
            number = parse_number(cell, decimal)
            others[cell] = math.nan if number is None and is_missing(cell) else number
        values[row] = others[cell]
        if others[cell] is None:
            stray.append(row)
    return values, stray


def _plain_numbers(cells: Sequence[Cell], decimal: str) -> Floats:
    """What `float` can be trusted with, which is many times quicker; NaN for the rest."""

    def plain(cell: Cell) -> float:
        if isinstance(cell, str):
            if "_" in cell or (decimal == "," and "." in cell):
                return math.nan
            cell = cell.replace(decimal, ".")
        try:
            return float(cell)
        except ValueError:
            return math.nan

    try:
        if decimal == "." and "_" not in "".join(cells):  # type: ignore[arg-type]
            return np.array(cells, float)
    except (TypeError, ValueError):
        pass
    return np.fromiter(map(plain, cells), float, len(cells))


def _evident_decimal(text: str) -> str | None:
    if "," in text and "." in text:
        return "," if text.rindex(",") > text.rindex(".") else "."
    for mark, other in (",.", ".,"):
        if text.count(mark) > 1:
            return other
        if mark in text and not _GROUPED[mark].fullmatch(text):
            return mark
    return None


def may_be_grouped(column: Iterable[Cell]) -> bool:
    """Whether it holds both forms such as 980 and forms such as 1.250."""
    texts = [cell for cell in column if isinstance(cell, str)]
    hundreds = any(len(text) == 3 and text.isdecimal() for text in texts)
    return hundreds and any(map(_GROUPED["."].fullmatch, texts))


def stray_mark(column: Sequence[Cell], decimal: str) -> str | None:
    """A cell such as 42,375 that reads as thousands, though its neighbours are 41.25 and 43.5."""
    other = "," if decimal == "." else "."
    for row, cell in enumerate(column):
        if (
            isinstance(cell, str)
            and other in cell
            and re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]\d{3}", cell)
        ):
            small = float(cell.replace(other, "."))
            beside = (*column[max(row - 1, 0) : row], *column[row + 1 : row + 2])
            near = [number for each in beside if (number := parse_number(each, decimal))]
            if near and all(0.1 < each / small < 10 for each in near):
                return cell
    return None


def decimal_mark(cells: Iterable[Cell], source: str, *, doubt_points: bool = False) -> str:
    """The one that some cell proves. It is an error if none does and it matters.

    Unproved, the point of 1.250 is a decimal one unless `doubt_points` is set.
    """
    marks: set[str] = set()
    doubtful = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and is_number(cell):
            if mark := _evident_decimal(cell):
                marks.add(mark)
            elif doubtful is None or ("," in cell and "," not in doubtful):
                doubtful = cell
    if len(marks) == 1:
        return marks.pop()
    if doubtful and (doubt_points or "," in doubtful or "," in marks):
        raise InputError(
            f"{source}: {doubtful} could be a decimal or thousands; say which mark is the "
            "decimal one with decimal (--decimal)"
        )
    return "."
