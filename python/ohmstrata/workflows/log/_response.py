"""The curves that an estimate would give, and their derivatives by all its parameters."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.forward._matrices import folded, narrow_times
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._curves import (
    LEAST,
    Curve,
    to_signal,
)
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._processing import Processed
from ohmstrata.workflows.log._signal import Signal, SignalRows
from ohmstrata.workflows.log._simulator import WellSimulator
from ohmstrata.workflows.log._traces import trace


class Derivatives(NamedTuple):
    """A Jacobian. Its columns for the beds are `mixing @ vstack(blocks)`, which is large, and so is
    formed only together with what it is next multiplied by."""

    mixing: sparse.csr_array
    blocks: Sequence[sparse.csr_array]
    shared: sparse.csr_array | None  # None in a window

    def times(self, left: sparse.csr_array) -> Bordered:
        none = np.zeros((left.shape[0], 0))
        shared = none if self.shared is None else (left @ self.shared).toarray()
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
    signals, places = _signals(well, estimate, derivatives=True), list(well.fitted)
    values, mixing, shared = [], [], []
    blocks: list[sparse.csr_array] = []
    starts: dict[int, int] = {}  # of each list of blocks among all their rows, by its identity
    for curve, signal in zip(well.curves, signals, strict=True):
        rows = signal.by_beds
        assert rows
        if id(rows.blocks) not in starts:
            starts[id(rows.blocks)] = _height(blocks)
            blocks += rows.blocks
        part = Processed(curve, signal.values, estimate.shared)
        mixed, shares = part.mixing()
        values.append(part.values)
        mixing.append((starts[id(rows.blocks)] + rows.row[mixed], shares * rows.factor[mixed]))
        if places:
            own = {k: v for k, v in part.by_shared(signal.by_shared).items() if k in places}
            slopes = np.column_stack([*own.values()])
            shared.append((np.broadcast_to([*map(places.index, own)], slopes.shape), slopes))
    by_shared = _stacked(shared, len(places)) if places else None
    return np.concatenate(values), Derivatives(_stacked(mixing, _height(blocks)), blocks, by_shared)


def _stacked(parts: Sequence[tuple[Indices, Floats]], width: int) -> sparse.csr_array:
    """From each curve's columns and values, which have as many entries in each of its rows."""
    columns, values = zip(*parts, strict=True)
    lengths = np.repeat([each.shape[1] for each in values], [len(each) for each in values])
    entries = (
        np.concatenate(values, axis=None),
        np.concatenate(columns, axis=None, dtype=np.int32),
        np.concatenate([[0], lengths]).cumsum(dtype=np.int32),
    )
    return sparse.csr_array(entries, shape=(lengths.size, width))


def _height(blocks: Sequence[sparse.csr_array]) -> int:
    return sum(each.shape[0] for each in blocks)


def _signals(well: Well, estimate: Estimate, *, derivatives: bool) -> list[Signal]:
    found = {
        each.name: trace(well, estimate, each, derivatives=derivatives)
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
) -> list[Signal]:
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
        return [Signal(to_signal(c.tool, readings[p])) for c, p in zip(curves, parts, strict=True)]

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
            Signal(to_signal(curve.tool, reading), SignalRows(blocks, row[part], slope), shared)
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
