"""Fitting a given set of beds to the curves."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._beds import BedsMedium
from ohmstrata.inverse import Norm, Penalty, Prior, Solution, solve
from ohmstrata.inverse._operators import on_columns
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._curves import Curves

LARGEST_SHIFT = 3.0  # metres
_RT_BOUNDS = 1e-4, 1e7
# With no prior from the user, these keep what the data cannot see finite, and do little else.
_CONTRAST_STD = 1.5  # of the logarithm, between neighbouring beds
_BOUNDARY_STD = 3.0  # metres
_FEW_BEDS = 40  # up to here the Jacobian is kept whole


@dataclass(frozen=True)
class Estimate:
    formation: Formation
    shifts: Floats  # per curve: the depth at which it was measured less that on the log


@dataclass(frozen=True)
class Belief:
    """The user's start model with its standard deviations. Zero holds a value fixed."""

    formation: Formation
    rt_std: Floats
    boundary_std: Floats


@dataclass(frozen=True)
class Fit:
    estimate: Estimate
    solution: Solution


def interleave(rt: Any, boundaries: Any, beds: int) -> Floats:
    """Values in the order of the parameters: rt[0], boundaries[0], rt[1], ..."""
    values = np.empty(2 * beds - 1)
    values[::2], values[1::2] = rt, boundaries
    return values


def differences(size: int, columns: int, stride: int = 1) -> sparse.csr_array:
    """Differences between `size` parameters that lie `stride` apart."""
    picked = sparse.eye_array(columns, format="csr")[: size * stride : stride]
    return sparse.csr_array(picked[1:] - picked[:-1])


@dataclass(frozen=True)
class Fitter:
    curves: Curves
    error: Floats  # per curve
    loss: Norm
    min_thickness: float
    shift_std: Floats  # per curve; zero holds the shift
    belief: Belief | None = None
    method: str = "map"
    persistence: float = 1.0  # the priors weigh this much more, for data that are not independent
    anchor_std: float = np.inf  # of ln(Rt) about what the sharpest curve reads in the bed
    accuracy: float = 1e-6
    reach: float = 15.0  # of the Jacobian beyond the sonde, in metres

    @property
    def medium(self) -> BedsMedium:
        return BedsMedium(self.curves.tools, self.accuracy)

    @property
    def length(self) -> float:
        """The span of the longest sonde."""
        return max(each.length for each in self.curves.tools)

    def predict(self, estimate: Estimate) -> Floats:
        formation, depths = estimate.formation, self.curves.depths(estimate.shifts)
        return self.medium.simulate(formation.rt, formation.boundaries, depths)

    def cost(self, predicted: Floats) -> Floats:
        """Each reading's share of the misfit, as for independent readings."""
        curves = self.curves
        residual = np.log(curves.values / predicted) / self.error[curves.curve]
        silent = curves.spike | (residual * curves.censored < 0)
        return np.where(silent, 0, self.loss.value(residual)) / self.persistence

    def fit(self, start: Estimate, iterations: int, tolerance: float = 1e-4) -> Fit:
        """Moves resistivities, boundaries and shifts together."""
        beds = start.formation.rt.size
        size = 2 * beds - 1 + len(start.shifts)
        contrast = Penalty(differences(beds, size, 2), self.persistence / _CONTRAST_STD**2)
        unbelieved = self.belief is None or np.isinf(self.belief.rt_std).all()
        penalties = [contrast] if unbelieved and beds > 1 else []
        return self._solve(
            start,
            *self._prior(start),
            penalties=penalties,
            max_iterations=iterations,
            tolerance=tolerance,
        )

    def fit_cells(self, start: Estimate, penalty: Penalty) -> Fit:
        """Moves the resistivities alone, under a penalty on their logarithms."""
        beds, held = start.formation.rt.size, np.zeros(len(start.shifts))
        typical = np.exp(np.log(self.curves.values).mean())
        mean = np.r_[interleave(typical, start.formation.boundaries, beds), start.shifts]
        placed = replace(on_columns(penalty, 2 * np.arange(beds), mean.size), reference=mean)
        std = np.r_[interleave(np.inf, 0, beds), held]
        return self._solve(
            start, mean, std, penalties=[placed], damping=0.0, max_iterations=60, tolerance=1e-3
        )

    def _solve(self, start: Estimate, mean: Floats, std: Floats, **options: Any) -> Fit:
        medium, curves, beds = self.medium, self.curves, start.formation.rt.size
        size = 2 * beds - 1
        reach = np.inf if beds <= _FEW_BEDS else self.reach

        def forward(p: Floats) -> Floats:
            return medium.simulate(p[:size:2], p[1:size:2], curves.depths(p[size:]))

        def jacobian(p: Floats) -> Bordered:
            depths = curves.depths(p[size:])
            local = medium.linearize_sparse(p[:size:2], p[1:size:2], depths, reach)[1]
            # Moving a sonde down is moving every boundary up.
            by_shift = np.zeros((curves.curve.size, len(depths)))
            by_shift[np.arange(len(by_shift)), curves.curve] = local @ interleave(0, -1, beds)
            return Bordered(local, by_shift)

        first = np.r_[
            interleave(start.formation.rt, start.formation.boundaries, beds), start.shifts
        ]
        room = np.where(self.shift_std > 0, LARGEST_SHIFT, np.inf)
        lower = np.r_[interleave(_RT_BOUNDS[0], -np.inf, beds), -room]
        upper = np.r_[interleave(_RT_BOUNDS[1], np.inf, beds), room]
        solution = solve(
            forward,
            start=first,
            jacobian=jacobian,
            # Least squares is maximum likelihood with equal errors, which keeps the misfit's scale.
            method=self.method.replace("least_squares", "maximum_likelihood"),
            prior=Prior(mean, np.where(std > 0, std, np.inf) / np.sqrt(self.persistence)),
            transform=["log", "linear"] * beds + ["linear"] * (len(start.shifts) - 1),
            fixed=std == 0,
            bounds=(np.minimum(lower, first), np.maximum(upper, first)),
            increasing=np.arange(1, size, 2),
            min_gap=self.min_thickness,
            max_step=np.r_[interleave(1, 0.5, beds), np.full(len(start.shifts), 0.3)],
            **self._data_options() | options,
        )
        model = solution.model
        return Fit(Estimate(Formation(model[1:size:2], model[:size:2]), model[size:]), solution)

    def fit_resistivities(
        self, start: Estimate, iterations: int, roughness: tuple[float, Norm], reach: float
    ) -> Fit:
        """Leaves boundaries and shifts alone. `roughness` weighs the steps from bed to bed."""
        medium, boundaries = self.medium, start.formation.boundaries
        depths, beds = self.curves.depths(start.shifts), start.formation.rt.size
        weight, norm = roughness
        solution = solve(
            lambda rt: medium.simulate(rt, boundaries, depths),
            start=start.formation.rt.clip(*_RT_BOUNDS),
            jacobian=lambda rt: medium.linearize_sparse(
                rt, boundaries, depths, reach, by_boundaries=False
            )[1],
            penalties=[Penalty(differences(beds, beds), weight * self.persistence, norm)],
            transform="log",
            bounds=_RT_BOUNDS,
            max_iterations=iterations,
            tolerance=1e-3,
            history=False,
            **self._data_options(),
        )
        return Fit(replace(start, formation=Formation(boundaries, solution.model)), solution)

    def _data_options(self) -> dict[str, Any]:
        return {
            "data": self.curves.data,
            "error": self.error.mean()
            if self.method == "least_squares"
            else self.error[self.curves.curve],
            "censored": self.curves.censored if self.curves.censored.any() else None,
            "data_transform": "log",
            "loss": self.loss,
        }

    def _prior(self, start: Estimate) -> tuple[Floats, Floats]:
        beds = start.formation.rt.size
        readings = self.curves.bed_readings(start.shifts, start.formation.boundaries)
        mean = interleave(readings, start.formation.boundaries, beds)
        std = interleave(self.anchor_std, _BOUNDARY_STD, beds)
        if belief := self.belief:
            given = interleave(belief.rt_std, belief.boundary_std, beds)
            centre = interleave(belief.formation.rt, belief.formation.boundaries, beds)
            mean, std = np.where(given < np.inf, [centre, given], [mean, std])
        return np.r_[mean, np.zeros(len(start.shifts))], np.r_[std, self.shift_std]
