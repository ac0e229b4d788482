"""The sondes of a well as one medium, whose dip may change along the well."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._medium import Simulator
from ohmstrata.instruments._tool import Tool, has_coils
from ohmstrata.workflows._deviation import Deviation
from ohmstrata.workflows.log._constants import DIP, SEARCH


class _Part(NamedTuple):
    simulator: Simulator
    formation: Formation
    depths: list[Floats]
    first_bed: int
    stretch: float  # along the well, for each metre across the beds
    rows: Indices  # of each wanted reading among the part's own
    places: Indices  # and among all


class Piece(NamedTuple):
    """The readings at these `places` among all are these `rows` of the values and the Jacobian."""

    places: Indices
    rows: Indices
    values: Floats
    jacobian: sparse.csr_array


class WellSimulator:
    """See `Medium`. `unshifted` is each tool's depths before any shift, and sets their dips."""

    def __init__(
        self,
        tools: Sequence[Tool],
        accuracy: str,
        deviation: Deviation | None,
        unshifted: Sequence[Floats],
    ) -> None:
        self._tools, self._accuracy, self._deviation = tuple(tools), accuracy, deviation
        self._unshifted = unshifted
        # The core holds the modes of all the beds that it is given, and cannot be interrupted.
        self._long = max(np.ptp(each) for each in unshifted if each.size) > 1.5 * SEARCH.piece[0]
        special = self._long or any(each.kind == "propagation" for each in tools)
        self._plain = deviation is None and not special

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        if self._plain:
            return _simulator(self._tools, self._accuracy).simulate(formation, depths)
        readings = np.empty(sum(each.size for each in depths))
        for part in self._parts(formation, depths):
            readings[part.places] = part.simulator.simulate(part.formation, part.depths)[part.rows]
        return readings

    def linearize(
        self, formation: Formation, depths: Sequence[Floats], *, wrt: Sequence[str], reach: float
    ) -> Iterator[Piece]:
        """In pieces, for a long well's Jacobian is too large to be copied into one.

        At a dip, `reach` is across the beds.
        """
        if self._plain:
            simulator = _simulator(self._tools, self._accuracy)
            values, block = simulator.linearize(formation, depths, wrt=wrt, reach=reach)
            yield Piece(np.arange(values.size), np.arange(values.size), values, block)
            return
        columns = BedTable.of(formation).size(wrt)
        for part in self._parts(formation, depths):
            values, block = part.simulator.linearize(
                part.formation, part.depths, wrt=wrt, reach=reach * part.stretch
            )
            moved = block.indices + part.first_bed * columns // formation.rt.size
            block = sparse.csr_array((block.data, moved, block.indptr), (values.size, columns))
            yield Piece(part.places, part.rows, values, block)

    def _parts(self, formation: Formation, depths: Sequence[Floats]) -> Iterator[_Part]:
        starts = np.cumsum([0, *(each.size for each in depths)])
        for dip, chosen in self._stretches():
            tools = [self._tools[k] for k in chosen]
            wanted = [depths[k][kept] for k, kept in chosen.items()]
            shared = _shared_depths(tools, wanted)
            firsts = np.cumsum([0, *(each.size for each in shared)])
            rows = [
                first + (np.arange(own.size) if each is own else np.searchsorted(each, own))
                for first, each, own in zip(firsts, shared, wanted, strict=False)
            ]
            places = [starts[k] + kept for k, kept in chosen.items()]
            stretch, near, first_bed = 1 / np.cos(np.radians(dip)), formation, 0
            if dip or self._long:
                read, margin = (
                    np.concatenate(wanted),
                    DIP.seen * stretch if dip else SEARCH.piece[1],
                )
                near = (
                    BedTable.of(formation)
                    .between(read.min() - margin, read.max() + margin)
                    .formation()
                )
                first_bed = int(formation.bed_at(read.min() - margin))
            simulator = _simulator(tuple(tools), self._accuracy, dip)
            yield _Part(
                simulator,
                near,
                shared,
                first_bed,
                stretch,
                np.concatenate(rows),
                np.concatenate(places),
            )

    def _stretches(self) -> Iterator[tuple[float, dict[int, Indices]]]:
        """Each of one dip, with the readings of each tool that lie in it."""
        read = {k: each for k, each in enumerate(self._unshifted) if each.size}
        tilted = {
            k: each for k, each in read.items() if self._deviation and has_coils(self._tools[k])
        }
        upright = {
            k: np.floor(each / SEARCH.piece[0]) * self._long
            for k, each in read.items()
            if k not in tilted
        }
        for piece in np.unique(np.concatenate([np.zeros(0), *upright.values()])):
            within = {k: np.flatnonzero(each == piece) for k, each in upright.items()}
            yield 0.0, {k: each for k, each in within.items() if each.size}
        if self._deviation is None or not tilted:
            return
        cells = {k: np.floor(each / DIP.cell) for k, each in tilted.items()}
        used = np.unique(np.concatenate([*cells.values()]))
        inside = (used[:, None] + np.linspace(0, 1, 11)) * DIP.cell
        dips = np.median(self._deviation.at(inside), 1).clip(0, DIP.steepest).round(DIP.decimals)
        for first, end in pairwise([0, *(1 + np.flatnonzero(np.diff(dips))), used.size]):
            chosen = {
                k: np.flatnonzero((each >= used[first]) & (each <= used[end - 1]))
                for k, each in cells.items()
            }
            yield float(dips[first]), {k: each for k, each in chosen.items() if each.size}


@lru_cache(maxsize=32)
def _simulator(tools: tuple[Tool, ...], accuracy: str, dip: float = 0.0) -> Simulator:
    return Simulator(tools, accuracy, dip=dip)


def _shared_depths(tools: Sequence[Tool], depths: list[Floats]) -> list[Floats]:
    """A phase and an attenuation share their work only if both are read at the same depths."""
    twins: dict[object, list[int]] = {}
    for k, tool in enumerate(tools):
        if tool.kind == "propagation":
            twins.setdefault((tool._design.frequency, tool.electrodes), []).append(k)
    shared = list(depths)
    for group in twins.values():
        union = np.unique(np.concatenate([depths[k] for k in group]))
        if union.size < 0.7 * sum(depths[k].size for k in group):
            for k in group:
                shared[k] = union
    return shared
