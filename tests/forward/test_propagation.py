"""Phase and attenuation resistivities, in every medium."""

import numpy as np
import pytest

import ohmstrata as oh
from coil_peer import apparent
from support import assert_taylor

TOOLS = ["P16H", "A16H", "P40H", "A40H", "RPCELM", "RACELM", "IK3", "IK5"]
DEPTH = np.linspace(-1.03, 4.1, 7)
WELL = {
    "boundaries": np.array([0, 1.5, 2]),
    "rt": np.array([1, 30, 0.4, 8]),
    "rxo": np.full(4, 4.0),
    "ri": np.full(4, 0.3),
    "ramp": np.full(4, 0.3),
    "diameter": np.full(4, 0.22),
    "rm": np.full(4, 0.3),
}


def well(diameter, rm, **rock):
    return oh.Formation(**rock, borehole=oh.Borehole(diameter, rm))


@pytest.mark.parametrize("rt", [0.2, 3, 100])
def test_every_tool_reads_true_in_a_uniform_earth(rt):
    tools = [*TOOLS, "IK1"]
    np.testing.assert_allclose(
        oh.simulate_log(oh.Formation([], [rt]), tools, [0], dip=50), rt, 1e-6
    )
    np.testing.assert_allclose(oh.RingsOperator(tools)([rt, rt], [0.1]), rt, 1e-6)


def test_a_given_permittivity_is_felt_as_the_closed_form_says():
    omega, near, far = 2 * np.pi * 2e6, 1.016 - 0.0762, 1.016 + 0.0762
    k = np.sqrt(1j * omega * 4e-7 * np.pi / 50 - (omega / 299792458) ** 2 * 150)
    signal = np.log((1 + k * far) / (1 + k * near)) - k * (far - near)
    earth = oh.Formation([], [50], permittivity=150)
    expected = apparent(signal, 2e6, near, far, np.imag)
    assert expected < 45
    np.testing.assert_allclose(oh.simulate_log(earth, "P40H", [0]), expected, 1e-6)
    told = [
        oh.tools.propagation(1, 2e6, reading=r, permittivity=150) for r in ("phase", "attenuation")
    ]
    np.testing.assert_allclose(oh.simulate_log(earth, told, [0]), 50, 1e-6)


@pytest.mark.parametrize(("rm", "rxo", "rt"), [(0.05, 1, 0.3), (0.1, 5, 20), (1000, 30, 10)])
def test_equal_beds_with_a_hole_read_as_rings(rm, rxo, rt):
    formation = well(0.216, rm, boundaries=[0.3], rt=[rt, rt], rxo=rxo, ri=0.35)
    rings = oh.RingsOperator(TOOLS)([rm, rxo, rt], [0.108, 0.35])
    np.testing.assert_allclose(oh.simulate_log(formation, TOOLS, [0])[:, 0], rings, 1e-3)


def test_a_hole_full_of_rock_reads_as_none():
    beds = {name: WELL[name] for name in ("boundaries", "rt")}
    filled = oh.simulate_log(well(0.2, beds["rt"], **beds), TOOLS, DEPTH)
    np.testing.assert_allclose(filled, oh.simulate_log(oh.Formation(**beds), TOOLS, DEPTH), 1e-3)


@pytest.mark.parametrize("given", [False, True])
@pytest.mark.parametrize("name", [*WELL, "permittivity"])
def test_derivatives_in_a_well(name, given):
    model = WELL | (
        {"permittivity": np.array([50, 20, 99, 10.0])} if given or name not in WELL else {}
    )
    operator = oh.LogOperator(TOOLS, DEPTH, accuracy="draft")
    jacobian = operator.linearize(well(**model), wrt=[name])[1]
    direction = np.random.default_rng(0).normal(size=model[name].size) * (model[name] + 0.1)
    assert_taylor(
        lambda x: operator(well(**model | {name: x})),
        model[name],
        jacobian,
        direction,
        2e-3 if name in WELL else 0.1,
    )


def test_derivatives_in_rings():
    operator, point = oh.RingsOperator(TOOLS), np.array([0.1, 5, 20, 0.1, 0.4])
    jacobian = operator.linearize(point[:3], point[3:])[1]
    assert_taylor(lambda x: operator(x[:3], x[3:]), point, jacobian, point * [1, -1, 1, 0.3, 1])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"frequency": 2}, "hertz"),
        ({"gap": 3}, "half the gap"),
        ({"reading": "amplitude"}, "reading"),
        ({"permittivity": 8.85e-12}, "relative"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(oh.InputError, match=cause):
        oh.tools.propagation(**{"spacing": 1, "frequency": 2e6} | options)
