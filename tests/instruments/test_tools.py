import pytest

import ohmstrata as oh
from ohmstrata.instruments._descriptions import mentions


@pytest.mark.parametrize(
    ("text", "kind", "spacing", "electrodes"),
    [
        ("A0.4M", "normal", 0.4, {"A": -0.2, "M": 0.2}),
        ("N6.0M0.5A", "normal", 0.5, {"N": -6.25, "M": -0.25, "A": 0.25}),
        ("A2.0M0.5N", "lateral", 2.25, {"A": -2.25, "M": -0.25, "N": 0.25}),
        ("N0.5M2.0A", "lateral", 2.25, {"N": -0.25, "M": 0.25, "A": 2.25}),
        ("M2A.5B", "lateral", 2.25, {"M": -2.25, "A": -0.25, "B": 0.25}),
        ("A1M1N1B", "lateral", 1.5, {"A": -1.5, "M": -0.5, "N": 0.5, "B": 1.5}),
        ("A2O", "lateral", 2, {"A": -2, "O": 0}),
        ("A2M0N", "lateral", 2, {"A": -2, "O": 0}),
        ("а2,0м 0,5n", "lateral", 2.25, {"A": -2.25, "M": -0.25, "N": 0.25}),
        ("RES(16N)", "normal", 16 * 0.0254, {"A": -0.2032, "M": 0.2032}),
        ("lat", "lateral", (18 * 12 + 8) * 0.0254, {"A": -5.6896, "M": -0.4064, "N": 0.4064}),
    ],
)
def test_geometry(text, kind, spacing, electrodes):
    tool = oh.tool(text)
    assert (tool.kind, tool.spacing) == (kind, pytest.approx(spacing))
    assert dict(tool.electrodes) == pytest.approx(electrodes)
    assert oh.tool(tool.name) == tool


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("GR", "electrode notation"),
        ("", "electrode notation"),
        ("A-1M", "electrode notation"),
        (16, "electrode notation"),
        ("A1A", "once"),
        ("M1N", "current electrode"),
        ("A0M", "gaps"),
        ("A1M1O", "O stands for"),
        ("M1A1N", "no voltage"),
    ],
)
def test_bad_description_is_refused(text, message):
    with pytest.raises(oh.InputError, match=message):
        oh.tool(text)


@pytest.mark.parametrize(
    ("description", "name"),
    [
        ("Трехэлектродный боковой каротаж", "BK3"),
        ("LATERO-LOG, SHALLOW RESIS.", "LLS"),
        ("Deep induction resistivity", "ILD"),
        ("Micro-SFL", "MICRO"),
    ],
)
def test_description_names_the_tool(description, name):
    assert [each.tools for each in mentions(description)] == [(oh.tool(name),)]


TOML = """
[MYLL7]
type = "focused"
mirrored = true
electrodes = { A0 = 0, M1 = "14in", M2 = "18 in", A1 = 1.016 }
conditions = ["I(A0) = 1", "I(M1) = 0", "0 = I(M2)", "2 V(M1) - 2*V(M2) = 0"]
reading = "0.5 V(M1) + 0.5 V(M2)"

[MYILM]
type = "induction"
transmitters = [["13in", 60], ["-25in", -2]]
receivers = [["-13in", 60], ["25in", -2]]

[MYLL3]
type = "laterolog3"
centre = "12in"
guard = "5ft"

[MYSN]
notation = "A0.4064M"
"""


def test_tools_from_a_file_read_like_their_catalogue_twins(tmp_path):
    (tmp_path / "tools.toml").write_text(TOML, encoding="utf-8-sig", newline="\r\n")
    own = oh.read_tools(tmp_path / "tools.toml")
    model = [0.3, 5, 40], [0.1, 0.5]
    expected = oh.RingsOperator([name.removeprefix("MY") for name in own])(*model)
    assert oh.RingsOperator(own.values())(*model) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("[MYSN]", "[MYSN", "not TOML"),
        ('"focused"', '"sonic"', r"\[MYLL7\]: type is 'sonic'"),
        ("centre =", "middle =", "a key is 'middle'"),
        ('guard = "5ft"', "", "guard is missing"),
        ("mirrored = true", 'mirrored = "no"', "true or false"),
        ('"I(M1) = 0", ', "", "one equation for each"),
        ("0 = I(M2)", "0 = I(M3)", "names M3"),
        ("0 = I(M2)", "0 = I(M2) V(M1)", "must sum terms"),
        ("0 = I(M2)", "0 = I(M1)", "point that carries current|no signal"),
        ("0.5 V(M2)", "I(A0)", "potentials only"),
        ('"18 in"', '"40in"', "overlap or touch"),
    ],
)
def test_bad_tool_file_is_refused(tmp_path, old, new, message):
    (tmp_path / "tools.toml").write_text(TOML.replace(old, new))
    with pytest.raises(oh.InputError, match=message):
        oh.read_tools(tmp_path / "tools.toml")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: oh.tools.laterolog7((0.1, 0.2), -1), "guard is -1"),
        (lambda: oh.tools.laterolog9((0.1, 0.2), 1, 0.5), r"distances are \[0.1, 0.2, 1.0, 0.5\]"),
        (
            lambda: oh.tools.focused(
                {"A": 0, "M": 1}, ["I(A) = 1", "I(M) = 0"], "V(M)", mirrored="no"
            ),
            "mirrored is 'no'",
        ),
    ],
)
def test_a_bad_design_names_its_argument(make, message):
    with pytest.raises(oh.InputError, match=message):
        make()
