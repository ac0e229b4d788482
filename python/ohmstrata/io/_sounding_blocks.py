"""Which columns and rows of a table make up each of its soundings."""

import html
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ohmstrata._errors import InputError
from ohmstrata._units import ELECTRICAL, is_resistivity, unit_key
from ohmstrata.io._numbers import Cell, is_number
from ohmstrata.io._sounding_columns import Columns
from ohmstrata.io._sounding_headings import SPACINGS, reading_heading, role
from ohmstrata.io._table import Table, cell_text
from ohmstrata.io._wells import well_key
from ohmstrata.measurements._note import Note, listed

_POSITIONS = {"pos_a", "pos_b", "pos_m", "pos_n"}
_GEOMETRY = {*SPACINGS, *_POSITIONS, "mn2", "mn", "n"}
_ADVICE = "rename the columns, or name them with columns (--columns AB/2,MN/2,rhoa)"

_Roles = dict[int, str | None]  # by column


def blocks(table: Table, name: str, notes: list[Note]) -> Iterator[Columns]:
    """The soundings of a table, side by side or one below another."""
    spans = _side_by_side(table)
    for count, span in enumerate(spans, 1):
        roles = _in_context(table, span)
        places = _places(table, roles)
        readings = [k for k, each in roles.items() if each == "rhoa"]
        numeric = [k for k in roles if table.headings[k].text and _holds_numbers(table, k)]
        if not (readings or "r" in places or "v" in places):
            readings = _stations(table, {k: roles[k] for k in numeric}, notes)
        elif unknown := [k for k in numeric if roles[k] is None]:
            notes.append(Note(_titles(table, unknown), "no use is known for it", "left out"))
        headings = [
            reading_heading(h) if k in readings else h for k, h in enumerate(table.headings)
        ]
        own = replace(table, headings=headings)
        block_name = name if len(spans) == 1 else f"{name} {count}"
        for k in readings:
            title = headings[k].name if len(readings) > 1 else block_name
            yield from _stacked(Columns(own, places | {"rhoa": k}, title), notes)
        if not readings:
            yield from _stacked(Columns(own, places, block_name), notes)


def _side_by_side(table: Table) -> list[_Roles]:
    """A table repeats its spacing for each block, and perhaps some columns before it."""
    roles = [role(each) for each in table.headings]
    spacing = next((each for each in SPACINGS if each in roles), None)
    if spacing is None:
        raise InputError(f"{table.grid.source}: no column is a spacing such as AB/2 or a")
    count = roles.count(spacing)
    leader = next(r for r in roles if r not in (None, "other") and roles.count(r) == count)
    starts = [k for k, each in enumerate(roles) if each == leader][1:]
    spans = [
        {k: roles[k] for k in range(start, end)}
        for start, end in zip([0, *starts], [*starts, len(roles)], strict=True)
    ]
    if not all(spacing in span.values() for span in spans):
        raise InputError(f"{table.grid.source}: its soundings differ in their columns; {_ADVICE}")
    return spans


def _in_context(table: Table, roles: _Roles) -> _Roles:
    """A heading such as B, P1 or I may be a station's name, unless its partners are there too."""
    present = set(roles.values())
    idle = set() if {"v", "i"} <= present else {"v", "i"}
    if present & {"ab2", "ab"}:
        idle |= {"a", "n", *_POSITIONS}
    elif not present & {"pos_a", "pos_b"} and not any(table.headings[k].key == "m" for k in roles):
        idle |= _POSITIONS
    roles = {k: None if each in idle else each for k, each in roles.items()}
    # Beside an apparent resistivity, "Res (ohm)" is the resistance.
    in_ohms = [k for k, each in roles.items() if each == "res"]
    if in_ohms and "rhoa" not in present:
        raise _ohms_in_doubt(table, in_ohms[0])
    return roles | dict.fromkeys(in_ohms, "r")


def _ohms_in_doubt(table: Table, column: int) -> InputError:
    return InputError(
        f"{table.grid.source}: {table.headings[column].text} could be a resistance or an apparent "
        "resistivity; head it R, or give its unit as ohm-m"
    )


def _places(table: Table, roles: _Roles) -> dict[str, int]:
    places: dict[str, int] = {}
    for k, each in roles.items():
        if each and each not in ("rhoa", "other") and places.setdefault(each, k) != k:
            both = f"{table.headings[places[each]].text} and {table.headings[k].text}"
            raise InputError(f"{table.grid.source}: {both} mean the same; {_ADVICE}")
    return places


def _stations(table: Table, roles: _Roles, notes: list[Note]) -> list[int]:
    """With no heading for a reading, each column beyond the spacing is taken for a station's."""
    first = next((k for k, each in roles.items() if each in SPACINGS), len(table.headings))
    beyond = [k for k, each in roles.items() if k > first and each not in _GEOMETRY]
    units = {k: reading_heading(table.headings[k]).unit for k in beyond if roles[k] is None}
    stations = [k for k, unit in units.items() if not unit or is_resistivity(unit)]
    if in_ohms := [k for k, unit in units.items() if unit_key(unit) in ELECTRICAL["r"]]:
        raise _ohms_in_doubt(table, in_ohms[0])
    if not stations:
        raise InputError(
            f"{table.grid.source} has no column of apparent resistivity, nor of V and I; {_ADVICE}"
        )
    what = "no heading says what these are"
    notes.append(Note(_titles(table, stations), what, "read as apparent resistivity"))
    if others := [k for k in beyond if k not in stations]:
        action = "not read as a station; --columns overrides"
        notes.append(Note(_titles(table, others), "the heading means something else", action))
    return stations


def _holds_numbers(table: Table, column: int) -> bool:
    return any(map(is_number, table.cells(column)))


def _titles(table: Table, columns: Sequence[int]) -> str:
    return listed(table.headings[k].text for k in columns)


def _station_key(name: str) -> str:
    """Also without the tags or colour codes that copying from a page or a terminal leaves."""
    return well_key(html.unescape(re.sub(r"</?\w[^<>]*>|\x1b\[[\d;]*m", "", name))) or name


def _by_station(columns: Columns, notes: list[Note]) -> dict[str, Table]:
    """Spellings of one name are one station, unless each has its own series of spacings."""
    geometry = [k for role, k in columns.places.items() if role in _GEOMETRY]

    def spacings(rows: Table) -> set[tuple[Cell, ...]]:
        return set(zip(*map(rows.cells, geometry), strict=True))

    spelt = columns.table.groups(columns.places["station"])
    stations: dict[str, Table] = {}
    usual: dict[str, str] = {}
    for name in sorted(spelt, key=lambda name: -len(spelt[name].body)):
        first, rows = usual.setdefault(_station_key(name), name), spelt[name]
        if first == name:
            stations[name] = rows
            continue
        what = f"it is spelt almost like {first!r}"
        if len(spacings(rows) & spacings(spelt[first])) > max(len(rows.body) / 2, 1):
            stations[name] = rows
            notes.append(Note(repr(name), what, "kept apart, as it repeats the spacings"))
        else:
            stations[first] = replace(rows, body=sorted(stations[first].body + rows.body))
            notes.append(Note(repr(name), what, "taken as the same station"))
    if lone := [repr(name) for name, rows in stations.items() if len(rows.body) == 1]:
        action = "taken as a station of its own; the name may be misspelt"
        notes.append(Note(listed(lone), "it has only one reading", action))
    return dict(sorted(stations.items(), key=lambda each: each[1].body[0]))


def _stacked(columns: Columns, notes: list[Note]) -> Iterator[Columns]:
    """Soundings one below another, told by a column of names or by titles between them."""
    table = columns.table
    if "station" in columns:
        said: list[Note] = []
        stations = _by_station(columns, said)
        # If most names are there only once, they number the readings.
        if 2 * sum(len(each.body) == 1 for each in stations.values()) <= len(stations):
            notes += [each for each in said if each not in notes]
            for name, rows in stations.items():
                yield Columns(rows, columns.places, name or columns.name)
            return
    spacing = np.abs(columns.numbers(columns.spacing))
    titles = {k + 1: cell_text(table.grid.rows[k][0]) for k in table.skipped}
    # A remark between two readings is no title: the spacing goes on growing.
    starts = [int(k) + 1 for k in np.flatnonzero(spacing[1:] < spacing[:-1] / 2)]
    starts = [row for row in starts if table.body[row] in titles]
    for start, end in zip([0, *starts], [*starts, len(table.body)], strict=True):
        name = titles.get(table.body[start], columns.name) if starts else columns.name
        rows = replace(table, body=table.body[start:end], decimal_option=table.decimal)
        yield Columns(rows, columns.places, name)
