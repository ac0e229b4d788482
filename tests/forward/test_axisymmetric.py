"""Beds, invasion and borehole together; and focused tools and coils in beds alone."""

import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata import _core
from support import assert_taylor, log_uniform, random_formation

TOOLS = ["SN", "LAT", "A2.0O", "LL3", "LL7", "LLD", "LLS", "6FF40", "ILD", "ILM"]
FIELDS = ["rt", "boundaries", "rxo", "ri", "rm", "diameter"]


def invaded_formation(rng, beds=6):
    hole = oh.Borehole(rng.uniform(0.18, 0.26, beds), log_uniform(rng, 0.3, 1, beds))
    plain = random_formation(rng, beds, rt=(2, 60), thickness=(0.5, 2))
    rxo, ri = log_uniform(rng, 2, 60, beds), rng.uniform(0.2, 0.9, beds)
    return oh.Formation(plain.boundaries, plain.rt, rxo=rxo, ri=ri, borehole=hole)


def test_coils_in_beds_meet_empymod():
    case = json.loads((Path(__file__).parents[1] / "reference" / "coils.json").read_text())
    coils = oh.tools.induction([(-0.5, 1)], [(0.5, 1)], boosted=False)
    readings = oh.simulate_log(oh.Formation(case["boundaries"], case["rt"]), coils, case["depth"])
    assert_allclose(1 / readings, case["conductivity"], rtol=1e-5)


def test_reduces_to_the_rings_medium():
    hole = oh.Borehole(0.2, 0.4)
    endless = oh.Formation([], 30, rxo=6, ri=0.5, borehole=hole)
    # Uninvaded beds whose meshes differ, and invaded ones that are all alike.
    alike = oh.Formation([0, 0.7, 2], [30] * 4, rxo=6, ri=0.5, borehole=hole)
    remeshed = oh.Formation([0, 0.7], [6] * 3, rxo=6, ri=[0.2, 0.9, 0.4], borehole=hole)
    for layered, same in ((alike, endless), (remeshed, oh.Formation([], 6, borehole=hole))):
        expected = oh.simulate_log(same, TOOLS, [-0.3, 0.4, 5])
        assert_allclose(oh.simulate_log(layered, TOOLS, [-0.3, 0.4, 5]), expected, rtol=3e-3)


def test_reduces_to_the_beds_medium():
    beds = random_formation(np.random.default_rng(0), 7, rt=(1, 200), thickness=(0.5, 2))
    filled = oh.Formation(beds.boundaries, beds.rt, borehole=oh.Borehole(0.2, beds.rt))
    tools, depth = ["SN", "LAT", "LL7", "LL8", "6FF40"], np.linspace(-1, 9, 23)
    expected = oh.simulate_log(beds, tools, depth)
    assert_allclose(oh.simulate_log(filled, tools, depth, accuracy="high"), expected, rtol=1e-3)


@pytest.mark.parametrize(("tool", "reciprocal"), [("A2M0.5N", "M2A0.5B"), ("A0.4M6N", "M0.4A6B")])
def test_is_reciprocal(tool, reciprocal):
    formation = invaded_formation(np.random.default_rng(1))
    first, second = oh.simulate_log(formation, [tool, reciprocal], np.linspace(-1, 8, 40))
    assert_allclose(first, second, rtol=1e-9)


def test_upside_down_gives_the_mirrored_log():
    down, depth = invaded_formation(np.random.default_rng(2)), np.linspace(-1, 8, 15)
    hole = oh.Borehole(down.borehole.diameter[::-1], down.borehole.rm[::-1])
    zones = {"rxo": down.rxo[::-1], "ri": down.ri[::-1]}
    up = oh.Formation(-down.boundaries[::-1], down.rt[::-1], **zones, borehole=hole)
    tools = ["SN", "LLD", "LL7"]
    assert_allclose(oh.simulate_log(up, tools, -depth), oh.simulate_log(down, tools, depth), 1e-6)


def rebuilt(values):
    hole = oh.Borehole(values["diameter"], values["rm"]) if "rm" in values else None
    zones = {name: values.get(name) for name in ("rxo", "ri")}
    return oh.Formation(values["boundaries"], values["rt"], **zones, borehole=hole)


@pytest.mark.parametrize("name", TOOLS)
@pytest.mark.parametrize("fields", [FIELDS, FIELDS[:2], FIELDS[:4], FIELDS[:2] + FIELDS[4:]])
def test_jacobian_passes_a_taylor_test(name, fields):
    rng = np.random.default_rng(3)
    whole = invaded_formation(rng, 5)
    values = {key: (vars(whole) | vars(whole.borehole))[key] for key in fields}
    design = oh.tool(name)._design
    edges = np.ravel(
        [np.add(e[:2], offset) for e in design.elements for offset, _ in design.stations]
    )
    depth = np.linspace(-1, 7, 30)
    clearance = np.abs(depth[:, None, None] + edges[:, None] - whole.boundaries).min((1, 2))
    operator = oh.LogOperator(name, depth[clearance > 0.01])  # Readings kink at each crossing.
    for field in fields:
        readings, jacobian = operator.linearize(rebuilt(values), by=[field])
        assert_allclose(readings, operator(rebuilt(values)), rtol=1e-9)
        direction = rng.normal(size=values[field].size)
        direction *= 0.01 if field == "boundaries" else values[field]
        assert_taylor(
            lambda p, field=field: operator(rebuilt(values | {field: p})),
            values[field],
            jacobian,
            direction,
            5e-3,
        )


def test_depths_that_share_stations_read_as_they_do_alone():
    formation = invaded_formation(np.random.default_rng(4))
    depth = 2 + 0.1524 * np.r_[np.arange(30), 7, 3]
    readings, jacobian = oh.LogOperator("ILD", depth).linearize(formation)
    for k in (0, 7, 29, 30, 31):
        alone = oh.LogOperator("ILD", depth[[k]]).linearize(formation)
        assert_allclose(readings[k], alone[0][0], rtol=1e-9)
        assert_allclose(jacobian[k], alone[1][0], rtol=1e-7, atol=1e-9)


def test_sparse_jacobian_is_the_dense_one_near_the_sonde():
    formation = invaded_formation(np.random.default_rng(4), 30)
    operator = oh.LogOperator(["LLS", "ILD", "GZ3", "MICRO"], np.linspace(0, 35, 20))
    dense = operator.linearize(formation)[1].reshape(80, -1)
    kept = operator.linearize_sparse(formation, reach=2.0)[1].toarray()
    assert dense.shape[1] == 5 * 30 - 1
    assert 0.05 < np.mean(kept != 0) < 0.4
    assert_allclose(kept[kept != 0], dense[kept != 0], rtol=1e-8, atol=1e-12)


@pytest.mark.usefixtures("restore_runtime")
@pytest.mark.parametrize("level", _core.simd_levels())
def test_simd_levels_and_threads_agree(level):
    formation = invaded_formation(np.random.default_rng(5))
    operator = oh.LogOperator(["SN", "LLS", "ILD"], np.linspace(0, 7, 60))
    _core.set_simd_level("scalar")
    expected, expected_jacobian = operator.linearize(formation)
    _core.set_simd_level(level)
    oh.set_threads(1)
    readings, jacobian = operator.linearize(formation)
    assert_allclose(readings, expected, rtol=1e-7)
    assert_allclose(jacobian, expected_jacobian, atol=1e-6 * np.abs(jacobian).max())
    oh.set_threads(3)
    assert_array_equal(operator.linearize(formation)[1], jacobian)


def test_beds_without_invasion_are_stored_plainly():
    hole = oh.Borehole(0.2, 1)
    formation = oh.Formation(
        [0, 1], [2, 9, 3], rxo=[np.nan, 4, 7], ri=[np.nan, 0.4, 0], borehole=hole
    )
    assert (formation.rxo.tolist(), formation.ri.tolist()) == ([2, 4, 3], [0.1, 0.4, 0.1])
    assert formation.invaded.tolist() == [False, True, False]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: oh.Borehole(216, 1), "diameter is 216; it must be in metres"),
        (lambda: oh.Borehole(0.2, 0), "rm is 0"),
        (lambda: oh.Formation([], 1, rxo=2), "only one of rxo and ri"),
        (lambda: oh.Formation([], 1, rxo=2, ri=0.05, borehole=oh.Borehole(0.2, 1)), "ri is 0.05"),
        (lambda: oh.Formation([0], [1, 2], borehole=oh.Borehole([0.2] * 3, 1)), "3 values"),
        (lambda: oh.Formation([], 1, borehole=0.2), "must be a Borehole"),
        (
            lambda: oh.simulate_log(
                oh.Formation([0], [1, 2], borehole=oh.Borehole(0.08, 1)), "LLD", 0
            ),
            "mandrel",
        ),
        (lambda: oh.LogOperator("SN", 0).linearize(oh.Formation([], 1), by=["rm"]), "by is 'rm'"),
    ],
)
def test_misuse_is_named(call, message):
    with pytest.raises(oh.InputError, match=message):
        call()
