import numpy as np
import pytest

import ohmstrata as oh
from ohmstrata.workflows._recognition import alternatives, recognise, resistivity_curve

DEPTH = np.arange(0, 60, 0.2)
ROCK = 6 * np.exp(np.sin(DEPTH / 2) + 0.5 * np.sin(DEPTH * 1.3))


def reading(seed):
    return ROCK * np.exp(np.random.default_rng(seed).normal(0, 0.08, DEPTH.size))


def make_log(*headings, **values):
    """Headings are NAME.UNIT:DESCRIPTION, as in a LAS file."""
    curves, units, descriptions = {}, {}, {}
    for k, heading in enumerate(headings):
        name, _, rest = heading.partition(".")
        units[name], _, descriptions[name] = rest.partition(":")
        curves[name] = values.get(name, reading(k))
    return oh.WellLog(DEPTH, curves, units=units, descriptions=descriptions)


def candidates(log, tools=None):
    notes = []
    found = recognise(log, tools, None, notes)
    others = alternatives(log, found, tools)
    names = {k: " ".join(t.name for t in (v, *others.get(k, ()))) for k, v in found.items()}
    return names, "\n".join(map(str, notes))


@pytest.mark.parametrize(
    ("heading", "tools", "conflict"),
    [
        ("GUAR.OHMM:Guard", "LL3", False),
        ("GRD.OHMM", "LL3 SGRD", False),
        ("GRD.:Guard resistivity", "LL3 SGRD", False),
        ("SGRD.OHMM:16 SHORT GUARD RESISTIVITY", "SGRD", False),
        ("LL.", "LL3 LL7", False),
        ("LL.OHMM:Laterolog 7", "LL7", False),
        ("RFOC.OHMM:Resistivity from CFOC", "LL8 SGRD", False),
        ("DIND.OHMS/M2/M", "ILD", False),
        ("\u041a\u04212.\u041e\u043c\u043c", "GZ2 N0.1M1.0A", False),
        ("A04M01N.OHMM", "A0.4M0.1N", False),
        ("NORM.OHMM", "SN LN N32", False),
        ("NORM.OHMM:Long normal", "LN", False),
        ("LAT.OHMM:18' 8\" Lateral", "LAT", False),
        ("LAT.OHMM:14 ft lateral", "A3.962M0.61N", False),
        ("SN.OHMM:18 in normal", "A0.4572M", False),
        ("GZ3.OHMM:N0.5M2.0A", "N0.5M2.0A", False),
        ("ILD.OHMM:Induction Laterolog, Deep", "ILD", False),
        ("ILM.OHMM:Induction Laterolog, Medium", "ILM", False),
        ("ILD.OHMM:Dual Induction Laterolog 8", "ILD", False),
        ("ILD.OHMM:Induction and 16 in normal", "ILD", False),
        ("SN.OHMM:Induction Electric Log", "SN", False),
        ("LL8.OHMM:Induction Laterolog, Shallow", "LL8", False),
        ("RLL3.OHMM:Shallow laterolog", "LL3", False),
        ("LLD.OHMM:Deep lateral resistivity", "LLD", False),
        ("LLD.OHMM:Three-electrode laterolog", "LL3", False),
        ("RDEP.OHMM:Deep induction", "ILD", False),
        ("AHT90.OHMM:Deep induction", "AT90", False),
        ("RT10.OHMM:10in Resistivity 2ft Res", "AT10", False),
        ("M4R6.OHMM", "AF60", False),
        ("R85O.OHMM", "AO90", False),
        ("AFCO30.MMHO/M", "AF30", False),
        ("RLA5.OHMM:Deep laterolog", "RLA5", False),
        ("SFLU.OHMM:Induction Laterolog, Shallow", "SFL", False),
        ("RSHA.OHMM:Spherically focused", "SFL", False),
        ("X1.OHMM:Induction Laterolog, Deep", "ILD", False),
        ("ILD.OHMM:Deep laterolog", "LLD ILD", True),
        ("ILD.OHMM:Medium induction", "ILM ILD", True),
        ("ILD.OHMM:Laterolog", "ILD LL3", True),
    ],
)
def test_name_and_description(heading, tools, conflict):
    names, notes = candidates(make_log(heading))
    assert [*names.values()] == [tools]
    assert ("but its description" in notes) == conflict


@pytest.mark.parametrize(
    "heading",
    [
        "GRD.GAPI",
        "GRD.:Gamma ray",
        "LAT.DEG",
        "RWA.OHMM:From the deep induction",
        "AORT.OHMM:Deep induction",
        "RLA0.OHMM:Array laterolog",
        "MNOR.OHMM:Micro normal",
        "X1.:Dual induction SP",
    ],
)
def test_what_only_resembles_a_tool_is_left_out(heading):
    assert [*candidates(make_log("SN.OHMM", heading))[0]] == ["SN"]


def test_a_name_with_other_meanings_must_be_borne_out():
    assert "GRD" in candidates(make_log("ILD.", "GRD."))[0]
    names, notes = candidates(make_log("ILD.", "GRD.", GRD=150 - 40 * np.log(ROCK)))
    assert "GRD" not in names
    assert "--tool GRD=LL3" in notes


def test_the_suite_tells_which_tool():
    russian = candidates(make_log("KS3.", "OKS3.", "LLD.:Lateral Log Resistivity"))[0]
    assert russian == {"KS3": "GZ3", "OKS3": "OGZ", "LLD": "BK3"}
    assert candidates(make_log("GZ3.", "LLD.", "LLS."))[0]["LLD"] == "LLD LLDCHART"
    assert candidates(make_log("RILD.", "RLL3."))[0]["RLL3"] == "LL3 SGRD"


def test_a_given_tool_is_in_no_doubt():
    log = make_log("LAT.OHMM", "LL.OHMM")
    assert candidates(log, {"ll": "LL7"})[0] == {"LAT": "LAT N0.8128M5.2832A", "LL": "LL7"}


@pytest.mark.parametrize(
    ("heading", "stored", "note"),
    [
        ("CILD.", 1000 / ROCK, "mS/m"),
        ("CILD.", 1 / ROCK, " S/m"),
        ("CILD.", ROCK, "a resistivity"),
        ("CILD.MMHO/M", 1 / ROCK, " S/m"),
        ("CILD.MMHO/M", ROCK, "a resistivity"),
        ("ILD.", 1000 / ROCK, "mS/m"),
        ("ILD.OHMM", 1000 / ROCK, "mS/m"),
        ("ILD.OHMM", 1000 * ROCK, "thousandths"),
        ("ILD.OHMM", ROCK / 1000, "thousands"),
        ("IK.", ROCK, "a resistivity"),
    ],
)
def test_values_are_checked_against_a_neighbour(heading, stored, note):
    name = heading.partition(".")[0]
    log, notes = make_log(heading, "SN.OHMM", **{name: stored}), []
    assert resistivity_curve(log, name, notes) == pytest.approx(ROCK)
    assert resistivity_curve(log, "SN", notes) == pytest.approx(log.curves["SN"])
    assert [note in str(each) for each in notes] == [True]


@pytest.mark.parametrize("heading", ["CILD.", "ILD.:Deep conductivity"])
def test_a_lone_conductivity_without_a_unit(heading):
    name = heading.partition(".")[0]
    log = make_log(heading, **{name: 1000 / ROCK})
    assert resistivity_curve(log, name, []) == pytest.approx(ROCK)


def test_real_disagreement_is_not_corrected():
    """A fresh filtrate raises the shallow curve where brine lowers the deep one."""
    log = make_log(
        "ILD.OHMM", "LL8.OHMM", "MSFL.OHMM", ILD=ROCK / 3, LL8=40 / ROCK**0.5, MSFL=1000 / ROCK
    )
    notes = []
    for name, values in log.curves.items():
        assert resistivity_curve(log, name, notes) == pytest.approx(values)
    assert notes == []


def test_one_resolution_of_an_array_is_used():
    log = make_log(*(f"A{letter}{inches}.OHMM" for letter in "OTF" for inches in (10, 90)))
    names, notes = candidates(log)
    assert [*names] == ["AT10", "AT90"]
    assert "AO10, AO90: the same measurement as AT10, AT90" in notes
    assert [*recognise(log, None, ["AO10", "AF90"], [])] == ["AO10", "AF90"]
    assert [*recognise(log, {"AT10": None}, None, [])] == ["AT90"]
    fuller = make_log("AT90.OHMM", "AO10.OHMM", "AO90.OHMM", "RXO8.OHMM", "RXOZ.OHMM")
    assert [*candidates(fuller)[0]] == ["AO10", "AO90", "RXOZ"]


def test_a_vendors_inversion_of_an_array_is_left_out():
    names, notes = candidates(make_log("RT10.OHMM", "RT90.OHMM", "RT.OHMM", "RXO.OHMM"))
    assert [*names] == ["RT10", "RT90"]
    assert "--tool RXO=MICRO" in notes
    assert "RT: it is someone's estimate" in notes
    assert "RXO" in candidates(make_log("RT90.OHMM", "RXO.OHMM:Micro laterolog"))[0]
    assert "RXO" in candidates(make_log("ILD.OHMM", "RXO.OHMM"))[0]


def test_copies_are_left_out():
    same = {"CILD": np.round(1000 / ROCK, 2), "RILD": ROCK, "RILM": ROCK, "RT": ROCK}
    names, notes = candidates(make_log("CILD.", "RILD.", "RILM.", "RT.OHMM", "SN.", **same))
    assert names == {"RILD": "ILD ILM", "SN": "SN"}
    assert notes.count("it repeats RILD") == 3


def test_the_longer_of_two_copies_is_kept():
    log = make_log("ILD.", "CILD.", ILD=np.where(DEPTH < 20, ROCK, np.nan), CILD=1000 / ROCK)
    assert [*candidates(log)[0]] == ["CILD"]


@pytest.mark.parametrize("more", [(), ("RXOZ.OHMM",)])
def test_the_refusal_names_resistivities_and_their_needs(more):
    log = make_log("GR.GAPI", "NPHI.", "RDEP.OHMM", "RS.OHMM", "AORT.OHMM", "AORX.", *more)
    with pytest.raises(oh.InputError) as refusal:
        recognise(log, None, None, [])
    message = str(refusal.value)
    for words in ("--tool RDEP=ILD, LLD, AT90 or RLA5", "AORT, AORX: a vendor's own", "RS=SFL"):
        assert words in message
    assert " GR" not in message
    assert "NPHI" not in message


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("conductivity_no_unit", "LL3 ILD ILM"),
        ("guard", "LL3"),
        ("induction_corrected", "LL8 ILD ILM"),
        ("induction_misdescribed", "ILD"),
        ("induction_resistive", "ILD"),
        ("induction_sharpened", "ILD ILM SGRD"),
        ("laterals_ks", "N11.0M0.5A GZ1 GZ2 GZ3 GZ4 A8.0M0.5N BK3 OGZ"),
        ("laterals_no_hole", "GZ1 GZ2 GZ3 GZ4 GZ5 OGZ BK3 PZ"),
    ],
)
def test_field_wells(field_data, file, expected):
    found = recognise(oh.read_log(field_data / "field" / f"{file}.las"), None, None, [])
    assert [each.name for each in found.values()] == expected.split()
