"""What the depth-by-depth inversion does without a hole, or with a tool in doubt."""

import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata.workflows._hole import feels_hole, usual_diameter

LATERALS = ["GZ1", "GZ2", "GZ4", "PZ", "BK3"]


def beds(tools, diameter, rm, names=None, **details):
    rng = np.random.default_rng(1)
    rt = np.exp(rng.uniform(1.5, 4, 80))
    rxo = rt * np.where(np.arange(80) % 2, 1, np.exp(rng.uniform(-1.5, 1.5, 80)))
    rings = np.c_[np.full(80, rm), rxo, rt], np.c_[np.full(80, diameter / 2), np.full(80, 0.5)]
    values = oh.RingsOperator(tools)(*rings) * rng.lognormal(0, 0.02, (80, len(tools)))
    curves = dict(zip(names or tools, values.T, strict=True))
    return oh.WellLog(0.5 * np.arange(80), curves, **details), rt


def assert_hole(result, diameter, rm):
    """The mud column's conductance is well known, and the diameter as well as the note says."""
    hole = result.model.borehole
    assert hole.diameter**2 / hole.rm == pytest.approx(diameter**2 / rm, rel=0.03)
    (said,) = (n.action for n in result.notes if n.where == "hole" and "estimated" in n.action)
    deviation = np.log(float(said.split()[-1]))
    assert abs(np.log(hole.diameter / diameter)) < 2 * deviation < 0.3


def test_which_tools_feel_the_hole():
    felt = [
        name for name in ("SN", "GZ5", "LLD", "ILM", "ILD", "MSFL") if feels_hole(oh.tool(name))
    ]
    assert felt == ["SN", "GZ5", "LLD", "ILM"]


def test_the_usual_bit_is_said_and_lets_the_tool_pass():
    notes = []
    assert usual_diameter(0.045, notes) == 0.216
    assert "216 mm" in str(notes[0])
    assert usual_diameter(0.15, []) > 0.3


@pytest.mark.parametrize("diameter", [0.16, 0.3])
@pytest.mark.parametrize("mud", [{"rm": 0.3}, {}])
def test_a_missing_hole_is_estimated(diameter, mud):
    log, rt = beds(LATERALS, diameter, 0.3)
    result = oh.invert_invasion(log, error=0.02, **mud)
    hole = result.model.borehole
    assert_hole(result, diameter, 0.3)
    assert np.median(np.abs(np.log(result.model.rt / rt))) < 0.04
    known = oh.invert_invasion(log, error=0.02, borehole=hole)
    assert np.median(result.std["rt"] / known.std["rt"]) > 1.05


def test_the_hole_does_not_pay_for_a_wrong_mud_in_the_header():
    log, _ = beds(LATERALS, 0.2, 0.15, header={"RM": "0.45"})
    assert_hole(oh.invert_invasion(log, error=0.02), 0.2, 0.15)


@pytest.mark.parametrize("truth", ["SN", "LN"])
def test_a_normal_of_unstated_spacing_is_told_by_the_fit(truth):
    others = ["GZ1", "GZ2", "GZ4", "BK3"]
    log, _ = beds([truth, *others], 0.2, 0.3, ["NORM", *others], units={"NORM": "ohmm"})
    result = oh.invert_invasion(log, diameter=0.2, rm=0.3, error=0.02)
    assert result.tools["NORM"].name == truth
    assert f"{truth} fits best" in " ".join(map(str, result.notes))
