"""Running a command, writing its files and saying what happened."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ohmstrata.cli._profile import WRITING, Profile
from ohmstrata.forward._meter import metered
from ohmstrata.io._output import prepare_folder, write_files
from ohmstrata.io._writers import json_text
from ohmstrata.measurements._note import Note

if TYPE_CHECKING:
    from ohmstrata.workflows._result import Result


@dataclass
class Report:
    """What a command made of one file."""

    summary: dict[str, Any]
    lines: list[str]
    files: dict[str, bytes] = field(default_factory=dict)


def result_report(
    result: "Result", name: str, lines: Iterable[str], options: Namespace, **drawing: Any
) -> Report:
    files = result._files(name, None if options.plot == "none" else options.plot, **drawing)
    summary = result.to_dict()
    warning = [] if result.converged else [f"Not converged: {result.reason}.", ""]
    if failure := summary.get("failure"):
        warning = [f"DO NOT TRUST THIS RESULT: {failure}.", ""]
    return Report(summary, [*warning, *lines, *note_lines(result.notes)], files)


def note_lines(notes: Sequence[Note]) -> list[str]:
    return ["", "Assumed or repaired:", *(f"  {note}" for note in notes)] if notes else []


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def run_and_report(options: Namespace) -> int:
    if not options.timing:
        return _run_and_report(options, lambda stage: None)
    profile = Profile()
    with metered(profile):
        status = _run_and_report(options, profile.begin)
    profile.begin(WRITING)
    lines = ["", profile.heading(), *aligned(profile.rows())]
    print(*map(printable, lines), sep="\n", file=sys.stderr)
    return status


def _run_and_report(options: Namespace, begin: Callable[[str], None]) -> int:
    file = options.files[0] if options.takes_many else getattr(options, "file", None)
    inputs = [
        each
        for each in (file, *vars(options).values())
        if isinstance(each, Path) and each.is_file()
    ]
    if options.out.exists():
        prepare_folder(options.out)  # Fails now rather than after the work.
    with progress_bar(options.quiet) as show:

        def progress(stage: str, done: float) -> None:
            begin(stage)
            show(stage, done)

        report = options.run(file, options, progress)
    begin(WRITING)
    written = write_files(options.out, report.files, inputs) if report.files else []
    print_report(report.summary, report.lines, written, options)
    return 0


def print_report(
    summary: dict[str, Any], lines: Sequence[str], written: Sequence[Path], options: Namespace
) -> None:
    if options.json:
        sys.stdout.write(json_text(summary))
    else:
        ending = ["", "Wrote:", *(f"  {each}" for each in written)] if written else []
        print(*map(printable, [*lines, *ending]), sep="\n")
    sys.stdout.flush()


def printable(text: str) -> str:
    """A file's text must not steer the terminal."""
    return "".join(filter(str.isprintable, text))


@contextmanager
def progress_bar(quiet: bool) -> Iterator[Callable[[str, float], None]]:
    """Shown on a terminal, once the work has taken a second."""
    from tqdm import tqdm

    layout = "{percentage:3.0f}% |{bar:30}| {elapsed} {desc}"
    with tqdm(
        total=1, bar_format=layout, delay=1, leave=False, miniters=0, disable=quiet or None
    ) as bar:

        def show(stage: str, done: float) -> None:
            bar.set_description_str(stage, refresh=False)
            bar.update(max(done - bar.n, 0))

        yield show
