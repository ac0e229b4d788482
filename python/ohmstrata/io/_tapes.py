"""DLIS and LIS, through dlisio."""

import logging
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError
from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import HeaderItem

_DEPTH_INDICES = ("BOREHOLE-DEPTH", "VERTICAL-DEPTH")
_DLIS_NULL = -999.25  # by universal custom; the format has no place to declare one
_MOST_COMPLAINTS = 5
_SETTINGS = threading.Lock()  # dlisio's encodings and its logger are the whole process's


def tape_frames(file: Path, kind: str, encoding: str | None, notes: list[Note]) -> list[Frame]:
    from dlisio import dlis, lis

    module, frames_of = (dlis, _dlis_frames) if kind == "DLIS" else (lis, _lis_frames)
    frames: list[Frame] = []
    try:
        with _complaints(file.name, encoding, notes), module.load(str(file)) as logical_files:
            for number, each in enumerate(logical_files, 1):
                source = f"{file.name}, logical file {number}" if logical_files[1:] else file.name
                frames += frames_of(each, source, notes)
    except Exception as error:  # dlisio raises many kinds, and names none of its own.
        raise InputError(
            f"{file.name} looks like {kind} but is damaged or cut short: {_gist(str(error))}"
        ) from None
    return frames


@contextmanager
def _complaints(source: str, encoding: str | None, notes: list[Note]) -> Iterator[None]:
    """Turns what dlisio would log into notes."""
    from dlisio import common

    said: list[str] = []

    def record(entry: logging.LogRecord) -> None:
        said.append(_gist(entry.getMessage()))

    handler = logging.Handler(logging.WARNING)
    handler.emit = record  # type: ignore[assignment,method-assign]
    logger = logging.getLogger("dlisio")
    with _SETTINGS, warnings.catch_warnings(action="ignore", category=UnicodeWarning):
        before = common.get_encodings()
        common.set_encodings([encoding or "cp1252", "latin-1"])
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            common.set_encodings(before)
    for complaint in [*dict.fromkeys(said)][:_MOST_COMPLAINTS]:
        notes.append(Note(source, f"dlisio reports: {complaint}", "read all the same"))


def _gist(message: str) -> str:
    return " ".join(message.split("Where:")[0].replace("Problem:", "").split())[:200]


def _text(value: Any) -> str:
    if isinstance(value, np.ndarray | list | tuple):
        return " ".join(map(_text, value[:100]))
    if isinstance(value, float | np.floating):
        return f"{value:.7g}"  # all that single precision holds
    return "" if value is None else str(value).strip("\x00 ")


def _depths(values: Any) -> Floats:
    """740.8 in single precision is to stay 740.8, or it would miss other frames' depths."""
    return np.asarray((values.astype(str) if values.dtype == np.float32 else values), float)


def _is_scalar(values: Any) -> bool:
    return bool(values.ndim == 1 and values.dtype.kind in "iuf")


def _note_skipped(names: list[str], notes: list[Note]) -> None:
    if names:
        notes.append(Note(listed(names), "arrays or text, not one number a depth", "left out"))


def _dlis_frames(file: Any, source: str, notes: list[Note]) -> Iterator[Frame]:
    items = [
        (name, HeaderItem(_text(value)))
        for origin in file.origins[:1]
        for name, value in (
            ("WELL", origin.well_name),
            ("FLD", origin.field_name),
            ("COMP", origin.company),
            ("SRVC", origin.producer_name),
        )
    ]
    for each in file.parameters:
        if "VALUES" in each.attic.keys():  # noqa: SIM118 (it has keys but is no dict)
            values = each.attic["VALUES"]
            item = HeaderItem(_text(values.value), _text(values.units), _long_name(each))
            items.append((_text(each.name), item))
    header = header_from(items)
    for frame in file.frames:
        if not frame.channels:
            continue
        table = frame.curves(strict=False)
        by_depth = frame.index_type in _DEPTH_INDICES
        curves, skipped = [], []
        # The first field is the frame's own count.
        for k, (channel, key) in enumerate(zip(frame.channels, table.dtype.names[1:], strict=True)):
            name, unit = _text(channel.name), _text(channel.units)
            if not _is_scalar(table[key]):
                skipped.append(name)
            elif k == 0 and by_depth:
                if not unit and "SPACING" in frame.attic.keys():  # noqa: SIM118
                    unit = _text(frame.attic["SPACING"].units)
                curves.append(Curve(name if unit else "DEPT", _depths(table[key]), unit))
            else:
                curves.append(Curve(name, table[key].astype(float), unit, _long_name(channel)))
        _note_skipped(skipped, notes)
        yield Frame(
            f"{source}, frame {_text(frame.name)}" if file.frames[1:] else source,
            curves,
            header,
            indexed=by_depth,
            well=header_item(header, "WELL", "WN").value,
            nulls=(_DLIS_NULL,),
        )


def _long_name(item: Any) -> str:
    name = item.long_name
    return _text(name if isinstance(name, str | None) else getattr(name, "quantity", ""))


def _lis_items(file: Any) -> Iterator[tuple[str, HeaderItem]]:
    """A record is a plain list of values, or a table in which only CONS holds parameters."""
    for record in (*file.wellsite_data(), *file.job_identification()):
        blocks = record.components()
        if not record.isstructured():
            for block in blocks:
                yield _text(block.mnemonic), HeaderItem(_text(block.component), _text(block.units))
        elif _text(record.table_name()) == "CONS":
            name = unit = ""
            for block in blocks[1:]:
                if block.type_nb == 0:
                    name, unit = _text(block.component), ""
                elif _text(block.mnemonic) == "TUNI":  # the unit on tape; PUNI is for printing
                    unit = _text(block.component)
                elif _text(block.mnemonic) == "VALU":
                    yield name, HeaderItem(_text(block.component), _text(block.units) or unit)


def _lis_frames(file: Any, source: str, notes: list[Note]) -> Iterator[Frame]:
    from dlisio import lis

    header = header_from(_lis_items(file))
    for spec in file.data_format_specs():
        curves: list[Curve] = []
        skipped, fast = [], []
        for rate in sorted(spec.sample_rates()):
            table = lis.curves(file, spec, sample_rate=rate, strict=False)
            blocks = lis.curves_metadata(spec, sample_rate=rate, strict=False)
            index, *keys = table.dtype.names
            # Of a fast channel's samples in a frame, the last is at the frame's own depth.
            table = table[rate - 1 :: rate]
            if not curves:
                name, unit = _text(spec.index_mnem), _text(spec.index_units)
                curves.append(Curve(name, _depths(table[index]), unit))
            for key in keys:
                name, unit = _text(blocks[key].mnemonic), _text(blocks[key].units)
                if _is_scalar(table[key]):
                    curves.append(Curve(name, table[key].astype(float), unit))
                    fast += [name] * (rate > 1)
                else:
                    skipped.append(name)
        if not curves or not curves[0].values.size:
            continue
        _note_skipped(skipped, notes)
        if fast:
            notes.append(Note(listed(fast), "sampled faster than the depth", "thinned to it"))
        well = header_item(header, "WN", "WELL").value
        yield Frame(source, curves, header, True, well, (float(spec.absent_value),))
