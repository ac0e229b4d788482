"""Helpers that several test files share."""

import json
from pathlib import Path

import numpy as np

import ohmstrata as oh
from ohmstrata.instruments._electrodes import couplings

REFERENCE = json.loads((Path(__file__).parent / "reference" / "forward.json").read_text())


def log_uniform(rng, low, high, size=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), size))


def random_formation(rng, beds, *, rt=(1, 1000), thickness=(0.2, 3)):
    return oh.Formation(np.cumsum(rng.uniform(*thickness, beds - 1)), log_uniform(rng, *rt, beds))


def assert_taylor(function, point, jacobian, direction, first_step=1e-2):
    """The remainder of the linear model must fall fourfold each time the step is halved."""
    value = function(point)
    steps = first_step / 2.0 ** np.arange(5)
    remainders = np.array(
        [
            np.linalg.norm(function(point + h * direction) - value - h * (jacobian @ direction))
            for h in steps
        ]
    )
    np.testing.assert_allclose(np.log2(remainders[:-1] / remainders[1:]), 2, atol=0.1)


def noisy_log(rng, formation, tools, noise, *, step=0.1, shifts=None):
    depth = np.arange(formation.boundaries[0] - 3, formation.boundaries[-1] + 3, step)
    curves = {
        tool: oh.simulate_log(formation, tool, depth + (shifts or {}).get(tool, 0))
        * rng.lognormal(0, noise, depth.size)
        for tool in tools
    }
    return oh.WellLog(depth, curves)


def bed_errors(result, truth):
    """The error of ln(Rt) in the middle of each true bed, and the deviation stated there."""
    found = result.model.bed_at((truth.boundaries[1:] + truth.boundaries[:-1]) / 2)
    return np.abs(np.log(result.model.rt[found] / truth.rt[1:-1])), result.std["rt"][found]


def contrasted_formation(rng, beds, thickness=(0.8, 3.5)):
    """Neighbours differ by a factor of 1.5 at least, so that every boundary can be found."""
    rt = np.where(
        np.arange(beds) % 2, log_uniform(rng, 12, 200, beds), log_uniform(rng, 1, 8, beds)
    )
    return oh.Formation(np.cumsum(rng.uniform(*thickness, beds - 1)), rt)


def said(result):
    """All the notes of a log or a result, as one text."""
    return "\n".join(map(str, result.notes))


def las_text(rows, curves=("SN.OHMM", "GR.GAPI"), *, version=(), well=(), depth="DEPT.M"):
    """A LAS 2.0 file. With the default header, the first row is line 11."""
    lines = ["~Version", *(version or ["VERS. 2.0 :", "WRAP. NO :"])]
    lines += ["~Well", *(well or ["NULL. -999.25 :"])]
    lines += ["~Curve", *(each if ":" in each else f"{each} :" for each in (depth, *curves))]
    return "\n".join([*lines, "~ASCII", rows, ""])


def invaded_well(rng, beds):
    """Shales, and between them invaded sands, all 1.2 to 4 m thick."""
    sand = np.arange(beds) % 2 == 1
    rt = np.where(sand, log_uniform(rng, 8, 100, beds), log_uniform(rng, 1.5, 5, beds))
    zones = {"rxo": np.where(sand, log_uniform(rng, 3, 40, beds), np.nan)}
    zones |= {"ri": rng.uniform(0.2, 0.7, beds), "borehole": oh.Borehole(0.2, rng.uniform(0.3, 1))}
    return oh.Formation(np.cumsum(rng.uniform(1.2, 4, beds - 1)), rt, **zones)


def axisymmetric_errors(accuracy, name="axisymmetric"):
    hard = json.loads((Path(__file__).parent / "reference" / "hard.json").read_text())
    errors = []
    for case in (REFERENCE | hard)[name]:
        rock = {key: case.get(key) for key in ("boundaries", "rt", "rxo", "ri", "anisotropy")}
        formation = oh.Formation(**rock, borehole=oh.Borehole(case["diameter"], case["rm"]))
        readings = oh.simulate_log(formation, case["readings"], case["depth"], accuracy=accuracy)
        errors.append(np.abs(readings / [*case["readings"].values()] - 1))
    return np.array(errors)


def empymod_log(formation, tool, depth, nodes=40):
    """The potential on the axis from empymod's kernel for horizontal dipoles.

    Near zero frequency its TM part is lambda^2 / 2 times the kernel of the potential.
    """
    import empymod

    step = 0.42
    wavenumber = np.exp(np.log(60) - step * np.arange(nodes))
    readings = np.zeros(depth.size)
    for k, z in enumerate(depth):
        for term in couplings(tool):
            j0, _ = empymod.dipole_k(
                [0, 0, z + term.source], [1, 0, z + term.receiver], formation.boundaries,
                formation.rt, 1e-8, wavenumber, ab=11, aniso=formation.anisotropy, verb=0,
            )  # fmt: skip
            readings[k] -= term.weight * 4 * np.pi * step * (j0.real / wavenumber).sum()
    return readings


def joined(pieces):
    """The readings and the dense Jacobian that a `WellSimulator` gives in pieces."""
    parts = [(p.places, p.values[p.rows], p.jacobian[p.rows].toarray()) for p in pieces]
    places, values, jacobian = map(np.concatenate, zip(*parts, strict=True))
    return values[np.argsort(places)], jacobian[np.argsort(places)]
