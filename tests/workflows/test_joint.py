"""Whole wells with borehole and invasion, one bed after Liu and Zhang, and synthetic logs."""

import json
import signal
import subprocess
import sys

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.inverse import solve
from support import bed_errors, invaded_well, noisy_log

HOLE = oh.Borehole(0.2, 1.0)
FOUR = ["ILD", "ILM", "LLD", "LLS"]
RUSSIAN = ["GZ1", "GZ2", "GZ3", "GZ4", "PZ"]


def well(seed, tools, beds=7, **options):
    rng = np.random.default_rng(seed)
    truth = invaded_well(rng, beds)
    return truth, noisy_log(rng, truth, tools, 0.02, step=0.15, **options)


@pytest.mark.parametrize("tools", [FOUR, RUSSIAN, ["SN", "LN", "LAT"], ["LLD", "LLS", "MSFL"]])
def test_finds_beds_and_invasion_with_no_start(tools):
    truth, log = well(1, tools)
    result = oh.invert_log(log, borehole=truth.borehole)
    error, std = bed_errors(result, truth)
    assert result.converged
    assert result.model.rt.size == truth.rt.size
    assert np.median(error) < 0.03
    assert error.max() < 0.15
    assert (error < 4 * std).all()
    assert not result.model.invaded[::2].any()
    assert np.isinf(result.std["ri"][::2]).all()
    assert result.model.invaded[1::2].sum() >= 2


def test_wrong_mud_hole_gain_and_shift_are_found():
    truth, log = well(2, [*RUSSIAN, "GZ5"], beds=11, shifts={"GZ3": 0.3})
    curves = {**log.curves, "GZ2": 1.1 * log.curves["GZ2"]}
    gains = [0.2 * (name == "GZ2") for name in curves]
    result = oh.invert_log(
        oh.WellLog(log.depth, curves),
        diameter=0.9 * truth.borehole.diameter,
        rm=2 * truth.borehole.rm,
        prior={"rm": 1, "diameter": 0.2, "gains": gains},
    )
    found = result.model.borehole
    assert abs(np.log(found.rm / truth.borehole.rm)) < 3 * result.std["rm"] < 0.3
    assert abs(np.log(found.diameter / truth.borehole.diameter)) < 3 * result.std["diameter"] < 0.2
    assert result.gains["GZ2"] == pytest.approx(1.1, rel=0.015)
    assert result.shifts["GZ3"] == pytest.approx(0.3, abs=0.03)
    assert np.median(bed_errors(result, truth)[0]) < 0.03


def test_given_beds_keep_their_number_and_what_is_fixed():
    truth, log = well(3, RUSSIAN)
    by_tops = oh.invert_log(log, borehole=truth.borehole, tops=truth.boundaries + 0.2)
    assert_allclose(by_tops.model.boundaries, truth.boundaries, atol=0.1)
    started = oh.invert_log(log, start=truth, prior={"ri": 0}, archie=oh.Archie(r0=2))
    assert_allclose(started.model.ri, truth.ri)
    assert_allclose(started.model.rt, truth.rt, rtol=0.08)
    assert_allclose(
        [started.sw, started.std["sw"]], [(2 / started.model.rt) ** 0.5, started.std["rt"] / 2]
    )
    assert len(started.parameters) == len(started.covariance)
    assert oh.read_model(started.to_dict()) == started.model
    shifted = [log.depth + shift for shift in started.shifts.values()]
    again = [oh.simulate_log(started.model, *each) for each in zip(RUSSIAN, shifted, strict=True)]
    gains = np.array([*started.gains.values()])[:, None]
    assert_allclose([*started.predicted.values()], gains * again, rtol=1e-6)


def test_a_mud_given_beside_a_start_keeps_the_starts_hole():
    truth, log = well(2, ["SN", "LN"], beds=3)
    start = oh.Formation(truth.boundaries, truth.rt, borehole=oh.Borehole(0.3, 2))
    assert oh.invert_log(log, start=start, rm=0.4).model.borehole == oh.Borehole(0.3, 0.4)


def test_hole_may_be_left_out_or_kept_without_invasion():
    truth = oh.Formation(
        [0, 2, 4.5], [2, 20, 4, 9], borehole=oh.Borehole([0.2, 0.3, 0.22, 0.2], 0.3)
    )
    log = noisy_log(np.random.default_rng(4), truth, ["SN", "LN"], 0.01)
    caliper = truth.borehole.diameter[truth.bed_at(log.depth)]
    kept = oh.invert_log(log, diameter=caliper, rm=0.3, invasion=False, tops=truth.boundaries)
    assert_allclose(kept.model.rt, truth.rt, rtol=0.04)
    assert not kept.model.invaded.any()
    assert oh.invert_log(log, borehole=False, start=truth).model.borehole is None


def test_focused_tools_and_coils_run_in_beds_alone():
    truth = oh.Formation([0, 2, 3.5, 6], [2, 20, 4, 30, 3])
    log = noisy_log(np.random.default_rng(5), truth, ["LL3", "LL7", "ILM"], 0.01, step=0.15)
    result = oh.invert_log(log, tops=truth.boundaries + 0.1, shifts=0)
    assert result.model.borehole is None
    assert_allclose(result.model.rt, truth.rt, rtol=0.02)


def liu_readings(thickness, ri):
    truth = oh.Formation([0, thickness], [2, 5, 2], rxo=[2, 20, 2], ri=ri, borehole=HOLE)
    return dict(zip(FOUR, oh.simulate_log(truth, FOUR, thickness / 2)[:, 0], strict=True))


@pytest.mark.parametrize(("thickness", "ri"), [(2, 0.2), (4, 0.7), (1, 0.4)])
def test_one_bed_in_both_forms(thickness, ri):
    bed = {"thickness": thickness, "shoulders": 2, "borehole": HOLE}
    log = oh.invert_bed(liu_readings(thickness, ri), **bed)
    basic = oh.invert_bed(liu_readings(thickness, ri), **bed, form="basic", start=[4, 12, 0.45])
    assert_allclose(log.values, [5, 20, ri], rtol=0.01)
    for name, reading in basic.measured.items():
        expected = abs(np.log(reading / basic.predicted[name]))
        assert basic.to_dict()["median_misfit"][name] == pytest.approx(expected)
    assert basic.values[0] == pytest.approx(5, rel=0.05)
    assert_allclose(np.sqrt(log.covariance[0, 0]), log.std["rt"][1])
    damped_log, damped_basic = (each.appraisal.damped(0.01) for each in (log, basic))
    assert damped_log.condition_number < damped_basic.condition_number


def test_one_bed_deviations_match_the_scatter(tmp_path):
    exact = liu_readings(2, 0.5)
    options = {
        "thickness": 2,
        "shoulders": 2,
        "borehole": HOLE,
        "start": [5, 20, 0.5],
        "error": 0.005,
    }
    # Eight points with the mean and the covariance of the noise.
    noises = np.exp(0.005 * 2 * np.r_[np.eye(4), -np.eye(4)])
    fits = [
        oh.invert_bed(dict(zip(exact, noise * [*exact.values()], strict=True)), **options)
        for noise in noises
    ]
    scatter = np.log([fit.values for fit in fits]).std(0)
    assert_allclose([fits[0].std[name][1] for name in ("rt", "rxo", "ri")], scatter, rtol=0.1)
    assert len(fits[0].save(tmp_path, "bed")) == 3


@pytest.mark.parametrize("sparse", [False, True])
def test_resolution_matrices_follow_the_singular_values(sparse):
    from scipy.sparse import csr_array

    matrix = np.random.default_rng(8).normal(size=(4, 3))
    given = csr_array(matrix) if sparse else matrix
    appraisal = solve(
        lambda p: matrix @ p, np.ones(4), np.zeros(3), jacobian=lambda p: given
    ).appraisal
    u, s, vt = np.linalg.svd(matrix, full_matrices=False)
    for damping in (0, 0.3):
        damped, kept = appraisal.damped(damping), s**2 / (s**2 + damping)
        assert_allclose(damped.data_resolution, u * kept @ u.T, atol=1e-12)
        assert_allclose(damped.resolution, vt.T * kept @ vt, atol=1e-12)
        assert damped.model_spread == pytest.approx(((1 - kept) ** 2).sum(), abs=1e-12)
        assert damped.data_spread == pytest.approx(1 + ((1 - kept) ** 2).sum())
        assert damped.condition_number == pytest.approx(
            (s[0] ** 2 + damping) / (s[2] ** 2 + damping)
        )


BEDS = "top (ft),base (ft),rt,rxo,ri (in)\n100,110,3,,\n110,118,50,10,18\n118,130,2,,\n"


@pytest.mark.slow
def test_simulated_file_inverts_back_to_its_table(command, tmp_path):
    (tmp_path / "beds.csv").write_text(BEDS)
    options = "--tools GZ1,GZ3,A0.4M,ILD --diameter 8.5in --rm 0.4 --noise 1% --out .".split()
    assert command("simulate", "beds.csv", *options)[0] == 0
    status, output, _ = command("log", "beds_simulated.las", "--json", "--r0", "2", "--out", ".")
    summary = json.loads(output)
    assert (status, summary["converged"], summary["settings"]["medium"]) == (
        0,
        True,
        "axisymmetric",
    )
    assert_allclose(summary["model"]["rt"], [3, 50, 2], rtol=0.06)
    written = lasio.read(tmp_path / "beds_simulated_log.las")
    assert written.curves[0].unit == "FT"
    assert_allclose(np.nanmedian(written["RI"]), 18 * 0.0254, rtol=0.1)
    assert written["SW"].min() == pytest.approx(0.2, rel=0.05)
    again = ["--start", "beds_simulated_log.csv", "--plot", "none"]
    assert command("log", "beds_simulated.las", *again)[0] == 0


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (BEDS, ["--rm", "1"], "needs both"),
        (BEDS.replace("118,50", "117,50"), [], "base is not the top"),
        ("top\n1\n2\n", [], "no column headed rt"),
        (BEDS, ["--step", "0"], "must be positive"),
        (BEDS, ["--tools", "GR"], "tool is 'GR'"),
    ],
)
def test_bad_simulation_is_refused(command, tmp_path, table, options, message):
    (tmp_path / "beds.csv").write_text(table)
    status, _, error = command("simulate", "beds.csv", *options)
    assert status == 2
    assert message in error


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGINT")
def test_interrupted_run_leaves_no_file(command, tmp_path):
    rows = "".join(f"{2 * k},{3 + 20 * (k % 2)}\n" for k in range(200))
    (tmp_path / "beds.csv").write_text("top,rt\n" + rows)
    command("simulate", "beds.csv", *"--diameter 8in --rm 1 --noise 2% --plot none --out .".split())
    script = (
        "import signal, sys; from ohmstrata import _core; from ohmstrata.cli import main\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler); core = _core.evaluate_well\n"
        "_core.evaluate_well = lambda *a: (print(flush=True), core(*a))[1]\n"
        "sys.exit(main(['log', 'beds_simulated.las', '--out', 'out']))"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(signal.SIGINT)
        calls_after = len(process.stdout.readlines())
    assert process.returncode == 130
    assert calls_after < 10
    assert not (tmp_path / "out").exists()


def test_siberian_well(field_data):
    """The mud curve reads 0.41 ohm-m. A lateral kept out of the fit shows that to be wrong."""
    log = oh.read_log(field_data / "logs" / "siberia_bkz.las").between(2960, 3030)
    result, held = (
        oh.invert_log(log, diameter="216mm", tools={"GZ3": None}, rm=rm) for rm in (None, 0.41)
    )

    def missed(guess):
        return np.nanmedian(np.abs(np.log(guess / log.curves["GZ3"])))

    assert result.tools["LLD"].name == "BK3"
    assert 0.09 < np.median(result.model.borehole.rm) < 0.2
    assert all(result.median_misfit[name] < 0.08 for name in result.tools if name != "LLD")
    ours, with_the_files_mud = (
        missed(oh.simulate_log(each.model, "GZ3", log.depth)) for each in (result, held)
    )
    assert ours < with_the_files_mud / 2
    assert ours < min(missed(log.curves[name]) for name in result.tools)


@pytest.mark.parametrize(
    ("name", "top", "deep"), [("texas_laterolog", 4000, "LLD"), ("kansas_induction", 3000, "RILD")]
)
def test_field_wells_run(command, field_data, name, top, deep):
    interval = ["--top", top, "--base", top + 60]
    status, output, _ = command("log", field_data / "logs" / f"{name}.las", *interval, "--json")
    summary = json.loads(output)
    assert (status, summary["converged"], summary["settings"]["medium"]) == (
        0,
        True,
        "axisymmetric",
    )
    assert summary["median_misfit"][deep] < 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"rm": 1}, "--diameter"),
        ({"borehole": False, "rm": 1}, "turned off"),
        ({"borehole": 0.2}, "must be a Borehole"),
        ({"borehole": HOLE, "tops": [1, 2], "prior": {"rxo": 1}}, "needs a start that has them"),
        ({"borehole": HOLE, "prior": {"mud": 1}}, "a key of prior"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.invert_log(well(0, ["SN"], beds=3)[1], **options)
