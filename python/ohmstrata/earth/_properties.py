"""The properties of a bed, each stated once.

Checking, packing, Jacobian columns, file columns, JSON and figures all go by this table.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from ohmstrata._arrays import Floats, require


@dataclass(frozen=True, kw_only=True)
class Property:
    """Something that has a value in every bed.

    Attributes:
        name: As an attribute, a keyword, a field in JSON and a column in the files we write.
        symbol: As a figure labels it.
        description: As a LAS file describes it.
        unit: Empty for a ratio.
        transform: The scale on which it is fitted, and on which its deviation is stated.
        bounds: How far a fit may take it.
        valid: The least and the most that a model may hold. Without it, any positive value.
        default: What holds where nothing is given, if one number can say it.
        per_ring: Whether a bed may have one for each ring.
        of_hole: Whether it belongs to the `Borehole`.
        headings: Other words that head its column in a table of beds.
        format_version: The first format of JSON that can hold it.
    """

    name: str
    symbol: str
    description: str
    unit: Literal["ohm.m", "m", ""] = ""
    transform: Literal["log", "linear"] = "log"
    bounds: tuple[float, float]
    valid: tuple[float, float] | None = None
    default: float | None = None
    per_ring: bool = False
    of_hole: bool = False
    headings: str = ""
    format_version: int = 1

    def checked(self, values: Floats) -> Floats:
        """With the default for NaN."""
        if self.default is not None:
            values = np.where(np.isnan(values), self.default, values)
        if self.valid is None:
            holds, rule = (values > 0) & (values < np.inf), "positive and finite"
        else:
            least, most = self.valid
            holds = (values >= least) & (values <= most)
            rule = f"{'in metres, ' * (self.unit == 'm')}from {least:g} to {most:g}"
        return require(self.name, values, holds, rule)

    def inward(self, values: Floats) -> Floats:
        """To the scale on which it is fitted."""
        return np.log(values) if self.transform == "log" else values

    def outward(self, inner: Floats) -> Floats:
        return np.exp(inner) if self.transform == "log" else inner


_RESISTIVITY = 1e-3, 1e6
_ALL = (
    Property(
        name="rt",
        symbol="Rt",
        description="True resistivity",
        unit="ohm.m",
        bounds=_RESISTIVITY,
        headings="resistivity rho resistividad resistivite resistividade widerstand уэс "
        "сопротивление",
    ),
    Property(
        name="rxo",
        symbol="Rxo",
        description="Invaded zone",
        unit="ohm.m",
        bounds=_RESISTIVITY,
        per_ring=True,
        headings="rinvaded invadedresistivity flushedresistivity ρзп рзп",
    ),
    Property(
        name="ri",
        symbol="ri",
        description="Radius of invasion",
        unit="m",
        bounds=(0.01, 2.5),
        valid=(0, 1e3),
        per_ring=True,
        headings="rinv invasionradius radiusofinvasion radiodeinvasion rayondinvasion "
        "raiodeinvasao invasionsradius радиусзп",
    ),
    Property(
        name="anisotropy",
        symbol="λ",
        description="Anisotropy, the square root of Rv over Rh",
        bounds=(1, 5),
        valid=(0.1, 30),
        default=1.0,
        headings="lambda λ aniso anisotropia anisotropie анизотропия",
        format_version=2,
    ),
    Property(
        name="ramp",
        symbol="ramp",
        description="Width of the invasion front, over its radius",
        transform="linear",
        bounds=(0, 2),
        valid=(0, 2),
        default=0.0,
        headings="rampa rampe",
        format_version=2,
    ),
    Property(
        name="permittivity",
        symbol="εr",
        description="Relative permittivity",
        bounds=(1, 1e4),
        valid=(1, 1e5),
        headings="epsilon eps epsr ε εr dielectricconstant permitividad permittivite",
        format_version=2,
    ),
    Property(
        name="diameter",
        symbol="Hole",
        description="Hole",
        unit="m",
        bounds=(0.01, 3),
        valid=(0.01, 3),
        of_hole=True,
        headings="holediameter boreholediameter hole dh caliper cali diametro diametre "
        "durchmesser kaliber диаметр dс дс",
    ),
    Property(
        name="rm",
        symbol="Rm",
        description="Mud",
        unit="ohm.m",
        bounds=_RESISTIVITY,
        of_hole=True,
        headings="rmud mud mudresistivity lodo boue lama spulung ρс рс",
    ),
)
PROPERTIES = {each.name: each for each in _ALL}
OF_ROCK = tuple(each.name for each in _ALL if not each.of_hole)
OF_HOLE = tuple(each.name for each in _ALL if each.of_hole)
