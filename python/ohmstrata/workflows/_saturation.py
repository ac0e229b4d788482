"""Water saturation for the depths of a log."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from ohmstrata._arrays import Floats, broadcast
from ohmstrata._errors import InputError
from ohmstrata.earth._archie import Archie
from ohmstrata.io._columns import Column, interval_columns
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import bed_medians, unit_size

_POROSITY = dict.fromkeys(["%", "pu", "lpu", "spu", "dpu", "percent", "perc", "pct"], 0.01)
_POROSITY |= dict.fromkeys(["v/v", "dec", "decp", "frac", "m3/m3", "cfcf", "ft3/ft3", "д.ед"], 1.0)


def on_log(archie: Archie | None, log: WellLog, notes: list[Note]) -> Archie | None:
    """The same law with one porosity for each depth."""
    if archie is not None and not isinstance(archie, Archie):
        raise InputError(f"archie is {archie!r:.60}; it must be an Archie")
    if archie is None or archie.porosity is None:
        return archie
    if not isinstance(archie.porosity, str):
        return replace(archie, porosity=broadcast("porosity", archie.porosity, log.depth.shape))
    name = log.curve_name(archie.porosity)
    values = log.curves[name] * unit_size(log, name, _POROSITY, (0.004, 0.7), ("v/v", "%"), notes)
    return replace(archie, porosity=np.where(values <= 1, values, np.nan))


def by_bed(archie: Archie, depth: Floats, edges: Floats) -> Archie:
    """From one porosity for each depth to one for each bed."""
    if archie.porosity is None:
        return archie
    return replace(archie, porosity=bed_medians(depth, edges, np.asarray(archie.porosity)))


def saturation_columns(sw: Floats, log_std: Floats) -> list[Column]:
    return interval_columns("sw", sw, log_std, "v/v", "Water saturation")


def saturation_notes(sw: Floats) -> list[Note]:
    share = np.sum(sw > 1.2) / max(np.isfinite(sw).sum(), 1)
    action = "kept; check Rw and porosity, and mind that Archie's law fails in shale"
    return [Note("Sw", f"it exceeds 1.2 in {share:.0%} of the values", action)] * bool(share > 0.1)


def archie_settings(archie: Archie | None) -> dict[str, Any] | None:
    if archie is None:
        return None
    settings = {each.name: getattr(archie, each.name) for each in fields(archie)}
    return settings | ({"porosity": "per depth"} if np.ndim(settings["porosity"]) else {})
