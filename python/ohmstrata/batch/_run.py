"""One run over many files: skip what is finished, do the rest, and list the outcomes."""

from collections.abc import Callable, Collection, Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from pathlib import Path

from ohmstrata._errors import InputError
from ohmstrata.batch._dispatch import dispatch
from ohmstrata.batch._fingerprint import file_digest, fingerprint
from ohmstrata.batch._job import Job, Product, Work
from ohmstrata.batch._outcome import FileOutcome
from ohmstrata.batch._store import Store


def run_files(
    work: Work,
    files: Sequence[Path],
    out: Path,
    *,
    label: str,
    others: Collection[Path],
    executor_for: Callable[[int], AbstractContextManager[Executor | None]],
    redo: bool,
    progress: Callable[[str, float], object],
) -> list[FileOutcome]:
    """The outcomes, in the order of `files`. The summary is written even after an interruption.

    `executor_for` is given the number of files that need work, and is not called if none does.
    """
    try:
        recipe = fingerprint(work)
    except InputError:
        raise
    except Exception as error:  # Pickling raises many kinds.
        raise InputError(
            f"the options cannot be compared with an earlier run's ({error}); they must be "
            "picklable"
        ) from None
    store = Store(out, label, files, others)
    outcomes: dict[Path, FileOutcome] = {}
    as_given = {file.absolute(): file for file in files}

    def key(job: Job) -> str:
        return fingerprint((recipe, job.file.name, job.digest))

    def record(outcome: FileOutcome) -> None:
        outcomes[outcome.file] = outcome
        progress(outcome.file.name, len(outcomes) / len(files))

    def deliver(job: Job, product: Product | str) -> None:
        file = as_given[job.file]
        if isinstance(product, str):
            outcome = _failed(file, product)
        else:
            try:
                outcome = store.save(file, key(job), product)
            except (InputError, OSError) as error:
                outcome = _failed(file, f"the results could not be written: {error}")
        record(outcome)

    try:
        jobs = []
        for absolute, file in as_given.items():
            try:
                job = Job(work, absolute, file_digest(file))
            except InputError as error:
                record(_failed(file, str(error)))
                continue
            if not redo and (earlier := store.finished(file, key(job))):
                record(earlier)
            else:
                jobs.append(job)
        if jobs:
            with executor_for(len(jobs)) as executor:
                dispatch(jobs, executor, deliver)
    finally:
        listed = [outcomes.get(file) or FileOutcome(file=file, status="not run") for file in files]
        store.summarise(listed)
    return listed


def _failed(file: Path, reason: str) -> FileOutcome:
    return FileOutcome(file=file, status="failed", reason=" ".join(reason.split()))
