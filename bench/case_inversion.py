"""Whole wells, against the time that SimPEG takes to simulate one curve of the same length."""

import time
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import ohmstrata as oh
from case_well import invaded_beds, simpeg_seconds_a_depth
from harness import Figure, duration, field_file, in_new_process, second_thread
from ohmstrata import _core
from ohmstrata.cli._profile import Profile
from ohmstrata.forward._meter import metered

FOOT = 0.3048
STEP = FOOT / 2
CURVES = {
    "laterals and normals": ["GZ1", "GZ2", "GZ3", "GZ4", "PZ"],
    "laterolog and induction curves": ["LLD", "LLS", "ILD", "ILM", "MICRO"],
}
SHARES = dict(zip(CURVES, ("<= 0.02", "<= 0.05"), strict=True))
# The interval in metres, the options and the target.
REAL_WELLS = {
    "kansas_induction": ((2133 * FOOT, 3439 * FOOT), {}, "<= 0.05"),
    "northsea_laterolog": ((1640, 1865), {}, ""),
    "siberia_bkz": ((2910, 3115), {"diameter": 0.216}, ""),
}
KNOWN_TRUTH = Path(__file__).parent.parent / "tests" / "known_truth"


def invert_well(curves: str, metres: int, step: float = STEP) -> Callable[..., oh.LogResult]:
    formation, tools = invaded_beds(metres // 2), CURVES[curves]
    depth = np.arange(0, metres, step)
    noise = np.random.default_rng(1).lognormal(0, 0.02, (len(tools), depth.size))
    readings = oh.simulate_log(formation, tools, depth) * noise
    log = oh.WellLog(depth, dict(zip(tools, readings, strict=True)))
    oh.invert_log(log.between(0, 10), diameter=0.2, rm=1.0)  # Imports, and designs the filters.
    return lambda **options: oh.invert_log(log, borehole=formation.borehole, **options)


def share(case: str, spent: float, metres: float, target: str) -> Figure:
    """In a longer well each of SimPEG's solves would cost more; here it keeps its 100 m mesh."""
    yardstick = simpeg_seconds_a_depth() * metres / STEP
    detail = f"{duration(spent)} against {duration(yardstick)}"
    return Figure(case, "inversion over one curve in SimPEG", spent / yardstick, target, detail)


def of_logs(case: str, logs: list[oh.WellLog], target: str, **options: object) -> Figure:
    """A first few metres take the start-up."""
    oh.invert_log(logs[0].between(logs[0].depth[0], logs[0].depth[0] + 15), **options)
    start = time.process_time()
    for log in logs:
        oh.invert_log(log, **options)
    metres = sum(np.ptp(log.depth) for log in logs)
    return share(f"{case}, {metres:.0f} m", time.process_time() - start, metres, target)


def kilometres() -> Iterator[Figure]:
    for curves, target in SHARES.items():
        (short, _), (long, peak) = (
            in_new_process("case_inversion", "invert_well", curves, m) for m in (100, 1000)
        )
        case = f"1 km of five {curves}"
        yield share(case, long, 1000, target)
        yield Figure(case, "peak memory in MB", peak, "<= 500")
        yield Figure(case, "time over that for 100 m", long / short, "<= 11")


def known_truth() -> Iterator[Figure]:
    logs = [oh.read_log(path) for path in sorted(KNOWN_TRUTH.glob("*.las"))]
    yield of_logs(f"{len(logs)} wells of known truth", logs, "<= 0.05")


def real_wells() -> Iterator[Figure]:
    for name, (interval, options, target) in REAL_WELLS.items():
        if path := field_file(f"logs/{name}.las"):
            yield of_logs(name, [oh.read_log(path).between(*interval)], target, **options)


def counts() -> Iterator[Figure]:
    """The beds in all calls of the core, over those found; and the time that Python takes."""
    for curves in CURVES:
        invert, beds, profile = invert_well(curves, 1000), Counter[bool](), Profile()

        def counted(*arguments: Any, plain: Any = _core.evaluate_well, beds: Any = beds) -> Any:
            beds[bool(arguments[6])] += arguments[2].rt.size
            return plain(*arguments)

        with mock.patch.object(_core, "evaluate_well", counted), metered(profile):
            found = invert().model.rt.size
        case, (headings, *_, sums) = f"1 km of five {curves}", profile.rows()
        spent = dict(zip(headings, sums, strict=True))
        yield Figure(case, "beds simulated for each found", beds[False] / found)
        yield Figure(case, "beds with a Jacobian for each found", beds[True] / found)
        yield Figure(
            case, "share outside the core", float(spent["Python"]) / float(spent["seconds"])
        )


def threads() -> Iterator[Figure]:
    for curves in CURVES:
        invert = invert_well(curves, 1000)
        yield second_thread(f"1 km of five {curves}", lambda f=invert: f().model.rt, rounds=2)


def figures() -> Iterator[Figure]:
    for part in (kilometres, known_truth, real_wells, counts, threads):
        yield from part()
