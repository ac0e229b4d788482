"""`--profile`."""

import json
import re

import pytest

from ohmstrata import _core
from ohmstrata.forward import _matrices


def table(text):
    heading, *rows = (re.split(r"\s{2,}", line.strip()) for line in re.findall(r"(?m)^  .*", text))
    return {row[0]: dict(zip(heading[1:], row[1:], strict=True)) for row in rows}


@pytest.mark.slow
def test_profile_accounts_for_the_whole_run_and_changes_nothing(command):
    before = dict(vars(_core)), dict(vars(_matrices)), dict(vars(_core.BedsSondes))
    status, output, errors = command("demo", "--plot", "none", "--json", "--profile")
    assert status == 0
    assert before == (vars(_core), vars(_matrices), dict(vars(_core.BedsSondes)))
    _, plain, silent = command("demo", "--plot", "none", "--json")
    assert (json.loads(output), silent) == (json.loads(plain), "")
    stages = table(errors)
    whole = stages.pop("all")
    assert {"starting and reading", "drawing and writing"} < stages.keys()
    parts = [float(whole[each]) for each in ("modelling", "matrices", "Python")]
    assert sum(parts) == pytest.approx(float(whole["seconds"]), abs=0.03)
    assert int(whole["Jacobians"]) == sum(int(each["Jacobians"]) for each in stages.values()) > 0


def test_profile_counts_a_simulation(command, tmp_path):
    (tmp_path / "b.csv").write_text("top (m),base (m),rt\n10,11,2\n11,13,20\n")
    errors = command("simulate", "b.csv", "--tools", "SN", "--plot", "none", "--profile")[2]
    whole = table(errors)["all"]
    assert (whole["simulations"], whole["Jacobians"]) == ("1", "0")


def test_profile_of_many_files_is_refused(command):
    status, _, errors = command("log", "a.las", "b.las", "--profile")
    assert status == 2
    assert "one file can be timed" in errors


def test_a_sounding_is_timed_by_the_other_name(command, tmp_path):
    rows = "1,10\n2,11\n4,15\n8,25\n16,41\n32,62\n64,80\n"
    (tmp_path / "s.csv").write_text("AB/2 (m),rhoa\n" + rows)
    status, _, errors = command("sounding", "s.csv", "--plot", "none", "--timing")
    assert status == 0
    assert int(table(errors)["all"]["Jacobians"]) > 0
