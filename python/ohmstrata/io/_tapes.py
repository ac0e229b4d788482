"""DLIS and LIS, through dlisio.

A damaged file can crash dlisio's compiled code, and the user's session with it, so the reading is
done by another process, which runs this module.
"""

import logging
import os
import pickle
import subprocess
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ohmstrata._errors import InputError
from ohmstrata.io._dlis import dlis_frames
from ohmstrata.io._frames import Frame
from ohmstrata.io._lis import lis_frames
from ohmstrata.measurements._note import Note

_MOST_COMPLAINTS = 5
_PATIENCE, _SLOWEST_BYTES = 60, 200_000  # seconds, and bytes for each further second
_ANSWER = b"\n<frames>"  # Start-up scripts may have printed before it.

_Outcome = tuple[list[Frame], list[Note]] | str  # or what went wrong


def tape_frames(file: Path, kind: str, encoding: str | None, notes: list[Note]) -> list[Frame]:
    # Embedded in another program, there is no interpreter to start.
    embedded = not Path(sys.executable or "").name.lower().startswith("python")
    outcome = (_read if embedded else _read_apart)(str(file), kind, encoding or "cp1252")
    if isinstance(outcome, str):
        raise InputError(f"{file.name} looks like {kind} but is damaged or cut short: {outcome}")
    notes += outcome[1]
    return outcome[0]


def _read_apart(path: str, kind: str, encoding: str) -> _Outcome:
    try:
        worker = subprocess.run(
            [sys.executable, "-P", "-m", __name__, path, kind, encoding],
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_PATIENCE + Path(path).stat().st_size / _SLOWEST_BYTES,
        )
    except subprocess.TimeoutExpired:
        return "dlisio never finished reading it"
    if worker.returncode == 1:  # Python's own status: the fault is not the file's.
        raise RuntimeError(f"dlisio could not be run:\n{worker.stderr.decode(errors='replace')}")
    if worker.returncode:
        return "dlisio crashed on it"
    outcome: _Outcome = pickle.loads(worker.stdout.partition(_ANSWER)[2])
    return outcome


def _read(path: str, kind: str, encoding: str) -> _Outcome:
    from dlisio import dlis, lis

    module, frames_of = (dlis, dlis_frames) if kind == "DLIS" else (lis, lis_frames)
    name = Path(path).name
    frames: list[Frame] = []
    notes: list[Note] = []
    try:
        with _complaints(name, encoding, notes), module.load(path) as logical_files:
            for number, each in enumerate(logical_files, 1):
                source = f"{name}, logical file {number}" if logical_files[1:] else name
                frames += frames_of(each, source, notes)
    except Exception as error:  # dlisio raises many kinds, and names none of its own.
        return _gist(str(error))
    return frames, notes


@contextmanager
def _complaints(source: str, encoding: str, notes: list[Note]) -> Iterator[None]:
    """Turns what dlisio would log into notes."""
    from dlisio import common

    said: list[str] = []

    def record(entry: logging.LogRecord) -> None:
        said.append(_gist(entry.getMessage()))

    handler = logging.Handler(logging.WARNING)
    handler.emit = record  # type: ignore[assignment,method-assign]
    logger = logging.getLogger("dlisio")
    with warnings.catch_warnings(action="ignore"):
        before = common.get_encodings()
        common.set_encodings([encoding, "latin-1"])
        logger.addHandler(handler)
        try:
            yield
        finally:
            logger.removeHandler(handler)
            common.set_encodings(before)
    for complaint in [*dict.fromkeys(said)][:_MOST_COMPLAINTS]:
        notes.append(Note(source, f"dlisio reports: {complaint}", "read all the same"))


def _gist(message: str) -> str:
    return " ".join(message.split("Where:")[0].replace("Problem:", "").split())[:200]


if __name__ == "__main__":
    sys.stdout.buffer.write(_ANSWER + pickle.dumps(_read(*sys.argv[1:])))
