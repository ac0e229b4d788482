"""Tables of tops or of beds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import METRES, is_unit, unit_key
from ohmstrata.io._grid import read_grids
from ohmstrata.io._numbers import is_number
from ohmstrata.io._table import Heading, Table, find_tables, plain_key
from ohmstrata.io._text import PathLike, checked_path
from ohmstrata.measurements._note import Note

_WORDS = {
    "top": "top tops topdepth depthtop topmd mdtop depth dept md from boundary techo tope topo "
    "profundidad profundidade desde toit profondeur oberkante tiefe teufe von кровля глубина",
    "base": "base bottom basedepth to piso hasta mur unterkante bis подошва",
    "top_std": "topstd",
    "name": "name formation surface zone unit marker horizon bed layer nombre formacion nom "
    "formacao nome schicht пласт название",
    "well": "well wellname uwi pozo puits poco bohrung скважина",
    "rt": "rt resistivity rho resistividad resistivite resistividade widerstand уэс сопротивление",
    "rt_std": "rtstd",
}
_ROLES = {plain_key(word): role for role, words in _WORDS.items() for word in words.split()}
_LENGTHS = ("top", "base", "top_std")


@dataclass(frozen=True)
class BedTable:
    """One entry per row, by increasing depth. Lengths are metres."""

    source: str
    columns: Mapping[str, Floats]
    names: tuple[str, ...]
    notes: tuple[Note, ...]

    @property
    def tops(self) -> Floats:
        return self.columns["top"]

    def column(self, role: str) -> Floats:
        """NaN where the table says nothing."""
        return self.columns.get(role, np.full(self.tops.size, np.nan))


def read_bed_table(
    path: PathLike, depth_unit: str, *, encoding: str | None = None, decimal: str | None = None
) -> BedTable:
    """`depth_unit` serves where the table names none."""
    file = checked_path(path)
    notes: list[Note] = []
    grids = read_grids(file, encoding, notes)
    tables = [
        each for grid in grids for each in find_tables(grid, _is_header, is_unit, notes, decimal)
    ]
    tables = [table for table in tables if table.headings] or tables
    if len(tables) != 1:
        found = "no depths" if not tables else f"{len(tables)} tables"
        raise InputError(f"{file.name} holds {found}; it must hold one table of tops or beds")
    table = tables[0] if tables[0].headings else _without_titles(tables[0])
    _limits.require_within(f"{file.name}, beds", len(table.body), _limits.BEDS)
    table.require_whole_rows()
    places = _places(table)
    if "well" in places and len(set(table.texts(places["well"]))) > 1:
        raise InputError(f"{file.name} holds the tops of several wells; keep one well's rows")

    columns = {role: table.numbers(k) for role, k in places.items() if role not in ("name", "well")}
    units = {role: table.headings[k].unit if table.headings else "" for role, k in places.items()}
    if not units["top"]:
        notes.append(Note(file.name, "it names no depth unit", f"taken as {depth_unit}"))
    for role in columns.keys() & _LENGTHS:
        unit = units[role] or units["top"] or depth_unit
        if unit_key(unit) not in METRES:
            raise InputError(f"{file.name}: the unit of {role} is {unit!r}; it must be a length")
        columns[role] = columns[role] * METRES[unit_key(unit)]
    order = _depth_order(table, columns["top"])
    names = table.texts(places["name"]) if "name" in places else [""] * len(table.body)
    ordered = {role: values[order] for role, values in columns.items()}
    return BedTable(file.name, ordered, tuple(names[k] for k in order), tuple(notes))


def _is_header(headings: Sequence[Heading]) -> bool:
    return any(_ROLES.get(each.key) == "top" for each in headings)


def _without_titles(table: Table) -> Table:
    """With no headings, the data are the rows that have the usual shape."""
    shapes = [tuple(map(is_number, table.grid.rows[index])) for index in table.body]
    first = shapes.index(max(shapes, key=shapes.count))
    # A row with a bare number where the others have one is data, whatever else it lacks.
    while first and sum(shapes[first - 1]) == sum(shapes[first]) and table.grid.delimiter != " ":
        first -= 1
    return Table(
        table.grid, [], table.preamble, table.body[first:], table.notes, table.decimal_option
    )


def _places(table: Table) -> dict[str, int]:
    places: dict[str, int] = {}
    for k, each in enumerate(table.headings):
        role = _ROLES.get(each.key)
        if role == "top" and not any(map(is_number, table.cells(k))):
            role = "name"
        if role in places and role != "name":
            first = table.headings[places[role]].text
            raise InputError(
                f"{table.grid.source}: both {first} and {each.text} could be the {role}"
            )
        if role:
            places.setdefault(role, k)
    if "top" in places:
        return places
    width = max(len(table.grid.rows[index]) for index in table.body)
    numeric = [k for k in range(width) if 2 * sum(map(is_number, table.cells(k))) > len(table.body)]
    if len(numeric) != 1:
        raise InputError(
            f"{table.grid.source} has {len(numeric)} columns of numbers and no heading that says "
            "which holds the depths; head that one 'top'"
        )
    worded = [k for k in range(width) if k not in numeric and any(table.texts(k))]
    return {"top": numeric[0]} | ({"name": worded[0]} if worded else {})


def _depth_order(table: Table, tops: Floats) -> list[int]:
    if np.isnan(tops).any():
        raise InputError(f"{table.place(int(np.isnan(tops).argmax()))} has no top")
    order = np.argsort(tops, kind="stable")
    repeated = np.r_[np.diff(tops[order]) == 0, False]
    for row in order[repeated]:
        table.notes.append(Note(table.place(row), "a later row has the same top", "left out"))
    return [int(row) for row in order[~repeated]]
