"""What the tools read for a row of Rt, Rxo and ri."""

from functools import lru_cache

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import Tool
from ohmstrata.workflows.invasion._readings import Readings


class Response:
    """A corrected curve reads as if the hole were filled with the invaded zone."""

    def __init__(self, readings: Readings) -> None:
        self._size = len(readings.tools)
        groups = {filled: np.flatnonzero(readings.corrected == filled) for filled in (False, True)}
        self._groups = [
            (filled, columns, _operator(*(readings.tools[k] for k in columns)))
            for filled, columns in groups.items()
            if columns.size
        ]

    def __call__(self, model: Floats, wall: Floats | float, rm: Floats | float) -> Floats:
        values = np.empty((len(model), self._size))
        for filled, columns, operator in self._groups:
            values[:, columns] = operator(*_rings(model, wall, model[:, 1] if filled else rm))
        return values

    def linearize(self, model: Floats, wall: Floats, rm: Floats) -> Floats:
        """On the last axis: the reading, then its derivatives by Rt, Rxo, ri and Rm."""
        table = np.empty((len(model), self._size, 5))
        for filled, columns, operator in self._groups:
            values, by = operator.linearize(*_rings(model, wall, model[:, 1] if filled else rm))
            if filled:
                by[..., 1] += by[..., 0]
                by[..., 0] = 0
            where = columns if len(self._groups) > 1 else slice(None)
            table[:, where, 0], table[:, where, 1:] = values, by[..., [2, 1, 4, 0]]
        return table


@lru_cache(maxsize=8)
def _operator(*tools: Tool) -> RingsOperator:
    return RingsOperator(tools)._for_trials()


def _rings(model: Floats, wall: Floats | float, rm: Floats | float) -> tuple[Floats, Floats]:
    resistivity, radius = np.empty((len(model), 3)), np.empty((len(model), 2))
    resistivity[:, 0], resistivity[:, 1:] = rm, model[:, 1::-1]
    radius[:, 0], radius[:, 1] = wall, np.maximum(model[:, 2], wall)
    return resistivity, radius


class Remembered:
    """Keeps each row's last evaluation, since one pass gives readings and derivatives together."""

    def __init__(self, readings: Readings) -> None:
        self._response, self._readings = Response(readings), readings
        self._model = np.zeros((len(readings.values), 3))
        self._table = np.empty((*readings.values.shape, 5))

    def table(self, model: Floats, rows: Indices) -> Floats:
        # A sum over the short axis is far faster as a product.
        moved = np.abs(self._model.take(rows, 0) / model - 1) @ np.ones(3)
        if (stale := np.flatnonzero(moved > 1e-12)).size:
            at, fresh = rows[stale], model.take(stale, 0)
            hole = self._readings.wall[at], self._readings.rm[at]
            self._table[at], self._model[at] = self._response.linearize(fresh, *hole), fresh
        return self._table.take(rows, 0)

    def forward(self, model: Floats, rows: Indices) -> Floats:
        return self.table(model, rows)[..., 0]

    def jacobian(self, model: Floats, rows: Indices) -> Floats:
        return self.table(model, rows)[..., 1:4]
