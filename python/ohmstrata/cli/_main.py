"""Parsing the command line, and turning failure into one message."""

import os
import re
import sys
from argparse import ArgumentParser
from collections.abc import Sequence
from typing import Any, NoReturn

from ohmstrata import InputError, __version__, set_threads
from ohmstrata.cli import _demo, _density, _info, _invasion, _log, _simulate, _sounding, _tornado
from ohmstrata.cli._arguments import add_output_arguments
from ohmstrata.cli._many import run_many, wants_many
from ohmstrata.cli._report import printable, run_and_report

_COMMANDS = {
    "log": _log,
    "invasion": _invasion,
    "sounding": _sounding,
    "density": _density,
    "simulate": _simulate,
    "tornado": _tornado,
    "info": _info,
    "demo": _demo,
}
_TAKE_MANY_FILES = ("log", "invasion", "sounding", "density")


class _Parser(ArgumentParser):
    def _parse_optional(self, arg_string: str) -> Any:
        """-0.5ft is a value, though argparse takes only a bare negative number for one."""
        return None if re.match(r"-[\d.]", arg_string) else super()._parse_optional(arg_string)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _parser() -> ArgumentParser:
    parser = _Parser(prog="ohmstrata", description="True rock resistivity, with its uncertainty.")
    parser.add_argument("--version", action="version", version=f"ohmstrata {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in _COMMANDS.items():
        about = module.__doc__ or ""
        # An abbreviation that works today would break when an option is added.
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        command.set_defaults(takes_many=name in _TAKE_MANY_FILES)
        module.add_arguments(command)
        add_output_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command and returns its exit status.

    That is 0, 1 if some of many files failed, 2 for bad input, or 130 if interrupted.
    """
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        options = _parser().parse_args(arguments)
        if options.threads is not None:
            set_threads(options.threads)
        return run_many(options) if wants_many(options) else run_and_report(options)
    except InputError as error:
        print("ohmstrata:", printable(str(error)), file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("ohmstrata: interrupted", file=sys.stderr)
        return 130
    except BrokenPipeError:
        # The reader has had enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
