"""The search for the beds."""

from collections.abc import Callable, Collection, Iterable
from itertools import count

from ohmstrata.earth._bed_table import BASE
from ohmstrata.workflows.log._constants import SEARCH
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._fitting import Linearized, Whitened, fit, improved, linearized
from ohmstrata.workflows.log._moves import choose_cases, dissolve, relabel, slide, split
from ohmstrata.workflows.log._noise import estimate_noise
from ohmstrata.workflows.log._response import predict
from ohmstrata.workflows.log._rocks import learn_scatter
from ohmstrata.workflows.log._windows import in_windows

Report = Callable[[str, float], object]
_RUN_SHARE = 0.3  # of a round's work


def search(
    well: Well, estimate: Estimate, turns: Iterable[int], report: Report = lambda *_: None
) -> tuple[Well, Estimate]:
    """Alternates between what belongs to the whole run and the beds of each window.

    Returns the well, with the errors and the rocks' levels that it learnt, and the estimate.
    """
    for turn in turns:

        def on_run(done: float, turn: int = turn) -> None:
            report("fitting the run", (turn + _RUN_SHARE * done) / SEARCH.rounds)

        def on_beds(done: float, turn: int = turn) -> None:
            report("trying other beds", (turn + 1 - (1 - _RUN_SHARE) * (1 - done)) / SEARCH.rounds)

        on_run(0)
        well = learn_scatter(well, estimate.beds)
        draft = well.thinned()
        run = linearized(draft, estimate) if turn else first_fit(draft, estimate, on_run)
        noise = estimate_noise(
            draft.curves, draft.by_curve(draft.values - run.predicted), well.stated
        )
        # Beds that were joined leave a misfit, which must not become the reason to join more.
        if turn:
            noise = {name: min(each, well.noise[name]) for name, each in noise.items()}
        well, estimate = well.with_noise(noise), choose_cases(run)
        del run  # Its Jacobian is large.
        estimate = in_windows(draft.with_noise(noise), estimate, improve_beds, on_beds)
    return well, estimate


def first_fit(well: Well, estimate: Estimate, report: Callable[[float], object]) -> Linearized:
    """Levels and the curves' histories come first, or mud and geometry would make up for them."""
    shapes = [name for name in well.priors if name.startswith(("shifts", "blurs", "ramp"))]
    # Until Rxo has moved, a pad's faults would pass for it.
    shapes += [
        name
        for name in well.priors
        for pad in well.curves
        if pad.column and name.endswith(key("", pad))
    ]
    held, points = [BASE, "ri", "rm", *shapes], count(1)

    def watch(*_: object) -> None:
        report(next(points) / (SEARCH.level_steps + SEARCH.first_steps + 2))

    def stepped(start: Estimate, steps: int, held: Collection[str] = ()) -> Linearized:
        return fit(Whitened(well, start, steps), steps, watch=watch, held=held, _appraised=False).at

    levels = choose_cases(stepped(estimate, SEARCH.level_steps, held), held)
    return stepped(levels, SEARCH.first_steps)


def improve_beds(well: Well, estimate: Estimate) -> Estimate:
    if well.worth_sliding:
        estimate = improved(well, slide(well, estimate), SEARCH.plain_steps)
    if well.belief is None:
        estimate = dissolve(well, estimate)
        # The run's Jacobian could foretell these curves, but real wells are then fitted worse.
        estimate = split(well, estimate, predict(well, estimate))
    estimate = relabel(linearized(well, estimate))
    return improved(well, estimate, SEARCH.steps if well.hole else SEARCH.plain_steps)
