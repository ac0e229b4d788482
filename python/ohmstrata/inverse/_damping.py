"""How far the iteration trusts its linear model."""

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices, number, require
from ohmstrata._errors import require_choice
from ohmstrata.inverse._matrix import Matrix

_FIRST_LEVEL = 1e-3
_LEAST_LEVEL = 1e-14
_FELT_SHARE = 0.3


class Marquardt:
    """Damps each parameter in proportion to its largest curvature so far, so units do not matter.

    The level follows Nielsen's rule: down after a step that did as predicted, up after a poor one,
    and up ever faster while steps fail.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.level = np.full(shape[0], _FIRST_LEVEL)
        self._growth = np.full(shape[0], 2.0)
        self._curvature = np.zeros(shape)

    def diagonal(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        """What to add to the normal matrix for a step from x."""
        curvature = self._curvature[rows] = np.maximum(self._curvature[rows], matrix.diagonal())
        return np.asarray(self.level[rows, None] * np.where(curvature > 0, curvature, 1))

    def update(self, rows: Indices, improved: Bools, gain: Floats) -> Floats:
        """`gain` is the objective's fall over the predicted fall. Returns the level."""
        growth = self._growth[rows]
        factor = np.where(improved, np.fmin(np.fmax(0.2, 1 - (2 * gain - 1) ** 3), 2), growth)
        level = self.level[rows] = np.maximum(self.level[rows] * factor, _LEAST_LEVEL)
        self._growth[rows] = np.where(improved, 3, 2 * growth)
        return np.asarray(level)

    def shorten(self, rows: Indices, share: Floats) -> None:
        """Before `update`, for failed steps along which damping was this `share` of the curvature.

        A damping that is still negligible beside the curvature would only repeat the step.
        """
        self.level[rows] *= np.fmax(_FELT_SHARE / self._growth[rows] / share, 1)

    def has_struggled(self) -> Bools:
        """Where steps may have shrunk because they kept failing, and not for want of slope."""
        return self.level > _FIRST_LEVEL


class Levenberg(Marquardt):
    """Damps all parameters alike. Where they share a unit, as logarithms do, this keeps the poorly
    resolved ones from running away."""

    def diagonal(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        return np.asarray((self.level[rows] * (matrix.diagonal().max(-1) + 1e-300))[:, None])


class ByReach(Marquardt):
    """Damps each parameter by how far it may move in one step.

    A stiff prior that ties two parameters gives both a great curvature, by which Marquardt's rule
    would keep them from moving together.
    """

    def __init__(self, shape: tuple[int, ...], max_step: Floats) -> None:
        super().__init__(shape)
        self._stiffness = 1 / (_FIRST_LEVEL * max_step**2)

    def diagonal(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        return np.asarray(self.level[rows, None] * self._stiffness)


class _Ridge(Marquardt):
    """Adds `level` times the identity. A subclass chooses it; failed steps raise it regardless."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        super().__init__(shape)
        self._failures = np.zeros(shape[0], dtype=int)

    def diagonal(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        failures = self._failures[rows]
        rescue = np.where(failures > 0, 1e-9 * 5.0**failures, _LEAST_LEVEL) * matrix.diagonal().max(
            -1
        )
        self.level[rows] = np.maximum(self._choose(matrix, x, rows), rescue + 1e-300)
        return np.asarray(self.level[rows, None])

    def update(self, rows: Indices, improved: Bools, gain: Floats) -> Floats:
        failures = self._failures[rows]
        self._failures[rows] = np.where(improved, np.maximum(failures - 2, 0), failures + 1)
        return self.level[rows]

    def has_struggled(self) -> Bools:
        return np.asarray((self._failures > 0) | (self.level > 1))

    def _choose(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        raise NotImplementedError


class Constant(_Ridge):
    def __init__(self, shape: tuple[int, ...], level: float) -> None:
        super().__init__(shape)
        self._given = level

    def _choose(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        return np.full(len(rows), self._given)


class Eigenvalue(_Ridge):
    """Kim's rule: the smallest of the smaller eigenvalues that does not diverge.

    The least eigenvalue itself only halves the error along its own direction at each step, so the
    ladder starts a rung below it.
    """

    def _choose(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        eigenvalues = np.linalg.eigvalsh(np.nan_to_num(matrix.dense()))
        ladder = np.c_[eigenvalues[:, 0] / 4, eigenvalues]
        return np.asarray(ladder[np.arange(len(rows)), self._failures[rows].clip(0, x.shape[1])])


class Quarter(_Ridge):
    """The schedule of Saeed, Lines and Margrave: from 0.1, up by a quarter when the model's norm
    has grown, and down by a quarter when it has not."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        super().__init__(shape)
        self._scheduled, self._norm = np.full(shape[0], 0.1), np.full(shape[0], np.nan)

    def _choose(self, matrix: Matrix, x: Floats, rows: Indices) -> Floats:
        norm, last = np.linalg.norm(x, axis=-1), self._norm[rows]
        self._scheduled[rows] *= np.where(norm > last, 1.25, np.where(norm < last, 0.75, 1))
        self._norm[rows] = norm
        return self._scheduled[rows]


_DAMPINGS: dict[str, type[Marquardt]] = {
    "marquardt": Marquardt,
    "levenberg": Levenberg,
    "eigenvalue": Eigenvalue,
    "quarter": Quarter,
}


BY_REACH = "by reach"  # private, for it needs a finite max_step throughout


def make_damping(choice: str | float, shape: tuple[int, ...], max_step: Floats) -> Marquardt:
    if choice is BY_REACH:
        return ByReach(shape, max_step)
    if isinstance(choice, str):
        require_choice("damping", choice, _DAMPINGS)
        return _DAMPINGS[choice](shape)
    level = np.asarray(number("damping", choice))
    return Constant(shape, float(require("damping", level, level >= 0, "a name, or zero or more")))
