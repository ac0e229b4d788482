"""The whole-well inversion on wells whose truth is known, and on a real one."""

import json
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh
from support import bed_errors, contrasted_formation, noisy_log

ELECTRIC = ["SN", "LN", "LAT"]


def well(seed, tools=ELECTRIC, beds=14, noise=0.02, **options):
    rng = np.random.default_rng(seed)
    truth = contrasted_formation(rng, beds)
    return truth, noisy_log(rng, truth, tools, noise, **options)


def changed(log, **curves):
    return oh.WellLog(log.depth, dict(log.curves) | curves)


@pytest.mark.parametrize("tools", [ELECTRIC, ["SN"], ["GZ2", "GZ3", "PZ"]])
def test_beds_are_found_unaided(tools):
    truth, log = well(1, tools)
    result = oh.invert_log(log)
    assert result.converged
    assert_allclose(result.model.boundaries, truth.boundaries, atol=0.06)
    assert_allclose(result.model.rt, truth.rt, rtol=0.06)
    assert 0.8 < result.chi2 < 1.25
    assert_allclose([*result.error.values()], 0.02, rtol=0.2)


def test_intervals_hold_the_truth_as_often_as_they_claim():
    scores = []
    for seed in range(3):
        truth, log = well(seed, ["SN", "LN"], beds=42, noise=0.04)
        error, std = bed_errors(oh.invert_log(log), truth)
        scores.extend(error / std)
    assert 0.57 < np.mean(np.array(scores) < 1) < 0.8
    assert max(scores) < 4.5


@pytest.mark.parametrize("noise", [0, 0.05])
def test_uniform_rock_is_one_bed(noise):
    depth = np.arange(0, 40, 0.1)
    curves = {
        name: 7 * np.random.default_rng(k).lognormal(0, noise, 400)
        for k, name in enumerate(ELECTRIC)
    }
    result = oh.invert_log(oh.WellLog(depth, curves))
    assert result.converged
    assert_allclose(result.model.rt, [7], rtol=0.01)


def test_shifts_gaps_spikes_and_clipping_do_no_harm():
    truth, log = well(2, shifts={"LN": 1.3, "LAT": -0.75})
    short, long, lateral = (log.curves[name].copy() for name in ELECTRIC)
    short[[40, 110, 111, 200]] *= [6, 0.1, 0.1, 9]
    long[100:150], lateral[:20] = np.nan, 0
    ceiling = np.percentile(short, 85)
    result = oh.invert_log(changed(log, SN=short.clip(max=ceiling), LN=long, LAT=lateral))
    assert_allclose([*result.shifts.values()], [0, 1.3, -0.75], atol=0.02)
    assert_allclose(result.model.rt, truth.rt, rtol=0.06)
    assert_allclose(result.predicted["LN"][100:150], log.curves["LN"][100:150], rtol=0.1)
    said = "\n".join(map(str, result.notes))
    for words in ("spike", "clipped", "gap", "zero", "moved down 1.3", "moved up 0.7"):
        assert words in said


def test_a_gap_in_every_curve_is_bridged():
    truth, log = well(3, ["SN", "LN"], beds=20)
    hidden = (log.depth > 15) & (log.depth < 22)
    result = oh.invert_log(
        changed(log, **{k: np.where(hidden, np.nan, v) for k, v in log.curves.items()})
    )
    middle = (truth.boundaries[1:] + truth.boundaries[:-1]) / 2
    assert bed_errors(result, truth)[0][np.abs(middle - 18.5) > 7].max() < 0.06
    assert np.isfinite(result.predicted["SN"]).all()


def test_tops_and_fixed_values_are_honoured():
    truth, log = well(4)
    rough = truth.boundaries + np.random.default_rng(0).uniform(-0.3, 0.3, 13)
    assert_allclose(oh.invert_log(log, tops=rough).model.boundaries, truth.boundaries, atol=0.03)

    held = oh.invert_log(log, tops=rough, prior={"boundaries": 0}, shifts=0)
    assert_array_equal(held.model.boundaries, rough)
    assert not held.std["boundaries"].any()

    start = oh.Formation(truth.boundaries, truth.rt * 1.5)
    result = oh.invert_log(log, start=start, prior={"rt": np.where(np.arange(14) == 5, 0, 1)})
    assert result.model.rt[5] == start.rt[5]


def test_an_understated_error_is_widened_and_said():
    truth, log = well(5, ["SN"], noise=0.05)
    result = oh.invert_log(log, error=0.005)
    error, std = bed_errors(result, truth)
    assert result.model.rt.size == 14
    assert result.chi2 > 50
    assert (error < 4 * std).all()
    assert any("stated error" in note.what for note in result.notes)


def test_description_outranks_name_and_latitude_is_no_lateral():
    _, log = well(6, ["A1.0M0.1N", "SN"], beds=5)
    curves = {
        "GZ5": log.curves["A1.0M0.1N"],
        "x": 1000 / log.curves["SN"],
        "LAT": log.depth * 0 + 38,
    }
    described = oh.WellLog(
        log.depth, curves, units={"LAT": "deg", "x": "mS/m"}, descriptions={"GZ5": "зонд А1,0М0,1N"}
    )
    result = oh.invert_log(described, tools={"x": "SN"})
    assert {k: v.notation for k, v in result.tools.items()} == {"GZ5": "A1.0M0.1N", "x": "A0.4064M"}
    assert max(result.median_misfit.values()) < 0.02


def test_result_is_whole_immutable_and_picklable():
    stages = []
    result = oh.invert_log(well(7, beds=5)[1], progress=lambda _, done: stages.append(done))
    assert stages == sorted(stages)
    assert stages[-1] == 1
    assert max(np.diff(stages)) < 0.15
    assert result.covariance.shape == result.resolution.shape == (len(result.parameters),) * 2
    at = result.parameters.index("boundaries[2]")
    assert_allclose(result.covariance[at, at], result.std["boundaries"][2] ** 2, rtol=1e-6)
    assert not result.predicted["SN"].flags.writeable
    copy = pickle.loads(pickle.dumps(result))
    assert json.dumps(copy.to_dict(), allow_nan=False) == json.dumps(result.to_dict())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"tools": {"XX": "SN"}}, "no curve 'XX'"),
        ({"tools": {"SN": None}}, "no curve's tool is recognised"),
        ({"tools": ["SN"]}, "must map curve names"),
        ({"error": 5}, "must be a fraction"),
        ({"error": {"SN": -1}}, r"error\['SN'\] is -1"),
        ({"tops": [3, 2]}, r"tops\[1\] is 2"),
        ({"prior": {"rt": 1}}, "needs start or tops"),
        ({"tops": [2], "prior": {"depth": 1}}, "'depth'"),
        ({"start": [1, 2]}, "must be a Formation"),
        ({"min_thickness": 0}, "min_thickness is 0"),
        ({"ceiling": 1e-3}, "usable readings"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.invert_log(well(0, ["SN"], beds=3)[1], **options)


def test_kansas_electric_log(field_data):
    log = oh.read_log(field_data / "logs/kansas_electric.las").between(200 * 0.3048, 2950 * 0.3048)
    result = oh.invert_log(log)
    assert result.converged
    assert set(result.median_misfit) == set(ELECTRIC)
    assert max(result.median_misfit.values()) <= 0.15
    assert np.diff(result.model.boundaries).min() > 0.399


def test_a_common_shift_moves_the_beds():
    truth, log = well(8, beds=6)
    result = oh.invert_log(log, shifts={"SN": -10})
    assert_allclose(result.model.boundaries, truth.boundaries - 10, atol=0.03)
    assert_allclose([*result.shifts.values()], -10, atol=0.02)


def test_dead_and_miscalibrated_curves_are_named():
    truth, log = well(9, ["SN", "LN", "LAT", "GZ3"], beds=6)
    result = oh.invert_log(changed(log, SN=np.full(log.depth.size, 9.0), GZ3=2 * log.curves["GZ3"]))
    said = {note.where: note.what for note in result.notes if "geometry" not in note.what}
    assert "never changes" in said["SN"]
    assert "2 times" in said["GZ3"]
    assert bed_errors(result, truth)[0].max() < 0.1
