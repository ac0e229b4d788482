"""Numbers as people type them."""

import math
import re
from collections.abc import Iterable
from typing import TypeAlias

Cell: TypeAlias = str | float

_MISSING = re.compile(
    r"|nan|-nan|na|n/a|n\.a\.|n/d|nd|s/d|null|none|nil|missing|н/д|нет|[-–—*?.]+|#[\w/!?. ]+"
    r"|[-+]?inf(inity)?|-?1\.#\w+",
    re.IGNORECASE,
)
_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:{re.escape(mark)}\d{{3}})+") for mark in ",."}


def is_missing(cell: Cell) -> bool:
    return math.isnan(cell) if isinstance(cell, float) else bool(_MISSING.fullmatch(cell))


def parse_number(cell: Cell, decimal: str = ".") -> float | None:
    """None if the cell is no number. `decimal` settles only forms such as 1,234."""
    if isinstance(cell, float):
        return cell if math.isfinite(cell) else None
    text = cell
    if decimal == "," or not _PLAIN.fullmatch(text):
        text = _SPACED.sub("", text.strip().lstrip("'")).replace("−", "-").replace("–", "-")
        text = re.sub(r"(?<=[\d.])[dD](?=[-+]\d)", "e", text)
        mark = _evident_decimal(text) or decimal
        other = "," if mark == "." else "."
        whole, point, fraction = text.partition(mark)
        if other in whole and not _GROUPED[other].fullmatch(whole):
            return None
        text = whole.replace(other, "") + ("." if point else "") + fraction
    number = float(text) if _PLAIN.fullmatch(text) else math.inf
    return number if math.isfinite(number) else None


def is_number(cell: Cell) -> bool:
    return parse_number(cell) is not None


def _evident_decimal(text: str) -> str | None:
    if "," in text and "." in text:
        return "," if text.rindex(",") > text.rindex(".") else "."
    for mark, other in (",.", ".,"):
        if text.count(mark) > 1:
            return other
        if mark in text and not _GROUPED[mark].fullmatch(text):
            return mark
    return None


def decimal_evidence(cells: Iterable[Cell]) -> tuple[set[str], str | None]:
    """The decimal marks that some cell proves, and a cell that could be read either way."""
    marks: set[str] = set()
    doubtful = None
    for cell in cells:
        if isinstance(cell, str) and ("," in cell or "." in cell) and is_number(cell):
            if mark := _evident_decimal(cell):
                marks.add(mark)
            elif doubtful is None or ("," in cell and "," not in doubtful):
                doubtful = cell
    return marks, doubtful
