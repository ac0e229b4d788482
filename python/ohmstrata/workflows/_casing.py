"""Where the steel casing ends, from the header and from the curves. Above it no tool sees rock."""

import re
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats
from ohmstrata._units import METRES, unit_key
from ohmstrata.instruments._mnemonics import name_key
from ohmstrata.instruments._tool import Tool, extent
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._stretches import flat_spans, is_stepped

# The logger's depth is on the log's own scale, so it comes before the driller's.
_KEYS = (
    r"(CBL|CBLO|CSGL|CDL|CTL|CASL|CASINGLOGGER)\d*",
    r"(CBD|CBDR|CSGD|CDD|CTD|CASD|CASING(DRILLER|BOTTOM|DEPTH|SHOE)|SHOE)\d*",
)
_DEPTH = re.compile(r"(?:.*(?:@|\bAT\b))?\s*(\d+(?:\.\d*)?)\s*([A-Z']*)\.?")
_OVERLAP = 30.0  # metres: logs are run about so far into the casing, to record its shoe
_SHOE_EFFECT = 2.0  # metres below the shoe, besides the sonde's own reach
_SHORTED = 5.0  # the factor by which steel lowers an electrode's reading below any rock's
_BRINE = 0.15  # ohm-m, under which hardly any rock reads
_MOST_SHORTED = 1.0  # ohm-m


class Sonde(NamedTuple):
    values: Floats  # in ohm-m; NaN where unusable
    tool: Tool | None


def cased(log: WellLog, name: str, sondes: Mapping[str, Sonde], notes: list[Note]) -> Bools:
    """Where a curve's tool was in the casing, or had not yet cleared its shoe."""
    values, tool = sondes[name]
    shoe, source = _shoe_in_curves(log.depth, sondes), "the electrodes are short-circuited"
    if stated := _shoe_in_header(log):
        depth, key = stated
        says = f"the header's {key} puts the casing's shoe at {log.label(depth)}"
        if _borne_out(log.depth, depth, sondes):
            source = says if depth + _OVERLAP > shoe else source
            shoe = max(shoe, depth)
        elif (~np.isnan(values[log.depth < depth])).any():
            action = (
                "kept, as the curves above it look alive, like an earlier run's; --top cuts them"
            )
            notes.append(Note(name, says, action))
    inside = (log.depth < shoe + _reach(tool) + _SHOE_EFFECT) & ~np.isnan(values)
    if inside.any():
        top, base = map(log.label, log.depth[inside][[0, -1]])
        notes.append(
            Note(name, f"it is in or near casing from {top} to {base}: {source}", "left out")
        )
    return inside


def _reach(tool: Tool | None) -> float:
    return max(-extent(tool)[0], 1.0) if tool else 1.0


def _shoe_in_header(log: WellLog) -> tuple[float, str] | None:
    """The shallowest: the deeper strings were set after the first run was logged."""
    return next(filter(None, (min(_depths(log, keys), default=None) for keys in _KEYS)), None)


def _depths(log: WellLog, keys: str) -> Iterator[tuple[float, str]]:
    for key, item in log.header.items():
        match = _DEPTH.fullmatch(item.value.strip().upper())
        if match and re.fullmatch(keys, name_key(key)):
            size = METRES.get(unit_key(match[2] or item.unit), log.depth_scale)
            # In inches it is the casing's diameter, unless it follows that and an @.
            if size < 0.3 and "@" in item.value:
                size = log.depth_scale
            if size >= 0.3 and float(match[1]) > 0:
                yield float(match[1]) * size, key


def _borne_out(depth: Floats, shoe: float, sondes: Mapping[str, Sonde]) -> bool:
    """A spliced log may carry the casing of its last run only."""
    if shoe < depth[-1] and _is_overlap(depth, shoe, sondes):
        return True
    return any(_dead_above(depth, shoe, sondes))


def _is_overlap(depth: Floats, shoe: float, sondes: Mapping[str, Sonde]) -> bool:
    return all(np.isnan(values[depth < shoe - _OVERLAP]).all() for values, _ in sondes.values())


def _dead_above(depth: Floats, shoe: float, sondes: Mapping[str, Sonde]) -> list[bool]:
    """For each curve that is there: whether it is mostly flat, or far off the open hole's range."""
    dead = []
    for values, _ in sondes.values():
        above = (depth < shoe) & ~np.isnan(values)
        if not above.any():
            continue
        odd = values < _BRINE
        for span in flat_spans(depth, np.log(values)):
            odd[span] = True
        below = values[(depth > shoe) & (depth < shoe + _OVERLAP) & ~np.isnan(values)]
        if below.size:
            low, high = np.percentile(below, [25, 75])
            odd |= (values < low / _SHORTED) | (values > high * _SHORTED**2)
        dead.append(bool(odd[above].mean() > 0.7))
    return dead


def _shoe_in_curves(depth: Floats, sondes: Mapping[str, Sonde]) -> float:
    """From electrode curves that start short-circuited; minus infinity if none does."""
    shoes = []
    for name, (values, tool) in sondes.items():
        at = np.flatnonzero(~np.isnan(values))
        if (
            not tool
            or tool.kind in ("induction", "propagation")
            or at.size < 20
            or is_stepped(values)
        ):
            continue
        limit = min(np.percentile(values[at[at.size // 2 :]], 10) / _SHORTED, _MOST_SHORTED)
        lead = at[: np.argmax(values[at] > limit)]
        if not lead.size:
            continue
        # It must leap out of the shoe; and in a conductive bed the other tools would read low too.
        level, after = np.median(values[lead]), values[at[lead.size :]]
        after = after[depth[at[lead.size :]] < depth[lead[-1]] + _SHOE_EFFECT]
        beside = [each.values[lead] for other, each in sondes.items() if other != name]
        low = [np.nanmedian(each) < _SHORTED * level for each in beside if np.isfinite(each).any()]
        alone = bool(beside) and 2 * sum(low) <= len(beside) - 1
        if after.max(initial=0) > _SHORTED * level and (level < _BRINE or alone):
            shoe = float(depth[lead[-1]]) - _reach(tool)
            # One curve may be padded where the others are sound.
            dead = _dead_above(depth, shoe, sondes)
            if _is_overlap(depth, shoe, sondes) or 2 * sum(dead) > len(dead):
                shoes.append(shoe)
    return max(shoes, default=-np.inf)
