"""The order of work with a borehole, where a forward run is too dear to try much at random.

While beds are being chosen every one has an invaded zone. Those that the data do not ask for are
dropped at the end.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import Appraisal
from ohmstrata.workflows.log import _first_beds as first
from ohmstrata.workflows.log._beds import (
    SIGNIFICANT,
    contrast_scores,
    difference_scores,
    merged,
    thicknesses,
    weakest,
)
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Belief, Estimate, bed_table, from_table, split_at
from ohmstrata.workflows.log._fitting import Fit
from ohmstrata.workflows.log._search import Search
from ohmstrata.workflows.log._stages import Stages

_BED_PRICE = SIGNIFICANT + 6  # for two parameters more
_WORTH_INVASION = 9.0
_USUAL_CONTRAST = 1.0  # of ln(Rxo / Rt) in an invaded bed
_SEEN_BEYOND = 1.0  # metres
_MOST_SWEEPS = 4


class JointSearch(Search):
    price = _BED_PRICE

    @property
    def _apart(self) -> float:
        return min(super()._apart, 5.0)

    def reseed_invasion(self, factor: float) -> bool:
        """Tries a deeper or shallower invasion in each bed that fits badly."""

        def excess() -> tuple[Floats, Floats]:
            edges = np.r_[self.span[0], self.formation.boundaries, self.span[1]].clip(*self.span)
            centres = (edges[1:] + edges[:-1]) / 2
            return centres, self._excess_misfit(centres) - 1

        def reseeded(picks: Indices) -> Formation:
            table = bed_table(self.formation)
            usual = first.invaded_start(self.fitter, self.formation, np.zeros(0)).formation.ri
            assert usual is not None
            table[picks, :2] = np.sqrt(
                table[picks, :2] * np.sqrt(table[picks, :2].prod(1))[:, None]
            )
            table[picks, 2] = factor * usual[picks]
            return from_table(self.formation.boundaries, table)

        return self._repeat(excess, reseeded, 1)


@dataclass
class JointStages(Stages):
    invasion: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        # By bed: the variance of ln(Rt) for a zone that was dropped.
        self._doubt: dict[int, float] = {}
        self.final, self.draft = replace(self.final, reach=10.0), replace(self.draft, reach=4.0)

    def find_beds(self, shifts: Floats) -> Estimate:
        self.report("aligning the curves", 0.0)
        cells = first.pictures(self.draft)
        shifts = first.align(self.draft, cells)
        boundaries = first.first_boundaries(self.draft, cells, shifts)
        start = Formation(boundaries, first.without_hole(self.draft, boundaries, shifts))
        self.report("fitting hole and invasion", 0.05)
        fit = self._pruned(self._first_fit(start, shifts))
        for sweep in range(_MOST_SWEEPS):
            self.report("trying other beds", 0.3 + 0.4 * sweep / _MOST_SWEEPS)
            self.renew_noise(fit.estimate)
            search = JointSearch(self.draft, self.draft.fit(fit.estimate, 2, 1e-3))
            before = search.total
            if (split := self._split(search.best)) is not None:
                trial = JointSearch(
                    self.draft, self._pruned(self.draft.fit(split, 4, 1e-3).estimate)
                )
                search = min(search, trial, key=lambda each: each.total)
            search.remove_beds(rounds=2 if self._misfit_is_noise else 1)
            if self._misfit_is_noise and search.best.layout.ri.size:
                search.reseed_invasion(0.55 if sweep % 2 else 2.0)
            fit = search.best
            if search.total > (0.99 if self._misfit_is_noise else 0.9) * before:
                break
        return self._select_invasion(fit.estimate)

    def adjust_beds(self, belief: Belief, shifts: Floats) -> Estimate:
        self.report("aligning the curves", 0.0)
        if self.draft.shift_std.any():
            shifts = first.align(self.draft, first.pictures(self.draft))
        self.report("fitting hole and invasion", 0.1)
        estimate = self.draft.fit(self._first_fit(belief.formation, shifts), 15, 1e-3).estimate
        if belief.formation.ri is not None:
            return estimate
        self.renew_noise(estimate)
        search = JointSearch(self.draft, self.draft.fit(estimate, 5, 1e-3))
        free = np.isinf(belief.std["rt"]).all()
        for factor in (2.0, 0.55) if self._misfit_is_noise and free and self.invasion else ():
            search.reseed_invasion(factor)
        return self._select_invasion(search.best.estimate)

    def _first_fit(self, start: Formation, shifts: Floats) -> Estimate:
        """Levels before geometry, which would otherwise move to make up for them."""
        estimate = Estimate(start, shifts)
        if start.ri is None and self.invasion:
            estimate = first.invaded_start(self.draft, start, shifts)
        stride = max(1, int(self.curves.resolution / self.curves.step))
        rough = replace(
            self.draft, curves=self.curves.thinned(stride), error=np.hypot(self.draft.error, 0.1)
        )
        estimate = rough.fit(
            estimate, 3, 1e-2, held=("boundaries", "ri", "shifts", "diameter")
        ).estimate
        estimate = rough.fit(estimate, 4, 1e-2).estimate
        self.renew_noise(estimate)
        return estimate

    def _pruned(self, estimate: Estimate) -> Fit:
        """Removes the boundaries that the data do not ask for, even where they are held."""
        for turn in range(12):
            fit = self.draft.fit(estimate, 1 if turn else 2, 1e-3)
            held = self.draft.fit(fit.estimate, 0, held=("boundaries",))
            scores = contrast_scores(held.solution, held.layout.by_bed, self.draft.persistence)
            removed = weakest(scores, _BED_PRICE)
            if removed.sum() <= scores.size // 50:
                break
            formation = merged(fit.estimate.formation, removed, self.curves.span)
            estimate = replace(fit.estimate, formation=formation)
        return fit

    def _split(self, fit: Fit) -> Estimate | None:
        """A new boundary in each bed where the residuals of the curves step, at their best step."""
        fitter, old = self.draft, fit.estimate.formation
        curves, gap = fitter.curves, fitter.min_thickness
        grid = np.arange(curves.span[0] + gap, curves.span[1] - gap, max(curves.step, gap / 4))
        edges, bed = np.r_[-np.inf, old.boundaries, np.inf], old.bed_at(grid)
        residual = fit.solution.residual * np.sqrt(fit.solution.weights)
        gain = np.zeros((2, grid.size))
        for k, reach in enumerate((2.5 * gap, np.inf)):
            ends = (
                np.maximum(edges[bed], grid - reach),
                grid,
                np.minimum(edges[bed + 1], grid + reach),
            )
            for part, depth in zip(curves.parts, curves.depths(fit.estimate.shifts), strict=True):
                places = np.searchsorted(depth, ends)
                sums = np.diff(np.r_[0, np.cumsum(residual[part])][places], axis=0)
                gain[k] += (sums**2 / np.diff(places, axis=0).clip(1)).sum(0) - 2
        roomy = np.minimum(grid - edges[bed], edges[bed + 1] - grid) >= gap
        promise = np.where(roomy, gain.max(0) / fitter.persistence, 0)
        order = np.lexsort((-promise, bed))
        picks = order[np.unique(bed[order], return_index=True)[1]]
        picks = picks[promise[picks] > 0.8 * _BED_PRICE]
        if not picks.size:
            return None
        return replace(fit.estimate, formation=split_at(old, grid[picks]))

    def _select_invasion(self, estimate: Estimate) -> Estimate:
        """Neighbours can stand in for each other, so no two lose their zones at once."""
        self.report("testing for invasion", 0.7)
        self.renew_noise(estimate)
        persistence = self.draft.persistence / self._persistence * self._bed_persistence(estimate)
        for _ in range(6 if self.invasion else 0):
            estimate = self.draft.fit(estimate, 1, 1e-3).estimate
            held = self.draft.fit(estimate, 0, held=("ri",))
            layout, scores = held.layout, np.full(estimate.formation.rt.size, np.inf)
            pairs = layout.rxo[:, None] - 1, layout.rxo[:, None]
            scores[layout.invaded] = difference_scores(held.solution, *pairs)
            scores /= persistence
            dropped = weakest(scores, _WORTH_INVASION) | (scores < _WORTH_INVASION / 6)
            if not dropped.any():
                break
            table = bed_table(estimate.formation)
            beds = np.flatnonzero(dropped)
            change, doubt = _without_zones(held, layout.rt[beds], scores[beds])
            self._doubt |= dict(zip(beds.tolist(), doubt.tolist(), strict=True))
            table[dropped, 0] *= np.exp(change)
            table[dropped, 2] = 0
            estimate = replace(estimate, formation=from_table(estimate.formation.boundaries, table))
        return estimate

    def _for_draft(self, estimate: Estimate, predicted: Floats) -> Curves:
        """The readings plus the coarse mesh's present errors, which would pass for beds."""
        coarse = replace(self.final, accuracy=self.draft.accuracy).predict(estimate)
        return replace(
            self.curves, values=self.curves.values * (coarse / predicted).clip(0.8, 1.25)
        )

    def constrain(self, beds: Estimate, constraint: str, tradeoff: float | str) -> Fit:
        self._doubt.clear()
        return super().constrain(beds, constraint, tradeoff)

    def appraise(self, fit: Fit) -> Appraisal:
        appraisal = super().appraise(fit)
        share = self._bed_persistence(fit.estimate) / self.noise.persistence
        appraisal = appraisal._widened(fit.layout.vector(1, rt=share, rxo=share, ri=share))
        columns, factor = fit.layout.rt[list(self._doubt)], np.ones(fit.layout.size)
        factor[columns] += (
            np.array([*self._doubt.values()]) / appraisal.std[columns].clip(1e-9) ** 2
        )
        return appraisal._widened(factor)

    def _bed_persistence(self, estimate: Estimate) -> Floats:
        """How many readings count as one for a bed's level. At worst, all that see the bed do."""
        seen = thicknesses(estimate.formation, self.curves.span) + _SEEN_BEYOND
        return np.minimum(seen / self.curves.step, self.noise.persistence).clip(self._persistence)

    def _final_fit(self, estimate: Estimate) -> Fit:
        # Most of the way is gone on the coarse mesh. A tenth of chi-square for each bed is too
        # little to move any parameter by more than a third of its deviation.
        tolerance = (
            0.1 * estimate.formation.rt.size * self.noise.persistence / self.curves.curve.size
        )
        near = self.draft.fit(estimate, 30, min(tolerance, 3e-3) / 3).estimate
        return self.final.fit(near, 60, min(tolerance, 3e-3))

    @property
    def _restraint(self) -> dict[str, Any]:
        return {"caution": 1.0 if self._misfit_is_noise else 3.0}


def _without_zones(fit: Fit, rt: Indices, scores: Floats) -> tuple[Floats, Floats]:
    """How far ln(Rt) moves when Rxo must equal it, and the variance for having been wrong to.

    The chance of that is from the Bayes factor of the contrast, at even odds beforehand.
    """
    band, model = fit.solution.appraisal.covariance_band, fit.solution.model
    variance = band.diagonal()
    shared = variance[rt] - band.diagonal(1)[rt]
    spread = (shared + variance[rt + 1] - band.diagonal(1)[rt]).clip(1e-12)
    change = np.nan_to_num(shared / spread * np.log(model[rt + 1] / model[rt]))
    chance = special.expit((scores + np.log(spread / _USUAL_CONTRAST**2)) / 2)
    return change, np.nan_to_num(chance * (change**2 + shared**2 / spread))
