"""Array induction curves at a dip, beside any other coils."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._well import WellMedium
from ohmstrata.instruments._array_induction import ARRAYS, INCH, raw_array
from ohmstrata.instruments._tool import Tool, is_array_induction

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_GRID = 3 * INCH  # every station is a whole number of these from every other
_LEAST = 1e-5  # S/m; below this a reading goes on in a straight line, as in sonde.cpp


class DippingArraysMedium:
    """See `Medium`. Charge on the beds' faces makes the signal nonlinear, so no table holds it.

    The raw arrays are simulated on one grid, with the dip and without. Each curve's weights turn
    their change into its own, which is added to its conductivity in level beds. The derivatives of
    that change leave out the beds beyond `reach` of each station.
    """

    def __init__(
        self, tools: Sequence[Tool], accuracy: str | float, level: int | None, dip: float
    ) -> None:
        self._tools, raw = tools, [raw_array(each) for each in ARRAYS]
        self._level = WellMedium([*tools, *raw], accuracy, level)
        # A raw array stands in each curve's place, and is read at no depth.
        plain = [raw[0] if is_array_induction(each) else each for each in tools]
        self._dipping = WellMedium([*plain, *raw], accuracy, level, dip)

    def simulate(self, formation: Formation, depths: Sequence[Floats]) -> Floats:
        run = _Run(self._tools, depths)
        level = self._level.simulate(formation, run.level_depths)
        return run.readings(level, self._dipping.simulate(formation, run.dipping_depths))

    def linearize(
        self,
        formation: Formation,
        depths: Sequence[Floats],
        *,
        wrt: Sequence[str],
        reach: float = np.inf,
    ) -> tuple[Floats, "csr_array"]:
        run = _Run(self._tools, depths)
        level = self._level.linearize(formation, run.level_depths, wrt=wrt, reach=reach)
        dipping = self._dipping.linearize(formation, run.dipping_depths, wrt=wrt, reach=reach)
        readings = run.readings(level[0], dipping[0])
        return readings, run.jacobian(readings, level, dipping)


class _Run:
    """Where each medium is read, and how the two are combined. Both end with the raw arrays."""

    def __init__(self, tools: Sequence[Tool], depths: Sequence[Floats]) -> None:
        from scipy import sparse

        focused = [is_array_induction(each) for each in tools]
        pairs = list(zip(depths, focused, strict=True))
        self._is_array = np.repeat(focused, [each.size for each in depths])
        self._count = int(self._is_array.sum())
        curves = [
            (tool._design.focus.arrays, depth / _GRID)
            for tool, depth in zip(tools, depths, strict=True)
            if is_array_induction(tool)
        ]
        nodes = np.unique(np.floor(np.concatenate([places for _, places in curves])))
        totals = [sum(sum(each.weights) for each in arrays) for arrays, _ in curves]
        grids, blocks = [], []
        for k, stations in enumerate(ARRAYS):
            steps = np.rint(stations.offsets / _GRID).astype(np.intp)
            grids.append(np.unique(nodes[:, None] + np.arange(steps[0] - 1, steps[-1] + 3)))
            parts = [
                _filter(places, steps, np.array(arrays[k].weights) / total, grids[-1])
                for (arrays, places), total in zip(curves, totals, strict=True)
            ]
            blocks.append(sparse.vstack(parts))
        self._weights = sparse.csr_array(sparse.hstack(blocks))
        raw = [_GRID * each for each in grids]
        self.level_depths = [*(each if array else each[:0] for each, array in pairs), *raw]
        self.dipping_depths = [*(each[:0] if array else each for each, array in pairs), *raw]

    def readings(self, level: Floats, dipping: Floats) -> Floats:
        count, others = self._count, self._is_array.size - self._count
        own = level[:count]
        signal = np.where(own * _LEAST < 1, 1 / own, 2 * _LEAST - own * _LEAST**2)
        signal += self._weights @ (1 / dipping[others:] - 1 / level[count:])
        readings = np.empty(self._is_array.size)
        readings[~self._is_array] = dipping[:others]
        readings[self._is_array] = 1 / signal.clip(_LEAST) + (_LEAST - signal).clip(0) / _LEAST**2
        return readings

    def jacobian(
        self,
        readings: Floats,
        level: tuple[Floats, "csr_array"],
        dipping: tuple[Floats, "csr_array"],
    ) -> "csr_array":
        from scipy import sparse

        count, others = self._count, self._is_array.size - self._count

        def scaled(factors: Floats, rows: "csr_array") -> "csr_array":
            return sparse.csr_array(sparse.diags_array(factors, format="csr") @ rows)

        # Of minus the conductivity.
        change = scaled(dipping[0][others:] ** -2, dipping[1][others:])
        change = change - scaled(level[0][count:] ** -2, level[1][count:])
        own = scaled(level[0][:count].clip(max=1 / _LEAST) ** -2, level[1][:count])
        slopes = readings[self._is_array].clip(max=1 / _LEAST) ** 2
        both = [dipping[1][:others], scaled(slopes, own + self._weights @ change)]
        order = np.argsort(np.argsort(self._is_array, kind="stable"))
        return sparse.csr_array(sparse.vstack(both, "csr")[order])


def _filter(places: Floats, steps: Indices, weights: Floats, grid: Floats) -> "csr_array":
    """Weights at `steps` from each place, spread on the grid by cubic interpolation."""
    from scipy.sparse import csr_array

    node, width = np.floor(places), steps[-1] - steps[0] + 4
    t = places - node
    cubic = (
        np.c_[
            -t * (t - 1) * (t - 2),
            3 * (t * t - 1) * (t - 2),
            -3 * t * (t + 1) * (t - 2),
            t * (t * t - 1),
        ]
        / 6
    )
    shifted = np.zeros((4, width))
    for k, row in enumerate(shifted):
        row[steps - steps[0] + k] = weights
    columns = np.searchsorted(grid, node + steps[0] - 1)[:, None] + np.arange(width)
    parts = (cubic @ shifted).ravel(), columns.ravel(), width * np.arange(places.size + 1)
    return csr_array(parts, shape=(places.size, grid.size))
