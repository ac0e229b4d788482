"""Deciding how many beds the curves support, and where."""

from dataclasses import replace

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import L2, Solution
from ohmstrata.workflows.log._estimate import Estimate, bed_table, from_table
from ohmstrata.workflows.log._fitting import Fit, Fitter

# A boundary must lower chi-square by this much: four standard deviations, which noise reaches
# about once in ten thousand samples.
SIGNIFICANT = 16.0
_GENTLE = 1 / 1.5**2, L2()


def thicknesses(formation: Formation, span: tuple[float, float]) -> Floats:
    """The end beds count as far as the log goes."""
    return np.asarray(np.diff(np.r_[span[0], formation.boundaries, span[1]]).clip(1e-3))


def at_least_thickness(formation: Formation, min_thickness: float) -> Bools:
    """The boundaries of the beds that are as thin as they may be."""
    thin = np.diff(np.r_[-np.inf, formation.boundaries, np.inf]) < 1.01 * min_thickness
    return np.asarray(thin[:-1] | thin[1:])


def merged(formation: Formation, removed: Bools, span: tuple[float, float]) -> Formation:
    """Without some boundaries. Joined beds get their mean logarithm, by thickness."""
    group, weight = np.r_[0, np.cumsum(~removed)], thicknesses(formation, span)
    totals = np.bincount(group, weight)
    levels = [np.bincount(group, weight * np.log(each)) / totals for each in bed_table(formation).T]
    return from_table(formation.boundaries[~removed], np.exp(levels).T)


def weakest(score: Floats, limit: float) -> Bools:
    """Those below the limit and below both neighbours, so that no two are adjacent."""
    padded = np.r_[np.inf, score, np.inf]
    # Alternate ties, or a uniform stretch would lose one boundary a round.
    padded[1:-1:2] += 1e-9 * limit
    padded[1:-1] += 1e-12 * limit * np.sin(np.arange(score.size))
    return np.asarray((score < limit) & (padded[1:-1] <= padded[:-2]) & (padded[1:-1] < padded[2:]))


def block(cells: Formation, fitter: Fitter) -> Formation:
    """Joins cells into beds, erring towards too many. Nothing is simulated."""
    noise = fitter.error.min() ** 2 * fitter.curves.step * fitter.persistence
    levels = np.log(cells.rt[:, None]) / np.sqrt(noise)
    boundaries, levels = block_levels(cells.boundaries, levels, fitter, SIGNIFICANT / 4)
    return Formation(boundaries, np.exp(levels[:, 0] * np.sqrt(noise)))


def block_levels(
    boundaries: Floats, levels: Floats, fitter: Fitter, limit: float
) -> tuple[Floats, Floats]:
    """`levels` has a row per cell, in units of the noise of a mean over one metre."""
    top, base = fitter.curves.span
    for enforce_thickness in (False, True):
        while boundaries.size:
            size = np.diff(np.r_[top, boundaries, base]).clip(1e-3)
            smaller = size[:-1] * size[1:] / (size[:-1] + size[1:])
            score = (np.diff(levels, axis=0) ** 2).sum(1) * smaller
            if enforce_thickness:
                thin = np.r_[False, size[1:-1] < fitter.min_thickness * (1 - 1e-9), False]
                removed = weakest(np.where(thin[:-1] | thin[1:], score, np.inf), 1e12)
            else:
                removed = weakest(score, limit)
            if not removed.any():
                break
            firsts = np.flatnonzero(np.r_[True, ~removed])
            levels = np.add.reduceat(levels * size[:, None], firsts)
            levels /= np.add.reduceat(size, firsts)[:, None]
            boundaries = boundaries[~removed]
    return boundaries, levels


def difference_scores(solution: Solution, first: Indices, second: Indices) -> Floats:
    """By how much chi-square would rise if parameters had to be equal to others nearby.

    The two arrays have a row per test, and a column for each pair that it makes equal.
    """
    if not first.size:
        return np.zeros(len(first))
    band = solution.appraisal.covariance_band

    def between(left: Indices, right: Indices) -> Floats:
        rows, columns = np.broadcast_arrays(left[:, :, None], right[:, None, :])
        return np.asarray(band[rows.ravel(), columns.ravel()]).reshape(rows.shape)

    with np.errstate(invalid="ignore"):
        spread = between(first, first) + between(second, second)
        spread -= between(first, second) + between(second, first)
    spread = np.nan_to_num(spread, nan=1e30, posinf=1e30) + 1e-14 * np.eye(first.shape[1])
    step = np.log(solution.model[second] / solution.model[first])
    return np.asarray((step * np.linalg.solve(spread, step[..., None])[..., 0]).sum(1))


def contrast_scores(solution: Solution, columns: Indices, persistence: float) -> Floats:
    """The same for each pair of neighbouring beds. `columns` has a row, or an entry, per bed."""
    table = columns.reshape(len(columns), -1)
    return difference_scores(solution, table[:-1], table[1:]) / persistence


def prune(fitter: Fitter, estimate: Estimate) -> Fit:
    """Removes the boundaries that the data do not ask for, the weakest first."""
    for limit in (SIGNIFICANT / 4, SIGNIFICANT / 2, *[SIGNIFICANT] * 20):
        fit = fitter.fit(estimate, 4, 1e-3)
        estimate, beds = fit.estimate, fit.estimate.formation.rt.size
        # With boundaries free to move, a thin bed's contrast is uncertain even where its presence
        # is not. So it is judged with them held.
        held = fitter.fit_resistivities(estimate, 0, _GENTLE, 4.0)[1]
        removed = weakest(contrast_scores(held, np.arange(beds), fitter.persistence), limit)
        if limit == SIGNIFICANT and removed.sum() <= beds // 100:
            break
        estimate = replace(
            estimate, formation=merged(estimate.formation, removed, fitter.curves.span)
        )
    return fit
