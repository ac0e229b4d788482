"""Deciding how many beds the curves support, and where."""

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._formation import Formation
from ohmstrata.inverse import L2, Solution
from ohmstrata.workflows.log._fitting import Estimate, Fit, Fitter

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
    levels = np.bincount(group, weight * np.log(formation.rt)) / np.bincount(group, weight)
    return Formation(formation.boundaries[~removed], np.exp(levels))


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
    formation, span = cells, fitter.curves.span
    for enforce_thickness in (False, True):
        while formation.boundaries.size:
            size = thicknesses(formation, span)
            smaller = size[:-1] * size[1:] / (size[:-1] + size[1:])
            score = np.diff(np.log(formation.rt)) ** 2 * smaller / noise
            if enforce_thickness:
                thin = np.r_[False, size[1:-1] < fitter.min_thickness * (1 - 1e-9), False]
                removed = weakest(np.where(thin[:-1] | thin[1:], score, np.inf), 1e12)
            else:
                removed = weakest(score, SIGNIFICANT / 4)
            if not removed.any():
                break
            formation = merged(formation, removed, span)
    return formation


def contrast_scores(solution: Solution, columns: Indices, persistence: float) -> Floats:
    """By how much chi-square would rise if each pair of neighbouring beds had to be equal."""
    if columns.size < 2:
        return np.zeros(0)
    band, variance = solution.appraisal.covariance_band, solution.std[columns] ** 2
    shared = band.diagonal(columns[1] - columns[0])[columns[:-1]]
    spread = (variance[:-1] + variance[1:] - 2 * shared).clip(1e-30)
    return np.asarray(
        np.nan_to_num(np.diff(np.log(solution.model[columns])) ** 2 / spread / persistence)
    )


def prune(fitter: Fitter, estimate: Estimate) -> Fit:
    """Removes the boundaries that the data do not ask for, the weakest first."""
    for limit in (SIGNIFICANT / 4, SIGNIFICANT / 2, *[SIGNIFICANT] * 20):
        fit = fitter.fit(estimate, 4, 1e-3)
        estimate, beds = fit.estimate, fit.estimate.formation.rt.size
        # With boundaries free to move, a thin bed's contrast is uncertain even where its presence
        # is not. So it is judged with them held.
        held = fitter.fit_resistivities(estimate, 0, _GENTLE, 4.0).solution
        removed = weakest(contrast_scores(held, np.arange(beds), fitter.persistence), limit)
        if limit == SIGNIFICANT and removed.sum() <= beds // 100:
            break
        estimate = Estimate(
            merged(estimate.formation, removed, fitter.curves.span), estimate.shifts
        )
    return fit
