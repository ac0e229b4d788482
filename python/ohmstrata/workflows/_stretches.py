"""Stretches of a curve that no rock could have drawn: flat, straight, or pinned at a limit.

A computed curve in a thick bed is flat too, but it settles: each step is smaller than the last. A
dead one stops at once, or trembles about one value.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage

from ohmstrata._arrays import Bools, Floats, Indices
from ohmstrata.measurements._well_log import WellLog

# Changes are in the logarithm, and lengths in metres.
RIPPLE = 0.005  # of a curve that is pinned or frozen, to either side
PLATEAU_SAMPLES = 3
_SATURATION = 0.08  # the ripple of an amplifier at its limit
_TREMBLE = 2e-4  # the least step that is not a simulation's own error
_QUIET = 0.25  # a dead stretch's steps, against those of the live curve
_FEWEST_SAMPLES = 6
_AT_AN_END = 1.2  # the shortest dead stretch where the tool was picked up or set down
_CONTRADICTED = 4.0  # the shortest elsewhere, if another curve shows beds there
_UNAIDED = 15.0  # the shortest with no such evidence
_BEDS = 0.4  # the swing by which a curve shows beds
_FLANK = 0.1  # by which the readings beside a cut-off peak lie below it
_DROPOUT = 1.5  # by which those beside a lost signal lie above it
_TURN, _FEWEST_TURNS = 0.02, 25  # the size and number of swings that mark real rock
_HABIT = 0.02  # the share of flat or straight readings from which they are a curve's habit
_FEW = 3  # stretches of one value, beyond which they too are a habit
_STRAY = 1.5  # of live readings, which do not part a dead stretch from the curve's end


def runs(mask: Bools) -> tuple[Indices, Indices]:
    """Where each run of True starts, and where it has ended."""
    changes = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return changes[::2], changes[1::2]


def spans(mask: Bools) -> Iterator[slice]:
    return (slice(start, end) for start, end in zip(*runs(mask), strict=True))


def described(log: WellLog, mask: Bools, most: int = 3) -> str:
    """The depths of the longest runs, as text."""
    longest = sorted(spans(mask), key=lambda span: span.start - span.stop)
    ends = sorted((log.depth[span.start], log.depth[span.stop - 1]) for span in longest[:most])
    text = ", ".join(" to ".join(dict.fromkeys(map(log.label, pair))) for pair in ends)
    return text + (f" and {len(longest) - most} more" if len(longest) > most else "")


def is_stepped(values: Floats) -> bool:
    """A pad's synthetic curve, or a blocked log, is flat in every bed and jumps between them."""
    starts, ends = runs(np.diff(values[~np.isnan(values)]) != 0)
    lengths = ends - starts
    return bool(lengths[lengths > 2].sum() <= lengths.sum() / 2)


def plateau(values: Floats, side: int) -> Bools:
    """Where a curve is cut off at its top, for a `side` of 1, or at its bottom, for -1.

    A curve that is clipped runs into its flat top at an angle; a thick bed is approached gently,
    and keeps its noise.
    """
    levels = side * np.log(values)
    top = float(np.nanmax(levels))
    if _saturates(levels, soft := levels >= top - _SATURATION):
        return np.asarray(soft)
    flat = levels >= top - RIPPLE
    # One step of a coarsely rounded curve is no angle.
    drop = max(4 * RIPPLE, 2.5 * (_quanta(values) / values)[np.nanargmax(levels)])
    for span in spans(flat):
        if span.stop - span.start >= PLATEAU_SAMPLES and _is_abrupt(levels, span, drop):
            ripple = np.median(np.abs(np.diff(levels[span])))
            telling = ripple == 0 or span.stop - span.start >= _FEWEST_SAMPLES
            if telling and ripple <= 0.1 * _usual_step(levels):
                # A traced line wanders a little about the edge of its track.
                near = levels >= top - (2 * RIPPLE if ripple else RIPPLE)
                return np.asarray(ndimage.binary_propagation(flat, mask=near))
    return np.zeros(levels.size, dtype=bool)


def _is_abrupt(levels: Floats, span: slice, drop: float) -> bool:
    return bool((levels[max(span.start - 1, 0) : span.stop + 1] < levels[span].min() - drop).any())


def _saturates(levels: Floats, near_top: Bools) -> bool:
    """Bed after bed comes to one level, and only trembles there."""
    usual = min(_usual_step(np.where(near_top, np.nan, levels)), RIPPLE / _QUIET)
    beds = [
        span
        for span in spans(near_top)
        if span.stop - span.start >= 2 * _FEWEST_SAMPLES
        and _is_abrupt(levels, span, _SATURATION)
        and _trembles(levels[span], usual)
    ]
    return len(beds) >= 3


def standing_still(
    depth: Floats, values: Floats, spacing: float, others: Sequence[Floats]
) -> tuple[Bools, Bools]:
    """Where the curve is frozen, and where a peak is cut off, as at the edge of a print's track.

    An ideal sonde rightly stands still over its `spacing` at a boundary.
    """
    levels = np.log(values)
    flats = list(flat_spans(depth, levels))
    live = levels.copy()
    for span in flats:
        live[span] = np.nan
    usual, quantum = _usual_step(live), _quanta(values)
    stopped = [span for span in flats if _stops(depth, values, span, spacing, quantum[span].max())]
    restless = _is_restless(depth, levels)
    # A coarse converter holds one count in every shale, and so does a hand that traces a print.
    rests = sum(span.stop - span.start > 1 for span in spans(np.diff(values) == 0))
    never_rests = restless and rests <= _FEW and not _is_traced(np.exp(live), quantum)
    hush = np.inf if restless else _QUIET * _least_noise(live)
    still = [
        span
        for span in flats
        if span in stopped
        or (_sticks(values[span], quantum[span]) and _usual_step(levels[span]) <= _QUIET * usual)
        or (_trembles(levels[span], usual) and np.median(np.abs(np.diff(levels[span], 3))) < hush)
    ]
    frozen, cut_off = np.zeros((2, values.size), dtype=bool)
    for span in still:
        frozen[span] = True
    at_end = loose_ends(depth, ~frozen & ~np.isnan(values))
    for span in still:
        before, after = np.searchsorted(depth, depth[span][[0, -1]] + [-_STRAY, _STRAY])
        sides = levels[before : span.start], levels[span.stop : after]
        drops = [np.nanmedian(levels[span.start] - each) for each in sides if (each < np.inf).any()]
        dead = bool(at_end[span].any()) or _is_unlikely(depth, span, others)
        dead |= never_rests and span in stopped
        if len(drops) == 2 and (span in stopped or np.ptp(depth[span]) > _CONTRADICTED):
            cut_off[span] = min(drops) > _FLANK
            dead |= max(drops) < -_DROPOUT
        frozen[span] = dead
    return frozen & ~cut_off, cut_off


def flat_spans(depth: Floats, levels: Floats) -> Iterator[slice]:
    step = float(np.median(np.diff(depth))) if depth.size > 1 else np.inf
    width = max(int(_AT_AN_END / step) + 1, _FEWEST_SAMPLES) | 1
    high, low = (
        ndimage.maximum_filter1d(np.nan_to_num(each, nan=1e9), width, mode="constant", cval=1e9)
        for each in (levels, -levels)
    )
    for span in spans(high + low <= 2 * RIPPLE):
        yield slice(span.start - width // 2, span.stop + width // 2)


def filled_in(depth: Floats, values: Floats, others: Sequence[Floats]) -> Bools:
    """Where a gap was bridged by a straight line, on a linear or a logarithmic scale."""
    found, levels = np.zeros(values.size, dtype=bool), np.log(values)
    if values.size < 2 * _FEWEST_SAMPLES:
        return found
    rounding = np.maximum(_quanta(values), 1e-5 * values)
    for line, slack in ((values, rounding), (levels, rounding / values)):
        for inner in spans(np.abs(np.diff(line, 2)) <= 2.5 * slack[1:-1]):
            span = slice(inner.start, inner.stop + 2)
            if span.stop - span.start < 2 * _FEWEST_SAMPLES or np.ptp(levels[span]) < 4 * RIPPLE:
                continue
            chord = np.linspace(line[span][0], line[span][-1], span.stop - span.start)
            # A curve too coarsely rounded to show a bend proves nothing by having none.
            found[span] |= np.abs(line[span] - chord).max() <= 0.005 * np.ptp(chord)
    traced = _is_traced(np.where(found, np.nan, values), rounding)
    telling = found.any() and not traced and _is_restless(depth, levels)
    # Lines that join end to end count as one. Their outer ends are real readings.
    for span in spans(found | ndimage.binary_closing(found, np.ones(3, dtype=bool))):
        found[span] = False
        found[span.start + 1 : span.stop - 1] = telling or _is_unlikely(depth, span, others)
    return found


def loose_ends(depth: Floats, live: Bools) -> Bools:
    """What lies above and below the live curve, scraps of it aside. Nothing, if all is scraps."""
    solid = [span for span in spans(live) if np.ptp(depth[span]) > _STRAY]
    outside = np.full(live.size, bool(solid))
    if solid:
        outside[solid[0].start : solid[-1].stop] = False
    return outside


def _is_unlikely(depth: Floats, span: slice, others: Sequence[Floats]) -> bool:
    """Whether the rock can hardly be featureless for so long."""
    length = np.ptp(depth[span])
    if length < _CONTRADICTED:
        return False
    # The ends may be the flanks of the next beds, seen by a longer tool or a little off depth.
    margin = (span.stop - span.start) // 5
    inner = (each[span.start + margin : span.stop - margin] for each in others)
    return bool(length >= _UNAIDED or any(map(_shows_beds, inner)))


def _shows_beds(values: Floats) -> bool:
    levels = np.log(values[(values > 0) & (values < np.inf)])
    if levels.size < _FEWEST_SAMPLES:
        return False
    levels = ndimage.median_filter(levels, 3)
    rise, fall = ((each - np.minimum.accumulate(each)).max() for each in (levels, -levels))
    return bool(min(rise, fall) > _BEDS)


def _trembles(levels: Floats, usual_step: float) -> bool:
    steps = np.diff(levels)
    reversals = np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > _TREMBLE])))
    restless = reversals >= max(5, steps.size / 12)
    return bool(restless and np.median(np.abs(steps)) <= _QUIET * usual_step)


def _sticks(values: Floats, quantum: Floats) -> bool:
    """Whether it keeps returning to one count of a converter, which rounding cannot explain."""
    distinct, counts = np.unique(values, return_counts=True)
    same = values == distinct[counts.argmax()]
    departures = np.abs(np.diff(values))[same[1:] != same[:-1]]
    return bool(same.mean() >= 1 / 8 and np.count_nonzero(departures > 5 * quantum.max()) >= 3)


def _is_restless(depth: Floats, levels: Floats) -> bool:
    """Whether the curve turns bed after bed, as in real rock, which is nowhere quite uniform."""
    present = ~np.isnan(levels)
    steps = np.diff(np.round(levels[present] / _TURN))
    turns = np.count_nonzero(np.diff(np.sign(steps[np.abs(steps) > 1])))
    return bool(turns >= max(_FEWEST_TURNS, np.ptp(depth[present]) / _UNAIDED))


def _is_traced(values: Floats, rounding: Floats) -> bool:
    """Whether it is made of short straight lines throughout, as when digitised from a print."""
    slack = 2.5 * np.maximum(rounding, 1e-5 * values)[1:-1]
    unbent = np.abs(np.diff(values, 2)) <= slack
    unbent |= np.abs(np.diff(np.log(values), 2)) <= slack / values[1:-1]
    return bool(unbent.sum() >= _HABIT * np.isfinite(values).sum())


def _least_noise(levels: Floats) -> float:
    """The third differences where the curve is quietest. A thick bed keeps this much noise."""
    roughness = np.abs(np.diff(levels, 3))
    roughness = roughness[~np.isnan(roughness)]
    if roughness.size < max(2 * _FEWEST_SAMPLES, levels.size / 2):
        return 0.0
    return float(np.percentile(ndimage.median_filter(roughness, 7), 5))


def _stops(depth: Floats, values: Floats, span: slice, spacing: float, quantum: float) -> bool:
    """Whether most of the stretch is one value, reached by a step that rounding cannot explain."""
    same = max(spans(np.diff(values[span]) == 0), key=lambda s: s.stop - s.start, default=None)
    if same is None or 2 * (same.stop - same.start + 1) < span.stop - span.start:
        return False
    first, last = span.start + same.start, span.start + same.stop
    next_to, near = (
        np.abs(values[max(first - k, 0) : last + k + 1] - values[first]) for k in (1, 2)
    )
    abrupt = (next_to > 5 * quantum).any() and (near > 5 * _TREMBLE * values[first]).any()
    return bool(abrupt and depth[last] - depth[first] > spacing)


def _usual_step(levels: Floats) -> float:
    steps = np.abs(np.diff(levels))
    return float(np.nanmedian(steps)) if np.isfinite(steps).any() else 0.0


def _quanta(values: Floats) -> Floats:
    """The last digit that was written, or less. It may differ from one decade to the next."""
    decades, quanta = np.floor(np.log10(values)), np.zeros(values.size)
    quantum = np.inf
    for decade in np.unique(decades[~np.isnan(decades)]):
        gaps = np.diff(np.unique(values[decades == decade]))
        # A few readings may lie far apart, and no format writes fewer than three figures.
        quantum = min(gaps.min(initial=max(10 ** (decade - 2), 0.1)), 10 * quantum)
        quanta[decades == decade] = quantum
    return quanta
