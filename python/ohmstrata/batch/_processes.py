"""Worker processes that fail one at a time, and can be stopped at once.

The standard library's pool gives up all its work when one process dies, and before Python 3.14
cannot stop a process that is busy.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from ohmstrata.forward._runtime import get_threads, set_threads


class WorkerDiedError(Exception):
    pass


class SeparateProcesses(Executor):
    """Each of `count` threads feeds a process of its own, and replaces it if it dies.

    The processes share out the core's limit on threads. `context` is one of multiprocessing's.
    """

    def __init__(self, count: int, context: Any) -> None:
        self._context, self._threads_each = context, max(get_threads() // count, 1)
        self._feeders = ThreadPoolExecutor(count)
        self._workers: dict[int, tuple[BaseProcess, Connection]] = {}
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return self._feeders.submit(self._call, partial(fn, *args, **kwargs))

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Always drops the work that is left."""
        self._feeders.shutdown(wait=False, cancel_futures=True)
        with self._lock:
            self._stopped = True
            for process, _ in self._workers.values():
                process.kill()
        self._feeders.shutdown()
        for feeder in [*self._workers]:
            self._bury(feeder)

    def _call(self, call: Callable[[], Any]) -> Any:
        feeder = threading.get_ident()
        with self._lock:
            if self._stopped:
                raise WorkerDiedError("the run was stopped")
            if feeder not in self._workers:
                self._workers[feeder] = self._start()
            pipe = self._workers[feeder][1]
        try:
            pipe.send(call)
            return pipe.recv()
        except (EOFError, OSError):
            code = self._bury(feeder)
        if code >= 0:
            raise WorkerDiedError(f"its process ended with status {code}")
        hint = ", perhaps for want of memory" * (-code == signal.SIGKILL)
        raise WorkerDiedError(f"its process was ended by signal {-code}{hint}")

    def _start(self) -> tuple[BaseProcess, Connection]:
        if hasattr(signal, "pthread_sigmask"):
            # Ctrl-C is for the parent to handle. The child inherits this thread's mask, which
            # covers its start-up too; starting the tracker would lift the mask, so that is first.
            resource_tracker.ensure_running()
            signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        ours, theirs = self._context.Pipe()
        with theirs:
            process = self._context.Process(target=_serve, args=(theirs, self._threads_each))
            process.start()
        return process, ours

    def _bury(self, feeder: int) -> int:
        # Under the lock, since starting a process also collects the status of those that ended.
        with self._lock:
            process, pipe = self._workers.pop(feeder)
            pipe.close()
            process.join(1)
            process.kill()
            process.join()
            return process.exitcode or 0


def _serve(pipe: Connection, threads: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    set_threads(threads)
    try:
        while True:
            pipe.send(pipe.recv()())
    except (EOFError, ConnectionError):
        return


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
