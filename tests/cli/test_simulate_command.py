"""`ohmstrata simulate` with anisotropy, rings and a ramp."""

import json

import numpy as np
from numpy.testing import assert_allclose

import ohmstrata as oh

TABLE = """top (m),base (m),rt,rxo,ri (m),rxo2,ri2 (m),anisotropy,ramp
10,11,2,,,,,2,
11,13,20,40,0.35,4,0.55,,0.3
13,14,2.5,,,,,1.6,
"""


def test_every_property_is_read_simulated_and_written(command, tmp_path):
    (tmp_path / "b.csv").write_text(TABLE)
    options = "--tools SN,ILD --diameter 0.2m --rm 0.5 --step 0.5 --out ."
    assert command("simulate", "b.csv", *options.split())[0] == 0
    zones = {"rxo": [[np.nan] * 2, [40, 4], [np.nan] * 2], "ri": [[0.35, 0.55]]}
    zones |= {"ramp": [0, 0.3, 0], "anisotropy": [2, 1, 1.6], "borehole": oh.Borehole(0.2, 0.5)}
    model = oh.Formation([11, 13], [2, 20, 2.5], **zones)
    assert oh.read_model("b_simulated.json") == model
    assert json.loads((tmp_path / "b_simulated.json").read_text())["format_version"] == 2
    log = oh.read_log("b_simulated.las")
    assert_allclose(log.curves["SN"], oh.simulate_log(model, "SN", log.depth), rtol=1e-5)
    bed = model.bed_at(log.depth)
    assert_allclose(log.curves["TRUE_RXO2"], model.rxo[bed, 1])
    assert_allclose(log.curves["TRUE_ANISOTROPY"], model.anisotropy[bed])


def test_a_bad_value_names_its_file(command, tmp_path):
    (tmp_path / "b.csv").write_text(TABLE.replace("0.3\n", "3\n"))
    status, _, error = command("simulate", "b.csv")
    assert status != 0
    assert "b.csv: ramp[1] is 3; it must be from 0 to 2" in error
