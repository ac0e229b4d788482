"""LAS 2.0 to the letter: printable ASCII, CR LF, and numbers without exponents.

lasio gives a column one format, which cannot hold both 0.00000001 and 100000 to seven figures.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata._units import ascii_spelling
from ohmstrata._version import __version__
from ohmstrata.io._columns import Column
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog

_NULL = "-999.25"
_FIGURES, _DEPTH_FIGURES = 7, 12
_DEPTH_ROUNDING = 0.001
_WELL_ITEMS = {
    "COMP": "COMPANY",
    "WELL": "WELL",
    "FLD": "FIELD",
    "LOC": "LOCATION",
    "PROV": "PROVINCE",
    "CNTY": "COUNTY",
    "STAT": "STATE",
    "CTRY": "COUNTRY",
    "SRVC": "SERVICE COMPANY",
    "DATE": "DATE",
    "UWI": "UNIQUE WELL ID",
    "API": "API NUMBER",
}
# In a sonde's notation the Cyrillic letters stand for the Latin ones that they look like.
_NOTATION = re.compile(r"[ABMNАВМН](?:\d+(?:[.,]\d+)?[ABMNАВМН]){2,}")
_LOOK_ALIKES = str.maketrans("АВМН", "ABMN")

_Line = tuple[str, str, str, str]  # mnemonic, unit, value, description


def las_bytes(
    log: WellLog,
    columns: Sequence[Column],
    parameters: Mapping[str, tuple[float | str, str, str]],
    notes: Iterable[Note],
) -> bytes:
    """On the log's depths. `parameters` maps a mnemonic to value, unit and description."""
    # LAS knows only feet and metres.
    unit, metres = ("FT", 0.3048) if log.depth_unit.endswith(("ft", "in")) else ("M", 1.0)
    depth, step = _evened(log.depth / metres)
    depths = [_number(each, _DEPTH_FIGURES) for each in depth.tolist()]
    version = [
        ("VERS", "", "2.0", "CWLS log ASCII Standard - VERSION 2.0"),
        ("WRAP", "", "NO", "One line per depth step"),
    ]
    well = [
        ("STRT", unit, depths[0], "START DEPTH"),
        ("STOP", unit, depths[-1], "STOP DEPTH"),
        ("STEP", unit, _number(step, _DEPTH_FIGURES), "STEP"),
        ("NULL", "", _NULL, "NULL VALUE"),
        *((key, "", value, _WELL_ITEMS[key]) for key, value in well_items(log).items()),
    ]
    curves = [("DEPT", unit, "", "Depth")] + [
        (name, _unit(each.unit), "", each.description)
        for name, each in zip(_mnemonics(each.name for each in columns), columns, strict=True)
    ]
    constants = [
        (name, _unit(its_unit), value if isinstance(value, str) else _number(value), about)
        for name, (value, its_unit, about) in zip(
            _mnemonics(parameters), parameters.values(), strict=True
        )
    ]
    lines = [
        *_section("~Version", version),
        *_section("~Well", well),
        *_section("~Curve", curves),
        *_section("~Parameter", constants),
        "~Other",
        f"Written by ohmstrata {__version__}",
        *(f"- {_ascii(str(note))}" for note in notes),
        "~ASCII",
        *_rows([depths, *([*map(_number, each.values.tolist())] for each in columns)]),
    ]
    return "\r\n".join([*lines, ""]).encode("ascii")


def well_items(log: WellLog) -> dict[str, str]:
    """What the written file says of the well, before it is transliterated."""
    given = {key.upper(): item.value for key, item in log.header.items()} | {"WELL": log.name}
    return {key: given.get(key, "") for key in _WELL_ITEMS}


def _section(title: str, lines: Sequence[_Line]) -> list[str]:
    # Readers disagree on which colon ends a value, so a line gets only one.
    fields = [[_ascii(field).replace(":", ";") for field in line] for line in lines]
    widths = [max((len(line[k]) for line in fields), default=0) for k in range(3)]
    return [title] + [
        f"{name:{widths[0]}}.{unit:{widths[1]}} {value:>{widths[2]}} : {about}".rstrip()
        for name, unit, value, about in fields
    ]


def _rows(columns: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) + 1 for column in columns]
    return [" ".join(map(str.rjust, row, widths)) for row in zip(*columns, strict=True)]


def _number(value: float, figures: int = _FIGURES) -> str:
    if not math.isfinite(value):
        return _NULL
    text = f"{value + 0.0:.{figures}g}"
    if "e" not in text:
        return text
    return np.format_float_positional(value if abs(value) > 1 else float(text), trim="-")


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


def _ascii(text: str) -> str:
    """On one line, in printable ASCII."""
    text = " ".join(text.split())
    if not text.isascii():
        from anyascii import anyascii

        text = _NOTATION.sub(lambda match: match[0].translate(_LOOK_ALIKES), text)
        text = anyascii(re.sub(r"[\u03a9\u2126](?![\u0370-\u03ff])", "ohm", text))
    return " ".join(re.sub(r"[^ -~]", " ", text).split())


def _unit(unit: str) -> str:
    return re.sub(r"[\s:]|\.(?!\d)", "", _ascii(ascii_spelling(unit))).upper()


def _mnemonics(names: Iterable[str]) -> list[str]:
    """Distinct, and free of the dots, colons and spaces that LAS forbids."""
    chosen = ["DEPT"]
    for name in names:
        stem = re.sub(r"\W+", "_", _ascii(name)).strip("_").upper() or "CURVE"
        options = (stem if k == 1 else f"{stem}_{k}" for k in range(1, len(chosen) + 2))
        chosen.append(next(each for each in options if each not in chosen))
    return chosen[1:]
