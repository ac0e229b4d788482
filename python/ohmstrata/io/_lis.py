"""The frames and parameters of one logical file of LIS."""

from collections.abc import Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._units import length_size
from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.io._tape_values import as_text, exact_depths, is_scalar, note_skipped
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._runs import HeaderItem

_SHORT_FLOAT, _BYTE, _MASK = 49, 66, 77  # representation codes
_SIGNS = {1: -1, 255: 1}  # of the spacing, by the direction flag: up, down


def _lis_items(file: Any) -> Iterator[tuple[str, HeaderItem]]:
    """A record is a plain list of values, or a table in which only CONS holds parameters."""
    for record in (*file.wellsite_data(), *file.job_identification()):
        blocks = record.components()
        if not record.isstructured():
            for block in blocks:
                yield (
                    as_text(block.mnemonic),
                    HeaderItem(as_text(block.component), as_text(block.units)),
                )
        elif as_text(record.table_name()) == "CONS":
            name = unit = ""
            for block in blocks[1:]:
                if block.type_nb == 0:
                    name, unit = as_text(block.component), ""
                elif as_text(block.mnemonic) == "TUNI":  # the unit on tape; PUNI is for printing
                    unit = as_text(block.component)
                elif as_text(block.mnemonic) == "VALU":
                    yield name, HeaderItem(as_text(block.component), as_text(block.units) or unit)


def lis_frames(file: Any, source: str, notes: list[Note]) -> Iterator[Frame]:
    from dlisio import lis

    header = header_from(_lis_items(file))
    for spec in file.data_format_specs():
        readable = _readable(spec)
        channels = readable.specs[spec.depth_mode == 0 :]
        curves: list[Curve] = []
        skipped = [as_text(each.mnemonic) for each in spec.specs if each.reprc == _MASK]
        fast = []
        for rate in sorted(spec.sample_rates()):
            table = lis.curves(file, readable, sample_rate=rate, strict=False)
            blocks = [each for each in channels if each.samples == rate and each.reserved_size > 0]
            index, *keys = table.dtype.names
            # Of a fast channel's samples in a frame, the last is at the frame's own depth.
            table = table[rate - 1 :: rate]
            if not curves:
                depth = exact_depths(table[index])
                if spec.depth_mode == 1 and depth.size:
                    depth = _spaced(depth, spec, source, notes)
                curves.append(Curve(as_text(spec.index_mnem), depth, as_text(spec.index_units)))
            for key, block in zip(keys, blocks, strict=True):
                name = as_text(block.mnemonic)
                if is_scalar(table[key]):
                    values = _readings(table[key], block.reprc, float(spec.absent_value))
                    curves.append(Curve(name, values, as_text(block.units)))
                    fast += [name] * (rate > 1)
                else:
                    skipped.append(name)
        if not curves or not curves[0].values.size:
            continue
        note_skipped(skipped, notes)
        if fast:
            notes.append(Note(listed(fast), "sampled faster than the depth", "thinned to it"))
        yield Frame(
            source,
            curves,
            header,
            indexed=True,
            well=header_item(header, "WN", "WELL").value,
            nulls=(float(spec.absent_value),),
            index_type="vertical" if _is_vertical(spec) else None,
            scaled_units=True,
        )


def _readable(spec: Any) -> Any:
    """The specification without what dlisio cannot do: masks, and the unit of the spacing."""

    def suppressed(block: Any) -> Any:
        size = -abs(block.reserved_size)
        return SimpleNamespace(
            mnemonic=block.mnemonic, reprc=_BYTE, samples=block.samples, reserved_size=size
        )

    class Readable(type(spec)):  # type: ignore[misc]
        specs = tuple(suppressed(each) if each.reprc == _MASK else each for each in spec.specs)

        def directional_spacing(self) -> float:
            return 0.0  # Each frame then gets the depth of its record.

    return Readable(spec.attic)


def _spaced(starts: Floats, spec: Any, source: str, notes: list[Note]) -> Floats:
    """The frames' depths, where only the first of each record has one on the tape."""
    firsts = np.flatnonzero(np.r_[True, np.diff(starts) != 0])
    if firsts.size == starts.size:
        return starts
    step = _declared_step(spec)
    if firsts.size > 1:
        steps = np.diff(starts[firsts]) / np.diff(firsts)
        seen = float(np.median(steps))
        # One record unlike the rest may only begin after a gap.
        agreed = steps.size > 1 and np.isclose(steps, seen, 0.01).mean() > 0.5
        agreed |= bool(np.isclose(abs(seen), spec.spacing or np.nan))  # if its unit was left out
        if step is None or not (0.99 if agreed else 0) < step / (seen or np.nan) < 1.01:
            what = f"its records lie {seen:.6g} {as_text(spec.depth_units)} a frame apart"
            notes.append(
                Note(source, f"{what}, which its spacing does not say", "they were believed")
            )
            step = seen
    if step is None:
        raise ValueError("it does not say how far apart its frames are, or in which direction")
    within = np.arange(starts.size) - np.repeat(firsts, np.diff(firsts, append=starts.size))
    return np.asarray(starts + step * within)


def _declared_step(spec: Any) -> float | None:
    """In the unit of the depths."""
    own, wanted = as_text(spec.spacing_units), as_text(spec.depth_units)
    own_size, wanted_size = (1.0, 1.0) if own in ("", wanted) else map(length_size, (own, wanted))
    if not (spec.spacing and spec.direction in _SIGNS and own_size and wanted_size):
        return None
    return _SIGNS[spec.direction] * abs(float(as_text(spec.spacing))) * own_size / wanted_size


def _readings(values: Any, code: int, absent: float) -> Floats:
    """A 16-bit float cannot hold -999.25, and gives a neighbour instead."""
    values = values.astype(float)
    rounded = (code == _SHORT_FLOAT) & (np.abs(values - absent) <= abs(absent) / 1024)
    return np.asarray(np.where(rounded, absent, values))


def _is_vertical(spec: Any) -> bool:
    flags = [each.process_indicators for each in spec.specs if hasattr(each, "process_indicators")]
    return any(each.true_vertical_depth_correction for each in flags)
