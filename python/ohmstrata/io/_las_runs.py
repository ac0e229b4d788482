"""LAS 3.0 ties a parameter to a run by its section, by an index, or by a name after a bar."""

import re
from collections.abc import Collection, Sequence

from ohmstrata._frozen import FrozenMap
from ohmstrata.io._frames import header_from
from ohmstrata.io._las_header import Line
from ohmstrata.io._zones import abutting, is_about_run, run_intervals, stated_interval
from ohmstrata.measurements._runs import Run

_Tag = int | str | None  # a run's number, a zone's name, or neither


def index_of(name: str) -> int | None:
    """The 2 of RUN[2]."""
    match = re.search(r"\[(\d{1,9})\]$", name)
    return int(match[1]) if match else None


def run_of(section: str, curves: Sequence[Line]) -> int | None:
    """The run to which a data section's curves are all tied, or else the section's own index."""
    tags = {_tag(line) for line in curves if line.association}
    tag = tags.pop() if len(tags) == 1 else None
    return tag if isinstance(tag, int) else index_of(section)


def placed_parameters(
    lines: Sequence[Line], own: int | None, others: Collection[int], depth_size: float | None
) -> tuple[list[Line], list[Run]]:
    """The lines that hold throughout the data of run `own`, and zones for those with depths.

    `others` are the runs that have data sections of their own.
    """
    groups: dict[_Tag, list[Line]] = {}
    intervals: dict[_Tag, tuple[float, float]] = {}
    for line in lines:
        tag, name = _tag(line), line.name
        if index_of(name) is not None and is_about_run(stem := name.rpartition("[")[0]):
            line = line._replace(name=stem)
        groups.setdefault(tag, []).append(line)
        if ends := stated_interval(line.item, depth_size):
            intervals[name.upper()] = ends
            if tag is not None and re.fullmatch(r"RUN|(RUN|LOG)?_?DEPTH", line.name.upper()):
                intervals[tag] = ends
    headers = {tag: header_from(line[:2] for line in each) for tag, each in groups.items()}
    if not others:
        runs = {tag: header for tag, header in headers.items() if isinstance(tag, int)}
        for run, ends in run_intervals(runs, depth_size).items():
            intervals.setdefault(run, ends)
    tags = [tag for tag in groups if tag in intervals]
    zones = abutting([Run(*intervals[tag], FrozenMap(headers[tag])) for tag in tags])
    if own in tags:
        zones.insert(0, Run(*intervals[own], FrozenMap(headers[own])))
    throughout = [tag for tag in groups if tag not in intervals and tag not in others]
    throughout.sort(key=lambda tag: tag != own)
    return [line for tag in throughout for line in groups[tag]], zones


def _tag(line: Line) -> _Tag:
    if run := re.fullmatch(r"RUN\s*_?\[?(\d{1,9})\]?", line.association.upper()):
        return int(run[1])
    if line.association:
        return line.association.upper()
    return index_of(line.name) if is_about_run(line.name.rpartition("[")[0]) else None
