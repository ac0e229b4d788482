"""Trying changes that no gradient would find.

The misfit has a kink wherever a boundary crosses an electrode, with local minima between, and the
number of beds has no gradient at all. Changes far enough apart do not interact, so many are tried
in one fit of the whole well, and each is kept or dropped by the misfit around it.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import extent
from ohmstrata.inverse import Appraisal
from ohmstrata.workflows.log._beds import (
    SIGNIFICANT,
    at_least_thickness,
    contrast_scores,
    merged,
    thicknesses,
)
from ohmstrata.workflows.log._estimate import bed_table, from_table, rebedded, split_at
from ohmstrata.workflows.log._fitting import Fit, Fitter

_TRIAL_ITERATIONS = 4
_WORTH_A_MOVE = 1.0  # in chi-square
_SLIDES = 0.15, 0.35, 0.7, 1.2, 2.0  # in samples


@dataclass
class Search:
    fitter: Fitter
    best: Fit
    price: ClassVar[float] = SIGNIFICANT  # of a bed, in chi-square

    @property
    def span(self) -> tuple[float, float]:
        return self.fitter.curves.span

    @property
    def formation(self) -> Formation:
        return self.best.estimate.formation

    @property
    def total(self) -> float:
        """Chi-square, with the price of the beds."""
        return self._total(self.best)

    @property
    def _apart(self) -> float:
        return 1.2 * self.fitter.length + 4 * self.fitter.curves.resolution

    def remove_beds(self, rounds: int) -> bool:
        """Tries the well without each boundary whose contrast is in doubt."""

        def doubt() -> tuple[Floats, Floats]:
            scores = contrast_scores(
                self.best.solution, self.best.layout.by_bed, self.fitter.persistence
            )
            pinned = at_least_thickness(self.formation, self.fitter.min_thickness)
            return self.formation.boundaries, np.maximum(2 * self.price - scores, pinned)

        def without(picks: Indices) -> Formation:
            old = self.formation
            table, boundaries = bed_table(old), old.boundaries.copy()
            gaps = np.diff(np.r_[-np.inf, boundaries, np.inf])
            # A thin step stands for one boundary, nearer the bed that it is less like.
            for k in picks:
                bed, other = (k, k - 1) if gaps[k] < gaps[k + 1] else (k + 1, k + 1)
                if gaps[bed] < 1.01 * self.fitter.min_thickness:
                    kept, own, far = np.log(table[[2 * k + 1 - bed, bed, 2 * other + 1 - bed], :2])
                    alike = (own - kept) @ (far - kept) / max((far - kept) @ (far - kept), 1e-9)
                    boundaries[other] += np.clip(alike, 0, 0.99) * (
                        boundaries[k] - boundaries[other]
                    )
                    table[bed] = table[2 * k + 1 - bed]
            removed = np.isin(np.arange(boundaries.size), picks)
            return merged(from_table(boundaries, table), removed, self.span)

        return self._repeat(doubt, without, rounds)

    def add_beds(self, rounds: int) -> bool:
        """Tries a new boundary where the misfit is worse than noise."""
        spacing = max(self.fitter.min_thickness, self.fitter.curves.resolution) / 2
        grid = np.arange(self.span[0] + spacing, self.span[1], spacing)

        def excess() -> tuple[Floats, Floats]:
            edges, bed = (
                np.r_[-np.inf, self.formation.boundaries, np.inf],
                self.formation.bed_at(grid),
            )
            room = np.minimum(grid - edges[bed], edges[bed + 1] - grid)
            return grid, np.where(room >= spacing, self._split_gain(grid) - SIGNIFICANT / 2, 0)

        return self._repeat(excess, lambda picks: split_at(self.formation, grid[picks]), rounds)

    def move_boundaries(self, distance: float, rounds: int, *, every: bool = False) -> bool:
        """Tries each boundary with a poor fit around it, or `every` one, `distance` away."""

        def excess() -> tuple[Floats, Floats]:
            boundaries, belief = self.formation.boundaries, self.fitter.belief
            movable = belief is None or belief.std["boundaries"] > 0
            return boundaries, np.where(movable, self._excess_misfit(boundaries) + 100 * every, 0)

        return self._repeat(excess, lambda picks: self._moved(picks, distance), rounds)

    def boundary_spread(self, appraisal: Appraisal, widening: float) -> Floats:
        """Standard deviations of the boundaries that allow for the kinks.

        A boundary beside an electrode can look sharp to the Jacobian, and yet slide freely between
        two electrodes. So each is moved, and a depth that still fits within three standard
        deviations is made to lie within as many of the deviation returned.
        """
        boundaries = self.formation.boundaries
        columns = self.best.layout.boundaries
        spread, alone = appraisal.std[columns].copy(), appraisal._conditional_std[columns]
        waiting = (spread > 0) & (spread < self.fitter.curves.step)
        # The other parameters would absorb the rest of a rise in misfit.
        felt = np.divide(alone, spread, out=np.zeros_like(alone), where=waiting) ** 2
        felt *= self.fitter.persistence / widening
        while (picks := _spaced(boundaries, waiting.astype(float), self._apart)).size:
            waiting[picks] = False
            cuts = (boundaries[picks[1:]] + boundaries[picks[:-1]]) / 2
            base = self._zone_costs(self.best.solution.predicted, cuts)
            for distance in np.outer([1, -1], _SLIDES).ravel() * self.fitter.curves.step:
                moved = self._moved(picks, distance)
                predicted = self.fitter.predict(replace(self.best.estimate, formation=moved))
                rise = (self._zone_costs(predicted, cuts) - base) * felt[picks]
                reach = np.abs(moved.boundaries - boundaries)[picks] / np.sqrt(rise.clip(1))
                spread[picks] = np.maximum(spread[picks], np.where(rise < 9, reach, 0))
        return spread

    def _moved(self, picks: Indices, distance: float) -> Formation:
        boundaries = self.formation.boundaries.copy()
        room = (np.diff(np.r_[-np.inf, boundaries, np.inf]) - self.fitter.min_thickness).clip(0)
        boundaries[picks] += np.clip(distance, -room[picks], room[picks + 1])
        return rebedded(self.formation, boundaries, slice(None))

    def _repeat(
        self,
        candidates: Callable[[], tuple[Floats, Floats]],
        edit: Callable[[Indices], Formation],
        rounds: int,
    ) -> bool:
        """`candidates` gives depths and their promise; what is not positive is passed over."""
        tried, improved = np.array([-np.inf, np.inf]), False
        for _ in range(rounds):
            depth, promise = candidates()
            ahead = np.searchsorted(tried, depth)
            distance = np.minimum(tried[ahead] - depth, depth - tried[ahead - 1])
            fresh = distance > 0.7 * self.fitter.curves.resolution
            picks = _spaced(depth, np.where(fresh, promise, 0), self._apart)
            if not picks.size:
                break
            tried = np.sort(np.r_[tried, depth[picks]])
            improved |= self._try(edit(picks), depth[picks])
        return improved

    def _try(self, formation: Formation, sites: Floats) -> bool:
        fitter, estimate = self.fitter, self.best.estimate
        trial = fitter.fit(replace(estimate, formation=formation), _TRIAL_ITERATIONS, 1e-3)
        cuts = (sites[1:] + sites[:-1]) / 2
        gain = self._zone_costs(self.best.solution.predicted, cuts)
        gain -= self._zone_costs(trial.solution.predicted, cuts)
        added = np.sign(formation.rt.size - self.formation.rt.size)
        kept = gain > (added * self.price if added else _WORTH_A_MOVE)
        if not kept.any():
            return False
        spliced = _splice(self.formation, trial.estimate.formation, formation, sites, kept)
        fit = (
            trial
            if kept.all() and fitter.hole
            else fitter.fit(replace(estimate, formation=spliced), _TRIAL_ITERATIONS, 1e-3)
        )
        if self._total(fit) >= self.total:
            return False
        self.best = fit
        return True

    def _total(self, fit: Fit) -> float:
        objective = fit.solution.objective / self.fitter.persistence
        return float(objective + self.price * fit.estimate.formation.rt.size)

    def _zone_costs(self, predicted: Floats, cuts: Floats) -> Floats:
        zone = np.searchsorted(cuts, self._sensed_depth())
        return np.bincount(zone, self.fitter.cost(predicted), cuts.size + 1).astype(float)

    def _sensed_depth(self) -> Floats:
        """The middle of the sonde at each reading."""
        curves = self.fitter.curves
        middles = [sum(extent(each)) / 2 for each in curves.tools]
        return np.asarray(curves.depth + (self.best.estimate.shifts + middles)[curves.curve])

    def _excess_misfit(self, depth: Floats) -> Floats:
        """By how many standard deviations chi-square near each depth exceeds its due, less two."""
        curves, persistence = self.fitter.curves, self.fitter.persistence
        at = curves.depth + self.best.estimate.shifts[curves.curve]
        order = np.argsort(at)
        sums = np.r_[0, np.cumsum(self.fitter.cost(self.best.solution.predicted)[order])]
        half = min(each.length for each in curves.tools) + 2 * curves.resolution
        first, last = np.searchsorted(at[order], [depth - half, depth + half])
        due = (last - first + 1) / persistence
        return np.asarray((sums[last] - sums[first] - due) / np.sqrt(2 * due) - 2)

    def _split_gain(self, grid: Floats) -> Floats:
        """Roughly what a boundary at each depth would gain, were all else to stay as it is."""
        fitter, old, solution = self.fitter, self.formation, self.best.solution
        edges = np.union1d(old.boundaries, grid)
        bed = old.bed_at(np.r_[-np.inf, edges])
        depths = fitter.curves.depths(self.best.estimate.shifts)
        cells = replace(self.best.estimate, formation=rebedded(old, edges, bed))
        jacobian = fitter.simulator(cells.formation).by_resistivities(cells, depths, 2.0)
        scale = solution.weights / (solution.predicted * fitter.error[fitter.curves.curve])
        pull = (scale * solution.residual) @ jacobian * old.rt[bed]
        # The stiffness of a thick slab, per metre.
        stiffness = (scale * solution.predicted) @ (1 / fitter.error[fitter.curves.curve])
        stiffness /= self.span[1] - self.span[0]
        size = thicknesses(cells.formation, self.span)

        def above(values: Floats) -> tuple[Floats, Floats]:
            sums, totals = np.cumsum(values), np.bincount(bed, values).astype(float)
            return (sums - (np.cumsum(totals) - totals)[bed])[:-1], totals[bed][:-1]

        (upper_pull, whole_pull), (upper, whole) = above(pull), above(size)
        spread = (upper * (whole - upper) / whole).clip(1e-9)
        gain = (upper_pull - whole_pull * upper / whole) ** 2 / (stiffness * spread)
        # A sonde blurs a bed, which is therefore less stiff than the slab.
        return np.asarray(4 * gain[np.searchsorted(edges, grid)] / fitter.persistence)


def _spaced(depth: Floats, promise: Floats, apart: float) -> Indices:
    """The most promising candidates that are no nearer each other than `apart`, in depth order."""
    first, last = np.searchsorted(depth, [depth - apart, depth + apart])
    taken, blocked = np.zeros(depth.size, dtype=bool), promise <= 0
    for k in np.argsort(-promise)[: np.count_nonzero(~blocked)].tolist():
        if not blocked[k]:
            taken[k] = blocked[first[k] : last[k]] = True
    return np.flatnonzero(taken)


def _splice(
    old: Formation, fitted: Formation, edited: Formation, sites: Floats, kept: Bools
) -> Formation:
    """The fitted beds around the sites that are kept, and the old ones elsewhere.

    `edited` is what `fitted` started from. Away from the sites its boundaries are the old ones, so
    zones taken from it pair the two sets of beds off exactly.
    """
    cuts = (sites[1:] + sites[:-1]) / 2

    def chosen(depth: Floats) -> Bools:
        return kept[np.searchsorted(cuts, depth)]

    new, stay = chosen(edited.boundaries), ~chosen(old.boundaries)
    order = np.argsort(np.r_[edited.boundaries[new], old.boundaries[stay]], kind="stable")
    boundaries = np.r_[fitted.boundaries[new], old.boundaries[stay]][order]
    below = np.r_[bed_table(fitted)[1:][new], bed_table(old)[1:][stay]][order]
    boundaries = np.maximum.accumulate(boundaries) + 1e-9 * np.arange(boundaries.size)
    return from_table(boundaries, np.r_[bed_table(fitted if kept[0] else old)[:1], below])
