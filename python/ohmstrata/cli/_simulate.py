"""Make synthetic logs from a table of beds."""

from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import Any

import numpy as np

import ohmstrata as oh
from ohmstrata import _limits
from ohmstrata._plain import plain
from ohmstrata._units import DEPTH_UNITS, depth_unit_name, parse_length
from ohmstrata._version import __version__
from ohmstrata.cli import _arguments as arguments
from ohmstrata.cli._report import Report, note_lines
from ohmstrata.earth._properties import OF_HOLE
from ohmstrata.io._bed_table import BedRows, read_bed_table
from ohmstrata.io._columns import Column, property_columns
from ohmstrata.io._output import safe_name
from ohmstrata.io._writers import csv_bytes, json_text, las_bytes
from ohmstrata.workflows._options import Progress

_LAST_BED = 3.0  # metres, where the table gives it no base


def add_arguments(parser: ArgumentParser) -> None:
    about = (
        "a row per bed: top and rt, and optionally base, rxo, ri (rxo2, ri2 for a second ring), "
    )
    about += "anisotropy, ramp, permittivity, diameter and rm"
    parser.add_argument("table", type=Path, metavar="FILE", help=about)
    parser.add_argument(
        "--tools",
        type=arguments.names,
        default="SN,LN,LAT",
        metavar="A,B",
        help="default: %(default)s",
    )
    arguments.add_tool_file_argument(parser)
    parser.add_argument("--diameter", metavar="SIZE", help="the hole, as 216mm, for all beds")
    parser.add_argument("--rm", type=arguments.real, metavar="OHMM", help="the mud, for all beds")
    parser.add_argument(
        "--dip",
        type=arguments.real,
        default=0.0,
        metavar="DEGREES",
        help="between the well and the normal to the beds, for coil tools; tops are along the well",
    )
    group = parser.add_argument_group("depths, in the table's unit unless they carry their own")
    group.add_argument("--top", metavar="DEPTH", help="default: the first top")
    group.add_argument("--base", metavar="DEPTH", help="default: the last base")
    group.add_argument("--step", metavar="LENGTH", help="default: 0.1 m or 0.5 ft")
    group.add_argument("--depth-unit", default="m", metavar="UNIT", help="if the table names none")
    parser.add_argument(
        "--noise", type=arguments.fraction, default=0.0, metavar="ERROR", help="as 0.02 or 2%%"
    )
    parser.add_argument("--seed", type=int, default=1, help="of the noise (default: 1)")
    parser.add_argument(
        "--accuracy",
        choices=["standard", "high"],
        default="standard",
        help="high is finer and slower (default: standard)",
    )
    parser.add_argument("--encoding", help="the text encoding, if the guess is wrong")
    parser.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark")


def run(_: None, options: Namespace, progress: Progress) -> Report:
    if (usual := depth_unit_name(options.depth_unit)) is None:
        raise oh.InputError(f"--depth-unit is {options.depth_unit!r}; it must be m or ft")
    if not 0 <= options.noise < 1:
        raise oh.InputError(f"--noise is {options.noise:g}; it must be like 0.02 or 2%")
    table = read_bed_table(options.table, usual, encoding=options.encoding, decimal=options.decimal)
    formation, tools = _formation(table, options), arguments.named_tools(options.tools, options)
    depth = _depths(table, options)
    values = oh.simulate_log(formation, tools, depth, accuracy=options.accuracy, dip=options.dip)
    values *= np.random.default_rng(abs(options.seed)).lognormal(0, options.noise, values.shape)
    curves = {tool.name: each for tool, each in zip(tools, values, strict=True)}
    log = oh.WellLog(depth, curves, depth_unit=table.depth_unit, name=options.table.stem)
    beds = f"{formation.rt.size} beds" + f" at {options.dip:g} degrees" * bool(options.dip)
    lines = [f"Simulated {', '.join(curves)} in {beds} from {log.extent}."]
    summary = _summary(formation, log, tools, options)
    files = _tables(formation, log, tools, options.dip) | {".json": json_text(summary).encode()}
    if options.plot != "none":
        from ohmstrata.plot._simulation import plot_simulation
        from ohmstrata.plot._style import figure_bytes

        files[f".{options.plot}"] = figure_bytes(plot_simulation(formation, log), options.plot)
    stem = f"{safe_name(options.table.stem)}_simulated"
    return Report(summary, lines + note_lines(table.notes), {stem + k: v for k, v in files.items()})


def _formation(table: BedRows, options: Namespace) -> oh.Formation:
    if "rt" not in table.columns:
        raise oh.InputError(f"{table.source} has no column headed rt")
    bases = table.column("base")[:-1]
    if (apart := np.abs(bases - table.tops[1:]) > 1e-3).any():
        row = int(apart.argmax()) + 1
        raise oh.InputError(f"{table.source}: bed {row}'s base is not the top of the next")
    rock = table.rock()
    size = options.diameter and parse_length("--diameter", options.diameter)
    diameter = table.columns.get("diameter") if size is None else size
    rm = table.columns.get("rm") if options.rm is None else options.rm
    if (diameter is None) != (rm is None):
        raise oh.InputError("a borehole needs both --diameter and --rm, or their columns")
    hole = None if diameter is None or rm is None else oh.Borehole(diameter, rm)
    try:
        return oh.Formation(table.tops[1:], **rock, borehole=hole)
    except oh.InputError as error:
        raise oh.InputError(f"{table.source}: {error}") from None


def _depths(table: BedRows, options: Namespace) -> Any:
    last = np.nan_to_num(table.column("base")[-1], nan=table.tops[-1] + _LAST_BED)
    usual = {
        "top": table.tops[0],
        "base": last,
        "step": 0.1524 if table.depth_unit == "ft" else 0.1,
    }
    top, base, step = (
        parse_length(f"--{name}", text, table.depth_unit)
        if (text := getattr(options, name))
        else value
        for name, value in usual.items()
    )
    if step <= 0 or base < top:
        raise oh.InputError("--step must be positive, and --base must not lie above --top")
    _limits.require_within("depths", (base - top) / step, _limits.SAMPLES)
    return top + step * np.arange(int((base - top) / step + 1e-6) + 1)


def _tables(
    formation: oh.Formation, log: oh.WellLog, tools: list[oh.Tool], dip: float
) -> dict[str, bytes]:
    """The hole and the dip go out as curves, so that an inversion of the file finds them."""
    bed = formation.bed_at(log.depth)
    columns = [Column(t.name, log.curves[t.name], "ohm.m", t.notation) for t in tools]
    if hole := formation.borehole:
        for name, values, unit in (("CALI", hole.diameter, "m"), ("RM", hole.rm, "ohm.m")):
            columns.append(Column(name, np.full(formation.rt.size, values)[bed], unit))
    if dip:
        columns.append(Column("RDIP", np.full(bed.size, dip), "deg", "Relative dip"))
    columns.append(Column("true_rt", formation.rt[bed], "", "The resistivity that was simulated"))
    # Without a unit, so that no reader takes one for a measurement.
    for each in property_columns(formation)[1:]:
        if each.name not in OF_HOLE:
            about = f"As simulated{f', in {each.unit}' if each.unit else ''}"
            columns.append(Column(f"true_{each.name}", each.values[bed], "", about))
    depth = Column("depth", log.depth / DEPTH_UNITS[log.depth_unit], log.depth_unit)
    return {".las": las_bytes(log, columns, {}, ()), ".csv": csv_bytes([depth, *columns])}


def _summary(
    formation: oh.Formation, log: oh.WellLog, tools: list[oh.Tool], options: Namespace
) -> dict[str, Any]:
    from ohmstrata.workflows._result import format_version, model_fields

    summary = {
        "kind": "simulation",
        "format_version": format_version(formation),
        "version": __version__,
        "well": log.name,
        "tools": {each.name: each.notation for each in tools},
        "settings": {name: getattr(options, name) for name in ("noise", "seed", "accuracy", "dip")},
        "model": model_fields(formation),
        "depth": log.depth,
        "curves": log.curves,
    }
    return plain(summary)
