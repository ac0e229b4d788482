"""Logs that lasio or pandas has already read."""

import sys
from typing import Any

import numpy as np

from ohmstrata import _limits
from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata._units import is_unit
from ohmstrata.io._depths import names_depth
from ohmstrata.io._frames import Curve, Frame, header_from, header_item, numbers_in
from ohmstrata.io._log_table import curve_heading
from ohmstrata.io._numbers import Cell, decimal_mark, is_number, parse_number
from ohmstrata.io._table import heading
from ohmstrata.io._wells import names_well
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import HeaderItem


def frames_in_memory(given: object, decimal: str | None, notes: list[Note]) -> list[Frame] | None:
    """None if it is neither library's. An object of one means that the library is loaded."""
    if "lasio" in sys.modules and isinstance(given, sys.modules["lasio"].LASFile):
        return [_lasio_frame(given, decimal, notes)]
    if "pandas" in sys.modules and isinstance(given, sys.modules["pandas"].DataFrame):
        return _pandas_frames(given, decimal, notes)
    return None


def _numbers(name: str, column: Any, decimal: str | None, notes: list[Note]) -> Floats | None:
    array = np.asarray(column)
    if array.ndim != 1 or array.dtype.kind not in "biufOSUT":
        notes.append(Note(name, "it does not hold one real number a row", "left out"))
        return None
    if array.dtype.kind in "biuf":
        return array.astype(float)
    cells: list[Cell] = [
        each if isinstance(each, float) else str(each).strip().replace("<NA>", "")
        for each in array.tolist()
    ]
    mark = decimal or decimal_mark(cells[:5000], name)
    return numbers_in(name, cells, mark, lambda row: f"position {row}", notes)


def _lasio_frame(las: Any, decimal: str | None, notes: list[Note]) -> Frame:
    source = "the LASFile"
    header = header_from(
        (item.original_mnemonic, HeaderItem(str(item.value), item.unit, item.descr))
        for item in (*las.well, *las.params)
    )
    curves = [
        Curve(name, values, each.unit, each.descr)
        for each in las.curves
        if (values := _numbers(name := each.useful_mnemonic, each.data, decimal, notes)) is not None
    ]
    # This is what lasio makes of rows that it cannot split, such as those of LAS 3.0.
    if len({each.values.size for each in curves}) > 1 or (
        len(curves) > 1 and all(np.isnan(each.values).all() for each in curves[1:])
    ):
        raise InputError(
            f"{source} has curves that are all empty or of unequal length, as when lasio misreads "
            "a file; give read_log the file's path instead"
        )
    null = parse_number(header_item(header, "NULL").value)
    return Frame(
        source,
        curves,
        header,
        indexed=bool(curves) and curves[0].name == las.curves[0].useful_mnemonic,
        well=header_item(header, "WELL").value,
        nulls=() if null is None else (null,),
        states_ends=True,
    )


def _pandas_frames(table: Any, decimal: str | None, notes: list[Note]) -> list[Frame]:
    source = "the DataFrame"
    _limits.require_log_size(source, *table.shape)
    columns = [(label, table.iloc[:, k]) for k, label in enumerate(table.columns)]
    levels = [(name, table.index.get_level_values(k)) for k, name in enumerate(table.index.names)]
    columns = [(name, values) for name, values in levels if name is not None] + columns
    curves, wells = [], np.full(len(table), "", dtype=object)
    first_row = [str(each) for _, column in columns for each in np.asarray(column)[:1]]
    # pandas takes a row of units for data unless it is told otherwise.
    if any(map(is_unit, first_row)) and not any(map(is_number, first_row)):
        columns = [
            ((label, unit), np.asarray(column)[1:])
            for (label, column), unit in zip(columns, first_row, strict=True)
        ]
        wells = wells[1:]
    for label, column in columns:
        # Two rows of headings are a name and a unit.
        name, unit = (*label, "")[:2] if isinstance(label, tuple) else (label, "")
        unit = "" if str(unit).startswith("Unnamed:") else str(unit)
        found = curve_heading(heading(str(name), is_unit, unit))
        if names_well(found.name):
            wells = np.array([str(each) for each in column], dtype=object)
        elif (values := _numbers(found.name, column, decimal, notes)) is not None:
            curves.append(Curve(found.name, values, found.unit))
    if (
        table.index.names == [None]
        and table.index.dtype.kind == "f"
        and not any(names_depth(each.name) for each in curves)
    ):
        notes.append(Note(source, "no column is named as a depth", "its index was taken"))
        curves.insert(0, Curve("depth", np.asarray(table.index, float)[-wells.size :]))
    return [
        Frame(source, [Curve(c.name, c.values[rows], c.unit) for c in curves], well=well)
        for well in dict.fromkeys(wells)
        for rows in [wells == well]
    ]
