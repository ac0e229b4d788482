"""Feeds damaged files to the readers, which may answer only with a result or an InputError.

    python fuzz/readers.py --seconds 60 --seed 1

It needs the `test` extra. Each new kind of failure is printed, and its input is kept in --out.
"""

import argparse
import io
import json
import random
import sys
import time
import traceback
import warnings
from contextlib import redirect_stdout
from pathlib import Path

import openpyxl

import ohmstrata as oh
from ohmstrata.cli import _info, _main
from ohmstrata.io._writers import json_text
from ohmstrata.workflows._curve_roles import bit_size
from ohmstrata.workflows._mud import find_mud

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support import las_text
from tapes import dlis_file, dlis_logical_file, lis_file, spaced_lis_file

CASES = Path(__file__).parents[1] / "tests" / "io" / "cases"
SLOW = 5.0  # seconds
SCRAPS = [
    *(bytes([each]) for each in b"~#.,;:|{}[]()\"'*-+e0 \t\n\r\x00\xff"),
    *b"1e308 -1e308 1e-320 nan inf -999.25 ~A ~C ~V ~Log_Data depth ft m top AB/2 a n well".split(),
    *(b"9" * 400, b"," * 300, b"(" * 300, b"\xef\xbb\xbf", b"\xff\xfe", b"sep=\n", b"null", b"[]"),
]


def cases(*endings):
    return [path.read_bytes() for path in sorted(CASES.iterdir()) if path.suffix in endings]


def text_seeds():
    rows = "100.0 2.5 40\n100.5 -999.25 50\n101.0 4.25 60"
    well = ["STRT.M 100 :", "STOP.M 101 :", "NULL. -999.25 :", "WELL. A : WELL"]
    runs = ["RUN_DEPTH.M 0, 200 : {F} | Run[1]", "RM.OHMM 0.5 : {F} | Run[1]"]
    model = {"boundaries": [1], "rt": [2, 3]}
    texts = [
        las_text(rows, well=well),
        las_text(rows, well=well) + las_text(rows.replace("10", "11"), ["SN.OHMM", "CALI.IN"]),
        las_text(rows.replace(" ", "\n"), version=["VERS. 1.2 :", "WRAP. YES :"], well=well),
        las_text(rows.replace(" ", ","), version=["VERS. 3.0 :", "DLM. COMMA :"], well=runs),
        "Well: A\nDepth;SN;CALI;rock\nm;ohm.m;in;\n1,5;2,5;8;sand\n2;0;9;clay\n2;7;;\n",
        "well depth(ft) SN\nA 1 2\nA 2 3\nA 3 *\n",
        "Site 1\nAB/2 (m),MN,K,V (mV),I (mA),rhoa,error %\n2,1,11.8,50,10,59,2\n4,,49.5,9,9,50,3\n",
        "station\tx\ta\tn\trho\nP\t0\t1\t1\t5\n\t0\t2\t2\t6\n",
        "A,B,M,N,R\n-2,2,-.5,.5,12\n-3,3,-.5,.5,9\n",
        "Title\n1\n1.5 400\n3 300\n0 0\n",
        "name,top (ft),rt (mS/m),rxo,di (in),diameter\nA,10,5,2,30,8.5\nB,20,7,,,8.5\n",
        "Chalk,100\nUpper marl,150\n",
        json.dumps({"kind": "log", "format_version": 1, "model": model}),
    ]
    return [text.encode() for text in texts] + cases(".las", ".csv")


def binary_seeds():
    frame = {"DEPT.M": [1, 2, 3], "SN.OHMM": [4, 5, 6], "F.MV": [[1, 2]] * 3}
    mud = [("RMS", 0.5, "OHMM")]
    book = openpyxl.Workbook()
    for row in (["depth (m)", "SN"], [1, 2], [2, 3]):
        book.active.append(row)
    book.save(packed := io.BytesIO())
    run = dlis_logical_file([frame], parameters=mud)
    spaced = spaced_lis_file({100: [1, 2], 101: [3, 4]}, 6, "IN", 255)
    made = [dlis_file(run, run), lis_file(frame, mud), spaced, packed.getvalue()]
    return made + cases(".dlis", ".lis")


def damaged(content, others, rng):
    data = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 3, 8])):
        at = rng.randrange(len(data) + 1)
        end = at + rng.choice([0, 1, 1, 2, 4, 30])
        other = rng.choice(others)
        start = rng.randrange(len(other))
        pieces = [b"", rng.choice(SCRAPS), rng.choice(SCRAPS), other[start : start + 40]]
        data[at:end] = rng.choice([*pieces, rng.randbytes(end - at), data[at:end] * 2])
    return bytes(data[: rng.randrange(len(data) + 1)] if rng.random() < 0.05 else data)


def readers():
    """`info` reads a file as each kind, and then works on what it was given."""
    parser = _main._parser()

    def as_kind(*arguments):
        options = parser.parse_args(["info", "file", *arguments])
        return lambda path: json_text(_info.run(path, options, None).summary)

    kinds = (as_kind("--kind", kind) for kind in ("log", "soundings", "beds"))

    def hole(path):
        log = oh.read_log(path)
        return find_mud(log, None, None, []), bit_size(log, [])

    return [hole, as_kind(), as_kind("--depth-unit", "ft"), *kinds, oh.read_model]


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--binary", action="store_true", help="damage DLIS, LIS and xlsx instead")
    parser.add_argument("--out", type=Path, default=Path("build/fuzz"))
    options = parser.parse_args()
    options.out.mkdir(parents=True, exist_ok=True)
    # It stays behind if a compiled library takes the process down.
    path = options.out / "current"
    rng, every = random.Random(options.seed), readers()
    seeds = binary_seeds() if options.binary else text_seeds()
    failures, files = set(), 0
    warnings.simplefilter("error", RuntimeWarning)
    deadline = time.monotonic() + options.seconds
    while time.monotonic() < deadline:
        path.write_bytes(content := damaged(rng.choice(seeds), seeds, rng))
        files += 1
        for reader in every:
            started = time.monotonic()
            try:
                with redirect_stdout(io.StringIO()) as printed:
                    reader(path)
                assert not printed.getvalue(), "it printed"
                assert time.monotonic() - started < SLOW, "it was slow"
            except oh.InputError:
                pass
            except Exception as error:
                frames = traceback.extract_tb(error.__traceback__)
                own = [each for each in frames if "ohmstrata" in each.filename] or frames
                where = f"{Path(own[-1].filename).name}:{own[-1].lineno}"
                if where not in failures:
                    failures.add(where)
                    (kept := options.out / f"failure-{len(failures)}").write_bytes(content)
                    print(f"{kept}: {where}: {error!r:.200}", flush=True)
    print(f"{files} files, {len(failures)} kinds of failure")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
