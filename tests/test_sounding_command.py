"""What `ohmstrata sounding` says, in the terms that its user typed."""

from pathlib import Path

import numpy as np
import pytest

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
