"""Random soundings with the faults of a field sheet, and how often their ranges hold."""

import numpy as np

import ohmstrata as oh
from support import log_uniform


def random_array(rng):
    """Schlumberger, in 3 to 5 segments; at each change of MN up to two spacings are read twice."""
    decades, repeats = rng.uniform(2, 2.7), rng.choice([0, 1, 1, 2])
    ab2 = 1.5 * np.logspace(0, decades, int(decades * rng.uniform(6, 10)))
    parts = np.array_split(np.arange(ab2.size), rng.integers(3, 5 + (ab2.size > 16)))
    parts = [ab2[max(part[0] - repeats, 0) : part[-1] + 1] for part in parts]
    segment = np.repeat(np.arange(len(parts)), [part.size for part in parts])
    mn2 = np.array([part[0] / 5 for part in parts])[segment]
    return oh.arrays.schlumberger(np.concatenate(parts), mn2), segment


def random_sheet(seed, noise=0.03, factors=0.2):
    """The true layers, 2 to 5 of 3 to 3000 ohm-m, and their readings."""
    rng = np.random.default_rng(seed)
    (array, segment), layers = random_array(rng), rng.integers(2, 6)
    depth = np.sort(log_uniform(rng, 1, array.spacing.max() / 4, layers - 1))
    truth = oh.Layers(log_uniform(rng, 3, 3000, layers), np.diff(depth, prepend=0))
    gains = rng.lognormal(0, factors, segment.max() + 1)[segment]
    rhoa = oh.simulate_sounding(truth, array) * gains * rng.lognormal(0, noise, len(array))
    return truth, oh.Sounding(array, rhoa)


def ranges_hold(truth, result):
    """For each layer whose resistivity is called resolved: is the truth at its middle in range?"""
    model, equivalence = result.model, result.equivalence
    true = truth.resistivity[np.searchsorted(truth.depth, model.depth - model.thickness / 2)]
    low, high = equivalence.ranges["resistivity"][:-1].T
    resolved = np.isin(equivalence.resolved, ["both", "resistivity"])
    return ((low <= true) & (true <= high))[resolved]
