"""Small files for runs over many wells, and work that misbehaves. Workers import this module."""

import csv
import os
import signal
from pathlib import Path

import numpy as np

import ohmstrata as oh


def write_well(path, a=0.3, name="W"):
    """Sonic and density with Gardner's factor `a`, and three beds under four tools."""
    depth = np.arange(100, 106, 0.1)
    noise = np.random.default_rng(0).lognormal(0, 0.005, (5, depth.size))
    vp = np.linspace(2500, 4500, depth.size)
    tools = ["SN", "LN", "LAT"]
    readings = oh.simulate_log(oh.Formation([102, 104], [4, 40, 8]), tools, depth) * noise[:3]
    curves = ["DEPT.M", "DT.US/M", "RHOB.G/CM3", *(f"{tool}.OHMM" for tool in tools)]
    header = ["~V", "VERS. 2.0 :", "WRAP. NO :", "~W", "NULL. -999.25 :", f"WELL. {name} :", "~C"]
    header += [*(f"{curve} :" for curve in curves), "~A"]
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    rows = np.column_stack([depth, 1e6 / vp, a * vp**0.25 * noise[3], *readings])
    np.savetxt(path, rows, "%.6g", header="\n".join(header), comments="")
    return Path(path)


def write_soundings(path, stations):
    ab2 = np.geomspace(1, 200, 15)
    rhoa = oh.simulate_sounding(oh.Layers([100, 20], [4]), oh.arrays.schlumberger(ab2))
    table, header = np.column_stack([ab2] + [rhoa] * len(stations)), ",".join(["AB/2", *stations])
    np.savetxt(path, table, delimiter=",", header=header, comments="")
    return Path(path)


def summary_rows(path):
    return list(csv.DictReader(Path(path).read_text("utf-8-sig").splitlines()))


def read_or_die(path):
    """Ends its process on fatal.las, and on unlucky.las the first time."""
    mark = path.with_name(".died")
    if path.stem == "unlucky" and not mark.exists():
        mark.touch()
    elif path.stem != "fatal":
        return oh.read_log(path)
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))
    raise AssertionError("the process is still there")
