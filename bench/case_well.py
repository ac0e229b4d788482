"""The axisymmetric medium, beside SimPEG."""

import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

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


def simpeg_normal(formation: oh.Formation, depth: np.ndarray) -> tuple[Any, np.ndarray]:
    """A simulation of the 16 in normal that has run once, and its readings."""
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
    return simulation, 4 * np.pi * 0.4064 * simulation.dpred(rho)


def standard_log() -> tuple[oh.Formation, np.ndarray]:
    formation = invaded_beds(50)
    # SimPEG puts a source at the centre of a cell.
    cells = np.round(np.linspace(0, formation.boundaries[-1], 1000) / CELL)
    return formation, CELL * (cells + 0.5) + 0.2032


@cache
def simpeg_warmed_up() -> tuple[float, np.ndarray]:
    """The seconds a depth in a log of 1000, and every hundredth reading.

    Only the one factorisation and a solve for each depth are counted, the solve at its best.
    """
    formation, depth = standard_log()
    simulation, readings = simpeg_normal(formation, depth[::100])
    matrix, source = simulation.getA(), np.array(simulation.getRHS()[:, 5])
    factorisation = seconds(lambda: simulation.solver(matrix) * source, 0)
    return factorisation / 1000 + seconds(lambda: simulation.Ainv * source, 3), readings


def simpeg_seconds_a_depth() -> float:
    return simpeg_warmed_up()[0]


def figures() -> Iterator[Figure]:
    formation, depth = standard_log()
    operator, (per_depth, readings) = oh.LogOperator("SN", depth), simpeg_warmed_up()
    difference = np.abs(readings / operator(formation)[::100] - 1)
    ours = seconds(lambda: operator(formation))
    yield speedup("axisymmetric", "times faster than SimPEG", 1000 * per_depth, ours, ">= 1000")
    yield Figure("axisymmetric", "median relative difference from SimPEG", np.median(difference))
    jacobian = seconds(lambda: operator.linearize_sparse(formation, reach=10.0))
    yield Figure("axisymmetric", "Jacobian within 10 m, in forward runs", jacobian / ours, "<= 10")
    whole = seconds(lambda: operator.linearize(formation))
    yield Figure("axisymmetric", "whole Jacobian, in forward runs", whole / ours, "<= 10")
