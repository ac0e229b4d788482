"""What the data contribute to a linearised problem."""

from dataclasses import dataclass

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.inverse._matrix import Matrix
from ohmstrata.inverse._rows import Bordered


@dataclass(frozen=True)
class DataShare:
    """`matrix` is A'A, where A is the weighted Jacobian by the transformed parameters."""

    matrix: Matrix
    # A itself; or a sparse Jacobian with the squared factors of its rows, and those of its columns.
    root: Floats | tuple[Bordered, Floats, Floats | float]

    def take(self, rows: Indices) -> "DataShare":
        root = self.root if isinstance(self.root, tuple) else self.root[rows]
        return DataShare(self.matrix.take(rows), root)

    def put(self, rows: Indices, other: "DataShare") -> None:
        # A sparse problem is alone in its batch, and so never updated in part.
        assert not isinstance(self.root, tuple)
        assert not isinstance(other.root, tuple)
        self.matrix.put(rows, other.matrix)
        self.root[rows] = other.root

    def dense_root(self) -> Floats:
        if not isinstance(self.root, tuple):
            return self.root
        jacobian, weight, slope = self.root
        full = np.c_[jacobian.local.toarray(), jacobian.shared]
        return np.asarray(full * np.sqrt(weight)[..., None] * slope)
