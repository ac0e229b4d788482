"""Draws from the true posterior."""

import pickle
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import ohmstrata as oh
from ohmstrata.inverse import Prior, Samples, solve
from support import log_uniform

ARRAY = oh.arrays.schlumberger(np.geomspace(1, 300, 22))
HOLE = oh.Borehole(0.2, 0.5)


def linear_problem(**options):
    rng = np.random.default_rng(0)
    matrix = rng.normal(size=(8, 4)) + 1.5
    data = matrix @ [1, -2, 0.5, 3] + rng.normal(0, 0.3, 8)
    options = {"sigma": 0.3, "prior": Prior(0, 2)} | options
    return matrix, data, solve(lambda p: p @ matrix.T, data, np.zeros(4), **options)


def test_linear_gaussian_problem_gives_the_exact_posterior():
    matrix, data, solution = linear_problem()
    covariance = np.linalg.inv(matrix.T @ matrix / 0.09 + np.eye(4) / 4)
    mean = covariance @ matrix.T @ data / 0.09
    samples = solution.sample(20_000, vectorized=True)
    white = (samples.flat("model") - mean) @ np.linalg.cholesky(np.linalg.inv(covariance))
    size = samples.effective_size["model"].min()
    assert samples.converged
    assert size > 1000
    assert_allclose(white.mean(0), 0, atol=4 / np.sqrt(size))
    assert_allclose(np.cov(white.T), np.eye(4), atol=5 / np.sqrt(size))
    assert stats.kstest((white**2).sum(1), stats.chi2(4).cdf).statistic < 2 / np.sqrt(size)


def test_bounds_fixed_values_order_and_seed_are_kept():
    solution = linear_problem(fixed=[2], bounds=(None, [9, 9, 9, 2.9]))[2]
    drawn = solution.sample(500).flat("model")
    assert (drawn[:, 2] == 0).all()
    assert drawn[:, 3].max() <= 2.9
    assert_array_equal(solution.sample(500).flat("model"), drawn)
    ordered = solve(lambda p: p, [0.0, 0.0], [-1, 1], sigma=1, increasing=[0, 1]).sample()
    assert_allclose(ordered.flat("model").mean(0), np.array([-1, 1]) / np.sqrt(np.pi), atol=0.1)


def test_walkers_that_disagree_have_not_converged():
    apart = np.random.default_rng(1).normal(size=(8, 200, 1))
    assert Samples({"x": apart}).converged
    assert not Samples({"x": apart + (np.arange(8) > 5)[:, None, None]}).converged


def test_the_frame_has_a_column_for_each_sampled_entry(monkeypatch):
    rt = np.arange(24.0).reshape(2, 4, 3) * [1, np.nan, 1]
    samples = Samples({"rt": rt, "ri": rt[..., :1] / 10})
    frame = samples.to_pandas()
    assert list(frame) == ["rt[0]", "rt[2]", "ri[0]"]
    assert frame.index.names == ["walker", "draw"]
    assert frame.loc[1, 2].tolist() == [18, 20, 1.8]
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match="pip install arviz"):
        samples.to_arviz()


def sounding_coverage(seeds, layers, *, bounded, **effort):
    """The share of true values inside their 90 % intervals. `bounded` gives their own prior."""
    inside, ranges = [], {"resistivity": (5, 500), "thickness": (1.5, 30)}
    for seed in seeds:
        rng = np.random.default_rng(seed)
        truth = oh.Layers(log_uniform(rng, 5, 500, layers), log_uniform(rng, 1.5, 30, layers - 1))
        rhoa = oh.simulate_sounding(truth, ARRAY) * rng.lognormal(0, 0.03, len(ARRAY))
        options = {"layers": layers, "error": 0.03, "bounds": ranges if bounded else None}
        samples = oh.invert_sounding(oh.Sounding(ARRAY, rhoa), **options).sample(1000, **effort)
        for name in ranges:
            low, high = samples.interval(name)
            inside += ((low < getattr(truth, name)) & (getattr(truth, name) < high)).tolist()
    return np.mean(inside)


@pytest.mark.slow
def test_ninety_percent_intervals_of_soundings_hold_the_truth():
    assert 0.85 <= sounding_coverage(range(80), 2, bounded=True, max_steps=300) <= 0.95


def test_thin_conductor_is_known_by_its_conductance(tmp_path):
    rhoa = oh.simulate_sounding(oh.Layers([100, 5, 300], [8, 1.5]), ARRAY)
    result = oh.invert_sounding(
        oh.Sounding(ARRAY, rhoa), layers=3, error=0.03, fixed={"depth": {0: 8}}
    )
    samples = pickle.loads(pickle.dumps(result)).sample()
    width = {name: np.log(np.divide(*samples.interval(name)[::-1]))[1] for name in samples.draws}
    assert width["conductance"] < 0.25 < 1 < width["resistivity"]
    assert_allclose(samples.flat("depth")[:, 0], 8)
    labels = result.plot(samples=samples).axes[1].get_legend_handles_labels()[1]
    assert "90 % credible" in labels
    posterior = samples.to_arviz()["posterior"]
    assert_array_equal(posterior["conductance"], samples.draws["conductance"])


@pytest.mark.slow
def test_invasion_matches_direct_integration():
    tools = ["SN", "LN", "GZ1", "LAT"]
    operator = oh.RingsOperator(tools)
    readings = operator([[0.5, 12, 20], [0.5, 5, 40]], [0.1, 0.4])
    log = oh.WellLog([0, 1], dict(zip(tools, readings.T, strict=True)))
    result = oh.invert_invasion(log, borehole=HOLE, error=0.03)
    samples = result.sample(6000, depths=0.2)
    assert np.isnan(samples.median("rt")).tolist() == [False, True]

    axes = np.log([[8, 0.2, 0.11], [80, 300, 2.5]]).T
    nodes = np.stack(np.meshgrid(*(np.linspace(*a, 70) for a in axes), indexing="ij"), -1)
    rt, rxo, ri = np.moveaxis(np.exp(nodes), -1, 0)
    computed = operator(np.stack([0.5 + 0 * rt, rxo, rt], -1), np.stack([0.1 + 0 * ri, ri], -1))
    space = result._posterior.space
    cost = ((np.log(computed / readings[0]) / 0.03) ** 2).sum(-1)
    cost += (((nodes - np.log(space.prior_mean[0])) / space.prior_std) ** 2).sum(-1)
    weight = np.exp(-cost / 2).ravel()
    mean = np.average(nodes.reshape(-1, 3), 0, weight)
    std = np.sqrt(np.average((nodes.reshape(-1, 3) - mean) ** 2, 0, weight))
    drawn = np.log([samples.flat(name)[:, 0] for name in ("rt", "rxo", "ri")])
    assert (np.abs(drawn.mean(1) - mean) < 0.15 * std).all()
    assert_allclose(drawn.std(1), std, rtol=0.2)
    assert "credible" in result.plot(samples=samples).get_suptitle()


@pytest.mark.slow
def test_well_resolved_bed_agrees_with_its_linearised_deviations():
    tools = ["SN", "LN", "GZ1", "GZ3"]
    truth = oh.Formation([-2, 2], [2, 5, 2], rxo=[2, 20, 2], ri=0.5, borehole=HOLE)
    readings = dict(zip(tools, oh.simulate_log(truth, tools, 0)[:, 0], strict=True))
    result = oh.invert_bed(readings, thickness=4, shoulders=2, borehole=HOLE, error=0.003)
    samples = result.sample(max_steps=300)
    for name, std in result.std.items():
        assert np.log(samples.flat(name)).std() == pytest.approx(std[1], rel=0.25)
    assert "50 % credible" in result.plot(samples=samples).axes[0].get_legend_handles_labels()[1]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: s.sample(walkers=3), "walkers is 3"),
        (lambda s: s.sample(walkers=0), "walkers is 0"),
        (lambda s: Samples({"x": s.model}), "walkers, draws, entries"),
        (lambda s: s.sample(problem=1), "there are 1"),
        (lambda s: pickle.loads(pickle.dumps(s)).sample(), "pickled"),
        (lambda s: s.sample(100).interval("model", 90), "a fraction"),
        (lambda s: s.sample(100).median("rt"), "name is 'rt'"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(oh.InputError, match=message):
        call(linear_problem()[2])
