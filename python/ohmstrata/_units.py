"""Units as people write them, and their sizes in the library's own."""

import re
import unicodedata
from functools import lru_cache

from ohmstrata._errors import InputError


def _table(sizes: dict[float, str]) -> dict[str, float]:
    return {name: size for size, names in sizes.items() for name in names.split()}


METRES = _table(
    {
        1.0: "m meter meters metre metres metro metros mts mtr mtrs м метр метры метров",
        0.3048: "ft f feet foot pies pie pieds pied pes fuss фут футы '",
        0.0254: 'in inch inches ins pulg pulgadas pouces pol polegadas zoll дюйм дюймы "',
        0.00254: "0.1in .1in 1/10in 0.1inch 0.1inches in/10",
        0.01: "cm centimeters centimetres см",
        0.001: "mm millimeters millimetres мм",
    }
)
# The names under which results go back out.
DEPTH_UNITS = {"m": 1.0, "ft": 0.3048, "in": 0.0254, "0.1 in": 0.00254, "cm": 0.01, "mm": 0.001}
_OHM_METRES = _table({1.0: "ohmm ohm ohms ohmsm ohmm2/m ohm/m ωm омм ом om omm ohmmeter ohmmeters"})
_OHM_METRES |= _table({1.0: "ohmmetre ohmmetres ohmxm ohmiom ohmiosm ohmmetro ohmmetros"})
_OHM_METRES |= _table({0.3048: "ohmft ohmfeet ωft", 0.01: "ohmcm ωcm", 1e3: "kohmm kωm"})
# Metres per second for a velocity; for a slowness, the velocity of one unit.
VELOCITY = _table(
    {1.0: "m/s m/sec м/с", 1e3: "km/s km/sec км/с", 0.3048: "ft/s f/s ft/sec", 304.8: "kft/s"}
)
SLOWNESS = _table(
    {
        304800.0: "us/ft us/f usec/ft usec/f uspf us/foot usft usec/foot",
        1e6: "us/m usec/m uspm мкс/м",
        1e3: "ms/m s/km",
        1.0: "s/m",
    }
)
GRAMS_PER_CC = _table(
    {
        1.0: "g/cc g/cm3 g/c3 gm/cc gr/cc gr/cm3 gcc gm/cm3 g/ml t/m3 kg/l г/см3",
        1e-3: "kg/m3 k/m3 кг/м3",
        0.016018463: "lb/ft3 lbm/ft3",
    }
)
ELECTRICAL = {
    "v": _table({1.0: "v volt volts в", 1e-3: "mv мв", 1e-6: "uv мкв"}),
    "i": _table({1.0: "a amp amps а", 1e-3: "ma ма", 1e-6: "ua мка"}),
    "r": _table({1.0: "ohm ohms ω ом", 1e-3: "mohm mω мом", 1e3: "kohm kω ком"}),
}
_SIEMENS_PER_METRE = _table(
    {
        1.0: "s/m mho/m mhos/m см/м",
        1e-3: "ms/m mmho/m mmho mmhos mmhos/m mmh/m mmo/m мсм/м",
        1e-4: "us/cm umho/cm",
        0.1: "ms/cm mmho/cm",
    }
)
_QUANTITIES = {
    "length": METRES,
    "resistivity": _OHM_METRES,
    "conductivity": _SIEMENS_PER_METRE,
    "velocity": VELOCITY,
    "slowness": SLOWNESS,
    "density": GRAMS_PER_CC,
}
# Of curves that no workflow converts. Knowing them keeps a unit out of a curve's name.
_OTHER_UNITS = frozenset(
    "api gapi mv % v/v pu dec frac degc degf °c °f cps ppm b/e lbf psi unitless мв мкр/ч".split()
)


@lru_cache(maxsize=4096)
def unit_key(unit: str) -> str:
    """Lower case, without accents, spaces, brackets or signs of multiplication."""
    text = unicodedata.normalize("NFKD", unit).casefold().replace("μ", "u")
    return re.sub(r"[\s()\[\]*·⋅×^_\-\u0300-\u036f]|\.(?!\d)", "", text)


def split_scale(unit: str) -> tuple[float, str]:
    """The factor and the rest of a unit such as "0.1 ft", ".5MM" or "1/10 ft"."""
    match = re.fullmatch(r"\s*(?:1/([1-9]\d*)|(\d*\.?\d+(?:[eE][-+]?\d\d?)?))\s*(\D.*)", unit[:40])
    if not match or is_unit(unit) or not is_unit(match[3]):
        return 1.0, unit
    factor = 1 / int(match[1]) if match[1] else float(match[2])
    return (factor, match[3]) if factor else (1.0, unit)


def length_size(unit: str) -> float | None:
    """In metres; None for any other unit."""
    factor, plain = split_scale(unit)
    name = depth_unit_name(plain)
    return factor * DEPTH_UNITS[name] if name else None


def depth_unit_name(unit: str) -> str | None:
    # As in "m MD" or "ft bgl". A datum such as sea level would make it another depth.
    size = METRES.get(re.sub(r"(?<=.)(md|r?kb|b?rt|b?df|bg[ls])+$", "", unit_key(unit)))
    return next((name for name, metres in DEPTH_UNITS.items() if metres == size), None)


def is_resistivity(unit: str) -> bool:
    return unit_key(unit) in _OHM_METRES


def ohm_metres(unit: str) -> float | None:
    """The size of a unit of resistivity; None for any other unit."""
    return _OHM_METRES.get(unit_key(unit))


def siemens_per_metre(unit: str) -> float | None:
    """The size of a unit of conductivity; None for any other unit."""
    return _SIEMENS_PER_METRE.get(unit_key(unit))


def is_unit(text: str) -> bool:
    """Whether any of the tables knows it."""
    return unit_key(text) in _OTHER_UNITS or unit_meaning(text)[0] in _QUANTITIES


def unit_meaning(unit: str) -> tuple[str, float | str]:
    """The quantity and the size, which two spellings of one unit share."""
    key = unit_key(unit)
    known = ((name, sizes[key]) for name, sizes in _QUANTITIES.items() if key in sizes)
    return next(known, ("", key))


def unit_ratio(unit: str, other: str) -> float | None:
    """How many of `other` make one `unit`; None unless they measure the same thing."""
    keys = unit_key(unit), unit_key(other)
    if keys[0] == keys[1]:
        return 1.0
    tables = (METRES, _OHM_METRES, _SIEMENS_PER_METRE, VELOCITY, GRAMS_PER_CC, *ELECTRICAL.values())
    return next((t[keys[0]] / t[keys[1]] for t in tables if keys[0] in t and keys[1] in t), None)


def ascii_spelling(unit: str) -> str:
    """The same unit in Latin letters, where a table knows it."""
    quantity, size = unit_meaning(unit)
    if unit.isascii() or not quantity:
        return unit
    names = _QUANTITIES[quantity]
    return next(name for name in names if names[name] == size)


def parse_length(name: str, text: str, default_unit: str | None = None) -> float:
    """Metres, from text such as 216mm, 8.5 in or 7 7/8"."""
    match = re.fullmatch(
        r"\s*([-+]?(?:\d+[.,]?\d*|[.,]\d+))(?:[\s-]+(\d+)/([1-9]\d*))?\s*(.*?)\s*", text
    )
    size = METRES.get(unit_key(match[4] or default_unit or "")) if match else None
    if not match or size is None:
        raise InputError(
            f"{name} is {text!r}; it must be a length with its unit, as in 0.2m or 8in"
        )
    fraction = int(match[2]) / int(match[3]) if match[2] else 0
    return (float(match[1].replace(",", ".")) + fraction) * size
