"""The search for the beds."""

from collections.abc import Callable, Iterable

from ohmstrata._arrays import Floats
from ohmstrata.earth._bed_table import BASE
from ohmstrata.workflows.log._constants import SEARCH
from ohmstrata.workflows.log._estimate import Estimate, Well, key
from ohmstrata.workflows.log._fitting import Linearized, fit, improved, linearized
from ohmstrata.workflows.log._moves import choose_cases, dissolve, relabel, slide, split
from ohmstrata.workflows.log._noise import estimate_noise
from ohmstrata.workflows.log._response import predict
from ohmstrata.workflows.log._rocks import learn_scatter
from ohmstrata.workflows.log._windows import in_windows

Report = Callable[[str, float], object]


def search(
    well: Well, estimate: Estimate, turns: Iterable[int], report: Report = lambda *_: None
) -> tuple[Well, Estimate]:
    """Alternates between what belongs to the whole run and the beds of each window.

    Returns the well, with the errors and the rocks' levels that it learnt, and the estimate.
    """
    for turn in turns:
        report("fitting the run", turn / SEARCH.rounds)
        well = learn_scatter(well, estimate.beds)
        draft = well.thinned()
        run = linearized(draft, estimate) if turn else first_fit(draft, estimate)
        noise = estimate_noise(
            draft.curves, draft.by_curve(draft.values - run.predicted), well.stated
        )
        # Beds that were joined leave a misfit, which must not become the reason to join more.
        if turn:
            noise = {name: min(each, well.noise[name]) for name, each in noise.items()}
        well, estimate = well.with_noise(noise), choose_cases(run)

        predicted = run.foretold(estimate)
        del run  # Its Jacobian is large.

        def show(done: float, turn: int = turn) -> None:
            report("trying other beds", (turn + done) / SEARCH.rounds)

        estimate = in_windows(well.thinned(), estimate, predicted, improve_beds, show)
    return well, estimate


def first_fit(well: Well, estimate: Estimate) -> Linearized:
    """Levels and the curves' histories come first, or mud and geometry would make up for them."""
    shapes = [name for name in well.priors if name.startswith(("shifts", "blurs", "ramp"))]
    # Until Rxo has moved, a pad's faults would pass for it.
    shapes += [
        name
        for name in well.priors
        for pad in well.curves
        if pad.column and name.endswith(key("", pad))
    ]
    held = [BASE, "ri", "rm", *shapes]
    levels = fit(well, estimate, SEARCH.level_steps, held=held, fresh=1, _appraised=False)
    estimate, steps = choose_cases(levels.at, held), SEARCH.first_steps
    return fit(well, estimate, steps, fresh=steps, _appraised=False).at


def improve_beds(well: Well, estimate: Estimate, predicted: Floats) -> Estimate:
    if well.worth_sliding:
        estimate = improved(well, slide(well, estimate), SEARCH.plain_steps)
        predicted = predict(well, estimate)
    if well.belief is None:
        estimate = split(well, dissolve(well, estimate), predicted)
    estimate = relabel(linearized(well, estimate))
    return improved(well, estimate, SEARCH.steps if well.hole else SEARCH.plain_steps)
