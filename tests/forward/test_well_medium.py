"""The axisymmetric medium's derivatives by chosen properties, and its laws."""

import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata.forward._well import WellMedium

TOOLS = [oh.tool(name) for name in ("SN", "LAT", "LL7", "LLD", "LLS", "ILD", "MSFL")]
DEPTHS = [np.linspace(-0.93, 2.87, 7)] * len(TOOLS)
MODEL = {
    "boundaries": [0.0, 0.8, 2.0],
    "rt": [3.0, 40.0, 8.0, 15.0],
    "rxo": [5.0, 6.0, 30.0, 15.0],
    "ri": [0.2, 0.5, 0.33, 0.27],
    "anisotropy": [1.8, 1.0, 1.3, 2.2],
    "rm": [0.5, 0.6, 0.4, 0.5],
    "diameter": [0.24, 0.2, 0.21, 0.3],
}


def formation(model):
    rock = {name: values for name, values in model.items() if name not in ("rm", "diameter")}
    hole = oh.Borehole(model["diameter"], model["rm"]) if "rm" in model else None
    return oh.Formation(**rock, borehole=hole)


def assert_taylor(model, name, accuracy="draft"):
    """The remainder of the linear model falls as the square of the step."""
    medium, values = WellMedium(TOOLS, accuracy), np.array(model[name])
    readings, jacobian = medium.linearize(formation(model), DEPTHS, wrt=[name])
    direction = np.random.default_rng(1).uniform(0.3, 1, values.shape)
    direction *= 1 if name in ("boundaries", "ramp") else values
    slope = jacobian[:, : values.size] @ direction.ravel()
    remainders = []
    for step in (1e-3, 1e-4):
        moved = medium.simulate(formation({**model, name: values + step * direction}), DEPTHS)
        remainders.append(np.abs((moved - readings - step * slope) / readings).max())
    assert remainders[1] < remainders[0] / 50
    assert remainders[1] < 1e-2 * np.abs(1e-4 * slope / readings).max()


@pytest.mark.parametrize("name", MODEL)
def test_derivatives_pass_a_taylor_test(name):
    assert_taylor(MODEL, name)


@pytest.mark.parametrize("name", ["rt", "rxo", "ri", "anisotropy", "boundaries"])
def test_derivatives_without_a_hole_pass_a_taylor_test(name):
    assert_taylor({key: MODEL[key] for key in MODEL if key not in ("rm", "diameter")}, name)


def test_columns_go_bed_by_bed_in_the_order_asked_for():
    medium, wrt = WellMedium(TOOLS, "draft"), ["ri", "boundaries", "anisotropy", "rt"]
    together = medium.linearize(formation(MODEL), DEPTHS, wrt=wrt)[1].toarray()
    assert together.shape[1] == 4 * len(wrt)
    for k, name in enumerate(wrt):
        alone = medium.linearize(formation(MODEL), DEPTHS, wrt=[name])[1].toarray()
        np.testing.assert_allclose(together[:, k :: len(wrt)], alone, rtol=1e-9, atol=1e-12)
    assert not together[:, -3].any()


@pytest.mark.parametrize("anisotropy", [0.8, 1.5, 3.0])
def test_a_uniform_anisotropic_earth_reads_its_horizontal_resistivity(anisotropy):
    tools = [oh.tool(name) for name in ("SN", "LAT", "LL7", "ILD", "MSFL")]
    earth = oh.Formation([0.3], [20.0, 20.0], anisotropy=anisotropy)
    readings = WellMedium(tools).simulate(earth, DEPTHS[: len(tools)])
    np.testing.assert_allclose(readings, 20, rtol=1e-3)


RAMPED = {**MODEL, "ri": [0.13, 0.5, 0.33, 0.27], "ramp": [0.9, 0.4, 1.7, 0.3]}
RINGED = {
    **MODEL,
    "rxo": [[5, 2], [6, 1.5], [35, 20], [15, 4]],
    "ri": [[0.2, 0.3], [0.3, 0.5], [0.33, 0.9], [0.27, 0.3]],
    "ramp": [0.0, 0.01, 0.1, 0.5],
}


@pytest.mark.parametrize("name", RAMPED)
@pytest.mark.parametrize(("model", "accuracy"), [(RAMPED, "draft"), (RINGED, "standard")])
def test_derivatives_with_ramps_and_rings_pass_a_taylor_test(model, accuracy, name):
    assert_taylor(model, name, accuracy)


@pytest.mark.parametrize("name", ["ri", "diameter"])
def test_derivatives_match_central_differences_where_all_radii_are_equal(name):
    model, medium = {**MODEL, "ri": [0.4] * 4, "diameter": [0.2] * 4}, WellMedium(TOOLS)
    readings, jacobian = medium.linearize(formation(model), DEPTHS, wrt=[name])
    for bed, step in enumerate(1e-7 * np.eye(4)):
        up, down = (formation({**model, name: model[name] + side * step}) for side in (1, -1))
        slope = (medium.simulate(up, DEPTHS) - medium.simulate(down, DEPTHS)) / 2e-7
        np.testing.assert_allclose(
            jacobian.toarray()[:, bed] / readings, slope / readings, atol=2e-4
        )


def test_a_draft_feels_no_front_without_a_contrast():
    model = formation({**MODEL, "rxo": MODEL["rt"], "ri": [0.3, 0.4, 0.5, 0.35]})
    medium = WellMedium(TOOLS, "draft")
    jacobian = medium.linearize(model, DEPTHS, wrt=["ri", "rxo", "ramp"])[1].toarray()
    assert not jacobian[:, ::3].any()
    assert not jacobian[:, 2::3].any()
    alone = medium.linearize(model, DEPTHS, wrt=["rxo"])[1].toarray()
    np.testing.assert_allclose(jacobian[:, 1::3], alone, rtol=1e-9, atol=1e-12)


def test_a_ring_has_derivatives_before_it_has_any_contrast():
    assert_taylor({**RAMPED, "rxo": RAMPED["rt"]}, "rxo")
