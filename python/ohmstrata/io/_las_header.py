"""The lines of a LAS header, split as the standard says and as writers stray from it."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ohmstrata._units import is_unit, split_scale
from ohmstrata.io._depths import names_depth
from ohmstrata.io._numbers import is_number
from ohmstrata.io._zones import is_about_hole
from ohmstrata.measurements._runs import HeaderItem

_LONGEST_LINE = 1000
_LABELS = re.compile(
    r"(well|company|field|location|county|state|country|province|service company|(log )?date|"
    r"unique well id|api)( name| number)?",
    re.IGNORECASE,
)
_SETTINGS = ("STRT", "STOP", "STEP", "NULL", "VERS", "WRAP", "DLM")
_UNITLESS = ("WELL", "COMP", "FLD", "CNTY", "STAT", "CTRY", "PROV", "SRVC", "NULL", "WRAP", "DLM")
# Not within 14:30 or hh:mm.
_FREE_COLON = re.compile(r"(?<!\d)(?<!hh)(?<!mm):|:(?!\d\d|mm|ss)", re.IGNORECASE)


class Line(NamedTuple):
    name: str
    item: HeaderItem
    association: str = ""


def item_lines(text: str, version: float) -> list[Line]:
    lines = []
    for line, association in _lines(text, version):
        if "." in line or ":" in line:
            name, item = _item(line, label_first=False)
            # One line may give a value for each of several runs.
            tags, values = association.split(","), item.value.split(",")
            values = values if len(values) == len(tags) else [item.value] * len(tags)
            lines += [
                Line(name, item._replace(value=value.strip()), tag.strip())
                for tag, value in zip(tags, values, strict=True)
            ]
    return lines


def well_lines(text: str, version: float) -> list[Line]:
    """LAS 1.2 puts a label before the colon and the value after it, but writers mix the two up."""
    whole = [line for line, _ in _lines(text, version) if "." in line or ":" in line]
    lines = [Line(*_item(line, label_first=True)) for line in whole]
    before = sum(bool(_LABELS.fullmatch(line.item.value)) for line in lines)
    after = sum(bool(_LABELS.fullmatch(line.rpartition(":")[2].strip())) for line in whole)
    if not (before > after or (before == after and version < 2)):
        return item_lines(text, version)
    return [
        line
        if is_number(line.item.value) or line.name.upper() in _SETTINGS
        else line._replace(item=HeaderItem(line.item.description, line.item.unit, line.item.value))
        for line in lines
    ]


def _item(line: str, *, label_first: bool) -> tuple[str, HeaderItem]:
    """The name ends at the first dot, the unit at the next space, the value at the last colon."""
    name, dot, rest = line.partition(".")
    if not dot or re.search(r":(?!\d+\s*$)", name):  # WELL: A-1
        name, _, value = line.partition(":")
        return name.strip(), HeaderItem(value.strip())
    name, unit = name.strip(), re.split(r"[\s:]", rest, maxsplit=1)[0]
    # A quantity holds no colon, so there a later one belongs to the description.
    quantity = is_unit(unit) or name.upper() in _SETTINGS or is_about_hole(name)
    unbracketed = re.sub(r"\([^()]*\)|\[[^\[\]]*\]", lambda match: "x" * len(match[0]), rest)
    colons = [match.start() for match in _FREE_COLON.finditer(unbracketed)]
    if quantity or label_first or not (colons or re.search(r"\d:\d\d", rest)):
        colons = colons[:1] or [len(rest.partition(":")[0])]
    end = colons[-1] if colons else len(rest)
    unit, value = _unit_and_value(name, rest[:end])
    return name, HeaderItem(value, unit, rest[end + 1 :].strip())


def _unit_and_value(name: str, text: str) -> tuple[str, str]:
    words = text.split()
    if not words or name.upper() in _UNITLESS:  # WELL.ANY ET AL
        return "", text.strip()
    if words[2:] and is_number(words[0]) and not text[0].isspace() and is_unit(words[1]):
        return " ".join(words[:2]), text.split(maxsplit=2)[2].strip()  # STRT.0.1 in  100
    if text[0].isspace():
        stray = len(words) == 2 and is_unit(words[0]) and is_number(words[1])  # STRT.  M  100
        return (words[0], words[1]) if stray else ("", text.strip())
    if is_number(words[0]):  # BS.8.5
        return "", text.strip()
    return words[0].rstrip("."), text[len(words[0]) :].strip()


def curve_lines(text: str, version: float) -> list[Line]:
    """Every line is a column, so none may be skipped, and a name may hold dots of its own."""
    lines = []
    for line, association in _lines(text, version):
        # A colon and a count is how lasio marks a repeated name, and it writes them so.
        head, about = [*re.split(r":(?!\d+\s*\.)", line, maxsplit=1), ""][:2]
        dot = _dot_before_unit(head)
        name, rest = head[:dot].strip(), head[dot + 1 :]
        words = rest.split()
        unit = "" if rest[:1].isspace() else "".join(words[:1])
        # A space may stray in, before the unit or within it.
        for written in (" ".join(words[:2]), " ".join(words[:1])):
            if _is_unit_of(name, written) or (not unit and re.fullmatch(r"[^\W\d]+/\w+", written)):
                unit = written
                break
        # Some writers put the description where the API code belongs.
        before = rest.strip().removeprefix(unit).strip()
        about = about.strip() or (before if re.search(r"[^\W\d_]{2}", before) else "")
        lines.append(Line(name, HeaderItem("", unit, about), association))
    return lines


def _is_unit_of(name: str, text: str) -> bool:
    """Only a depth's may have a factor, as in .1FT; in A0.4M it is a spacing."""
    return is_unit(split_scale(text)[1] if names_depth(name) else text)


def _dot_before_unit(head: str) -> int:
    dots = [match.start() for match in re.finditer(r"\.", head)]
    for dot in dots:
        unit = re.split(r"\s", head[dot + 1 :], maxsplit=1)[0]
        if _is_unit_of(head[:dot], unit):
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
