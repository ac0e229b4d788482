"""The `ohmstrata` command."""

from ohmstrata.cli._main import main

__all__ = ["main"]
