"""What an interpreter expects of each bed, as a Gaussian prior.

A bed is one of a few kinds of rock. Across a contact its properties are drawn afresh from those of
its kind; across a gradation they are those of the bed above, but for a little. All is stated in
coordinates in which these are independent: the fitted columns, with Rt over Rxo in place of Rt.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.workflows.log._constants import PERMEABLE, ROCKS, SEARCH, SHALE, TIGHT
from ohmstrata.workflows.log._curves import sharpest, sondes, span, to_resistivity
from ohmstrata.workflows.log._estimate import (
    CONTACT,
    LINK,
    ROCK,
    SAME,
    Estimate,
    Scatter,
    Well,
    middles,
)

TIED = 1e-3  # the deviation that stands for none
# Means that are themselves estimated for the run: the column, its rock, and the shared number.
_LEARNT = ("anisotropy", SHALE, "usual_anisotropy"), ("ri", PERMEABLE, "usual_ri")


class Expectation(NamedTuple):
    """Beds by coordinates. A `chained` coordinate is reckoned from that of the bed above."""

    mean: Floats
    std: Floats
    chained: Bools


def to_coordinates(well: Well) -> Floats:
    """The matrix that takes a bed's fitted columns to its coordinates."""
    matrix = np.eye(len(well.columns))
    if "rxo" in well.columns:
        matrix[well.columns.index("rt"), well.columns.index("rxo")] = -1
    return matrix


def usual_ri(beds: BedTable) -> Floats:
    return np.asarray(beds["diameter"] / 2 + ROCKS.invasion_depth)


def most_rt(well: Well, beds: BedTable) -> Floats:
    """A limit for invaded beds. A thin one can hide any Rt behind its Rxo, so the data set none."""
    edges = np.r_[-np.inf, beds.boundaries, np.inf]
    greatest = np.zeros(len(beds))
    for curve in sondes(well.curves):
        readings = np.r_[to_resistivity(curve.tool, curve.values), 0]
        first, last = np.searchsorted(curve.depth, [edges[:-1] - 1, edges[1:] + 1])
        nearby = np.maximum.reduceat(readings, np.c_[first, last].ravel())[::2]
        greatest = np.maximum(greatest, nearby * (last > first))
    limited = (beds[ROCK] == PERMEABLE) & (greatest > 0) & (well.belief is None)
    return np.where(limited, ROCKS.most_over_reading * greatest, np.inf)


def learn_scatter(well: Well, beds: BedTable) -> Well:
    """Each rock's level and scatter, from the beds of its kind nearby."""
    top, base = span(well.curves)
    step = ROCKS.neighbourhood / 2
    nodes = step * np.arange(np.floor(top / step), np.ceil(base / step) + 1)
    # Two metres count as one bed, however they are divided.
    size = np.diff(np.r_[top, beds.boundaries, base].clip(top, base)).clip(1e-3, 2) / 2
    distance = (middles(beds, top, base) - nodes[:, None]) / ROCKS.neighbourhood
    near = size * (np.exp(-(distance**2) / 2) + 1e-12)
    wall = np.log(beds["rxo" if "rxo" in beds else "rt"])
    values = np.array([wall, np.log(beds["rt"]) - wall])
    unmet = np.array([near @ wall / near.sum(1), np.zeros(nodes.size)])
    means, deviations = [], []
    for kind, rock in enumerate(ROCKS.kinds):
        weight, default = near * (beds[ROCK] == kind), np.array([[rock.level], [rock.contrast]])
        count, prior = weight.sum(1), (default / ROCKS.unknown_level) ** 2 + 1e-9
        mean = (values @ weight.T + prior * unmet) / (count + prior)
        squares = (weight * (values[:, None, :] - mean[:, :, None]) ** 2).sum(2)
        variance = (squares + ROCKS.default_weight * default**2) / (count + ROCKS.default_weight)
        means.append(mean)
        deviations.append(np.sqrt(variance * (1 + 1 / (count + prior))))
    return replace(well, scatter=Scatter(nodes, np.array(means), np.array(deviations)))


def expect(well: Well, estimate: Estimate, rock: Indices, link: Indices) -> Expectation:
    """For the estimate's beds, were they of these rocks and linked in these ways."""
    assert well.scatter
    beds, scatter, invaded = estimate.beds, well.scatter, rock == PERMEABLE
    depth = middles(beds, *span(well.curves))
    place = np.interp(depth, scatter.depth, np.arange(scatter.depth.size))
    before, share = place.astype(int), (place % 1)[:, None]
    after = np.minimum(before + 1, scatter.depth.size - 1)
    centre, spread = (
        each[rock, :, before] * (1 - share) + each[rock, :, after] * share
        for each in (scatter.mean, scatter.std)
    )
    # By column: the mean and deviation across a contact, and the deviation across a gradation.
    curve = sharpest(well.curves)
    reading = np.log(to_resistivity(curve.tool, np.interp(depth, curve.depth, curve.values)))
    # Tight rock has no usual level to speak of, but ten times what is read needs strong evidence.
    weights = np.array([spread[:, 0] ** -2, (rock == TIGHT) / ROCKS.near_reading**2])
    usual_level = (weights * [centre[:, 0], reading]).sum(0) / weights.sum(0)
    level = usual_level, weights.sum(0) ** -0.5, ROCKS.graded_level
    rules: dict[str, tuple[Floats | float, Floats | float, float]] = {"rt": level}
    if "rxo" in well.columns:
        rules = {"rxo": level, "rt": (centre[:, 1], spread[:, 1], ROCKS.graded_contrast)}
        rules["ri"] = np.log(usual_ri(beds)), ROCKS.ri_scatter, ROCKS.graded_ri
    usual = np.array([each.anisotropy for each in ROCKS.kinds])[rock]
    rules["anisotropy"] = usual[:, 0], usual[:, 1], ROCKS.graded_shape
    if well.hole and "diameter" in well.columns:
        usual = np.array([each.washout for each in ROCKS.kinds])[rock]
        gauge = np.log(well.hole.by_bed(beds.boundaries)[0])
        rules["diameter"] = gauge + usual[:, 0], usual[:, 1], ROCKS.graded_shape

    shape = len(beds), len(well.columns)
    mean, std, chained = np.empty(shape), np.empty(shape), np.empty(shape, dtype=bool)
    guide = 0.4, ROCKS.guide_scatter, ROCKS.graded_guide
    for k, name in enumerate(well.columns):
        usual_mean, apart, graded = rules.get(name, guide)
        # Only in shale is there an anisotropy to hand on.
        chained[:, k] = (link == SAME) | (link != CONTACT) & (
            (rock == SHALE) | (name != "anisotropy")
        )
        mean[:, k] = np.where(chained[:, k], 0, usual_mean)
        std[:, k] = np.where(link == SAME, TIED, np.where(chained[:, k], graded, apart))
        if "rxo" in well.columns and name in ("rt", "ri"):
            # Without a contrast the radius means nothing, and must not stand in for one.
            mean[~invaded, k] = np.log(beds["ri"][~invaded]) if name == "ri" else 0
            std[~invaded, k], chained[~invaded, k] = TIED, False
    return Expectation(mean, std, chained)


def learnt_means(well: Well, rock: Indices, link: Indices) -> list[tuple[int, Bools, str]]:
    """Where a number of the whole run adds to the mean: the column, the beds and its name."""
    return [
        (well.columns.index(column), (rock == kind) & (link == CONTACT), name)
        for column, kind, name in _LEARNT
        if name in well.priors
    ]


def prior_rows(well: Well, estimate: Estimate) -> tuple[sparse.csr_array, Floats]:
    """A matrix and a vector: the prior is the square of the matrix times (parameters - vector)."""
    beds, width = estimate.beds, len(well.fields)
    rock, link, count = beds[ROCK], beds[LINK], len(beds)
    mean, std, chained = expect(well, estimate, rock, link)
    own = width * np.arange(count)[:, None] + np.arange(width - 1)
    transform, shared = to_coordinates(well), list(well.priors)
    entries = []
    for i, j in zip(*np.nonzero(transform), strict=True):
        weight, linked = transform[i, j] / std[:, i], chained[:, i]
        entries.append((own[:, i], own[:, j], weight))
        entries.append((own[linked, i], own[linked, j] - width, -weight[linked]))
    for k, chosen, name in learnt_means(well, rock, link):
        column = np.full(chosen.sum(), count * width + shared.index(name))
        entries.append((own[chosen, k], column, -1 / std[chosen, k]))
    bases, cases = own[:, -1] + 1, [shared_case(well, estimate, name) for name in shared]
    loose = 0 if well.belief else 1 / SEARCH.boundary
    entries.append((bases, bases, np.full(count, loose)))
    places = count * width + np.arange(len(shared))
    entries.append((places, places, 1 / np.array([each or 1.0 for _, each in cases])))
    rows, columns, values = map(np.concatenate, zip(*entries, strict=True))
    size = count * width + len(shared)

    head = np.maximum.accumulate(np.where(chained, 0, np.arange(count)[:, None]))
    centre = np.take_along_axis(mean, head, 0) @ np.linalg.inv(transform).T
    centre = np.r_[np.c_[centre, np.r_[beds.boundaries, 0]].ravel(), [each for each, _ in cases]]
    return sparse.csr_array((values, (rows, columns)), shape=(size, size)), centre


def shared_case(well: Well, estimate: Estimate, name: str) -> tuple[float, float]:
    """The mean and the deviation that are in force for a number of the whole run."""
    prior = well.priors[name]
    if prior.unusual and name in estimate.unusual:
        return prior.unusual[:2]
    return prior.mean, prior.std


def settled(well: Well, beds: BedTable) -> BedTable:
    """Consistent again after a change: one rock to a run of linked beds, and the hole as given."""
    link = np.r_[CONTACT, beds[LINK][1:]]
    rock = beds[ROCK][np.maximum.accumulate(np.where(link == CONTACT, np.arange(len(beds)), 0))]
    beds = beds.with_columns(**{LINK: link, ROCK: rock})
    if well.hole is None:
        return beds
    diameter, rm = well.hole.by_bed(beds.boundaries)
    fitted = "diameter" in well.columns and "diameter" in beds
    beds = beds.with_columns(rm=rm, diameter=beds["diameter"] if fitted else diameter)
    if "rxo" not in well.columns:
        return beds
    invaded = rock == PERMEABLE
    ri = np.where(invaded, beds["ri"], usual_ri(beds))
    rxo, rt = (
        np.where(invaded, beds["rxo"], beds["rt"]),
        np.minimum(beds["rt"], most_rt(well, beds)),
    )
    return beds.with_columns(rt=rt, rxo=rxo, ri=ri)
