"""Getting every job through an executor whose workers may die."""

import multiprocessing
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Executor, Future
from concurrent.futures.process import BrokenProcessPool
from queue import SimpleQueue
from typing import TypeAlias

from ohmstrata.batch._job import Job, Product, described, invert_file
from ohmstrata.batch._processes import SeparateProcesses, WorkerDiedError
from ohmstrata.forward._runtime import get_threads

Deliver: TypeAlias = Callable[[Job, Product | str], None]


def dispatch(jobs: Sequence[Job], executor: Executor | None, deliver: Deliver) -> None:
    """Calls `deliver` once for each job, in this thread, as soon as the job has ended."""
    if executor is None:
        for job in jobs:
            deliver(job, invert_file(job))
        return
    lost = _attempt(jobs, executor, deliver)
    for position, (job, error) in enumerate(lost):
        # Dask blames all that was queued on a worker that died, and memory may have run out only
        # for the sum of the jobs. So each gets one more try, alone.
        if not isinstance(error, BrokenProcessPool | CancelledError):
            if not (again := _attempt([job.again()], executor, deliver)):
                continue
            error = again[0][1]
        if isinstance(error, BrokenProcessPool):
            with _successor(executor) as successor:
                dispatch([job for job, _ in lost[position:]], successor, deliver)
            return
        deliver(job, _explained(error))


def _attempt(
    jobs: Sequence[Job], executor: Executor, deliver: Deliver
) -> list[tuple[Job, BaseException]]:
    """Returns the jobs that the executor lost."""
    lost: list[tuple[Job, BaseException]] = []
    waiting: dict[Future[Product | str], Job] = {}
    # Unlike `as_completed`, a callback hears of futures that a shutdown has cancelled.
    ended: SimpleQueue[Future[Product | str]] = SimpleQueue()
    try:
        for job in jobs:
            try:
                future = executor.submit(invert_file, job)
            except Exception as error:  # It is broken, shut down, or cannot pickle the job.
                lost.append((job, error))
            else:
                waiting[future] = job
                future.add_done_callback(ended.put)
        while waiting:
            job = waiting.pop(future := ended.get())
            if failure := CancelledError() if future.cancelled() else future.exception():
                lost.append((job, failure))
            else:
                deliver(job, future.result())
    finally:
        # The last first, or each worker that is set free would start on the next job.
        for future in reversed(waiting):
            future.cancel()
    return lost


def _successor(broken: Executor) -> SeparateProcesses:
    """Started in the same way where that can be seen, so that it finds the same functions."""
    context = getattr(broken, "_mp_context", None) or multiprocessing.get_context()
    return SeparateProcesses(getattr(broken, "_max_workers", None) or get_threads(), context)


def _explained(error: BaseException) -> str:
    if isinstance(error, WorkerDiedError):
        return f"the worker died on it twice: {error}"
    if type(error).__name__ == "KilledWorker":  # Dask's, which need not be installed.
        return "every worker that tried it died; the cluster's logs may say why"
    if isinstance(error, CancelledError):
        return "the executor dropped it: it was shut down, or lost its scheduler"
    return f"the executor could not run it: {described(error)}"
