"""`invert_files`: what is done again, where results go, and what survives a failure."""

import json
import multiprocessing
import re
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

import ohmstrata as oh
from wells import read_or_die, summary_rows, write_soundings, write_well


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(files="in", invert=oh.repair_density, out="out", plot=None, **options):
    return oh.invert_files(invert, files, out, plot=plot, **options)


def factor(outcome):
    (path,) = outcome.folder.glob("*_density.json")
    model = json.loads(path.read_text())["model"]
    return model["a"] * 3400 ** (model["q"] - 0.25)


def contents(folder):
    return {p.relative_to(folder): p.read_bytes() for p in Path(folder).glob("*/[!.]*")}


def reused(outcomes):
    return [each.reused for each in outcomes]


@pytest.mark.slow
def test_threads_write_what_one_thread_writes():
    for k in range(3):
        write_well(f"in/{k}.las", a=0.3 + k / 100)
    run(plot="png")
    with ThreadPoolExecutor(3) as pool:
        outcomes = run(out="threaded", plot="png", executor=pool)
        assert pool.submit(int).result() == 0  # It is left open.
    assert len(contents("out")) == 12
    assert contents("threaded") == contents("out")
    assert list(pd.DataFrame(outcomes)["status"]) == ["converged"] * 3


def test_bad_files_and_faults_spoil_only_their_own_rows():
    def careless(log):
        if log.name == "fault":
            raise ZeroDivisionError
        return None if log.name == "wrong" else oh.repair_density(log)

    files = [write_well(f"{k}.las", name=name) for k, name in enumerate(["fault", "wrong", "=A1"])]
    Path("empty.las").touch()
    outcomes = run(["missing.las", "empty.las", *files], careless)
    assert [each.status for each in outcomes] == ["failed"] * 4 + ["converged"]
    reasons = ["No such file", "is empty", "ZeroDivisionError", "must return a result", ""]
    rows = summary_rows("out/summary_careless.csv")
    assert all(reason in row["reason"] for reason, row in zip(reasons, rows, strict=True))
    assert (outcomes[-1].name, rows[-1]["name"]) == ("=A1", "'=A1")


def test_work_is_redone_only_when_something_changed():
    files = [write_well(f"in/{name}.las") for name in "abcd"]
    first = run()
    assert reused(first) == [False] * 4
    files[0].touch()
    again = run()
    assert reused(again) == [True] * 4
    assert [each.chi2 for each in again] == [each.chi2 for each in first]

    write_well(files[1], a=0.32)
    Path("out/c/c_density.csv").write_text("cut short")
    Path("out/d/.ohmstrata-repair_density.record").write_text("[")
    again = run()
    assert reused(again) == [True, False, False, False]
    assert factor(again[1]) == pytest.approx(0.32, rel=0.01)
    assert reused(run(options={"norm": "l2", "error": 0.01})) == [False] * 4
    assert reused(run(options={"error": 0.01, "norm": "l2"})) == [True] * 4
    assert reused(run(options={"error": 0.01, "norm": "l2"}, redo=True)) == [False] * 4


def test_a_users_function_counts_by_its_file_and_without_one_is_never_skipped():
    def defined(loss, **scope):
        source = f"def invert(log):\n    return oh.repair_density(log, loss={loss!r})"
        Path("mine.py").write_text(source)
        scope["oh"] = oh
        exec(source, scope)
        return scope["invert"]

    write_well("in/a.las")
    in_file = [run(invert=defined(loss, __file__="mine.py")) for loss in ("l1", "l1", "l2")]
    assert [each[0].reused for each in in_file] == [False, True, False]
    for unversioned in (defined("l1"), lambda log: oh.repair_density(log, loss="l1")):
        outcomes = [run(invert=unversioned)[0] for _ in range(2)]
        assert [(each.status, each.reused) for each in outcomes] == [("converged", False)] * 2
    readers = [partial(oh.read_log, null=[value]) for value in (-1, -1, -2)]
    assert [run(read=each)[0].reused for each in readers] == [False, True, False]


def test_a_project_can_be_moved():
    write_well("old/in/a.las")
    run("old/in", out="old/out")
    shutil.move("old", "new")
    assert reused(run("new/in", out="new/out")) == [True]


def test_namesakes_keep_their_own_folders_from_run_to_run():
    names = ["n/well.las", "s/well.las", "s/WELL.txt", "x/s/well.las", "s/well?.las"]
    files = [write_well(f"in/{name}", a=0.28 + k / 100) for k, name in enumerate(names)]
    Path("out/s_well_las").mkdir(parents=True)  # Not ours.
    folders = [run(files[0])[0].folder, run(files[1])[0].folder]
    outcomes = run([*files, "in/n/../n/well.las", "in"])
    assert [each.folder for each in outcomes[:2]] == folders
    assert reused(outcomes) == [True, True, False, False, False]
    assert [*map(factor, outcomes)] == pytest.approx([0.28, 0.29, 0.3, 0.31, 0.32], rel=0.01)
    assert not any(Path("out/s_well_las").iterdir())


@pytest.mark.slow
def test_other_options_leave_no_stale_result_and_a_failure_loses_none():
    write_well("in/a.las")
    run(plot="svg")
    Path("out/a/mine.txt").write_text("remarks")
    run()
    kept = contents("out")
    assert sorted(path.suffix for path in kept) == [".csv", ".json", ".las", ".txt"]
    assert run(options={"sonic": "NONESUCH"})[0].status == "failed"
    assert contents("out") == kept
    assert reused(run()) == [True]


def test_a_file_that_changes_under_the_worker_is_not_recorded():
    def read(path):
        log = oh.read_log(path)
        write_well(path, a=0.33)
        return log

    write_well("in/a.las")
    assert "changed during the run" in run(read=read)[0].reason


def test_results_that_cannot_be_written_spoil_no_others():
    files = [write_well(f"in/{name}.las") for name in "ab"]
    run(files[0])
    Path("out/a/a_density.csv").unlink()
    Path("out/a/a_density.csv").mkdir()
    first, second = run()
    assert "could not be written" in first.reason
    assert second.status == "converged"


def test_soundings_are_inverted_one_by_one_or_as_a_profile():
    file = write_soundings("site.csv", ["S1", "S2"])
    (each,) = run(file, oh.invert_sounding, options={"layers": 2})
    (together,) = run(file, oh.invert_profile, options={"layers": 2, "positions": [0, 9]})
    assert each.name == together.name == "S1, S2"
    assert max(each.misfit, together.misfit) < 0.01
    names = sorted(path.name for path in each.folder.glob("site*.json"))
    assert names == ["site_1_S1_sounding.json", "site_2_S2_sounding.json", "site_profile.json"]


def test_an_interruption_keeps_what_is_finished_and_cancels_the_rest():
    gate, started = threading.Event(), []

    def read(path):
        started.append(path.stem)
        assert path.stem == "a" or gate.wait(300)
        return oh.read_log(path)

    def interrupt(name, done):
        raise KeyboardInterrupt

    for name in "abcd":
        write_well(f"in/{name}.las")
    with ThreadPoolExecutor(1) as pool:
        with pytest.raises(KeyboardInterrupt):
            run(read=read, executor=pool, progress=interrupt)
        gate.set()
    assert started in (["a"], ["a", "b"])
    statuses = [row["status"] for row in summary_rows("out/summary_repair_density.csv")]
    assert statuses == ["converged", "not run", "not run", "not run"]


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods()[:2])
@pytest.mark.slow
def test_a_broken_process_pool_loses_only_the_file_that_breaks_it(start):
    files = [write_well(f"{name}.las") for name in ("a", "unlucky", "fatal", "b", "c")]
    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        outcomes = run(files, read=read_or_die, executor=pool)
    assert [each.file.stem for each in outcomes if each.status != "converged"] == ["fatal"]
    assert "the worker died on it twice" in outcomes[2].reason
    assert not multiprocessing.active_children()


def test_an_executor_that_is_shut_down_is_named_as_the_cause():
    with ThreadPoolExecutor(1) as pool:
        pass
    assert "after shutdown" in run(write_well("a.las"), executor=pool)[0].reason


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"invert": "log"}, "invert is 'log'"),
        ({"files": []}, "files is empty"),
        ({"files": [3]}, "an entry of files is 3"),
        ({"out": "in/a.las"}, "cannot be the output folder"),
        ({"invert": oh.invert_log, "options": {"eror": 0.1}}, "do not suit invert_log.*eror"),
        ({"options": {"error": threading.Lock()}}, "must be picklable"),
        ({"executor": 4}, "executor is 4"),
        ({"plot": "gif"}, "plot is 'gif'"),
        ({"files": "summary_repair_density.csv", "out": "."}, "is an input"),
    ],
)
def test_misuse_is_one_error_before_any_work(arguments, message):
    write_well("in/a.las")
    with pytest.raises(oh.InputError, match=message):
        run(**arguments)
    assert [path.name for path in Path().iterdir()] == ["in"]


@pytest.mark.slow
def test_the_manuals_script_skips_its_work_in_a_second_process():
    page = (Path(__file__).parents[2] / "docs" / "many-wells.md").read_text("utf-8")
    Path("script.py").write_text(re.search(r"```python\n(.*?)```", page, re.S)[1])
    write_well("wells/a7.las", name="A7")
    for expected in ("False", "True"):
        assert "a7.las converged" in subprocess.check_output(
            [sys.executable, "script.py"], text=True
        )
        assert summary_rows("results/summary_invert.csv")[0]["reused"] == expected
