"""From the columns of one sounding to its array and apparent resistivities."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ohmstrata import arrays
from ohmstrata._arrays import Bools, Floats
from ohmstrata._errors import InputError
from ohmstrata._units import ELECTRICAL, METRES, ohm_metres, unit_key
from ohmstrata.io._sounding_headings import SPACINGS
from ohmstrata.io._table import Table
from ohmstrata.measurements._note import Note, significant
from ohmstrata.measurements._sounding import Sounding

_DISAGREEMENT = 0.05  # between a resistivity and K V / I; rounding stays below it
_FURTHEST = 1e8  # metres
_POSITIONS = {"pos_a": "a", "pos_b": "pos_b", "pos_m": "pos_m", "pos_n": "n"}  # and their stand-ins


@dataclass(frozen=True)
class Columns:
    table: Table
    places: Mapping[str, int]
    name: str

    def __contains__(self, role: str) -> bool:
        return role in self.places

    @property
    def spacing(self) -> str:
        """The role of the column that sets the geometry."""
        return next(role for role in SPACINGS if role in self)

    def title(self, role: str) -> str:
        return self.table.headings[self.places[role]].text

    def unit(self, role: str) -> str:
        return self.table.headings[self.places[role]].unit

    def numbers(self, role: str) -> Floats:
        return self.table.numbers(self.places[role])

    def scaled(self, role: str, sizes: Mapping[str, float], default: str | None) -> Floats:
        """In the library's unit, by the column's own or by a column of units beside it."""
        values, units = self.numbers(role), [self.unit(role) or default] * len(self.table.body)
        if f"unit of {role}" in self:
            units = [*self.table.texts(self.places[f"unit of {role}"])]
        for row, unit in enumerate(units):
            if not np.isnan(values[row]) and unit_key(unit or "") not in sizes:
                fault = (
                    f"is {unit!r}, which is not known"
                    if unit
                    else "is not given; add it to the heading"
                )
                raise InputError(f"{self.table.place(row)}: the unit of {self.title(role)} {fault}")
        return np.asarray(values * [sizes.get(unit_key(unit or ""), np.nan) for unit in units])

    def require(self, holds: Bools, fault: str) -> None:
        if not holds.all():
            raise InputError(f"{self.table.place(int(np.argmin(holds)))}: {fault}")


def sounding_from(
    columns: Columns, kind: str | None, mn: str | None, length_unit: str | None, notes: list[Note]
) -> Sounding | None:
    """None if there is no reading, as on a sheet that was prepared but not used."""
    table = columns.table
    positions = _electrodes(columns, kind, mn, length_unit, notes)
    furthest = np.abs(np.where(np.isfinite(positions), positions, 0)).max(1)
    columns.require(furthest < _FURTHEST, "an electrode is further off than the earth allows")
    placed = ~np.isnan(positions).any(1)
    numbers = np.array(table.grid.numbers)[table.body]
    factor = np.full(placed.size, np.nan)
    for row in np.flatnonzero(placed).tolist():
        try:
            factor[row] = arrays.Array(*positions[row, :, None]).geometric_factor[0]
        except InputError as error:
            raise InputError(f"{table.place(row)}: {str(error).partition('; ')[2]}") from None
    rhoa = _resistivity(columns, factor, length_unit, notes)
    columns.require(placed | ~(rhoa > 0), "it has a reading but no spacing")
    usable = placed & (rhoa > 0) & (rhoa < np.inf)
    for what, rows in (
        ("no reading", placed & ~np.isfinite(rhoa)),
        ("a zero or negative reading", placed & (rhoa <= 0)),
    ):
        if rows.any():
            notes.append(Note(_rows(numbers[rows]), what, "left out"))
    if not usable.any():
        return None
    _note_repeats(positions[usable], numbers[usable], notes)
    position = (
        columns.scaled("position", METRES, length_unit or "m")
        if "position" in columns
        else np.zeros(0)
    )
    position = np.unique(position[~np.isnan(position)])
    return Sounding(
        arrays.Array(*positions[usable].T),
        rhoa[usable],
        error=_errors(columns, rhoa, usable, notes),
        name=columns.name,
        position=position[0] if position.size == 1 else None,
        rows=numbers[usable],
        notes=notes,
    )


def _rows(numbers: Floats) -> str:
    return f"row{'s' * (numbers.size > 1)} {', '.join(map(str, numbers))}"


def _note_repeats(positions: Floats, numbers: Floats, notes: list[Note]) -> None:
    """A few readings are often taken twice, but a whole series again may be another station."""
    again = np.setdiff1d(range(len(positions)), np.unique(positions, True, axis=0)[1])
    if 3 * again.size >= len(positions):
        what = "from here, spacings come a second time"
        action = "taken as one sounding; a column headed station would part them"
        notes.append(Note(f"row {numbers[again[0]]}", what, action))


def _electrodes(
    columns: Columns, kind: str | None, mn: str | None, length_unit: str | None, notes: list[Note]
) -> Floats:
    """A row of a, b, m, n for each row of the table; NaN where it has no spacing."""
    first = columns.spacing
    unit = columns.unit(first) or length_unit
    if unit is None:
        notes.append(Note(columns.title(first), "it names no unit", "taken as metres"))

    def length(role: str) -> Floats:
        values = columns.scaled(role, METRES, unit or "m")
        columns.require(~(values <= 0), f"{columns.title(role)} must be positive")
        return values

    if first in ("ab2", "ab"):
        outer = length(first) / (1 if first == "ab2" else 2)
        inner = outer / 3 if kind == "wenner" else 0 * outer
        if given := next((role for role in ("mn2", "mn") if role in columns), None):
            inner = length(given) / (
                1 if (mn or ("half" if given == "mn2" else "full")) == "half" else 2
            )
            inner = _checked_mn(columns, outer, inner, given, mn, length_unit, notes)
        elif kind != "wenner":
            notes.append(
                Note(columns.name, "it gives no MN", "taken as an ideal Schlumberger array")
            )
        return np.column_stack([-outer, outer, -inner, inner])
    if "pos_m" in columns:
        roles = [role if role in columns else other for role, other in _POSITIONS.items()]
        remote = np.full(len(columns.table.body), np.nan)
        a, b, m, n = (
            columns.scaled(r, METRES, unit or "m") if r in columns else remote for r in roles
        )
        return np.column_stack([a, np.nan_to_num(b, nan=np.inf), m, np.nan_to_num(n, nan=np.inf)])

    gap = length(first)
    if kind is None and "n" not in columns:
        kind = "wenner"
        notes.append(
            Note(columns.title(first), "no array is named", "taken as Wenner; --array overrides")
        )
    if (
        kind == "schlumberger"
        or (kind in ("wenner", "pole-pole")) == ("n" in columns)
        or kind is None
    ):
        raise InputError(
            f"{columns.table.grid.source}: columns a and n need array (--array) dipole-dipole or "
            "pole-dipole, a alone wenner or pole-pole, and a Schlumberger array needs AB/2"
        )
    if "n" not in columns:
        return np.outer(gap, [-1.5, 1.5, -0.5, 0.5] if kind == "wenner" else [0, np.inf, 1, np.inf])
    count = columns.numbers("n")
    columns.require(~(count <= 0), "n must be positive")
    return np.column_stack(
        [0 * gap, gap * (-1 if kind == "dipole-dipole" else np.inf), count * gap, (count + 1) * gap]
    )


def _checked_mn(
    columns: Columns,
    outer: Floats,
    inner: Floats,
    role: str,
    mn: str | None,
    length_unit: str | None,
    notes: list[Note],
) -> Floats:
    # An MN is often written only where it changes.
    blank = np.isnan(inner) & ~np.isnan(outer)
    if blank.any() and not blank[0]:
        inner = inner[np.maximum.accumulate(np.where(np.isnan(inner), 0, np.arange(inner.size)))]
        notes.append(
            Note(columns.title(role), "some rows leave it blank", "taken from the row above")
        )
    columns.require(
        ~(inner >= outer), "MN must be shorter than AB; if MN/2 holds MN, say --mn full"
    )
    if mn is None and "k" in columns:
        with np.errstate(all="ignore"):
            expected = np.pi * (outer**2 - inner**2) / (2 * inner)
            ratio = np.nanmedian(np.r_[_stated_factor(columns, length_unit) / expected, 1])
        if 1.7 < max(ratio, 1 / ratio) < 2.4:
            raise InputError(
                f"{columns.table.grid.source}: K fits {columns.title(role)} only as "
                f"{'MN' if ratio > 1 else 'MN/2'}; say which it is with mn (--mn full or --mn half)"
            )
    if mn is None and role == "mn":
        notes.append(
            Note(columns.title(role), "it is not MN/2", "taken as the full MN; --mn half overrides")
        )
    return inner


def _stated_factor(columns: Columns, length_unit: str | None) -> Floats:
    """K is a length: in the unit of the spacings, unless it names its own."""
    units = (columns.unit("k"), columns.unit(columns.spacing), length_unit or "m")
    return columns.numbers("k") * next(METRES[key] for key in map(unit_key, units) if key in METRES)


def _resistivity(
    columns: Columns, factor: Floats, length_unit: str | None, notes: list[Note]
) -> Floats:
    stated = None
    if "rhoa" in columns:
        size = ohm_metres(columns.unit("rhoa") or "ohm.m")
        if size is None:
            raise InputError(
                f"{columns.table.grid.source}: {columns.title('rhoa')} is not in a unit of "
                "resistivity"
            )
        stated = columns.numbers("rhoa") * size
    if np.isinf(factor).any() and "k" in columns:
        factor = _stated_factor(columns, length_unit)
    try:
        with np.errstate(all="ignore"):
            computed = factor * _resistance(columns)
            # Where the order of the electrodes makes K negative, V may be given without its sign.
            computed = np.where(factor < 0, np.abs(computed), computed)
    except InputError:
        if stated is None:
            raise
        return stated
    if stated is None:
        if np.isinf(factor).any():
            raise InputError(
                f"{columns.table.grid.source}: V and I give no resistivity without MN or K"
            )
        action = "computed as K V / I" if "v" in columns else "computed as K R, with R a resistance"
        notes.append(Note(columns.name, "it has no apparent resistivity", action))
        return computed
    with np.errstate(all="ignore"):
        differs = (
            np.isfinite(computed)
            & (stated > 0)
            & (np.abs(np.abs(computed) / stated - 1) > _DISAGREEMENT)
        )
    for row in np.flatnonzero(differs):
        what = (
            f"its resistivity is {significant(stated[row])} but K V / I is "
            f"{significant(computed[row])}"
        )
        number = columns.table.grid.numbers[columns.table.body[row]]
        notes.append(Note(f"row {number}", what, "the former was used"))
    return stated


def _resistance(columns: Columns) -> Floats:
    if "v" in columns and "i" in columns:
        # Bare V and I are in millivolts and milliamperes, or volts and amperes: the ratio is one.
        bare = not (columns.unit("v") or columns.unit("i"))
        volts, amperes = (
            columns.scaled(role, ELECTRICAL[role], unit if bare else None)
            for role, unit in ("vv", "ia")
        )
        return volts / amperes
    if "r" in columns:
        return columns.scaled("r", ELECTRICAL["r"], "ohm")
    raise InputError("no column holds a resistance")


def _errors(columns: Columns, rhoa: Floats, usable: Bools, notes: list[Note]) -> Floats | None:
    if "error" not in columns or np.isnan(values := columns.numbers("error"))[usable].all():
        return None
    title = columns.title("error")
    columns.require(
        (values > 0) | ~usable,
        f"{title} is zero, negative or missing; mend it or remove the column",
    )
    if "%" in title + columns.unit("error"):
        values = values / 100
    elif size := ohm_metres(columns.unit("error")):
        values = values * size / np.where(usable, rhoa, 1)
    elif (values[usable] < 0.5).all():
        notes.append(Note(title, "it names no unit", "taken as a fraction of the reading"))
    else:
        raise InputError(
            f"{columns.table.grid.source}: {title} could be percent or ohm-m; add (%) or "
            "(ohm-m) to it"
        )
    columns.require((values < 1) | ~usable, f"{title} is 100 % or more")
    return values[usable]
