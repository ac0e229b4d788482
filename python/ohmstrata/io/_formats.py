"""Telling a file's format from its first bytes, since endings mislead."""

import re
from pathlib import Path
from typing import Literal

from ohmstrata._errors import InputError
from ohmstrata.io._text import decode, read_bytes
from ohmstrata.io._workbook import is_workbook

_HEAD_BYTES = 1 << 16
# Physical record header, then a record type that can open a tape: reel, tape or file header,
# format specification, well site data, job identification or comment.
_LIS_START = re.compile(rb'....[\x84\x82\x80@" \xe8]\x00', re.DOTALL)
_TAPE_MARK = re.compile(rb"[\x00\x01]\x00{7}[^\x00]|\x00{9}[^\x00]")
_PACKED = (b"\x1f\x8b", b"BZh9", b"7z\xbc\xaf", b"Rar!", b"\xfd7zXZ")

Format = Literal["LAS", "DLIS", "LIS", "JSON", "workbook", "text"]


def file_format(file: Path, encoding: str | None) -> Format:
    head = read_bytes(file, _HEAD_BYTES)
    if is_workbook(head):
        return "workbook"
    if head.startswith(_PACKED):
        raise InputError(f"{file.name} is a compressed archive; unpack it first")
    if b"\x00" in head and re.search(
        rb"V1\.\d\dRECORD|\xff\x01.{4,8}FILE-HEADER", head[:400], re.S
    ):
        return "DLIS"
    try:
        text = decode(head, file.name, encoding, [], whole=False)
    except InputError:
        if b"\x00" in head and (_TAPE_MARK.match(head) or _LIS_START.match(head)):
            return "LIS"
        raise
    if re.match(r'\s*\{\s*"', text):
        return "JSON"
    sections = set(re.findall(r'^[ \t"]*~[ \t]*([VWCA])', text.upper(), re.MULTILINE))
    return "LAS" if len(sections) > 1 or re.match(r"\s*~", text) else "text"
