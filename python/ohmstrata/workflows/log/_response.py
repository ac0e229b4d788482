"""The curves that an estimate would give, and their derivatives by all its parameters."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import polynomial
from scipy import sparse
from scipy.special import ndtr

from ohmstrata._arrays import Floats
from ohmstrata.earth._bed_table import BASE, BedTable
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._properties import PROPERTIES
from ohmstrata.inverse._rows import Bordered
from ohmstrata.workflows.log._constants import GUIDES, PERMEABLE, RUN
from ohmstrata.workflows.log._curves import (
    LEAST,
    MUD_FACTORS,
    Curve,
    coil_floor,
    to_scale,
    to_signal,
)
from ohmstrata.workflows.log._estimate import ROCK, Estimate, Well, key
from ohmstrata.workflows.log._guides import BLURS
from ohmstrata.workflows.log._simulator import WellSimulator

PAD_FAULTS = "mudcake", "standoff", "across"
_BETWEEN_MUDS = np.linalg.inv(polynomial.polyvander(MUD_FACTORS, MUD_FACTORS.size - 1))
_BLUR_REACH = 6.0  # deviations


class _Signal(NamedTuple):
    """A curve before its gain and its processing, with derivatives if they were asked for."""

    values: Floats
    by_beds: sparse.csr_array | None = None
    by_shared: dict[str, Floats] | None = None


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
    parts = (_processed(*each, estimate) for each in zip(well.curves, signals, strict=True))
    return np.concatenate([each.values for each in parts])


def linearize(well: Well, estimate: Estimate) -> tuple[Floats, Bordered]:
    """The same, and its derivatives by what `well.pack` gives."""
    signals = _signals(well, estimate, derivatives=True)
    parts = [_processed(*each, estimate) for each in zip(well.curves, signals, strict=True)]
    values = np.concatenate([each.values for each in parts])
    shared, places = np.zeros((values.size, len(well.priors))), list(well.priors)
    for rows, part in zip(well.by_curve(shared), parts, strict=True):
        for name, column in (part.by_shared or {}).items():
            if name in well.priors:
                rows[:, places.index(name)] = column
    local = sparse.vstack([each.by_beds for each in parts if each.by_beds is not None], "csr")
    return values, Bordered(sparse.csr_array(local), shared)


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

    own = [name for name in well.columns if name in PROPERTIES]
    free = [] if well.window else [name for name, each in well.priors.items() if each.std]
    common = [name for name in ("ramp", "diameter", "rm") if name in free]
    wrt = list(dict.fromkeys([*own, *common, *["rm"] * filled, BASE]))
    readings, jacobian = simulator.linearize(model, depths, wrt=wrt, reach=well.reach)
    # From each of the medium's columns to its parameter: the value, for a logarithm.
    table, width, places = BedTable.of(model), len(well.fields), estimate.beds.places(well.fields)
    slopes, targets = np.zeros((len(table), len(wrt))), np.zeros((len(table), len(wrt)), np.int32)
    directions = {name: np.zeros(slopes.shape) for name in (*common, "shifts")}
    for k, name in enumerate(wrt[:-1]):
        slope = 0.5 / table[name] if name == "ramp" else table[name]
        target = ("rxo" if "rxo" in own else "rt") if filled and name == "rm" else name
        targets[:, k] = places[target if target in own else "rt"]
        slopes[:, k] = slope if target in own else 0
        if name in common and target == name:
            directions[name][:, k] = slope
    slopes[:, -1], targets[:, -1] = 1, width * np.arange(len(table)) + width - 1
    directions["shifts"][:, -1] = -1  # Moving a sonde down is moving every boundary up.
    by_shared = {name: jacobian @ each.ravel() for name, each in directions.items()}
    data = jacobian.data * slopes.ravel()[jacobian.indices]
    columns, signals = targets.ravel()[jacobian.indices], []
    for curve, part in zip(curves, parts, strict=True):
        reading, starts = readings[part], jacobian.indptr[part.start : part.stop + 1]
        slope = -1 / reading**2 if curve.is_coil else (reading > LEAST) / reading.clip(LEAST)
        entries = slice(starts[0], starts[-1])
        scaled = data[entries] * slope.repeat(np.diff(starts))
        shape = reading.size, width * len(table)
        local = sparse.csr_array((scaled, columns[entries], starts - starts[0]), shape=shape)
        shared = {name: each[part] * slope for name, each in by_shared.items()}
        shared[key("shifts", curve)] = shared.pop("shifts")
        signals.append(_Signal(to_signal(curve.tool, reading), local, shared))
    return signals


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
    bases = np.r_[beds.boundaries, np.inf][near]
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
    by_shared = {name: (shares * each[near]).sum(1) for name, each in by_faults.items()}
    by_shared[key("shifts", curve)] = -by_base.sum(1)
    by_shared[key("blurs", curve)] = -(by_base * below).sum(1) * blur
    return _Signal(
        values, sparse.csr_array((entries.ravel(), columns.ravel(), starts), shape), by_shared
    )


def _processed(curve: Curve, signal: _Signal, estimate: Estimate) -> _Signal:
    """What calibration, a correction for the hole and a vertical filter made of the signal."""
    if curve.tool is None:
        return signal
    gain, offset, corrected, filtered = (
        estimate.shared.get(key(kind, curve), 0.0)
        for kind in ("gains", "offsets", "corrected", "filtered")
    )
    factor = np.exp(-gain) if curve.is_coil else 1.0
    raw = signal.values * factor if curve.is_coil else signal.values + gain
    hole, by_mud = _hole_signal(curve, estimate.shared.get("rm", 0.0))
    values = raw + offset + corrected * hole
    tested = key("filtered", curve) in estimate.shared
    bend = _bend(curve) if filtered or (tested and signal.by_beds is not None) else None
    if bend is not None:
        values = values + filtered * (bend @ raw)
    if signal.by_beds is None or signal.by_shared is None:
        return _Signal(to_scale(curve.tool, values))

    ones = np.ones(values.size)
    slope = -1 / np.hypot(values, coil_floor(curve.tool)) if curve.is_coil else ones
    by_beds = signal.by_beds
    by_shared = {name: each * factor for name, each in signal.by_shared.items()}
    by_shared[key("gains", curve)] = -raw if curve.is_coil else ones
    if bend is not None and filtered:
        through = sparse.eye_array(values.size, format="csr") + filtered * bend
        by_beds, by_shared = through @ by_beds, {k: through @ v for k, v in by_shared.items()}
    by_shared |= {key("offsets", curve): ones, key("corrected", curve): hole}
    by_shared["rm"] = by_shared.get("rm", 0) + corrected * by_mud
    if bend is not None:
        by_shared[key("filtered", curve)] = bend @ raw
    if curve.is_coil:
        by_beds.data *= (slope * factor).repeat(np.diff(by_beds.indptr))
    by_shared = {name: each * slope for name, each in by_shared.items()}
    return _Signal(to_scale(curve.tool, values), by_beds, by_shared)


def _hole_signal(curve: Curve, mud: float) -> tuple[Floats, Floats]:
    """What a correction for this mud would add, and its slope by the mud."""
    if not curve.hole_signal.size:
        return np.zeros(curve.depth.size), np.zeros(curve.depth.size)
    inside = float(np.clip(mud, *MUD_FACTORS[[0, -1]]))
    slope = polynomial.polyval(inside, polynomial.polyder(_BETWEEN_MUDS)) * (inside == mud)
    return curve.hole_signal @ polynomial.polyval(inside, _BETWEEN_MUDS), curve.hole_signal @ slope


def _bend(curve: Curve) -> sparse.csr_array:
    """Each reading less the mean of two stations beside it: the shape of a sharpening filter."""
    span = RUN.coil_filter_span if curve.is_coil else RUN.electrode_filter_span
    count, own = curve.depth.size, np.arange(curve.depth.size)
    places = np.interp(curve.depth[:, None] + [-span, span], curve.depth, own)
    before, share = places.astype(int), places % 1
    columns = np.c_[own, before, np.minimum(before + 1, count - 1)]
    weights = np.c_[np.ones(count), (share - 1) / 2, -share / 2]
    starts = 5 * np.arange(count + 1)
    return sparse.csr_array((weights.ravel(), columns.ravel(), starts), shape=(count, count))
