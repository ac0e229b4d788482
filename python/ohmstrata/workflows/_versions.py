"""One measurement that a file holds in several versions, of which one is used."""

from collections.abc import Collection, Mapping

import numpy as np

from ohmstrata.instruments._array_induction import CURVES
from ohmstrata.instruments._mnemonics import name_key
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note, listed
from ohmstrata.measurements._well_log import WellLog

# Vertical resolutions in feet, the best to invert first. A finer one is the most hurt by a rough
# hole, and a coarser one hides thin beds.
_RESOLUTIONS = 2, 4, 1
_PAD_FILTERS = "RXOZ", "RXO8", "RXOI"  # one pad's reading, filtered over 18, 8 and 2 in


def spare_versions(
    log: WellLog, found: Mapping[str, Tool], given: Collection[str], notes: list[Note]
) -> list[str]:
    """The curves to leave out. The fullest version is kept, and so is a curve that is `given`."""
    feet = {name: CURVES[each.name][1] for name, each in found.items() if each.name in CURVES}
    arrays = [[name for name in feet if feet[name] == each] for each in _RESOLUTIONS]
    pads = [[name for name in found if name_key(name) == each] for each in _PAD_FILTERS]
    spare: list[str] = []
    for versions in (arrays, pads):
        coverage = [_coverage(log, names, found) for names in versions]
        kept = versions[next(k for k, each in enumerate(coverage) if each >= 0.9 * max(coverage))]
        others = [name for names in versions for name in names if name not in (*kept, *given)]
        if others:
            what = f"the same measurement as {listed(kept)}, at another vertical resolution"
            notes.append(Note(listed(others), what, "left out; --curves chooses otherwise"))
        spare += others
    return spare


def _coverage(log: WellLog, names: list[str], found: Mapping[str, Tool]) -> int:
    """The number of readings, counting a tool's resistivity and its conductivity once."""
    counts = sorted((int(np.isfinite(log.curves[name]).sum()), found[name].name) for name in names)
    return sum({tool: count for count, tool in counts}.values())
