"""Telling whether a file, or the work to be done on it, is the same as last time."""

import hashlib
import io
import pickle
import secrets
import stat
from pathlib import Path
from types import FunctionType
from typing import Any

import numpy as np

from ohmstrata._errors import InputError
from ohmstrata._version import __version__


def file_digest(path: Path) -> str:
    try:
        # A pipe could be read only once, and opening it may never return.
        if not stat.S_ISREG(path.stat().st_mode):
            raise InputError(f"{path} cannot be read: it is not an ordinary file")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}") from None


def fingerprint(work: object) -> str:
    """Of the version and the settings. In doubt it differs, which costs only time."""
    content = io.BytesIO()
    pickler = _Describer(content, protocol=4)
    pickler.fast = True  # Otherwise equal values differ by whether they are one object.
    pickler.dump((__version__, work))
    return hashlib.sha256(content.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """A pickle that is never loaded, and so can hold what a name stands for instead of the name."""

    def persistent_id(self, value: Any) -> str | None:
        parts: object
        if isinstance(value, Path):
            parts = (value.name, file_digest(value)) if value.is_file() else str(value)
        elif type(value) is np.ndarray:
            content = value.tolist() if value.dtype.hasobject else value.tobytes()
            parts = value.dtype.str, value.shape, content
        elif isinstance(value, set | frozenset):
            parts = sorted(map(fingerprint, value))
        elif isinstance(value, FunctionType):
            parts = value.__qualname__, _version_of(value)
        else:
            return None
        return fingerprint(parts)


def _version_of(function: FunctionType) -> str:
    """A user's file stands for a version. A lambda, a closure or a notebook's cell has none."""
    if str(function.__module__).partition(".")[0] == "ohmstrata":
        return function.__module__
    file = Path(function.__globals__.get("__file__") or "")
    at_top_level = function.__qualname__.isidentifier() and not function.__closure__
    return file_digest(file) if at_top_level and file.is_file() else secrets.token_hex()
