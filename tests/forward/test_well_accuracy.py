"""What `accuracy` promises with beds and a borehole, and where the tools' range ends."""

import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.forward._medium import Simulator
from ohmstrata.forward._sondes import sonde
from ohmstrata.forward._well import WellMedium
from support import axisymmetric_errors, log_uniform

HOLE = oh.Borehole(0.2, 0.1)


@pytest.mark.parametrize("name", ["axisymmetric", "hard", "anisotropic"])
@pytest.mark.parametrize(
    ("accuracy", "median", "worst"), [("standard", 3e-4, 5e-3), ("high", 3e-5, 1e-3)]
)
def test_meets_the_finite_elements(name, accuracy, median, worst):
    """The coarser mesh would fail the limits of the finer one."""
    errors = axisymmetric_errors(accuracy, name)
    assert np.median(errors) <= median
    assert errors.max() <= worst


def carbonate(ri=(0.65, 0.17, 0.4), rt=590.0, diameter=0.2, ramp=None):
    hole = oh.Borehole([0.2, diameter, 0.2], 0.1)
    return oh.Formation([0, 1.2], [420, rt, 900], rxo=[8, 7, 2], ri=ri, ramp=ramp, borehole=hole)


@pytest.mark.parametrize(
    ("make", "values"),
    [
        (lambda value: carbonate(ri=(0.65, value, 0.4)), [0.1, 0.1001, 0.12, 0.4, 0.65, 1.5]),
        (lambda value: carbonate(rt=value), [7.0, 420.0, 480.0]),
        (lambda value: carbonate(diameter=value), [0.15, 0.2]),
        (lambda value: carbonate(ramp=value - 1), [1.0, 1.25]),
    ],
)
def test_readings_do_not_step(make, values):
    """At the wall, at a neighbour's value, and where the mesh's rule changes."""
    operator = oh.LogOperator(["SN", "LLD", "LLS", "ILD"], [0.3])
    for value in values:
        low, high = value * (1 - 1e-7 * (value not in (0.1, 1.0))), value * (1 + 1e-7)
        assert_allclose(operator(make(low)), operator(make(high)), rtol=5e-5)


def test_a_ramp_is_the_limit_of_a_staircase():
    tools, depth = ["SN", "LAT", "LLD", "ILD"], [-0.3, 0.5]
    ramped = carbonate(ri=(0.65, 0.12, 0.4), ramp=[0.8, 1.5, 0.3])
    t = (np.arange(48) + 0.5) / 48
    rxo = ramped.rxo[:, None] * (ramped.rt / ramped.rxo)[:, None] ** np.r_[0, t]
    ri = ramped.ri[:, None] * (1 + ramped.ramp[:, None] * np.linspace(-0.5, 0.5, 49))
    stairs = oh.Formation([0, 1.2], ramped.rt, rxo=rxo, ri=np.maximum(ri, 0.1), borehole=HOLE)
    expected = oh.simulate_log(stairs, tools, depth)
    assert_allclose(oh.simulate_log(ramped, tools, depth), expected, rtol=4e-3)


@pytest.mark.parametrize("ramp", [0.0, 0.02, 0.4, 2.0])
def test_a_thick_bed_reads_as_in_the_rings_medium(ramp):
    tools = [oh.tool(name) for name in ("SN", "LAT", "LL8", "LLD", "LLS", "ILD", "MSFL")]
    rings = {"rxo": [[3, 0.8]], "ri": [[0.25, 0.5]], "ramp": ramp, "anisotropy": 1.5}
    bed, depths = oh.Formation([], 90, **rings, borehole=HOLE), [np.zeros(1)] * len(tools)
    expected, slopes = Simulator(tools, "high").linearize(bed, depths, wrt=["ramp"])
    readings, jacobian = WellMedium(tools, "high").linearize(bed, depths, wrt=["ramp"])
    assert_allclose(readings, expected, rtol=1e-3)
    assert_allclose(jacobian.toarray().T / readings, slopes.toarray().T / readings, atol=3e-3)


def test_a_draft_of_ramped_beds_is_good_to_about_a_per_cent():
    rng, tools = np.random.default_rng(1), ["SN", "LN", "LAT", "LL8", "LLD", "LLS", "ILD"]
    rock = {"rxo": log_uniform(rng, 1, 100, 8), "ri": log_uniform(rng, 0.15, 1, 8)}
    rock |= {"ramp": rng.uniform(0.3, 1, 8), "anisotropy": rng.uniform(1, 2, 8)}
    beds = np.cumsum(rng.uniform(0.4, 2, 7)), log_uniform(rng, 1, 300, 8)
    formation = oh.Formation(*beds, **rock, borehole=oh.Borehole(0.2, 0.3))
    draft, high = (
        oh.simulate_log(formation, tools, np.linspace(0, 9, 12), accuracy=accuracy)
        for accuracy in ("draft", "high")
    )
    assert_allclose(draft, high, rtol=0.012)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-4, 1e-5])
def test_a_tolerance_is_met(tolerance):
    """Beds alone are known to 1e-10, and a hole filled with the rock must not change them."""
    beds = oh.Formation([0, 0.7, 2], [3, 80, 9, 300])
    filled = oh.Formation(beds.boundaries, beds.rt, borehole=oh.Borehole(0.2, beds.rt))
    tools, depth = ["SN", "LAT", "LL7"], np.linspace(-1, 3, 7)
    expected = oh.simulate_log(beds, tools, depth, accuracy="high")
    readings = oh.simulate_log(filled, tools, depth, accuracy=tolerance)
    assert_allclose(readings, expected, rtol=tolerance)


def test_a_tolerance_out_of_reach_is_refused_with_one_that_can_be_had():
    with pytest.raises(oh.InputError, match="the best that can be had for SN") as refusal:
        oh.simulate_log(carbonate(), "SN", 0.3, accuracy=1e-9)
    best = float(re.findall(r"\S+$", str(refusal.value))[0])
    readings = oh.simulate_log(carbonate(), "SN", 0.3, accuracy=best)
    assert best < 1e-4
    assert_allclose(readings, oh.simulate_log(carbonate(), "SN", 0.3, accuracy="high"), rtol=2e-4)


def test_anisotropy_acts_on_a_mandrel_as_a_smaller_radius_does():
    tool = oh.tool("LL3")
    thinner = replace(tool, _design=tool._design._replace(radius=tool._design.radius / 2))
    constants = [sonde(each, 5).constant for each in (tool, thinner)]
    earth = oh.Formation([0.3], [20.0, 20.0], anisotropy=2)
    reading = oh.simulate_log(earth, "LL3", 0, accuracy="high")
    assert_allclose(reading, 20 * constants[0] / constants[1], rtol=1e-3)


def test_a_focused_tool_out_of_its_range_says_so():
    hole = oh.Borehole(0.2, 0.01)
    thick = oh.Formation([], 1e5, borehole=hole)
    bedded = oh.Formation([0], [1, 1e5], borehole=hole)
    for call in (
        lambda: oh.simulate_log(thick, "LLS", 0),
        lambda: oh.LogOperator("LLS", 9).linearize(bedded),
        lambda: oh.RingsOperator("LLS")([0.01, 1e5], [0.1]),
    ):
        with pytest.raises(oh.InputError, match="LLS is out of its range"):
            call()
    assert oh.simulate_log(bedded, "LLS", -9) == pytest.approx(1, rel=0.2)
    assert oh.simulate_log(thick, "SN", 0) > 100
    # An inversion may try it. The reading has long since become proportional to Rt.
    trial = Simulator([oh.tool("LLS")]).simulate(thick, [np.zeros(1)])
    assert trial / 1e5 == pytest.approx(oh.RingsOperator("LLS")([1, 1e5], [0.1]) / 1e5, rel=0.02)
