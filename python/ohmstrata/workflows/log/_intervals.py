"""How far the last fit's answer can be trusted."""

from collections.abc import Iterator

import numpy as np

from ohmstrata._arrays import Floats
from ohmstrata.earth._bed_table import BASE
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.inverse import Appraisal
from ohmstrata.workflows._model_error import model_deviations, radial_reach
from ohmstrata.workflows.log._constants import INTERVALS, PERMEABLE, ROCKS
from ohmstrata.workflows.log._curves import sondes
from ohmstrata.workflows.log._estimate import Estimate, Well
from ohmstrata.workflows.log._evidence import Linear
from ohmstrata.workflows.log._fitting import Fit
from ohmstrata.workflows.log._guides import log_chances
from ohmstrata.workflows.log._moves import slide_profile, spaced_groups
from ohmstrata.workflows.log._response import formation


def by_misfit(last: Fit) -> Appraisal:
    return last.solution.appraisal._widened(float(np.fmax(last.solution.reduced_chi2, 1)))


def appraise(well: Well, last: Fit) -> Appraisal:
    """The linearised posterior, widened for what the fit took as settled."""
    appraisal, estimate = by_misfit(last), last.estimate
    places, wanted = estimate.beds.places(well.fields), appraisal.std.copy()
    rt = places["rt"]
    if well.method == "map":
        linear = Linear(last.at)
        choices = linear.choices(estimate, posterior := linear.posterior(estimate))
        wanted[rt] = np.fmax(wanted[rt], choices.spread_of_rt(posterior.mean[rt]))
    wanted[rt] = np.sqrt(wanted[rt] ** 2 + sum(each**2 for each in _doubts(well, estimate)))
    for name, error in model_deviations(c.tool for c in well.curves if c.tool).items():
        if name in places:
            wanted[places[name]] = np.hypot(wanted[places[name]], error)
    # In mud no electrode meets a boundary, so the misfit has no kinks.
    if well.worth_sliding:
        wanted[places[BASE]] = _boundary_spread(well, estimate, appraisal)
    wider = (appraisal.std > 0) & (wanted > appraisal.std)
    return appraisal._widened(
        np.divide(wanted, appraisal.std, np.ones(wider.size), where=wider) ** 2
    )


def _doubts(well: Well, estimate: Estimate) -> Iterator[Floats]:
    """Deviations of each bed's Rt from what no parameter stands for."""
    beds = estimate.beds
    guided = any(each.column in ("gamma", "caliper") for each in well.curves)
    unexplained = float(np.median([well.noise[each.name].smooth for each in sondes(well.curves)]))
    yield np.full(len(beds), min(unexplained, INTERVALS.most) * INTERVALS.structure[not guided])
    if "ri" in beds:
        yield INTERVALS.profile * _invasion_correction(well, estimate)
    if well.hidden_invasion:
        chance = np.exp(log_chances(beds, well.curves)[:, PERMEABLE])
        share = 1 - max(radial_reach(each.tool) for each in sondes(well.curves))
        yield np.sqrt(chance) * share * ROCKS.kinds[PERMEABLE].contrast


def _invasion_correction(well: Well, estimate: Estimate) -> Floats:
    """By how much invasion would change the reading that it changes least, were each bed thick."""
    model = formation(estimate)
    assert model.borehole
    assert model.ri is not None
    rings = RingsOperator([each.tool for each in sondes(well.curves) if each.tool])._for_trials()
    radii = np.c_[np.asarray(model.borehole.diameter) / 2, model.ri]
    invaded, plain = (
        rings(np.c_[model.borehole.rm, wall, model.rt], radii) for wall in (model.rxo, model.rt)
    )
    return np.asarray(np.abs(np.log(np.abs(invaded / plain))).min(1))


def _boundary_spread(well: Well, estimate: Estimate, appraisal: Appraisal) -> Floats:
    """A boundary beside an electrode can look sharp to the Jacobian and yet slide freely.

    So a depth that still fits within three deviations is made to lie within three of those given.
    """
    columns, boundaries = estimate.beds.places(well.fields)[BASE], estimate.beds.boundaries
    spread = appraisal.std[columns].copy()
    # The other parameters would absorb the rest of a rise in misfit.
    felt = (appraisal._conditional_std[columns] / spread.clip(1e-12)) ** 2
    for picks in spaced_groups(well, estimate.beds):
        depths, rises = slide_profile(well, estimate, picks)
        rises = rises * np.nan_to_num(felt[picks])
        reach = np.abs(depths - boundaries[picks]) / np.sqrt(rises.clip(1))
        spread[picks] = np.maximum(spread[picks], np.where(rises < 9, reach, 0).max(0))
    return spread
