"""Sparse Jacobians and operators."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats
from ohmstrata.forward import _matrices


@dataclass(frozen=True)
class Bordered:
    """A Jacobian: sparse columns for the local parameters, then full ones for the shared."""

    local: sparse.csr_array
    shared: Floats

    def transposed_times(self, vector: Floats) -> Floats:
        return np.concatenate([self._transposed @ vector, self.shared.T @ vector])

    @cached_property
    def gram_width(self) -> int:
        return _matrices.gram_width(self.local)

    @cached_property
    def _transposed(self) -> sparse.csc_array:
        return self.local.T


class Rows:
    """A penalty's sparse operator, with what repeated products can share."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        self.matrix = matrix
        self.transposed = matrix.T
        self._split: dict[int, Bordered] = {}

    @cached_property
    def dense(self) -> Floats:
        return self.matrix.toarray()

    def bordered(self, local: int) -> Bordered:
        if local not in self._split:
            self._split[local] = (
                Bordered(self.matrix, np.zeros((self.matrix.shape[0], 0)))
                if local == self.matrix.shape[1]
                else Bordered(self.matrix[:, :local], self.matrix[:, local:].toarray())
            )
        return self._split[local]
