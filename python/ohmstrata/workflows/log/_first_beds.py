"""The start of the search: the curves aligned, and a boundary wherever the sharp ones step."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks

from ohmstrata._arrays import Floats
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.earth._formation import Formation
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.instruments._tool import is_unfocused
from ohmstrata.inverse import L1, Penalty, solve
from ohmstrata.workflows._conditioning import white_noise
from ohmstrata.workflows.log._constants import ERRORS, PERMEABLE, RUN, SEARCH, SHALE, TIGHT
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

_GRID = 0.05  # metres
_BLOCKY = 1.5, L1(0.03)
_CLEARLY_BETTER = 1.2  # than no shift at all
Pictures = Mapping[str, tuple[Floats, Floats]]  # by curve: depths, and the level at each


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
        penalties=[Penalty(identity[1:] - identity[:-1], *_BLOCKY)],
        transform="log",
        data_transform="log",
        bounds=(start.min() / 30, start.max() * 30),
        max_iterations=4,
        tolerance=1e-3,
        history=False,
    )
    return centres, np.log(solution.model)


def _grid(curves: Sequence[Curve]) -> Floats:
    top, base = span(curves)
    return _GRID * np.arange(np.floor(top / _GRID), base / _GRID + 1)


def align(well: Well, pictures: Pictures) -> dict[str, float]:
    """Shifts that bring the curves' edges together, whichever way each curve steps there."""
    grid, most = _grid(well.curves), round(RUN.largest_shift / _GRID) - 1
    lags = np.arange(-most, most + 1)
    shifts = {each.name: 0.0 for each in well.curves}

    def edges(curve: Curve) -> Floats:
        levels = np.interp(grid - shifts[curve.name], *pictures[curve.name])
        sizes = np.abs(gaussian_filter1d(levels, 0.25 / _GRID, order=1, mode="nearest"))
        sizes = np.sqrt(sizes) - np.sqrt(sizes).mean()
        return np.asarray(sizes / max(float(np.linalg.norm(sizes)), 1e-9))

    # The sharpest go first, and each then joins the pattern that the others are matched to.
    held = [each for each in well.curves if not well.priors[key("shifts", each)].std]
    free = [each for each in well.curves if each not in held]
    pattern = np.sum([edges(each) for each in held or free[:1]], axis=0)
    for curve in sorted(free, key=lambda each: (each is not sharpest(well.curves), each.spacing)):
        agreement = np.correlate(np.pad(pattern, most), edges(curve)) / np.linalg.norm(
            pattern
        ).clip(1e-9)
        agreement /= 1 + 0.15 * np.abs(lags * _GRID)
        # Among so many lags, chance alone finds some agreement.
        chance = 0.7 / np.sqrt(_GRID * grid.size)
        near = np.abs(lags * _GRID) <= 0.5
        far_better = agreement.max() > _CLEARLY_BETTER * max(agreement[near].max(), 0) + chance
        if far_better or agreement[near].max() > agreement[most] + chance / 4:
            shifts[curve.name] += (
                _GRID * lags[np.where(near | far_better, agreement, -np.inf).argmax()]
            )
        pattern = pattern + edges(curve)
    return shifts


def first_boundaries(well: Well, pictures: Pictures, shifts: Mapping[str, float]) -> Floats:
    """Where the curves step together. Too many are better than too few."""
    grid = _grid(well.curves)
    strength = np.zeros(grid.size)
    finest = max(sharpest(well.curves).spacing, 0.5)
    for curve in well.curves:
        width = max(0.12, 0.8 * curve.step)
        levels = np.interp(grid - shifts[curve.name], *pictures[curve.name])
        step = (
            2.5 * width / _GRID * gaussian_filter1d(levels, width / _GRID, order=1, mode="nearest")
        )
        noise = well.noise[curve.name]
        sharpness = 0.3 if curve.column == "sp" else min(1, finest / max(curve.spacing, 0.1)) ** 2
        sharpness *= 0.3 if curve.is_coil and curve is not sharpest(well.curves) else 1
        strength = strength + (sharpness * step) ** 2 / (noise.white**2 + noise.smooth**2 / 4)
    apart = int(np.ceil(well.min_thickness / _GRID + 1e-6))
    peaks = find_peaks(np.sqrt(strength), height=SEARCH.edge, prominence=0.5, distance=apart)[0]
    return np.asarray(grid[peaks] + 0.0037)


def first_beds(
    well: Well, boundaries: Floats, pictures: Pictures, shifts: Mapping[str, float]
) -> BedTable:
    """Beds that read what the curves do, as yet without any contrast from invasion."""
    beds = BedTable(boundaries, {})
    centres = middles(beds, *span(well.curves))

    def level(curve: Curve) -> Floats:
        return np.asarray(np.interp(centres - shifts[curve.name], *pictures[curve.name]))

    beds = beds.with_columns(**{each.column: level(each) for each in well.curves if not each.tool})
    rt, known = np.ones(len(beds)), np.zeros(len(beds), dtype=bool)
    for curve in sorted(sondes(well.curves), key=lambda each: each is not sharpest(well.curves)):
        rt = np.where(known, rt, _without_hole(well, curve, boundaries, level(curve)))
        depth = curve.depth + shifts[curve.name]
        known |= np.searchsorted(depth, centres + 1) > np.searchsorted(depth, centres - 1)
    rock = np.full(len(beds), PERMEABLE if PERMEABLE in well.kinds else TIGHT)
    if SHALE in well.kinds:
        rock[log_chances(beds, well.curves)[:, SHALE] > np.log(0.6)] = SHALE
    beds = beds.with_columns(rt=rt, **{ROCK: rock, LINK: np.full(len(beds), CONTACT)})
    if well.hole:
        beds = beds.with_columns(diameter=well.hole.by_bed(boundaries)[0])
    if "anisotropy" in well.columns:
        beds = beds.with_columns(anisotropy=np.where(rock == SHALE, 1.3, 1.0))
    if "rxo" in well.columns:
        beds = beds.with_columns(rxo=rt, ri=usual_ri(beds))
    return settled(well, beds)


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
    given = well.belief
    aligned = all(not well.priors[key("shifts", each)].std for each in well.curves)
    needed = not (aligned and given and "rt" in given.beds)
    pictures = {c.name: picture(c) if needed else (c.depth, c.values) for c in well.curves}
    shifts = align(well, pictures)
    boundaries = given.beds.boundaries if given else first_boundaries(well, pictures, shifts)
    beds = first_beds(well, boundaries, pictures, shifts)
    if given and "rt" in given.beds:
        start = dict(given.beds.columns)
        start |= {"rxo": start["rt"]} if "rxo" in beds and "rxo" not in start else {}
        beds = settled(well, beds.with_columns(**start))
    shared = {name: prior.mean for name, prior in well.priors.items()}
    return Estimate(beds, shared | {key("shifts", each): shifts[each.name] for each in well.curves})
