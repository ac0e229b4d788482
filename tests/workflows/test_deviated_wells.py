"""Propagation curves and relative dip in the inversion of a whole well."""

import numpy as np
import pytest

import ohmstrata as oh
from coil_peer import empymod_readings
from ohmstrata.cli import main
from ohmstrata.workflows._deviation import Deviation, find_deviation
from ohmstrata.workflows.log._simulator import WellSimulator
from support import assert_taylor, joined

TOOLS = ["RPCEHM", "RACEHM", "RPCELM", "RACELM"]
TRUTH = oh.Formation(
    [1002, 1005.5, 1007.5, 1011, 1013], [2, 15, 3, 9, 1.5, 6], anisotropy=[1.6, 1, 2, 1.2, 1.5, 1]
)
DEPTH = np.arange(999, 1016, 0.2)


def noisy(values, names=TOOLS, units=None, **others):
    values = values * np.random.default_rng(0).lognormal(0, 0.02, values.shape)
    return oh.WellLog(DEPTH, dict(zip(names, values, strict=True)) | others, units=units)


def logged(dip, **others):
    return noisy(oh.simulate_log(TRUTH, TOOLS, DEPTH, dip=dip), **others)


def said(result):
    return "\n".join(map(str, result.notes))


def assert_recovers(model):
    bed = model.bed_at(np.r_[TRUTH.boundaries - 1, 1015])
    assert np.median(np.abs(model.rt[bed] / TRUTH.rt - 1)) < 0.05
    rv = (model.rt * model.anisotropy**2)[bed]
    assert np.median(np.abs(rv / (TRUTH.rt * TRUTH.anisotropy**2) - 1)) < 0.15


@pytest.mark.slow
def test_rh_and_rv_from_empymod_at_70_degrees():
    pytest.importorskip("empymod")
    values = empymod_readings(TRUTH, [*map(oh.tool, TOOLS)], DEPTH, 70)
    assert_recovers(oh.invert_log(noisy(values), dip=70).model)


def test_the_logs_own_inclination_is_used_and_gives_vertical_depth(tmp_path):
    result = oh.invert_log(logged(70, INCL=70 + 0 * DEPTH))
    assert_recovers(result.model)
    assert "INCL: it is the well's inclination" in said(result)
    np.testing.assert_allclose(np.diff(result.tvd), 0.2 * np.cos(np.radians(70)))
    result.save(tmp_path, "well")
    written = oh.read_log(next(tmp_path.glob("*.las")))
    np.testing.assert_allclose(written.curves[written.curve_name("tvd")], result.tvd, atol=1e-2)


def test_a_survey_is_integrated_from_its_first_station():
    log = oh.WellLog([0, 500, 1000], {"P40H": [1, 1, 1]})
    found = find_deviation(log, np.c_[np.linspace(0, 1000, 101), np.linspace(0, 90, 101)], [])
    np.testing.assert_allclose(found.dip, [0, 45, 90])
    np.testing.assert_allclose(found.tvd, 2000 / np.pi * np.sin(np.radians(found.dip)), 1e-4)


def test_a_vertical_depth_in_feet_gives_the_dip():
    log = oh.WellLog(DEPTH, {"TVD": DEPTH / 2 / 0.3048}, units={"TVD": "ft"})
    np.testing.assert_allclose(find_deviation(log, None, []).dip, 60)
    assert find_deviation(oh.WellLog(DEPTH, {"TVD": DEPTH - 30}), None, []) is None


@pytest.mark.parametrize(
    ("dip", "cause"),
    [
        (-5, "degrees"),
        (120, "0 to 90"),
        ([1, 2, 3], "shape"),
        ([[0, 5], [50, 9]], "misses the log"),
    ],
)
def test_a_bad_dip_is_refused(dip, cause):
    with pytest.raises(oh.InputError, match=cause):
        oh.invert_log(logged(0), dip=dip)


def test_a_well_along_its_beds_is_left_out_with_the_reason():
    with pytest.raises(oh.InputError, match="runs along its beds"):
        oh.invert_log(logged(88), dip=88)
    result = oh.invert_log(logged(70), dip=np.where(DEPTH < 1012, 70, 88))
    assert "left out there" in said(result)
    assert (result.quality[-3:] == 3).all()


@pytest.mark.parametrize(("dip", "choice"), [(70, "the dip is modelled"), (31, "hole is modelled")])
def test_the_greater_of_dip_and_hole_is_modelled(dip, choice):
    hole = oh.Borehole(0.216, 1) if dip > 45 else oh.Borehole(0.45, 0.05)
    result = oh.invert_log(logged(dip), dip=dip, borehole=hole, tops=TRUTH.boundaries)
    assert choice in said(result)
    assert (result.model.borehole is None) == (dip > 45)


def test_electrodes_past_30_degrees_are_said_to_be_unmodelled():
    log = noisy(oh.simulate_log(TRUTH, ["SN"], DEPTH), ["SN"])
    assert "not modelled for SN" in said(oh.invert_log(log, dip=40, tops=TRUTH.boundaries))
    assert "not modelled" not in said(oh.invert_log(log, dip=20, tops=TRUTH.boundaries))


def test_a_changing_dip_reads_as_each_stretch_does_and_has_its_derivatives():
    rng = np.random.default_rng(1)
    boundaries, rt = np.arange(1.1, 200, 4), rng.uniform(1, 20, 51)
    along = np.array([0, 99.9, 100, 200])
    deviation = Deviation(along, np.array([30, 30, 60, 60]), along)
    tools, depth = [*map(oh.tool, ["P28H", "A28H", "SN"])], np.arange(80.3, 120, 1.0)
    depths = [depth, depth[3:], depth[::2]]
    earth = oh.Formation(boundaries, rt)
    simulator = WellSimulator(tools, "high", deviation, depths)
    readings, jacobian = joined(simulator.linearize(earth, depths, wrt=["rt"], reach=np.inf))
    expected = [
        np.where(
            at < 100,
            *(oh.simulate_log(earth, tool, at, dip=d * (tool.name != "SN")) for d in (30, 60)),
        )
        for tool, at in zip(tools, depths, strict=True)
    ]
    np.testing.assert_allclose(readings, np.concatenate(expected), 1e-4)
    assert_taylor(
        lambda values: simulator.simulate(oh.Formation(boundaries, values), depths),
        rt,
        jacobian,
        rt * rng.normal(size=rt.size),
    )


def test_the_commands_take_a_dip_and_a_survey(tmp_path, capsys):
    (tmp_path / "beds.csv").write_text("top,rt,anisotropy\n0,2,1.5\n4,12,1\n8,3,2\n")
    (tmp_path / "survey.csv").write_text("MD (m),INCL (deg)\n0,65\n7,65\n30,65\n")
    common = ["--out", str(tmp_path), "--plot", "none"]
    tools = ["--tools", "P16H,P40H,A40H", "--noise", "1%", "--dip", "65"]
    assert main(["simulate", str(tmp_path / "beds.csv"), *tools, *common]) == 0
    for dip in [], ["--dip", str(tmp_path / "survey.csv")]:
        out = tmp_path / f"run{len(dip)}"
        assert (
            main(["log", str(tmp_path / "beds_simulated.las"), *dip, *common, "--out", str(out)])
            == 0
        )
        assert "65 degrees" in capsys.readouterr().out
        model = oh.read_model(out / "beds_simulated_log.json")
        np.testing.assert_allclose(model.rt[model.bed_at([2, 6, 10])], [2, 12, 3], 0.1)
