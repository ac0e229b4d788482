"""Checking options that several workflows share."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ohmstrata._arrays import (
    Floats,
    broadcast,
    increasing,
    number,
    positive_number,
    require,
    vector,
)
from ohmstrata._errors import InputError, require_choice
from ohmstrata.inverse._operators import constraint_name
from ohmstrata.inverse._tradeoff import RULES
from ohmstrata.measurements._well_log import WellLog

T = TypeVar("T")
PerCurve: TypeAlias = float | Mapping[str, float] | None
Progress: TypeAlias = Callable[[str, float], object] | None


def per_curve(
    name: str,
    given: PerCurve,
    log: WellLog,
    curves: Iterable[str],
    check: Callable[[str, Any], float] = positive_number,
) -> dict[str, float | None]:
    """One number for all curves, or a mapping for some, as a value or None for each."""
    if not isinstance(given, Mapping):
        return dict.fromkeys(curves, None if given is None else check(name, given))
    named = {log.curve_name(key): check(f"{name}[{key!r}]", value) for key, value in given.items()}
    return {curve: named.get(curve) for curve in curves}


def with_alias(name: str, value: T, alias: str, aliased: T, default: T) -> tuple[str, T]:
    """Of an option with two spellings, the one that was used, for messages, and its value."""
    if aliased == default:
        return name, value
    if value not in (default, aliased):
        raise InputError(f"{name} is {value!r} and {alias} {aliased!r}; they are one option")
    return alias, aliased


def checked_tops(tops: ArrayLike) -> Floats:
    return increasing("tops", vector("tops", tops))


def require_options(function: str, given: Iterable[str], known: Iterable[str]) -> None:
    """For a function that passes its options on, so that a slip is named before any work."""
    known = sorted(known)
    for name in given:
        if name not in known:
            raise InputError(
                f"{name} is not an option of {function}; it passes on {', '.join(known)}"
            )


def reporter(progress: Progress) -> Callable[[str, float], object]:
    if progress is not None and not callable(progress):
        raise InputError(f"progress is {progress!r:.60}; it must be callable")
    return progress or (lambda stage, done: None)


def relative_error(name: str, value: Any) -> float:
    error = positive_number(name, value)
    if error >= 1:
        raise InputError(f"{name} is {error:g}; it must be a fraction, such as 0.05 for 5 %")
    return error


def checked_constraint(constraint: str | None, tradeoff: float | str, usual: str) -> str | None:
    """The constraint's full name, if `tradeoff` suits it. `usual` is that option's default."""
    if isinstance(tradeoff, str):
        require_choice("tradeoff", tradeoff, RULES)
    elif number("tradeoff", tradeoff) < 0:
        raise InputError(f"tradeoff is {tradeoff:g}; it must be a rule, or zero or more")
    if constraint is None and tradeoff != usual:
        raise InputError(f"tradeoff is {tradeoff!r}; that needs a constraint, such as blocky")
    return None if constraint is None else constraint_name(constraint)


def field_deviations(
    name: str, given: Mapping[str, ArrayLike] | None, defaults: Mapping[str, Floats]
) -> dict[str, Floats]:
    """Standard deviations by field of a model. NaN, like a missing field, keeps the default."""
    if given is not None and not isinstance(given, Mapping):
        raise InputError(
            f"{name} is {given!r:.60}; it must map some of {', '.join(defaults)} to standard "
            "deviations"
        )
    deviations = dict(defaults)
    for key, value in (given or {}).items():
        require_choice(f"a key of {name}", key, defaults)
        std = broadcast(f"{name}[{key!r}]", value, defaults[key].shape)
        require(f"{name}[{key!r}]", std, ~(std < 0), "zero (fixed) or more")
        deviations[key] = np.where(np.isnan(std), defaults[key], std)
    return deviations
