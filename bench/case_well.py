"""The axisymmetric medium, beside SimPEG."""

import warnings
from collections.abc import Callable, Iterator
from functools import cache

import numpy as np

import ohmstrata as oh
from case_beds import random_beds
from harness import Figure, seconds, speedup

CELL = 0.025  # metres; SimPEG's mesh along the hole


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

    warnings.simplefilter("ignore")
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


def standard_log() -> tuple[oh.Formation, np.ndarray]:
    formation = invaded_beds(50)
    # SimPEG puts a source at the centre of a cell.
    cells = np.round(np.linspace(0, formation.boundaries[-1], 1000) / CELL)
    return formation, CELL * (cells + 0.5) + 0.2032


@cache
def simpeg_seconds_a_depth() -> float:
    """One factorisation serves all depths, so two short runs give the cost of any number."""
    formation, depth = standard_log()
    few, more = simpeg_normal(formation, depth[::100]), simpeg_normal(formation, depth[::10])
    few(), more()  # The first call builds operators and projections, which later ones keep.
    short, long = seconds(few, 0), seconds(more, 0)
    return (long + 10 * (long - short)) / 1000


def figures() -> Iterator[Figure]:
    formation, depth = standard_log()
    operator, per_depth = oh.LogOperator("SN", depth), simpeg_seconds_a_depth()
    difference = np.abs(simpeg_normal(formation, depth[::100])() / operator(formation)[::100] - 1)
    ours = seconds(lambda: operator(formation))
    yield speedup("axisymmetric", "times faster than SimPEG", 1000 * per_depth, ours, ">= 1000")
    yield Figure("axisymmetric", "median relative difference from SimPEG", np.median(difference))
    jacobian = seconds(lambda: operator.linearize_sparse(formation, reach=10.0))
    yield Figure("axisymmetric", "Jacobian within 10 m, in forward runs", jacobian / ours, "<= 10")
    whole = seconds(lambda: operator.linearize(formation))
    yield Figure("axisymmetric", "whole Jacobian, in forward runs", whole / ours, "<= 10")
