"""The lines of a LAS header: lasio splits them, and what it is known to get wrong is mended."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ohmstrata._units import is_unit
from ohmstrata.io._numbers import is_number
from ohmstrata.measurements._well_log import HeaderItem

_LONGEST_LINE = 1000
_LABELS = re.compile(
    r"(well|company|field|location|county|state|country|province|service company|(log )?date|"
    r"unique well id|api)( name| number)?",
    re.IGNORECASE,
)


class Line(NamedTuple):
    name: str
    item: HeaderItem
    association: str = ""


def item_lines(text: str, version: float) -> list[Line]:
    from lasio.reader import read_header_line

    lines = []
    for line, association in _lines(text, version):
        if "." not in line and ":" not in line:
            continue
        fields = read_header_line(line, section_name="Parameter")
        name, unit, value, about = (fields[key] for key in ("name", "unit", "value", "descr"))
        first, _, rest = line.partition(":")[0].partition(".")[2].strip().partition(" ")
        if first.startswith(".") and is_unit(first):
            unit = first  # lasio drops the point of .1IN
        elif not unit and rest and is_unit(first) and is_number(rest):
            unit, value = first, rest.strip()  # STRT.  M  100
        elif not value and (is_number(unit) or name.upper() in ("WRAP", "DLM", "NULL")):
            unit, value = "", unit  # NULL.-999.25
        lines.append(Line(name, HeaderItem(value, unit, about), association))
    return lines


def well_lines(text: str, version: float) -> list[Line]:
    """LAS 1.2 puts a label before the colon and the value after it, but writers mix the two up."""
    lines = item_lines(text, version)
    before = sum(bool(_LABELS.fullmatch(line.item.value)) for line in lines)
    after = sum(bool(_LABELS.fullmatch(line.item.description)) for line in lines)
    if not (before > after or (before == after and version < 2)):
        return lines
    return [
        line
        if is_number(line.item.value) or line.name.upper() in ("STRT", "STOP", "STEP", "NULL")
        else line._replace(item=HeaderItem(line.item.description, line.item.unit, line.item.value))
        for line in lines
    ]


def curve_lines(text: str, version: float) -> list[Line]:
    """Every line is a column, so none may be skipped, and a name may hold dots of its own."""
    lines = []
    for line, _ in _lines(text, version):
        # A colon and a count is how lasio marks a repeated name, and it writes them so.
        head, about = [*re.split(r":(?!\d+\s*\.)", line, maxsplit=1), ""][:2]
        dot = _dot_before_unit(head)
        name, rest = head[:dot].strip(), head[dot + 1 :]
        words = rest.split()
        unit = "" if rest[:1].isspace() else "".join(words[:1])
        # A space may stray in, before the unit or within it.
        for written in (" ".join(words[:2]), " ".join(words[:1])):
            if is_unit(written) or (not unit and re.fullmatch(r"[^\W\d]+/\w+", written)):
                unit = written
                break
        lines.append(Line(name, HeaderItem("", unit, about.strip())))
    return lines


def _dot_before_unit(head: str) -> int:
    dots = [match.start() for match in re.finditer(r"\.", head)]
    for dot in dots:
        unit = re.split(r"\s", head[dot + 1 :], maxsplit=1)[0]
        if is_unit(unit):
            # The first of two dots ends an abbreviation, unless the unit is .1IN.
            return dot + bool(re.match(r"\.\D", unit))
        if head[dot - 1 : dot].isspace():
            return dot
        if unit.startswith(".") and not unit.startswith(".."):
            return dot + 1
    # One between digits is a decimal point, as in A0.4M.
    return next((dot for dot in dots if not re.match(r"\d\.\d", head[dot - 1 :])), len(head))


def _lines(text: str, version: float) -> Iterator[tuple[str, str]]:
    """Each line that says something, and apart from it the association that LAS 3.0 allows."""
    for whole in text.split("\n"):
        line, association = whole.strip()[:_LONGEST_LINE], ""
        if line.startswith("#") or not re.search(r"\w|^\..*:", line):
            continue
        if version >= 3 and line.rfind("|") > line.find(":") >= 0:
            line, _, association = line.rpartition("|")
        yield re.sub(r"\{[^{}]*\}\s*$", "", line), association.strip()
