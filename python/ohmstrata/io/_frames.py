"""What every format of log is read into, before anything is checked or converted."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.io._numbers import Cell, parse_column, parse_number
from ohmstrata.measurements._note import Note, counted, listed
from ohmstrata.measurements._runs import HeaderItem, Run

Index = Literal["measured", "vertical", "time"]  # "time" stands for anything but a depth


@dataclass(frozen=True)
class Curve:
    name: str
    values: Floats
    unit: str = ""
    description: str = ""


@dataclass(frozen=True)
class Frame:
    """Curves that share their rows. The depths are one of them."""

    source: str  # for messages
    curves: list[Curve]
    header: dict[str, HeaderItem] = field(default_factory=dict)
    indexed: bool = False  # whether the format puts the index first
    well: str = ""
    nulls: tuple[float, ...] = ()  # as declared
    zones: tuple[Run, ...] = ()
    states_ends: bool = False  # whether STRT and STOP in the header are this frame's
    index_type: Index | None = None  # where the format declares it
    scaled_units: bool = False  # whether any curve's unit may have a factor, as in "0.5 ms"


def numbers_in(
    name: str, cells: Sequence[Cell], decimal: str, place: Callable[[int], str], notes: list[Note]
) -> Floats | None:
    """A column as a curve's values, or None if it is one of text."""
    values, stray = parse_column(cells, decimal)
    if signed := {row: size for row in stray if (size := _ledger_negative(cells[row], decimal))}:
        values[[*signed]] = [-size for size in signed.values()]
        stray = [row for row in stray if row not in signed]
        what = f"{counted(len(signed), 'value')} like {cells[min(signed)]}"
        notes.append(Note(name, what, "taken as negative"))
    # Nulls do not count: a column of remarks is padded with them.
    if len(stray) > np.count_nonzero(values > -999):
        notes.append(Note(name, "it holds text", "left out"))
        return None
    if stray:
        found = f"{cells[stray[0]]!r:.40} at {place(stray[0])}"
        notes.append(
            Note(name, f"text in {counted(len(stray), 'row')}, first {found}", "taken as missing")
        )
    return values


def _ledger_negative(cell: Cell, decimal: str) -> float | None:
    """The size of a negative number that a spreadsheet shows as (12.5) or 12.5-."""
    match = re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", str(cell))
    return parse_number(match[1] or match[2], decimal) if match else None


def with_distinct_names(curves: Sequence[Curve], notes: list[Note]) -> list[Curve]:
    """Repeated names become RES:1, RES:2, as in lasio."""
    counts = Counter(curve.name for curve in curves)
    taken, seen = set(counts), Counter[str]()
    renamed = []
    for curve in curves:
        name = curve.name
        while counts[curve.name] > 1 and name in taken:
            seen[curve.name] += 1
            name = f"{curve.name}:{seen[curve.name]}"
        renamed.append(replace(curve, name=name))
    if changed := [each.name for each in renamed if each.name not in taken]:
        notes.append(
            Note(listed(seen), "several curves have the name", f"called {listed(changed)}")
        )
    return renamed


def header_from(items: Iterable[tuple[str, HeaderItem]]) -> dict[str, HeaderItem]:
    """The first item with a value keeps its name; others that differ become RM:2, RM:3."""
    by_name: dict[str, dict[tuple[str, str], HeaderItem]] = {}
    for name, item in items:
        by_name.setdefault(name, {}).setdefault((item.value, item.unit), item)
    header: dict[str, HeaderItem] = {}
    for name, found in by_name.items():
        filled = [item for item in found.values() if item.value] or [*found.values()][:1]
        header |= {f"{name}:{k}" if k > 1 else name: item for k, item in enumerate(filled, 1)}
    return header


def header_item(header: dict[str, HeaderItem], *names: str) -> HeaderItem:
    """The first of `names` that has a value, in any letter case."""
    items = {key.upper(): item for key, item in header.items() if item.value}
    return next((items[name] for name in names if name in items), HeaderItem(""))
