"""Gardner's relation as a linear problem for the engine.

With x = ln(vp) about its mean, ln(density) = c + q x. Each cell, which is the whole log, a zone or
a single sample, has its own c and q. Centring x makes the two nearly independent.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse import Norm, Penalty, Prior, Solution, roughness, solve
from ohmstrata.inverse._operators import CONSTRAINTS, constraint_name
from ohmstrata.inverse._rows import Bordered

# A step in q is this much dearer than the step in c that changes a typical sample as much. Velocity
# varies little within a bed, so q is the less well determined.
_EXPONENT_STIFFNESS = 4.0
_LEAST_SENSITIVITY = 0.1
_FEATURE_SAMPLES = 30
_ZONE_STD = 0.3, 0.3  # of a zone's c and q about the whole log's; it matters only in a thin zone


def feature_weight(constraint: str, samples: int, sigma: float) -> float:
    """The weight under which a feature needs about this many samples to earn its place."""
    order, measure, _ = CONSTRAINTS[constraint_name(constraint)]
    size = samples**order
    return float((size / 4**order / sigma) ** 2 if measure == "l2" else size / (2 * sigma))


@dataclass(frozen=True)
class Regression:
    velocity_level: Floats  # ln(vp); NaN is missing
    density_level: Floats
    used: Bools

    @cached_property
    def centre(self) -> float:
        return float(self.velocity_level[self.used].mean())

    @cached_property
    def x(self) -> Floats:
        return self.velocity_level - self.centre

    def of(self, samples: Bools) -> "Regression":
        return Regression(
            self.velocity_level[samples], self.density_level[samples], self.used[samples]
        )

    def fit(
        self, cell: Indices, start: Floats, sigma: float, loss: Norm, **options: Any
    ) -> Solution:
        """The parameters are c and q of each cell in turn."""
        count = int(self.used.sum())
        columns = (2 * cell[self.used, None] + np.arange(2)).ravel()
        entries = np.column_stack([np.ones(count), self.x[self.used]]).ravel()
        matrix = sparse.csr_array(
            (entries, columns, 2 * np.arange(count + 1)), shape=(count, start.size)
        )
        jacobian = Bordered(matrix, np.zeros((count, 0)))
        data = self.density_level[self.used]
        return solve(
            matrix.__matmul__,
            data,
            start,
            jacobian=lambda _: jacobian,
            sigma=sigma,
            loss=loss,
            **options,
        )

    def least_squares(self) -> Floats:
        x, y = self.x[self.used], self.density_level[self.used]
        return np.array([y.mean(), x @ y / (x @ x)])

    def residual(self, c: Floats | float, q: Floats | float) -> Floats:
        """Of the samples in use."""
        return np.asarray((self.density_level - c - q * self.x)[self.used])

    def coefficients(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each cell's a and q."""
        c, q = parameters[::2], parameters[1::2]
        return np.exp(c - q * self.centre), q

    def zone_prior(self, whole: Floats, zones: int) -> Prior:
        return Prior(np.tile(whole, zones), np.tile(_ZONE_STD, zones))

    def penalty(
        self,
        constraint: str,
        depth: Floats,
        whole: Floats,
        weight: float | str,
        epsilon: float,
        sigma: float,
    ) -> Penalty:
        """The constraint on both coefficients, as departures from the whole log's."""
        along = roughness(constraint, depth, weight=weight, epsilon=epsilon)
        operator: Any = along.operator
        if along.sensitivity:
            # The paper's equation 22, by sample: its row of the Jacobian is (1, ln vp), or nothing.
            squares = np.where(self.used, (1 + self.velocity_level**2) / (1 + self.centre**2), 0)
            sensitivity = np.sqrt(squares + _LEAST_SENSITIVITY**2)
            operator = sparse.diags_array((sensitivity[1:] + sensitivity[:-1]) / 2) @ operator
        scales = sparse.diags_array([1, _EXPONENT_STIFFNESS * self.x[self.used].std()])
        both = sparse.csr_array(sparse.kron(operator, scales, format="csr"))
        both.eliminate_zeros()
        fallback = feature_weight(constraint, _FEATURE_SAMPLES, sigma)
        reference = np.tile(whole, depth.size)
        return Penalty(both, weight, along.norm, reference=reference, fallback=fallback)
