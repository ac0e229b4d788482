"""Where a curve could be one of several tools, the one that the other curves bear out."""

from collections.abc import Mapping
from dataclasses import replace

from ohmstrata._arrays import Floats
from ohmstrata.instruments._tool import Tool, mandrel_radius
from ohmstrata.measurements._note import Note
from ohmstrata.workflows._hole import narrowest_hole
from ohmstrata.workflows.invasion._calibration import some_rows, trial_cost
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._space import Space

_DECISIVE = 6.0  # the gain in chi-square that sets the likelier name aside: odds of twenty to one


def choose_tools(
    readings: Readings,
    space: Space,
    error: Floats,
    rivals: Mapping[str, tuple[Tool, ...]],
    notes: list[Note],
) -> tuple[Tool, ...]:
    """`rivals` has an entry for each column. Three readings fit any tools, so it takes four."""
    some, space = some_rows(readings, space)
    narrowest = 2 * readings.wall.min()
    for column, (name, others) in enumerate(rivals.items()):
        passing = [each for each in others if narrowest_hole(mandrel_radius(each)) <= narrowest]
        if not passing:
            continue
        candidates = [some.tools[column], *passing]
        trials = [
            replace(some, tools=(*some.tools[:column], each, *some.tools[column + 1 :]))
            for each in candidates
        ]
        action = f"the readings cannot tell, so {candidates[0].name} stays; --tool settles it"
        if some.counts.min() > 3:
            costs = [trial_cost(each, space, error) for each in trials]
            best = costs.index(min(costs))
            if costs[0] > costs[best] + _DECISIVE or min(costs[1:]) > costs[0] + _DECISIVE:
                some, action = trials[best], f"{candidates[best].name} fits best, and was used"
        what = f"it could be {' or '.join(each.name for each in candidates)}"
        notes.append(Note(name, what, action))
    return some.tools
