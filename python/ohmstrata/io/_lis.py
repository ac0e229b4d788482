"""The frames and parameters of one logical file of LIS."""

from collections.abc import Iterator
from typing import Any

from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.io._tape_values import as_text, exact_depths, is_scalar, note_skipped
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import HeaderItem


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
        curves: list[Curve] = []
        skipped, fast = [], []
        for rate in sorted(spec.sample_rates()):
            table = lis.curves(file, spec, sample_rate=rate, strict=False)
            blocks = lis.curves_metadata(spec, sample_rate=rate, strict=False)
            index, *keys = table.dtype.names
            # Of a fast channel's samples in a frame, the last is at the frame's own depth.
            table = table[rate - 1 :: rate]
            if not curves:
                name, unit = as_text(spec.index_mnem), as_text(spec.index_units)
                curves.append(Curve(name, exact_depths(table[index]), unit))
            for key in keys:
                name, unit = as_text(blocks[key].mnemonic), as_text(blocks[key].units)
                if is_scalar(table[key]):
                    curves.append(Curve(name, table[key].astype(float), unit))
                    fast += [name] * (rate > 1)
                else:
                    skipped.append(name)
        if not curves or not curves[0].values.size:
            continue
        note_skipped(skipped, notes)
        if fast:
            notes.append(Note(listed(fast), "sampled faster than the depth", "thinned to it"))
        well = header_item(header, "WN", "WELL").value
        yield Frame(source, curves, header, True, well, (float(spec.absent_value),))
