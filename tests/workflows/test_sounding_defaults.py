"""What a sounding gets with no options: uncertain gains, a prior on the error, ties, and faults."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from field_sheets import random_sheet, ranges_hold
from support import log_uniform

TRUTH = oh.Layers([400, 60, 900], [4, 30])
AB2 = [2, 3, 5, 7, 10, 10, 15, 22, 32, 46, 46, 68, 100, 150, 220]
ARRAY = oh.arrays.schlumberger(AB2, np.repeat([0.5, 2, 10], 5))


def sheet(gains, noise=0.01):
    scatter = np.random.default_rng(0).lognormal(0, noise, len(ARRAY))
    return oh.Sounding(ARRAY, oh.simulate_sounding(TRUTH, ARRAY) * np.repeat(gains, 5) * scatter)


def width(result, layer=0):
    return np.ptp(np.log(result.equivalence.ranges["resistivity"][layer]))


def faults(array, rhoa, **options):
    result = oh.invert_sounding(oh.Sounding(array, rhoa), layers=1, **options)
    return [note for note in result.notes if "no layered earth" in note.what]


@pytest.mark.slow
def test_ranges_hold_on_random_field_sheets():
    """The benchmark runs 300."""
    sheets = [random_sheet(seed) for seed in range(40)]
    held = np.concatenate([ranges_hold(truth, oh.invert_sounding(each)) for truth, each in sheets])
    assert held.size >= 30
    assert held.mean() >= 0.88


def test_ranges_hold_when_the_short_segments_read_high():
    result = oh.invert_sounding(sheet([1.6, 1.2, 1]))
    low, high = result.equivalence.ranges["resistivity"].T
    assert_array_equal((low < TRUTH.resistivity) & (high > TRUTH.resistivity), True)
    assert result.equivalence.resolved == ("both", "both")
    assert_allclose(result.model.resistivity, TRUTH.resistivity, rtol=0.25)
    assert_allclose(result.model.depth, TRUTH.depth, rtol=0.1)
    assert_allclose(4 * result.std["resistivity"][0], width(result), rtol=0.1)
    smooth = oh.invert_sounding(result.sounding, constraint="flat")
    assert_allclose(smooth.gains, result.gains, rtol=1e-9)


def test_the_larger_the_jumps_the_less_the_level_is_known():
    even, usual, rough = (oh.invert_sounding(sheet([k * k, k, 1])) for k in (1, 1.25, 3))
    assert width(even) < 0.25 < width(usual) < 0.7 < width(rough)
    assert_allclose(even.model.resistivity, TRUTH.resistivity, rtol=0.1)


def test_a_known_resistivity_sets_the_level():
    result = oh.invert_sounding(sheet([1.6, 1.2, 1]), fixed={"resistivity": {0: 400}})
    assert_allclose(result.gains[::5], [1.6, 1.2, 1], rtol=0.05)
    assert width(result, 1) < 0.2


@pytest.mark.parametrize(("segment", "level"), [("first", 1.6), ("last", 1.1)])
def test_a_named_segment_is_taken_as_true(segment, level):
    sounding = sheet([1.6, 1.3, 1.1])
    result, alias = (oh.invert_sounding(sounding, **{k: segment}) for k in ("gains", "shifts"))
    assert_allclose(result.model.resistivity[0], 400 * level, rtol=0.05)
    assert width(result) < 0.15
    assert_array_equal(alias.shifts, result.gains)
    residual = np.log(sounding.rhoa / result.predicted)
    assert_allclose(result.median_misfit["rhoa"], np.median(np.abs(residual)))


def test_a_few_readings_keep_the_basement_that_the_last_ones_show():
    array = oh.arrays.wenner(np.geomspace(1, 50, 9))
    clean, found = oh.simulate_sounding(oh.Layers([200, 15, 300], [2, 25]), array), 0
    for seed in range(10):
        rhoa = clean * np.random.default_rng(seed).lognormal(0, 0.08, 9)
        rho = oh.invert_sounding(oh.Sounding(array, rhoa)).model.resistivity
        found += rho[-1] > 2 * rho.min()
    assert found >= 9


@pytest.mark.parametrize(("readings", "noise"), [(8, 0.03), (25, 0.1)])
def test_noise_alone_seldom_earns_a_layer(readings, noise):
    array = oh.arrays.wenner(np.geomspace(1, 100, readings))
    clean = oh.simulate_sounding(oh.Layers([200, 30], [6]), array)
    scatter = np.random.default_rng(0).lognormal(0, noise, (30, readings))
    models = [oh.invert_sounding(oh.Sounding(array, clean * each)).model for each in scatter]
    assert sum(each.resistivity.size == 2 for each in models) >= 22


def test_ranges_cover_the_counts_that_tie():
    tied = widened = 0
    for seed in range(40):
        result = oh.invert_sounding(random_sheet(seed)[1], gains="last")
        best, second = result.candidates[:2]
        if second.criterion - best.criterion > 2:
            continue
        tied, model, ranges = tied + 1, result.model, result.equivalence.ranges["resistivity"]
        at = np.searchsorted(second.model.depth, model.depth - model.thickness / 2)
        theirs = second.model.resistivity[at]
        assert_array_equal((ranges[:-1, 0] <= theirs) & (theirs <= ranges[:-1, 1]), True)
        assert "does about as well" in result.equivalence.statements[-1]
        alone = oh.invert_sounding(result.sounding, start=model, gains="last")
        widened += (ranges[:, 1] > 1.2 * alone.equivalence.ranges["resistivity"][:, 1]).any()
        if widened == 2:
            return
    pytest.fail(f"{tied} counts tied, and only {widened} widened the ranges")


@pytest.mark.parametrize(
    "array",
    [
        oh.arrays.schlumberger(np.geomspace(1, 300, 12), 0.8),
        oh.arrays.wenner(np.geomspace(1, 300, 8)) + oh.arrays.schlumberger([2, 5, 20, 90, 300]),
        oh.arrays.dipole_dipole(2, np.arange(1, 9)) + oh.arrays.dipole_dipole(9, np.arange(1, 9)),
        ARRAY,
    ],
)
def test_no_layered_earth_is_called_impossible(array):
    rng = np.random.default_rng(0)
    for _ in range(25):
        truth = oh.Layers(log_uniform(rng, 1, 1e4, 4), log_uniform(rng, 0.3, 50, 3))
        assert not faults(array, oh.simulate_sounding(truth, array), error=0.002)


def test_impossible_rows_are_named():
    ab2 = np.geomspace(1, 512, 10)
    array, steep = oh.arrays.schlumberger(ab2), 20 * (ab2.clip(8, 64) / 8) ** 1.5
    (note,) = faults(array, steep)
    assert note.where == "rows 4 to 7"
    assert "faster than 45 degrees" in note.what
    slipped = faults(array, np.where(ab2 == ab2[5], 0.05, 50))
    assert [note.where for note in slipped] == ["rows 5 to 6", "rows 6 to 7"]
    assert all("jumps 1000-fold" in note.what for note in slipped)
    assert not faults(ARRAY, sheet([1, 3, 9]).rhoa)


def test_mafinga_has_its_basement(field_data):
    result = oh.invert_sounding(oh.read_soundings(field_data / "soundings/mafinga.txt")[0])
    assert result.misfit < 0.1
    assert result.model.resistivity[-1] > 5 * result.sounding.rhoa[-1]
