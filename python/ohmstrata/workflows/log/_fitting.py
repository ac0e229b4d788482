"""Fitting a given set of beds to the curves."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import mandrel_radius
from ohmstrata.inverse import Norm, Penalty, Prior, Solution, solve
from ohmstrata.inverse._operators import on_columns
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.invasion._space import DEEPEST, SHALLOWEST, USUAL_RI
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Belief, Estimate, Layout
from ohmstrata.workflows.log._pads import sampler
from ohmstrata.workflows.log._simulator import Simulator, WellHole

LARGEST_SHIFT = 3.0  # metres
_RT_BOUNDS = 1e-4, 1e7
# With no prior from the user, these keep what the data cannot see finite, and do little else.
_CONTRAST_STD = 1.5  # of the logarithm, between neighbouring beds and between Rt and Rxo
_RI_STD = 0.7
_BOUNDARY_STD = 3.0  # metres
_FEW_BEDS = 40  # up to here the Jacobian is kept whole


@dataclass(frozen=True)
class Fit:
    estimate: Estimate
    solution: Solution
    layout: Layout


def differences(first: Indices, second: Indices, size: int) -> sparse.csr_array:
    """A row for each pair of parameters."""
    identity = sparse.eye_array(size, format="csr")
    return sparse.csr_array(identity[second] - identity[first])


@dataclass(frozen=True)
class Fitter:
    curves: Curves
    error: Floats  # per curve
    loss: Norm
    min_thickness: float
    shift_std: Floats  # per curve; zero holds the shift
    gain_std: Floats
    hole: WellHole | None = None
    belief: Belief | None = None
    method: str = "map"
    persistence: float = 1.0  # the priors weigh this much more, for data that are not independent
    anchor_std: float = np.inf  # of ln(Rt) about what the sharpest curve reads in the bed
    caution: float = 1.0  # narrows the default priors, where the misfit is not noise
    accuracy: float = 1e-6
    reach: float = 15.0  # of the Jacobian beyond the sonde, in metres
    # One fit often begins where the last has ended.
    _latest: dict[str, Any] = field(default_factory=dict, init=False, repr=False)

    @property
    def length(self) -> float:
        """The span of the longest sonde."""
        return max(each.length for each in self.curves.tools)

    @property
    def _has_pad(self) -> bool:
        return any(each.kind == "micro" for each in self.curves.tools)

    def simulator(self, formation: Formation) -> Simulator:
        return Simulator(self.curves.tools, self.accuracy, self.hole, formation.boundaries)

    def predict(self, estimate: Estimate, depths: list[Floats] | None = None) -> Floats:
        at = sampler(self.curves, estimate)(estimate) if depths is None else depths
        return self.simulator(estimate.formation).simulate(estimate, at)

    def cost(self, predicted: Floats) -> Floats:
        """Each reading's share of the misfit, as for independent readings."""
        curves = self.curves
        residual = np.log(curves.values / predicted) / self.error[curves.curve]
        silent = curves.spike | (residual * curves.censored < 0)
        return np.where(silent, 0, self.loss.value(residual)) / self.persistence

    def fit(
        self, start: Estimate, iterations: int, tolerance: float = 1e-4, held: tuple[str, ...] = ()
    ) -> Fit:
        """Moves everything together, but for the fields that are `held`."""
        layout = self._layout(start)
        mean, std = self._prior(start, layout)
        for name in held:
            std[getattr(layout, name)] = 0
        pairs = [(layout.rt[:-1], layout.rt[1:]), (layout.rxo - 1, layout.rxo)]
        penalties = [
            Penalty(
                differences(*pair, layout.size),
                self.persistence * (self.caution / _CONTRAST_STD) ** 2,
            )
            for name, pair in zip(("rt", "rxo"), pairs, strict=True)
            if pair[0].size and (self.belief is None or np.isinf(self.belief.std[name]).all())
        ]
        options = {"penalties": penalties, "max_iterations": iterations, "tolerance": tolerance}
        return self._solve(start, layout, mean, std, **options)

    def fit_cells(self, start: Estimate, penalty: Penalty) -> Fit:
        """Moves Rt alone, under a penalty on its logarithms."""
        layout = self._layout(start)
        mean = layout.pack(start)
        mean[layout.rt] = np.exp(np.log(self.curves.values).mean())
        placed = replace(on_columns(penalty, layout.rt, mean.size), reference=mean)
        options = {"penalties": [placed], "damping": 0.0, "max_iterations": 60, "tolerance": 1e-3}
        return self._solve(start, layout, mean, layout.vector(rt=np.inf), **options)

    def fit_resistivities(
        self, start: Estimate, iterations: int, roughness: tuple[float, Norm], reach: float
    ) -> tuple[Estimate, Solution]:
        """For beds alone, and only their Rt. `roughness` weighs the steps from bed to bed."""
        simulator, depths = self.simulator(start.formation), self.curves.depths(start.shifts)
        beds, (weight, norm) = np.arange(start.formation.rt.size), roughness

        def having(rt: Floats) -> Estimate:
            return replace(start, formation=Formation(start.formation.boundaries, rt))

        steps = differences(beds[:-1], beds[1:], beds.size)
        solution = solve(
            lambda rt: simulator.simulate(having(rt), depths),
            start=start.formation.rt.clip(*_RT_BOUNDS),
            jacobian=lambda rt: simulator.by_resistivities(having(rt), depths, reach),
            penalties=[Penalty(steps, weight * self.persistence, norm)],
            transform="log",
            bounds=_RT_BOUNDS,
            max_iterations=iterations,
            tolerance=1e-3,
            history=False,
            **self._data_options(),
        )
        return having(solution.model), solution

    def _layout(self, estimate: Estimate) -> Layout:
        return Layout(estimate, gains=bool(self.gain_std.any()), hole=self.hole is not None)

    def _solve(
        self, start: Estimate, layout: Layout, mean: Floats, std: Floats, **options: Any
    ) -> Fit:
        simulator, first = self.simulator(start.formation), layout.pack(start)
        reach = np.inf if layout.rt.size <= _FEW_BEDS / (4 if self.hole else 1) else self.reach

        sample = sampler(self.curves, start)

        pads = start.formation.boundaries if self._has_pad else np.zeros(0)

        def linearized(p: Floats) -> tuple[Floats, Bordered]:
            # Moved beds meet another hole or pad reading, which only an appraisal may overlook.
            key = np.r_[p, simulator.diameter, simulator.rm, pads]
            size = key.size if options["max_iterations"] else p.size
            known = self._latest.get("key", key[:0])
            if known.size != key.size or not np.allclose(known[:size], key[:size], 1e-13, 0):
                estimate = layout.unpack(p)
                depths = sample(estimate)
                self._latest.update(
                    key=key, value=simulator.linearize(estimate, depths, reach, layout)
                )
            value: tuple[Floats, Bordered] = self._latest["value"]
            return value

        def forward(p: Floats) -> Floats:
            if self.hole:  # Most steps are accepted, and the modes then serve the Jacobian too.
                return linearized(p)[0]
            estimate = layout.unpack(p)
            return simulator.simulate(estimate, sample(estimate))

        lower, upper = self._bounds(layout, simulator.diameter * start.diameter)
        linear = layout.vector(boundaries=1, shifts=1) > 0
        solution = solve(
            forward,
            start=first,
            jacobian=lambda p: linearized(p)[1],
            # Least squares is maximum likelihood with equal errors, which keeps the misfit's scale.
            method=self.method.replace("least_squares", "maximum_likelihood"),
            prior=Prior(mean, np.where(std > 0, std, np.inf) / np.sqrt(self.persistence)),
            transform=np.where(linear, "linear", "log").tolist(),
            fixed=std == 0,
            bounds=(np.minimum(lower, first), np.maximum(upper, first)),
            increasing=layout.boundaries,
            min_gap=self.min_thickness,
            max_step=layout.vector(1, boundaries=0.5, shifts=0.3, ri=0.4, diameter=0.1, rm=0.7),
            **self._data_options() | options,
        )
        return Fit(layout.unpack(solution.model), solution, layout)

    def _bounds(self, layout: Layout, diameter: Floats) -> tuple[Floats, Floats]:
        room = np.where(self.shift_std > 0, LARGEST_SHIFT, np.inf)
        narrowest = self.hole.diameter.min() if self.hole else 1.0
        least = max(0.5, 2.1 * max(map(mandrel_radius, self.curves.tools)) / narrowest)
        lower = {"boundaries": -np.inf, "shifts": -room, "ri": SHALLOWEST * diameter / 2}
        upper = {"boundaries": np.inf, "shifts": room, "ri": DEEPEST}
        return (
            layout.vector(_RT_BOUNDS[0], **lower, diameter=least),
            layout.vector(_RT_BOUNDS[1], **upper, diameter=2),
        )

    def _data_options(self) -> dict[str, Any]:
        equal = self.method == "least_squares"
        return {
            "data": self.curves.data,
            "error": self.error.mean() if equal else self.error[self.curves.curve],
            "censored": self.curves.censored if self.curves.censored.any() else None,
            "data_transform": "log",
            "loss": self.loss,
        }

    def _prior(self, start: Estimate, layout: Layout) -> tuple[Floats, Floats]:
        boundaries = start.formation.boundaries
        readings = self.curves.bed_readings(start.shifts, boundaries)
        mean = layout.vector(1, rt=readings, boundaries=boundaries, shifts=0)
        std = layout.vector(np.inf, rt=self.anchor_std, boundaries=_BOUNDARY_STD)
        std[layout.shifts], std[layout.gains] = self.shift_std, self.gain_std[: layout.gains.size]
        std[layout.shifts[[each.kind == "micro" for each in self.curves.tools]]] = 0  # no slope
        if self.hole:
            mean[layout.ri] = USUAL_RI * self.hole.by_bed(boundaries)[0][layout.invaded] / 2
            std[layout.ri] = _RI_STD / self.caution
            std[layout.rm], std[layout.diameter] = self.hole.rm_std, self.hole.diameter_std
        if belief := self.belief:
            given = layout.vector(np.inf, **belief.std)
            fields = {name: getattr(belief.formation, name) for name in belief.std}
            centre = layout.vector(**{k: v for k, v in fields.items() if v is not None})
            mean, std = np.where(given < np.inf, [centre, given], [mean, std])
        return mean, std
