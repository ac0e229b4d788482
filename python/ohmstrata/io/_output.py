"""Putting files in place whole or not at all."""

import os
import re
import secrets
from collections.abc import Iterable, Mapping
from pathlib import Path

from ohmstrata._errors import InputError
from ohmstrata.io._text import PathLike


def safe_name(text: str) -> str:
    """A file name that stays in its folder on any system."""
    name = re.sub(r"[^\w.\-]+", "_", text).strip("._-")
    return name.encode()[:180].decode(errors="ignore") or "result"


def prepare_folder(folder: PathLike) -> Path:
    path = Path(folder)
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{path} cannot be the output folder: {error.strerror}") from None
    if not os.access(path, os.W_OK):
        raise InputError(f"{path} cannot be the output folder: it is not writable")
    return path


def write_files(
    folder: PathLike, files: Mapping[str, bytes], protected: Iterable[PathLike] = ()
) -> list[Path]:
    """Writes all under temporary names first, so that a failure leaves earlier results intact.

    They are renamed in the order given: the last one vouches for the others.
    """
    root = prepare_folder(folder)
    targets = [root / name for name in files]
    for target in filter(Path.exists, targets):
        if target.is_dir() or any(map(target.samefile, protected)):
            what = "a folder" if target.is_dir() else "an input"
            raise InputError(
                f"{target} is {what} and will not be overwritten; choose another --out"
            )
    drafts = [root / f".{secrets.token_hex(8)}.part" for _ in targets]
    try:
        for draft, content in zip(drafts, files.values(), strict=True):
            with draft.open("xb") as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
        for draft, target in zip(drafts, targets, strict=True):
            draft.replace(target)
    except OSError as error:
        raise InputError(f"{root} cannot be written to: {error.strerror}") from None
    finally:
        for draft in drafts:
            draft.unlink(missing_ok=True)
    return targets
