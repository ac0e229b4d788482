"""From files and folders to the list of files to work on."""

import os
import re
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from ohmstrata._errors import InputError
from ohmstrata.batch._store import is_result_folder, is_summary

ENDINGS = ".las .dlis .dls .lis .lti .csv .tsv .txt .dat .asc .xlsx .xlsm .xlsb .xls .ods".split()
_HIDDEN = ".", "~$"  # Excel leaves ~$name.xlsx beside a workbook that is open.
_RESULT_STEM = re.compile(r"(.+_(?:log|invasion|density|sounding|profile|bed))(?:_fit)?")


def find_inputs(
    given: Iterable[Path], out: Path, others: Collection[Path]
) -> tuple[list[Path], list[Path]]:
    """The files to work on, each once, and the files in the folders that were passed over.

    A file that is named outright is always taken, even a missing one: it gets its own outcome.
    `others` are inputs of another kind, such as a table of tops.
    """
    taken: dict[str, Path] = {}
    passed: dict[str, Path] = {}
    reserved = {os.path.realpath(each) for each in others}
    for path in given:
        if not is_folder(path):
            taken.setdefault(os.path.realpath(path), path)
            continue
        found = False
        for file in _files_below(path, out):
            real = os.path.realpath(file)
            wanted = file.suffix.lower() in ENDINGS and real not in reserved
            wanted = wanted and not _is_result(file)
            (taken if wanted else passed).setdefault(real, file)
            found |= wanted
        if not found:
            raise InputError(
                f"{path} is a folder with no input that ends in {' '.join(ENDINGS)}; "
                "name any other file outright"
            )
    return list(taken.values()), [file for real, file in passed.items() if real not in taken]


def is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:  # Reading it as a file will say what is wrong.
        return False


def _files_below(top: Path, out: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}")

    visited = {os.path.realpath(out), os.path.realpath(top)}
    for folder, inner, names in os.walk(top, onerror=refuse, followlinks=True):
        onward = []
        for name in sorted(inner):
            real = os.path.realpath(Path(folder, name))
            if not (name.startswith(".") or real in visited or is_result_folder(Path(real))):
                visited.add(real)
                onward.append(name)
        inner[:] = onward
        yield from (Path(folder, name) for name in sorted(names) if not name.startswith(_HIDDEN))


def _is_result(file: Path) -> bool:
    """The tables that earlier runs wrote would pass for logs."""
    match = _RESULT_STEM.fullmatch(file.stem)
    return is_summary(file) or bool(match and file.with_name(f"{match[1]}.json").exists())
