"""Numbers that fill their fields, so that no space parts them from the one before."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from ohmstrata.io._numbers import is_number

_BEFORE_SIGN = re.compile(r"(?<=[\d.])(?=[-*])|(?<=\*)(?=[-\d])")
_TOUCHING = re.compile(r"[\d.][-*]|\*|\.\d*\.")
_SAMPLE_LINES = 2000


def may_touch(line: str) -> bool:
    return bool(_TOUCHING.search(line))


def parted_at_signs(row: list[str]) -> list[str]:
    """Where no layout is known, a minus sign or an asterisk still begins a field."""
    parts = [_BEFORE_SIGN.split(cell) if re.search(r"\.\d|\*", cell) else [cell] for cell in row]
    return [part for cell in parts for part in cell]


class Fields:
    """Cuts a line where the fields of other lines of its length end.

    `width` is how many a line holds, if the rows are not wrapped.
    """

    def __init__(self, lines: Sequence[str], width: int | None) -> None:
        self._lines, self._width = lines, width

    def cut(self, line: str) -> list[str]:
        line, words = line.rstrip(), line.split()
        ends = self._ends.get(len(line)) or self._equal_ends(len(line))
        fields = [line[start:end] for start, end in pairwise((0, *ends))]
        cells = [field.lstrip() for field in fields]
        # Each word of the line must be cut into whole numbers, or not at all.
        if cells and all(
            cell in words or (" " not in cell and (is_number(cell) or set(cell) == {"*"}))
            for cell in cells
        ):
            return cells
        return parted_at_signs(words)

    @cached_property
    def _ends(self) -> dict[int, tuple[int, ...]]:
        """By the length of the line, where most of the sound lines agree."""
        layouts: dict[int, Counter[tuple[int, ...]]] = {}
        for line in self._lines[:: len(self._lines) // _SAMPLE_LINES | 1]:
            ends = tuple(word.end() for word in re.finditer(r"\S+", line))
            if len(ends) == self._width or (self._width is None and not may_touch(line)):
                layouts.setdefault(ends[-1], Counter())[ends] += 1
        usual = {length: found.most_common(1)[0] for length, found in layouts.items()}
        if self._width and not self._in_columns:
            return {}
        return {
            length: ends
            for length, (ends, count) in usual.items()
            if 2 * count > layouts[length].total()
        }

    def _equal_ends(self, length: int) -> tuple[int, ...]:
        """For a file in which every line has fields that touch."""
        if not self._width or length % self._width or self._ends or not self._in_columns:
            return ()
        size = length // self._width
        ends = tuple(range(size, length + 1, size))
        first = [self._lines[0][end - size : end] for end in ends]
        # Only a point in each field shows that a word is two numbers.
        return ends if all(field.count(".") == 1 or "*" in field for field in first) else ()

    @cached_property
    def _in_columns(self) -> bool:
        """Whether the file is in fixed columns at all: lines of one length, padded to it."""
        lengths = Counter(len(line.rstrip()) for line in self._lines)
        padded = any(line.startswith(" ") or "  " in line.rstrip() for line in self._lines)
        return padded and max(lengths.values()) > len(self._lines) / 2
