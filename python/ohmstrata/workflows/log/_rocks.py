"""What an interpreter expects of each bed, as a Gaussian prior.

A bed is one of a few kinds of rock. Across a contact its properties are drawn afresh from those of
its kind; across a gradation they are those of the bed above, but for a little. All is stated in
coordinates in which these are independent: the fitted columns, with Rt over Rxo in place of Rt.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.workflows.log._constants import PERMEABLE, ROCKS, SEARCH, SHALE, TIGHT
from ohmstrata.workflows.log._curves import sharpest, span, to_resistivity
from ohmstrata.workflows.log._estimate import (
    CONTACT,
    LINK,
    LINKS,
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
    depth, readings = well.readings
    ends = np.searchsorted(depth, np.column_stack([beds.edges[:-1] - 1, beds.edges[1:] + 1]))
    nearby = np.maximum.reduceat(np.append(readings, 0), ends.ravel())[::2]
    greatest = nearby * (ends[:, 1] > ends[:, 0])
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


class Expectations:
    """For an estimate's beds, whatever their rocks and links may become."""

    def __init__(self, well: Well, estimate: Estimate) -> None:
        self._well, self._estimate = well, estimate
        beds, kinds = estimate.beds, np.arange(len(ROCKS.kinds))[:, None, None]
        links, rules = np.array(LINKS)[:, None], _rules(well, beds)
        shape = kinds.size, links.size, len(beds), len(well.columns)
        mean, std, chained = np.empty(shape), np.empty(shape), np.empty(shape, dtype=bool)
        guide = 0.4, ROCKS.guide_scatter, ROCKS.graded_guide
        for k, name in enumerate(well.columns):
            usual, apart, graded = rules.get(name, guide)
            # Only in shale is there an anisotropy to hand on.
            handed = (links == SAME) | (links != CONTACT) & (
                (kinds == SHALE) | (name != "anisotropy")
            )
            chained[..., k], mean[..., k] = handed, usual * ~handed
            std[..., k] = np.where(handed, np.where(links == SAME, TIED, graded), apart)
            if "rxo" in well.columns and name in ("rt", "ri"):
                # Without a contrast the radius means nothing, and must not stand in for one.
                for kind in (TIGHT, SHALE):
                    mean[kind, ..., k] = np.log(beds["ri"]) if name == "ri" else 0
                    std[kind, ..., k], chained[kind, ..., k] = TIED, False
        self._tables: list[Any] = [each.reshape(-1, shape[-1]) for each in (mean, std, chained)]

    def of(self, rock: Indices, link: Indices, shared: Mapping[str, float]) -> Expectation:
        """Beds are the last axis of the labels. The learnt means that `shared` has are added."""
        count = rock.shape[-1]
        rows = (len(LINKS) * rock + link) * count + np.arange(count)
        found = Expectation(*(each.take(rows, 0) for each in self._tables))
        for column, kind, name in _LEARNT:
            if name in shared:
                own = (rock == kind) & (link == CONTACT)
                found.mean[..., self._well.columns.index(column)] += own * shared[name]
        return found

    def rows(self, labelled: Estimate) -> tuple[sparse.csr_array, Floats]:
        """The prior is the square of this matrix times (parameters - this vector).

        `labelled` gives the rocks, the links and the run's cases.
        """
        well, beds = self._well, labelled.beds
        rock, link, count, width = beds[ROCK], beds[LINK], len(beds), len(well.fields)
        local, fitted = count * width, list(well.fitted)
        held = {
            name: self._estimate.shared[name] for name in well.priors if name not in well.fitted
        }
        mean, std, chained = self.of(rock, link, held)
        cases = np.reshape([shared_case(well, labelled, name) for name in fitted], (-1, 2))
        # Five entries to a row: a coordinate's two columns, the same of the bed above, and a mean
        # that is learnt. Those that a row lacks are zeros on its diagonal.
        size = local + len(fitted)
        columns, values = np.tile(np.arange(size, dtype=np.int32), (5, 1)), np.zeros((5, size))
        at, weights = (each[:, :local].reshape(5, count, width) for each in (columns, values))
        weights[0, :, :-1], weights[0, :, -1] = 1 / std, 0 if well.belief else 1 / SEARCH.boundary
        values[0, local:] = 1 / np.where(cases[:, 1], cases[:, 1], 1)
        head = np.maximum.accumulate(np.arange(count)[:, None] * ~chained)
        centre = np.zeros((count, width))
        centre[:, :-1], centre[:-1, -1] = mean[head, np.arange(width - 1)], beds.boundaries
        if "rxo" in well.columns:
            rt, rxo = map(well.columns.index, ("rt", "rxo"))
            at[1, :, rt], weights[1, :, rt] = at[0, :, rxo], -weights[0, :, rt]
            centre[:, rt] += centre[:, rxo]
        at[2:4, :, :-1] = at[:2, :, :-1] - width * chained
        weights[2:4, :, :-1] = -weights[:2, :, :-1] * chained
        for column, kind, name in _LEARNT:
            if name in fitted:
                own, k = (rock == kind) & (link == CONTACT), well.columns.index(column)
                at[4, own, k], weights[4, own, k] = local + fitted.index(name), -1 / std[own, k]
        entries = values.T.ravel(), columns.T.ravel(), 5 * np.arange(size + 1, dtype=np.int32)
        matrix = sparse.csr_array(entries, shape=(size, size))
        matrix.eliminate_zeros()
        return matrix, np.concatenate([centre.ravel(), cases[:, 0]])


def _rules(well: Well, beds: BedTable) -> dict[str, tuple[Floats | float, Floats | float, float]]:
    """By column: the mean and deviation across a contact, and the deviation across a gradation.

    Arrays broadcast to kinds by links by beds.
    """
    assert well.scatter
    scatter, depth = well.scatter, middles(beds, *span(well.curves))
    place = np.interp(depth, scatter.depth, np.arange(scatter.depth.size))
    before, share = place.astype(int), place % 1
    after = np.minimum(before + 1, scatter.depth.size - 1)
    centre, spread = (
        each.take(before, 2) * (1 - share) + each.take(after, 2) * share
        for each in (scatter.mean, scatter.std)
    )
    curve = sharpest(well.curves)
    reading = np.log(to_resistivity(curve.tool, np.interp(depth, curve.depth, curve.values)))
    # Tight rock has no usual level to speak of, but ten times what is read needs strong evidence.
    weight = ROCKS.near_reading**-2
    precision = spread[TIGHT, 0] ** -2 + weight
    centre[TIGHT, 0] += (reading - centre[TIGHT, 0]) * weight / precision
    spread[TIGHT, 0] = precision**-0.5
    level = centre[:, :1], spread[:, :1], ROCKS.graded_level
    rules: dict[str, tuple[Floats | float, Floats | float, float]] = {"rt": level}
    if "rxo" in well.columns:
        rules = {"rxo": level, "rt": (centre[:, 1:], spread[:, 1:], ROCKS.graded_contrast)}
        rules["ri"] = np.log(usual_ri(beds)), ROCKS.ri_scatter, ROCKS.graded_ri
    mean, std = np.transpose([each.anisotropy for each in ROCKS.kinds])[..., None, None]
    rules["anisotropy"] = mean, std, ROCKS.graded_shape
    if well.hole and "diameter" in well.columns:
        mean, std = np.transpose([each.washout for each in ROCKS.kinds])[..., None, None]
        gauge = np.log(well.hole.by_bed(beds.boundaries)[0])
        rules["diameter"] = gauge + mean, std, ROCKS.graded_shape
    return rules


def shared_case(well: Well, estimate: Estimate, name: str) -> tuple[float, float]:
    """The mean and the deviation that are in force for a number of the whole run."""
    prior = well.priors[name]
    if prior.unusual and name in estimate.unusual:
        return prior.unusual[:2]
    return prior.mean, prior.std


def settled(well: Well, beds: BedTable) -> BedTable:
    """Consistent again after a change: one rock to a run of linked beds, and the hole as given."""
    link = np.concatenate([[CONTACT], beds[LINK][1:]])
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
