"""Options that several commands share, and the forms of their values."""

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import ohmstrata as oh
from ohmstrata._units import parse_length
from ohmstrata.inverse._operators import CONSTRAINTS
from ohmstrata.inverse._tradeoff import RULES
from ohmstrata.io._bed_table import BedRows, read_bed_table
from ohmstrata.io._numbers import parse_number

_Value = TypeVar("_Value")


def add_output_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument(
        "--out",
        type=Path,
        default=Path("ohmstrata-out"),
        metavar="DIR",
        help="the folder for results (default: %(default)s)",
    )
    group.add_argument("--json", action="store_true", help="print the summary as JSON")
    group.add_argument(
        "--plot",
        choices=["png", "pdf", "svg", "none"],
        default="png",
        help="the figure's format (default: png)",
    )
    group.add_argument("--quiet", action="store_true", help="show no progress bar")
    # For soundings a profile is a line of stations.
    timing = ["--timing"] + ["--profile"] * (parser.get_default("profile") is None)
    group.add_argument(*timing, action="store_true", help="show where the time went")
    group.add_argument("--threads", type=count, metavar="N", help="the most threads to use")


def _add_many_files(parser: ArgumentParser, about: str) -> None:
    parser.add_argument(
        "files", type=Path, nargs="+", metavar="FILE", help=f"{about}; or several, or a folder"
    )
    group = parser.add_argument_group("many files; each gets a folder in --out and a summary row")
    group.add_argument(
        "--jobs", type=count, metavar="N", help="files to work on at once (default: one a thread)"
    )
    group.add_argument(
        "--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://host:8786"
    )
    group.add_argument("--redo", action="store_true", help="do finished files again")


def add_file_arguments(parser: ArgumentParser, about: str) -> None:
    if parser.get_default("takes_many"):
        _add_many_files(parser, about)
    else:
        parser.add_argument("file", type=Path, metavar="FILE", help=about)
    group = parser.add_argument_group("reading")
    group.add_argument("--encoding", help="the text encoding, if the guess is wrong")
    group.add_argument(
        "--decimal",
        choices=[".", ","],
        metavar="MARK",
        help="the decimal mark, . or , if a table leaves it in doubt",
    )


def add_log_arguments(parser: ArgumentParser) -> None:
    add_file_arguments(parser, "the well log: LAS, DLIS, LIS, CSV, text or Excel")
    add_log_options(parser)


def add_log_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where a log's file does not say, or is wrong")
    group.add_argument("--well", metavar="NAME", help="the well or sheet, if it holds several")
    group.add_argument("--depth-column", metavar="NAME", help="the column that holds the depths")
    group.add_argument(
        "--unit", action="append", metavar="CURVE=UNIT", help="a curve's unit, as in CALI=mm"
    )
    group.add_argument(
        "--null", action="append", type=real, metavar="VALUE", help="a value that means missing"
    )
    group = parser.add_argument_group("depths, in the file's unit unless they carry their own")
    group.add_argument("--top", metavar="DEPTH", help="the top of the interval")
    group.add_argument("--base", metavar="DEPTH", help="its base")
    group.add_argument(
        "--depth-unit",
        metavar="UNIT",
        help="the file's depth unit, if it names none or the wrong one",
    )


def add_curve_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("curves; repeat an option for each curve")
    group.add_argument("--curves", type=names, metavar="A,B", help="use only these curves")
    group.add_argument(
        "--tool",
        action="append",
        metavar="CURVE=TOOL",
        help="a curve's tool, as in RES=A0.4064M or RES=SN; CURVE=none leaves it out",
    )
    add_tool_file_argument(group)
    group.add_argument(
        "--guides",
        type=names,
        metavar="gamma=A,sp=B",
        help="name the gamma, sp or caliper curve that guides the beds, as sp=none to leave one "
        "out; 'none' for no guides (default: by their usual names)",
    )
    group.add_argument(
        "--error",
        action="append",
        metavar="[CURVE=]ERROR",
        help="the relative error, as 0.05 or 5%% (default: estimated)",
    )
    group.add_argument(
        "--floor",
        action="append",
        metavar="[CURVE=]OHMM",
        help="readings at or below this are clipped",
    )
    group.add_argument(
        "--ceiling",
        action="append",
        metavar="[CURVE=]OHMM",
        help="readings at or above this are clipped",
    )


def add_tool_file_argument(group: Any) -> None:
    group.add_argument(
        "--tool-file", type=Path, metavar="TOML", help="tools of your own, to be used by name"
    )


def add_measure_arguments(group: Any, constrained: str, rule: str) -> None:
    group.add_argument(
        "--loss", "--norm", choices=["l2", "huber", "l1", "cauchy"], help="the measure of misfit"
    )
    group.add_argument(
        "--constraint", metavar="NAME", help=f"{constrained}: blocky, {', '.join(CONSTRAINTS)}"
    )
    group.add_argument(
        "--tradeoff",
        type=weight_or_rule,
        default=rule,
        metavar="RULE",
        help=f"the constraint's weight, or {', '.join(RULES)} (default: {rule})",
    )


def read_interval(path: Path, options: Namespace) -> oh.WellLog:
    units = {}
    for entry in options.unit or ():
        curve, _, unit = entry.rpartition("=")
        if not curve:
            raise oh.InputError(f"--unit is {entry!r}; it must be CURVE=UNIT, as in CALI=mm")
        units[curve] = unit
    passed = ("well", "depth_column", "depth_unit", "null", "encoding", "decimal")
    log = oh.read_log(path, units=units, **{name: getattr(options, name) for name in passed})
    return log.between(length("--top", options.top, log), length("--base", options.base, log))


def bed_table(path: Path, log: oh.WellLog, options: Namespace) -> BedRows:
    passed = {name: getattr(options, name) for name in ("well", "encoding", "decimal")}
    return read_bed_table(path, log.depth_unit, **passed)


def length(option: str, text: str | None, log: oh.WellLog) -> float | None:
    return None if text is None else parse_length(option, text, log.depth_unit)


def named_tools(names: Iterable[str], options: Namespace) -> list[oh.Tool]:
    own = {name.casefold(): each for name, each in _own_tools(options).items()}
    return [own.get(name.casefold()) or oh.tool(name) for name in names]


def _own_tools(options: Namespace) -> dict[str, oh.Tool]:
    return oh.read_tools(options.tool_file) if options.tool_file else {}


def curve_options(log: oh.WellLog, options: Namespace) -> dict[str, Any]:
    """The keyword arguments for `add_curve_arguments`. A tool of the file serves its namesake."""
    curves = {name.casefold(): name for name in log.curves}
    tools: dict[str, oh.Tool | None] = {
        curves[name.casefold()]: each
        for name, each in _own_tools(options).items()
        if name.casefold() in curves
    }
    for entry in options.tool or ():
        curve, _, name = entry.rpartition("=")
        if not curve:
            raise oh.InputError(f"--tool is {entry!r}; it must be CURVE=TOOL, as in RES=A0.4064M")
        chosen = None if name.lower() == "none" else named_tools([name], options)[0]
        tools[log.curve_name(curve)] = chosen
    return {
        "tools": tools,
        "curves": options.curves,
        "error": by_curve("--error", options.error, log, fraction),
        "floor": by_curve("--floor", options.floor, log, real),
        "ceiling": by_curve("--ceiling", options.ceiling, log, real),
        "guides": _guides(options.guides),
    }


def _guides(words: list[str] | None) -> bool | dict[str, str | None]:
    if words is None or [each.lower() for each in words] == ["none"]:
        return words is None
    pairs = [each.partition("=") for each in words]
    if not all(name for _, _, name in pairs):
        raise oh.InputError(f"--guides is {','.join(words)!r}; it must be like gamma=GR, or none")
    return {role.lower(): None if name.lower() == "none" else name for role, _, name in pairs}


def by_curve(
    option: str, given: Sequence[str] | None, log: oh.WellLog, parse: Callable[[str], _Value]
) -> dict[str, _Value] | None:
    """Entries are VALUE, for all curves, or CURVE=VALUE, which outranks it."""
    values: dict[str, _Value] = {}
    entries = [entry.rpartition("=") for entry in given or ()]
    for curve, _, text in sorted(entries, key=lambda entry: bool(entry[0])):
        curves = [log.curve_name(curve)] if curve else log.curves
        values |= dict.fromkeys(curves, parsed(option, text, parse))
    return values or None


def parsed(what: str, text: str, parse: Callable[[str], _Value]) -> _Value:
    try:
        return parse(text)
    except ArgumentTypeError as error:
        raise oh.InputError(f"{what}: {error}") from None


def weight_or_rule(text: str) -> float | str:
    return text if text in RULES else real(text)


def names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",") if name.strip()]


def real(text: str) -> float:
    number = parse_number(text.replace(",", "."))
    if number is None:
        raise ArgumentTypeError(f"{text!r} is not a number")
    return number


def fraction(text: str) -> float:
    return real(text.removesuffix("%").strip()) / (100 if text.endswith("%") else 1)


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text!r} is not a whole number above zero")
    return int(text)
