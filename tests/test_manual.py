"""Each page's Python blocks and commands run as printed, in order, among small made-up files."""

import re
import shlex
import shutil
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import ohmstrata as oh
from ohmstrata.cli._main import _parser

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parent.parent
BLOCK = re.compile(r"^```(python|sh)\n(.*?)^```", re.S | re.M)
WELL = """~V
VERS. 2.0 :
WRAP. NO :
~W
NULL. -999.25 :
WELL. A7 :
~P
BS.IN 8.5 :
RM.OHMM 0.5 :
RMT.DEGC 20 :
BHT.DEGC 40 :
TDL.M 512 :
~C
DEPT.M :
LLD.OHMM :
LLS.OHMM :
MSFL.OHMM :
GR.GAPI :
CALI.IN :
PHIE.V/V :
DT.US/F :
RHOB.G/C3 :
~A"""


def examples(page):
    """Python as text, and commands as lists of arguments."""
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            yield text
        else:
            lines = text.replace("\\\n", "").splitlines()
            yield from (shlex.split(x, comments=True)[1:] for x in lines if x[:10] == "ohmstrata ")


def write_well(folder):
    """A sand between shales, from 500 to 512 m."""
    rng, depth, nan = np.random.default_rng(0), np.arange(500, 512, 0.1), np.nan
    hole = oh.Borehole(0.216, 0.34)
    rock = oh.Formation([504, 508], [3, 50, 2], rxo=[nan, 8, nan], ri=0.4, borehole=hole)
    sand = rock.bed_at(depth) == 1
    vp = np.where(sand, 3600, 2900) * rng.lognormal(0, 0.04, depth.size)
    curves = np.c_[
        oh.simulate_log(rock, ["LLD", "LLS", "MSFL"], depth).T,
        np.where(sand[:, None], [30, 8.5, 0.22], [110, 8.6, 0.05]),
        304800 / vp,
        oh.Gardner()(vp),
    ]
    curves *= rng.lognormal(0, 0.01, curves.shape)
    np.savetxt(folder / "well.las", np.c_[depth, curves], "%.5g", header=WELL, comments="")
    for name in ("well.dlis", "wells/a7.las", "north/well.las", "south/well.las"):
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(folder / "well.las", folder / name)  # The format is told from the content.
    (folder / "tops.csv").write_text("name,top (m)\nCAP,500\nSAND,504\nBASE,508\n")
    (folder / "beds.csv").write_text("top (m),rt,rxo,ri (m)\n500,3,,\n504,50,8,0.4\n508,2,,\n")
    known = oh.invert_log(oh.read_log(folder / "well.las"), start=rock)
    known.save(folder / "ohmstrata-out", "well", plot=None)


def write_soundings(folder):
    rng, ab2 = np.random.default_rng(0), np.geomspace(1, 400, 22)
    array = oh.arrays.schlumberger(ab2, 0.3)
    exact = oh.simulate_sounding(oh.Layers([200, 600, 20, 300], [2, 10.5, 30]), array)
    rhoa = exact * rng.lognormal(0, 0.02, (3, ab2.size))
    book = openpyxl.Workbook()
    book.active.append(["AB/2 (m)", "MN/2 (m)", "rhoa"])
    for half, reading in zip(ab2, rhoa[0], strict=True):
        book.active.append([half, 0.3, reading])
    book.save(folder / "site.xlsx")
    rows = [f"S{k},{ab2[j]:.5g},0.3,{each:.5g}" for (k, j), each in np.ndenumerate(rhoa)]
    (folder / "line.csv").write_text("\n".join(["station,AB/2 (m),MN/2 (m),rhoa", *rows]))


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    write_well(folder)
    write_soundings(folder)
    shutil.copytree(ROOT / "tests" / "known_truth", folder / "tests" / "known_truth")
    return folder


@pytest.fixture
def follow(inputs, command, tmp_path):
    """Runs a page's examples. Returns the names that its Python has defined."""
    shutil.copytree(inputs, tmp_path, dirs_exist_ok=True)

    def run(page):
        # A script's main block is not entered: tests/batch runs that one in a process of its own.
        names = {"oh": oh, "np": np, "__name__": __name__}
        for example in examples(ROOT / "docs" / page):
            if isinstance(example, str):
                exec(example, names)
            elif "--scheduler" in example:
                _parser().parse_args(example)  # There is no cluster to send it to.
            else:
                words = [x for word in example for x in (expanded(word) or [word])]
                status, _, errors = command(*words)
                assert status == 0, f"ohmstrata {shlex.join(example)}: {errors}"
        return names

    return run


def expanded(word):
    return sorted(Path().glob(word)) if "*" in word else []


PAGES = {page.name for page in ROOT.glob("docs/*.md") if any(examples(page))}


@pytest.mark.parametrize("page", sorted(PAGES - {"walkthrough.md", "extending.md"}))
def test_examples_run(follow, page):
    results = [each for each in follow(page).values() if hasattr(each, "chi2")]
    assert [each.reason for each in results if not each.converged] == []


def test_the_walk_through_a_well_finds_what_it_says(follow):
    names = follow("walkthrough.md")
    log, result, depths = names["log"], names["result"], [1504, 1516, 1524.45]
    beds = result.model.bed_at(depths)
    deep = [log.between(at - 0.5, at + 0.5).curves["LLD"].max() for at in depths]
    assert deep == pytest.approx([1.2, 22, 13], rel=0.07)
    assert result.model.rt[beds] == pytest.approx([1, 40, 100], rel=0.25)
    assert result.sw[beds[1]] == pytest.approx(0.15, abs=0.02)
    assert result.shifts["LLD"] == pytest.approx(0.2, abs=0.06)
    assert max(result.median_misfit.values()) < 0.06
    assert result.to_pandas()["rock"][beds].tolist() == ["permeable", "permeable", "tight"]


def test_a_readers_own_tool_and_norm_find_the_beds(follow):
    names = follow("extending.md")
    result = names["result"]
    assert result.tools["RSHORT"] is names["SHORT_LATEROLOG"]
    assert result.settings["loss"] == "StudentT(freedom=4.0)"
    found = result.model.rt[result.model.bed_at([1001.5, 1004.2, 1007])]
    assert found == pytest.approx(names["truth"].rt, rel=0.05)
