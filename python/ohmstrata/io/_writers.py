"""Results as the bytes of LAS, CSV and JSON files."""

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._version import __version__
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog

_NULL = -999.25
_DEPTH_ROUNDING = 0.001
_KEPT_HEADER = (
    "COMP",
    "WELL",
    "FLD",
    "LOC",
    "PROV",
    "CNTY",
    "STAT",
    "CTRY",
    "SRVC",
    "DATE",
    "UWI",
    "API",
)


def _encoded(text: str) -> bytes:
    """With a byte-order mark only where programs would need it to recognise UTF-8."""
    return text.encode("ascii" if text.isascii() else "utf-8-sig", "replace")


def json_text(summary: Any) -> str:
    return json.dumps(summary, indent=1, allow_nan=False) + "\n"


def csv_bytes(columns: Sequence[Column]) -> bytes:
    out = io.StringIO()
    writer = csv.writer(out)
    writer.writerow(_csv_cell(f"{c.name} ({c.unit})" if c.unit else c.name) for c in columns)
    cells = ([_csv_cell(value) for value in each.values.tolist()] for each in columns)
    writer.writerows(zip(*cells, strict=True))
    return _encoded(out.getvalue())


def _csv_cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.9g}" if math.isfinite(value) else "" if math.isnan(value) else str(value)
    text = str(value)
    # A spreadsheet would run it as a formula.
    return "'" + text if isinstance(value, str) and re.match(r"\s*[-=+@]|[\t\r]", text) else text


def las_bytes(
    log: WellLog,
    columns: Sequence[Column],
    parameters: Mapping[str, tuple[float | str, str, str]],
    notes: Iterable[Note],
) -> bytes:
    """LAS 2.0 on the log's depths. `parameters` maps a mnemonic to value, unit and description."""
    import lasio

    # LAS knows only feet and metres.
    unit, metres = ("FT", 0.3048) if log.depth_unit.endswith(("ft", "in")) else ("M", 1.0)
    depth, step = _evened(log.depth / metres)
    las = lasio.LASFile()
    del las.version["DLM"]
    las.well["NULL"] = _NULL
    given = {key.upper(): item.value for key, item in log.header.items()}
    for key in _KEPT_HEADER:
        las.well[key] = _header_text(log.name if key == "WELL" else given.get(key, ""))
    las.append_curve("DEPT", depth, unit=unit, descr="Depth")
    names = _mnemonics(each.name for each in columns)
    for name, each in zip(names, columns, strict=True):
        values = np.where(np.isfinite(each.values), each.values, np.nan)
        las.append_curve(
            name, values, unit=_las_unit(each.unit), descr=_header_text(each.description)
        )
    for name, (value, its_unit, about) in zip(
        _mnemonics(parameters), parameters.values(), strict=True
    ):
        shown = _header_text(value) if isinstance(value, str) else f"{value:.6g}"
        las.params[name] = lasio.HeaderItem(name, _las_unit(its_unit), shown, _header_text(about))
    lines = (f"- {_one_line(str(note))}" for note in notes)
    las.other = "\n".join([f"Written by ohmstrata {__version__}", *lines])
    out = io.StringIO()
    ends = {"STRT": depth[0], "STOP": depth[-1], "STEP": step}
    las.write(
        out,
        version=2,
        wrap=False,
        fmt="%.7g",
        column_fmt={0: "%.12g"},
        len_numeric_field=13,
        **ends,
    )
    return _encoded(out.getvalue())


def _evened(depth: Floats) -> tuple[Floats, float]:
    """Depths that only rounding keeps from an even step are put on it. Otherwise the step is 0.

    The standard wants them whole multiples of the step too, but a log is not moved for that.
    """
    mean = float(np.ptp(depth)) / max(depth.size - 1, 1)
    for digits in (4, 6):
        if step := round(mean, digits):
            for first in (round(depth[0] / step) * step, depth[0]):
                even = first + step * np.arange(depth.size)
                if np.abs(even - depth).max() <= min(step / 100, _DEPTH_ROUNDING):
                    return np.round(even, 6), step
    return np.round(depth, 6), 0.0


def _las_unit(unit: str) -> str:
    return re.sub(r"[\s:]|\.(?!\d)", "", unit).upper()


def _header_text(text: str) -> str:
    """Without the colon that ends a field."""
    return _one_line(text).replace(":", ";")


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _mnemonics(names: Iterable[str]) -> list[str]:
    """Distinct, and free of the dots, colons and spaces that LAS forbids."""
    chosen = ["DEPT"]
    for name in names:
        stem = re.sub(r"\W+", "_", name).strip("_").upper() or "CURVE"
        options = (stem if k == 1 else f"{stem}_{k}" for k in range(1, len(chosen) + 2))
        chosen.append(next(each for each in options if each not in chosen))
    return chosen[1:]
