"""Galsa and Drahos's search of a precomputed grid, evenly spaced in logarithms."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.spatial import KDTree

from ohmstrata._arrays import Floats, Indices
from ohmstrata._errors import InputError
from ohmstrata.workflows.invasion._readings import Readings
from ohmstrata.workflows.invasion._response import Response
from ohmstrata.workflows.invasion._space import Space

PAPER_STEP = 0.07
_MOST_NODES = 20_000_000  # in all the grids of one search
_CANDIDATES = 6  # nodes per start
_BEYOND = 4.0  # how far the resistivities reach past the readings, as a factor
_ON_THE_PLANE = 1e4  # the weight that leaves only the nodes nearest a fixed Rxo


def best_nodes(readings: Readings, space: Space, error: Floats, step: float) -> Floats:
    """The paper's method. Rows whose hole and mud nearly agree share a grid."""
    holes = np.log([readings.wall, readings.rm]).T
    offsets = (holes - np.median(holes, 0)) / (np.log1p(step) * np.array([1, 3]))
    classes = _groups(np.rint(offsets) @ [1000, 1])
    parts = [(readings.take(rows), space.take(rows)) for rows in classes]
    grids = [_axes(*part, step) for part in parts]
    _require_room(grids)
    response, best = Response(readings), np.empty((len(holes), 3))
    for rows, (some, own), axes in zip(classes, parts, grids, strict=True):
        models = _models(axes)
        computed = response(models, float(np.median(some.wall)), float(np.median(some.rm)))
        for alike, nearest in _nearest(some, own, error, models, computed, 1):
            best[rows[alike]] = models[nearest[:, 0]]
    return best


def starts(readings: Readings, space: Space, error: Floats, step: float, count: int = 1) -> Floats:
    """The `count` best starts for each row, on a leading axis, from one grid for the usual hole.

    A coarse node may lie near the readings and yet in the wrong valley. So the nearest few are
    judged by where a linear step from each would lead.
    """
    axes = _axes(readings, space, step)
    _require_room([axes])
    models = _models(axes)
    hole = (np.full(len(models), np.median(each)) for each in (readings.wall, readings.rm))
    table = Response(readings).linearize(models, *hole)
    computed, logs = table[..., 0].clip(1e-30), np.log(models)
    slopes = table[..., 1:4] * models[:, None] / (computed * error)[..., None]
    stiffness, trust = space.prior_std**-2, np.log1p(step)
    best = np.empty((count, len(readings.values), 3))
    for rows, nodes in _nearest(readings, space, error, models, computed, _CANDIDATES * count):
        used = ~np.isnan(readings.values[rows[0]])
        slope = slopes[:, used]
        inverse = np.linalg.inv(slope.swapaxes(1, 2) @ slope + np.diag(stiffness + trust**-2))
        wanted = np.log(readings.values[rows][:, None, used])
        residual = (wanted - np.log(computed[:, used]).take(nodes, 0)) / error[used]
        near = logs.take(nodes, 0)
        away = near - np.log(space.prior_mean[rows, None])
        slope = slope.take(nodes, 0)
        pull = np.einsum("rkc,rkcp->rkp", residual, slope) - stiffness * away
        move = np.einsum("rkpq,rkq->rkp", inverse.take(nodes, 0), pull).clip(
            -1.5 * trust, 1.5 * trust
        )
        residual -= np.einsum("rkcp,rkp->rkc", slope, move)
        cost = np.einsum("rkc,rkc->rk", residual, residual) + (away + move) ** 2 @ stiffness
        cost += move**2 @ np.full(3, trust**-2)
        moved, each = near + move, np.arange(rows.size)
        for rank in range(count):
            chosen = moved[each, cost.argmin(1)]
            best[rank, rows] = np.exp(chosen)
            # False minima differ in their depth of invasion.
            cost += 1e9 * (np.abs(moved[..., 2] - chosen[:, 2:]) < 0.3)
    return best


def _nearest(
    readings: Readings, space: Space, error: Floats, models: Floats, computed: Floats, count: int
) -> Iterator[tuple[Indices, Indices]]:
    """Rows that have the same curves, and the `count` nodes of least misfit for each."""
    target = np.c_[readings.values, space.fixed_rxo]
    table = np.log(np.c_[computed.clip(1e-30), models[:, 1]])
    weights = np.r_[1 / error, _ON_THE_PLANE / error.min()]
    present = ~np.isnan(target)
    for rows in _groups(present @ 2.0 ** np.arange(weights.size)):
        used = present[rows[0]]
        nodes, wanted = (
            table[:, used] * weights[used],
            np.log(target[rows][:, used]) * weights[used],
        )
        if used.sum() < 3:  # The readings leave a choice, which the prior makes.
            nodes = np.c_[nodes, np.log(models) / space.prior_std]
            wanted = np.c_[wanted, np.log(space.prior_mean[rows]) / space.prior_std]
        # Along their principal axes the nodes fill the tree's boxes far better.
        turn = np.linalg.eigh(np.cov(nodes.T, bias=True))[1]
        tree = KDTree(nodes @ turn, balanced_tree=False)
        ranks = list(range(1, min(count, len(nodes)) + 1))
        yield rows, np.asarray(tree.query(wanted @ turn, ranks)[1])


def _models(axes: Sequence[Floats]) -> Floats:
    return np.stack(np.meshgrid(*axes, indexing="ij"), -1).reshape(-1, 3)


def _require_room(grids: Sequence[Sequence[Floats]]) -> None:
    if (nodes := sum(math.prod(axis.size for axis in axes) for axes in grids)) > _MOST_NODES:
        raise InputError(
            f"the grids would hold {nodes:,} nodes, above the limit of {_MOST_NODES:,}; narrow "
            "the bounds or the interval, or widen grid_step"
        )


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
