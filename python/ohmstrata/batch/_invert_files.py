"""Many files from Python."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from ohmstrata._errors import InputError, require_choice
from ohmstrata.batch._inputs import find_inputs
from ohmstrata.batch._outcome import FileOutcome
from ohmstrata.batch._run import run_files
from ohmstrata.io._read_log import read_log
from ohmstrata.io._read_soundings import read_soundings
from ohmstrata.io._text import PathLike
from ohmstrata.workflows._options import Progress, reporter
from ohmstrata.workflows._result import Result
from ohmstrata.workflows.sounding._invert import invert_sounding
from ohmstrata.workflows.sounding._profile import invert_profile


def invert_files(
    invert: Callable[..., Result | Iterable[Result]],
    files: PathLike | Iterable[PathLike],
    out: PathLike,
    *,
    options: Mapping[str, Any] | None = None,
    read: Callable[[Path], Any] | None = None,
    executor: Executor | None = None,
    plot: str | None = "png",
    redo: bool = False,
    progress: Progress = None,
) -> list[FileOutcome]:
    """Reads, inverts and saves each file. A file that fails, or kills its worker, stops no other.

    A file is skipped if `out` has its results from the same contents, functions and options.

    Args:
        invert: `invert_log`, `invert_invasion`, `repair_density`, `invert_sounding`,
            `invert_profile`, or a function of your own that takes what `read` gives and returns a
            result or several.
        files: A file or a folder, or several. Folders are searched to any depth.
        out: The folder for the summary table, and for a folder of results per file.
        options: Keyword arguments for `invert`.
        read: From a path to the data. By default `read_soundings` for `invert_sounding` and
            `invert_profile`, and otherwise `read_log`.
        executor: Any from `concurrent.futures`, or a Dask client's `get_executor()`. It is left
            open. None works in this thread, file after file.
        plot: "png", "pdf", "svg", or None for no figures.
        redo: Whether to do finished work again.
        progress: Called as each file ends, with its name and the fraction that is done.

    Returns:
        An outcome for each file, in order.
    """
    if not callable(invert):
        raise InputError(f"invert is {invert!r:.60}; it must be a function, such as invert_log")
    if read is not None and not callable(read):
        raise InputError(f"read is {read!r:.60}; it must be a function, such as read_log")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor is {executor!r:.60}; it must be a concurrent.futures.Executor, which a Dask "
            "client gives from get_executor()"
        )
    if plot is not None:
        require_choice("plot", plot, ("png", "pdf", "svg"))
    function = invert.func if isinstance(invert, partial) else invert
    label = getattr(function, "__name__", type(function).__name__)
    read = read or (read_soundings if function in (invert_sounding, invert_profile) else read_log)
    work = _Inversion(
        read, invert, _checked(options, invert, label), plot, one_by_one=function is invert_sounding
    )
    several = isinstance(files, Iterable) and not isinstance(files, str | bytes)
    given: Any = files if several else [files]
    folder = _path("out", out)
    others = [each for each in work.options.values() if isinstance(each, Path)]
    found, _ = find_inputs([_path("an entry of files", each) for each in given], folder, others)
    if not found:
        raise InputError("files is empty; it must name at least one file or folder")
    return run_files(
        work,
        found,
        folder,
        label=label,
        others=others,
        executor_for=lambda _: nullcontext(executor),
        redo=redo,
        progress=reporter(progress),
    )


@dataclass(frozen=True)
class _Inversion:
    read: Callable[[Path], Any]
    invert: Callable[..., Any]
    options: dict[str, Any]
    plot: str | None
    one_by_one: bool

    def __call__(self, file: Path) -> tuple[list[dict[str, Any]], dict[str, bytes]]:
        data = self.read(file)
        if self.one_by_one and isinstance(data, list):
            returned: Any = [self.invert(each, **self.options) for each in data]
        else:
            returned = self.invert(data, **self.options)
        results = list(returned) if isinstance(returned, Iterable) else [returned]
        if not results or not all(isinstance(each, Result) for each in results):
            raise InputError(
                f"invert returned {returned!r:.60}; it must return a result or several"
            )
        summaries = [each.to_dict() for each in results]
        files: dict[str, bytes] = {}
        for number, (result, summary) in enumerate(zip(results, summaries, strict=True), 1):
            alone = sum(each.kind == result.kind for each in results) == 1
            # Names can repeat or be cut short; the number cannot.
            name = file.stem if alone else f"{file.stem[:40]}_{number}_{summary.get('name', '')}"
            files |= result._files(name, self.plot)
        return summaries, files


def _checked(options: object, invert: Callable[..., Any], label: str) -> dict[str, Any]:
    """A misspelt option is one error, not one for each file."""
    options = {} if options is None else options
    if not isinstance(options, Mapping):
        raise InputError(f"options is {options!r:.60}; it must map names of arguments to values")
    try:
        inspect.signature(invert).bind(None, **options)
    except TypeError as error:
        raise InputError(f"options do not suit {label}: {error}") from None
    return dict(sorted(options.items()))


def _path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value) or value == "":
        raise InputError(f"{name} is {value!r:.60}; it must be a path")
    return Path(value)
