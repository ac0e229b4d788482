"""Coils that cross anisotropic beds at an angle."""

import pickle

import numpy as np
import pytest

import ohmstrata as oh
from coil_peer import empymod_readings
from support import assert_taylor

BEDS = {
    "boundaries": np.array([0, 1.5, 2, 5]),
    "rt": np.array([1, 30, 0.4, 60, 3]),
    "anisotropy": np.array([2, 1, 1.5, 3, 1.2]),
}
DEPTH = np.linspace(-1.03, 6.1, 6)
PAIR = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False)
TOOLS = [*map(oh.tool, ["P40H", "A40H", "P16L", "A16L"]), PAIR]


@pytest.mark.parametrize("dip", [0, 30, 60, 85])
def test_readings_agree_with_empymod(dip):
    pytest.importorskip("empymod")
    formation = oh.Formation(**BEDS)
    expected = empymod_readings(formation, TOOLS, DEPTH, dip)
    ours, told = oh.simulate_log(formation, TOOLS, DEPTH, dip=dip), ~np.isnan(expected)
    assert told.mean() > 0.6  # In a horn no uniform earth gives the signal.
    np.testing.assert_allclose(ours[told], expected[told], rtol=1e-4)


@pytest.mark.parametrize("dip", [20, 60, 89])
def test_slow_coils_read_the_anisotropic_mean(dip):
    slow = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False, frequency=1)
    reading = oh.simulate_log(oh.Formation([], [10], anisotropy=2), slow, [0], dip=dip)
    angle = np.radians(dip)
    np.testing.assert_allclose(reading, 10 / np.hypot(np.cos(angle), np.sin(angle) / 2), rtol=1e-3)


def test_a_slight_dip_reads_as_none():
    formation = oh.Formation(**BEDS)
    upright, tilted = (oh.simulate_log(formation, ["ILD", "P28H"], DEPTH, dip=d) for d in (0, 1e-3))
    np.testing.assert_allclose(tilted, upright, rtol=1e-5)


def test_a_compensated_tool_reads_the_same_going_up():
    mirrored = {
        name: each[::-1] * (-1 if name == "boundaries" else 1) for name, each in BEDS.items()
    }
    down = oh.simulate_log(oh.Formation(**BEDS), TOOLS, DEPTH, dip=75)
    np.testing.assert_allclose(
        oh.simulate_log(oh.Formation(**mirrored), TOOLS, -DEPTH, dip=75), down
    )


def test_a_steep_boundary_makes_a_horn():
    step, depth = oh.Formation([0], [1, 10]), np.linspace(-3, 3, 61)
    assert oh.simulate_log(step, "P28H", depth).max() < 12
    assert oh.simulate_log(step, "P28H", depth, dip=85).max() > 3 * 10


@pytest.mark.parametrize("dip", [0, 40, 80])
@pytest.mark.parametrize("name", [*BEDS, "permittivity"])
def test_derivatives(name, dip):
    if name == "anisotropy" and dip == 0:
        dip = 10
    beds = BEDS | (
        {"permittivity": np.array([50, 20, 99, 10, 30.0])} if name == "permittivity" else {}
    )
    operator = oh.LogOperator([*TOOLS, "ILD"], DEPTH, dip=dip, accuracy="high")
    readings, jacobian = operator.linearize(oh.Formation(**beds), wrt=[name])
    direction = np.random.default_rng(0).normal(size=beds[name].size)
    assert_taylor(
        lambda values: np.log(np.abs(operator(oh.Formation(**beds | {name: values})))),
        beds[name],
        jacobian / readings[..., None],
        direction * (1 if name == "boundaries" else beds[name]),
        0.1 if name == "permittivity" else 1e-3,  # It acts almost linearly.
    )


def test_a_short_reach_keeps_the_same_derivatives():
    operator, formation = oh.LogOperator(TOOLS, DEPTH, dip=70), oh.Formation(**BEDS)
    whole = operator.linearize(formation)[1].reshape(len(TOOLS) * DEPTH.size, -1)
    near = operator.linearize_sparse(formation, reach=0.3)[1].toarray()
    assert 0.2 < (near == 0).mean() < 0.8
    np.testing.assert_allclose(near[near != 0], whole[near != 0], rtol=1e-6, atol=1e-9)


def test_an_operator_keeps_its_dip_when_pickled():
    operator, formation = oh.LogOperator("P40H", DEPTH, dip=70), oh.Formation(**BEDS)
    np.testing.assert_array_equal(
        pickle.loads(pickle.dumps(operator))(formation), operator(formation)
    )


@pytest.mark.parametrize(
    ("tool", "dip", "hole", "cause"),
    [
        ("P40H", 90, None, "0 to 89.9"),
        ("P40H", np.nan, None, "dip"),
        ("SN", 40, None, "SN is not modelled"),
        ("P40H", 40, oh.Borehole(0.2, 1), "cannot be modelled together"),
    ],
)
def test_refusals(tool, dip, hole, cause):
    with pytest.raises(oh.InputError, match=cause):
        oh.simulate_log(oh.Formation(**BEDS, borehole=hole), tool, DEPTH, dip=dip)
