import pytest

import ohmstrata as oh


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
