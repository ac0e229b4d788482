"""Tables of tops or of beds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import (
    DEPTH_UNITS,
    depth_unit_name,
    is_unit,
    ohm_metres,
    siemens_per_metre,
    unit_key,
)
from ohmstrata.earth._properties import OF_ROCK, PROPERTIES
from ohmstrata.io._depths import names_depth
from ohmstrata.io._grid import read_grids
from ohmstrata.io._nulls import USUAL_NULLS
from ohmstrata.io._numbers import is_number
from ohmstrata.io._table import Heading, Table, find_tables, heading, plain_key
from ohmstrata.io._text import PathLike, checked_path
from ohmstrata.io._wells import WELL_HEADINGS, choose_well
from ohmstrata.measurements._note import Note

_WORDS = {
    "top": "top tops topdepth depthtop topmd mdtop depth dept md from boundary techo tope topo "
    "profundidad profundidade desde toit profondeur oberkante tiefe teufe von кровля глубина",
    "base": "base bottom basedepth to piso hasta mur unterkante bis подошва",
    "top_std": "topstd",
    "name": "name formation surface zone unit marker horizon bed layer nombre formacion nom "
    "formacao nome schicht пласт название",
    "well": WELL_HEADINGS,
    **{name: f"{name} {each.headings}" for name, each in PROPERTIES.items()},
    **{f"{name}_std": f"{name}std" for name in OF_ROCK},
    "rh": "rh rhoh horizontalresistivity",
    "rv": "rv rhov verticalresistivity",
    "di": "di dinv invasiondiameter diameterofinvasion diametrodeinvasion diametredinvasion "
    "diametrodeinvasao invasionsdurchmesser диаметрзп dзп",
}
_ROLES = {plain_key(word): role for role, words in _WORDS.items() for word in words.split()}
_DEPTHS = ("top", "base", "top_std")
_UNITS = {name: each.unit for name, each in PROPERTIES.items()} | {"rh": "ohm.m", "rv": "ohm.m"}
_PER_RING = [name for name, each in PROPERTIES.items() if each.per_ring]
_HOLE_SIZES = {"m": (0.05, 1), "in": (2, 40), "mm": (50, 1000)}
_LEAST_PERCENT = 5.0  # as a bare relative deviation, a factor of 150
_DEEPEST_INVASION = 5.0  # metres; a larger bare number is in some other unit


@dataclass(frozen=True)
class BedRows:
    """One entry per row, by increasing depth, in metres and ohm-m. `ri` is always a radius.

    A bed's second ring has the columns "rxo2" and "ri2", and so on.
    """

    source: str
    columns: Mapping[str, Floats]
    names: tuple[str, ...]
    notes: tuple[Note, ...]
    depth_unit: str  # in which the table gave its depths

    @property
    def tops(self) -> Floats:
        return self.columns["top"]

    def column(self, role: str) -> Floats:
        """NaN where the table says nothing."""
        return self.columns.get(role, np.full(self.tops.size, np.nan))

    def rock(self) -> dict[str, Floats]:
        """The keywords of a `Formation` that the table gives, each with a row per bed."""
        given = {name: self.columns[name] for name in OF_ROCK if name in self.columns}
        if "ramp" in given and np.isnan(given["ramp"]).all():
            del given["ramp"]
        rings = max(_ring(role)[1] for role in self.columns)
        for name in _PER_RING * (rings > 1):
            roles = [name, *(f"{name}{k}" for k in range(2, rings + 1))]
            if missing := [role for role in roles if role not in self.columns]:
                raise InputError(f"{self.source} has {rings} rings but no column {missing[0]}")
            given[name] = np.column_stack([self.columns[role] for role in roles])
        return given


def read_bed_table(
    path: PathLike,
    depth_unit: str,
    *,
    well: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> BedRows:
    """`depth_unit` serves where the table names none, and `well` where it holds several."""
    file = checked_path(path, _limits.SMALL_FILE_BYTES)
    notes: list[Note] = []
    grids = read_grids(file, encoding, notes, _limits.SMALL_FILE_BYTES, _limits.BEDS)
    tables = [
        each for grid in grids for each in find_tables(grid, _is_header, _is_unit, notes, decimal)
    ]
    tables = [table for table in tables if table.headings] or tables
    if len(tables) != 1:
        found = "no depths that are plain numbers" if not tables else f"{len(tables)} tables"
        raise InputError(f"{file.name} holds {found}; it must hold one table of tops or beds")
    table = tables[0] if tables[0].headings else _without_titles(tables[0])
    _limits.require_within(f"{file.name}, beds", len(table.body), _limits.BEDS)
    table.require_whole_rows()
    notes += table.skipped_notes()
    places = _places(table)
    if "well" in places:
        wells = table.groups(places["well"])
        table = wells[choose_well(file.name, wells, well if len(wells) > 1 else None)]

    columns = {role: table.numbers(k) for role, k in places.items() if role not in ("name", "well")}
    units = {role: "".join(h.unit for h in table.headings[k : k + 1]) for role, k in places.items()}
    stated = units["top"] or units.get("base")
    if not stated:
        notes.append(Note(file.name, "it names no depth unit", f"taken as {depth_unit}"))
    depth_unit = stated or depth_unit
    for role, values in columns.items():
        columns[role] = _converted(table, role, values, units[role], depth_unit)
    _as_properties(file.name, columns, notes)
    order = _depth_order(table, columns["top"])
    names = table.texts(places["name"]) if "name" in places else [""] * len(table.body)
    ordered = {role: values[order] for role, values in columns.items()}
    unit = depth_unit_name(depth_unit) or "m"
    return BedRows(file.name, ordered, tuple(names[k] for k in order), tuple(notes), unit)


def _as_properties(source: str, columns: dict[str, Floats], notes: list[Note]) -> None:
    """Turns the columns that say a property in another way into that property's."""
    for role in [role for role in columns if _ring(role)[0] == "di"]:
        if (radius := role.replace("di", "ri")) in columns:
            raise InputError(
                f"{source} gives both {radius} and {role}; keep the radius or the diameter"
            )
        columns[radius] = columns.pop(role) / 2
    if "rh" in columns and "rt" not in columns:
        columns["rt"] = columns.pop("rh")
    elif "rh" in columns:
        notes.append(Note(source, "it gives both rt and rh", "rt is used, and no rv"))
        del columns["rh"]
        columns.pop("rv", None)
    if "rv" in columns and "rt" in columns:
        if "anisotropy" in columns:
            raise InputError(f"{source} gives both anisotropy and rv; keep one")
        with np.errstate(divide="ignore", invalid="ignore"):
            columns["anisotropy"] = np.sqrt(columns.pop("rv") / columns["rt"])


def _ring(role: str) -> tuple[str, int]:
    """What a role is for the first ring, and the number of its own."""
    match = re.fullmatch(r"(\D+)([1-9]\d{0,2})", role)
    return (match[1], int(match[2])) if match else (role, 1)


def _converted(table: Table, role: str, values: Floats, unit: str, depth_unit: str) -> Floats:
    source = table.grid.source
    if (null := np.isin(values, USUAL_NULLS)).any():
        table.notes.append(Note(source, f"{role} holds {values[null][0]:g}", "taken as missing"))
        values = np.where(null, np.nan, values)
    if np.isnan(values).all():
        return values
    if role not in _DEPTHS and role.endswith("_std"):
        if unit_key(unit) not in ("", "ln", "%"):
            raise InputError(f"{source}: {role} is in {unit}; it must be relative, as 0.3 or in %")
        if not unit and np.nanmax(values) >= _LEAST_PERCENT:
            raise InputError(f"{source}: {role} could be percent; add (%) or (ln) to its heading")
        return values / (100 if unit_key(unit) == "%" else 1)
    if role not in _DEPTHS and (negative := values < 0).any():
        raise InputError(f"{table.place(int(negative.argmax()))}: {role} is negative")
    own_unit = _UNITS.get(_ring(role)[0], "m")
    if not own_unit:
        if unit_key(unit) not in ("", "%", "frac", "unitless"):
            raise InputError(f"{source}: the unit of {role} is {unit!r}; it is a ratio")
        return values / (100 if unit_key(unit) == "%" else 1)
    with np.errstate(divide="ignore", over="ignore"):
        if own_unit == "m":
            unit = unit or (depth_unit if role in _DEPTHS else _width_unit(table, role, values))
            if name := depth_unit_name(unit):
                return values * DEPTH_UNITS[name]
        elif size := siemens_per_metre(unit):
            table.notes.append(Note(source, f"{role} is in {unit}", "inverted to ohm-m"))
            return 1 / (size * values)
        elif size := ohm_metres(unit or "ohm.m"):
            return values * size
    kind = "length" if own_unit == "m" else "resistivity"
    raise InputError(f"{source}: the unit of {role} is {unit!r}; it must be one of {kind}")


def _width_unit(table: Table, role: str, values: Floats) -> str:
    """Widths are seldom in the unit of the depths, so only their size can tell."""
    sizes = _HOLE_SIZES if role == "diameter" else {"m": (0, _DEEPEST_INVASION)}
    for unit, (least, most) in sizes.items():
        if least <= np.nanmin(values) and np.nanmax(values) <= most:
            action = f"taken as {unit}; a heading such as '{role} (cm)' overrides"
            table.notes.append(Note(table.grid.source, f"{role} names no unit", action))
            return unit
    raise InputError(
        f"{table.grid.source}: {role} names no unit; add it to the heading, as in '{role} (in)'"
    )


def _is_header(headings: Sequence[Heading]) -> bool:
    return any(bed_role(each) == "top" for each in headings)


def bed_role(heading: Heading) -> str | None:
    word, ring = _ring(heading.key)
    if _ROLES.get(word) in (*_PER_RING, "di"):
        return _ROLES[word] + str(ring) * (ring > 1)
    return _ROLES.get(heading.key) or ("top" if names_depth(heading.name, vertical=False) else None)


def _is_unit(text: str) -> bool:
    return is_unit(text) or unit_key(text) == "ln"


def _without_titles(table: Table) -> Table:
    """With no headings, the data are the rows that have the usual shape."""
    shapes = [tuple(map(is_number, table.grid.rows[index])) for index in table.body]
    first = shapes.index(max(shapes, key=shapes.count))
    # A row with a bare number where the others have one is data, whatever else it lacks.
    while first and sum(shapes[first - 1]) == sum(shapes[first]) and table.grid.delimiter != " ":
        first -= 1
    titles = range(table.body[first])
    above = table.grid.rows[titles[-1]] if titles else []
    if any(bed_role(heading(cell, _is_unit)) in ("base", "rt") for cell in above):
        raise InputError(f"{table.grid.source} has no column of tops; head it 'top'")
    return replace(table, body=table.body[first:], skipped=[*titles, *table.skipped])


def _places(table: Table) -> dict[str, int]:
    places: dict[str, int] = {}
    for k, each in enumerate(table.headings):
        role = bed_role(each)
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
