"""Libraries that only a conversion needs, and that an install does not bring."""

from importlib import import_module
from typing import Any


def optional_library(name: str, needed_by: str) -> Any:
    try:
        return import_module(name)
    except ModuleNotFoundError as error:
        raise ImportError(f"{needed_by} needs {name}: pip install {name}") from error
