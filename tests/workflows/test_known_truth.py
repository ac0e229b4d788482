"""The whole-well inversion on wells from an independent solver, and on real ones."""

import json
from pathlib import Path

import lasio
import numpy as np
import pytest

import ohmstrata as oh
from known_truth import score

WELLS = sorted(Path(score.__file__).parent.glob("*.las"))
FOOT = 0.3048


def inverted(log, folder):
    return lasio.read(oh.invert_log(log).save(folder, "well", plot=None)[0])


@pytest.mark.slow
def test_answers_are_true_stable_and_honest(tmp_path):
    beds, moves = [], []
    for well in WELLS:
        log = oh.read_log(well)
        result = inverted(log, tmp_path)
        own = list(score.beds_of(well, result))
        alone = score.figures(own, [])
        assert alone["rt_median"] <= alone["deep_median"] + 0.02, well.stem
        again = inverted(log.between(log.depth[3]), tmp_path)
        beds, moves = beds + own, [*moves, *np.abs(np.log(result["RT"][3:] / again["RT"]))[30:]]
    found = score.figures(beds, moves)
    most = {"rt_median": 0.06, "rt_p90": 0.25, "shale_median": 0.06, "wild": 0.02, "within_1": 0.8}
    most |= {"width": 0.1, "false_invasion": 0.1, "anisotropy": 0.12, "moved_p90": 0.03}
    least = {"within_1": 0.58, "within_2": 0.88, "found_invasion": 0.9}
    assert {name: found[name] for name in most if found[name] > most[name]} == {}
    assert {name: found[name] for name in least if found[name] < least[name]} == {}


@pytest.mark.slow
def test_intervals_still_hold_without_guides(tmp_path):
    beds = []
    for well in WELLS:
        bare = lasio.read(well)
        for name in {"GR", "SP", "CALI"} & set(bare.keys()):
            bare.delete_curve(name)
        bare.write(str(tmp_path / "bare.las"))
        beds += score.beds_of(well, inverted(oh.read_log(tmp_path / "bare.las"), tmp_path))
    found = score.figures(beds, [])
    assert found["within_2"] >= 0.85
    assert found["wild"] <= 0.03


@pytest.mark.parametrize(
    "name",
    "conductivity_no_unit guard induction_corrected induction_misdescribed induction_resistive "
    "induction_sharpened laterals_ks laterals_no_hole".split(),
)
def test_old_files_fit_with_no_options(command, field_data, name):
    status, out, _ = command("log", field_data / f"field/{name}.las", "--json", "--plot", "none")
    summary = json.loads(out)
    assert (status, summary["converged"]) == (0, True)
    assert max(summary["median_misfit"].values()) <= 0.12
    assert not any("where the other curves agree" in note["what"] for note in summary["notes"])
    top, base = summary["interval"]
    assert (base - top) / summary["beds"] < 4


def test_kansas_shale_is_not_invaded(field_data):
    log = oh.read_log(field_data / "logs/kansas_induction.las").between(2800 * FOOT, 3200 * FOOT)
    model = oh.invert_log(log).model
    assert model.invaded[model.bed_at(log.depth[log.curves["GR"] > 100])].mean() <= 0.2
