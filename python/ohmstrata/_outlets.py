"""The one way up through the layers: how a result has itself drawn and written.

Use these as `_outlets.name`, inside a method. Each is imported when it is first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ohmstrata.io._output import safe_name, write_files
    from ohmstrata.io._writers import csv_bytes, json_text, las_bytes, well_items
    from ohmstrata.plot._bed import plot_bed
    from ohmstrata.plot._convergence import Trials, plot_convergence, plot_tradeoff
    from ohmstrata.plot._density import DensityFit, plot_density
    from ohmstrata.plot._invasion import InvasionFit, plot_invasion
    from ohmstrata.plot._log import log_figure_files, plot_log
    from ohmstrata.plot._log_fit import CurveFit, LogFit
    from ohmstrata.plot._sounding import SoundingFit, plot_section, plot_sounding
    from ohmstrata.plot._style import figure_bytes
else:
    _HOMES = {
        "io._output": "safe_name write_files",
        "io._writers": "csv_bytes json_text las_bytes well_items",
        "plot._bed": "plot_bed",
        "plot._convergence": "Trials plot_convergence plot_tradeoff",
        "plot._density": "DensityFit plot_density",
        "plot._invasion": "InvasionFit plot_invasion",
        "plot._log": "log_figure_files plot_log",
        "plot._log_fit": "CurveFit LogFit",
        "plot._sounding": "SoundingFit plot_section plot_sounding",
        "plot._style": "figure_bytes",
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names.split():
                return getattr(import_module(f"ohmstrata.{home}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


__all__ = [
    "CurveFit",
    "DensityFit",
    "InvasionFit",
    "LogFit",
    "SoundingFit",
    "Trials",
    "csv_bytes",
    "figure_bytes",
    "json_text",
    "las_bytes",
    "log_figure_files",
    "plot_bed",
    "plot_convergence",
    "plot_density",
    "plot_invasion",
    "plot_log",
    "plot_section",
    "plot_sounding",
    "plot_tradeoff",
    "safe_name",
    "well_items",
    "write_files",
]
