"""How far the iteration trusts its linear model."""

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.inverse._matrix import Matrix

_FIRST_LEVEL = 1e-3
_LEAST_LEVEL = 1e-14


class Marquardt:
    """Damps each parameter in proportion to its largest curvature so far, so units do not matter.

    The level follows Nielsen's rule: down after a step that did as predicted, up after a poor one,
    and up ever faster while steps fail.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.level = np.full(shape[0], _FIRST_LEVEL)
        self._growth = np.full(shape[0], 2.0)
        self._curvature = np.zeros(shape)

    def diagonal(self, matrix: Matrix, rows: Indices) -> Floats:
        """What to add to the normal matrix."""
        return np.asarray(self.level[rows, None] * self._scale(matrix, rows))

    def update(self, rows: Indices, improved: Bools, gain: Floats) -> None:
        """`gain` is the fall of the objective over the fall that was predicted."""
        growth = self._growth[rows]
        factor = np.where(improved, np.fmin(np.fmax(0.2, 1 - (2 * gain - 1) ** 3), 2), growth)
        self.level[rows] = np.maximum(self.level[rows] * factor, _LEAST_LEVEL)
        self._growth[rows] = np.where(improved, 3, 2 * growth)

    def _scale(self, matrix: Matrix, rows: Indices) -> Floats:
        curvature = self._curvature[rows] = np.maximum(self._curvature[rows], matrix.diagonal())
        return np.where(curvature > 0, curvature, 1)


class Levenberg(Marquardt):
    """Damps all parameters alike. Where they share a unit, as logarithms do, this keeps the poorly
    resolved ones from running away."""

    def _scale(self, matrix: Matrix, rows: Indices) -> Floats:
        diagonal = matrix.diagonal()
        return np.broadcast_to(diagonal.max(-1, keepdims=True) + 1e-300, diagonal.shape)


DAMPINGS: dict[str, type[Marquardt]] = {"marquardt": Marquardt, "levenberg": Levenberg}
