"""LAS 1.2, 2.0 and 3.0: finding the sections and putting them together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ohmstrata._errors import InputError
from ohmstrata._frozen import FrozenMap
from ohmstrata._units import METRES, unit_key
from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.io._las_data import Layout, data_columns
from ohmstrata.io._las_header import Line, curve_lines, item_lines, well_lines
from ohmstrata.io._numbers import parse_number
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import HeaderItem, Run

_TITLES = {"v": "version", "w": "well", "c": "curve", "p": "parameter", "o": "other", "a": "ascii"}
_PARTS = {"parameter": "parameter", "definition": "curve", "data": "ascii"}


@dataclass(frozen=True)
class _Section:
    title: str
    first_line: int
    text: str
    kind: str = ""  # one of _TITLES, if it belongs to the log

    @property
    def name(self) -> str:
        return re.split(r"[\s|]", self.title.lower(), maxsplit=1)[0]


def las_frames(text: str, source: str, decimal: str | None, notes: list[Note]) -> list[Frame]:
    """One for each section of log data. Files that were joined end to end are read in turn."""
    documents: list[list[_Section]] = [[]]
    for section in _classified([*_sections(text)]):
        if section.kind == "version" and any(each.kind == "ascii" for each in documents[-1]):
            documents.append([])
        documents[-1].append(section)
    return [frame for each in documents for frame in _frames(each, source, decimal, notes)]


def _sections(text: str) -> Iterator[_Section]:
    titles = [*re.finditer(r"\n[ \t]*~(.*)", text := "\n" + text)]
    ends = [title.start() for title in titles[1:]] + [len(text)]
    line, counted_to = 0, 0
    for title, end in zip(titles, ends, strict=False):
        line += text.count("\n", counted_to, title.end())
        counted_to = title.end()
        yield _Section(title[1].strip(), line + 1, text[title.end() + 1 : end])


def _classified(sections: Sequence[_Section]) -> list[_Section]:
    """The first letter names a section, but ~Core or ~Casing must not pass for ~Curve."""
    kinds: list[str | None] = []
    for section in sections:
        name = section.name
        title = _TITLES.get(name[:1], "")
        part = re.fullmatch(r"(.+)_(parameter|definition|data)s?(\[\d+\])?", name)
        if title and (title.startswith(name) or name.startswith(title[:4])):
            kinds.append(title)
        elif part:
            kinds.append(_PARTS[part[2]] if part[1] == "log" else "")
        else:
            kinds.append(None)
    found = set(kinds)
    by_letter = {letter: title for letter, title in _TITLES.items() if title not in found}
    return [
        replace(section, kind=by_letter.get(section.name[:1], "") if kind is None else kind)
        for section, kind in zip(sections, kinds, strict=True)
    ]


def _frames(
    sections: Sequence[_Section], source: str, decimal: str | None, notes: list[Note]
) -> Iterator[Frame]:
    def text_of(kind: str) -> str:
        return "\n".join(each.text for each in sections if each.kind == kind)

    data = [each for each in sections if each.kind == "ascii"]
    if not data:
        raise InputError(f"{source} has no data section (~A); it is only a header, or cut short")
    about = header_from((line.name, line.item) for line in item_lines(text_of("version"), 2))
    version = parse_number(header_item(about, "VERS").value) or 2
    lines = [*well_lines(text_of("well"), version), *item_lines(text_of("parameter"), version)]
    zones = tuple(_zones(lines))
    header = header_from((line.name, line.item) for line in lines)
    null = parse_number(header_item(header, "NULL").value.replace(",", "."))
    for section in data:
        definitions = curve_lines(_definition(section, sections, source).text, version)
        layout = Layout(
            source,
            [line.name or f"column {k}" for k, line in enumerate(definitions, 1)],
            header_item(about, "WRAP").value.upper().startswith("Y"),
            header_item(about, "DLM").value.upper(),
            decimal,
        )
        columns = data_columns(section.text, section.first_line, layout, notes)
        yield Frame(
            source if len(data) == 1 else f"{source}, ~{section.name}",
            [
                Curve(name, values, line.item.unit, line.item.description)
                for name, values, line in zip(layout.names, columns, definitions, strict=True)
                if values is not None
            ],
            header,
            indexed=columns[0] is not None,
            well=header_item(header, "WELL").value,
            nulls=() if null is None else (null,),
            zones=zones,
            states_ends=len(data) == 1,
        )
    if others := [each.name for each in sections if not each.kind and "_data" in each.name]:
        notes.append(Note(source, f"{listed(others, 4)} are not logs", "left out"))


def _definition(data: _Section, sections: Sequence[_Section], source: str) -> _Section:
    """The one that the title names after a bar, or else the nearest above."""
    named = data.title.partition("|")[2].strip().lower()
    curves = [each for each in sections if each.kind == "curve"]
    found = [each for each in sections if named and each.name == named] or curves
    if not found:
        raise InputError(f"{source} has no curve section (~C) to say what its columns are")
    return ([each for each in found if each.first_line < data.first_line] or found)[-1]


def _zones(lines: Sequence[Line]) -> Iterator[Run]:
    """LAS 3.0 ties parameters to a run or a zone, whose depths are another parameter."""
    members: dict[str, list[tuple[str, HeaderItem]]] = {}
    for line in lines:
        if line.association:
            members.setdefault(line.association.upper(), []).append((line.name, line.item))
    for line in lines:
        ends = [parse_number(each) for each in re.split(r"\s*[,\s]\s*", line.item.value)]
        size = METRES.get(unit_key(line.item.unit))
        items = members.get(line.name.upper()) or members.get(line.association.upper())
        if size and items and "DEPTH" in line.name.upper() and len(ends) == 2 and None not in ends:
            top, base = sorted(size * (each or 0) for each in ends)
            yield Run(top, base, FrozenMap(header_from(items)), weight=1)
