"""The objective and its linearisation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.inverse._banded import BandedMatrix
from ohmstrata.inverse._constraints import Constraints
from ohmstrata.inverse._dense import DenseMatrix
from ohmstrata.inverse._forward import ForwardModel
from ohmstrata.inverse._matrix import Matrix
from ohmstrata.inverse._misfit import Misfit
from ohmstrata.inverse._norms import Lp, MinimumSupport
from ohmstrata.inverse._penalties import Term
from ohmstrata.inverse._rows import Bordered
from ohmstrata.inverse._transforms import Transform


class Point(NamedTuple):
    """Some problems of the batch, each at one model."""

    rows: Indices
    x: Floats  # transformed parameters
    model: Floats
    predicted: Floats
    residual: Floats
    objective: Floats

    def take(self, picks: Indices) -> "Point":
        return (
            self
            if len(picks) == len(self.rows)
            else Point._make(part.take(picks, 0) for part in self)
        )


class System(NamedTuple):
    """The normal equations, matrix @ step = pull."""

    matrix: Matrix
    pull: Floats


@dataclass(frozen=True)
class Problem:
    forward: ForwardModel
    misfit: Misfit
    terms: Sequence[Term]
    transform: Transform
    constraints: Constraints

    @property
    def is_reweighted(self) -> bool:
        """Whether a measure's weights change so much that they, not the model, set the pace."""
        norms = [self.misfit.loss, *(term.norm for term in self.terms)]
        return any(isinstance(norm, Lp | MinimumSupport) for norm in norms)

    def evaluate(self, x: Floats, rows: Indices) -> Point:
        model = self.transform.outward(x)
        predicted = self.forward.predict(model, rows)
        residual = self.misfit.residual(predicted, rows)
        objective = self.misfit.loss.value(residual).sum(-1)
        for term in self.terms:
            objective += term.value(x, rows)
        return Point(rows, x, model, predicted, residual, objective)

    def linearize(self, point: Point, efficiency: float | None = None) -> tuple[System, Matrix]:
        """The normal equations, and the data's share of their matrix.

        An `efficiency` takes the place of the loss's weights.
        """
        weight = self.misfit.loss.weight(point.residual)
        if efficiency is not None:
            weight = np.full_like(weight, efficiency)
        matrix, pull = data = self._data_system(point, weight)
        for term in self.terms:
            matrix, pull = term.add_to(matrix, pull, point.x, point.rows)
        return System(matrix, pull), data.matrix

    def _data_system(self, point: Point, weight: Floats) -> System:
        """The data's share of the normal equations, in transformed parameters."""
        jacobian = self.forward.derivatives(point.model, point.rows)
        scale = self.misfit.row_scale(point.predicted, point.residual, point.rows)
        matrix: Matrix
        if isinstance(jacobian, Bordered):
            if self.misfit.whitening is not None:
                raise InputError("data_covariance needs a dense Jacobian; this one is sparse")
            matrix = BandedMatrix.gram(jacobian, weight * scale**2)
            pull = jacobian.transposed_times((weight * scale * point.residual)[0])[None]
        else:
            if self.misfit.whitening is not None:
                jacobian = self.misfit.whitening @ (jacobian * scale[..., None])
                scale = np.ones_like(scale)
            if not self.misfit.all_count:
                jacobian = np.where(scale[..., None] == 0, 0, jacobian)
            weight = weight * scale
            matrix = DenseMatrix.gram(jacobian, weight * scale)
            pull = ((weight * point.residual)[:, None, :] @ jacobian)[:, 0]
        if self.transform.is_identity:
            return System(matrix, pull)
        slope = self.transform.slope(point.model)
        return System(matrix.scaled(slope), pull * slope)
