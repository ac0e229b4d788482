"""Gamma ray, SP and caliper: where the boundaries are, and what kind of rock lies between them.

Each becomes an index that is 0 in one kind of rock and about 1 in another. It is fitted with the
resistivity curves, as a level in each bed seen through a blur, and those levels give the chances
of the rocks.
"""

import re
from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
from scipy.special import expit, logsumexp

from ohmstrata._arrays import Floats
from ohmstrata._errors import InputError, require_choice
from ohmstrata.earth._bed_table import BedTable
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._well_log import WellLog
from ohmstrata.workflows._curve_roles import hole_diameter
from ohmstrata.workflows.log._constants import GUIDES, PERMEABLE, ROCKS, SHALE, TIGHT
from ohmstrata.workflows.log._curves import Curve

USUAL_NAMES = {
    "gamma": "GR GRC SGR ECGR HGR GRD GRGC GRS GRR GAM GAMMA GAMMARAY GAMNAT NGAM GR1 CGR HSGR "
    "GRAFM GRAM GRARC GK GK1 ГК".split(),
    "sp": "SP SPC SSP SPBL SP1 SPR PS PS1 ПС".split(),
}
BLURS = {"gamma": GUIDES.gamma_blur, "sp": GUIDES.sp_blur, "caliper": GUIDES.caliper_blur}
_FEWEST_READINGS = 20
Choice = bool | Mapping[str, str | None]


def _chosen(log: WellLog, guides: Choice, taken: Collection[str]) -> dict[str, str | None]:
    """By column: the curve that the user names, or the one with the most usual name."""
    if not isinstance(guides, bool | Mapping):
        raise InputError(f"guides is {guides!r:.60}; it must be True, False or a mapping to curves")
    if guides is False:
        return dict.fromkeys(BLURS)
    plain = {n: re.sub(r":\d+$|[\W_]", "", n).upper() for n in log.curves if n not in taken}
    found: dict[str, str | None] = {}
    for column, usual in USUAL_NAMES.items():
        live = [name for name in plain if plain[name] in usual and _is_live(log.curves[name])]
        found[column] = min(live, key=lambda name: usual.index(plain[name]), default=None)
    for column, name in ({} if guides is True else guides).items():
        require_choice("a key of guides", column, BLURS)
        found[column] = name and log.curve_name(name)
    return found


def _is_live(values: Floats) -> bool:
    known = values[np.isfinite(values)]
    return bool(known.size >= _FEWEST_READINGS and np.ptp(np.percentile(known, [10, 90])) > 0)


def gather_guides(
    log: WellLog,
    guides: Choice,
    taken: Collection[str],
    caliper: tuple[str, Floats] | None,
    notes: list[Note],
) -> list[Curve]:
    """`taken` are the resistivity curves, and `caliper` the hole's, by name and in metres."""
    names, indices = _chosen(log, guides, taken), {}
    if name := names.get("gamma"):
        indices["gamma"] = _gamma_index(log.depth, log.curves[name], log.units[name])
    if name := names.get("sp"):
        indices["sp"] = _sp_index(log, name, indices.get("gamma"), notes)
    if (name := names.setdefault("caliper", caliper and caliper[0])) and _is_live(
        size := np.log(
            caliper[1] if caliper and name == caliper[0] else hole_diameter(log, name, [])
        )
    ):
        washout = size - _running(log.depth, size, _percentile(GUIDES.gauge))
        indices["caliper"] = washout / GUIDES.full_washout
    found = [
        # Hot shales and caves say no more of the rock than ordinary ones do.
        Curve.of(str(names[column]), None, column, log.depth, 1.2 * np.arcsinh(index / 1.2))
        for column, index in indices.items()
        if np.isfinite(index).sum() >= _FEWEST_READINGS
    ]
    if found:
        what = f"the log has {', '.join(each.name for each in found)}"
        action = "used to tell the kinds of rock apart; --guides none turns that off"
        notes.append(Note("guides", what, action))
    return found


def _percentile(share: float) -> Callable[[Floats], float]:
    return lambda values: float(np.percentile(values, share))


def _running(depth: Floats, values: Floats, summary: Callable[[Floats], float]) -> Floats:
    """Over stretches that are fixed in depth, and so do not depend on where the file starts."""
    step = GUIDES.stretch / 4
    nodes = step * np.arange(np.floor(depth[0] / step), np.ceil(depth[-1] / step) + 1)
    at, known = depth[np.isfinite(values)], values[np.isfinite(values)]
    ends = np.searchsorted(at, [nodes - GUIDES.stretch, nodes + GUIDES.stretch]).T
    filled = np.diff(ends)[:, 0] > 0
    if not filled.any():
        return np.full(depth.size, np.nan)
    levels = [summary(known[first:last]) for first, last in ends[filled]]
    return np.asarray(np.interp(depth, nodes[filled], levels))


def _gamma_index(depth: Floats, gamma: Floats, unit: str) -> Floats:
    gamma = np.where(gamma > 0, gamma, np.nan)
    clean, shale = (_running(depth, gamma, _percentile(share)) for share in GUIDES.lines)
    # An interval of one rock alone must not be stretched from clean to shale.
    if "API" in unit.upper() or (not unit and 30 < np.median(shale) < 300):
        clean, shale = np.minimum(clean, GUIDES.clean_api), np.maximum(shale, GUIDES.shale_api)
    else:
        lacking = np.sqrt(np.maximum(GUIDES.least_gamma_ratio * clean / shale, 1))
        clean, shale = clean / lacking, shale * lacking
    return np.asarray((gamma - clean) / (shale - clean))


def _sp_index(log: WellLog, name: str, gamma: Floats | None, notes: list[Note]) -> Floats:
    """The deflection from the shale line, which is positive where the formation water is fresh."""
    sp = log.curves[name]
    high, low = (_running(log.depth, sp, _percentile(share)) for share in GUIDES.lines[::-1])
    if gamma is not None and _runs_against(sp - (high + low) / 2, gamma):
        high, low = low, high
        action = "taken to deflect positively in permeable rock, as where the water is fresh"
        notes.append(Note(name, "it rises where the gamma ray falls", action))
    full = np.copysign(np.maximum(np.abs(low - high), GUIDES.lively_sp), low - high)
    return np.asarray((sp - high) / full)


def _runs_against(sp: Floats, gamma: Floats) -> bool:
    both = np.array([sp, gamma])[:, np.isfinite(sp + gamma)]
    if not (both.size and both.std(1).all()):
        return False
    by_chance = 3 / np.sqrt(both.shape[1])
    return bool(np.corrcoef(both)[0, 1] < -max(GUIDES.reversed_sp, by_chance))


def log_chances(beds: BedTable, guides: Sequence[Curve]) -> Floats:
    """Of each kind of rock in each bed. A guide is silent in a bed where it has no readings."""
    chances = np.tile([each.chance for each in ROCKS.kinds], (len(beds), 1))
    edges = np.r_[-np.inf, beds.boundaries, np.inf]
    logged = {each.column: each for each in guides if each.tool is None}
    read = {
        column: np.searchsorted(each.depth, edges[1:] + 0.1)
        > np.searchsorted(each.depth, edges[:-1] - 0.1)
        for column, each in logged.items()
    }

    def beyond(column: str, cut: tuple[float, float], scale: float = 1) -> Floats:
        return np.asarray(expit((scale * beds[column] - cut[0]) / cut[1]))

    if "gamma" in logged:
        least, most = GUIDES.shale_chance
        shale = (least + (most - least) * beyond("gamma", GUIDES.shale_cut))[read["gamma"]]
        chances[read["gamma"], SHALE] = shale
        chances[read["gamma"], PERMEABLE] = (1 - shale) * GUIDES.permeable_share
        chances[read["gamma"], TIGHT] = (1 - shale) * (1 - GUIDES.permeable_share)
    odds = np.log(chances)
    if "sp" in logged:
        # A flat SP, as in salt mud, is no sign that nothing is permeable. Without a gamma ray to
        # say which way it deflects, it counts for less.
        lively = min(np.ptp(logged["sp"].values), 1) ** 2 * (
            1 if "gamma" in logged else GUIDES.lone_sp
        )
        sign = 2 * beyond("sp", GUIDES.sp_cut) - 1
        odds[:, PERMEABLE] += GUIDES.sp_odds * lively * sign * read["sp"]
        # Tight rock carries a little of its neighbours' deflection, and shale none.
        odds[:, SHALE] -= GUIDES.sp_odds / 3 * lively * sign * read["sp"]
    if "caliper" in logged:
        washed = beyond("caliper", GUIDES.washout_cut, GUIDES.full_washout) * read["caliper"]
        odds[:, [TIGHT, PERMEABLE]] -= GUIDES.washout_odds * washed[:, None]
    if "rxo" in beds and "rm" in beds:
        factor = np.log(beds["rxo"] / beds["rm"] / GUIDES.factor_cut[0])
        odds[:, PERMEABLE] -= GUIDES.factor_odds * expit(factor / GUIDES.factor_cut[1])
    return np.asarray(odds - logsumexp(odds, axis=1, keepdims=True))
