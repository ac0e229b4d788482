"""Gardner's relation: against linear programming, on known steps, and on field logs."""

import json
from pathlib import Path

import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize

import ohmstrata as oh


def stepped_log(seed, size=900, outliers=0.1):
    rng = np.random.default_rng(seed)
    steps = np.sort(rng.choice(np.arange(1, size // 75), 5, replace=False)) * 75
    zone = np.searchsorted(steps, np.arange(size), "right")
    vp = 3300 * np.exp(
        0.12 * np.convolve(rng.normal(size=size + 14), np.ones(15) / 15**0.5, "valid")
    )
    true = 0.31 * np.exp(rng.uniform(0.02, 0.04, 6) * [1, -1, 1, -1, 1, -1])[zone] * vp**0.25
    wild = (rng.random(size) < outliers) * rng.choice([-1, 1], size) * rng.uniform(0.08, 0.3, size)
    return vp, true * np.exp(rng.normal(0, 0.01, size) + wild), true, steps


def test_l2_is_linear_regression_and_l1_the_linear_programme():
    vp, rho, *_ = stepped_log(0, 500)
    design, data = np.c_[np.ones(500), np.log(vp)], np.log(rho)
    squares = oh.fit_gardner(vp, rho, norm="l2").model
    assert_allclose([np.log(squares.a), squares.q], np.linalg.lstsq(design, data)[0], rtol=1e-8)
    best = -optimize.linprog(-data, A_eq=design.T, b_eq=[0, 0], bounds=(-1, 1)).fun
    assert_allclose(np.abs(np.log(rho / oh.fit_gardner(vp, rho).predicted)).sum(), best, rtol=1e-4)


@pytest.mark.parametrize("norm", ["l1", "l2", "huber"])
def test_deviations_are_honest(norm):
    rng, scores = np.random.default_rng(1), []
    for _ in range(60):
        vp = rng.uniform(2000, 5000, 200)
        fit = oh.fit_gardner(vp, oh.Gardner()(vp) * rng.lognormal(0, 0.02, 200), norm=norm)
        scores.append(
            [np.log(fit.model.a / 0.31) / fit.std["a"], (fit.model.q - 0.25) / fit.std["q"]]
        )
    assert_allclose(np.std(scores, 0), 1, atol=0.25)


@pytest.mark.parametrize(
    "constraint", ["blocky", "cumulative_sensitivity", "minimum_gradient_support"]
)
def test_blocky_constraints_place_the_steps_and_beat_the_smooth_ones(constraint):
    misplaced = []
    for seed in range(3):
        vp, rho, true, steps = stepped_log(seed)
        blocky, *smooth = (
            oh.fit_gardner(vp, rho, constraint=c) for c in (constraint, "flat", "smooth")
        )
        assert blocky.converged
        assert blocky.changes.size == steps.size
        assert all(
            np.std(blocky.predicted / true) < np.std(each.predicted / true) for each in smooth
        )
        # Where half the samples beside a step are outliers, the data do not say where it is.
        wild = np.abs(np.log(rho / true)) > 0.05
        clear = [max(wild[k - 6 : k].sum(), wild[k : k + 6].sum()) < 3 for k in steps]
        misplaced.extend(np.abs(blocky.changes + 0.5 - steps)[clear])
    assert len(misplaced) >= 13
    assert max(misplaced) <= 2


@pytest.mark.parametrize("constraint", ["minimum_length", "minimum_support"])
def test_other_constraints_keep_to_the_local_fit_in_a_gap(constraint):
    vp, rho, *_ = stepped_log(3)
    rho[400:450] = np.nan
    fit = oh.fit_gardner(
        vp, rho, constraint=constraint, epsilon="lcurve", damping="quarter", model_tolerance=1e-6
    )
    assert_allclose(fit.predicted[400:450], fit.local(vp[400:450]), rtol=1e-6)


def test_gaps_get_a_prediction_whose_interval_grows():
    vp, rho, true, _ = stepped_log(4, outliers=0)
    measured, depth = rho.copy(), 1000 + 0.15 * np.arange(900)
    rho[300:420], vp[10] = np.nan, np.nan
    fit = oh.fit_gardner(vp[::-1], rho[::-1], depth=depth[::-1], constraint="blocky")
    predicted, std = fit.predicted[::-1], fit.predicted_std[::-1]
    assert std[360] > 1.5 * std[250]
    assert np.mean(np.abs(np.log(measured / predicted))[300:420] < 2 * std[300:420]) > 0.8
    assert_array_equal(fit.repaired[::-1][:300], measured[:300])
    assert np.isnan(predicted[10])
    assert_allclose(predicted[:10], true[:10], rtol=0.02)


def test_zones_have_their_own_coefficients():
    vp, rho, true, steps = stepped_log(5)
    fit = oh.fit_gardner(vp, rho, depth=np.arange(900), tops=steps)
    assert_allclose(fit.predicted, true, rtol=0.02)
    assert_array_equal(fit.zones["samples"], np.diff(np.r_[0, steps, 900]))


@pytest.mark.parametrize(
    ("unit", "to_curve"),
    [
        ("us/ft", lambda v: 304800 / v),
        ("US/M", lambda v: 1e6 / v),
        ("km/s", lambda v: v / 1e3),
        ("", lambda v: 304800 / v),
    ],
)
def test_log_units_and_flags(unit, to_curve):
    vp = stepped_log(6)[0]
    rho, caliper, correction = oh.Gardner(0.3, 0.26)(vp), np.full(900, 8.6), np.zeros(900)
    caliper[100:130], correction[500:510] = 14, 200
    rho[100:130] = rho[500:510] = 1.5
    curves = {"DT": to_curve(vp), "RHOB": 1000 * rho, "CALI": caliper, "DRHO": correction}
    log = oh.WellLog(
        0.15 * np.arange(900), curves, units={"DT": unit, "RHOB": "kg/m3", "CALI": "in"}
    )
    fit = oh.repair_density(log, norm="l2")
    assert_allclose([fit.model.a, fit.model.q], [0.3, 0.26], rtol=1e-9)
    assert [fit.flag_names[k] for k in fit.flags[[0, 110, 505]]] == [
        "trusted",
        "washout",
        "large correction",
    ]
    assert_allclose(fit.repaired, oh.Gardner(0.3, 0.26)(vp))


def test_stuck_sonic_and_the_fringe_of_a_washout_are_distrusted():
    vp = stepped_log(7)[0]
    rho, caliper = oh.Gardner()(vp), np.full(900, 8.6)
    true, slowness = rho.copy(), 304800 / vp
    caliper[100:130], rho[97:134], rho[500:504], slowness[860:] = 14, 1.7, 1.7, 40
    curves = {"DT": slowness, "RHOB": rho, "CALI": caliper}
    fit = oh.repair_density(oh.WellLog(0.15 * np.arange(900), curves, units={"CALI": "in"}))
    names = [fit.flag_names[k] for k in fit.flags[[96, 97, 133, 501, 859, 860]]]
    assert names == ["trusted", "washout", "washout", "outlier", "trusted", "no sonic"]
    assert_allclose(fit.repaired[:500], true[:500], rtol=1e-3)
    assert_array_equal(fit.repaired[500:], rho[500:])
    labels = fit.plot().axes[1].get_legend_handles_labels()[1]
    assert {"distrusted, replaced", "outlier, kept"} <= set(labels)


def test_a_blocked_sonic_is_not_stuck():
    vp = np.repeat([2500.0, 3200, 4100], 50)
    log = oh.WellLog(np.arange(150.0), {"VP": vp, "RHOB": oh.Gardner()(vp)})
    assert oh.repair_density(log).trusted.all()


def test_command_speaks_only_of_the_depths_that_were_logged(command):
    vp, rho, *_ = stepped_log(8, outliers=0)
    rho[600:] = 2.4 * (vp[600:] / 3300) ** -0.1
    vp[:300] = rho[:300] = np.nan
    las = lasio.LASFile()
    for name, values, unit in (("DEPT", np.arange(900), "m"), ("VP", vp, "m/s"), ("RHOB", rho, "")):
        las.append_curve(name, values, unit=unit)
    las.write("well.las")
    Path("tops.csv").write_text("name,top\nCased,0\nSand,300\nMarl,600\n")
    out = command("density", "well.las", "--tops", "tops.csv")[1]
    assert "of 600 densities are trusted, from 300 m to 899 m" in out
    assert "Cased" not in out
    assert "in 1 zone density does not rise with velocity" in out
    assert "VP has no readings from" in command("density", "well.las", "--base", 200)[2]
    assert oh.repair_density(oh.read_log("well.las")).plot().axes[0].get_ylim() == (899, 300)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"vp": [9800, 11500, 13100]}, "must be in m/s"),
        ({"epsilon": 0.01}, "belong to a constraint"),
        ({"vp": [3.0, 3.5, 4]}, "must be in m/s"),
        ({"density": [2200, 2300, 2400]}, "must be in g/cm3"),
        ({"density": [2.2, 2.3]}, "must agree"),
        ({"vp": [3000] * 3}, "different velocities"),
        ({"tops": [1]}, "tops needs depth"),
        ({"norm": "l3"}, "norm is 'l3'"),
        ({"constraint": "flat", "tradeoff": "best"}, "tradeoff is 'best'"),
        ({"constraint": "flat", "tradeoff": -1}, "tradeoff is -1"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.fit_gardner(**{"vp": [3000, 3500, 4000], "density": [2.2, 2.3, 2.4]} | options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constrain": "blocky"}, "constrain is not an option of repair_density; .*constraint"),
        ({"depth": [1, 2, 3]}, "comes from the log"),
        ({"washout": -1}, "washout is -1"),
        ({"caliper": False}, "a curve's name, or 'none'"),
    ],
)
def test_misuse_of_a_log_is_named(options, message):
    log = oh.WellLog([1, 2, 3], {"VP": [3000, 3500, 4000], "RHOB": [2.2, 2.3, 2.4]})
    with pytest.raises(oh.InputError, match=message):
        oh.repair_density(log, **options)


def test_a_dead_caliper_stops_the_repair_only_if_it_was_asked_for():
    vp, rho, *_ = stepped_log(0, 500)
    log = oh.WellLog(np.arange(500), {"VP": vp, "RHOB": rho, "CALI": np.zeros(500)})
    assert "washouts were not looked for" in [note.action for note in oh.repair_density(log).notes]
    with pytest.raises(oh.InputError, match="CALI has no positive value"):
        oh.repair_density(log, caliper="CALI")


def test_an_infinite_value_is_missing_in_the_result_and_its_plot():
    vp, rho, *_ = stepped_log(0, 500)
    vp[:2] = rho[1:3] = np.inf
    fit = oh.fit_gardner(vp, rho)
    assert_array_equal(fit.repaired[:3], [rho[0], np.nan, fit.predicted[2]])
    assert np.isfinite(fit.plot().axes[1].get_xlim()).all()


def test_a_norm_and_its_name_give_the_same_deviations():
    vp, rho, *_ = stepped_log(0, 500)
    named, given = (oh.fit_gardner(vp, rho, norm=norm) for norm in ("l2", oh.inverse.L2()))
    assert given.std == named.std


def test_volve_check_values(field_data):
    log = oh.read_log(field_data / "logs/volve_density.las").between(3551, 4490)
    vp, rho = 304800 / log.curves["AC"], log.curves["DEN"]
    squares = oh.fit_gardner(vp, rho, norm="l2").model
    assert (vp.size, round(squares.a, 5), round(squares.q, 5)) == (6161, 0.33229, 0.24120)
    assert_allclose(
        np.abs(np.log(rho / oh.fit_gardner(vp, rho).predicted)).mean(), 0.034948, rtol=1e-4
    )


def test_command_by_zone(field_data, command):
    logs = field_data / "logs"
    status, out, _ = command(
        "density",
        logs / "volve_density.las",
        "--top",
        3551,
        "--base",
        4490,
        "--tops",
        logs / "volve_tops.csv",
        "--json",
    )
    summary = json.loads(out)
    assert (status, summary["converged"], summary["zones"]["name"][1]) == (0, True, "HEIMDAL FM")
    assert summary["median_misfit"]["DEN"] < 0.015
    assert np.isfinite(lasio.read("ohmstrata-out/volve_density_density.las")["RHOB_REPAIRED"]).all()
    assert Path("ohmstrata-out/volve_density_density.png").exists()
