"""The relation that `repair_density` chooses by holding blocks back."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ohmstrata as oh

DEPTH = 0.15 * np.arange(1500)


def rocks(factors, q=0.25):
    rng = np.random.default_rng(0)
    vp = 3300 * np.exp(np.convolve(rng.normal(0, 0.02, DEPTH.size), np.ones(15), "same"))
    a = 0.31 * 3300 ** (0.25 - q) * np.repeat(factors, DEPTH.size // len(factors))
    return vp, a * vp**q * rng.lognormal(0, 0.008, DEPTH.size)


def well(vp, rho, blank=False):
    return oh.WellLog(DEPTH[: vp.size], {"VP": vp, "RHOB": np.where(blank, np.nan, rho)})


def test_a_gap_is_predicted_as_well_as_the_held_back_blocks_say():
    vp, rho = rocks([1.05, 0.95, 1.03, 0.96])
    gap = (DEPTH > 80) & (DEPTH < 90)
    result = oh.repair_density(well(vp, rho, gap))
    errors, chosen = result.held_back["error"], result.held_back["chosen"]
    assert chosen.startswith("blocky")
    assert_allclose(errors["Gardner's own"], np.abs(oh.Gardner()(vp) - rho)[~gap].mean())
    assert np.abs(result.repaired - rho)[gap].mean() < errors[chosen] < 0.4 * errors["one a and q"]
    assert_allclose(result.model(vp), result.predicted)
    assert_allclose(result.changes, DEPTH[[375, 750, 1125]], atol=0.5)


def test_one_rock_gets_one_pair():
    result = oh.repair_density(well(*rocks([1.04])))
    assert result.held_back["chosen"] == "one a and q"
    assert result.model.a == oh.fit_gardner(*rocks([1.04])).model.a


@pytest.mark.parametrize(("level", "q"), [(1.0, 0.25), (1.1, 0.1)])
def test_the_last_bed_is_not_carried_far_beyond_the_densities(level, q):
    vp, rho = rocks(level * np.array([1, 1.04, 0.96, 1, 1.04, 0.96, 1, 0.92, *[1] * 12]), q)
    result = oh.repair_density(well(vp, rho, np.arange(DEPTH.size) >= 600))
    assert result.settings["constraint"]
    assert abs(np.log(result.predicted / rho)[1000:].mean()) < 0.02


def test_a_short_log_is_not_tested_and_says_so():
    result = oh.repair_density(well(*(each[:40] for each in rocks([1]))))
    assert not result.held_back
    assert "too little to hold blocks back" in result.notes[-1].what


@pytest.mark.parametrize(
    "options", [{"loss": "l1"}, {"norm": "l1"}, {"constraint": None}, {"damping": 0.0}]
)
def test_a_call_that_names_its_fit_gets_one_pair(options):
    vp, rho = rocks([1.05, 0.95])
    result = oh.repair_density(well(vp, rho), **options)
    assert_array_equal(result.predicted, oh.fit_gardner(vp, rho).predicted)
    assert result.settings["loss"] == result.settings["norm"] == "l1"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": "l1", "norm": "l2"}, "they are one option"),
        ({"loss": "l3"}, "loss is 'l3'"),
        ({"constraint": "auto", "tradeoff": 5}, "need a constraint by name"),
    ],
)
def test_misuse_is_named(options, message):
    with pytest.raises(oh.InputError, match=message):
        oh.repair_density(well(*rocks([1])), **options)


@pytest.mark.slow
def test_the_command_reports_the_gain_unless_told_what_to_fit(command):
    table = np.column_stack([DEPTH, *rocks([1.05, 0.95])])
    np.savetxt("well.csv", table, delimiter=",", header="DEPT (m),VP,RHOB", comments="")
    out = command("density", "well.csv")[1]
    assert "Predicting blocks of 10 m that were held back" in out
    for named, tested in (
        (["--constraint", "none"], False),
        (["--norm", "l2"], False),
        (["--norm", "l2", "--constraint", "auto"], True),
    ):
        summary = json.loads(command("density", "well.csv", "--json", "--plot", "none", *named)[1])
        assert bool(summary["held_back"]) == bool(summary["settings"]["constraint"]) == tested


@pytest.mark.parametrize("name", ["volve_density", "texas_laterolog"])
def test_gaps_in_field_wells_are_filled_better_than_by_gardner(field_data, name):
    """One round of the benchmark's five."""
    whole = oh.repair_density(oh.read_log(field_data / f"logs/{name}.las"), constraint=None)
    depth, (vp, rho) = whole.log.depth, whole.log.curves.values()
    sound = whole.trusted | (whole.flags == whole.flag_names.index("outlier"))
    hidden = sound & (depth // 10 % 5 == 0)
    curves = {"VP": vp, "RHOB": np.where(sound & ~hidden, rho, np.nan)}
    repaired = oh.repair_density(oh.WellLog(depth, curves)).repaired
    ours, own = (np.abs(each - rho)[hidden].mean() for each in (repaired, oh.Gardner()(vp)))
    assert ours <= 0.65 * own
