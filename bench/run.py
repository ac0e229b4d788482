"""Runs the benchmarks, peer and product side by side on one thread, into a table and a chart."""

import argparse
import importlib
import os
import sys
from pathlib import Path

from harness import Figure

# The accuracy cases are the tests' own, so that the two cannot drift apart.
sys.path += [
    str(Path(__file__).parent.parent / "tests" / folder)
    for folder in ("", "forward", "inverse", "workflows")
]

_BY_NAME_ONLY = {"long_well"}

for variable in ("OHMSTRATA", "OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"


def table_row(row: Figure) -> str:
    target = row.target + {None: "", True: ", met", False: ", MISSED"}[row.met]
    return f"| {row.case} | {row.what} | {row.value:.4g} | {target} | {row.detail} |"


def draw_chart(rows: list[Figure], path: Path) -> None:
    """Each figure as the factor by which it beats its target."""
    from matplotlib.figure import Figure as Page

    rows = [row for row in rows if row.target and row.value > 0]
    margins = [
        (row.value / float(row.target[3:])) ** (1 if row.target[0] == ">" else -1) for row in rows
    ]
    page = Page(figsize=(11, 1 + 0.24 * len(rows)), layout="constrained")
    axes = page.subplots()
    colors = ["#0072b2" if row.met else "#d55e00" for row in rows]
    bars = axes.barh(range(len(rows)), [each - 1 for each in margins], left=1, color=colors)
    axes.bar_label(bars, [f"{row.value:.3g}" for row in rows], padding=3, fontsize=8)
    axes.set_yticks(range(len(rows)), [f"{row.case}: {row.what}" for row in rows], fontsize=8)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="Times better than the target", ylim=(len(rows) - 0.5, -0.5))
    axes.set_xlim(min([*margins, 1]) / 1.6, max([*margins, 1]) * 1.8)
    page.savefig(path, dpi=100)


def main() -> None:
    known = sorted(path.stem[5:] for path in Path(__file__).parent.glob("case_*.py"))
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "cases", nargs="*", help=f"of {', '.join(known)}; by default all but long_well"
    )
    parser.add_argument("--out", type=Path, default=Path("ohmstrata-out"), metavar="DIR")
    options = parser.parse_args()
    if unknown := set(options.cases) - set(known):
        parser.error(f"unknown case {unknown.pop()}; the cases are {', '.join(known)}")
    lines, rows = ["| Case | Figure | Measured | Target | From |", "|---|---|---|---|---|"], []
    print(*lines, sep="\n")
    options.out.mkdir(parents=True, exist_ok=True)
    for name in options.cases or sorted(set(known) - _BY_NAME_ONLY):
        for row in importlib.import_module(f"case_{name}").figures():
            rows.append(row)
            lines.append(table_row(row))
            print(lines[-1], flush=True)
        (options.out / "bench.md").write_text("\n".join(lines) + "\n", "utf-8")
    draw_chart(rows, options.out / "bench.png")


if __name__ == "__main__":
    main()
