"""Spreadsheets, through calamine."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from ohmstrata import _limits
from ohmstrata._errors import InputError
from ohmstrata.io._numbers import Cell

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLE))


def read_sheets(
    content: bytes, source: str, most_bytes: int
) -> list[tuple[str, int, list[list[Cell]]]]:
    """Each sheet's name, first row number and rows. A formula gives its saved value."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_unpacked_size(content, source, most_bytes)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [book.get_sheet_by_name(name) for name in book.sheet_names]
        return [
            (sheet.name, sheet.start[0] + 1, [[*map(_cell, row)] for row in sheet.to_python()])
            for sheet in sheets
            if sheet.start
        ]
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # A panic in the reader is not an Exception.
        raise InputError(f"{source} is not a workbook that can be read: {error}") from None


def _cell(value: Any) -> Cell:
    return float(value) if type(value) in (int, float) else str(value)


def _check_unpacked_size(content: bytes, source: str, most_bytes: int) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        _limits.require_within(f"{source}, unpacked size in bytes", size, most_bytes)
        # The sizes are only the archive's claims until its checksums bear them out.
        if damaged := archive.testzip():
            raise InputError(f"{source} is damaged in {damaged}; save it again")
        # The reader allots every cell between the outermost two, however few there are.
        for member in archive.namelist():
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", member):
                rows = columns = 0
                for letters, digits in _cell_references(archive, member):
                    column = sum((c - 64) * 26**k for k, c in enumerate(reversed(letters)))
                    rows, columns = max(rows, digits), max(columns, column)
                _limits.require_within(f"{source}, cells", rows * columns, _limits.CELLS)


def _cell_references(archive: zipfile.ZipFile, member: str) -> Iterator[tuple[bytes, int]]:
    """The furthest column and row of each stretch of a sheet, among cells that hold something."""
    with archive.open(member) as sheet:
        tail = b""
        while piece := sheet.read(1 << 22):
            pattern = rb'<(?:\w+:)?c [^<>]*?\br="([A-Z]{1,3})(\d{1,9})"[^<>/]*>'
            if found := re.findall(pattern, tail + piece):
                widest = max({letters for letters, _ in found}, key=lambda each: (len(each), each))
                yield widest, max(int(digits) for _, digits in found)
            tail = piece[-200:]
