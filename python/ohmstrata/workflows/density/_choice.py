"""Choosing how the coefficients vary with depth, by predicting blocks that are held back."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.earth._gardner import Gardner
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.measurements._note import Note
from ohmstrata.workflows.density._assessment import distance_to_used, faded, spread
from ohmstrata.workflows.density._regression import Regression, feature_weight
from ohmstrata.workflows.density._varying import Varying

GARDNERS, ONE_PAIR = "Gardner's own", "one a and q"
_BLOCK = 10.0  # metres, unless the log is too short or too coarse for that
_FEWEST_BLOCKS, _FEWEST_IN_BLOCK = 12, 10
_ROUNDS = 3  # each holds back every third block
_ENOUGH_SAMPLES = 10_000  # held back; then no further round is needed
_LUCK = 1.5  # standard errors over the blocks; the best of several rivals gains about one by chance
_LEAST_GAIN = 0.02  # of the error, for which it is worth leaving a plainer relation
# Constraints, each with the samples that a feature needs to earn its place. The first is the usual.
_RIVALS = ("blocky", 30), ("blocky", 10), ("blocky", 100), ("flat", 30), ("flat", 100)
_NAMES = GARDNERS, ONE_PAIR, *(f"{name}, {samples} samples" for name, samples in _RIVALS)


class Choice(NamedTuple):
    constraint: str | None
    weight: float
    summary: dict[str, Any]  # a result's `held_back`
    afar: Floats  # the c and q for depths far from any density
    error_by_distance: tuple[Floats, Floats]  # from the nearest sample in use; of ln(density)


def choose(
    varying: Varying, notes: list[Note], report: Callable[[str, float], object]
) -> Choice | None:
    """None if the log is too short to test. The constraint of `varying` is ignored."""
    used = varying.regression.used
    # The samples that are not in use change no prediction of those that are.
    tested = replace(varying, regression=varying.regression.of(used), depth=varying.depth[used])
    regression, depth = tested.regression, tested.depth
    length, block = _blocks(depth)
    rounds = [block % _ROUNDS == k for k in range(_ROUNDS)]
    if block[-1] + 1 < _FEWEST_BLOCKS or not all(_can_fit(regression, ~each) for each in rounds):
        what = "there is too little to hold blocks back"
        notes.append(Note("relation", what, f"{ONE_PAIR} fitted"))
        return None
    rounds = rounds[: int(np.ceil(_ROUNDS * _ENOUGH_SAMPLES / depth.size))]

    keep_own = _own_travels_better(tested)
    predicted, distance = np.zeros((len(_NAMES), depth.size)), np.zeros(depth.size)
    for k, hidden in enumerate(rounds):
        report("testing on held-back blocks", 0.1 + 0.6 * k / len(rounds))
        predicted[:, hidden] = _predictions(tested, ~hidden, keep_own)[:, hidden]
        distance[hidden] = distance_to_used(depth, ~hidden)[hidden]
    scored = np.any(rounds, 0)
    predicted, level = predicted[:, scored], regression.density_level[scored]
    errors = np.abs(np.exp(predicted) - np.exp(level))
    winner = _winner(np.add.reduceat(errors, np.unique(block[scored], return_index=True)[1], 1))

    means = dict(zip(_NAMES, errors.mean(1).tolist(), strict=True))
    summary = {"block": length, "chosen": _NAMES[winner], "error": means}
    notes.append(_note(summary))
    afar = _gardners(regression) if keep_own else varying.whole
    by_distance = _by_distance(distance[scored], level - predicted[winner])
    if _NAMES[winner] == ONE_PAIR:
        return Choice(None, 0.0, summary, afar, by_distance)
    name, samples = _RIVALS[winner - 2]
    weight = feature_weight(name, samples, varying.sigma)
    return Choice(constraint_name(name), weight, summary, afar, by_distance)


def _blocks(depth: Floats) -> tuple[float, Indices]:
    """Their length, and the number of each sample's."""
    step = float(np.median(np.diff(depth)))
    length = max(min(_BLOCK, step * depth.size / _FEWEST_BLOCKS), step * _FEWEST_IN_BLOCK)
    return length, np.unique((depth - depth[0]) // length, return_inverse=True)[1]


def _can_fit(regression: Regression, shown: Bools) -> bool:
    return bool(np.ptp(regression.x[shown]) > 1e-9)


def _by_distance(distance: Floats, residual: Floats) -> tuple[Floats, Floats]:
    quarters = np.array_split(np.argsort(distance), 4)
    errors = np.maximum.accumulate([spread(residual[each]) for each in quarters])
    return np.array([distance[each].mean() for each in quarters]), errors


def _one_pair(tested: Varying, shown: Bools) -> tuple[Regression, Floats]:
    regression, cell = replace(tested.regression, used=shown), np.zeros(shown.size, dtype=np.intp)
    first = regression.least_squares()
    return regression, regression.fit(cell, first, tested.sigma, tested.loss, tolerance=1e-5).model


def _gardners(regression: Regression) -> Floats:
    own = Gardner()
    return np.array([np.log(own.a) + own.q * regression.centre, own.q])


def _own_travels_better(tested: Varying) -> bool:
    """Whether Gardner's own relation predicts each third of the log better than the rest does."""
    everywhere, size = tested.regression, tested.depth.size
    third, fitted = 3 * np.arange(size) // size, 0.0
    for hidden in third == np.arange(3)[:, None]:
        if not _can_fit(everywhere, ~hidden):
            return True
        regression, (c, q) = _one_pair(tested, ~hidden)
        fitted += np.abs(regression.density_level - c - q * regression.x)[hidden].sum()
    return bool(np.abs(everywhere.residual(*_gardners(everywhere))).sum() < fitted)


def _predictions(tested: Varying, shown: Bools, keep_own: bool) -> Floats:
    """ln(density) from the samples shown: a row for each of `_NAMES`."""
    regression, whole = _one_pair(tested, shown)
    afar = _gardners(regression) if keep_own else whole
    rows = [c + q * regression.x for c, q in (_gardners(regression), whole)]
    for name, samples in _RIVALS:
        rival = replace(
            tested,
            regression=regression,
            whole=whole,
            constraint=constraint_name(name),
            tolerance=1e-4,
        )
        model = rival.fit(feature_weight(name, samples, tested.sigma), None, [])[0].model
        c, q = faded(regression, tested.depth, model[::2], model[1::2], afar)
        rows.append(c + q * regression.x)
    return np.array(rows)


def _winner(by_block: Floats) -> int:
    """One pair, unless clearly beaten; then the usual rival, unless that is clearly beaten too."""
    best = 1 + int(by_block[1:].sum(1).argmin())
    for plainer in (1, 2):
        gain = by_block[plainer] - by_block[best]
        luck = _LUCK * gain.std(ddof=1) / np.sqrt(gain.size)
        if gain.mean() <= max(luck, _LEAST_GAIN * by_block[plainer].mean(), 1e-6):
            return plainer
    return best


def _note(summary: dict[str, Any]) -> Note:
    error, chosen = summary["error"], summary["chosen"]
    what = (
        f"in held-back blocks of {summary['block']:.3g} m it is off by {error[chosen]:.3f} g/cm3, "
        f"and {GARDNERS} by {error[GARDNERS]:.3f}"
    )
    return Note("relation", what, f"chosen by that test: {chosen}")
