"""The curves of an estimate, each from the cheapest medium that is right for it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.forward._matrices import fold_columns
from ohmstrata.forward._well import Beds, WellMedium
from ohmstrata.instruments._tool import Tool, is_unfocused, mandrel_radius
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._estimate import Estimate, Layout, zoned

# "filled" is a hole full of the rock at its wall: for a corrected curve, or a mandrel with no hole.
Setting = Literal["beds", "hole", "filled"]


@dataclass(frozen=True)
class WellHole:
    """The hole as it was given, per depth of the log, and the deviations of its two factors."""

    depth: Floats
    diameter: Floats
    rm: Floats
    corrected: Bools  # per curve
    rm_std: float
    diameter_std: float

    def by_bed(self, boundaries: Floats) -> tuple[Floats, Floats]:
        """The mean diameter and mud of each bed."""
        cuts = np.r_[0, np.searchsorted(self.depth, boundaries), self.depth.size]
        first = cuts[:-1].clip(max=self.depth.size - 1)
        last = np.maximum(cuts[1:], first + 1)

        def mean(values: Floats) -> Floats:
            sums = np.r_[0, np.cumsum(values - values[0])]
            return np.asarray(values[0] + (sums[last] - sums[first]) / (last - first))

        return mean(self.diameter), mean(self.rm)


class Simulator:
    """For one set of beds. Each keeps the hole that it has at `boundaries`, however they move."""

    def __init__(
        self, tools: Sequence[Tool], accuracy: float, hole: WellHole | None, boundaries: Floats
    ) -> None:
        settings: list[Setting]
        self._hole, self._tools, self._accuracy = hole, tools, accuracy
        if hole is None:
            settings = ["filled" if mandrel_radius(each) else "beds" for each in tools]
            size = 2 * max(0.1, 1.5 * max(map(mandrel_radius, tools)))
            self.diameter = self.rm = np.full(boundaries.size + 1, size)
        else:
            settings = ["filled" if flag else "hole" for flag in hole.corrected]
            self.diameter, self.rm = hole.by_bed(boundaries)
        self._groups = {
            setting: [k for k, each in enumerate(settings) if each == setting]
            for setting in settings
        }
        self._fast = (
            BedsMedium(tools, accuracy) if not hole and all(map(is_unfocused, tools)) else None
        )

    def simulate(self, estimate: Estimate, depths: Sequence[Floats]) -> Floats:
        formation, counts = estimate.formation, [each.size for each in depths]
        if self._fast:
            readings = self._fast.simulate(formation, depths)
        else:
            parts = [
                self._medium(curves).evaluate(
                    self._beds(estimate, key), [depths[k] for k in curves], [], 0.0
                )
                for key, curves in self._groups.items()
            ]
            readings = np.concatenate(parts)[self._order(counts)]
        return np.asarray(readings * np.full(len(counts), estimate.gains).repeat(counts))

    def by_resistivities(
        self, estimate: Estimate, depths: Sequence[Floats], reach: float
    ) -> sparse.csr_array:
        """The Jacobian's columns for rt alone, for gains of 1."""
        beds = estimate.formation
        if self._fast:
            return self._fast.linearize(beds, depths, wrt=["rt"], reach=reach)[1]
        layout = Layout(estimate, gains=False, hole=False)
        return sparse.csr_array(
            self.linearize(estimate, depths, reach, layout)[1].local[:, layout.rt]
        )

    def linearize(
        self, estimate: Estimate, depths: Sequence[Floats], reach: float, layout: Layout
    ) -> tuple[Floats, Bordered]:
        formation, counts = estimate.formation, [each.size for each in depths]
        curve, rows = np.repeat(np.arange(len(counts)), counts), np.arange(sum(counts))
        shared = np.zeros((rows.size, layout.size - layout.local))
        if self._fast:
            wrt = "rt", "boundaries"
            readings, local = self._fast.linearize(formation, depths, wrt=wrt, reach=reach)
            local = local[:, :-1]
        else:
            parts = [
                self._linearize(estimate, key, [depths[k] for k in curves], reach, layout)
                for key, curves in self._groups.items()
            ]
            readings, local, by_hole = parts[0]
            if len(parts) > 1:
                order = self._order(counts)
                readings, by_hole = (np.concatenate([p[k] for p in parts])[order] for k in (0, 2))
                local = sparse.csr_array(sparse.vstack([part[1] for part in parts]))[order]
            if layout.rm.size:
                shared[:, -2:] = by_hole
        # Moving a sonde down is moving every boundary up.
        shared[rows, curve] = local @ layout.vector(boundaries=-1)[: layout.local]
        if layout.gains.size:
            gains = np.broadcast_to(estimate.gains, len(counts))[curve]
            local.data *= gains.repeat(np.diff(local.indptr))
            shared *= gains[:, None]
            shared[rows, len(counts) + curve] = readings
            readings = readings * gains
        return readings, Bordered(local, shared)

    def _linearize(
        self,
        estimate: Estimate,
        setting: Setting,
        depths: Sequence[Floats],
        reach: float,
        layout: Layout,
    ) -> tuple[Floats, sparse.csr_array, Floats]:
        """Readings, and their derivatives by the beds' parameters and by the hole's two factors."""
        hole, count = self._hole, 1 if setting == "beds" else 4
        if hole and setting == "hole":
            count = 5 if hole.diameter_std else 4 if hole.rm_std else 3
        medium = self._medium(self._groups[setting])
        wrt = [(k, 0) for k in (*range(count), 7)]
        readings, *parts = medium.evaluate(self._beds(estimate, setting), depths, wrt, reach)
        by_core = sparse.csr_array(tuple(parts), shape=(readings.size, layout.rt.size * len(wrt)))[
            :, :-1
        ]
        by_hole = np.zeros((readings.size, 2))
        if setting == "beds":
            return readings, by_core, by_hole
        first = (count + 1) * np.arange(layout.rt.size)
        flushed = layout.rt + layout.invaded
        links = [(first, layout.rt), (first + 1, flushed), (first[layout.invaded] + 2, layout.ri)]
        links += [(first[1:] - 1, layout.boundaries)] + [(first + 3, flushed)] * (
            setting == "filled"
        )
        for k, values in enumerate([self.rm, self.diameter][: (count - 3) * (setting == "hole")]):
            direction = np.zeros(by_core.shape[1])
            direction[first + 3 + k] = values
            by_hole[:, k] = by_core @ direction
        target = np.full(by_core.shape[1], -1)
        for columns, parameters in links:
            target[columns] = parameters
        shape = readings.size, layout.local
        return readings, sparse.csr_array(fold_columns(by_core, target), shape=shape), by_hole

    def _medium(self, curves: Sequence[int]) -> WellMedium:
        return WellMedium(
            [self._tools[k] for k in curves], self._accuracy, int(self._accuracy < 1e-4)
        )

    def _beds(self, estimate: Estimate, setting: Setting) -> Beds:
        formation = estimate.formation
        if setting == "beds":
            return Beds(formation.boundaries, formation.rt)
        rxo = formation.rt if formation.rxo is None else formation.rxo
        ri = np.where(
            zoned(formation), 0 if formation.ri is None else formation.ri, 2 * self.diameter
        )
        rm, diameter = self.rm * estimate.rm, self.diameter * estimate.diameter
        if setting == "filled":
            rm, diameter = rxo, self.diameter
        ri = np.maximum(ri, 0.505 * diameter)
        return Beds(formation.boundaries, formation.rt, rxo, ri, rm, diameter)

    def _order(self, counts: Sequence[int]) -> Indices | slice:
        """From group after group to curve after curve."""
        if len(self._groups) == 1:
            return slice(None)
        curves = np.concatenate(list(self._groups.values()))
        return np.argsort(curves.repeat(np.take(counts, curves)), kind="stable")
