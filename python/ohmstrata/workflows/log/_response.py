"""The curves that an estimate would give, and their derivatives by all its parameters."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._matrices import folded, narrow_times
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._constants import GUIDES, PERMEABLE
from ohmstrata.workflows.log._curves import (
    LEAST,
    Curve,
    to_signal,
)
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key
from ohmstrata.workflows.log._guides import BLURS
from ohmstrata.workflows.log._processing import Processed
from ohmstrata.workflows.log._simulator import WellSimulator

PAD_FAULTS = "mudcake", "standoff", "across"
_BLUR_REACH = 6.0  # deviations


class _Rows(NamedTuple):
    """Derivatives by the beds: some rows of `vstack(blocks)`, each times a factor."""

    blocks: list[sparse.csr_array]  # which several curves may share
    row: Indices
    factor: Floats


class _Signal(NamedTuple):
    """A curve before its gain and its processing, with derivatives if they were asked for."""

    values: Floats
    by_beds: _Rows | None = None
    by_shared: Mapping[str, Floats] = {}


class Derivatives(NamedTuple):
    """A Jacobian. Its columns for the beds are `mixing @ vstack(blocks)`, which is large, and so is
    formed only together with what it is next multiplied by."""

    mixing: sparse.csr_array
    blocks: Sequence[sparse.csr_array]
    shared: Floats

    def along(self, step: Floats) -> Floats:
        local, shared = np.split(step, self.blocks[0].shape[1:])
        stacked = np.concatenate([each @ local for each in self.blocks])
        return np.asarray(self.mixing @ stacked + self.shared @ shared)

    def times(self, left: sparse.csr_array) -> Bordered:
        shared = left @ self.shared if self.shared.size else self.shared
        return Bordered(narrow_times(left @ self.mixing, self.blocks), shared)


def formation(estimate: Estimate, *, filled: bool = False) -> Formation:
    """With the run's factors on the hole and mud. A `filled` hole holds the rock at its wall."""
    beds, shared = estimate.beds, estimate.shared
    rock = {name: beds[name] for name in ("rxo", "ri", "anisotropy") if name in beds}
    if "rm" not in beds:
        return Formation(beds.boundaries, beds["rt"], anisotropy=rock.get("anisotropy"))
    diameter = beds["diameter"] * np.exp(shared["diameter"])
    rm = rock.get("rxo", beds["rt"]) if filled else beds["rm"] * np.exp(shared["rm"])
    if "ri" in rock:
        rock["ri"] = np.maximum(rock["ri"], 0.52 * diameter) * (rock["ri"] > 0)
    if "ramp" in shared:
        rock["ramp"] = np.sqrt(shared["ramp"]) * (rock["ri"] > 0)
    return Formation(beds.boundaries, beds["rt"], borehole=Borehole(diameter, rm), **rock)


def predict(well: Well, estimate: Estimate) -> Floats:
    """Curve after curve, on the scales of their `values`."""
    signals = _signals(well, estimate, derivatives=False)
    pairs = zip(well.curves, signals, strict=True)
    return np.concatenate(
        [Processed(curve, signal.values, estimate.shared).values for curve, signal in pairs]
    )


def linearize(well: Well, estimate: Estimate) -> tuple[Floats, Derivatives]:
    """The same, and its derivatives by what `well.pack` gives."""
    signals, size = _signals(well, estimate, derivatives=True), well.values.size
    shared, places = np.zeros((len(well.fitted), size)), list(well.fitted)
    values, weights, sources = [], [], []
    blocks: list[sparse.csr_array] = []
    starts: dict[int, int] = {}  # of each list of blocks among all their rows, by its identity
    for curve, signal, own in zip(well.curves, signals, well.by_curve(shared.T), strict=True):
        rows = signal.by_beds
        assert rows
        if id(rows.blocks) not in starts:
            starts[id(rows.blocks)] = _height(blocks)
            blocks += rows.blocks
        part = Processed(curve, signal.values, estimate.shared)
        mixed, shares = part.mixing()
        values.append(part.values)
        sources.append(starts[id(rows.blocks)] + rows.row[mixed])
        weights.append(shares * rows.factor[mixed])
        for name, column in part.by_shared(signal.by_shared).items() if places else ():
            if name in well.fitted:
                own[:, places.index(name)] = column
    lengths = np.repeat([each.shape[1] for each in sources], [len(each) for each in sources])
    entries = (
        np.concatenate(weights, axis=None),
        np.concatenate(sources, axis=None, dtype=np.int32),
        np.concatenate([[0], lengths]).cumsum(dtype=np.int32),
    )
    mixing = sparse.csr_array(entries, shape=(size, _height(blocks)))
    return np.concatenate(values), Derivatives(mixing, blocks, np.ascontiguousarray(shared.T))


def _height(blocks: Sequence[sparse.csr_array]) -> int:
    return sum(each.shape[0] for each in blocks)


def _signals(well: Well, estimate: Estimate, *, derivatives: bool) -> list[_Signal]:
    found = {
        each.name: _trace(well, estimate, each, derivatives=derivatives)
        for each in well.curves
        if each.column
    }
    for corrected in (False, True):
        group = [each for each in well.curves if not each.column and each.corrected == corrected]
        if group:
            signals = _sondes(well, estimate, group, derivatives=derivatives)
            found |= {each.name: signal for each, signal in zip(group, signals, strict=True)}
    return [found[each.name] for each in well.curves]


def _sondes(
    well: Well, estimate: Estimate, curves: Sequence[Curve], *, derivatives: bool
) -> list[_Signal]:
    filled = curves[0].corrected
    model = formation(estimate, filled=filled)
    simulator = WellSimulator(
        [each.tool for each in curves if each.tool],
        well.accuracy,
        well.deviation,
        [each.depth for each in curves],
    )
    depths = [each.depth + estimate.shared[key("shifts", each)] for each in curves]
    ends = np.cumsum([0, *(each.size for each in depths)])
    parts = [slice(*each) for each in pairwise(ends)]
    if not derivatives:
        readings = simulator.simulate(model, depths)
        return [_Signal(to_signal(c.tool, readings[p])) for c, p in zip(curves, parts, strict=True)]

    wrt, targets, slopes, directions = _columns(well, model, filled=filled)
    width = len(well.fields) * model.rt.size
    readings, row = np.empty(ends[-1]), np.empty(ends[-1], np.intp)
    by_shared = {name: np.empty(ends[-1]) for name in directions}
    blocks: list[sparse.csr_array] = []
    for piece in simulator.linearize(model, depths, wrt=wrt, reach=well.reach):
        readings[piece.places] = piece.values[piece.rows]
        row[piece.places] = _height(blocks) + piece.rows
        for name, each in directions.items():
            by_shared[name][piece.places] = (piece.jacobian @ each.ravel())[piece.rows]
        blocks.append(folded(piece.jacobian, targets.ravel(), slopes.ravel(), width))
    signals = []
    for curve, part in zip(curves, parts, strict=True):
        reading = readings[part]
        slope = -1 / reading**2 if curve.is_coil else (reading > LEAST) / np.maximum(reading, LEAST)
        shared = {
            key(name, curve) if name == "shifts" else name: each[part] * slope
            for name, each in by_shared.items()
        }
        signals.append(
            _Signal(to_signal(curve.tool, reading), _Rows(blocks, row[part], slope), shared)
        )
    return signals


def _columns(
    well: Well, model: Formation, *, filled: bool
) -> tuple[list[str], Indices, Floats, dict[str, Floats]]:
    """What to ask of the medium, and how its columns become the fit's.

    Each column has a parameter, or -1, and a slope by it: the value, for a logarithm. Each number
    of the whole run moves the columns in a direction.
    """
    own = [name for name in well.columns if name in PROPERTIES]
    common = [name for name, each in well.fitted.items() if each.std and name in PROPERTIES]
    wrt = list(dict.fromkeys([*own, *common, *["rm"] * filled, BASE]))
    table, width = BedTable.of(model), len(well.fields)
    slopes, targets = np.ones((len(table), len(wrt))), np.full((len(table), len(wrt)), -1)
    directions = {name: np.zeros(slopes.shape) for name in (*common, "shifts") if well.fitted}
    for k, name in enumerate(wrt):
        if name != BASE:
            slopes[:, k] = 0.5 / table[name] if name == "ramp" else table[name]
        target = ("rxo" if "rxo" in own else "rt") if filled and name == "rm" else name
        if target in well.fields:
            targets[:, k] = width * np.arange(len(table)) + well.fields.index(target)
        if name in common and target == name:
            directions[name][:, k] = slopes[:, k]
    if well.fitted:
        directions["shifts"][:, -1] = -1  # Moving a sonde down is moving every boundary up.
    return wrt, targets, slopes, directions


def _levels(
    estimate: Estimate, curve: Curve
) -> tuple[Floats, dict[str, Floats], dict[str, Floats]]:
    """What a guide or a pad reads in a thick bed, and its slopes by columns and by shared numbers.

    Mudcake, or the mud in a washout, takes a share of a pad's reading, and it feels a little of Rv.
    """
    beds, ones = estimate.beds, np.ones(len(estimate.beds))
    if curve.tool is None:
        return beds[curve.column], {curve.column: ones}, {}
    rock = np.log(beds[curve.column])
    if key("mudcake", curve) not in estimate.shared:
        return rock, {curve.column: ones}, {}
    cake, standoff, across = (estimate.shared[key(kind, curve)] for kind in PAD_FAULTS)
    to_mud, permeable = np.log(beds["rm"]) - rock, beds[ROCK] == PERMEABLE
    washout = GUIDES.full_washout * beds["caliper"] if "caliper" in beds else 0 * ones
    anisotropy = np.log(beds["anisotropy"]) if "anisotropy" in beds else 0 * ones
    share = cake * permeable + standoff * washout
    by_columns = {curve.column: 1 - share, "anisotropy": across * ones}
    by_columns["caliper"] = standoff * GUIDES.full_washout * to_mud
    by_shared = permeable * to_mud, washout * to_mud, anisotropy
    return (
        rock + share * to_mud + across * anisotropy,
        {name: each for name, each in by_columns.items() if name in beds},
        {key(kind, curve): each for kind, each in zip(PAD_FAULTS, by_shared, strict=True)},
    )


def _trace(well: Well, estimate: Estimate, curve: Curve, *, derivatives: bool) -> _Signal:
    """A guide or a pad: a level for each bed, through a Gaussian blur."""
    beds, shared = estimate.beds, estimate.shared
    levels, by_columns, by_faults = _levels(estimate, curve)
    blur = BLURS.get(curve.column, GUIDES.pad_blur) * np.exp(shared[key("blurs", curve)])
    depth = curve.depth + shared[key("shifts", curve)]
    first, last = (beds.bed_at(depth + side * _BLUR_REACH * blur) for side in (-1, 1))
    reached = first[:, None] + np.arange((last - first).max(initial=0) + 1)
    near = np.minimum(reached, len(beds) - 1)
    bases = beds.edges[1:][near]
    # How far below each depth the bed's base lies. The last bed in reach takes all that is left.
    below = np.where(reached < last[:, None], (bases - depth[:, None]) / blur, 40)
    shares = np.diff(ndtr(below), prepend=0)
    values = (shares * levels[near]).sum(1)
    if not derivatives:
        return _Signal(values)
    by_base = -np.diff(levels, append=0)[near] * np.exp(-(below**2) / 2) / np.sqrt(2 * np.pi) / blur
    width = len(well.fields)
    columns = width * near[:, :, None] + [*map(well.fields.index, by_columns), width - 1]
    entries = np.stack([*(shares * each[near] for each in by_columns.values()), by_base], 2)
    starts = entries[0].size * np.arange(depth.size + 1)
    shape = depth.size, width * len(beds)
    block = sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape)
    by_beds = _Rows([block], np.arange(depth.size), np.ones(depth.size))
    if not well.fitted:
        return _Signal(values, by_beds)
    by_shared = {name: (shares * each[near]).sum(1) for name, each in by_faults.items()}
    by_shared[key("shifts", curve)] = -by_base.sum(1)
    by_shared[key("blurs", curve)] = -(by_base * below).sum(1) * blur
    return _Signal(values, by_beds, by_shared)
