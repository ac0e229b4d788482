"""The array tools, the SFL and the chart's deep laterolog, against their published figures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

import ohmstrata as oh
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.forward._medium import Simulator
from ohmstrata.instruments._array_focusing import design
from ohmstrata.instruments._array_induction import ARRAYS, CURVES, INCH, WINDOW, raw_array
from support import assert_taylor

FIVE = ["AT10", "AT20", "AT30", "AT60", "AT90"]
MODES = ["RLA1", "RLA2", "RLA3", "RLA4", "RLA5"]
WALL = 4 * INCH
DEPTH = np.linspace(-1.93, 4.87, 15)
INVADED = oh.Formation(
    [0, 0.7, 2.5], [3, 40, 8, 2], rxo=[5, 10, 25, 4], ri=[0.3, 0.6, 1.1, 0.2],
    borehole=oh.Borehole([0.2, 0.22, 0.3, 0.2], 0.1),
)  # fmt: skip


def median_inches(name, rm, rxo, rt, power=1):
    """The front at which the reading, to that power, is midway between those of its two sides."""
    rings = oh.RingsOperator(name)
    midway = (rings([rm, rxo], [WALL]) ** power + rings([rm, rt], [WALL]) ** power) / 2
    return brentq(lambda ri: rings([rm, rxo, rt], [WALL, ri]) ** power - midway, 0.11, 9) / INCH


@pytest.mark.parametrize("name", CURVES)
def test_an_array_curve_has_its_radius_and_resolution(name):
    inches, feet = CURVES[name]
    assert median_inches(name, 1, 20, 5, -1) == pytest.approx(inches, rel=0.005)
    above, below = 1 / oh.simulate_log(
        oh.Formation([0], [1, 0.5]), name, [-6, 6] * np.array(feet * INCH)
    )
    assert below - above == pytest.approx(0.9, abs=0.005)


def test_all_read_true_in_a_uniform_earth():
    for rt in (0.2, 7, 1000):
        for earth in (
            oh.Formation([1], [rt, rt]),
            oh.Formation(None, rt, borehole=oh.Borehole(0.2, rt)),
        ):
            assert_allclose(oh.simulate_log(earth, list(CURVES), [0]), rt, rtol=1e-9)
            assert_allclose(oh.simulate_log(earth, ["SFL", *MODES, "LLDCHART"], [0]), rt, rtol=5e-3)


def test_the_stored_weights_are_the_designed_ones():
    for name, weights in design(["AO10", "AF90"]).items():
        stored = np.concatenate([each.weights for each in oh.tool(name)._design.focus.arrays])
        assert_allclose(stored, weights, atol=2e-6)


@pytest.mark.parametrize("name", ["AO10", "AT60"])
def test_a_curve_is_the_weighted_sum_of_its_raw_arrays(name):
    """Those are solved by mode matching, at a frequency too low for skin effect."""
    earth = oh.Formation([0, 0.7, 2.5], [5, 40, 2, 5], rxo=[5, 10, 25, 5], ri=[0, 0.4, 0.9, 0])
    depth, change = np.array([-0.3, 0.4, 1.6, 2.4]), 0
    for spacing, bucking, step, weights in oh.tool(name)._design.focus.arrays:
        receivers = [(spacing / 2, 1), (bucking - spacing / 2, -((bucking / spacing) ** 3))]
        raw = oh.tools.induction([(-spacing / 2, 1)], receivers, frequency=1, boosted=False)
        places = depth[:, None] + step * (np.arange(len(weights)) - (len(weights) - 1) / 2)
        signal = 1 / oh.simulate_log(earth, raw, places.ravel(), accuracy="high")
        background = 1 / oh.simulate_log(oh.Formation(None, 5), raw, [0])
        change += (signal.reshape(places.shape) - background) @ weights
    assert_allclose(1 / oh.simulate_log(earth, name, depth), 0.2 + change, atol=2e-4)


def test_the_hole_and_far_rock_are_not_felt():
    table = BedTable.of(INVADED)
    expected = oh.simulate_log(INVADED, FIVE, DEPTH)
    holeless = oh.Formation(INVADED.boundaries, INVADED.rt, rxo=INVADED.rxo, ri=INVADED.ri)
    for same in (table.with_columns(rm=50.0, anisotropy=2.0).formation(), holeless):
        assert_allclose(oh.simulate_log(same, FIVE, DEPTH), expected, rtol=1e-6)
    assert_allclose(oh.simulate_log(oh.Formation([WINDOW], [500, 0.1]), FIVE, [0]), 500)


@pytest.mark.parametrize("ramp", [0, 0.7, 1.8])
def test_thick_beds_read_as_rings(ramp):
    zones = {"rxo": [[30, 3]], "ri": [[0.3, 0.55]], "ramp": ramp, "borehole": oh.Borehole(0.2, 0.1)}
    one = oh.Formation(None, 20, **zones)
    two = BedTable.of(one).take(np.array([0.4]), np.array([0, 0])).formation()
    wrt = ["rt", "rxo", "ri"]
    rings, well = (oh.LogOperator(FIVE, [0]).linearize(each, wrt=wrt) for each in (one, two))
    assert_allclose(well[0], rings[0], rtol=3e-3)
    assert_allclose(well[1][..., :2].sum(-1), rings[1][..., 0], atol=1e-3)


@pytest.mark.parametrize(
    ("ramp", "wrt"), [(None, "rt rxo ri boundaries"), (1.5, "ramp rt rxo ri diameter boundaries")]
)
def test_derivatives(ramp, wrt):
    table, wrt = BedTable.of(INVADED), wrt.split()
    table = table.with_columns(ramp=ramp) if ramp else table
    medium, depths = Simulator([oh.tool(name) for name in FIVE]), [DEPTH] * 5
    _, jacobian = medium.linearize(table.formation(), depths, wrt=wrt)

    def simulate(values):
        return medium.simulate(table.unpack(wrt, values).formation(), depths)

    point, rng = table.pack(wrt), np.random.default_rng(0)
    for name, places in table.places(wrt).items():
        direction = np.zeros(point.size)
        size = 1 if name == "boundaries" else point[places]
        direction[places] = rng.uniform(0.3, 1, places.shape) * size
        assert_taylor(simulate, point, jacobian, direction, 2e-3)
    near = medium.linearize(table.formation(), depths, wrt=wrt, reach=0.5)[1].toarray()
    assert 0 < np.count_nonzero(near) < jacobian.count_nonzero()
    assert_allclose(near[near != 0], jacobian.toarray()[near != 0])


def test_derivatives_among_rings():
    rings, point = oh.RingsOperator(FIVE), np.array([0.3, 20, 3, 9, 0.1, 0.4, 0.8])
    jacobian = rings.linearize(point[:4], point[4:])[1]
    assert_taylor(lambda x: rings(x[:4], x[4:]), point, jacobian, point * np.cos(np.arange(7)))


def test_a_tolerance_is_met():
    fine, usual = (
        oh.simulate_log(INVADED, "AT30", DEPTH, accuracy=each) for each in (1e-3, "high")
    )
    assert_allclose(fine, usual, rtol=1e-3)


def test_the_electrode_tools_depths_of_investigation():
    assert median_inches("SFL", 1, 10, 1) == pytest.approx(16, rel=0.05)
    hole = oh.Borehole(2 * WALL, 1)
    thin, thick = (
        oh.Formation([-half, half], [5, 50, 5], borehole=hole) for half in (15 * INCH, 9)
    )
    assert oh.simulate_log(thin, "SFL", [0]) > 0.85 * oh.simulate_log(thick, "SFL", [0])
    radii = [median_inches(name, 0.1, 1, 10) for name in MODES]
    assert (np.diff(radii) > 2).all()
    assert 2 * radii[-1] == pytest.approx(50, rel=0.1)


def test_the_charts_deep_laterolog():
    rings = oh.RingsOperator("LLDCHART")
    assert rings([0.088, 4.4, 21.1], [WALL, 21.5 * INCH]) == pytest.approx(16, rel=0.02)
    assert rings([0.1, 10], [WALL]) == pytest.approx(10, rel=0.03)


def test_at_a_dip_uniform_anisotropic_rock_reads_as_moran_and_gianzero_say():
    earth, dip = oh.Formation(None, 10, anisotropy=2), np.radians(60)
    expected = 10 * 2 / np.sqrt(np.sin(dip) ** 2 + 4 * np.cos(dip) ** 2)
    assert_allclose(oh.simulate_log(earth, FIVE, [0.3], dip=60), expected, rtol=2e-3)


def test_at_a_dip_a_curve_changes_as_the_sum_of_its_raw_arrays():
    earth, depth = oh.Formation([0, 1.2, 3], [3, 20, 8, 3]), np.array([-0.41, 0.6, 1.13, 2.2])
    change, arrays = 0, oh.tool("AT30")._design.focus.arrays
    for stations, array in zip(ARRAYS, arrays, strict=True):
        places = (depth[:, None] + stations.offsets).ravel()
        dipping, level = (
            1 / oh.simulate_log(earth, raw_array(stations), places, dip=each) for each in (50, 0)
        )
        change += (dipping - level).reshape(4, -1) @ array.weights
    expected = 1 / oh.simulate_log(earth, "AT30", depth) + change / sum(
        sum(each.weights) for each in arrays
    )
    ild, array, pad = oh.simulate_log(earth, ["ILD", "AT30", "MSFL"], depth, dip=50)
    assert np.abs(change).max() > 0.01
    assert_allclose(1 / array, expected, atol=1e-4)
    assert_allclose([ild, pad], oh.simulate_log(earth, ["ILD", "MSFL"], depth, dip=50))


def test_derivatives_at_a_dip():
    table = BedTable.of(oh.Formation([0.013, 1.2, 3], [3, 20, 8, 3], anisotropy=[2, 1.1, 1.5, 2]))
    medium = Simulator([oh.tool(name) for name in ("AT90", "ILM", "AO10")], "high", dip=60)
    wrt, depths = ["rt", "anisotropy", "boundaries"], [DEPTH[:9], DEPTH[3:5], DEPTH + 0.01]
    jacobian, point = medium.linearize(table.formation(), depths, wrt=wrt)[1], table.pack(wrt)

    def simulate(values):
        return medium.simulate(table.unpack(wrt, values).formation(), depths)

    # Long steps, as so weak a signal is rounded at 1e-6.
    moved = np.isin(np.arange(point.size), table.places(wrt)["boundaries"])
    direction = np.cos(np.arange(point.size))
    assert_taylor(simulate, point, jacobian, direction * point * ~moved, 4e-2)
    # Over such steps a boundary would pass many coils, and the slope has a kink at each.
    step = 5e-4 * direction * moved
    change = (simulate(point + step) - simulate(point - step)) / 2
    assert_allclose(jacobian @ step, change, atol=2e-3 * np.abs(change).max())
