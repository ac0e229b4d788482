"""Scores `ohmstrata log`, with no options, on wells whose truth is known. See README.md."""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import lasio
import numpy as np

DEEP = ("LLD", "ILD", "LN", "GZ3")  # what a petrophysicist would take as Rt without inverting


def invert(well, out, *options):
    words = [sys.executable, "-m", "ohmstrata", "log", well, "--out", out, *options]
    words += ["--threads", "1", "--plot", "none", "--quiet"]
    done = subprocess.run(words, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{well.name}: {done.stderr.strip()}")
    return lasio.read(Path(out) / f"{well.stem}_log.las")


def beds_of(well, result):
    """A record for each true bed of 1 m or more, from its depths less 0.2 m at either end."""
    log, depth = lasio.read(well), result.depth_m
    metres = log.depth_m[-1] / log.index[-1]
    deep = np.interp(depth, log.depth_m, log[next(name for name in DEEP if name in log.curves)])
    table = well.with_name(f"{well.stem}_truth.csv")
    truth = np.genfromtxt(table, delimiter=",", names=True, dtype=None, encoding=None)
    for bed in truth:
        top, base = max(metres * bed["top"], depth[0] + 1), min(metres * bed["base"], depth[-1] - 1)
        if base - top < 0.99:
            continue
        inside = (depth > top + 0.19) & (depth < base - 0.19)
        rt, low, high = (
            np.log(result[name][inside]).mean() for name in ("RT", "RT_LOW", "RT_HIGH")
        )
        error = rt - np.log(bed["rt"])
        vertical = np.log(result["RV"][inside]).mean() if "RV" in result.curves else rt
        yield {
            "kind": bed["kind"],
            "error": abs(error),
            "deep": abs(np.log(deep[inside]).mean() - np.log(bed["rt"])),
            "sigmas": abs(error) / max(rt - low if error > 0 else high - rt, 1e-9),
            "width": (high - low) / 2,
            "wild": np.mean(abs(np.log(result["RT"][inside] / bed["rt"])) > np.log(2)),
            "invaded": np.isfinite(result["RI"][inside]).mean() if "RI" in result.curves else 0.0,
            "contrast": abs(np.log(bed["rxo"] / bed["rt"])),
            "anisotropy": abs(np.nan_to_num(vertical - rt) / 2 - np.log(bed["anisotropy"])),
            "laterals": "GZ3" in log.curves,
        }


def moves_of(well, result, out):
    """How far Rt moves at each depth past the first 3 m, without the first three samples."""
    again = invert(well, out, "--top", str(result.index[3] - 0.01))
    moves = abs(np.log(np.interp(again.index, result.index, result["RT"]) / again["RT"]))
    return list(moves[again.depth_m > again.depth_m[0] + 2.99])


def figures(beds, moves):
    beds = {key: np.array([bed[key] for bed in beds]) for key in beds[0]}
    reservoir, shale = beds["kind"] == "reservoir", beds["kind"] == "shale"

    def of(summary, values, *more):
        return round(float(summary(values, *more)), 3) if values.size else None

    return {
        "reservoirs": int(reservoir.sum()),
        "rt_median": of(np.median, beds["error"][reservoir]),
        "rt_p90": of(np.percentile, beds["error"][reservoir], 90),
        "deep_median": of(np.median, beds["deep"][reservoir]),
        "deep_p90": of(np.percentile, beds["deep"][reservoir], 90),
        "shale_median": of(np.median, beds["error"][shale]),
        "wild": of(np.mean, beds["wild"][shale]),
        "within_1": of(np.mean, beds["sigmas"] <= 1),
        "within_2": of(np.mean, beds["sigmas"] <= 2),
        "width": of(np.median, beds["width"]),
        "false_invasion": of(np.mean, beds["invaded"][shale]),
        "found_invasion": of(np.mean, beds["invaded"][reservoir & (beds["contrast"] > np.log(2))]),
        "anisotropy": of(np.median, beds["anisotropy"][shale & beds["laterals"]]),
        "moved_p90": of(np.percentile, np.array(moves), 90),
    }


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "wells", nargs="*", type=Path, default=sorted(Path(__file__).parent.glob("*.las"))
    )
    parser.add_argument(
        "--stability", action="store_true", help="invert again without the first three samples"
    )
    parser.add_argument("--out", help="keep the results here")
    arguments = parser.parse_args()
    all_beds, all_moves = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for well in arguments.wells:
            before = os.times().children_user
            result = invert(well, arguments.out or scratch)
            seconds, beds, moves = (
                os.times().children_user - before,
                list(beds_of(well, result)),
                [],
            )
            if arguments.stability:
                moves = moves_of(well, result, scratch)
            all_beds, all_moves = all_beds + beds, all_moves + moves
            print(
                json.dumps(
                    {"well": well.stem, **figures(beds, moves), "seconds": round(seconds, 1)}
                ),
                flush=True,
            )
    print(json.dumps({"well": "all", **figures(all_beds, all_moves)}))


if __name__ == "__main__":
    main()
