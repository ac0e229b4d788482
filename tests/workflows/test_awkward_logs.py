"""Curves and options at the edge of what the borehole inversions can use."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.cli._main import main

HOLE = oh.Borehole(0.216, 0.2)
TRUTH = oh.Formation([2, 5], [3, 40, 3], rxo=[3, 8, 3], ri=[np.nan, 0.4, np.nan], borehole=HOLE)
NARROW = oh.Formation(None, 3, borehole=oh.Borehole(0.076, 1))
DEPTH = np.arange(0.1, 7, 0.25)
TOOLS = ["LLD", "LLS", "MSFL"]
BED = {"thickness": 3, "shoulders": 3, "borehole": HOLE}


@pytest.fixture(scope="module")
def log():
    return oh.WellLog(DEPTH, dict(zip(TOOLS, oh.simulate_log(TRUTH, TOOLS, DEPTH), strict=True)))


def said(result):
    return " ".join(map(str, result.notes))


def test_a_noise_free_pad_is_not_taken_for_clipped(log):
    result = oh.invert_log(log, start=TRUTH)
    assert list(result.tools) == TOOLS
    assert "clipped" not in said(result)
    assert_allclose(result.model.rxo, TRUTH.rxo, rtol=1e-3)


def test_beds_alone_leave_out_the_pad_unless_it_is_chosen(log):
    options = {"borehole": False, "tops": TRUTH.boundaries, "prior": {"boundaries": 0}, "shifts": 0}
    result = oh.invert_log(log, tools={"LLS": None}, **options)
    assert list(result.tools) == ["LLD"]
    assert "it reads Rxo" in said(result)
    assert "MSFL" in oh.invert_log(log, curves=["LLD", "MSFL"], **options).tools


def test_a_pad_need_not_be_declared_corrected_and_the_deepest_invasion_is_said(log):
    start = oh.Formation(TRUTH.boundaries, TRUTH.rt, rxo=TRUTH.rxo, ri=[0, 2.5, 0])
    result = oh.invert_log(log, corrected=["LLD", "LLS"], start=start, prior={"ri": 0}, shifts=0)
    assert result.model.borehole is None
    assert "1 bed invaded to the limit" in said(result)


def test_a_mud_that_fits_implausibly_high_is_said():
    filled = oh.Formation(TRUTH.boundaries, [3, 40, 3], borehole=oh.Borehole(0.216, 20))
    tools = ["SN", "LN"]
    log = oh.WellLog(DEPTH, dict(zip(tools, oh.simulate_log(filled, tools, DEPTH), strict=True)))
    options = {"tops": TRUTH.boundaries, "invasion": False, "shifts": 0}
    assert "--corrected" in said(oh.invert_log(log, diameter=0.216, rm="estimate", **options))


def test_a_constraint_does_not_flatten_beds_when_no_rule_gives_a_weight(log):
    rng = np.random.default_rng(1)
    noisy = {name: each * rng.lognormal(0, 0.02, DEPTH.size) for name, each in log.curves.items()}
    options = {"start": TRUTH, "constraint": "flat", "tradeoff": "gcv", "shifts": 0}
    result = oh.invert_log(oh.WellLog(DEPTH, noisy), **options)
    assert result.tradeoff.rule == "fallback"
    assert_allclose(result.model.rt, TRUTH.rt, rtol=0.1)


def test_a_stuck_curve_is_left_out_depth_by_depth(log):
    stuck = oh.WellLog(DEPTH, {**log.curves, "LLS": np.full(DEPTH.size, 2000.0)})
    result = oh.invert_invasion(stuck, borehole=HOLE)
    assert list(result.tools) == ["LLD", "MSFL"]
    assert result.model.rt[0] == pytest.approx(3, rel=0.1)


def test_tops_that_miss_the_interval_are_said(log):
    assert "as one bed" in said(oh.invert_invasion(log, borehole=HOLE, tops=[3300]))


def test_the_command_takes_all_in_capitals_and_refuses_no_porosity(log, capsys, tmp_path):
    path = tmp_path / "well.csv"
    table = np.c_[DEPTH, log.curves["LLD"]]
    np.savetxt(path, table, delimiter=",", header="depth (m),LLD", comments="")
    common = ["invasion", str(path), "--out", str(tmp_path), "--plot", "none", "--corrected", "ALL"]
    assert main(common) == 0
    assert main([*common, "--rw", "0.1", "--porosity", "0"]) == 2
    assert "porosity is 0" in capsys.readouterr().err


def test_a_depth_between_gaps_is_drawn(log):
    kept = np.arange(DEPTH.size) == 14
    lone = {name: np.where(kept, each, np.nan) for name, each in log.curves.items()}
    result = oh.invert_invasion(oh.WellLog(DEPTH, lone), borehole=HOLE)
    dots = [line.get_xdata()[0] for line in result.plot().axes[1].lines if line.get_marker() == "."]
    assert_allclose(dots, [result.model.rxo[14], result.model.rt[14]])


def test_saturation_is_drawn_to_step_at_the_boundaries(log):
    result = oh.invert_log(log, start=TRUTH, archie=oh.Archie(r0=2))
    track = next(each for each in result.plot().axes if each.get_label() == "sw")
    sw, depth = track.lines[0].get_data()
    for end in (depth[:-1], depth[1:]):
        assert_allclose(end[np.diff(sw) != 0], result.model.boundaries)


def test_a_bed_that_cannot_be_fitted_is_said():
    readings = {"LLD": 3, "LLS": 300, "ILD": 3, "ILM": 3}
    assert "misses" in said(oh.invert_bed(readings, start=[3, 3, 0.3], max_iterations=2, **BED))


def test_no_label_of_the_tornado_chart_hides_another():
    for axes in oh.tornado_chart(["SN", "LN", "LAT"], HOLE).axes:
        assert len({(*each.xy, *each.xyann) for each in axes.texts}) == len(axes.texts) == 14


def test_the_tornado_chart_leaves_out_impossible_readings():
    marks = [[4, 4, 4], [2, 0, -1], [1, 1, 1]]
    chart = oh.tornado_chart(["SN", "LN", "LAT"], HOLE, readings=marks)
    assert_allclose(chart.axes[0].lines[-1].get_xdata(), [2, np.nan, np.nan])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"curves": 5}, "curves is 5"),
        ({"curves": []}, "one or more names"),
        ({"bounds": np.ones(2)}, "bounds is"),
        ({"bounds": {"rt": (1e-30, 1e30)}}, "must lie from"),
        ({"bounds": {"ri": (0.01, 0.05)}}, "past the wall"),
        ({"parameters": np.ones(2)}, "2 or 3"),
        ({"floor": 1e4}, "every reading"),
    ],
)
def test_misuse_depth_by_depth_is_named(log, options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.invert_invasion(log, borehole=HOLE, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda log: oh.invert_log(log, borehole=np.array([0.2, 1])), "must be a Borehole"),
        (lambda log: oh.invert_log(log, borehole=HOLE, curves="MSFL"), "beyond the wall"),
        (lambda log: oh.invert_bed({"MSFL": 1, "MLL": 1, "RXO": 2}, **BED), "only micro"),
        (lambda log: oh.invert_bed(dict.fromkeys(TOOLS, 3), start=30, **BED), "start's ri is 30"),
        (lambda log: oh.LogOperator("LLD", 3).linearize(TRUTH, by=5), "an entry of by"),
        (lambda log: oh.tools.induction([(0, 1)], [(1, 1)], boosted="no"), "True or False"),
        (lambda log: oh.Archie(rw=1, porosity=-0.2), "porosity is -0.2"),
        (lambda log: oh.simulate_log(NARROW, "LLD", 1), "diameter is 76 mm.*89 mm"),
        (lambda log: oh.tornado_chart(TOOLS, NARROW.borehole), "diameter is 76 mm.*89 mm"),
        (lambda log: oh.invert_log(log, borehole=False, prior={"rm": 1}), "turned off"),
        (lambda log: oh.invert_log(log, borehole=False, corrected="LLX"), "no curve 'LLX'"),
        (lambda log: oh.Archie(r0=1).saturation([4, 0]), r"rt\[1\] is 0"),
        (lambda log: oh.Archie(rw=1, porosity=[0.1, 0.2]).saturation([1, 2, 4]), "must match"),
    ],
)
def test_other_misuse_is_named(log, call, message):
    with pytest.raises(oh.InputError, match=message):
        call(log)
