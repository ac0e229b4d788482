"""The axisymmetric medium and the joint inversion, beside SimPEG."""

import warnings
from collections.abc import Callable, Iterator

import numpy as np

import ohmstrata as oh
from case_beds import random_beds
from harness import Figure, duration, in_new_process, seconds, speedup

CELL = 0.025  # metres; SimPEG's mesh along the hole
CURVES = {
    "laterals": ["GZ1", "GZ2", "GZ3", "GZ4", "PZ"],
    "laterologs and induction": ["LLD", "LLS", "ILD", "ILM", "MICRO"],
}


def invaded_beds(count: int) -> oh.Formation:
    beds = random_beds(count)
    rxo = np.where(
        np.arange(count) % 2, 10 ** np.random.default_rng(1).uniform(0.5, 1.5, count), np.nan
    )
    boundaries = CELL * np.round(beds.boundaries / CELL)
    return oh.Formation(boundaries, beds.rt, rxo=rxo, ri=0.4, borehole=oh.Borehole(0.2, 1.0))


def simpeg_normal(formation: oh.Formation, depth: np.ndarray) -> Callable[[], np.ndarray]:
    """The 16 in normal. Everything but the factorisation and the solves is built beforehand."""
    from discretize import CylindricalMesh
    from simpeg import maps
    from simpeg.electromagnetics.static import resistivity as dc
    from simpeg.utils import get_default_solver

    padding, core = CELL * 1.2 ** np.arange(1, 64), round((formation.boundaries[-1] + 2) / CELL)
    radial = np.r_[np.full(8, 0.0125), np.full(12, CELL), padding]
    along = np.r_[padding[::-1], np.full(core, CELL), padding]
    mesh = CylindricalMesh([radial, 1, along], [0, 0, -1 - padding.sum()])
    r, _, z = mesh.cell_centers.T
    bed = formation.bed_at(z)
    rho = np.select([r < 0.1, r < formation.ri[bed]], [1.0, formation.rxo[bed]], formation.rt[bed])
    sources = [
        dc.sources.Pole(
            [dc.receivers.Pole(np.array([[0.0, 0, at + 0.2032]]))], [0.0, 0, at - 0.2032]
        )
        for at in depth
    ]
    simulation = dc.Simulation3DCellCentered(
        mesh,
        survey=dc.Survey(sources),
        rhoMap=maps.IdentityMap(mesh),
        bc_type="Dirichlet",
        solver=get_default_solver(),
    )
    return lambda: 4 * np.pi * 0.4064 * simulation.dpred(rho)


def invert_well(curves: str, metres: int) -> Callable[[], object]:
    formation, tools = invaded_beds(metres // 2), CURVES[curves]
    depth = np.arange(0, metres, 0.1524)
    noise = np.random.default_rng(1).lognormal(0, 0.02, (len(tools), depth.size))
    log = oh.WellLog(
        depth, dict(zip(tools, oh.simulate_log(formation, tools, depth) * noise, strict=True))
    )
    invert = oh.invert_log
    return lambda: invert(log, borehole=formation.borehole)


def figures() -> Iterator[Figure]:
    warnings.simplefilter("ignore")
    formation = invaded_beds(50)
    # SimPEG puts a source at the centre of a cell.
    depth = CELL * (np.round(np.linspace(0, formation.boundaries[-1], 1000) / CELL) + 0.5) + 0.2032
    operator = oh.LogOperator("SN", depth)
    # One factorisation serves all depths, so two short runs give the cost of any number.
    few, more = simpeg_normal(formation, depth[::100]), simpeg_normal(formation, depth[::10])
    difference = np.abs(few() / operator(formation)[::100] - 1)
    short, long = seconds(few, 0), seconds(more, 0)
    per_depth = (long + 10 * (long - short)) / 1000
    ours = seconds(lambda: operator(formation))
    yield speedup("axisymmetric", "times faster than SimPEG", 1000 * per_depth, ours, ">= 1000")
    yield Figure("axisymmetric", "median relative difference from SimPEG", np.median(difference))
    jacobian = seconds(lambda: operator.linearize_sparse(formation, reach=10.0))
    yield Figure("axisymmetric", "Jacobian within 10 m, in forward runs", jacobian / ours, "<= 10")
    whole = seconds(lambda: operator.linearize(formation))
    yield Figure("axisymmetric", "whole Jacobian, in forward runs", whole / ours, "<= 10")

    # In a longer well each of SimPEG's solves would cost more; here it keeps its 100 m mesh.
    one_curve = per_depth * 1000 / 0.1524
    for curves in CURVES:
        (short, _), (long, peak) = (
            in_new_process("case_well", "invert_well", curves, m) for m in (100, 1000)
        )
        case, detail = f"1 km of five {curves}", f"{duration(long)} against {duration(one_curve)}"
        yield Figure(
            case, "inversion over one curve in SimPEG", long / one_curve, "<= 0.25", detail
        )
        yield Figure(case, "peak memory in MB", peak, "<= 1000")
        yield Figure(case, "time over that for 100 m", long / short, "<= 12")
