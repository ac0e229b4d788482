"""The output folder: a folder for each input, and in it the record of finished work."""

import hashlib
import json
import os
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from ohmstrata._errors import InputError
from ohmstrata.batch._fingerprint import file_digest
from ohmstrata.batch._job import Product
from ohmstrata.batch._outcome import FileOutcome, outcome_csv
from ohmstrata.io._output import prepare_folder, safe_name, write_files
from ohmstrata.io._text import read_bytes

_SUMMARY_PREFIX = "summary_"
_SUMMARY_START = b"file,name,status,"
_SOURCE = ".ohmstrata-source"


def is_result_folder(folder: Path) -> bool:
    return os.path.lexists(folder / _SOURCE)


def summary_path(out: Path, label: str) -> Path:
    return out / f"{_SUMMARY_PREFIX}{safe_name(label)}.csv"


def is_summary(file: Path) -> bool:
    with suppress(InputError):
        if file.name.startswith(_SUMMARY_PREFIX) and file.is_file():
            return _SUMMARY_START in read_bytes(file, 32)
    return False


class Store:
    """An input keeps its folder from run to run, whichever other inputs come with it.

    Args:
        out: The output folder.
        label: The kind of work. Each kind has its own records and summary.
        files: The inputs.
        others: More files that must not be overwritten.
    """

    def __init__(
        self, out: Path, label: str, files: Sequence[Path], others: Collection[Path]
    ) -> None:
        self._out, self._label = prepare_folder(out), label
        self._record_name = f".ohmstrata-{safe_name(label)}.record"
        self._inputs = {os.path.realpath(each) for each in (*files, *others)}
        self._stems = Counter(safe_name(each.stem).casefold() for each in files)
        self._folders: dict[bytes, Path] = {}
        if self._protected([table := summary_path(out, label)]):
            raise InputError(
                f"{table} is an input and will not be overwritten; choose another output folder"
            )
        for marker in sorted(out.glob(f"*/{_SOURCE}")):
            with suppress(OSError):
                self._folders[marker.read_bytes()] = marker.parent

    def finished(self, file: Path, key: str) -> FileOutcome | None:
        """The earlier outcome, if it was of the same work and its files are as they were left."""
        folder = self._folders.get(self._source(file))
        if folder is None or (record := self._record(folder)).get("key") != key:
            return None
        with suppress(KeyError, TypeError, AttributeError):
            if all(_intact(folder / name, digest) for name, digest in record["files"].items()):
                return FileOutcome(file=file, folder=folder, reused=True, **record["figures"])
        return None

    def save(self, file: Path, key: str, product: Product) -> FileOutcome:
        folder = self._folders.get(self._source(file)) or self._claim(file)
        earlier = self._record(folder).get("files")
        digests = {name: hashlib.sha256(each).hexdigest() for name, each in product.files.items()}
        record = json.dumps({"key": key, "files": digests, "figures": product.figures}, indent=1)
        # The record goes last, so it never vouches for files that are not there.
        files = product.files | {self._record_name: record.encode()}
        write_files(folder, files, self._protected([folder / name for name in files]))
        if isinstance(earlier, dict):
            # What other options once gave would pass for part of this result.
            stale = [each for each in folder.iterdir() if each.name in earlier.keys() - digests]
            for path in {*stale} - {*self._protected(stale)}:
                if _intact(path, earlier[path.name]):
                    path.unlink()
        return FileOutcome(file=file, folder=folder, **product.figures)

    def summarise(self, outcomes: Sequence[FileOutcome]) -> None:
        write_files(self._out, {summary_path(self._out, self._label).name: outcome_csv(outcomes)})

    def _protected(self, paths: Sequence[Path]) -> list[Path]:
        return [each for each in paths if os.path.realpath(each) in self._inputs]

    def _source(self, file: Path) -> bytes:
        """From the output folder, so that a project can be moved as a whole."""
        real = os.path.realpath(file)
        with suppress(ValueError):  # On Windows no path leads to another drive.
            real = os.path.relpath(real, os.path.realpath(self._out))
        return os.fsencode(Path(real).as_posix())

    def _claim(self, file: Path) -> Path:
        for name in self._folder_names(file):
            folder = self._out / name
            try:
                folder.mkdir()  # Of two runs that want one name, only one succeeds.
            except FileExistsError:
                continue
            write_files(folder, {_SOURCE: self._source(file)})
            self._folders[self._source(file)] = folder
            break
        return folder

    def _folder_names(self, file: Path) -> Iterator[str]:
        if self._stems[safe_name(file.stem).casefold()] == 1:
            yield safe_name(file.stem)
        longer = safe_name(f"{Path(os.path.realpath(file.parent)).name}_{file.name}")
        yield longer.replace(".", "_")
        yield from (f"{longer.replace('.', '_')}_{k}" for k in count(2))

    def _record(self, folder: Path) -> dict[str, Any]:
        """Empty if it is missing or damaged: the work is then done again."""
        try:
            record = json.loads((folder / self._record_name).read_bytes())
        except (OSError, ValueError):
            return {}
        return record if isinstance(record, dict) else {}


def _intact(path: Path, digest: str) -> bool:
    try:
        return file_digest(path) == digest
    except InputError:
        return False
