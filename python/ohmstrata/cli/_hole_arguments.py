"""Options for the hole, the mud and water saturation."""

from argparse import ArgumentParser, Namespace
from typing import Any

import ohmstrata as oh
from ohmstrata.cli._arguments import fraction, names, real
from ohmstrata.io._numbers import parse_number


def add_hole_arguments(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("hole and mud; by default from the file")
    group.add_argument("--diameter", metavar="SIZE", help="as 216mm or 8.5in, or a curve's name")
    group.add_argument(
        "--rm",
        metavar="MUD",
        help="ohm-m in the hole, a sample such as 2.3@62F, a curve's name, or 'estimate'",
    )
    group.add_argument(
        "--temperature",
        metavar="DEGREES",
        help="to correct a sample to: 65C in the interval, or 150F@9000ft for a gradient",
    )
    group.add_argument(
        "--corrected",
        type=names,
        metavar="A,B",
        help="curves that are already corrected for the hole, or 'all'",
    )
    return group


def hole_options(options: Namespace) -> dict[str, Any]:
    listed = options.corrected or []
    corrected = [name.lower() for name in listed] == ["all"] or listed or False
    passed = {name: getattr(options, name) for name in ("diameter", "rm", "temperature")}
    return passed | {"corrected": corrected}


def add_saturation_arguments(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("water saturation, by Archie's law")
    group.add_argument("--rw", type=real, metavar="OHMM", help="the water, at depth")
    group.add_argument("--porosity", metavar="PHI", help="as 0.2 or 20%%, or a curve's name")
    group.add_argument("--r0", type=real, metavar="OHMM", help="the wet rock, instead of those two")
    for letter, usual in (("a", 1), ("m", 2), ("n", 2)):
        group.add_argument(f"--archie-{letter}", type=real, metavar="X", help=f"default: {usual}")
    group.add_argument("--rw-error", type=fraction, metavar="ERROR", help="as 0.1 or 10%%")
    group.add_argument("--porosity-std", type=fraction, metavar="PHI", help="as 0.02 or 2%%")


def archie(options: Namespace) -> oh.Archie | None:
    keys = "rw porosity r0 archie_a archie_m archie_n rw_error porosity_std".split()
    given = {key.removeprefix("archie_"): getattr(options, key) for key in keys}
    if parse_number((options.porosity or "").rstrip("% ").replace(",", ".")) is not None:
        given["porosity"] = fraction(options.porosity)
    given = {key: value for key, value in given.items() if value is not None}
    return oh.Archie(**given) if given else None
