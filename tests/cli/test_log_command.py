"""`ohmstrata log` and `demo`, as a user runs them."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import lascheck
import lasio
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ohmstrata as oh
from ohmstrata.io._output import write_files

FEET = np.arange(1000, 1060, 0.5)
TRUTH = oh.Formation(np.array([1015, 1027, 1041]) * 0.3048, [3, 40, 6, 20])


@pytest.fixture
def las(tmp_path):
    curves = oh.simulate_log(TRUTH, ["SN", "LN"], FEET * 0.3048)
    curves *= np.random.default_rng(0).lognormal(0, 0.01, curves.shape)
    file = lasio.LASFile()
    file.well["WELL"] = r"=$\frac{$ No. 1"
    file.append_curve("DEPT", FEET, unit="FT")
    file.append_curve("SN", curves[0], unit="OHMM")
    file.append_curve("RES", curves[1], unit="OHMM")
    file.write(str(tmp_path / "well.las"))
    return "well.las"


def test_outputs_agree_and_use_the_files_depth_unit(command, las):
    status, out, err = command(
        "log", las, "--tool", "RES=LN", "--top", "1005", "--json", "--out", "o"
    )
    summary = json.loads(out)
    assert (status, err) == (0, "")
    assert summary == json.loads(Path("o/well_log.json").read_text())
    assert summary["converged"]
    assert summary["version"] == oh.__version__
    assert max(summary["median_misfit"][name] for name in ("SN", "RES")) < 0.012

    rows = list(csv.DictReader(Path("o/well_log.csv").read_text().splitlines()))
    assert_allclose([float(row["top (ft)"]) for row in rows], [1005, 1015, 1027, 1041], atol=0.1)
    written = lasio.read("o/well_log.las")
    assert_allclose(written.index, FEET[10:])
    assert_allclose(written["RT"][[0, 30]], summary["model"]["rt"][:2], rtol=1e-6)
    assert (written["RT_LOW"] < written["RT"]).all()
    assert_allclose(written["RES_SIM"], written["RES"], rtol=0.05)
    assert lascheck.read("o/well_log.las").get_non_conformities() == []
    assert Path("o/well_log.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.slow
def test_a_bed_table_serves_as_the_next_start(command, las):
    command("log", las, "--plot", "none")
    _, out, _ = command("log", las, "--start", "ohmstrata-out/well_log.csv", "--json", "--out", "b")
    assert_allclose(json.loads(out)["model"]["rt"], TRUTH.rt, rtol=0.02)
    status, _, err = command("log", las, "--start", "ohmstrata-out/well_log.csv", "--plot", "none")
    assert status == 2
    assert "is an input" in err


def test_tops_can_be_fixed(command, las):
    Path("tops.csv").write_text("Name;Top (m)\nFar above;10\nA;309,4\nB;313,0\nC;317,3\n")
    _, out, _ = command(
        "log", las, "--tops", "tops.csv", "--top-std", "0", "--json", "--plot", "none"
    )
    assert json.loads(out)["model"]["boundaries"] == [309.4, 313.0, 317.3]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.las"], "No such file"),
        (["well.las", "--top", "5000"], "1000 ft to 1059.5 ft"),
        (["well.las", "--top", "1040", "--base", "1010"], "must be above"),
        (["well.las", "--top", "deep"], "--top is 'deep'"),
        (["well.las", "--tool", "RES"], "CURVE=TOOL"),
        (["well.las", "--tool", "RES=Q1"], "tool is 'Q1'"),
        (["well.las", "--curves", "RES"], "tool is not known"),
        (["well.las", "--error", "much"], "'much' is not a number"),
        (["well.las", "--out", "well.las"], "cannot be the output folder"),
        (["well.las", "--frobnicate"], "unrecognized"),
    ],
)
def test_bad_input_gets_one_message(command, las, arguments, message):
    status, out, err = command("log", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in Path().iterdir()] == [las]


def test_a_failed_write_leaves_the_old_files(tmp_path):
    write_files(tmp_path, {"a": b"old"})
    with pytest.raises(TypeError):
        write_files(tmp_path, {"a": b"new", "b": None})
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == {"a": b"old"}


def test_demo_runs_as_a_program(tmp_path):
    arguments = [sys.executable, "-m", "ohmstrata", "demo", "--json", "--out", tmp_path]
    summary = json.loads(subprocess.check_output(arguments))
    assert summary["converged"]
    assert (tmp_path / "demo_log.png").stat().st_size > 50_000


def test_import_is_light():
    code = "import sys, ohmstrata; print(*sys.modules)"
    loaded = set(subprocess.check_output([sys.executable, "-c", code], text=True).split())
    assert not loaded & {"scipy", "matplotlib", "lasio", "pandas", "dlisio", "python_calamine"}
