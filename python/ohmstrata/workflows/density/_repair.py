"""The entry point for a well log: finds the curves and decides which densities to distrust."""

from dataclasses import replace
from inspect import signature
from typing import Any

import numpy as np
from scipy import ndimage

from ohmstrata._arrays import Bools, Floats, Indices, positive_number
from ohmstrata._errors import InputError
from ohmstrata._units import GRAMS_PER_CC, SLOWNESS, VELOCITY, unit_key
from ohmstrata.measurements._note import Note, counted
from ohmstrata.measurements._well_log import WellLog, require_log
from ohmstrata.workflows._conditioning import runs
from ohmstrata.workflows._curve_roles import (
    CALIPERS,
    bit_size,
    find_curve,
    hole_diameter,
    unit_size,
)
from ohmstrata.workflows._options import require_options
from ohmstrata.workflows.density._fit import fit_gardner
from ohmstrata.workflows.density._result import FLAGS, GardnerResult

_SLOWNESSES = "DT DTC DTCO AC DTP DT24 DT4P DTLN DTCOMP SONIC SLOWNESS АК".split()
_VELOCITIES = "VP VEL PVEL VELP VELOCITY".split()
_DENSITIES = "RHOB RHOZ DEN ZDEN DENS DENB RHO8 BDEN DENSITY GGKP ГГКП".split()
_CORRECTIONS = "DRHO HDRA ZCOR DENC DCOR RHOC CORR".split()
_ROCK_VELOCITY, _ROCK_DENSITY = (1200, 8000), (1.0, 3.5)
_GAUGE_WINDOW = 150.0  # metres over which the hole is somewhere in gauge
_BAD_HOLE = FLAGS.index("washout"), FLAGS.index("large correction")
_STUCK_SAMPLES = 20
_FROM_THE_LOG = {"vp", "density", "depth", "distrust"}


def repair_density(
    log: WellLog,
    *,
    sonic: str | None = None,
    density: str | None = None,
    caliper: str | None = None,
    correction: str | None = None,
    washout: float | None = 0.05,
    max_correction: float | None = 0.15,
    **options: Any,
) -> GardnerResult:
    """`fit_gardner` for a log, without the densities that the hole or the tool put in doubt.

    Args:
        log: The well.
        sonic: The curve of slowness or velocity. Curves are found by their usual names unless
            named.
        density: The curve of bulk density.
        caliper: The caliper, or "none".
        correction: The density correction, or "none".
        washout: By how many metres the hole may exceed its gauge. None does not check.
        max_correction: The largest correction to trust, in g/cm3. None does not check.
        options: Those of `fit_gardner`. If none but `progress` is given, `constraint` is "auto":
            the relation is the one that best predicts blocks of this log that are held back.
    """
    notes = list(require_log(log).notes)
    if clash := options.keys() & _FROM_THE_LOG:
        raise InputError(f"{clash.pop()} comes from the log; to give it yourself, use fit_gardner")
    require_options(
        "repair_density", options, signature(fit_gardner).parameters.keys() - _FROM_THE_LOG
    )
    sonic_name = _required(log, sonic, [*_SLOWNESSES, *_VELOCITIES], "sonic", notes)
    density_name = _required(log, density, _DENSITIES, "density", notes)
    vp = _velocity(log, sonic_name, notes)
    size = unit_size(log, density_name, GRAMS_PER_CC, _ROCK_DENSITY, ("g/cm3", "kg/m3"), notes)
    rho = log.curves[density_name] * size

    doubts: dict[str, Bools] = {"implausible": (rho < _ROCK_DENSITY[0]) | (rho > _ROCK_DENSITY[1])}
    if washout is not None:
        doubts["washout"] = positive_number("washout", washout) < _enlargement(log, caliper, notes)
    if max_correction is not None:
        most = positive_number("max_correction", max_correction)
        if name := find_curve(log, correction, _CORRECTIONS, "correction", notes):
            applied = np.abs(log.curves[name]) * GRAMS_PER_CC.get(unit_key(log.units[name]), size)
            doubts["large correction"] = applied > most
    reasons = np.select([*doubts.values()], [FLAGS.index(name) for name in doubts])
    if options.keys() <= {"progress"}:
        options["constraint"] = "auto"
    result = fit_gardner(
        vp, np.where(rho > 0, rho, np.nan), depth=log.depth, distrust=reasons, **options
    )

    flags = np.where(result.flags == FLAGS.index("distrusted"), reasons, result.flags)
    flags = _with_fringes(flags, rho < result.predicted)
    for name in ("missing", "implausible", "washout", "large correction", "outlier"):
        if count := int((flags == FLAGS.index(name)).sum()):
            action = "kept, since it may be real" if name == "outlier" else "predicted from sonic"
            notes.append(Note(density_name, f"{counted(count, 'sample')} flagged '{name}'", action))
    shown = WellLog(
        log.depth, result.log.curves, header=log.header, depth_unit=log.depth_unit, name=log.name
    )
    return replace(
        result,
        log=shown,
        flags=flags,
        repaired=np.where(np.isin(flags, _BAD_HOLE), result.predicted, result.repaired),
        notes=(*notes, *result.notes),
        median_misfit={density_name: result.median_misfit["density"]},
        settings={
            **result.settings,
            "sonic": sonic_name,
            "density": density_name,
            "washout": washout,
            "max_correction": max_correction,
        },
    )


def _with_fringes(flags: Indices, light: Bools) -> Indices:
    """Light outliers that adjoin bad hole belong to it: the pad reads mud before a limit trips."""
    bad, widened = np.isin(flags, _BAD_HOLE), flags.copy()
    for start, end in zip(*runs(light & (flags == FLAGS.index("outlier"))), strict=True):
        for beside in (start - 1, end):
            if 0 <= beside < flags.size and bad[beside]:
                widened[start:end] = flags[beside]
    return widened


def _required(
    log: WellLog, given: str | None, usual: list[str], option: str, notes: list[Note]
) -> str:
    if (name := find_curve(log, given, usual, option, notes)) is None:
        if empty := [each for each in log.curves if each.upper() in usual and given is None]:
            raise InputError(f"the {option} curve {empty[0]} has no readings from {log.extent}")
        raise InputError(
            f"no {option} curve with readings is recognised among {', '.join(log.curves)}; "
            f"name it with --{option}"
        )
    return name


def _velocity(log: WellLog, name: str, notes: list[Note]) -> Floats:
    values, unit = log.curves[name], unit_key(log.units[name])
    values = np.where(values > 0, values, np.nan)
    if unit in VELOCITY or (unit not in SLOWNESS and name.upper() in _VELOCITIES):
        vp = values * unit_size(log, name, VELOCITY, _ROCK_VELOCITY, ("m/s", "km/s", "ft/s"), notes)
    else:
        seconds = {key: 1 / size for key, size in SLOWNESS.items()}
        limits = 1 / _ROCK_VELOCITY[1], 1 / 1700 if unit not in SLOWNESS else 1 / _ROCK_VELOCITY[0]
        vp = 1 / (values * unit_size(log, name, seconds, limits, ("us/ft", "us/m"), notes))
    wild = (vp < _ROCK_VELOCITY[0]) | (vp > _ROCK_VELOCITY[1])
    if wild.any():
        notes.append(
            Note(
                name,
                f"{counted(int(wild.sum()), 'sample')} outside 1200 to 8000 m/s",
                "taken as missing",
            )
        )
    if (stuck := _stuck(vp) & ~wild).any():
        what = f"{counted(int(stuck.sum()), 'sample')} stuck at one value"
        notes.append(Note(name, what, "taken as missing"))
    return np.where(wild | stuck, np.nan, vp)


def _stuck(values: Floats) -> Bools:
    """Long runs of one value, unless repeats are this curve's habit, as in a blocked log."""
    repeats, stuck = np.diff(values) == 0, np.zeros(values.size, dtype=bool)
    if repeats.sum() < 0.25 * np.isfinite(values).sum():
        for start, end in zip(*runs(repeats), strict=True):
            stuck[start : end + 1] = end + 1 - start >= _STUCK_SAMPLES
    return stuck


def _enlargement(log: WellLog, caliper: str | None, notes: list[Note]) -> Floats:
    """By how much the hole exceeds its gauge, in metres; NaN where that is not known."""
    unknown = np.full(log.depth.size, np.nan)
    if (name := find_curve(log, caliper, CALIPERS, "caliper", notes)) is None:
        return unknown
    try:
        diameter = hole_diameter(log, name, notes)
    except InputError:
        if caliper is not None:
            raise
        notes.append(Note(name, "it reads no plausible hole", "washouts were not looked for"))
        return unknown
    if (gauge := bit_size(log, notes)) is not None:
        return diameter - gauge
    notes.append(
        Note(name, "no bit size is given", "the gauge was taken from the narrowest hole nearby")
    )
    known = ~np.isnan(diameter)
    step = np.median(np.diff(log.depth)) if log.depth.size > 1 else 1
    smooth = ndimage.median_filter(np.interp(log.depth, log.depth[known], diameter[known]), 9)
    # An opening follows a change of bit, which lasts, and not a washout, which does not.
    return np.asarray(
        diameter
        - ndimage.grey_opening(smooth, (max(int(_GAUGE_WINDOW / step), 3),), mode="nearest")
    )
