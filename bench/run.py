"""Runs the benchmarks, peer and product side by side on one thread.

Usage: python bench/run.py [CASE ...]
"""

import importlib
import os
import sys
from pathlib import Path

for variable in ("OHMSTRATA", "OMP", "OPENBLAS", "MKL", "NUMBA"):
    os.environ[f"{variable}_NUM_THREADS"] = "1"


def main() -> None:
    known = sorted(
        path.stem.removeprefix("case_") for path in Path(__file__).parent.glob("case_*.py")
    )
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"unknown case {unknown.pop()}; the cases are {', '.join(known)}")
    print("| Case | Figure | Measured | Target | From |\n|---|---|---|---|---|")
    for name in sys.argv[1:] or known:
        for row in importlib.import_module(f"case_{name}").figures():
            target = row.target + {None: "", True: ", met", False: ", MISSED"}[row.met]
            print(
                f"| {row.case} | {row.what} | {row.value:.4g} | {target} | {row.detail} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
