"""The public names. Each is kept for good, so adding one here is a promise."""

import ohmstrata as oh

MODULES = {
    oh: """Archie BedResult Borehole FileOutcome Formation Gardner GardnerResult InputError Invasion
        InvasionResult Layers LogOperator LogResult Note ProfileResult RingsOperator Sounding
        SoundingOperator SoundingResult Tool WellLog __version__ arrays fit_gardner get_threads
        inverse invert_bed invert_files invert_invasion invert_log invert_profile invert_sounding
        read_log read_model read_soundings read_tools repair_density set_threads simulate_log
        simulate_sounding tool tools tornado_chart""",
    oh.arrays: "Array collinear dipole_dipole pole_dipole pole_pole schlumberger wenner",
    oh.tools: "focused induction laterolog3 laterolog7 laterolog9 propagation",
    oh.inverse: """Appraisal Cauchy Huber Iteration L1 L2 Lp MinimumSupport Norm Penalty Prior
        Samples Solution TradeOff choose_epsilon derivative roughness solve""",
}

RESULT = """appraisal chi2 converged correlation covariance history kind model notes parameters plot
    predicted reason resolution save settings std to_dict to_pandas """
NORM = "value weight "
MEMBERS = {
    "Appraisal": """condition_number correlation covariance covariance_band damped data_resolution
        data_spread effective_parameters model_spread resolution std""",
    "Archie": "a m n porosity porosity_std r0 rw rw_error saturation",
    "Array": "a b geometric_factor m median_depth n positions spacing",
    "BedResult": RESULT + "measured median_misfit sample values",
    "Borehole": "diameter rm",
    "Cauchy": NORM + "scale",
    "FileOutcome": "chi2 file folder misfit name notes reason reused seconds status",
    "Formation": "anisotropy bed_at borehole boundaries invaded permittivity ramp ri rt rxo",
    "Gardner": "a q",
    "GardnerResult": f"""{RESULT} changes flag_names flags held_back local log median_misfit
        predicted_std repaired tradeoff trusted zones""",
    "Huber": NORM + "threshold",
    "InputError": "",
    "Invasion": "borehole relative_diameter ri rt rxo",
    "InvasionResult": f"""{RESULT} data_error depth edges error factors flags log measured
        median_misfit resolved sample sw tools""",
    "Iteration": "chi2 damping e_mr e_rms model number objective to_dict",
    "L1": NORM + "epsilon p",
    "L2": NORM,
    "Layers": "conductance depth resistance resistivity thickness",
    "LogOperator": "depth linearize linearize_sparse tools",
    "LogResult": f"""{RESULT} archie distrusted error gains log measured median_misfit shifts sw
        quality tools tradeoff dip tvd""",
    "Lp": NORM + "epsilon p",
    "MinimumSupport": NORM + "beta",
    "Norm": NORM,
    "Note": "action what where",
    "Penalty": "fallback norm operator reference sensitivity weight",
    "Prior": "covariance mean std",
    "ProfileResult": RESULT + "depth_of_investigation median_misfit misfit positions separate",
    "RingsOperator": "linearize tools",
    "Samples": "converged draws effective_size flat interval median r_hat to_arviz to_pandas",
    "Solution": """appraisal chi2 converged correlation covariance data_error history iterations
        method model objective plot predicted reason reduced_chi2 residual resolution sample std
        to_dict tradeoff weights""",
    "Sounding": "array error name notes position rhoa rows",
    "SoundingOperator": "array linearize",
    "SoundingResult": f"""{RESULT} candidates depth_of_investigation equivalence error gains
        median_misfit misfit outliers percent_deviation reduced_chi2 sample shifts sounding
        tradeoff""",
    "Tool": "electrodes kind length name notation spacing",
    "TradeOff": "curvature found gcv misfit plot reason roughness rule to_dict weight weights",
    "WellLog": """between curves depth depth_scale depth_unit descriptions header name notes
        units curve_name extent label""",
}


def members(kind):
    names = {*dir(kind), *getattr(kind, "__dataclass_fields__", ())} - {*dir(Exception)}
    return {name for name in names if not name.startswith("_")}


def test_the_public_names_are_these():
    found = {}
    for module, names in MODULES.items():
        assert {*module.__all__} == {*names.split()}
        found |= {name: getattr(module, name) for name in module.__all__}
    classes = {name: members(each) for name, each in found.items() if isinstance(each, type)}
    assert classes == {name: {*names.split()} for name, names in MEMBERS.items()}
