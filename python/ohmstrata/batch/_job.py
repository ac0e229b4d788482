"""The work on one file, as a worker does it.

A worker only reads. It sends its files back to be written, so one that is killed, or is still
running after an interruption, cannot damage the output.
"""

import secrets
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

from ohmstrata._errors import InputError
from ohmstrata._version import __version__
from ohmstrata.batch._fingerprint import file_digest
from ohmstrata.batch._outcome import figures

# From a file to the `to_dict()` of each of its results, and the files to write.
Work: TypeAlias = Callable[[Path], tuple[Sequence[Mapping[str, Any]], dict[str, bytes]]]


@dataclass(frozen=True)
class Job:
    work: Work
    file: Path
    digest: str
    version: str = __version__
    # Dask answers a call that it has seen before from memory, even if that ended in a crash.
    attempt: str = field(default_factory=secrets.token_hex)

    def again(self) -> "Job":
        return Job(self.work, self.file, self.digest)


@dataclass(frozen=True)
class Product:
    figures: dict[str, Any]
    files: dict[str, bytes]


def invert_file(job: Job) -> Product | str:
    """The product, or why there is none. So whatever the future raises is the executor's fault."""
    start = time.perf_counter()
    try:
        if job.version != __version__:
            return f"the worker has ohmstrata {__version__}; it must have {job.version}"
        if not job.file.exists():
            return f"the worker does not see {job.file}; inputs must have one path on all machines"
        summaries, files = job.work(job.file)
        if file_digest(job.file) != job.digest:
            return "the file changed during the run, or the worker sees another under its path"
        seconds = round(time.perf_counter() - start, 2)
        return Product(figures(summaries) | {"seconds": seconds}, files)
    except InputError as error:
        return str(error)
    except (Exception, SystemExit) as error:
        return described(error)


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}".removesuffix(": ")
