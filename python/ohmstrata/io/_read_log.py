"""Well logs from files and from other libraries' objects."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ohmstrata import _limits
from ohmstrata._arrays import finite, vector
from ohmstrata._errors import InputError, require_choice
from ohmstrata._frozen import assign
from ohmstrata._units import DEPTH_UNITS, depth_unit_name, split_scale
from ohmstrata.io import _depths
from ohmstrata.io._formats import file_format
from ohmstrata.io._frames import Curve, Frame, with_distinct_names
from ohmstrata.io._gather import gather
from ohmstrata.io._grid import read_grids
from ohmstrata.io._in_memory import frames_in_memory
from ohmstrata.io._las import las_frames
from ohmstrata.io._log_table import table_frames
from ohmstrata.io._nulls import without_nulls, without_padding
from ohmstrata.io._tapes import tape_frames
from ohmstrata.io._text import PathLike, checked_path, decode, read_bytes
from ohmstrata.io._wells import choose_well, well_key
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import WellLog


def read_log(
    path: PathLike | Any,
    *,
    well: str | None = None,
    depth_column: str | None = None,
    depth_unit: str | None = None,
    units: Mapping[str, str] | None = None,
    null: ArrayLike | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> WellLog:
    """Reads a well log. Whatever was guessed or repaired is in its `notes`.

    Depths become metres. Curves keep the file's units, which `units` of the result names.

    Args:
        path: A LAS, DLIS, LIS, CSV, text or Excel file, told by its content; or a
            `lasio.LASFile` or a `pandas.DataFrame`.
        well: The well or the sheet, where there are several.
        depth_column: The column of depths, where the names leave it in doubt.
        depth_unit: The unit of the depths, where the file names none or the wrong one.
        units: Likewise for curves, as in {"CALI": "mm"}.
        null: A value, or several, to take as missing besides those that are recognised.
        encoding: The text encoding, where the guess is wrong.
        decimal: "." or ",", where the numbers leave it in doubt.
    """
    for name, text in (("well", well), ("depth_column", depth_column)):
        if not isinstance(text, str | None):
            raise InputError(f"{name} is {text!r:.60}; it must be text")
    if depth_unit is not None:
        depth_unit = depth_unit_name(str(depth_unit)) or depth_unit
        require_choice("depth_unit", depth_unit, DEPTH_UNITS)
    if decimal is not None:
        require_choice("decimal", decimal, (".", ","))
    nulls = [] if null is None else finite("null", vector("null", null)).tolist()

    notes: list[Note] = []
    if (frames := frames_in_memory(path, decimal, notes)) is not None:
        source = f"the {type(path).__name__}"
    else:
        file = checked_path(path)
        source, frames = file.name, _file_frames(file, depth_column, encoding, decimal, notes)
    frames = _of_one_well(source, frames, well)
    for frame in frames:
        _limits.require_log_size(source, frame.curves[0].values.size, len(frame.curves))
    frames = [replace(each, curves=with_distinct_names(each.curves, notes)) for each in frames]
    frames = without_nulls(_relabelled(frames, units), nulls, notes)
    frames = [_unscaled(each, depth_column, notes) for each in frames]
    log = gather(source, _passes(source, frames, depth_column, depth_unit, notes), notes)
    assign(log, _was_read=True)
    return log


def _file_frames(
    file: Path,
    depth_column: str | None,
    encoding: str | None,
    decimal: str | None,
    notes: list[Note],
) -> list[Frame]:
    kind = file_format(file, encoding)
    if kind in ("DLIS", "LIS"):
        return tape_frames(file, kind, encoding, notes)
    if kind == "LAS":
        text = decode(read_bytes(file), file.name, encoding, notes)
        return las_frames(text, file.name, decimal, notes)
    grids = read_grids(file, encoding, notes, _limits.WORKBOOK_BYTES, _limits.SAMPLES)
    return table_frames(grids, file.name, depth_column, decimal, notes)


def _of_one_well(source: str, frames: Sequence[Frame], well: str | None) -> list[Frame]:
    frames = [each for each in frames if each.curves and each.curves[0].values.size]
    if not frames:
        raise InputError(f"{source} holds no rows of numbers")
    spellings = {well_key(each.well): each.well for each in frames if each.well}
    if not spellings and well is None:
        return frames
    chosen = choose_well(source, spellings.values(), well)
    return [each for each in frames if well_key(each.well) in ("", well_key(chosen))]


def _relabelled(frames: Sequence[Frame], units: Mapping[str, str] | None) -> list[Frame]:
    if not isinstance(units, Mapping | None):
        raise InputError(f"units is {units!r:.60}; it must map curve names to units")
    names = [curve.name for frame in frames for curve in frame.curves]
    given: dict[str, str] = {}
    for key, unit in (units or {}).items():
        alike = [name for name in names if name.casefold() == str(key).casefold()]
        if not alike:
            raise InputError(f"units (--unit) names {key!r}; the log has {listed(names, 40)}")
        given |= dict.fromkeys([key] if key in names else alike, str(unit))
    return [
        replace(frame, curves=[replace(c, unit=given.get(c.name, c.unit)) for c in frame.curves])
        for frame in frames
    ]


def _unscaled(frame: Frame, depth_column: str | None, notes: list[Note]) -> Frame:
    """Takes the factor out of a unit such as "0.1 ft". In "RT (0.5 m)" it is part of a name."""
    curves = []
    for curve in frame.curves:
        factor, unit = split_scale(curve.unit)
        is_depth = _depths.names_depth(curve.name) or curve.name == depth_column
        if unit != curve.unit and (frame.scaled_units or is_depth):
            notes.append(Note(curve.name, f"its unit is {curve.unit}", f"converted to {unit}"))
            curve = replace(curve, values=curve.values / (1 / factor), unit=unit)
        curves.append(curve)
    return replace(frame, curves=curves)


def _indices(frames: Sequence[Frame], column: str | None, notes: list[Note]) -> list[Curve | None]:
    """Each frame's depth. Frames by time or by vertical depth serve only for want of better."""
    said: list[list[Note]] = [[] for _ in frames]
    indices = [
        _depths.depth_curve(each, column, own) for each, own in zip(frames, said, strict=True)
    ]
    kinds = [
        index and _depths.indexed_by(f, index) for f, index in zip(frames, indices, strict=True)
    ]
    best = next((kind for kind in ("measured", "vertical", "time") if kind in kinds), None)
    for k, (frame, kind) in enumerate(zip(frames, kinds, strict=True)):
        if kind == best:
            notes += said[k]
            continue
        what = "its depths are vertical" if kind == "vertical" else "it is not indexed by depth"
        notes.append(Note(frame.source, what, "left out"))
        indices[k] = None
    return indices


def _passes(
    source: str, frames: Sequence[Frame], column: str | None, unit: str | None, notes: list[Note]
) -> list[_depths.Pass]:
    indices = _indices(frames, column, notes)
    if not any(indices):
        names = listed((curve.name for frame in frames for curve in frame.curves), 40)
        fault = "is known as a depth" if column is None else f"is called {column!r}"
        raise InputError(
            f"{source}: none of {names} {fault}; name the column of depths with depth_column "
            "(--depth-column)"
        )
    # Where only some frames lack a unit, the option is meant for those.
    all_named = all(depth_unit_name(index.unit) for index in indices if index)
    passes = []
    for frame, index in zip(frames, indices, strict=True):
        if index is None:
            continue
        told = unit if all_named or not depth_unit_name(index.unit) else None
        own_unit = _depths.depth_unit(frame, index, told, notes)
        ordered = _depths.ordered_pass(frame, index, own_unit, notes)
        passes.append(replace(ordered, curves=without_padding(ordered.curves, notes)))
    if not any(each.curves for each in passes):
        raise InputError(f"{source} holds depths but no curve of numbers")
    return passes
