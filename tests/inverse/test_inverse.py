"""The engine against linear algebra, SciPy and its own promises."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse

import ohmstrata as oh
from ohmstrata.inverse import L1, L2, Cauchy, Huber, Penalty, Prior, solve
from ohmstrata.inverse._rows import Bordered

TIME = np.linspace(0, 4, 40)


def decay(p):
    return p[..., :1] * np.exp(-p[..., 1:2] * TIME) + p[..., 2:]


@pytest.fixture
def linear():
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(30, 4)) * [1, 100, 0.01, 1]
    sigma = rng.uniform(0.05, 0.5, 30)
    return matrix, matrix @ [1, 0.02, 300, -4] + sigma * rng.normal(size=30), sigma


def random_covariance(size):
    root = np.random.default_rng(size).normal(size=(size, 2 * size))
    return root @ root.T / size


def test_least_squares_is_the_textbook_one(linear):
    matrix, data, _ = linear
    result = solve(lambda p: matrix @ p, data, np.zeros(4))
    expected, squares = np.linalg.lstsq(matrix, data, rcond=None)[:2]
    assert (result.method, result.converged) == ("least_squares", True)
    assert_allclose(result.model, expected, rtol=1e-6)
    assert_allclose(result.data_error, np.sqrt(squares[0] / 26))
    assert_allclose(result.covariance, squares / 26 * np.linalg.inv(matrix.T @ matrix), rtol=1e-5)
    assert_allclose(result.resolution, np.eye(4), atol=1e-8)


@pytest.mark.parametrize("correlated", [False, True])
def test_posterior_of_a_linear_gaussian_problem(linear, correlated):
    matrix, data, sigma = linear
    mean = np.array([0, 0.1, 290, 1])
    prior = random_covariance(4) if correlated else np.diag([1, 0.1, 2, 3.0]) ** 2
    noise = random_covariance(30) if correlated else np.diag(sigma**2)
    options = (
        {"prior": Prior(mean, covariance=prior), "data_covariance": noise}
        if correlated
        else {"prior": Prior(mean, [1, 0.1, 2, 3]), "sigma": sigma}
    )

    def run(**more):
        return solve(
            lambda p: matrix @ p, data, np.ones(4), jacobian=lambda p: matrix, **options, **more
        )

    information = matrix.T @ np.linalg.solve(noise, matrix)
    evidence = matrix.T @ np.linalg.solve(noise, data)
    covariance = np.linalg.inv(information + np.linalg.inv(prior))
    result = run()
    assert result.method == "map"
    assert_allclose(result.model, covariance @ (evidence + np.linalg.solve(prior, mean)), rtol=1e-6)
    assert_allclose(result.covariance, covariance, rtol=1e-8)
    assert_allclose(result.correlation, covariance / np.outer(result.std, result.std), rtol=1e-8)
    assert_allclose(result.resolution, covariance @ information, rtol=1e-7)

    # Ridge steps are those of equation 39, and end where the prior has no pull.
    likeliest = np.linalg.solve(information, evidence)
    assert_allclose(run(method="maximum_likelihood").model, likeliest, rtol=1e-6)
    first_step = np.linalg.solve(np.linalg.inv(covariance), evidence - information @ np.ones(4))
    ridge = run(method="ridge", max_iterations=1)
    assert_allclose(ridge.model - 1, first_step, rtol=0.02, atol=0.02)
    if not correlated:
        ridge = run(method="ridge", max_iterations=50_000, tolerance=1e-15, history=False)
        assert_allclose(ridge.model, likeliest, rtol=1e-3)


@pytest.mark.parametrize("damping", ["marquardt", "levenberg"])
@pytest.mark.parametrize("transform", ["linear", "log", ["log", "log", "linear"]])
def test_nonlinear_fit_agrees_with_scipy(damping, transform):
    data = decay(np.array([5, 1.3, 0.5])) * np.exp(0.03 * np.random.default_rng(1).normal(size=40))
    result = solve(
        decay,
        data,
        [1, 0.2, 2],
        error=0.03,
        data_transform="log",
        transform=transform,
        damping=damping,
    )
    peer = optimize.least_squares(lambda p: np.log(data / decay(p)) / 0.03, [4, 1, 1], xtol=1e-14)
    assert result.converged
    assert_allclose(result.model, peer.x, rtol=1e-5)
    natural = result.std * np.where(np.array(transform) == "log", result.model, 1)
    assert_allclose(natural**2, np.diag(np.linalg.inv(peer.jac.T @ peer.jac)), rtol=1e-4)
    assert np.all(np.diff([step.objective for step in result.history]) < 0)
    assert len(result.history) == result.iterations + 1


def test_exact_data_converge():
    result = solve(lambda p: [10 * (p[1] - p[0] ** 2), -p[0]], [0, -1], [-1.2, 1])
    assert result.converged
    assert_allclose(result.model, 1, rtol=1e-9)


def test_batch_equals_separate_problems():
    rng = np.random.default_rng(2)
    truth, gain = rng.uniform(0.5, 3, (6, 3)), rng.uniform(1, 2, (6, 1))
    data = gain * decay(truth) + 0.01 * rng.normal(size=(6, 40))
    data[1, 5:9] = np.nan
    data[5] = np.nan
    options = {"sigma": 0.01, "transform": "log", "loss": "huber"}
    batch = solve(lambda p, g: g * decay(p), data, np.ones(3), args=[gain], **options)
    assert batch.converged.tolist() == [True] * 5 + [False]
    assert batch.reason[5] == "no data"
    for k in range(5):
        alone = solve(lambda p, g: g * decay(p), data[k], np.ones(3), args=[gain[k]], **options)
        assert_allclose(batch.model[k], alone.model, rtol=1e-7)
        assert_allclose(batch.covariance[k], alone.covariance, rtol=1e-5)
        assert_allclose(batch.history[3].e_rms[k], alone.history[3].e_rms, rtol=1e-6)
        assert_allclose(batch.history[-1].model[k], batch.model[k])


def test_bounds_and_fixed_parameters_are_never_left():
    lower, upper = np.array([0, 0, 0.8]), np.array([4.5, 9, 9])

    def guarded(p):
        assert np.all((lower <= p) & (p <= upper))
        return decay(p)

    data = decay(np.array([5, 1.3, 0.5]))
    result = solve(guarded, data, [1, 1, 1], bounds=(lower, upper))
    peer = optimize.least_squares(lambda p: decay(p) - data, [1, 1, 1], bounds=(lower, upper))
    assert result.converged
    assert_allclose(result.model, peer.x, rtol=1e-4)

    held = solve(decay, data, [1, 1.3, 1], fixed=[1], transform="log", error=0.01)
    assert held.model[1] == 1.3
    assert_allclose(held.model, [5, 1.3, 0.5], rtol=1e-8)
    assert not held.covariance[1].any()


@pytest.mark.parametrize("seed", range(5))
def test_ordered_parameters_never_cross(seed):
    rng = np.random.default_rng(seed)
    wanted, sigma, stair = rng.normal(np.arange(12), 3), rng.uniform(0.5, 2, 12), np.arange(12) / 10

    def guarded(p):
        assert np.all(np.diff(p) > 0)
        return p

    result = solve(guarded, wanted, np.arange(12), sigma=sigma, increasing=range(12), min_gap=0.1)
    expected = optimize.isotonic_regression(wanted - stair, weights=sigma**-2).x + stair
    assert result.converged
    assert_allclose(result.model, expected, atol=1e-3)


def test_order_respects_a_fixed_neighbour():
    result = solve(
        lambda p: p, [5, 0, -5], [0, 1, 2], fixed=[1], increasing=[0, 1, 2], min_gap=0.25
    )
    assert_allclose(result.model, [0.75, 1, 1.25])


@pytest.mark.parametrize(("loss", "peer"), [(Huber(1.5), "huber"), (Cauchy(1.5), "cauchy")])
def test_robust_loss_agrees_with_scipy(linear, loss, peer):
    matrix, data, sigma = linear
    data = data + 30 * (np.arange(30) % 9 == 0)
    start = [1, 0.02, 300, -4]
    result = solve(lambda p: matrix @ p, data, start, sigma=sigma, loss=loss, tolerance=1e-14)
    expected = optimize.least_squares(
        lambda p: (data - matrix @ p) / sigma, start, loss=peer, f_scale=1.5, ftol=1e-15, xtol=1e-15
    )
    assert_allclose(result.model, expected.x, rtol=1e-5)
    assert (result.weights[::9] < 0.05).all()


@pytest.mark.parametrize("norm", [L2(), L1(0.1), Huber(), Cauchy()])
def test_weight_is_the_slope_of_the_value(norm):
    x = np.linspace(-4, 4, 17) + 0.01
    slope = (norm.value(x + 1e-6) - norm.value(x - 1e-6)) / 2e-6
    assert_allclose(2 * x * norm.weight(x), slope, rtol=1e-6)


def test_censored_data_bound_the_fit_without_pulling_it():
    clipped = decay(np.array([5, 1.3, 0.5])).clip(0.6, 3)
    censored = 1 * (clipped == 3) - 1 * (clipped == 0.6)
    assert_allclose(solve(decay, clipped, [1, 1, 1], censored=censored).model, [5, 1.3, 0.5], 1e-7)


def test_difference_step_is_the_chosen_fraction():
    seen = []
    solve(lambda p: (seen.append(p[0]), p)[1], [1.0], [200.0], step=0.05, max_iterations=0)
    assert sorted(set(seen)) == [190, 200, 210]


@pytest.mark.parametrize("width", [3, 30])
@pytest.mark.parametrize("shared", [0, 2])
def test_sparse_problem_equals_the_dense_one(width, shared):
    rng = np.random.default_rng(3)
    first = rng.integers(0, 150 - width + 1, 700)
    near = (np.arange(150) >= first[:, None]) & (np.arange(150) < first[:, None] + width)
    local, border = near * rng.normal(size=(700, 150)), rng.normal(size=(700, shared))
    matrix = np.c_[local, border]
    data = matrix @ rng.uniform(1, 2, 150 + shared) + rng.normal(size=700)
    rough = Penalty(sparse.csr_array(np.diff(np.eye(150 + shared)[:150], axis=0)), 3, "huber")
    structured = Bordered(sparse.csr_array(local), border) if shared else sparse.csr_matrix(local)
    full, banded = (
        solve(
            lambda p: matrix @ p,
            data,
            np.ones(150 + shared),
            jacobian=lambda p, jacobian=jacobian: jacobian,
            sigma=0.5,
            transform="log",
            fixed=[7],
            prior=Prior(std=1),
            penalties=[rough],
        )
        for jacobian in (matrix, structured)
    )
    assert_allclose(banded.model, full.model, rtol=1e-7)
    assert_allclose(banded.std, full.std, rtol=1e-6)
    assert_allclose(banded.covariance, full.covariance, atol=1e-9)
    assert_allclose(banded.data_error, full.data_error, rtol=1e-7)
    band = banded.appraisal.covariance_band.toarray()
    assert_allclose(band[band != 0], full.covariance[band != 0], atol=1e-9)
    assert (band != 0).sum() > 149 * width


def test_unresolved_parameters_have_huge_deviations():
    result = solve(lambda p: (p[0] + p[1]) * TIME, 3 * TIME, [1, 1, 1], sigma=0.1)
    assert result.converged
    assert result.std[0] > 1e3
    assert result.std[2] == np.inf


def test_failure_is_a_result_with_a_reason():
    data = decay(np.array([5, 1.3, 0.5]))
    failures = {
        "max_iterations": solve(decay, data, [1, 1, 1], max_iterations=1),
        "not finite": solve(lambda p: decay(p) * np.nan, data, [1, 1, 1]),
        "check the Jacobian": solve(
            lambda p: p * TIME, TIME, [5], jacobian=lambda p: -TIME[:, None]
        ),
    }
    for reason, result in failures.items():
        assert not result.converged
        assert reason in result.reason
        json.dumps(result.to_dict(), allow_nan=False)


def test_trial_outside_the_domain_is_rejected():
    result = solve(lambda p: np.log(p), [-5.0], [3.0])
    assert result.converged
    assert_allclose(result.model, np.exp(-5))


def test_result_is_immutable_and_picklable():
    result = solve(decay, decay(np.array([5, 1.3, 0.5])), [1, 1, 1], error=0.1)
    assert_array_equal(pickle.loads(pickle.dumps(result)).std, result.std)
    for array in (result.model, result.covariance, result.history[0].model):
        assert not array.flags.writeable
    assert len(result.plot().axes) == 2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [1, np.nan, 1]}, r"start\[1\] is nan"),
        ({"start": [1, -1, 1], "transform": "log"}, r"start\[1\] is -1"),
        ({"data": np.ones(3)}, r"forward returned shape \(40,\)"),
        ({"data": -np.ones(40), "data_transform": "log"}, r"data\[0\] is -1"),
        ({"error": -0.1}, r"error\[0\] is -0.1"),
        ({"sigma": 0}, "standard deviation"),
        ({"sigma": [1, 2]}, r"sigma has shape \(2,\)"),
        ({"bounds": (2, 3)}, "within bounds"),
        ({"bounds": 3}, "must be a pair"),
        ({"fixed": [3]}, "fixed is"),
        ({"increasing": [0, 1]}, r"start\[1\] is not above start\[0\]"),
        ({"method": "map"}, "needs a prior"),
        ({"method": "newton"}, "method is 'newton'"),
        ({"loss": "l7"}, "loss is 'l7'"),
        ({"transform": None}, "transform is None"),
        ({"prior": Prior()}, "either std or covariance"),
        ({"prior": Prior(std=0)}, "use `fixed`"),
        ({"prior": Prior(covariance=-np.eye(3))}, "positive definite"),
        ({"jacobian": lambda p: np.ones((3, 40))}, "jacobian returned shape"),
        ({"forward": 3}, "callable"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        solve(**{"forward": decay, "data": np.ones(40), "start": np.ones(3)} | options)


def test_long_problem_does_not_try_a_failed_step_again():
    tried = []

    def forward(x):
        tried.append(x[0])
        return np.arctan(x)

    # From 2, a full step overshoots to where the misfit is worse.
    found = oh.inverse.solve(
        forward,
        np.zeros(500),
        np.full(500, 2.0),
        jacobian=lambda x: sparse.diags_array(1 / (1 + x**2), format="csr"),
    )
    assert_allclose(found.model, 0, atol=1e-6)
    failed = np.array([x for x in tried if x < -2])
    assert failed.size
    assert (np.diff(failed) > 0.2).all()
