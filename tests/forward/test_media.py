"""The dispatcher, and what the beds and rings media make of each property."""

from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import quad
from scipy.special import i0e, i1e, k0e, k1e

import ohmstrata as oh
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._well import WellMedium
from support import assert_taylor, empymod_log

HOLE = oh.Borehole(0.2, 0.3)
UNFOCUSED = ["SN", "LAT", "A2.0M0.5N"]
ALL = ["SN", "LAT", "LL7", "LLD", "LLS", "ILD", "ILM", "MSFL"]
DEPTH = np.linspace(-2.93, 7.87, 11)
BEDS = oh.Formation([0, 0.3, 2, 2.6, 5], [3, 40, 8, 100, 1, 15])
STEP = oh.Formation(None, 40, rxo=6, ri=0.5, borehole=HOLE)
RAMP = oh.Formation(None, 40, rxo=2, ri=0.5, ramp=0.8, borehole=HOLE)
CUT_RAMP = oh.Formation(None, 2, rxo=50, ri=0.3, ramp=1.8, borehole=HOLE)
ANNULUS = oh.Formation(None, 20, rxo=[[30, 3]], ri=[[0.4, 0.55]], borehole=HOLE)
SOFT_ANNULUS = BedTable.of(ANNULUS).with_columns(ramp=0.5).formation()
NO_HOLE = oh.Formation(None, 20, rxo=[[30, 3]], ri=[[0.4, 0.55]])


def anisotropic(formation, anisotropy):
    return BedTable.of(formation).with_columns(anisotropy=anisotropy).formation()


SHALY = anisotropic(BEDS, [2, 1, 1.4, 0.7, 3, 1.2])


def simulator(names, accuracy="standard"):
    return Simulator([oh.tool(name) for name in names], accuracy), [DEPTH] * len(names)


def assert_derivatives(formation, names, wrt):
    medium, depths = simulator(names, "high")
    table = BedTable.of(formation)
    readings, jacobian = medium.linearize(formation, depths, wrt=wrt)
    assert_allclose(readings, medium.simulate(formation, depths), rtol=1e-9)

    def relative(values):
        return medium.simulate(table.unpack(wrt, values).formation(), depths) / readings

    point, rng = table.pack(wrt), np.random.default_rng(0)
    for name, places in table.places(wrt).items():
        direction = np.zeros(point.size)
        size = 1 if name == "boundaries" else point[places]
        direction[places] = rng.uniform(0.3, 1, places.shape) * size
        assert_taylor(relative, point, jacobian / readings[:, None], direction, 8e-3)


@pytest.mark.parametrize(
    ("formation", "names", "chosen"),
    [
        (BEDS, UNFOCUSED, "BedsMedium"),
        (BEDS, ALL, "WellMedium"),
        (oh.Formation([0], [1, 2], borehole=HOLE), UNFOCUSED, "WellMedium"),
        (SOFT_ANNULUS, ALL, "RingsMedium"),
        (NO_HOLE, ALL, "RingsMedium"),
    ],
)
def test_the_cheapest_medium_is_chosen(formation, names, chosen):
    assert type(simulator(names)[0].medium(formation)).__name__ == chosen


@pytest.mark.parametrize(
    ("formation", "names", "wrt"),
    [
        (BEDS, UNFOCUSED, ["rt", "boundaries"]),
        (BEDS, UNFOCUSED, ["boundaries", "rxo", "rt"]),
        (BEDS, UNFOCUSED, ["boundaries"]),
        (SHALY, UNFOCUSED[::2], ["boundaries", "anisotropy", "rt"]),
        (anisotropic(STEP, 2.5), ALL, ["anisotropy", "rt", "rxo", "ri", "diameter", "rm"]),
        (STEP, ALL, ["anisotropy"]),
        (anisotropic(SOFT_ANNULUS, 1.5), ALL, ["ri", "ramp", "rxo", "rt"]),
        (CUT_RAMP, ALL, ["ri", "ramp", "rxo", "rt", "diameter"]),
        (STEP, ALL, ["diameter", "ri", "boundaries", "rt", "rm", "rxo"]),
        (oh.Formation(None, 5, borehole=HOLE), ALL, ["rxo", "rt", "diameter"]),
    ],
)
def test_all_media_have_the_same_columns(formation, names, wrt):
    medium, depths = simulator(names)
    ours = medium.linearize(formation, depths, wrt=wrt)
    well = WellMedium([oh.tool(name) for name in names], "high")
    general = well.linearize(formation, depths, wrt=wrt)
    assert_allclose(ours[0], general[0], rtol=3e-3)
    difference = np.abs(ours[1] - general[1]).max(0).toarray()
    assert (difference <= 0.03 * np.abs(general[1]).max(0).toarray()).all()


@pytest.mark.parametrize(
    "formation",
    [
        STEP,
        RAMP,
        CUT_RAMP,
        ANNULUS,
        SOFT_ANNULUS,
        NO_HOLE,
        anisotropic(STEP, 0.6),
        anisotropic(SOFT_ANNULUS, 3),
    ],
)
def test_derivatives_in_one_bed(formation):
    assert_derivatives(formation, ALL, list(BedTable.of(formation).columns))


@pytest.mark.parametrize("formation", [RAMP, CUT_RAMP, SOFT_ANNULUS])
def test_a_ramp_is_the_limit_of_thin_rings(formation):
    radius = np.geomspace(0.1, 0.8, 3001)
    at = np.r_[0.1, np.sqrt(radius[1:] * radius[:-1])]
    levels = np.log(np.r_[formation.rxo.ravel(), formation.rt])
    ends = formation.ri.reshape(-1, 1) * (1 + np.array([-0.5, 0.5]) * formation.ramp)
    rock = levels[0] + sum(
        np.interp(at, each, [0, change]) for each, change in zip(ends, np.diff(levels), strict=True)
    )
    thin = oh.RingsOperator(ALL, accuracy="high")(
        np.r_[0.3, np.exp(rock), formation.rt], np.r_[0.1, radius]
    )
    points = [ALL.index(name) for name in ("SN", "LAT", "LL7", "ILD")]
    assert_allclose(oh.simulate_log(formation, ALL, 0)[points, 0], thin[points], rtol=2e-5)
    assert_allclose(oh.simulate_log(formation, ALL, 0, accuracy="high")[:, 0], thin, rtol=2e-6)


def test_a_tolerance_is_met_in_the_rings_medium():
    for name, formation, tolerance in (("SN", RAMP, 1e-6), ("LLS", STEP, 2e-4)):
        tools, depths = [oh.tool(name)], [np.zeros(1)]
        finest = Simulator(tools, level=5).simulate(formation, depths)
        assert_allclose(Simulator(tools, tolerance).simulate(formation, depths), finest, tolerance)


def test_a_step_has_a_derivative_by_its_ramp():
    operator = oh.LogOperator(ALL, 0)
    readings, slope = operator.linearize(STEP, wrt=["ramp"])
    soft = operator(BedTable.of(STEP).with_columns(ramp=1e-4).formation())
    assert_allclose((soft - readings) / 1e-4, slope[..., 0], rtol=2e-3, atol=1e-3)


def test_a_step_at_the_wall_is_no_invasion():
    at_wall = oh.Formation(None, 40, rxo=6, ri=0.1, ramp=0, borehole=HOLE)
    expected = oh.simulate_log(oh.Formation(None, 40, borehole=HOLE), ALL, 0)
    assert_allclose(oh.LogOperator(ALL, 0).linearize(at_wall)[0], expected, rtol=1e-12)


def test_a_ring_that_is_not_there_changes_nothing():
    for rxo in ([np.nan, 2], [2, np.nan]):
        padded = oh.Formation(None, 40, rxo=[rxo], ri=0.5, ramp=0.8, borehole=HOLE)
        assert_allclose(oh.simulate_log(padded, ALL, 0), oh.simulate_log(RAMP, ALL, 0), rtol=1e-12)


def test_the_operator_orders_columns_by_field():
    operator = oh.LogOperator(ALL, [0, 1])
    usual = operator.linearize(SOFT_ANNULUS)[1]
    named = ["rt", "rxo", "ri", "ramp", "rm"]
    parts = [operator.linearize(SOFT_ANNULUS, wrt=[name])[1] for name in named]
    assert [each.shape[-1] for each in parts] == [1, 2, 2, 1, 1]
    assert_allclose(usual, np.concatenate(parts, -1), rtol=1e-9, atol=1e-12)
    with pytest.raises(oh.InputError, match="both by and wrt"):
        operator.linearize(STEP, by=["rt"], wrt=["rt"])
    with pytest.raises(oh.InputError, match="an entry of wrt is 'ramp'"):
        operator.linearize(BEDS, wrt=["ramp"])


@pytest.mark.parametrize("names", [UNFOCUSED, ["LL7", "LAT", "ILD"]])
@pytest.mark.parametrize("wrt", ["rt anisotropy boundaries", "rt boundaries", "anisotropy"])
def test_derivatives_in_anisotropic_beds(names, wrt):
    assert_derivatives(SHALY, names, wrt.split())


def test_a_short_reach_keeps_the_derivatives_of_the_near_beds():
    (medium, depths), wrt = simulator(UNFOCUSED[:1]), ["rt", "anisotropy"]
    near = medium.linearize(SHALY, depths, wrt=wrt, reach=0.5)[1].toarray()
    whole = medium.linearize(SHALY, depths, wrt=wrt)[1].toarray()
    assert 0 < np.count_nonzero(near) < np.count_nonzero(whole) / 2
    assert_allclose(near[near != 0], whole[near != 0])


def test_isotropic_rock_has_a_derivative_by_anisotropy():
    operator = oh.LogOperator(UNFOCUSED, DEPTH)
    stated = operator.linearize(anisotropic(BEDS, 1))
    assert_allclose(stated[0], operator(BEDS), rtol=1e-12)
    assert_allclose(operator.linearize(BEDS, wrt=["anisotropy"])[1], stated[1][..., -6:])


@pytest.mark.parametrize("anisotropy", [0.1, 1.5, 30])
def test_a_uniform_anisotropic_earth_reads_rh_on_electrodes_and_coils(anisotropy):
    earth = oh.Formation([0.3], [20, 20], anisotropy=anisotropy)
    for names in (UNFOCUSED, ["SN", "LL7", "ILD", "ILM", "MSFL"]):
        assert_allclose(oh.simulate_log(earth, names, DEPTH), 20, rtol=1e-5)


@pytest.mark.parametrize("anisotropy", [0.1, 2, 30])
def test_a_normal_above_an_anisotropic_half_space_follows_its_image(anisotropy):
    """The half-space acts as one of its geometric mean resistivity."""
    gap, height = 0.4064, np.array([0.3, 1, 5])
    contrast = (8 * anisotropy - 3) / (8 * anisotropy + 3)
    earth = oh.Formation([0], [3, 8], anisotropy=[1, anisotropy])
    expected = 3 * (1 + contrast * gap / (2 * height))
    assert_allclose(oh.simulate_log(earth, "A0.4064M", -height), expected, rtol=1e-6)


@pytest.mark.parametrize("anisotropy", [0.1, 2, 30])
def test_a_normal_in_a_hole_through_anisotropic_rock_follows_its_integral(anisotropy):
    wall, gap, mud, rock = 0.1, 0.4064, 0.3, 12.0

    def reflected(k):
        x, y = k * wall, k * wall / anisotropy
        load = mud / rock * y * k1e(y) / k0e(y)
        return (x * k1e(x) - load * k0e(x)) / (x * i1e(x) + load * i0e(x)) * np.exp(-2 * x)

    edges = np.r_[0, np.geomspace(1e-8, 300, 60)]
    integral = sum(
        quad(lambda k: reflected(k) * np.cos(k * gap), *each)[0] for each in pairwise(edges)
    )
    earth = oh.Formation(None, rock, anisotropy=anisotropy, borehole=oh.Borehole(2 * wall, mud))
    expected = mud * (1 + 2 * gap / np.pi * integral)
    assert_allclose(oh.simulate_log(earth, "A0.4064M", 0), expected, rtol=1e-6)


@pytest.mark.parametrize("name", UNFOCUSED[::2])
def test_anisotropic_beds_agree_with_empymod(name):
    pytest.importorskip("empymod")
    tool = oh.tool(name)
    assert_allclose(
        oh.simulate_log(SHALY, tool, DEPTH), empymod_log(SHALY, tool, DEPTH, 60), rtol=1e-5
    )
