"""Arrangements of electrodes along a line on the surface. Lengths are metres."""

from ohmstrata.instruments._surface import (
    Array,
    collinear,
    dipole_dipole,
    pole_dipole,
    pole_pole,
    schlumberger,
    wenner,
)

__all__ = [
    "Array",
    "collinear",
    "dipole_dipole",
    "pole_dipole",
    "pole_pole",
    "schlumberger",
    "wenner",
]
