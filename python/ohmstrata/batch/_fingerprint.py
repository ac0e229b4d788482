"""Telling whether a file, or the work to be done on it, is the same as last time."""

import dis
import hashlib
import io
import pickle
import stat
from collections.abc import Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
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
    """The same in every process for the same work. In doubt it differs, which costs only time."""
    content = io.BytesIO()
    _Describer(content, []).dump((__version__, work))
    return hashlib.sha256(content.getvalue()).hexdigest()


class _Describer(pickle.Pickler):
    """A pickle that is never loaded, and so can hold what a name stands for instead of the name."""

    def __init__(self, file: io.BytesIO, entered: list[FunctionType]) -> None:
        super().__init__(file, 4)
        self.fast = True  # Otherwise equal values differ by whether they are one object.
        self._entered = entered

    def persistent_id(self, value: Any) -> str | None:
        parts: object
        if isinstance(value, Path):
            parts = (value.name, file_digest(value)) if value.is_file() else str(value)
        elif isinstance(value, np.ndarray) and type(value) is np.ndarray:
            content = value.tolist() if value.dtype.hasobject else value.tobytes()
            parts = value.dtype.str, value.shape, content
        elif isinstance(value, set | frozenset):
            parts = sorted(map(self._digest, value))
        elif isinstance(value, ModuleType):
            parts = value.__name__
        elif isinstance(value, CodeType):
            parts = value.co_code, value.co_consts, value.co_names
        elif isinstance(value, FunctionType):
            parts = self._function(value)
        else:
            return None
        return self._digest(parts)

    def _function(self, function: FunctionType) -> object:
        """Its code and the values it refers to. Functions of other modules count by name."""
        name = function.__module__, function.__qualname__
        home = self._entered[0].__module__ if self._entered else function.__module__
        ours = str(function.__module__).partition(".")[0] == "ohmstrata"
        if ours or function in self._entered or function.__module__ != home:
            return name
        scope, code = function.__globals__, function.__code__
        values = [function.__defaults__, function.__kwdefaults__, *(function.__closure__ or ())]
        values += [scope[each] for each in sorted({*_global_names(code)}) if each in scope]
        self._entered.append(function)
        try:
            return name, self._digest(code), [self._digest_or_type(each) for each in values]
        finally:
            self._entered.pop()

    def _digest_or_type(self, value: Any) -> str:
        try:
            return self._digest(getattr(value, "cell_contents", value))
        except Exception:  # A lock or a connection, say: it has no value to compare.
            return type(value).__qualname__

    def _digest(self, value: object) -> str:
        content = io.BytesIO()
        _Describer(content, self._entered).dump(value)
        return hashlib.sha256(content.getvalue()).hexdigest()


def _global_names(code: CodeType) -> Iterator[str]:
    yield from (op.argval for op in dis.get_instructions(code) if op.opname == "LOAD_GLOBAL")
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _global_names(inner)
