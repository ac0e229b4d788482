"""Running a command on many files."""

import multiprocessing
import sys
from argparse import Namespace
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import isnan
from pathlib import Path
from typing import Any

import ohmstrata as oh
from ohmstrata._version import FORMAT_VERSION
from ohmstrata.batch._fingerprint import file_digest
from ohmstrata.batch._inputs import find_inputs, is_folder
from ohmstrata.batch._outcome import FileOutcome, outcome_dicts
from ohmstrata.batch._processes import SeparateProcesses
from ohmstrata.batch._run import run_files
from ohmstrata.batch._store import summary_path
from ohmstrata.cli._cluster import cluster_executor
from ohmstrata.cli._report import aligned, print_report, printable, progress_bar
from ohmstrata.measurements._note import counted, listed
from ohmstrata.workflows._blas import one_blas_thread

# These leave the results as they are, so a change in them is no reason to redo any.
_INCIDENTAL = ("files", "out", "json", "quiet", "timing", "threads", "jobs", "scheduler", "redo")


def wants_many(options: Namespace) -> bool:
    if not options.takes_many:
        return False
    asked = options.jobs or options.scheduler is not None or options.redo
    return bool(asked or len(options.files) > 1 or is_folder(options.files[0]))


def run_many(options: Namespace) -> int:
    """Returns 0 if every file has results, 1 if some have, and 2 if none has."""
    if options.timing:
        raise oh.InputError("only a run on one file can be timed; leave out --timing or --profile")
    if options.scheduler is not None and (options.jobs or options.threads):
        raise oh.InputError("--jobs and --threads do not go with --scheduler: set up its workers")
    if options.scheduler is not None and not options.scheduler.strip():
        raise oh.InputError("--scheduler is empty; it must be like tcp://host:8786")
    settings = {key: value for key, value in vars(options).items() if key not in _INCIDENTAL}
    others = {key: value for key, value in settings.items() if isinstance(value, Path)}
    for path in others.values():
        file_digest(path)  # One message now, rather than one for each file.
    settings |= {key: path.absolute() for key, path in others.items()}
    files, passed_over = find_inputs(options.files, options.out, others.values())

    def executor_for(count: int) -> AbstractContextManager[Executor]:
        if options.scheduler:
            return cluster_executor(options.scheduler)
        processes = min(options.jobs or oh.get_threads(), count)
        return SeparateProcesses(processes, multiprocessing.get_context("spawn"))

    with progress_bar(options.quiet) as progress:
        outcomes = run_files(
            _Command(dict(sorted(settings.items()))),
            files,
            options.out,
            label=options.command,
            others=others.values(),
            executor_for=executor_for,
            redo=options.redo,
            progress=progress,
        )
    table = summary_path(options.out, options.command)
    summary = {
        "kind": "many",
        "format_version": FORMAT_VERSION,
        "version": oh.__version__,
        "command": options.command,
        "converged": all(each.status == "converged" for each in outcomes),
        "files": outcome_dicts(outcomes),
        "passed_over": [str(each) for each in passed_over],
    }
    print_report(summary, _describe(outcomes, passed_over), [table], options)
    if not (failed := sum(each.status == "failed" for each in outcomes)):
        return 0
    message = f"{failed} of {counted(len(files), 'file')} failed; {table} says why"
    print("ohmstrata:", printable(message), file=sys.stderr)
    return 1 if failed < len(files) else 2


@dataclass(frozen=True)
class _Command:
    settings: dict[str, Any]

    def __call__(self, file: Path) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
        options = Namespace(**self.settings)
        with one_blas_thread():
            report = options.run(file, options, None)
        return report.summary.get("soundings", [report.summary]), report.files


def _describe(outcomes: Sequence[FileOutcome], passed_over: Sequence[Path]) -> list[str]:
    rows = [
        (
            str(each.file),
            each.name,
            each.status + " earlier" * each.reused,
            "" if isnan(each.misfit) else f"{each.misfit:.1%}",
            str(each.notes) if each.folder else "",
            str(each.folder or ""),
        )
        for each in outcomes
    ]
    counts = Counter(each.status for each in outcomes)
    tally = ", ".join(f"{count} {status}" for status, count in sorted(counts.items()))
    lines = [f"{counted(len(outcomes), 'file')}: {tally}."]
    if reused := sum(each.reused for each in outcomes):
        lines.append(f"An earlier run had finished {reused}; --redo does them again.")
    lines += ["", *aligned([("file", "name", "outcome", "misfit", "notes", "results"), *rows])]
    if reasons := [f"  {each.file}: {each.reason}" for each in outcomes if each.reason]:
        lines += ["", "Failed or not converged:", *reasons]
    if passed_over:
        names = listed(each.name for each in passed_over)
        lines += ["", f"Passed over: {names}. To have one tried, name it outright."]
    return lines
