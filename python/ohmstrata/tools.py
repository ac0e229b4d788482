"""Logging tools of your own design. For the catalogue and notation, see `ohmstrata.tool`."""

from ohmstrata.instruments._coils import induction
from ohmstrata.instruments._focused import focused, laterolog3, laterolog7, laterolog9
from ohmstrata.instruments._propagation import propagation

__all__ = ["focused", "induction", "laterolog3", "laterolog7", "laterolog9", "propagation"]
