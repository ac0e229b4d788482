"""From a path to text, whatever the encoding."""

import codecs
import os
import re
import stat
from pathlib import Path
from typing import TypeAlias

from ohmstrata import _limits
from ohmstrata._errors import InputError
from ohmstrata.measurements._note import Note

PathLike: TypeAlias = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_PAGES, _CYRILLIC_COMMON = ("cp1251", "cp866", "koi8-r"), "оеаинтсрвлкмдпуг"
_WESTERN_PAGES, _WESTERN_COMMON = ("cp1252", "cp850", "mac-roman"), "áéíóúñçãõâêôàèäöüßøåæ°µ²³Ω"


def checked_path(path: PathLike, most_bytes: int = _limits.FILE_BYTES) -> Path:
    try:
        file = Path(path)
        status = file.stat()
    except (TypeError, ValueError):
        raise InputError(f"path is {path!r:.60}; it must be the path of a file") from None
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{file} is a folder; a file is needed")
    # A pipe can be read only once, so telling its format would swallow its first rows.
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{file} cannot be read: it is not an ordinary file")
    _limits.require_within(f"{file.name}, size in bytes", status.st_size, most_bytes)
    return file


def read_bytes(path: Path, count: int = _limits.FILE_BYTES) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(min(count, path.stat().st_size))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None
    if not content:
        raise InputError(f"{path.name} is empty")
    return content


def decode(
    content: bytes, source: str, encoding: str | None, notes: list[Note], *, whole: bool = True
) -> str:
    """Text with plain line ends. Unless it is `whole`, it may end within a character."""
    if not isinstance(encoding, str | None):
        raise InputError(f"encoding is {encoding!r:.60}; it must be a name, such as 'cp1252'")
    chosen = encoding or _evident_encoding(content)
    if chosen is None and _is_mostly_utf8(content):
        chosen = "utf-8"
        notes.append(Note(source, "it is UTF-8 with stray bytes", "those were replaced"))
    elif chosen is None:
        chosen = _likeliest_code_page(content)
        notes.append(Note(source, "it is not Unicode", f"read as {chosen}; --encoding overrides"))
    try:
        text = content.decode(chosen, "strict" if encoding and whole else "replace")
    except (LookupError, ValueError) as error:
        raise InputError(f"{source} cannot be read as {chosen}: {error}") from None
    text = text.lstrip("\ufeff").rstrip("\x00\x1a\r\n")
    if "\x00" in text:
        line = text.count("\n", 0, text.index("\x00")) + 1
        raise InputError(
            f"{source} is not text, since line {line} holds a zero byte, nor any other format "
            "that is read"
        )
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def filled_lines(text: str) -> int:
    """About how many lines are not empty, without the cost of splitting them."""
    return text.count("\n") - text.count("\n\n") + (not text.endswith("\n"))


def _evident_encoding(content: bytes) -> str | None:
    for mark, name in _MARKS:
        if content.startswith(mark):
            return name
    head = content[:2000]
    for name, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 4 and head.count(0) < len(head) * 0.55:
            return name
    try:
        content.decode("utf-8")
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _is_mostly_utf8(content: bytes) -> bool:
    text = content[:1_000_000].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) >= 3 * broken > 0


def _likeliest_code_page(content: bytes) -> str:
    """Cyrillic comes in whole words of high bytes; accents come one or two at a time."""
    stretches = re.findall(rb"[\x80-\xff]+", content[:1_000_000])
    high = b"".join(stretches)
    cyrillic = sum(len(each) for each in stretches if len(each) > 2) > len(high) / 2
    pages, common = (
        (_CYRILLIC_PAGES, _CYRILLIC_COMMON) if cyrillic else (_WESTERN_PAGES, _WESTERN_COMMON)
    )

    def score(page: str) -> float:
        text = high.decode(page, "replace")
        return sum(text.count(each) + 0.8 * text.count(each.upper()) for each in common)

    return max(pages, key=score)
