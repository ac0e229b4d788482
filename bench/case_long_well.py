"""A 5 km well sampled every 0.1 m: its memory, its progress, and how soon it stops. Linux only."""

import signal
import time
from collections.abc import Iterator

import numpy as np

from case_inversion import invert_well
from harness import Figure, duration, peak_megabytes, printed_by

CASE = "5 km of five laterals and normals at 0.1 m"
INTERRUPTS = 3, 10, 30  # seconds into a run


def measure() -> list[float]:
    invert = invert_well("laterals and normals", 5000, 0.1)
    reports, start = [time.process_time()], time.process_time()
    invert(progress=lambda stage, done: reports.append(time.process_time()))
    found = [time.process_time() - start, peak_megabytes(), float(np.diff(reports).max())]
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    delays = []
    for wait in INTERRUPTS:
        due = time.perf_counter() + wait
        try:
            signal.alarm(wait)
            invert()
            signal.alarm(0)
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - due)
    return [*found, max(delays)]


def figures() -> Iterator[Figure]:
    spent, peak, silence, delay = printed_by("case_long_well", "case_long_well.measure()")
    yield Figure(CASE, "peak memory in MB", peak, "<= 1000", duration(spent))
    yield Figure(CASE, "longest wait for a report of progress, in seconds", silence)
    yield Figure(CASE, "longest wait after an interrupt, in seconds", delay)
