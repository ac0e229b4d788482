"""Draw a tornado chart for three tools in your own hole and mud."""

from argparse import ArgumentParser, Namespace

import ohmstrata as oh
from ohmstrata._units import parse_length
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli._report import Report
from ohmstrata.io._output import safe_name
from ohmstrata.workflows._options import Progress


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "tools", type=arguments.names, metavar="DEEP,MEDIUM,SHALLOW", help="as in LLD,LLS,MSFL"
    )
    parser.add_argument("--diameter", required=True, metavar="SIZE", help="as 216mm or 8.5in")
    parser.add_argument(
        "--rm", required=True, type=arguments.real, metavar="OHMM", help="the mud in the hole"
    )
    parser.add_argument(
        "--rxo", type=arguments.real, metavar="OHMM", help="the invaded zone (default: 50 Rm)"
    )
    arguments.add_tool_file_argument(parser)


def run(_: None, options: Namespace, progress: Progress) -> Report:
    from ohmstrata.plot._style import figure_bytes

    if options.plot == "none":
        raise oh.InputError("--plot is none; a tornado chart is nothing but a plot")
    tools = arguments.named_tools(options.tools, options)
    hole = oh.Borehole(parse_length("--diameter", options.diameter), options.rm)
    figure = oh.tornado_chart(tools, hole, rxo=options.rxo)
    name = safe_name("_".join(each.name for each in tools)) + f"_tornado.{options.plot}"
    summary = {"kind": "tornado", "file": name}
    return Report(summary, [figure.get_suptitle()], {name: figure_bytes(figure, options.plot)})
