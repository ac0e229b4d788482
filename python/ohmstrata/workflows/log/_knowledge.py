"""What is known before the fit: the hole, a start model, and how far each is trusted."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import Floats, increasing, positive_number, vector
from ohmstrata._errors import InputError
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.instruments._tool import is_unfocused, mandrel_radius
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._hole import NO_DIAMETER, HoleOptions, corrected_curves, find_hole
from ohmstrata.workflows._mud import usual_mud
from ohmstrata.workflows._options import field_deviations
from ohmstrata.workflows.log._curves import Curves
from ohmstrata.workflows.log._estimate import Belief
from ohmstrata.workflows.log._simulator import WellHole

_SHIFT_STD, _TOPS_STD = 1.0, 0.5  # metres
_FILE_MUD_STD, _GUESSED_MUD_STD = 0.7, 1.2  # of the logarithm
_THINNEST_GIVEN_BED = 0.01
_OF_BEDS = "rt", "boundaries", "rxo", "ri"
Priors = Mapping[str, ArrayLike] | None


def split_prior(prior: Priors, curves: int) -> tuple[dict[str, ArrayLike], dict[str, Floats]]:
    """What refers to the beds, and the deviations of what they share. NaN is the default."""
    shared = {"shifts": np.full(curves, _SHIFT_STD), "gains": np.zeros(curves)}
    shared |= {"rm": np.array(np.nan), "diameter": np.array(0.0)}
    if not isinstance(prior, Mapping):
        return {}, field_deviations("prior", prior, shared)
    others = {key: value for key, value in prior.items() if key not in (*_OF_BEDS, "sw")}
    shared = field_deviations("prior", others, dict.fromkeys(_OF_BEDS, np.zeros(0)) | shared)
    return {key: prior[key] for key in _OF_BEDS if key in prior}, shared


def well_hole(
    log: WellLog,
    curves: Curves,
    options: HoleOptions,
    corrected: bool | Iterable[str],
    boundaries: Floats | None,
    prior: Priors,
    notes: list[Note],
) -> WellHole | None:
    """None if too little is known of the hole, and nothing that was asked for needs it."""
    if boundaries is not None and isinstance(given := options.borehole, Borehole):
        bed = np.searchsorted(boundaries, log.depth, side="right")
        per_bed = (
            np.take(each, bed) if np.size(each) == boundaries.size + 1 else each
            for each in (given.diameter, given.rm)
        )
        options = options._replace(borehole=Borehole(*per_bed))
    filled, found = corrected_curves(log, corrected, curves.names), list[Note]()
    diameter, rm = find_hole(log, options, max(map(mandrel_radius, curves.tools)), found)
    asked = any(each is not None for each in options) or filled.any()
    # A pad does not see the hole, so it need not be declared corrected.
    if (filled | [each.kind == "micro" for each in curves.tools]).all():
        filled[:] = True
        size = np.full(log.depth.size, 0.2) if diameter is None else diameter
        return WellHole(log.depth, size, np.ones(size.size), filled, 0.0, 0.0)
    if diameter is None and asked:
        raise InputError(NO_DIAMETER)
    # Normals and laterals feel the mud too much to go by a guess, unless the user wants it.
    if diameter is None or (rm is None and not asked and all(map(is_unfocused, curves.tools))):
        lacking = "the hole's size" if diameter is None else "the mud"
        action = "hole and invasion are ignored; --diameter and --rm bring them in"
        notes.append(Note("model", f"{lacking} is not known", action))
        return None
    notes += found
    told = options.borehole is not None or options.rm is not None
    # Focused tools feel the mud so little that it would only soak up the model's other errors.
    checkable = not told and any(map(is_unfocused, curves.tools))
    usual = _GUESSED_MUD_STD if rm is None else _FILE_MUD_STD * checkable
    if rm is None:
        rm = np.full(log.depth.size, usual_mud(curves.values))
        notes.append(Note("mud", "its resistivity is not known", "estimated; --rm gives it"))
    std = split_prior(prior, len(curves.names))[1]
    rm_std = float(np.nan_to_num(std["rm"], nan=usual, posinf=1e3))
    return WellHole(log.depth, diameter, rm, filled, rm_std, float(std["diameter"]))


def given_boundaries(start: Formation | None, tops: ArrayLike | None) -> Floats | None:
    if start is not None and tops is not None:
        raise InputError("start and tops are both given; a start model has its own tops")
    if start is not None and not isinstance(start, Formation):
        raise InputError(f"start is {start!r:.60}; it must be a Formation")
    if tops is not None:
        return increasing("tops", vector("tops", tops))
    return None if start is None else start.boundaries


def belief(
    start: Formation | None,
    boundaries: Floats,
    prior: Priors,
    readings: Callable[[Floats], Floats],
    *,
    invasion: bool,
) -> Belief:
    """Without a `start`, the beds between the tops begin at their `readings`."""
    model = start or Formation(boundaries, readings(boundaries))
    zones = {}
    if invasion and model.ri is not None:
        wall = model.borehole.diameter / 2 if model.borehole else 0
        zones = {"rxo": model.rxo, "ri": np.where(model.ri > wall, model.ri, 0)}
    defaults = {name: np.full(model.rt.size, np.inf) for name in ("rt", *zones)}
    defaults["boundaries"] = np.full(boundaries.size, np.inf if start else _TOPS_STD)
    if invasion and not zones and {"rxo", "ri"} & set(prior or ()):
        raise InputError("a prior for rxo or ri needs a start that has them")
    std = field_deviations(
        "prior", {k: v for k, v in (prior or {}).items() if k in defaults}, defaults
    )
    unknown = dict.fromkeys(("rxo", "ri"), np.full(model.rt.size, np.inf))
    return Belief(Formation(boundaries, model.rt, **zones), unknown | std)  # type: ignore[arg-type]


def min_thickness(given: float | None, curves: Curves, known: Belief | None) -> float:
    if given is not None:
        least = positive_number("min_thickness", given)
        held = known.formation.boundaries[known.std["boundaries"] == 0] if known else np.zeros(0)
        if (np.diff(held) < least).any():
            raise InputError(f"min_thickness is {least:g} m; some fixed tops are closer than that")
        return least
    if known is None:
        return curves.resolution
    return float(np.diff(known.formation.boundaries).min(initial=2 * _THINNEST_GIVEN_BED) / 2)
