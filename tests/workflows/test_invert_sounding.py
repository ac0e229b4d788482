"""The sounding inversion: Kim's example, random earths, and what a user can ask of it."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import ohmstrata as oh
from support import assert_taylor, log_uniform

AB2 = np.geomspace(1, 1000, 30)
ARRAY = oh.arrays.schlumberger(AB2, AB2 / 10)
TRUTH = oh.Layers([100, 20, 300, 10], [2, 8, 40])


def measured(truth=TRUTH, array=ARRAY, noise=0.02, seed=0, **options):
    scatter = np.random.default_rng(seed).lognormal(0, noise, len(array))
    return oh.Sounding(array, oh.simulate_sounding(truth, array) * scatter, **options)


def flat(model):
    return np.r_[model.resistivity, model.thickness]


@pytest.mark.parametrize("damping", [None, "eigenvalue"])
def test_kims_table_1(damping):
    truth, start = oh.Layers([1, 5, 0.65], [1, 5]), oh.Layers([1, 4, 0.65], [1, 9])
    sounding = measured(truth, oh.arrays.schlumberger(np.geomspace(0.5, 100, 20)), noise=0)
    third = oh.invert_sounding(sounding, start=start, damping=damping, max_iterations=3)
    assert len(third.history) == 4
    assert_allclose(np.sum((third.history[0].model / flat(truth) - 1) ** 2), 0.68)
    assert_allclose(flat(third.model), flat(truth), rtol=0.0334)
    final = oh.invert_sounding(sounding, start=start, damping=damping)
    assert final.converged
    assert_allclose(flat(final.model), flat(truth), rtol=1e-6)


def test_statistics_are_kims():
    """His equations 20-22, from SciPy's Jacobian."""
    sounding, operator = measured(), oh.SoundingOperator(ARRAY)
    result = oh.invert_sounding(sounding, start=TRUTH)
    peer = optimize.least_squares(
        lambda x: np.log(operator(np.exp(x[:4]), np.exp(x[4:])) / sounding.rhoa),
        np.log(flat(TRUTH)),
    )
    variance = peer.fun @ peer.fun / (30 - 7)
    covariance = variance * np.linalg.inv(peer.jac.T @ peer.jac)
    assert_allclose(result.reduced_chi2 * result.error**2, variance, rtol=1e-3)
    assert_allclose(result.covariance, covariance, rtol=0.01, atol=1e-6)
    assert_allclose(
        result.percent_deviation["thickness"], 100 * covariance.diagonal()[4:] ** 0.5, 0.01
    )


def test_random_earths_are_fitted_with_no_start():
    rng, fitted = np.random.default_rng(3), 0
    for seed in range(200):
        layers = int(rng.integers(3, 7))
        truth = oh.Layers(log_uniform(rng, 1, 1e3, layers), log_uniform(rng, 1, 60, layers - 1))
        sounding = measured(truth, noise=0.03, seed=seed)
        result = oh.invert_sounding(sounding, layers=layers, error=0.03)
        own = np.log(sounding.rhoa / oh.simulate_sounding(truth, ARRAY)) / 0.03
        fitted += result.chi2 <= np.mean(own**2)
    assert fitted >= 198


@pytest.mark.parametrize("error", [None, 0.02])
@pytest.mark.parametrize("truth", [oh.Layers([30]), oh.Layers([30, 300], [5]), TRUTH])
def test_the_count_of_layers_is_chosen(truth, error):
    result = oh.invert_sounding(measured(truth), error=error)
    assert result.model.resistivity.size == truth.resistivity.size
    criteria = [each.criterion for each in result.candidates]
    assert len(criteria) >= 3
    assert criteria == sorted(criteria)
    json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False)


def test_what_is_known_is_kept():
    result = oh.invert_sounding(
        measured(),
        layers=4,
        fixed={"depth": {1: 11.0}, "resistivity": {0: 100}},
        bounds={"resistivity": {2: (None, 250)}, "thickness": (2.2, 100)},
        prior={"depth": {2: (60, 0.01)}},
    )
    assert_allclose(result.model.depth[1:], [11, 60], atol=0.02)
    assert_allclose(result.model.depth[1], 11, rtol=1e-12)
    assert (result.model.resistivity[0], result.std["resistivity"][0]) == (100, 0)
    assert_allclose(result.std["depth"][1:], [0, 0.01], atol=0.005)
    assert result.model.resistivity[2] <= 250
    assert result.model.thickness.min() >= 2.2 * (1 - 1e-4)


def segmented():
    ab2 = np.r_[np.geomspace(1, 10, 8), np.geomspace(7.2, 100, 10), np.geomspace(74.6, 600, 9)]
    ab2[[8, 18]] = ab2[[7, 17]]
    return oh.arrays.schlumberger(ab2, np.repeat([0.3, 2, 15], [8, 10, 9]))


def test_jacobian_with_depths_and_shifts_passes_the_taylor_test():
    array = segmented()
    rhoa = measured(array=array).rhoa * np.repeat([1, 1.5, 0.7], [8, 10, 9])
    known = {"bounds": {"thickness": (1, 99), "depth": {1: (5, 20)}}}
    result = oh.invert_sounding(oh.Sounding(array, rhoa), start=TRUTH, **known)
    layering, point = result._layering, result._solution.model
    for direction in np.diag(point)[:7]:
        assert_taylor(layering.forward, point, layering.jacobian(point), direction + 0.3 * point)


def test_shifts_and_outliers_are_found_and_said():
    array = segmented()
    clean, shifts = measured(array=array, noise=0.01), np.repeat([1, 1.4, 0.8], [8, 10, 9])
    assert_allclose(oh.invert_sounding(clean, layers=4).shifts, 1, rtol=0.03)
    rhoa = clean.rhoa * shifts * np.where(np.arange(27) == 13, 2.5, 1)
    result = oh.invert_sounding(oh.Sounding(array, rhoa))
    assert_allclose(result.gains / result.gains[0], shifts, rtol=0.05)
    assert np.flatnonzero(result.outliers).tolist() == [13]
    assert_allclose(result.model.depth[:2], TRUTH.depth[:2], rtol=0.2)
    assert any(note.where.startswith("row 14") for note in result.notes)


@pytest.mark.parametrize(("rho", "resolved"), [(2, "conductance"), (5000, "resistance")])
def test_a_thin_layer_is_known_only_by_one_number(rho, resolved):
    truth = oh.Layers([100, rho, 100], [10, 1])
    result = oh.invert_sounding(measured(truth), layers=3, error=0.02)
    equivalence = result.equivalence
    assert equivalence.resolved == ("both", resolved)
    low, high = equivalence.ranges[resolved][1]
    assert low < getattr(truth, resolved)[1] < high < 1.3 * low
    assert resolved in equivalence.statements[0]
    assert equivalence.ranges["thickness"][1, 0] == 0
    open_ends = [not 0 < end < np.inf for end in equivalence.ranges["resistivity"][1]]
    assert open_ends == [resolved == "conductance", resolved == "resistance"]
    for model in equivalence.models:
        residual = np.log(result.sounding.rhoa / oh.simulate_sounding(model, ARRAY)) / 0.02
        assert residual @ residual <= 30 * result.chi2 + 4.3 * max(result.reduced_chi2, 1)


def test_a_layer_that_may_be_endless_has_no_deepest_base():
    result = oh.invert_sounding(measured(oh.Layers([30, 300], [5])), layers=3, error=0.03)
    ranges = result.equivalence.ranges
    assert ranges["thickness"][1, 1] == ranges["depth"][1, 1] == np.inf


def test_ranges_are_two_deviations_where_the_problem_is_linear():
    result = oh.invert_sounding(measured(oh.Layers([30, 300], [5]), noise=0.005), layers=2)
    widths = np.diff(np.log(result.equivalence.ranges["resistivity"]))[:, 0]
    assert_allclose(widths, 4 * result.std["resistivity"], rtol=0.08)


def test_smooth_model_fits_to_the_noise_level():
    result = oh.invert_sounding(measured(), error=0.02, constraint="flat")
    assert result.converged
    assert result.tradeoff.found
    assert 0.9 < result.chi2 < 1.05
    at = np.searchsorted(result.model.depth, [0.7, 5, 25, 300])
    assert_allclose(np.log(result.model.resistivity[at]), np.log(TRUTH.resistivity), atol=0.45)


def test_depth_of_investigation_is_where_a_change_stops_showing():
    sounding = measured(oh.Layers([50]))
    limit = oh.invert_sounding(sounding, layers=1, error=0.1).depth_of_investigation
    change = np.log(oh.simulate_sounding(oh.Layers([50, 50 * np.e], [limit]), ARRAY) / 50) / 0.1
    assert_allclose(np.linalg.norm(change), 2, rtol=0.15)
    precise = oh.invert_sounding(sounding, layers=1, error=0.02)
    assert limit < precise.depth_of_investigation == pytest.approx(AB2.max())


def test_a_trend_that_the_layers_miss_is_a_poor_fit_and_no_outlier():
    sounding = measured(oh.Layers([100, 20, 300], [3, 100]))
    known = {"resistivity": {0: 100, 1: 20}, "thickness": {0: 3}}
    result = oh.invert_sounding(sounding, layers=2, fixed=known)
    assert not result.outliers.any()
    assert any(note.where == "fit" for note in result.notes)


def test_smooth_model_stands_on_the_level_of_the_layered_one():
    array = segmented()
    rhoa = measured(array=array, noise=0.05).rhoa * np.repeat([1, 1.5, 2.6], [8, 10, 9])
    layered, smooth = (
        oh.invert_sounding(oh.Sounding(array, rhoa), constraint=name, shifts="first")
        for name in (None, "flat")
    )
    assert_allclose(smooth.shifts, layered.shifts, rtol=1e-9)
    assert ["in doubt" in note.action for note in layered.notes[:2]] == [False, True]


def test_the_fit_is_drawn_in_order_against_the_spacing_of_the_field_sheet():
    spacings = np.random.default_rng(0).permutation(np.geomspace(1, 100, 12))
    axes = oh.invert_sounding(measured(array=oh.arrays.wenner(spacings)), layers=3).plot().axes[0]
    (fit,) = (line for line in axes.lines if line.get_label() == "fit")
    assert_allclose(fit.get_xdata(), np.sort(spacings))
    assert "Wenner" in axes.get_xlabel()


def test_the_fit_is_not_drawn_across_other_segments():
    array = oh.arrays.schlumberger(AB2[:14], np.repeat([0.2, 0.5, 2], [2, 10, 2]))
    axes = oh.invert_sounding(measured(array=array), layers=2, shifts=None).plot().axes[0]
    (fit,) = (line for line in axes.lines if line.get_label() == "fit")
    assert_allclose(fit.get_xdata(), np.insert(AB2[:14], [2, 12], np.nan))


def test_coupling_steadies_a_profile_and_zero_coupling_changes_nothing():
    truths = [oh.Layers([100, 15, 500], [4, 8 + k]) for k in range(6)]
    line = [measured(each, noise=0.05, seed=k, position=20 * k) for k, each in enumerate(truths)]
    apart, tied = (oh.invert_profile(line, layers=3, error=0.05, coupling=c) for c in (0, 4))
    for sounding, model, std in zip(line, apart.model, apart.std["resistivity"], strict=True):
        alone = oh.invert_sounding(sounding, layers=3, error=0.05)
        assert_allclose(flat(model), flat(alone.model), rtol=1e-12)
        assert_allclose(std, alone.std["resistivity"], rtol=0.25)

    def distance(result):
        return np.linalg.norm(
            np.log([flat(a) / flat(b) for a, b in zip(result.model, truths, strict=True)])
        )

    assert tied.converged
    assert distance(tied) < 0.7 * distance(apart)
    assert_array_equal(tied.positions, 20 * np.arange(6))
    assert_allclose(apart.misfit, [each.misfit for each in apart.separate])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"layers": 0}, "layers is 0"),
        ({"layers": 16}, "31 unknowns for 30 readings"),
        ({"layers": 3, "start": TRUTH}, "start has 4"),
        ({"error": 3}, "fraction"),
        ({"shifts": "middle"}, "shifts is 'middle'"),
        ({"gains": "first", "shifts": None}, "they are one option"),
        ({"fixed": {"depth": {0: 5, 1: 4}}}, "depths increase"),
        ({"fixed": {"rho": {0: 5}}}, "'rho'"),
        ({"layers": 2, "fixed": {"thickness": {1: 5}}}, "at least 3"),
        ({"bounds": {"resistivity": (5, 1)}}, "lower bound first"),
        ({"prior": {"depth": {0: 5}}}, "must be a pair"),
        ({"constraint": "wavy"}, "constraint is 'wavy'"),
        ({"tradeoff": "gcv"}, "that needs a constraint"),
        ({"constraint": "flat", "fixed": {"resistivity": {99: 5}}}, "at least 100"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.invert_sounding(measured(), **options)


@pytest.mark.parametrize("option", ["beside", "samples"])
def test_a_plot_names_what_it_cannot_draw(option):
    result = oh.invert_sounding(measured(), layers=1)
    with pytest.raises(oh.InputError, match=f"{option} is Layers"):
        result.plot(**{option: TRUTH})
