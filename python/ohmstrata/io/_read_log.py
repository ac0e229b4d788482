"""Well logs from files."""

import io

import lasio
import numpy as np

from ohmstrata._errors import InputError
from ohmstrata._units import DEPTH_UNITS, depth_unit_name
from ohmstrata.io._text import PathLike, checked_path, decode, read_bytes
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import HeaderItem, WellLog


def read_log(
    path: PathLike, *, depth_unit: str | None = None, encoding: str | None = None
) -> WellLog:
    """Reads a LAS file.

    Args:
        path: The file.
        depth_unit: The unit of its depths, where the file names none or the wrong one.
        encoding: Its text encoding, where the guess is wrong.
    """
    file = checked_path(path)
    notes: list[Note] = []
    text = decode(read_bytes(file), file.name, encoding, notes)
    try:
        las = lasio.read(io.StringIO(text), mnemonic_case="preserve")
        index, *curves = las.curves
        values = {curve.mnemonic: np.asarray(curve.data, float) for curve in curves}
    except Exception as error:
        raise InputError(f"{file.name} is not a LAS file that can be read: {error}") from None
    unit = depth_unit_name(depth_unit or index.unit)
    if unit is None:
        raise InputError(f"{file.name}: the depth unit is {index.unit!r}; give --depth-unit")
    header = {
        item.mnemonic: HeaderItem(str(item.value), item.unit, item.descr)
        for item in (*las.well, *las.params)
    }
    return WellLog(
        index.data * DEPTH_UNITS[unit],
        values,
        units={curve.mnemonic: curve.unit for curve in curves},
        descriptions={curve.mnemonic: curve.descr for curve in curves},
        header=header,
        depth_unit=unit,
        name=header.get("WELL", HeaderItem("")).value,
        notes=notes,
    )
