"""True rock resistivity from well logs and surface soundings, with honest uncertainty."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from ohmstrata import arrays, tools
from ohmstrata._errors import InputError
from ohmstrata._version import __version__
from ohmstrata.earth._archie import Archie
from ohmstrata.earth._borehole import Borehole
from ohmstrata.earth._formation import Formation
from ohmstrata.earth._gardner import Gardner
from ohmstrata.earth._invasion import Invasion
from ohmstrata.earth._layers import Layers
from ohmstrata.forward._log import LogOperator, simulate_log
from ohmstrata.forward._rings import RingsOperator
from ohmstrata.forward._runtime import get_threads, set_threads
from ohmstrata.forward._sounding import SoundingOperator, simulate_sounding
from ohmstrata.instruments._catalogue import tool
from ohmstrata.instruments._tool import Tool
from ohmstrata.measurements._note import Note
from ohmstrata.measurements._sounding import Sounding
from ohmstrata.measurements._well_log import WellLog

# These need SciPy or a file library, which a program that only simulates should not wait for.
_LAZY = {
    "GardnerResult": "workflows.density._result",
    "fit_gardner": "workflows.density._fit",
    "repair_density": "workflows.density._repair",
    "ProfileResult": "workflows.sounding._profile",
    "SoundingResult": "workflows.sounding._result",
    "invert_profile": "workflows.sounding._profile",
    "invert_sounding": "workflows.sounding._invert",
    "read_soundings": "io._read_soundings",
    "InvasionResult": "workflows.invasion._result",
    "invert_invasion": "workflows.invasion._invert",
    "tornado_chart": "plot._tornado",
    "read_tools": "io._tool_file",
    "BedResult": "workflows.bed._result",
    "invert_bed": "workflows.bed._invert",
    "LogResult": "workflows.log._result",
    "invert_log": "workflows.log._invert",
    "read_log": "io._read_log",
    "read_model": "io._read_model",
    "FileOutcome": "batch._outcome",
    "invert_files": "batch._invert_files",
}

if _TYPE_CHECKING:
    from ohmstrata import inverse
    from ohmstrata.batch._invert_files import invert_files
    from ohmstrata.batch._outcome import FileOutcome
    from ohmstrata.io._read_log import read_log
    from ohmstrata.io._read_model import read_model
    from ohmstrata.io._read_soundings import read_soundings
    from ohmstrata.io._tool_file import read_tools
    from ohmstrata.plot._tornado import tornado_chart
    from ohmstrata.workflows.bed._invert import invert_bed
    from ohmstrata.workflows.bed._result import BedResult
    from ohmstrata.workflows.density._fit import fit_gardner
    from ohmstrata.workflows.density._repair import repair_density
    from ohmstrata.workflows.density._result import GardnerResult
    from ohmstrata.workflows.invasion._invert import invert_invasion
    from ohmstrata.workflows.invasion._result import InvasionResult
    from ohmstrata.workflows.log._invert import invert_log
    from ohmstrata.workflows.log._result import LogResult
    from ohmstrata.workflows.sounding._invert import invert_sounding
    from ohmstrata.workflows.sounding._profile import ProfileResult, invert_profile
    from ohmstrata.workflows.sounding._result import SoundingResult
else:

    def __getattr__(name: str) -> object:
        if name == "inverse":
            return _import_module("ohmstrata.inverse")
        if name in _LAZY:
            return getattr(_import_module(f"ohmstrata.{_LAZY[name]}"), name)
        raise AttributeError(f"module 'ohmstrata' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__


__all__ = [
    "Archie",
    "BedResult",
    "Borehole",
    "FileOutcome",
    "Formation",
    "Gardner",
    "GardnerResult",
    "InputError",
    "Invasion",
    "InvasionResult",
    "Layers",
    "LogOperator",
    "LogResult",
    "Note",
    "ProfileResult",
    "RingsOperator",
    "Sounding",
    "SoundingOperator",
    "SoundingResult",
    "Tool",
    "WellLog",
    "__version__",
    "arrays",
    "fit_gardner",
    "get_threads",
    "inverse",
    "invert_bed",
    "invert_files",
    "invert_invasion",
    "invert_log",
    "invert_profile",
    "invert_sounding",
    "read_log",
    "read_model",
    "read_soundings",
    "read_tools",
    "repair_density",
    "set_threads",
    "simulate_log",
    "simulate_sounding",
    "tool",
    "tools",
    "tornado_chart",
]
