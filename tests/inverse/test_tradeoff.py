"""Reweighting, model operators and the automatic trade-off."""

from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize

import ohmstrata as oh
from ohmstrata.inverse import (
    L1,
    Lp,
    MinimumSupport,
    Penalty,
    choose_epsilon,
    derivative,
    roughness,
    solve,
)
from support import contrasted_formation, noisy_log

SIZE = 64


def shaw():
    t = (np.arange(SIZE) + 0.5) * np.pi / SIZE - np.pi / 2
    kernel = (np.add.outer(np.cos(t), np.cos(t)) * np.sinc(np.add.outer(np.sin(t), np.sin(t)))) ** 2
    return kernel * np.pi / SIZE, 2 * np.exp(-6 * (t - 0.8) ** 2) + np.exp(-2 * (t + 0.5) ** 2)


def phillips():
    t = (np.arange(SIZE) + 0.5) * 12 / SIZE - 6

    def bump(x):
        return (1 + np.cos(np.pi * x / 3)) * (np.abs(x) < 3)

    return bump(np.subtract.outer(t, t)) * 12 / SIZE, bump(t)


def gravity():
    t = (np.arange(SIZE) + 0.5) / SIZE
    kernel = 0.25 * (0.25**2 + np.subtract.outer(t, t) ** 2) ** -1.5 / SIZE
    return kernel, np.sin(np.pi * t) + np.sin(2 * np.pi * t) / 2


def baart():
    s, t = (np.arange(SIZE) + 0.5) * np.pi / 2 / SIZE, (np.arange(SIZE) + 0.5) * np.pi / SIZE
    return np.exp(np.outer(s, np.cos(t))) * np.pi / SIZE, np.sin(t)


def linear_fit(matrix, data, penalty, **options):
    start = np.zeros(matrix.shape[1])
    return solve(
        lambda m: matrix @ m,
        data,
        start,
        jacobian=lambda _: matrix,
        penalties=[penalty],
        damping=0,
        **options,
    )


def error_ratios(problem, rule, seeds=3):
    """The model's error over the least that any weight gives, by the singular values."""
    matrix, truth = problem()
    u, singular, v = np.linalg.svd(matrix)
    filters = singular / (singular**2 + np.geomspace(1e-14, 1e3, 400)[:, None])
    for level in (1e-2, 1e-3):
        sigma = level * np.linalg.norm(matrix @ truth) / SIZE**0.5
        for seed in range(seeds):
            data = matrix @ truth + np.random.default_rng(seed).normal(0, sigma, SIZE)
            fit = linear_fit(matrix, data, Penalty(np.eye(SIZE), rule), sigma=sigma)
            least = np.linalg.norm((filters * (data @ u)) @ v - truth, axis=1).min()
            yield np.linalg.norm(fit.model - truth) / least


@pytest.mark.parametrize("rule", ["gcv", "discrepancy"])
@pytest.mark.parametrize("problem", [shaw, phillips, gravity, baart])
def test_rules_come_near_the_best_weight(problem, rule):
    assert np.median(list(error_ratios(problem, rule))) < 3


@pytest.mark.parametrize(
    ("problem", "worst"), [(shaw, 1.5), (baart, 1.7), (gravity, 6.5), (phillips, 18)]
)
def test_lcurve_finds_the_exact_corner(problem, worst):
    """On the two smoothest solutions that corner itself lies at too small a weight."""
    matrix, truth = problem()
    u, singular, _ = np.linalg.svd(matrix)
    weights = np.geomspace(1e-12, 1e2, 1401)[:, None]
    for level, seed in product((1e-2, 1e-3), range(2)):
        sigma = level * np.linalg.norm(matrix @ truth) / SIZE**0.5
        data = matrix @ truth + np.random.default_rng(seed).normal(0, sigma, SIZE)
        shrunk = data @ u / (singular**2 + weights)
        dx, dy = (
            np.gradient(np.log(np.linalg.norm(shrunk * each, axis=1)))
            for each in (weights, singular)
        )
        curvature = (dx * np.gradient(dy) - dy * np.gradient(dx)) / np.hypot(dx, dy) ** 3
        tradeoff = linear_fit(matrix, data, Penalty(np.eye(SIZE), "lcurve"), sigma=sigma).tradeoff
        assert tradeoff.found
        # The engine tries two weights a decade.
        assert abs(np.log10(tradeoff.weight * sigma**2 / weights[curvature.argmax(), 0])) < 0.5
    assert max(error_ratios(problem, "lcurve", 2)) < worst


def test_curves_are_the_textbook_ones():
    matrix, truth = shaw()
    data = matrix @ truth + np.random.default_rng(0).normal(0, 0.01, SIZE)
    fit = linear_fit(matrix, data, Penalty(np.eye(SIZE), "gcv"), sigma=0.01)
    curve, scaled = fit.tradeoff, matrix / 0.01
    at = np.argmin(np.abs(np.log(curve.weights / curve.weight)))
    inverse = np.linalg.solve(scaled.T @ scaled + curve.weight * np.eye(SIZE), scaled.T)
    residual = (data - matrix @ inverse @ data / 0.01) / 0.01
    assert_allclose(fit.model, inverse @ data / 0.01, rtol=1e-5)
    assert_allclose(
        curve.gcv[at], SIZE * residual @ residual / (SIZE - np.trace(scaled @ inverse)) ** 2, 1e-4
    )
    assert len(curve.plot().axes) == 3
    matched = linear_fit(matrix, data, Penalty(np.eye(SIZE), "discrepancy"), sigma=0.01)
    assert_allclose(matched.chi2, 1, atol=0.005)


def test_a_curve_with_no_corner_says_so():
    data = np.random.default_rng(1).normal(size=20)
    curve = linear_fit(np.eye(20), data, Penalty(np.eye(20), "lcurve")).tradeoff
    assert not curve.found
    assert "no corner" in curve.reason
    assert curve.weights[0] < curve.weight < curve.weights[-1]


def test_the_fallback_does_not_flatten_what_the_data_show():
    data = np.random.default_rng(1).normal(size=20)
    fit = linear_fit(np.eye(20), data, Penalty(np.eye(20), "lcurve"), sigma=0.01)
    assert fit.tradeoff.rule == "fallback"
    assert 0.05 < fit.chi2 <= 1
    label = fit.tradeoff.plot().axes[0].get_legend_handles_labels()[1][1]
    assert label == f"chosen by a rule of thumb: {fit.tradeoff.weight:.3g}"
    own = linear_fit(np.eye(20), data, Penalty(np.eye(20), "lcurve", fallback=1e4), sigma=0.01)
    assert own.tradeoff.weight == 1e4


def test_epsilon_falls_between_the_scales_of_residuals_and_steps():
    rng = np.random.default_rng(2)
    choice = choose_epsilon(rng.normal(0, 3e-2, 500), rng.normal(0, 1e-4, 500))
    assert choice.weights.size == 150
    assert 1e-4 < choice.weight < 1e-1
    same = rng.normal(0, 0.01, 500)
    assert choose_epsilon(same, same).weight is None
    with pytest.raises(oh.InputError, match="residual is empty"):
        choose_epsilon([], same)


def test_derivatives_are_exact_on_uneven_spacing():
    at = np.cumsum(np.random.default_rng(3).uniform(0.2, 2, 12))
    assert_allclose(derivative(at, 0) @ at, at)
    assert_allclose(derivative(at, 1) @ (3 * at + 1), 3)
    assert_allclose(derivative(at, 2) @ (4 * at**2 - at), 8)
    assert_allclose(np.abs(roughness("blocky", at).operator @ (at > 6)).sum(), 1)


@pytest.mark.parametrize("norm", [Lp(1.4, 0.1), Lp(0.7, 0.1), MinimumSupport(0.5)])
def test_weight_is_the_slope_of_the_value(norm):
    x = np.linspace(-4, 4, 17) + 0.01
    assert_allclose(
        2 * x * norm.weight(x), (norm.value(x + 1e-6) - norm.value(x - 1e-6)) / 2e-6, rtol=1e-5
    )


@pytest.mark.parametrize(
    "options", [{"damping": 0}, {"damping": "quarter", "model_tolerance": 1e-7}]
)
def test_l1_data_and_total_variation_reach_the_linear_programming_optimum(options):
    rng = np.random.default_rng(4)
    data, steps = np.repeat([0.0, 2, -1], 10) + rng.laplace(0, 0.3, 30), np.diff(np.eye(30), axis=0)
    fit = solve(
        lambda m: m, data, np.zeros(30), jacobian=lambda _: np.eye(30), loss=L1(1e-5),
        penalties=[Penalty(steps, 1.7, L1(1e-5))], max_iterations=5000, **options,
    )  # fmt: skip
    rows, slack = np.vstack([np.eye(30), 1.7 * steps]), -np.eye(59)
    target = np.r_[data, np.zeros(29)]
    best = optimize.linprog(
        np.r_[np.zeros(30), np.ones(59)],
        np.block([[rows, slack], [-rows, slack]]),
        np.r_[target, -target],
        bounds=(None, None),
    )
    assert fit.converged
    assert_allclose(np.abs(rows @ fit.model - target).sum(), best.fun, rtol=1e-4)


def test_quarter_schedule_moves_by_quarters():
    matrix, truth = gravity()
    fit = solve(
        lambda m: matrix @ m, matrix @ truth, np.zeros(SIZE), damping="quarter", max_iterations=6
    )
    levels = np.array([step.damping for step in fit.history[1:]])
    assert levels[0] == 0.1
    assert set((levels[1:] / levels[:-1]).round(9)) <= {0.75, 1.25}


def test_minimum_support_finds_a_compact_body():
    matrix, truth = gravity()[0][::2], np.where(np.abs(np.arange(SIZE) - 20) < 2, 1.0, 0)
    data = matrix @ truth + np.random.default_rng(5).normal(0, 1e-3, 32)
    spread, compact = (
        linear_fit(
            matrix, data, roughness(name, np.arange(SIZE), weight="discrepancy"), sigma=1.2e-3
        ).model
        for name in ("minimum_length", "minimum_support")
    )
    assert (np.abs(compact) > 0.05).sum() <= 5 < (np.abs(spread) > 0.05).sum()
    assert abs(np.argmax(compact) - 20) <= 1


@pytest.mark.parametrize("blocky", ["blocky", "cumulative_sensitivity", "minimum_gradient_support"])
def test_soundings_get_blocky_constraints(blocky):
    truth, array = (
        oh.Layers([100, 10, 300], [5, 25]),
        oh.arrays.schlumberger(np.geomspace(1, 500, 25)),
    )
    rhoa = oh.simulate_sounding(truth, array) * np.random.default_rng(0).lognormal(0, 0.02, 25)
    steps = {}
    for name in ("flat", blocky):
        result = oh.invert_sounding(
            oh.Sounding(array, rhoa), error=0.02, constraint=name, loss="huber"
        )
        assert 0.7 < result.chi2 < 1.15
        steps[name] = np.abs(np.diff(np.log(result.model.resistivity))).max()
    assert steps[blocky] > 1.3 * steps["flat"]


def test_logs_get_blocky_constraints():
    rng = np.random.default_rng(6)
    truth = contrasted_formation(rng, 6, (2, 4))
    log = noisy_log(rng, truth, ["SN", "LN"], 0.05)
    errors = {}
    for name in ("flat", "blocky"):
        result = oh.invert_log(log, constraint=name, tradeoff="gcv", shifts=0)
        assert result.converged
        assert result.tradeoff.found
        found, true = (each.rt[each.bed_at(log.depth)] for each in (result.model, truth))
        errors[name] = np.median(np.abs(np.log(found / true)))
    assert errors["blocky"] < min(0.04, errors["flat"])
