"""LAS 1.2, 2.0 and 3.0: finding the sections and putting them together."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ohmstrata._errors import InputError
from ohmstrata._units import length_size
from ohmstrata.io._frames import Curve, Frame, header_from, header_item
from ohmstrata.io._las_data import Layout, data_columns
from ohmstrata.io._las_header import Line, curve_lines, item_lines, well_lines
from ohmstrata.io._las_runs import index_of, placed_parameters, run_of
from ohmstrata.io._numbers import parse_number
from ohmstrata.measurements._note import Note, listed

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

    @property
    def definition(self) -> str:
        """The section that the title names after a bar."""
        return self.title.partition("|")[2].strip().lower()


def las_frames(text: str, source: str, decimal: str | None, notes: list[Note]) -> list[Frame]:
    """One for each section of log data. Files that were joined end to end are read in turn."""
    if re.search(r'^[ \t]*"~', text[:10_000], re.MULTILINE):  # LAS 1.2 lets a line be quoted.
        text = re.sub(r'^[ \t]*"(.*)"[ \t]*$', r"\1", text, flags=re.MULTILINE)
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
        elif re.fullmatch(r"log(\[\d+\])?", name):
            kinds.append("ascii")
        else:
            kinds.append("" if "_definition" in section.definition else None)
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

    data = _log_data(sections, source, notes)
    about = header_from(line[:2] for line in item_lines(text_of("version"), 2))
    version = parse_number(header_item(about, "VERS").value) or 2
    # The sections of LAS 3.0 give it away where VERS does not.
    version = 3 if any(each.name.startswith("log_") for each in sections) else version
    well = well_lines(text_of("well"), version)
    definitions = [curve_lines(_definition(each, sections, source).text, version) for each in data]
    named = [run_of(each.name, curves) for each, curves in zip(data, definitions, strict=True)]
    runs = [k if run is None else run for k, run in enumerate(named, 1)]
    for section, curves, run in zip(data, definitions, runs, strict=True):
        layout = Layout(
            source,
            [line.name or f"column {k}" for k, line in enumerate(curves, 1)],
            header_item(about, "WRAP").value.upper().startswith("Y"),
            header_item(about, "DLM").value.upper(),
            decimal,
        )
        columns = data_columns(section.text, section.first_line, layout, notes)
        _note_other_order(section, layout, notes)
        parameters = [*_parameters(section, data, sections, version)]
        own = run if data[1:] else named[0]
        lines, zones = placed_parameters(
            parameters, own, set(runs) - {run}, length_size(curves[0].item.unit)
        )
        header = header_from(line[:2] for line in (*well, *lines))
        null = parse_number(header_item(header, "NULL").value.replace(",", "."))
        yield Frame(
            source if len(data) == 1 else f"{source}, ~{section.name}",
            [
                Curve(name, values, line.item.unit, line.item.description)
                for name, values, line in zip(layout.names, columns, curves, strict=True)
                if values is not None
            ],
            header,
            indexed=columns[0] is not None,
            well=header_item(header, "WELL").value,
            nulls=() if null is None else (null,),
            zones=tuple(zones),
            states_ends=len(data) == 1,
        )


def _log_data(sections: Sequence[_Section], source: str, notes: list[Note]) -> list[_Section]:
    data = [each for each in sections if each.kind == "ascii"]
    others = [
        each.name
        for each in sections
        if not each.kind and (each.definition or "_data" in each.name)
    ]
    if not data and others:
        raise InputError(
            f"{source} holds {listed(others, 4)} but no log; its data would be in ~Log_Data or ~A"
        )
    if not data:
        raise InputError(f"{source} has no data section (~A); it is only a header, or cut short")
    if others:
        notes.append(Note(source, f"{listed(others, 4)} are not logs", "left out"))
    return data


def _definition(data: _Section, sections: Sequence[_Section], source: str) -> _Section:
    """The one that the title names after a bar, or that has its index, or the nearest above."""
    curves = [each for each in sections if each.kind == "curve"]
    found = (
        [each for each in sections if data.definition and each.name == data.definition]
        or [each for each in curves if index_of(each.name) == index_of(data.name)]
        or curves
    )
    if not found:
        raise InputError(f"{source} has no curve section (~C) to say what its columns are")
    return ([each for each in found if each.first_line < data.first_line] or found)[-1]


def _parameters(
    own: _Section, data: Sequence[_Section], sections: Sequence[_Section], version: float
) -> Iterator[Line]:
    """Those of the sections that serve `own`, each tied to the run that its section names."""
    found = [each for each in sections if each.kind == "parameter"]
    unnumbered = [each for each in found if index_of(each.name) is None]
    # Sets of sections without an index follow one another, each with its parameters first.
    owners = {
        each.first_line: next((one for one in data if one.first_line > each.first_line), None)
        for each in unnumbered
    }
    in_sets = len({one.first_line for one in owners.values() if one}) > 1
    for each in found:
        run = index_of(each.name)
        if run is None and in_sets and owners[each.first_line] not in (own, None):
            continue
        if run not in (None, index_of(own.name)) and run in (index_of(one.name) for one in data):
            continue
        for line in item_lines(each.text, version):
            tied = run is not None and not line.association and index_of(line.name) is None
            yield line._replace(association=f"RUN[{run}]") if tied else line


def _note_other_order(data: _Section, layout: Layout, notes: list[Note]) -> None:
    """The title of ~A often repeats the names, and one of the two lists may have been edited."""
    titled, names = data.title.upper().split()[1:], [name.upper() for name in layout.names]
    if titled[1:] != names[1:] and sorted(titled[1:]) == sorted(names[1:]):
        what = "~A names the curves in another order than ~C"
        notes.append(Note(layout.source, what, "~C was followed, as the standard says"))
