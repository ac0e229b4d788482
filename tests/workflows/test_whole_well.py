"""What the whole-well inversion makes of the faults of real logs."""

import json
from pathlib import Path

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from ohmstrata.workflows.log._constants import SEARCH
from support import bed_errors, invaded_well, las_text, noisy_log, said

DUAL = ["LL8", "ILM", "ILD"]
HOLE = oh.Borehole(0.216, 0.3)
ROCK = oh.Formation(
    [3, 6, 8, 11.5, 13, 16],
    [4, 30, 3, 80, 5, 20, 4],
    rxo=[np.nan, 12, np.nan, 25, np.nan, 40, np.nan],
    ri=0.45,
    borehole=HOLE,
)


def logged(tools, formation=ROCK, seed=0, noise=0.015):
    return noisy_log(np.random.default_rng(seed), formation, tools, noise, step=0.15)


def changed(log, **curves):
    return oh.WellLog(log.depth, dict(log.curves) | curves)


def as_file(path, log, **options):
    table = np.c_[log.depth, *log.curves.values()]
    rows = "\n".join(" ".join(f"{each:.6g}" for each in row) for row in table)
    path.write_text(las_text(rows, [f"{name}.OHMM" for name in log.curves], **options))
    return path


def test_a_curve_that_was_corrected_for_the_hole_is_not_corrected_twice():
    filled = oh.Formation(ROCK.boundaries, ROCK.rt, rxo=ROCK.rxo, ri=ROCK.ri)
    log = changed(logged(DUAL), ILM=logged(DUAL, filled).curves["ILM"])
    result = oh.invert_log(log, borehole=HOLE)
    assert [note.where for note in result.notes if "already corrected" in note.action] == ["ILM"]
    assert np.median(bed_errors(result, ROCK)[0]) < 0.06


def test_a_sharpened_curve_keeps_its_beds():
    log = logged(DUAL, noise=0.005)
    signal = 1 / log.curves["ILD"]
    beside = sum(np.interp(log.depth + side, log.depth, signal) for side in (-0.6, 0.6)) / 2
    result = oh.invert_log(changed(log, ILD=1 / (signal + 0.8 * (signal - beside))), borehole=HOLE)
    assert "ILD: it is sharper than its tool" in said(result)
    assert result.to_dict()["run"]["filtered[ILD]"] == pytest.approx(0.8, abs=0.2)
    assert np.median(bed_errors(result, ROCK)[0]) < 0.06


def test_one_miscalibrated_curve_does_not_move_the_rest():
    log = logged(["PZ", "GZ1", "GZ2", "GZ3"])
    result = oh.invert_log(changed(log, GZ2=1.5 * log.curves["GZ2"]), borehole=HOLE)
    assert_allclose([*result.gains.values()], [1, 1, 1.5, 1], rtol=0.03)
    assert "GZ2: it reads 1.5 times" in said(result)


def test_laterals_find_the_anisotropy_of_shale_and_it_is_written(tmp_path):
    anisotropy = np.where(ROCK.invaded, 1, 1.6)
    zones = {"rxo": ROCK.rxo, "ri": ROCK.ri, "borehole": HOLE}
    truth = oh.Formation(ROCK.boundaries, ROCK.rt, anisotropy=anisotropy, **zones)
    log = logged(["PZ", "GZ1", "GZ2", "GZ3", "GZ4"], truth)
    result = oh.invert_log(log, borehole=HOLE)
    written = lasio.read(result.save(tmp_path, "well", plot=None)[0])
    shale = ~truth.invaded[truth.bed_at(log.depth)]
    assert np.median(np.sqrt(written["RV"] / written["RT"])[shale]) == pytest.approx(1.6, rel=0.06)
    assert np.isnan(written["RI"][shale]).mean() > 0.95


def test_induction_gives_only_a_lower_bound_in_resistive_rock(tmp_path):
    truth = oh.Formation([3, 12], [5, 3000, 5], borehole=oh.Borehole(0.2, 3))
    log = logged(["ILD"], truth)
    result = oh.invert_log(log, borehole=truth.borehole)
    inside, outside = (log.depth > 4.5) & (log.depth < 10.5), log.depth < 2
    assert (result.quality[inside] == 2).all()
    assert (result.quality[outside] < 2).all()
    written = lasio.read(result.save(tmp_path, "well", plot=None)[0])
    assert (written["RT_LOW"][inside] <= 200).all()
    assert (written["RT_HIGH"][inside] == 1e6).all()
    assert "one curve cannot show invasion" in said(result)


@pytest.mark.slow
def test_a_lateral_logged_the_other_way_up_is_recognised():
    upright = oh.tool("LAT").notation
    log = logged(["SN", "LN", "LAT"])
    assert oh.invert_log(log, borehole=HOLE).tools["LAT"].notation == upright
    gaps = np.diff([depth for _, depth in oh.tool("LAT").electrodes])
    inverted = f"N{gaps[1]:.4f}M{gaps[0]:.4f}A"
    result = oh.invert_log(changed(log, LAT=logged([inverted]).curves[inverted]), borehole=HOLE)
    assert result.tools["LAT"].electrodes[-1][0] == "A"
    assert result.median_misfit["LAT"] < 0.03
    assert "which fits better" in said(result)


def test_a_curve_from_another_well_is_left_out():
    other = oh.Formation([1.5, 4.5, 7, 10, 15], [90, 2, 60, 1, 100, 2], borehole=HOLE)
    log = logged(["PZ", "GZ1", "GZ2"])
    result = oh.invert_log(
        changed(log, GZ3=oh.simulate_log(other, "GZ3", log.depth)), borehole=HOLE
    )
    assert list(result.tools) == ["PZ", "GZ1", "GZ2"]
    assert any(note.where == "GZ3" and "left out" in note.action for note in result.notes)
    assert result.converged
    assert result.model.rt.size >= ROCK.rt.size


def test_a_failed_fit_says_so_first_everywhere(command, tmp_path):
    log = logged(["SN", "LN"])
    wrong = np.exp(2 + 1.5 * np.sin(4 * log.depth))
    as_file(tmp_path / "well.las", changed(log, LN=wrong))
    options = ["--diameter", "216mm", "--rm", "0.3", "--plot", "none"]
    status, out, _ = command("log", "well.las", *options)
    assert status == 0
    assert out.startswith("DO NOT TRUST THIS RESULT: the fit has failed: LN is missed by")
    summary = json.loads(Path("ohmstrata-out/well_log.json").read_text())
    assert next(iter(summary)) == "failure"
    assert "LN" in summary["failure"]
    assert not summary["converged"]


@pytest.mark.slow
def test_a_file_without_its_hole_gets_one_and_bare_arrays_do_not(tmp_path):
    log = logged(["PZ", "GZ1", "GZ2", "GZ3"])
    assert oh.invert_log(log, tops=ROCK.boundaries).model.borehole is None
    result = oh.invert_log(oh.read_log(as_file(tmp_path / "well.las", log)))
    assert "a usual bit" in said(result)
    assert np.median(result.model.borehole.rm) == pytest.approx(0.3, rel=0.4)
    assert max(result.median_misfit.values()) < 0.02


def test_no_bed_spans_two_runs_with_different_mud():
    log = oh.read_log(next(Path(__file__).parents[1].rglob("two_runs.las")))
    model = oh.invert_log(log).model
    upper, lower = model.bed_at(log.depth[[0, -1]])
    assert upper != lower
    assert model.borehole.diameter[lower] == pytest.approx(0.2159, rel=0.25)
    assert model.borehole.rm[upper] > 2 * model.borehole.rm[lower]


def test_guides_place_a_boundary_that_resistivity_does_not_show():
    truth = oh.Formation([4, 12], [20, 4, 20], borehole=HOLE)
    log = logged(["SN", "LN"], truth)
    gamma = np.interp(log.depth, [3.8, 4.2, 7.8, 8.2], [70, 25, 25, 120]) + np.random.default_rng(
        1
    ).normal(0, 2, log.depth.size)
    guided = changed(log, GAMMA=gamma)
    assert_allclose(oh.invert_log(guided, borehole=HOLE).model.boundaries, [4, 8, 12], atol=0.1)
    for guides in (False, {"gamma": None}):
        assert oh.invert_log(guided, borehole=HOLE, guides=guides).model.rt.size == 3
    with pytest.raises(oh.InputError, match="a key of guides"):
        oh.invert_log(guided, guides={"sonic": "GAMMA"})


def test_guides_keep_invasion_out_of_shale_depth_by_depth():
    faint = oh.Formation(None, 4, rxo=4.6, ri=0.4, borehole=HOLE)
    depth = np.arange(0, 20, 0.2)
    curves = dict(zip(DUAL, oh.simulate_log(faint, DUAL, depth), strict=True))
    log = oh.WellLog(depth, curves | {"GR": np.where(depth < 10, 25, 130) + np.sin(9 * depth)})
    options = {"borehole": HOLE, "error": 0.02}
    invaded = np.isfinite(oh.invert_invasion(log, **options).model.ri)
    assert invaded[depth < 9].all()
    assert not invaded[depth > 11].any()
    assert np.isfinite(oh.invert_invasion(log, guides=False, **options).model.ri).all()


@pytest.mark.slow
def test_windows_join_without_a_seam_on_any_number_of_threads(restore_runtime):
    rng = np.random.default_rng(3)
    near = invaded_well(rng, 13)
    zones = {"rxo": near.rxo, "ri": near.ri, "borehole": near.borehole}
    truth = oh.Formation(near.boundaries + SEARCH.window - 18, near.rt, **zones)
    log, results = logged(["PZ", "GZ2"], truth), []
    for threads in (1, 2):
        oh.set_threads(threads)
        results.append(oh.invert_log(log, borehole=truth.borehole))
    assert_array_equal(results[0].model.rt, results[1].model.rt)
    assert_allclose(results[0].model.boundaries, truth.boundaries, atol=0.06)


def test_the_result_records_every_constant():
    settings = oh.invert_log(logged(["SN"]), tops=ROCK.boundaries).to_dict()["settings"]
    assert settings["constants"]["run"]["gain"] == 0.03
    assert [each["name"] for each in settings["constants"]["rocks"]["kinds"]][-1] == "shale"


def test_a_gap_across_a_seam_loses_no_bed():
    below = SEARCH.window + 30
    truth = oh.Formation([5, 9, 100, below + 4, below + 9], [3, 20, 150, 3, 20, 5])
    depth, tools = np.r_[0:15:0.15, below : below + 15 : 0.15], ["SN", "LN", "LAT"]
    noise = np.random.default_rng(0).lognormal(0, 0.02, (3, depth.size))
    curves = dict(zip(tools, oh.simulate_log(truth, tools, depth) * noise, strict=True))
    model = oh.invert_log(oh.WellLog(depth, curves)).model
    at = np.array([2, 7, 12, below + 2, below + 6, below + 12])
    assert_allclose(model.rt[model.bed_at(at)], truth.rt, rtol=0.05)
