"""The pieces of the whole-well inversion, each against a slow and direct calculation."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import linalg, sparse

import ohmstrata as oh
from ohmstrata.forward._medium import Simulator
from ohmstrata.workflows.log import _invert
from ohmstrata.workflows.log._constants import ERRORS
from ohmstrata.workflows.log._curves import Curve
from ohmstrata.workflows.log._estimate import GRADATION, LINK, ROCK
from ohmstrata.workflows.log._evidence import Linear
from ohmstrata.workflows.log._first_beds import first_estimate
from ohmstrata.workflows.log._fitting import Whitened, fit
from ohmstrata.workflows.log._guides import gather_guides
from ohmstrata.workflows.log._noise import Noise, estimate_noise, whitening
from ohmstrata.workflows.log._response import linearize, predict
from ohmstrata.workflows.log._rocks import Expectations, learn_scatter
from ohmstrata.workflows.log._simulator import WellSimulator
from support import assert_taylor, invaded_well, joined, noisy_log


def prepared(monkeypatch, tools, guides, **options):
    """The well and the first estimate that `invert_log` would search from."""
    rng = np.random.default_rng(6)
    truth = invaded_well(rng, 5)
    log = noisy_log(rng, truth, tools, 0.02, step=0.31)
    shale = ~truth.invaded[truth.bed_at(log.depth)] + rng.normal(0, 0.03, log.depth.size)
    curves = {"GR": 30 + 80 * shale, "SP": 50 * shale, "CALI": 8 + shale}
    log = oh.WellLog(
        log.depth, {**log.curves, **{k: curves[k] for k in guides}}, header={"BS": "8"}
    )

    def stop(plan, curves, *_):
        raise StopIteration(plan.well(curves))

    monkeypatch.setattr(_invert, "_find", stop)
    with pytest.raises(StopIteration) as stopped:
        oh.invert_log(log, rm=0.5, tops=truth.boundaries, **options)
    well = replace(stopped.value.value, belief=None, reach=np.inf, accuracy="standard")
    estimate = first_estimate(stopped.value.value)
    return learn_scatter(well, estimate.beds), estimate


@pytest.mark.parametrize(
    ("tools", "guides", "corrected"),
    [
        (["SN", "ILM", "LL7", "MSFL"], ["GR", "SP", "CALI"], []),
        (["LAT", "ILD", "LL7"], [], ["LL7"]),
    ],
)
def test_every_derivative_passes_a_taylor_test(monkeypatch, tools, guides, corrected):
    options = {"prior": {"rm": 1, "diameter": 0.1}, "corrected": corrected}
    well, estimate = prepared(monkeypatch, tools, guides, **options)
    rng = np.random.default_rng(0)
    scale = np.r_[
        np.full(estimate.beds.size(well.fields), 0.1), [p.step / 4 for p in well.priors.values()]
    ]
    point = well.pack(estimate) + scale * rng.uniform(0.3, 1, scale.size)
    derivatives = linearize(well, well.unpack(estimate, point))[1]
    jacobian = derivatives.times(sparse.eye_array(well.values.size, format="csr"))
    whole = np.c_[jacobian.local.toarray(), jacobian.shared]
    direction = 3 * scale * rng.normal(size=point.size)
    assert_taylor(lambda x: predict(well, well.unpack(estimate, x)), point, whole, direction)


def test_evidence_by_division_matches_that_of_the_whole_system(monkeypatch):
    well, estimate = prepared(monkeypatch, ["SN", "LN"], ["GR"], invasion=False)
    well = replace(well, loss=oh.inverse.L2(), window=(-np.inf, np.inf))
    done = fit(Whitened(well, estimate), 8)
    linear, estimate, beds = Linear(done.at), done.estimate, done.estimate.beds
    posterior = linear.posterior(estimate)
    choices, places = linear.choices(estimate, posterior), beds.places(well.fields)
    # With the three boundaries about a bed held, as the choice holds them.
    free = np.setdiff1d(np.arange(beds.size(well.fields) - 1), places["boundaries"][:3])
    jacobian, at = done.at.jacobian.local.toarray(), posterior.mean
    residual = done.solution.residual - jacobian @ (at - well.pack(estimate))[: jacobian.shape[1]]

    def cost(option):
        rock, link = beds[ROCK].copy(), beds[LINK].copy()
        rock[2], link[2] = choices.rock[option, 2], choices.link[option, 2]
        rows, centre = Expectations(well, estimate).rows(
            replace(estimate, beds=beds.with_columns(rock=rock, link=link))
        )
        matrix = np.r_[jacobian[:, free], rows.toarray()[:, free]]
        misses = np.r_[residual, rows @ (centre - at)]
        left = misses - matrix @ np.linalg.lstsq(matrix, misses)[0]
        volume = np.linalg.slogdet(matrix.T @ matrix)[1] - 2 * np.log(rows.diagonal()).sum()
        return left @ left + volume

    options = np.flatnonzero(choices.link[:, 2] <= GRADATION)
    quick = (choices.cost - linear._prices(estimate, choices.rock, choices.link))[options, 2]
    assert_allclose(np.diff(quick), np.diff([cost(each) for each in options]), rtol=1e-3, atol=0.05)


@pytest.mark.parametrize(
    ("rocks", "sense"),
    [
        ("shale sand", -1),
        ("shale sand", 1),
        ("shale sand tight hot tight sand hot shale tight", -1),
    ],
)
def test_sp_marks_permeable_rock_whichever_way_it_deflects(rocks, sense):
    rock = np.repeat(rocks.split() * 3, 20)
    permeable = np.isin(rock, ["sand", "hot"])
    curves = {"GR": 25 + 90 * np.isin(rock, ["shale", "hot"]), "SP": 40 * sense * permeable}
    notes = []
    _, sp = gather_guides(oh.WellLog(0.1 * np.arange(rock.size), curves), True, [], None, notes)
    assert ((sp.values > 0.5) == permeable).all()
    assert any("positively" in str(each) for each in notes) == (sense > 0)


def flat_curve(count):
    return Curve.of("SN", oh.tool("SN"), "", 0.1 * np.arange(count), np.zeros(count))


def test_whitening_leaves_errors_nearly_independent():
    curve, noise = flat_curve(80), Noise(0.01, 0.03, 0.8)
    distance = np.abs(curve.depth - curve.depth[:, None])
    covariance = 0.03**2 * np.exp(-distance / 0.8) + 0.01**2 * np.eye(80)
    matrix = whitening([curve], {"SN": noise}).toarray()
    assert_allclose(matrix @ covariance @ matrix.T, np.eye(80), atol=0.01)


def test_whitening_keeps_curves_and_clipped_readings_apart():
    first = replace(flat_curve(9), censored=np.arange(9) == 4)
    second = replace(flat_curve(6), name="LN")
    noise = {"SN": Noise(0.01, 0.03, 0.8), "LN": Noise(0.02, 0.01, 2.0)}
    alone = [whitening([each], noise).toarray() for each in (first, second)]
    assert_allclose(whitening([first, second], noise).toarray(), linalg.block_diag(*alone))
    assert np.flatnonzero(alone[0][4]).tolist() == np.flatnonzero(alone[0][:, 4]).tolist() == [4]


def test_a_window_has_the_prior_of_the_whole_run_with_its_numbers_held(monkeypatch):
    well, estimate = prepared(monkeypatch, ["SN", "LN"], ["GR"])
    estimate = replace(
        estimate, shared={**estimate.shared, "usual_ri": 0.2, "usual_anisotropy": -0.1}
    )
    misses = []
    for each in (well, replace(well, window=(-np.inf, np.inf))):
        rows, centre = Expectations(each, estimate).rows(estimate)
        misses.append((rows @ (each.pack(estimate) - centre))[: estimate.beds.size(well.fields)])
    assert_allclose(*misses, atol=1e-9)


@pytest.mark.parametrize("smooth", [0, 0.03])
def test_errors_are_read_off_the_residuals(smooth):
    curve, rng = flat_curve(4000), np.random.default_rng(2)
    persistent = np.zeros(4000)
    for k, innovation in enumerate(rng.normal(0, smooth * np.sqrt(1 - np.exp(-0.2)), 4000)):
        persistent[k] = np.exp(-0.1) * persistent[k - 1] + innovation
    residual = persistent + rng.normal(0, 0.02, 4000)
    found = estimate_noise([curve], [residual], {}, for_intervals=True)["SN"]
    assert_allclose([found.white, found.smooth / ERRORS.absorbed], [0.02, smooth], atol=0.004)


def test_a_long_well_simulated_in_pieces_reads_as_it_does_whole():
    truth = invaded_well(np.random.default_rng(1), 500)
    tools, depths = [oh.tool("SN"), oh.tool("GZ3")], [np.arange(5.0, 1200, 7)] * 2
    options = {"wrt": ["rt", "rxo", "boundaries"], "reach": 2.0}
    whole = Simulator(tools, "draft").linearize(truth, depths, **options)
    pieces = joined(WellSimulator(tools, "draft", None, depths).linearize(truth, depths, **options))
    assert_allclose(pieces[0], whole[0], rtol=2e-3)
    assert abs(pieces[1] - whole[1]).max() < 2e-3 * abs(whole[1]).max()
