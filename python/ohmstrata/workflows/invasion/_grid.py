"""Galsa and Drahos's search of a precomputed grid, evenly spaced in logarithms."""

import numpy as np
from scipy.spatial import KDTree

from ohmstrata._arrays import Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._response import Response
from ohmstrata.workflows.invasion._space import Space

PAPER_STEP = 0.07
_MOST_NODES = 20_000_000  # in all the grids of one search
_BEYOND = 4.0  # how far the resistivities reach past the readings, as a factor
_ON_THE_PLANE = 1e4  # the weight that leaves only the nodes nearest a fixed Rxo


def search_grid(
    readings: Readings, space: Space, error: Floats, step: float, hole_step: float
) -> Floats:
    """The best node for each row. Rows whose hole and mud agree within `hole_step` share a grid.

    The least misfit is a nearest neighbour among the nodes' scaled logarithms.
    """
    holes = np.log([readings.wall, readings.rm]).T
    offsets = (holes - np.median(holes, 0)) / (np.log1p(hole_step) * np.array([1, 3]))
    classes = _groups(np.rint(offsets).astype(int) @ [1000, 1])
    grids = [_axes(readings.take(rows), space, step) for rows in classes]
    if (nodes := sum(np.prod([axis.size for axis in axes]) for axes in grids)) > _MOST_NODES:
        raise InputError(
            f"the grids would hold {nodes:,} nodes, above the limit of {_MOST_NODES:,}; narrow "
            "the bounds or the interval, or widen grid_step"
        )
    response, best = Response(readings), np.empty((len(holes), 3))
    for rows, axes in zip(classes, grids, strict=True):
        models = np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, 3)
        computed = response(models, *np.exp(np.median(holes[rows], 0)))
        target = np.c_[readings.values[rows], space.fixed_rxo[rows]]
        table = np.log(np.c_[computed.clip(1e-30), models[:, 1]])
        weights = np.r_[1 / error, _ON_THE_PLANE / error.min()]
        present = ~np.isnan(target)
        for alike in _groups(present @ 2.0 ** np.arange(weights.size)):
            used = present[alike[0]]
            # Where the readings leave a choice, the prior makes it.
            coordinates = np.c_[table[:, used] * weights[used], np.log(models) / space.prior_std]
            centre = np.log(space.prior_mean[rows[alike]]) / space.prior_std
            wanted = np.c_[np.log(target[alike][:, used]) * weights[used], centre]
            tree = KDTree(coordinates, balanced_tree=False, compact_nodes=False)
            best[rows[alike]] = models[tree.query(wanted)[1]]
    return best


def _groups(keys: Floats) -> list[Indices]:
    order = np.argsort(keys, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(keys[order])) + 1)


def _axes(readings: Readings, space: Space, step: float) -> list[Floats]:
    seen = np.nanmin(readings.values) / _BEYOND, np.nanmax(readings.values) * _BEYOND
    ends = [space.given.get(name) or seen for name in ("rt", "rxo")]
    if (
        space.two_parameters
        and not np.isnan(micro := readings.values[:, readings.micro]).all(1).any()
    ):
        ends[1] = np.nanmin(micro), np.nanmax(micro)
    ends.append(space.ri_range(float(np.median(readings.wall))))
    # On one lattice for every grid, so that a node does not depend on the other rows.
    size = np.log1p(step)
    spans = [np.rint(np.log(pair) / size) for pair in ends]
    return [np.exp(size * np.arange(first, last + 1)) for first, last in spans]
