"""A tool that the catalogue lacks: a seven-point laterolog with its guards 0.7 m out."""

import ohmstrata as oh

SHORT_LATEROLOG = oh.tools.focused(
    electrodes={"A0": 0, "M1": 0.2, "M2": 0.3, "A1": 0.7},  # metres from the measure point
    conditions=["I(A0) = 1", "I(M1) = 0", "I(M2) = 0", "V(M1) = V(M2)"],
    reading="V(M1)",
    mirrored=True,
    name="short laterolog",
)
