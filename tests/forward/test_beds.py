"""The beds medium against closed forms, laws and an independent solver."""

import pickle
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata import _core
from support import REFERENCE, assert_taylor, log_uniform, random_formation

TOOLS = ["A0.4064M", "A0.4M6.0N", "LAT", "N0.5M2.0A", "A2.25O", "O1.0A", "M2.0A0.5B", "A1M0.3N2B"]


@pytest.mark.parametrize("case", REFERENCE["beds"], ids=lambda case: f"{len(case['rt'])} beds")
@pytest.mark.parametrize(
    ("options", "tolerance"),
    [
        ({}, 1e-5),
        ({"accuracy": "high"}, 1e-8),
        ({"quadrature": "simpson", "accuracy": 1e-4}, 1e-4),
        ({"quadrature": "simpson", "accuracy": 1e-8}, 1e-8),
        ({"quadrature": "trapezoid", "accuracy": 1e-4}, 1e-4),
        ({"quadrature": "trapezoid", "accuracy": 1e-8}, 1e-8),
    ],
    ids=str,
)
def test_reference_set(case, options, tolerance):
    formation = oh.Formation(case["boundaries"], case["rt"])
    for name, expected in case["readings"].items():
        readings = oh.simulate_log(formation, name, case["depth"], **options)
        assert_allclose(readings, expected, rtol=tolerance)


def test_uniform_medium_reads_true():
    for formation in (oh.Formation(None, 7.0), oh.Formation([0, 1], [7, 7, 7])):
        assert_allclose(oh.simulate_log(formation, TOOLS, [-1, 0, 0.5, 1e4]), 7, rtol=1e-6)


@pytest.mark.parametrize("below", [1e-6, 0.1, 30, 1e6])
def test_one_boundary_follows_the_method_of_images(below):
    k = (below - 1) / (below + 1)
    formation = oh.Formation([0], [1, below])
    depth = np.array([-3, -0.6, -0.5, -0.2, 0, 0.5, 0.7, 4])
    mirror = np.maximum(np.abs(2 * depth), 1)
    normal = np.where(depth < 0, 1 + k / mirror, below * (1 - k / mirror))
    assert_allclose(oh.simulate_log(formation, "A1M", depth, accuracy="high"), normal, rtol=1e-9)

    # An ideal lateral jumps where O crosses, and reads the mean of both sides on the boundary.
    depth = np.array([-2, -1e-9, 0, 1e-9, 0.5, 3])
    above, across = 1 - k / (1 - 2 * depth[:2]) ** 2, 1 + k
    lateral = [*above, 1, across, across, below * (1 - k / 25)]
    readings = oh.simulate_log(formation, "A1O", depth, accuracy="high")
    assert_allclose(readings, lateral, rtol=1e-9, atol=1e-15)


@pytest.mark.parametrize("contrast", [1e-6, 1e-3, 50, 1e6])
def test_centre_of_a_bed_follows_its_image_series(contrast):
    thickness, spacing = 2.0, 0.5
    k = (1 - contrast) / (1 + contrast)
    order = np.arange(1, int(min(contrast, 1 / contrast) ** -1 * 8) + 2000, dtype=float)
    distance = order * thickness
    images = np.where(order % 2, 2 / distance, 1 / (distance + spacing) + 1 / (distance - spacing))
    expected = contrast * (1 + spacing * np.sum(k**order * images))
    formation = oh.Formation([-1, 1], [1, contrast, 1])
    assert_allclose(oh.simulate_log(formation, "A0.5M", 0), expected, rtol=1e-6)
    assert_allclose(oh.simulate_log(formation, "A0.5M", 0, accuracy="high"), expected, rtol=1e-8)


def test_mirror_symmetry_and_reciprocity():
    formation = random_formation(np.random.default_rng(1), 12)
    mirrored = oh.Formation(-formation.boundaries[::-1], formation.rt[::-1])
    depth = np.linspace(-2, 20, 60)
    upright = oh.simulate_log(formation, ["A2M0.5N", "A2O"], depth)
    assert_allclose(oh.simulate_log(mirrored, ["N0.5M2A", "O2A"], -depth), upright, rtol=1e-10)
    assert_allclose(oh.simulate_log(formation, "M2A0.5B", depth), upright[0], rtol=1e-10)


def test_ideal_lateral_is_the_limit_of_real_ones():
    formation = random_formation(np.random.default_rng(2), 8, rt=(1, 50))
    depth = np.r_[np.linspace(-1, 12, 14), formation.boundaries]
    ideal, real = oh.simulate_log(formation, ["A2O", "A1.9995M0.001N"], depth, accuracy="high")
    assert_allclose(real, ideal, rtol=3e-3)


def test_electrodes_on_boundaries_are_ordinary():
    formation = oh.Formation([0, 0.5, 2.5], [1, 300, 0.1, 20])
    depth = np.arange(-1, 5, 0.25)
    operator = oh.LogOperator(["A0.5M", "A2M0.5N"], depth)
    nearby = oh.simulate_log(formation, operator.tools, depth + 1e-12)
    readings, jacobian = operator.linearize(formation)
    assert_allclose(readings, nearby, rtol=1e-7)
    assert np.isfinite(jacobian).all()


@pytest.mark.parametrize("seed", range(4))
def test_thousands_of_beds_with_huge_contrasts(seed):
    rng = np.random.default_rng(seed)
    rt = log_uniform(rng, 1e-2, 1e4, 5000) if seed % 2 else rng.choice([1e-2, 1e4], 5000)
    formation = oh.Formation(np.cumsum(log_uniform(rng, 0.02, 5, 4999)), rt)
    depth = rng.uniform(0, formation.boundaries[-1], 100)
    refined = oh.simulate_log(formation, TOOLS, depth, quadrature="trapezoid", accuracy=1e-9)
    assert (refined[0] > 0).all()
    assert_allclose(oh.simulate_log(formation, TOOLS, depth), refined, rtol=1e-5)
    assert_allclose(oh.simulate_log(formation, TOOLS, depth, accuracy="high"), refined, rtol=1e-8)


def test_fine_laminae_act_as_one_anisotropic_rock():
    # The paradox of anisotropy: a vertical sonde reads the horizontal resistivity alone.
    rt = np.resize([1.0, 9.0], 40_001)
    formation = oh.Formation((np.arange(40_000) - 20_000) * 0.002, np.r_[3.0, rt[1:-1], 3.0])
    assert_allclose(oh.simulate_log(formation, "A0.4M", 0.0), 1.8, rtol=1e-4)


@pytest.mark.parametrize("name", TOOLS)
@pytest.mark.parametrize("quadrature", ["tuned", "simpson"])
def test_jacobian_passes_a_taylor_test(name, quadrature):
    rng = np.random.default_rng(3)
    formation = random_formation(rng, 14, thickness=(0.1, 2))
    offsets = np.array([offset for _, offset in oh.tool(name).electrodes])
    depth = np.linspace(-3, 19, 120)
    clearance = np.abs(depth[:, None, None] + offsets[:, None] - formation.boundaries)
    depth = depth[clearance.min((1, 2)) > 0.01]  # Readings have a kink at each crossing.
    operator = oh.LogOperator(name, depth, accuracy="high", quadrature=quadrature)
    readings, jacobian = operator.linearize(formation)
    assert_allclose(readings, operator(formation), rtol=1e-12)

    point = np.r_[formation.rt, formation.boundaries]
    for direction in (
        np.r_[formation.rt * rng.normal(size=14), np.zeros(13)],
        np.r_[np.zeros(14), rng.uniform(-0.3, 0.3, 13)],
    ):
        assert_taylor(
            lambda p: operator(p[:14], p[14:]) / readings,
            point,
            jacobian / readings[:, None],
            direction,
        )


def test_sensitivities_add_up_to_the_reading():
    # Scaling every resistivity scales the reading, also with O exactly on a boundary.
    formation = random_formation(np.random.default_rng(4), 30, rt=(1e-2, 1e4))
    depth = np.r_[np.linspace(-5, 50, 80), formation.boundaries]
    readings, jacobian = oh.LogOperator(TOOLS, depth).linearize(formation)
    assert_allclose(jacobian[..., :30] @ formation.rt, readings, rtol=1e-7)


def test_sparse_jacobian_is_the_dense_one_near_the_sonde():
    formation = random_formation(np.random.default_rng(5), 100)
    operator = oh.LogOperator(["SN", "LAT"], np.linspace(0, 150, 90))
    readings, dense = operator.linearize(formation)
    same_readings, sparse = operator.linearize_sparse(formation, reach=10)
    dense, sparse = dense.reshape(180, -1), sparse.toarray()
    assert_array_equal(same_readings, readings)
    assert_array_equal(sparse[sparse != 0], dense[sparse != 0])
    assert 0.1 < np.mean(sparse != 0) < 0.2
    near = np.abs(np.tile(operator.depth, 2)[:, None] - formation.boundaries) < 10
    assert (sparse[:, 100:][near] != 0).all()


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("level", _core.simd_levels())
def test_simd_level_agrees_with_the_scalar_path(level):
    formation = random_formation(np.random.default_rng(6), 40)
    operator = oh.LogOperator(TOOLS, np.linspace(-5, 70, 101))
    _core.set_simd_level("scalar")
    expected, expected_jacobian = operator.linearize(formation)
    _core.set_simd_level(level)
    readings, jacobian = operator.linearize(formation)
    assert_allclose(operator(formation), expected, rtol=1e-11)
    assert_allclose(readings, expected, rtol=1e-11)
    scale = np.r_[formation.rt, np.ones(39)] / expected[..., None]
    assert_allclose(jacobian * scale, expected_jacobian * scale, rtol=1e-10, atol=1e-11)


def test_environment_chooses_level_and_threads(monkeypatch):
    monkeypatch.setenv("OHMSTRATA_SIMD", "scalar")
    monkeypatch.setenv("OHMSTRATA_NUM_THREADS", "3")
    code = "import ohmstrata as oh; print(oh._core.simd_level(), oh.get_threads())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "scalar 3\n"


@pytest.mark.usefixtures("restore_runtime")
def test_results_do_not_depend_on_threads():
    formation = random_formation(np.random.default_rng(7), 60)
    operator = oh.LogOperator(TOOLS[:3], np.linspace(0, 100, 3001))
    oh.set_threads(1)
    expected = operator(formation), *operator.linearize(formation)
    oh.set_threads(5)
    with ThreadPoolExecutor(3) as pool:
        for results in pool.map(
            lambda _: (operator(formation), *operator.linearize(formation)), range(3)
        ):
            for result, wanted in zip(results, expected, strict=True):
                assert_array_equal(result, wanted)


def test_other_python_threads_run_during_a_call():
    formation = random_formation(np.random.default_rng(8), 50)
    operator = oh.LogOperator("LAT", np.linspace(0, 80, 100_000))
    medium, go, ran = operator._simulator.beds, threading.Event(), threading.Event()
    other = threading.Thread(target=lambda: (go.wait(), ran.set()))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # Now only a released lock lets the other thread in.
    try:
        other.start()
        go.set()
        for _ in range(200):
            medium.simulate(formation, [operator.depth])
            if ran.is_set():
                break
        assert ran.is_set()
    finally:
        sys.setswitchinterval(interval)
        other.join()


def test_leading_axes_are_a_batch():
    rng = np.random.default_rng(9)
    rt = log_uniform(rng, 1, 100, (2, 3, 4)).astype(np.float32)
    operator = pickle.loads(pickle.dumps(oh.LogOperator(["SN", "LN"], np.linspace(0, 4, 9))))
    readings, jacobian = operator.linearize(rt, [1, 2, 3])
    assert jacobian.shape == (2, 3, 2, 9, 7)
    alone = operator.linearize(oh.Formation([1, 2, 3], rt[1, 2]))
    assert_array_equal(readings[1, 2], alone[0])
    assert_array_equal(jacobian[1, 2], alone[1])
    assert oh.simulate_log(oh.Formation([], [1]), "SN", []).shape == (0,)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: oh.Formation([1, 1], [1, 2, 3]), r"boundaries\[1\] is 1; .* greater"),
        (lambda: oh.Formation([1], [1, -2]), r"rt\[1\] is -2; .* positive"),
        (lambda: oh.Formation([np.nan], [1, 2]), "boundaries is nan"),
        (lambda: oh.Formation([1], [1]), "one more than the boundaries"),
        (lambda: oh.Formation([1], ["a", 2]), "real numbers"),
        (lambda: oh.simulate_log([1], "SN", [0]), "must be a Formation"),
        (lambda: oh.LogOperator("SN", [0, np.inf]), r"depth\[1\] is inf"),
        (lambda: oh.LogOperator([], [0]), "tools is empty"),
        (lambda: oh.LogOperator("SN", [0], accuracy="best"), "accuracy is 'best'"),
        (lambda: oh.LogOperator("SN", [0], quadrature="gauss"), "quadrature is 'gauss'"),
        (lambda: oh.LogOperator("SN", [0])([1, 2], [1, 2]), "one more resistivity"),
        (lambda: oh.LogOperator("SN", [0])([1e200], []), "between 1e-30 and 1e30"),
        (lambda: oh.set_threads(0), "n is 0"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(oh.InputError, match=message):
        call()


def test_formation_is_immutable():
    rt = np.array([1.0, 2.0])
    formation = oh.Formation([0], rt)
    rt[0] = 5
    assert formation == oh.Formation([0], [1, 2])
    with pytest.raises(ValueError, match="read-only"):
        formation.rt[0] = 5
    with pytest.raises(AttributeError):
        formation.rt = rt


def test_thousands_of_thin_beds_read_as_the_thick_ones_they_make():
    thick = random_formation(np.random.default_rng(0), 30)
    edges = np.union1d(thick.boundaries, np.linspace(0, thick.boundaries[-1], 9000)[:-1])
    thin = oh.Formation(edges, thick.rt[thick.bed_at(np.r_[-1e3, edges])])
    operator = oh.LogOperator(["SN", "LAT"], np.linspace(0, thick.boundaries[-1], 40) + 0.013)
    assert_allclose(operator(thin), operator(thick), rtol=1e-5)
