"""The order of work: from no idea of the well, or from the user's, to the final fit."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.inverse import Appraisal, roughness
from ohmstrata.workflows.log._beds import at_least_thickness, block, prune
from ohmstrata.workflows.log._cells import cell_start, first_picture, fit_cells, scan_shifts
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Belief, Estimate, rebedded, zoned
from ohmstrata.workflows.log._fitting import Fit, Fitter
from ohmstrata.workflows.log._noise import Noise, estimate_noise, sample_noise
from ohmstrata.workflows.log._search import Search

# While beds are still being chosen, a coarser quadrature and Jacobian will do.
_DRAFT_ACCURACY, _DRAFT_REACH = 1e-4, 6.0
_FIRST_ERROR = 0.03
_MOST_SWEEPS = 6
_ANCHOR_STD = 0.25


@dataclass
class Stages:
    final: Fitter  # all the readings, at full accuracy
    stated: Floats  # the user's error for each curve, or NaN
    report: Callable[[str, float], object]
    draft: Fitter = field(init=False)
    noise: Noise = field(init=False)

    def __post_init__(self) -> None:
        error = np.fmax(np.maximum(sample_noise(self.curves), _FIRST_ERROR), self.stated)
        self.draft = replace(self.final, error=error, accuracy=_DRAFT_ACCURACY, reach=_DRAFT_REACH)

    @property
    def curves(self) -> Curves:
        return self.final.curves

    def find_beds(self, shifts: Floats) -> Estimate:
        self.report("aligning the curves", 0.0)
        estimate = first_picture(self.draft, shifts)
        self.report("resolving thin cells", 0.2)
        self.renew_noise(estimate)
        estimate = replace(estimate, shifts=scan_shifts(self.draft, estimate))
        estimate = fit_cells(self.draft, estimate, 3)

        self.report("choosing beds", 0.3)
        blocked = replace(estimate, formation=block(estimate.formation, self.draft))
        estimate = self.draft.fit(blocked, 6, 1e-3).estimate
        self.renew_noise(estimate)
        search = Search(self.draft, prune(self.draft, estimate))
        self.report("trying other beds", 0.6)
        search.remove_beds(rounds=3)
        for _ in range(_MOST_SWEEPS):
            self.renew_noise(search.best.estimate)
            search = Search(self.draft, self.draft.fit(search.best.estimate, 4))
            before, thorough = search.total, self._misfit_is_noise
            # Missing beds also make the misfit persist, so some are tried whatever it looks like.
            search.add_beds(rounds=4 if thorough else 1)
            if thorough or search.total < 0.97 * before:
                self._move_boundaries(search, [1.5])
                search.remove_beds(rounds=4)
            if search.total > (0.99 if thorough else 0.97) * before:
                break
        # A boundary on the wrong side of one sample may fit too well to stand out.
        for side in (0.6, -0.6) if self._misfit_is_noise else ():
            search.move_boundaries(side * self.curves.step, rounds=4, every=True)
        return search.best.estimate

    def adjust_beds(self, belief: Belief, shifts: Floats) -> Estimate:
        """Keeps the number of beds."""
        start = belief.formation
        if self.draft.shift_std.any():
            self.report("aligning the curves", 0.0)
            shifts = first_picture(self.draft, shifts).shifts
        # Resistivities far from the truth can drag good boundaries away, and the other way round.
        first = Estimate(start, shifts)
        levelled = self.draft.fit(first, 20, held=("boundaries",)).estimate
        fits = [self.draft.fit(each, 20) for each in (first, levelled)]
        estimate = min(fits, key=lambda fit: fit.solution.objective).estimate
        for sweep in range(_MOST_SWEEPS):
            self.report("moving boundaries", 0.2 + 0.6 * sweep / _MOST_SWEEPS)
            estimate = self.draft.fit(estimate, 20).estimate
            self.renew_noise(estimate)
            search = Search(self.draft, self.draft.fit(estimate, 20))
            improved = self._move_boundaries(
                search, [0.5, 1, 2, 4] if start.rt.size < 40 else [1.5]
            )
            estimate = search.best.estimate
            if not improved or (sweep and start.rt.size >= 40 and not self._misfit_is_noise):
                break
        return estimate

    def finish(self, estimate: Estimate) -> Fit:
        self.report("final fit", 0.8)
        predicted = self.renew_noise(estimate)
        # A suspected spike that the model explains without its help was real.
        residual = np.log(self.curves.values / predicted) / self.noise.error[self.curves.curve]
        spike = self.curves.spike & (np.abs(residual) > 3.5)
        if self._misfit_is_noise:
            spike |= (np.abs(residual) > 10) & (self.curves.censored == 0)
        curves = replace(self.curves, spike=spike)
        self.final = replace(
            self.final,
            curves=curves,
            error=self.noise.error,
            persistence=self._persistence,
            **self._restraint,
        )
        return self._final_fit(estimate)

    def _final_fit(self, estimate: Estimate) -> Fit:
        # A fall of chi-square by a hundredth for each bed changes nothing that the data can see.
        tolerance = 0.01 * estimate.formation.rt.size / self.curves.curve.size
        return self.final.fit(estimate, 200, min(tolerance, 1e-4 if self._large else 1e-9))

    def constrain(self, beds: Estimate, constraint: str, tradeoff: float | str) -> Fit:
        """Thin cells under a constraint. The beds have settled the errors and the shifts."""
        self.report("choosing the trade-off", 0.85)
        cells = (
            beds.formation if self.final.belief else cell_start(self.curves, beds.shifts).formation
        )
        edges = np.r_[self.curves.span[0], cells.boundaries, self.curves.span[1]]
        edges[[0, -1]] = min(edges[0], edges[1] - 0.1), max(edges[-1], edges[-2] + 0.1)
        centres = (edges[1:] + edges[:-1]) / 2
        start = rebedded(beds.formation, cells.boundaries, beds.formation.bed_at(centres))
        epsilon = 0.15 if "support" in constraint else 0.01
        penalty = roughness(constraint, centres, weight=tradeoff, epsilon=epsilon)
        self.final = replace(self.final, reach=_DRAFT_REACH, min_thickness=1e-6)
        return self.final.fit_cells(replace(beds, formation=start), penalty)

    def appraise(self, fit: Fit) -> Appraisal:
        widening = self.noise.persistence * float(np.fmax(fit.solution.reduced_chi2, 1))
        appraisal = fit.solution.appraisal._widened(widening)
        # In mud no electrode meets a boundary, so the misfit has no kinks.
        if self.final.hole or not self._misfit_is_noise:
            return appraisal
        spread = Search(self.final, fit).boundary_spread(appraisal, widening)
        columns, factor = fit.layout.boundaries, np.ones(appraisal.std.size)
        linear = appraisal.std[columns]
        # A bed held at the least thickness would rather be thinner, or gone.
        pinned = at_least_thickness(fit.estimate.formation, self.final.min_thickness) & (linear > 0)
        spread[pinned] = np.maximum(spread[pinned], self.final.min_thickness / 3)
        factor[columns] = np.divide(spread, linear, np.ones(linear.size), where=spread > linear)
        return appraisal._widened(factor**2)

    def renew_noise(self, estimate: Estimate) -> Floats:
        """Reads the errors off the residuals, and returns the prediction."""
        predicted = self.final.predict(estimate)
        parameters = 2 * (estimate.formation.rt.size + zoned(estimate.formation).sum())
        self.noise = estimate_noise(self.curves, predicted, self.stated, parameters)
        # Readings that repeat each other's errors need not all be simulated.
        stride = max(1, int(min(self.noise.persistence, self.curves.resolution / self.curves.step)))
        self.draft = replace(
            self.draft,
            curves=self._for_draft(estimate, predicted).thinned(stride),
            error=self.noise.error,
            persistence=self._persistence / stride,
            **self._restraint,
        )
        return predicted

    def _for_draft(self, estimate: Estimate, predicted: Floats) -> Curves:
        return self.curves

    @property
    def _large(self) -> bool:
        return self.curves.curve.size > 500

    @property
    def _persistence(self) -> float:
        """How many readings count as one when a boundary is judged.

        A contrast is read from the change across a boundary, which slow errors hardly affect.
        """
        return max(1.0, min(self.noise.persistence, self.curves.resolution / 2 / self.curves.step))

    @property
    def _misfit_is_noise(self) -> bool:
        """If instead the model's own errors dominate, they dwarf what a finer search could gain."""
        within_reach = np.maximum(_FIRST_ERROR, 6 * sample_noise(self.curves))
        return self.noise.persistence < 1.5 or bool(np.median(self.noise.error / within_reach) < 1)

    @property
    def _restraint(self) -> dict[str, Any]:
        """Thin beds of wild resistivity can mimic what the model lacks, such as invasion."""
        return {"anchor_std": np.inf if self._misfit_is_noise or self.final.belief else _ANCHOR_STD}

    def _move_boundaries(self, search: Search, steps: list[float]) -> bool:
        distances = [sign * step * self.curves.step for step in steps for sign in (1, -1)]
        return sum(search.move_boundaries(distance, rounds=3) for distance in distances) > 0
