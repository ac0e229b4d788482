"""The examples of Niculescu (2007)."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh

TRUTH = oh.Formation([2, 3, 5], [2, 10, 5, 8])
DEPTH = 0.2 * np.arange(36)
OPERATOR = oh.LogOperator("A0.2M", DEPTH)
DATA = OPERATOR(TRUTH)
STARTS = {
    "2-a": (oh.Formation([2, 3, 5], [1, 9, 4, 9]), {"boundaries": 0.001}),
    "3-a": (oh.Formation([1.5, 3, 5.5], [2, 8.5, 5, 8]), {"rt": [0.001, np.inf, 0.001, 0.001]}),
    "4-a": (oh.Formation([1.5, 3, 5.5], [1.5, 8.5, 4.5, 8.5]), {"rt": 0.5, "boundaries": 1}),
}


@pytest.mark.parametrize(
    ("table", "e_rms", "e_mr"), [("2-a", 0.985, 24.598), ("3-a", 1.129, 14.910)]
)
def test_starting_errors_are_the_printed_ones(table, e_rms, e_mr):
    start = STARTS[table][0]
    first = oh.inverse.solve(
        lambda p: OPERATOR(p[:4], p[4:]), DATA, np.r_[start.rt, start.boundaries], max_iterations=0
    ).history[0]
    assert (round(first.e_rms, 3), round(first.e_mr, 3)) == (e_rms, e_mr)


@pytest.mark.parametrize("method", ["map", "ridge", "maximum_likelihood", "least_squares"])
@pytest.mark.parametrize("table", STARTS)
def test_exact_data_give_the_true_model(table, method):
    start, prior = STARTS[table]
    log = oh.WellLog(DEPTH, {"A0.2M": DATA})
    result = oh.invert_log(log, start=start, prior=prior, error=0.001, method=method)
    assert result.converged
    assert_allclose(result.model.rt, TRUTH.rt, rtol=1e-3)
    assert_allclose(result.model.boundaries, TRUTH.boundaries, rtol=1e-3)


@pytest.mark.slow
def test_noisy_data_lie_within_the_stated_deviations():
    """Seven Gaussian estimates are all within three deviations 98 % of the time."""
    start, prior = STARTS["4-a"]
    scores = []
    for seed in range(20):
        noisy = DATA * np.random.default_rng(seed).uniform(0.9, 1.1, 36)
        log = oh.WellLog(DEPTH, {"A0.2M": noisy})
        result = oh.invert_log(log, start=start, prior=prior, error=0.1 / 3**0.5)
        rt = np.log(result.model.rt / TRUTH.rt) / result.std["rt"]
        scores.append(
            [*rt, *(result.model.boundaries - TRUTH.boundaries) / result.std["boundaries"]]
        )
    assert np.mean(np.abs(scores).max(1) < 3) >= 0.9
    assert 0.55 < np.mean(np.abs(scores) < 1) < 0.85
