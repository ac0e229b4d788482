"""One endless bed around a borehole, and the tools of the catalogue."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import integrate, special

import ohmstrata as oh
from ohmstrata import _core
from ohmstrata.forward._sondes import sonde
from support import REFERENCE, assert_taylor, log_uniform

INCH = 0.0254
OMEGA_MU = 2 * np.pi * 20e3 * 4e-7 * np.pi
TOOLS = [
    "SN",
    "LAT",
    "A2.0O",
    "LL3",
    "BK3",
    "LL7",
    "LL8",
    "LLD",
    "LLS",
    "6FF40",
    "ILD",
    "ILM",
    "MICRO",
]
TWO_COILS = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False)


@pytest.mark.parametrize("case", REFERENCE["rings"])
def test_reference(case):
    hole = oh.Borehole(case["diameter"], case["rm"])
    formation = oh.Formation([], case["rt"], rxo=case["rxo"], ri=case["ri"], borehole=hole)
    readings = oh.simulate_log(formation, case["readings"], case["depth"])
    assert_allclose(readings, [*case["readings"].values()], rtol=1e-7)


def test_dual_laterolog_constants_and_chart_readings():
    constants = [sonde(oh.tool(name), 0).constant for name in ("LLD", "LLS")]
    assert_allclose(constants, [0.690, 1.464], rtol=0.005)
    readings = oh.RingsOperator(["LLD", "LLS"])([4.4 / 50, 4.4, 21.1], [4 * INCH, 21.5 * INCH])
    assert_allclose(readings, [14.0, 10.4], rtol=0.005)


def test_induction_chart_and_median_radii():
    operator = oh.RingsOperator(["ILD", "ILM"])
    deep, medium = operator([392, 392, 56], [0.1, 34 * INCH])
    assert (deep, medium) == (pytest.approx(70, rel=0.02), pytest.approx(105, rel=0.15))
    radius = np.geomspace(0.1, 5, 200)
    inside = 2e4 / operator([1e4, 1e4, 2e4], np.c_[np.full(200, 0.01), radius]) - 1
    medians = [np.interp(0.5, share, radius) / INCH for share in inside.T]
    assert_allclose(medians, [62, 30], rtol=0.05)


def test_short_normal_chart():
    assert oh.RingsOperator("SN")([1, 195], [4.5 * INCH]) == pytest.approx(120, rel=0.03)


@pytest.mark.parametrize("rho", [0.3, 7, 900])
def test_uniform_medium_reads_true(rho):
    tools = [name for name in TOOLS if name != "6FF40"]
    assert_allclose(oh.RingsOperator(tools)([rho] * 3, [0.1, 0.5]), rho, rtol=1e-6)
    for boundaries in ([], [0.1, 0.9]):
        formation = oh.Formation(boundaries, [rho] * (len(boundaries) + 1))
        assert_allclose(oh.simulate_log(formation, tools, [0, 0.5]), rho, rtol=2e-3)


@pytest.mark.parametrize("rho", [0.1, 1, 30, 1e4])
def test_coils_meet_the_closed_form(rho):
    ik = (1j - 1) * np.sqrt(OMEGA_MU / rho / 2)
    expected = 2 * ((1 - ik) * np.exp(ik)).imag / OMEGA_MU
    # The formation is so far away that only the rings' kernel carries the signal.
    shielded = oh.RingsOperator(TWO_COILS)([rho, rho, 3 * rho], [0.1, 9e3])
    in_beds = oh.simulate_log(oh.Formation([0.1], [rho, rho]), TWO_COILS, [0, 3])
    assert_allclose(1 / np.r_[shielded, in_beds], expected, rtol=1e-5)


def test_coils_in_a_hole_meet_direct_quadrature():
    def secondary(wavenumber):
        inner, outer = np.sqrt(wavenumber**2 + 1j * OMEGA_MU / np.array([0.05, 3.0]))
        x, y = 0.15 * inner, 0.15 * outer
        load = outer * special.kv(0, y) / special.kv(1, y)
        echo = (inner * special.kv(0, x) - load * special.kv(1, x)) / (
            inner * special.iv(0, x) + load * special.iv(1, x)
        )
        return (inner**2 * echo).imag * np.cos(wavenumber)

    ik = (1j - 1) * np.sqrt(OMEGA_MU / 0.05 / 2)
    direct = 2 * ((1 - ik) * np.exp(ik)).imag / OMEGA_MU
    wall = integrate.quad(secondary, 0, 150, limit=500, epsrel=1e-10)[0]
    reading = oh.RingsOperator(TWO_COILS)([0.05, 3.0], [0.15])
    assert 1 / reading == pytest.approx(direct - 2 * wall / (np.pi * OMEGA_MU), rel=1e-6)


def test_a_ring_may_be_split():
    operator = oh.RingsOperator(TOOLS)
    whole = operator([0.3, 12, 80], [0.11, 0.6])
    assert_allclose(operator([0.3, 12, 12, 80, 80], [0.11, 0.3, 0.6, 2]), whole, rtol=1e-6)
    assert_allclose(operator([0.3, 12, 5, 80], [0.11, 0.6, 0.6]), whole, rtol=1e-6)


@pytest.mark.parametrize("name", TOOLS[:-1])
def test_jacobian_passes_a_taylor_test(name):
    operator, rng = oh.RingsOperator(name), np.random.default_rng(1)
    point = np.array([0.4, 20, 3, 9, 0.11, 0.35, 0.8])
    reading, jacobian = operator.linearize(point[:4], point[4:])
    assert reading == pytest.approx(operator(point[:4], point[4:]), rel=1e-9)
    for _ in range(3):
        direction = point * rng.normal(size=7)
        assert_taylor(lambda p: operator(p[:4], p[4:]), point, jacobian, direction, 4e-3)


def random_models(count):
    rng = np.random.default_rng(2)
    resistivity = log_uniform(rng, [0.05, 1, 1], [3, 100, 100], (count, 3))
    return resistivity, rng.uniform([0.08, 0.2], [0.15, 1.5], (count, 2))


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("level", _core.simd_levels())
def test_simd_level_agrees_with_the_scalar_path(level):
    operator, models = oh.RingsOperator(TOOLS), random_models(20)
    _core.set_simd_level("scalar")
    expected, expected_jacobian = operator.linearize(*models)
    _core.set_simd_level(level)
    readings, jacobian = operator.linearize(*models)
    assert_allclose(readings, expected, rtol=1e-7)
    scale = np.hstack(models)[:, None] / expected[..., None]
    assert_allclose(jacobian * scale, expected_jacobian * scale, atol=1e-6)


@pytest.mark.usefixtures("restore_runtime")
def test_batch_threads_and_pickling_change_nothing():
    operator, (resistivity, radius) = oh.RingsOperator(TOOLS), random_models(400)
    oh.set_threads(1)
    expected = operator(resistivity, radius)
    oh.set_threads(3)
    assert_array_equal(pickle.loads(pickle.dumps(operator))(resistivity, radius), expected)
    assert_array_equal(operator(resistivity[7], radius[7]), expected[7])
    assert operator(resistivity.reshape(20, 20, 3), radius[0]).shape == (20, 20, len(TOOLS))


@pytest.mark.parametrize(
    ("resistivity", "radius", "message"),
    [
        ([1, 2], [0.03], "wider than the tool's mandrel"),
        ([1, 2, 3], [0.3, 0.2], "must not decrease"),
        ([1, np.nan], [0.1], "resistivities must lie"),
        ([1, -2], [0.1], "resistivities must lie"),
        ([1, 2], [np.nan], "radii must lie"),
        ([1, 2], [0.1, 0.2], "one more resistivity"),
        ([1], [], "mud and a formation"),
        ([], [], "one more resistivity"),
    ],
)
def test_misuse_is_named(resistivity, radius, message):
    with pytest.raises(oh.InputError, match=message):
        oh.RingsOperator("LLD")(resistivity, radius)
