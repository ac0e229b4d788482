"""The commands on many files, on this machine and on a Dask cluster on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

import dask
import psutil
import pytest
from distributed import Client, LocalCluster

import ohmstrata as oh
from wells import read_or_die, summary_rows, write_soundings, write_well

QUICK = "--plot", "none"


def column(name, command="density"):
    return [row[name] for row in summary_rows(f"ohmstrata-out/summary_{command}.csv")]


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("log", ["--no-borehole"]),
        ("invasion", ["--diameter", "0.2m", "--rm", "1", "--base", "101"]),
        ("sounding", ["--layers", "2"]),
        ("density", []),
    ],
)
@pytest.mark.slow
def test_each_file_gets_what_it_would_get_alone(command, name, options):
    Path("in").mkdir()
    for stem in "ab":
        if name == "sounding":
            file = write_soundings(f"in/{stem}.csv", ["S1", "S2"])
        else:
            file = write_well(f"in/{stem}.las")
    assert command(name, file, *options, *QUICK, "--out", "alone")[0] == 0
    status, out, err = command(name, "in", *options, *QUICK, "--json", "--jobs", 1)
    assert (status, err) == (0, "")
    rows = json.loads(out)["files"]
    assert [row["folder"] for row in rows] == column("folder", name)
    assert all(row["misfit"] >= 0 for row in rows)
    alone, among = (
        {path.name: path.read_bytes() for path in Path(folder).glob("[!.]*")}
        for folder in ("alone", rows[1]["folder"])
    )
    assert among == alone


@pytest.mark.slow
def test_a_bad_file_is_reported_and_a_rerun_does_only_what_changed(command):
    write_well("in/north/well.las", name="\x1b[2JNorth")
    write_well("in/south/well.las")
    Path("in/bad.las").write_text("~V\nnothing")
    Path("in/report.pdf").write_text("%PDF")
    Path("in/tops.csv").write_text("name,top (m)\nA,100\nB,103\n")
    arguments = "density", "in", "--tops", "in/tops.csv", *QUICK
    status, out, err = command(*arguments)
    assert (status, err.count("\n")) == (1, 1)
    assert "1 of 3 files failed" in err
    assert "report.pdf, tops.csv" in out
    assert "\x1b" not in out
    assert column("status") == ["failed", "converged", "converged"]

    write_well("in/bad.las")
    assert command(*arguments, "--jobs", 1, "--quiet")[0] == 0
    assert column("reused") == ["False", "True", "True"]
    Path("in/tops.csv").write_text("name,top (m)\nA,100\nB,104\n")
    command(*arguments, "--jobs", 1)
    assert column("reused") == ["False"] * 3


@pytest.mark.slow
def test_results_are_never_taken_for_inputs(command):
    write_well("a.las")
    command("density", "a.las", *QUICK, "--out", "single")
    for out in ("first", "second", ".", "."):
        report = command("density", ".", *QUICK, "--out", out, "--json")[1]
        assert [row["file"] for row in json.loads(report)["files"]] == ["a.las"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["empty"], "empty is a folder with no input"),
        (["in", "--tops", "none.csv"], "none.csv cannot be read"),
        (["in", "--jobs", "0"], "not a whole number above zero"),
        (["in", "--scheduler", "unused", "--jobs", "2"], "do not go with --scheduler"),
        (["in", "--scheduler", ""], "--scheduler is empty"),
        (["in", "--out", "in/a.las"], "cannot be the output folder"),
    ],
)
def test_bad_input_gets_one_message(command, arguments, message):
    write_well("in/a.las")
    Path("empty").mkdir()
    status, out, err = command("density", *arguments)
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert not Path("ohmstrata-out").exists()


def test_the_status_is_2_when_nothing_could_be_done(command):
    assert command("density", "a.las", "b.las")[0] == 2
    assert column("status") == ["failed", "failed"]


def wait_until(condition):
    deadline = time.monotonic() + 300  # Only a hang takes so long.
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


# A worker that reads slow.las says who it is, and then waits for as long as that note is there.
STALLING = """
import os, pathlib, signal, sys, time
import ohmstrata as oh
from ohmstrata.cli import main

def read_log(path, read=oh.read_log, **options):
    if path.stem == "slow" and not os.path.exists("go"):
        pathlib.Path("draft").write_text(str(os.getpid()))
        os.replace("draft", "pid")
        while os.path.exists("pid"):
            time.sleep(0.05)
    return read(path, **options)

oh.read_log = read_log
if __name__ == "__main__":
    signal.signal(signal.SIGINT, signal.default_int_handler)
    sys.exit(main())
"""


@contextmanager
def stalled_run():
    """The command and its worker, with the first of three files finished and the second begun."""
    Path("stalling.py").write_text(STALLING)
    files = [write_well(f"{name}.las") for name in ("first", "slow", "third")]
    arguments = [sys.executable, "stalling.py", "density", *files, *QUICK, "--jobs", "1"]
    pipes = {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(arguments, start_new_session=True, **pipes) as run:
        try:
            wait_until(Path("pid").exists)
            wait_until(Path("ohmstrata-out/first/.ohmstrata-density.record").exists)
            yield run, psutil.Process(int(Path("pid").read_text()))
        finally:
            run.kill()
            Path("pid").unlink(missing_ok=True)


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


posix = pytest.mark.skipif(os.name != "posix", reason="it sends POSIX signals")


@posix
@pytest.mark.slow
def test_ctrl_c_does_not_wait_for_the_work_and_a_rerun_goes_on(command):
    with stalled_run() as (run, worker):
        os.killpg(run.pid, signal.SIGINT)
        assert run.communicate(timeout=300)[1] == "ohmstrata: interrupted\n"
        assert run.returncode == 130
        assert has_ended(worker)
    assert column("status")[1:] == ["not run", "not run"]
    assert command("density", ".", *QUICK, "--jobs", 1)[0] == 0
    assert column("reused") == ["True", "False", "False"]


@posix
@pytest.mark.usefixtures("command")
@pytest.mark.slow
def test_a_killed_worker_loses_nothing():
    with stalled_run() as (run, worker):
        Path("go").touch()
        worker.kill()
        assert (run.communicate(timeout=300)[1], run.returncode) == ("", 0)
    assert column("status") == ["converged"] * 3


@posix
@pytest.mark.usefixtures("command")
@pytest.mark.slow
def test_workers_do_not_outlive_a_killed_command():
    with stalled_run() as (run, worker):
        run.kill()
        wait_until(lambda: has_ended(worker))


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    settings = {
        "distributed.scheduler.allowed-failures": 0,
        "temporary-directory": str(tmp_path_factory.mktemp("dask")),
    }
    # Even with no dashboard the scheduler serves HTTP, by default on a fixed port.
    quiet = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        mock.patch.dict(os.environ),  # Dask sets its workers' thread counts here.
        dask.config.set(settings),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs=quiet,
        ) as started,
    ):
        yield started


@pytest.mark.slow
def test_the_cluster_listens_on_loopback_alone(cluster):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [each for p in processes if not has_ended(p) for each in p.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


@pytest.mark.slow
def test_the_command_runs_on_a_cluster(command, cluster):
    write_well("in/a.las")
    write_well("in/b.las")
    Path("in/c.las").write_text("nothing")
    Path("tops.csv").write_text("name,top (m)\nA,100\nB,103\n")
    arguments = "density", "in", "--tops", "tops.csv", *QUICK
    before = cluster.scheduler.n_tasks
    assert command(*arguments, "--scheduler", cluster.scheduler_address)[0] == 1
    assert cluster.scheduler.n_tasks == before + 3
    assert column("status") == ["converged", "converged", "failed"]
    command(*arguments)
    assert column("reused") == ["True", "True", "False"]


@pytest.mark.slow
def test_a_cluster_loses_only_the_file_that_kills_its_workers(cluster, tmp_path):
    files = [write_well(tmp_path / f"{name}.las") for name in ("a", "unlucky", "fatal", "b", "c")]
    with Client(cluster, set_as_default=False) as client:
        options = {"read": read_or_die, "executor": client.get_executor(), "plot": None}
        outcomes = oh.invert_files(oh.repair_density, files, tmp_path / "out", **options)
    assert [each.file.stem for each in outcomes if each.status != "converged"] == ["fatal"]
    assert "every worker that tried it died" in outcomes[2].reason


@pytest.mark.parametrize("scheme", ["tcp", "misspelt"])
@pytest.mark.slow
def test_a_scheduler_that_is_not_there_gets_one_message(scheme, tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
    arguments = [sys.executable, "-m", "ohmstrata", "density", write_well(tmp_path / "a.las")]
    with socket.socket() as unheard:
        unheard.bind(("127.0.0.1", 0))
        arguments += ["--scheduler", f"{scheme}://127.0.0.1:{unheard.getsockname()[1]}"]
        run = subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True)
    assert (run.returncode, run.stdout, run.stderr.count("\n")) == (2, "", 1)
    assert "no Dask scheduler answers" in run.stderr


@pytest.mark.slow
def test_without_dask_the_message_names_the_extra(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "ohmstrata[dask]" in command("density", write_well("a.las"), "--scheduler", "x")[2]
