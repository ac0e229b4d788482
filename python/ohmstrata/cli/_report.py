"""Running a command, writing its files and saying what happened."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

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
    ending = [] if result.converged else [f"Not converged: {result.reason}."]
    return Report(result.to_dict(), [*lines, *ending, *note_lines(result.notes)], files)


def note_lines(notes: Sequence[Note]) -> list[str]:
    return ["", "Assumed or repaired:", *(f"  {note}" for note in notes)] if notes else []


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def run_and_report(options: Namespace) -> int:
    inputs = [
        value for value in vars(options).values() if isinstance(value, Path) and value.is_file()
    ]
    if options.out.exists():
        prepare_folder(options.out)  # Fails now rather than after the work.
    with _progress_bar(options.quiet) as progress:
        report = options.run(getattr(options, "file", None), options, progress)
    written = write_files(options.out, report.files, inputs) if report.files else []
    if options.json:
        sys.stdout.write(json_text(report.summary))
    else:
        lines = [
            *report.lines,
            *(["", "Wrote:"] if written else []),
            *(f"  {each}" for each in written),
        ]
        # A file's text must not steer the terminal.
        print(*("".join(filter(str.isprintable, line)) for line in lines), sep="\n")
    sys.stdout.flush()
    return 0


@contextmanager
def _progress_bar(quiet: bool) -> Iterator[Callable[[str, float], None]]:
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
