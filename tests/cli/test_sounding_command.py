"""What `ohmstrata sounding` says, in the terms that its user typed."""

import csv
import json
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh


def write_table(stations):
    ab2 = np.geomspace(1, 200, 15)
    rhoa = oh.simulate_sounding(oh.Layers([100, 20], [4]), oh.arrays.schlumberger(ab2))
    table, header = np.column_stack([ab2] + [rhoa] * len(stations)), ",".join(["AB/2", *stations])
    np.savetxt("site.csv", table, delimiter=",", header=header, comments="")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--fix", "rho2=-5"], "--fix rho2=-5: the resistivity must be positive"),
        (["--fix", "rho2=50%"], "'50%' is not a number"),
        (["--prior", "h1=0:1"], "--prior h1=0:1: the thickness must be positive"),
        (["--bound", "rho2=50:10"], "--bound rho2=50:10: the lower bound must come first"),
        (["--layers", 2, "--fix", "z2=10"], "--fix z2=10 needs 3 layers"),
        (["--profile"], "--profile needs two soundings"),
    ],
)
def test_bad_options_are_quoted(command, arguments, message):
    write_table(["rhoa"])
    status, _, error = command("sounding", "site.csv", *arguments)
    assert status == 2
    assert message in error


def test_a_profile_gives_misfits_and_says_shared_things_once(command):
    write_table(["S1", "S2", "S3"])
    out = command("sounding", "site.csv", "--profile", "--layers", 2, "--plot", "none")[1]
    assert out.count("names no unit") == 1
    assert out.count(" 0.0%") == 3


def test_the_smooth_model_is_filed_beside_the_layers(command):
    write_table(["S1?", "S2?"])
    command("sounding", "site.csv", "--only", "S1?", "--bound", "rho=0:500", "--plot", "none")
    names = sorted(path.name for path in Path("ohmstrata-out").glob("*.json"))
    assert names == ["site_S1_smooth_sounding.json", "site_S1_sounding.json"]


@pytest.mark.parametrize("options", [[], ["--profile"]])
def test_an_impossible_curve_is_named_before_any_model(command, options):
    write_table(["S1", "S2"])
    table = np.loadtxt("site.csv", delimiter=",", skiprows=1)
    table[10:, 1] *= 1000
    np.savetxt("site.csv", table, delimiter=",", header="AB/2,S1,S2", comments="")
    out = command("sounding", "site.csv", "--plot", "none", "--layers", 2, *options)[1]
    assert out.startswith("Warning: S1, rows 11 to 12: the curve jumps 964-fold")
    assert out.count("no layered earth") == 1


def write_line(stations):
    ab2 = np.geomspace(1, 300, 18)
    rng = np.random.default_rng(0)
    curves = [
        oh.simulate_sounding(oh.Layers([200, 20, 800], [3, 15 + k]), oh.arrays.schlumberger(ab2))
        * rng.lognormal(0, 0.02, 18)
        for k in range(len(stations))
    ]
    np.savetxt(
        "line.csv",
        np.c_[ab2, *curves],
        delimiter=",",
        header=",".join(["AB/2", *stations]),
        comments="",
    )


def test_command_takes_what_is_known(command):
    write_line(["rhoa"])
    status, out, _ = command(
        "sounding",
        "line.csv",
        "--fix",
        "z2=18",
        "--bound",
        "rho=5:",
        "--prior",
        "h1=3:10%",
        "--json",
    )
    assert status == 0
    assert_allclose(json.loads(out)["model"]["thickness"], [3, 15], rtol=0.05)
    rows = list(csv.DictReader(Path("ohmstrata-out/line_sounding.csv").read_text().splitlines()))
    assert [row["depth (m)"] for row in rows[1:]] == ["18", ""]
    assert Path("ohmstrata-out/line_sounding.png").exists()
    assert command("sounding", "line.csv", "--fix", "depth=3")[0] == 2


def test_command_draws_a_section_and_keeps_names_as_text(command):
    write_line(["=1+1", "../$q_{$", "C"])
    assert command("sounding", "line.csv", "--profile", "--positions", "0,50,120")[0] == 0
    assert "'=1+1" in Path("ohmstrata-out/line_profile.csv").read_text()
    assert command("sounding", "line.csv", "--only", "../$q_{$", "--out", "one")[0] == 0
    assert sorted(path.name for path in Path().iterdir()) == ["line.csv", "ohmstrata-out", "one"]
