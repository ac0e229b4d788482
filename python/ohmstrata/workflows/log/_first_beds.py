"""The start of the search: the curves aligned, and a boundary wherever the sharp ones step."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from ohmstrata._arrays import Floats, Indices
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.forward._runtime import in_threads
from ohmstrata.instruments._tool import is_unfocused
from ohmstrata.inverse import L1, Penalty, solve
from ohmstrata.workflows._conditioning import white_noise
from ohmstrata.workflows.log._alignment import Pictures, align_edges, align_to_beds, fine_grid
from ohmstrata.workflows.log._constants import ERRORS, PERMEABLE, ROCKS, SHALE, START, TIGHT
from ohmstrata.workflows.log._curves import (
    Curve,
    resolution,
    sharpest,
    sondes,
    span,
    to_resistivity,
)
from ohmstrata.workflows.log._estimate import CONTACT, LINK, ROCK, Estimate, Well, key, middles
from ohmstrata.workflows.log._guides import log_chances
from ohmstrata.workflows.log._rocks import settled, usual_ri


def cell_boundaries(curves: Sequence[Curve]) -> Floats:
    """Of thin cells, wherever a sonde came near."""
    size, (top, base) = resolution(curves) / 2, span(curves)
    # The odd offset keeps boundaries off the electrodes, where the misfit has its kinks.
    boundaries = size * (np.arange(np.ceil(top / size), base / size - 0.437) + 0.437)
    read = np.sort(np.concatenate([each.depth for each in sondes(curves)]))
    near = np.searchsorted(read, boundaries + 2) > np.searchsorted(read, boundaries - 2)
    return np.asarray(boundaries[near])


def picture(curve: Curve) -> tuple[Floats, Floats]:
    """The curve with its steps at the boundaries.

    A normal or a lateral steps elsewhere, so it is inverted alone for thin cells, without a hole.
    """
    curve = curve.keeping(~curve.spike)
    if curve.tool is None or not is_unfocused(curve.tool) or curve.depth.size < 8:
        return curve.depth, curve.values
    boundaries, simulator = cell_boundaries([curve]), Simulator([curve.tool], "draft")
    centres = middles(BedTable(boundaries, {}), *span([curve]))
    identity = sparse.eye_array(centres.size, format="csr")
    start = np.exp(np.interp(centres, curve.depth, curve.values))
    solution = solve(
        lambda rt: simulator.simulate(Formation(boundaries, rt), [curve.depth]),
        np.exp(curve.values),
        start,
        jacobian=lambda rt: simulator.linearize(
            Formation(boundaries, rt), [curve.depth], wrt=["rt"], reach=2.0
        )[1],
        error=max(ERRORS.first, white_noise(curve.values)),
        loss="huber",
        penalties=[Penalty(identity[1:] - identity[:-1], START.blocky[0], L1(START.blocky[1]))],
        transform="log",
        data_transform="log",
        bounds=(start.min() / 30, start.max() * 30),
        max_iterations=4,
        tolerance=1e-3,
        history=False,
        _appraised=False,
    )
    return centres, np.log(solution.model)


def first_boundaries(well: Well, pictures: Pictures, shifts: Mapping[str, float]) -> Floats:
    """Where the pictures step together. Too many are better than too few."""
    grid = fine_grid(well.curves)
    strength = np.zeros(grid.size)
    for curve in (each for each in well.curves if each.name in pictures):
        width = max(START.step_blur, 0.8 * curve.step) / START.grid
        levels = np.interp(grid - shifts[curve.name], *pictures[curve.name])
        step = (
            np.sqrt(2 * np.pi) * width * gaussian_filter1d(levels, width, order=1, mode="nearest")
        )
        blunt = curve.column == "sp" or (curve.is_coil and curve is not sharpest(well.curves))
        noise = well.noise[curve.name]
        strength += (step * (START.blunt if blunt else 1)) ** 2 / (
            noise.white**2 + noise.smooth**2 / 4
        )
    apart = int(np.ceil(well.min_thickness / START.grid + 1e-6))
    peaks = _peaks(np.sqrt(strength), apart)
    picked, changes = grid[peaks] + 0.0037, np.array(well.hole.changes if well.hole else ())
    clear = (np.abs(picked[:, None] - changes) > well.min_thickness).all(1)
    return np.union1d(picked[clear], changes)


def _peaks(strength: Floats, apart: int) -> Indices:
    """The strong ones, and of those nearer than `apart` samples the strongest."""
    inner = strength[1:-1]
    found = 1 + np.flatnonzero(
        (inner > strength[:-2]) & (inner >= strength[2:]) & (inner > START.step)
    )
    taken, blocked = [], np.zeros(strength.size, dtype=bool)
    for k in found[np.argsort(-strength[found])].tolist():
        if not blocked[k]:
            taken.append(k)
            blocked[max(k - apart + 1, 0) : k + apart] = True
    return np.sort(np.array(taken, dtype=np.intp))


def first_beds(
    well: Well, boundaries: Floats, pictures: Pictures, shifts: Mapping[str, float]
) -> BedTable:
    """Beds that read what the curves do, as yet without any contrast from invasion."""
    beds = BedTable(boundaries, {})
    centres = middles(beds, *span(well.curves))

    def level(curve: Curve) -> Floats:
        shown = pictures.get(curve.name, (curve.depth, curve.values))
        return np.asarray(np.interp(centres - shifts[curve.name], *shown))

    beds = beds.with_columns(**{each.column: level(each) for each in well.curves if not each.tool})
    rt, known = np.ones(len(beds)), np.zeros(len(beds), dtype=bool)
    for curve in sorted(sondes(well.curves), key=lambda each: each is not sharpest(well.curves)):
        if known.all():
            break
        rt = np.where(known, rt, _without_hole(well, curve, boundaries, level(curve)))
        depth = curve.depth + shifts[curve.name]
        known |= np.searchsorted(depth, centres + 1) > np.searchsorted(depth, centres - 1)
    beds = beds.with_columns(rt=rt, **{LINK: np.full(len(beds), CONTACT)})
    rock = np.full(len(beds), TIGHT)
    if well.hole:
        diameter, rm = well.hole.by_bed(boundaries)
        beds = beds.with_columns(diameter=diameter, rm=rm)
        if "rxo" in well.columns:
            beds, rock[:] = beds.with_columns(rxo=rt, ri=usual_ri(beds)), PERMEABLE
        chances = np.exp(log_chances(beds, well.curves))
        sure = (chances.max(1) > START.sure) & (chances.argmax(1) != PERMEABLE)
        rock[sure] = chances.argmax(1)[sure]
    if well.deviation and SHALE in well.kinds:
        # Anisotropy that starts free can fall to none, but one that starts at none stays there.
        rock[:] = SHALE
    if "anisotropy" in well.columns:
        usual = np.exp([each.anisotropy[0] for each in ROCKS.kinds])
        beds = beds.with_columns(anisotropy=usual[rock])
    return settled(well, beds.with_columns(**{ROCK: rock}))


def _without_hole(well: Well, curve: Curve, boundaries: Floats, levels: Floats) -> Floats:
    """The resistivity of a thick bed in which the curve would read this."""
    rt = readings = to_resistivity(curve.tool, levels).clip(1e-2, 300 if curve.is_coil else 1e5)
    if well.hole is None or curve.corrected or curve.tool is None:
        return readings
    operator, (diameter, rm) = RingsOperator(curve.tool)._for_trials(), well.hole.by_bed(boundaries)
    for _ in range(4):
        simulated = operator(np.c_[rm, rt], diameter[:, None] / 2).clip(1e-9)
        rt = (rt * readings / simulated).clip(readings / 3, readings * 3)
    return rt


def first_estimate(well: Well) -> Estimate:
    """From the user's beds, or else from the curves alone."""
    given, sharp = well.belief, _sharp_curves(well.curves)
    free = [each for each in well.curves if well.priors[key("shifts", each)].std]
    needed = given is None or "rt" not in given.beds or any(each in sharp for each in free)
    shown = in_threads(picture, sharp) if needed else ((c.depth, c.values) for c in sharp)
    pictures = {curve.name: each for curve, each in zip(sharp, shown, strict=True)}
    shifts = {each.name: 0.0 for each in well.curves} | align_edges(well, pictures)
    boundaries = given.beds.boundaries if given else first_boundaries(well, pictures, shifts)
    beds = first_beds(well, boundaries, pictures, shifts)
    if given and "rt" in given.beds:
        start = dict(given.beds.columns)
        start |= {"rxo": start["rt"]} if "rxo" in beds and "rxo" not in start else {}
        beds = settled(well, beds.with_columns(**start))
    estimate = Estimate(beds, {name: prior.mean for name, prior in well.priors.items()})
    if others := [each for each in free if each not in sharp]:
        shifts |= {name: each[0] for name, each in align_to_beds(well, estimate, others).items()}
    return Estimate(
        beds, {**estimate.shared, **{key("shifts", c): shifts[c.name] for c in well.curves}}
    )


def _sharp_curves(curves: Sequence[Curve]) -> list[Curve]:
    """Those that show where the boundaries are, and any that reads where none of them does."""
    chosen: list[Curve] = []
    for curve in sorted(curves, key=lambda each: (each is not sharpest(curves), each.spacing)):
        read = np.sort(np.concatenate([np.zeros(0), *(each.depth for each in sondes(chosen))]))
        alone = np.searchsorted(read, curve.depth + 1) == np.searchsorted(read, curve.depth - 1)
        if curve.spacing <= START.sharp or alone.mean() > 0.2:
            chosen.append(curve)
    return chosen
