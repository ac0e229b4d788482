"""The objective and its linearisation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.inverse._banded import BandedMatrix
from ohmstrata.inverse._constraints import Constraints
from ohmstrata.inverse._data_share import DataShare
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

    def linearize(self, point: Point, efficiency: float | None = None) -> tuple[System, DataShare]:
        """The normal equations, and the data's share of them.

        An `efficiency` takes the place of the loss's weights.
        """
        weight = self.misfit.loss.weight(point.residual)
        if efficiency is not None:
            weight = np.full_like(weight, efficiency)
        data, pull = self._data_system(point, weight)
        matrix = data.matrix
        for term in self.terms:
            matrix, pull = term.add_to(matrix, pull, point.x, point.rows)
        return System(matrix, pull), data

    def _data_system(self, point: Point, weight: Floats) -> tuple[DataShare, Floats]:
        """The data's share of the normal equations, in transformed parameters."""
        jacobian = self.forward.derivatives(point.model, point.rows)
        scale = self.misfit.row_scale(point.predicted, point.residual, point.rows)
        slope = None if self.transform.is_identity else self.transform.slope(point.model)
        if isinstance(jacobian, Bordered):
            if self.misfit.whitening is not None:
                raise InputError("data_covariance needs a dense Jacobian; this one is sparse")
            squares = weight * scale**2
            matrix = BandedMatrix.gram(jacobian, squares)
            pull = jacobian.transposed_times((weight * scale * point.residual)[0])[None]
            if slope is None:
                return DataShare(matrix, (jacobian, squares, 1.0)), pull
            return DataShare(matrix.scaled(slope), (jacobian, squares, slope)), pull * slope
        if self.misfit.whitening is not None:
            jacobian = self.misfit.whitening @ (jacobian * scale[..., None])
            scale = np.ones_like(scale)
        if not self.misfit.all_count:
            jacobian = np.where(scale[..., None] == 0, 0, jacobian)
        emphasis = np.sqrt(weight)
        root = jacobian * (emphasis * scale)[..., None]
        if slope is not None:
            root *= slope[:, None, :]
        pull = ((emphasis * point.residual)[:, None, :] @ root)[:, 0]
        # With a copy on one side, NumPy takes its fast path for many small products.
        return DataShare(DenseMatrix(root.swapaxes(1, 2).copy() @ root), root), pull
