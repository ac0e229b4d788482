"""Every prior and constant of the whole-well inversion. Each result records them.

A pair is a mean and a standard deviation unless it says otherwise. Resistivities, radii,
anisotropy, gains and the hole are on the scale of natural logarithms; lengths are metres. A price
is in chi-square: minus twice the logarithm of a prior chance.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rock:
    """What is expected of a kind of rock before its resistivity is read."""

    name: str
    chance: float  # where no guide curve speaks
    level: float  # scatter of Rxo about that of the same rock nearby, until beds show another
    contrast: float  # the same for Rt over Rxo; zero in rock that is not invaded
    anisotropy: tuple[float, float]
    washout: tuple[float, float]  # of the hole over the bit, where there is no caliper


@dataclass(frozen=True)
class Rocks:
    kinds: tuple[Rock, ...] = (
        Rock("tight", 0.3, 1.3, 0.0, (0.0, 0.03), (0.0, 0.03)),
        Rock("permeable", 0.4, 0.7, 1.1, (0.0, 0.05), (0.0, 0.02)),
        Rock("shale", 0.3, 0.4, 0.0, (0.35, 0.15), (0.12, 0.12)),
    )
    neighbourhood: float = 40.0  # over which a rock's usual level and scatter are learnt
    default_weight: float = 3.0  # the scatters above count as this many beds
    unknown_level: float = 1.7  # scatter about the readings nearby, for a rock not yet met
    near_reading: float = 1.2  # scatter of tight rock about what the sharpest sonde reads in it
    most_over_reading: float = 10.0  # Rt of invaded rock, over the greatest reading within a metre
    invasion_depth: float = 0.3  # the usual one, beyond the wall
    ri_scatter: float = 0.4  # from bed to bed
    ri_bounds: tuple[float, float] = (1.15, 2.5)  # in radii of the hole, and in metres
    least_hole: tuple[float, float] = (2.3, 0.9)  # in radii of the mandrel, and of the gauge
    most_widening: float = 2.0  # of a bed's hole in one fit
    least_anisotropy: float = -0.2  # during a fit
    # Across a gradation, where one rock changes a little, against a contact, where it starts anew.
    graded_level: float = 0.15
    graded_contrast: float = 0.1
    graded_ri: float = 0.05
    graded_shape: float = 0.03  # anisotropy and hole
    graded_guide: float = 0.12
    guide_scatter: float = 0.45  # across a contact; guides run from 0 to about 1
    contact_price: float = 8.0
    gradation_price: float = 8.0
    kink_price: float = 6.0  # more without mud, where a boundary can fit one reading's noise


@dataclass(frozen=True)
class Guides:
    """How gamma ray, SP and caliper become the chances of the rocks."""

    stretch: float = 100.0  # over which their clean and shale lines are read
    lines: tuple[float, float] = (9.0, 91.0)  # the percentiles taken for them
    gauge: float = 15.0  # and for a hole in gauge
    clean_api: float = 45.0  # the clean line lies no higher, and
    shale_api: float = 80.0  # the shale line no lower, where the unit is API
    least_gamma_ratio: float = 1.6  # of the two lines, in any other unit
    shale_cut: tuple[float, float] = (0.55, 0.1)  # gamma-ray index: midpoint and width
    shale_chance: tuple[float, float] = (0.02, 0.9)  # in clean rock, and at the shale line
    permeable_share: float = 0.75  # of what is not shale
    lively_sp: float = 15.0  # mV; a smaller deflection says less
    # Tight and radioactive beds leave SP all but unrelated to the gamma ray. Then its usual sense
    # holds, and it is taken as reversed only where their correlation is below minus this.
    reversed_sp: float = 0.2
    sp_cut: tuple[float, float] = (0.4, 0.1)  # share of the full deflection: midpoint and width
    sp_odds: float = 3.5  # the most, as a logarithm, for or against being permeable
    lone_sp: float = 0.8  # its weight without a gamma ray
    washout_cut: tuple[float, float] = (0.06, 0.015)  # hole over gauge: midpoint and width
    washout_odds: float = 2.0  # the most against being permeable
    # Rxo over the mud is a formation factor, and beyond this one rock has too few pores to invade.
    factor_cut: tuple[float, float] = (600.0, 0.4)
    factor_odds: float = 4.0
    full_washout: float = 0.4  # the caliper's index is 1 here
    gamma_blur: float = 0.2  # vertical responses, as Gaussian deviations, before they are fitted
    sp_blur: float = 0.4
    caliper_blur: float = 0.15
    pad_blur: float = 0.08


@dataclass(frozen=True)
class Run:
    """Standard deviations of what belongs to the whole run. A triple is the less usual case: its
    mean, its deviation and its prior chance."""

    shift: float = 0.3
    largest_shift: float = 3.0
    gain: float = 0.03
    # Below this smooth error the gains' deviation falls with it in the last fit, to this share.
    flawless: tuple[float, float] = (0.01, 0.1)
    pad_gain: float = 0.08
    # The mud's share of a pad's reading: through mudcake, and per unit of washout; then that of
    # the anisotropy.
    pad_faults: tuple[float, float, float] = (0.03, 0.2, 0.4)
    miscalibrated: tuple[float, float, float] = (0.0, 0.4, 0.02)
    coil_offset: float = 0.0015  # S/m
    corrected: tuple[float, float, float] = (1.0, 0.15, 0.1)  # share of the hole's signal removed
    filtered: tuple[float, float, float] = (0.0, 1.0, 0.05)  # positive is sharpened
    coil_filter_span: float = 0.6  # between the filter's middle station and the outer two
    electrode_filter_span: float = 0.3
    blur: float = 0.6
    file_mud: float = 0.25
    wrong_mud: tuple[float, float, float] = (0.0, 1.0, 0.15)
    mud_reach: float = 0.3  # of a move of the mud, while these cases are weighed
    most_wrong_mud: float = 1.8
    guessed_mud: float = 1.2
    guessed_diameter: float = 0.2
    usual_anisotropy: float = 0.15  # of the shale's mean about its prior mean
    usual_ri: float = 0.3
    ramp_squared: tuple[float, float] = (0.07, 0.25)
    least_ramp: tuple[float, float] = (0.26, 0.05)  # on the quick mesh, and on the standard one


@dataclass(frozen=True)
class Errors:
    first: float = 0.05  # relative, before there are residuals to read
    least: float = 0.002
    least_of_guide: float = 0.04
    coil_floor: float = 0.02  # S/m; below this an induction error stops shrinking with the signal
    attenuation: float = 4.0  # its floor and offset over those of induction and phase
    length: tuple[float, float] = (0.6, 4.0)  # the least and most over which errors persist
    steep: float = 1.5  # per metre; the slope of a curve at which its smooth error grows by 1.4
    absorbed: float = 1.5  # the smooth error over what the fit leaves of it
    usual: tuple[float, float] = (0.04, 0.6)  # smooth error, and how far a larger is drawn to it
    run_trust: float = 0.3  # weight of the data on questions of the whole run, which errors outlast
    most_raised: float = 1.6  # and the most by which a smaller one is
    common: float = 0.7  # no curve's smooth error is below this share of the median
    out_of_line: float = 2.0  # nor above the median, until its misfit is this many times that
    memory: int = 3  # earlier readings that each is whitened against
    spike: float = 3.5  # deviations; a suspected spike nearer than this to the model is real


@dataclass(frozen=True)
class Dip:
    """Angles are degrees from the normal to the beds."""

    steepest: float = 85.0  # beyond this a well runs along its beds, and is left out
    fewest_readings: int = 10  # that a curve must have elsewhere
    said: float = 30.0  # beyond this a dip that is not modelled is noted,
    felt: float = 0.02  # and so is one that changes the readings by this much
    anisotropy: float = 20.0  # from here on coils sense it, and it is fitted
    invasion_contrast: float = 2.0  # Rxo over Rt, when a usual invasion is weighed against the dip
    usual_bed: tuple[float, float] = (3.0, 5.0)  # thickness along the well, and contrast
    cell: float = 20.0  # length of well that is simulated at one dip,
    decimals: int = 1  # rounded to these
    seen: float = 30.0  # across the beds: how far a coil tool is taken to feel them


@dataclass(frozen=True)
class Start:
    grid: float = 0.05  # on which shifts and boundaries are first sought
    simulated_step: float = 0.2  # of the simulation that a curve is slid along
    sharp: float = 0.6  # the longest spacing of a sonde that helps to place the first boundaries
    blocky: tuple[float, float] = (1.5, 0.03)  # weight and rounding of a picture's total variation
    edge_blur: float = 0.25  # of the edges that are aligned
    chance: float = 0.9  # agreement by chance at a shift of 1 m, times the root of the length
    step_blur: float = 0.12  # of the steps that are picked
    step: float = 2.5  # deviations; a step in the curves that starts as a boundary
    blunt: float = 0.3  # weight there of SP and induction
    sure: float = 0.6  # the chance from which a bed starts as shale or tight, and not as invaded


@dataclass(frozen=True)
class Search:
    rounds: int = 4
    tools_after: int = 2  # rounds; then rival tools are tried, and odd curves left out
    level_steps: int = 1  # Gauss-Newton steps: on the first beds' levels,
    first_steps: int = 2  # then on everything,
    steps: int = 2  # after each change of the beds,
    plain_steps: int = 4  # the same in beds alone, where they are cheap,
    final_steps: int = 30  # and the most at the end
    tolerance: float = 1e-3  # the share of the objective that one of them must gain
    # The most that a step may change a bed's value, for beyond that the Jacobian no longer holds.
    most_step: float = 1.0
    most_steps: tuple[tuple[str, float], ...] = (
        ("boundaries", 0.3),
        ("ri", 0.4),
        ("anisotropy", 0.25),
        ("diameter", 0.1),
    )
    fresh: int = 1  # Jacobians for those steps; the later ones use the last again
    final_fresh: int = 3  # the same at the end
    few_beds: int = 10  # up to here no corner is cut in the last fit,
    plain_few_beds: int = 40  # or up to here in beds alone
    exact_settled: float = 0.01  # what `settled` then is,
    few_readings: int = 500  # unless the readings are so few
    exact_tolerance: float = 1e-5  # that `tolerance` can be this,
    plain_exact_tolerance: float = 1e-9  # or this in beds alone
    plain_factor: int = 5  # on the last fit's steps and reach in beds alone
    repeating: float = 1.5  # smooth error over white, from which its readings are thinned too
    tidyings: int = 3  # the most times that a short well is relabelled on the standard mesh
    settled: float = 0.3  # fall of chi-square for each bed at which the last fit stops
    passes: int = 4  # over the beds, choosing rocks and links in one linear model
    changes: int = 2  # the most of one bed in them
    margin: float = 0.5  # chi-square that a change must gain; less would go to and fro
    spacing: tuple[float, float] = (0.3, 0.5)  # of the readings used: of short and of long sondes
    thinnest: tuple[float, float] = (
        0.4,
        0.3,
    )  # bed: with normals and laterals alone, and otherwise
    window: float = 200.0
    piece: tuple[float, float] = (700.0, 100.0)  # of a long well simulated at once, and its margin
    overlap: float = 6.0  # of readings on either side of a window
    joining: float = 2.0  # how far from a seam windows are joined, and the longest gap beside one
    reach: float = 2.0  # of the Jacobian beyond the sonde
    final_reach: float = 3.0  # in the last fit
    split: float = 3.0  # chi-square that a step in the residuals must promise to be tried
    sliver: tuple[float, float] = (1.5, 0.3)  # in least thicknesses, and its step in Rxo and guides
    beyond: tuple[float, ...] = (0.7, 2.0, 5.0)  # boundaries tried past the ends of the log
    boundary: float = 1.0  # deviation of a boundary about where it last was
    given_top: float = 0.5  # deviation of a top that the user gives
    kinks: float = 0.05  # the smooth error below which found boundaries are slid past them
    slides: tuple[float, ...] = (0.15, 0.35, 0.7, 1.2, 2.0, 3.5)  # in samples
    sample: float = 40.0  # length of well on which rival tools are tried


@dataclass(frozen=True)
class Intervals:
    """Deviations of Rt that are added to the posterior's."""

    profile: float = 0.3  # of the correction for invasion, whose true profile is not known
    # Of the smooth error, for beds that are not as found: with a gamma ray or caliper, and without.
    structure: tuple[float, float] = (0.2, 1.5)
    most: float = 0.07  # of that smooth error; beyond it the posterior is wide enough itself


@dataclass(frozen=True)
class Verdict:
    failed: float = 0.25  # median misfit of a curve
    odd: float = 2.5  # times the others' misfit, for a failed curve to be left out instead
    plausible: float = 1.5  # a rival tool is fitted if it starts within this of the misfit,
    rival: float = 0.93  # and is taken if it ends within this
    weak: float = 0.35  # deviation of Rt beyond which a bed is flagged as poorly seen
    coil_limit: float = 200.0  # ohm-m; above this induction or a phase gives only a lower bound


@dataclass(frozen=True)
class Constants:
    rocks: Rocks = Rocks()
    guides: Guides = Guides()
    run: Run = Run()
    errors: Errors = Errors()
    dip: Dip = Dip()
    start: Start = Start()
    search: Search = Search()
    intervals: Intervals = Intervals()
    verdict: Verdict = Verdict()


CONSTANTS = Constants()
ROCKS, GUIDES, RUN = CONSTANTS.rocks, CONSTANTS.guides, CONSTANTS.run
ERRORS, SEARCH, VERDICT = CONSTANTS.errors, CONSTANTS.search, CONSTANTS.verdict
START, INTERVALS = CONSTANTS.start, CONSTANTS.intervals
DIP = CONSTANTS.dip
TIGHT, PERMEABLE, SHALE = range(3)
