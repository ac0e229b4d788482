"""What the headings of a sounding's table mean."""

import re

from ohmstrata._units import ELECTRICAL, METRES, is_resistivity, is_unit, unit_key
from ohmstrata.io._table import Heading, plain_key

_WORDS = {
    "ab2": "ab2 abhalf halfab l2 abmedios demiab ав2",
    "ab": "ab ав",
    "mn2": "mn2 mnhalf halfmn mnmedios demimn мн2 мn2",
    "mn": "mn мн мn",
    "a": "a spacing aspacing electrodespacing espaciado espacamento ecartement abstand",
    "n": "n",
    "pos_a": "xa posa c1",
    "pos_b": "b xb posb c2",
    "pos_m": "m xm posm p1",
    "pos_n": "xn posn p2",
    "k": "k kfactor factork geometricfactor factorgeometrico coefficientk geometriefaktor к",
    "v": "v u dv du deltav deltau vmn vp voltage potential voltaje tension spannung tensao "
    "напряжение",
    "i": "i iab in current corriente intensidad courant intensite strom corrente ток",
    "r": "r vi ui dvi resistance resistencia",
    "rhoa": "rhoa roa ra pa ρa ρ ρα rho ro rhos ρs rhoapp rhoap roap res resa rk ρk ρк рк rhok кс "
    "resistivity resistividad resistivite resistividade уэс",
    "error": "err error erreur erro fehler std stdev stddev sd dev sigma uncertainty погрешность "
    "ошибка",
    "station": "station sounding site ves sev se estacion sondeo sondage sondagem estacao "
    "sondierung пикет вэз точка",
    "position": "position distance chainage x distancia posicion entfernung расстояние",
    "other": "no num number nr sp ps pn pi latitude longitude latitud longitud lat lon long y z "
    "elevation easting northing date time notes remarks comment stacks id index",
}
_ROLES = {plain_key(word): role for role, words in _WORDS.items() for word in words.split()}
_APPARENT = re.compile(r"^(app?(arent)?res|res\w*ap|rho?a\d|scheinbar|кажущ|сопротив|spez)")
# As a word of its own, since Sierra and Westdale are stations.
_ERROR = re.compile(
    r"error|erreur|fehler|погреш|(?<![^\W\d_])(rel|abs|rhoa?|res)?(erro?|std(d?ev)?)(?![^\W\d_])",
    re.IGNORECASE,
)
_LIKE_A_UNIT = re.compile(r"/|ohm|ω|ом|^ms(ec)?$")
_UNIT_COLUMN = re.compile(r"^(?:units?|unidade?|unite|einheit|ед)(.+)|(.+)units?$")
SPACINGS = ("ab2", "ab", "pos_a", "a")  # The first that a table has sets its geometry.
ARRAY_WORDS = {
    "schlumberger": "schlumberger|шлюмберже",
    "wenner": "wenner|веннер",
    "dipole-dipole": "dipole?o?dipol",
    "pole-dipole": "(?<!di)pole?o?dipol",
    "pole-pole": "(?<!di)pole?o?pol",
}


def role(heading: Heading) -> str | None:
    """A role such as "ab2", or "unit of v" for a column that holds another's unit.

    "res" is a column in ohms that could hold a resistance or a resistivity.
    """
    key = heading.key.removeprefix("δ").replace("½", "2")
    if unit_of := _UNIT_COLUMN.match(plain_key(heading.text)):
        owner = _ROLES.get(unit_of[1] or unit_of[2])
        return f"unit of {owner}" if owner else "other"
    found = _ROLES.get(key) or _ROLES.get(re.sub(r"^(half)?spacing|spacing$", r"\1", key))
    in_ohms = unit_key(heading.unit) in ELECTRICAL["r"]
    if found == "r" and is_resistivity(heading.unit) and not in_ohms:
        return "rhoa"
    if key == "res" and in_ohms:
        return "res"
    if found == "station" and heading.unit and not heading.text.endswith((")", "]")):
        return None  # as in Site M
    if found is None and _ERROR.search(heading.name):
        return "error"
    return found or ("rhoa" if _APPARENT.match(key) else None)


def reading_heading(found: Heading) -> Heading:
    """Takes back a split that cut a station's name, such as Farm (1) or Site M, in two."""
    unit = found.unit
    if found.text.endswith((")", "]")):
        known = is_unit(unit) or is_sounding_unit(unit) or _LIKE_A_UNIT.search(unit_key(unit))
        label = not known and found.text.rstrip(")] ").endswith(unit)
    else:
        label = bool(re.fullmatch("[A-Z]", unit)) and found.text.endswith(unit)
    return Heading(found.text, found.text, "") if label else found


def is_sounding_unit(text: str) -> bool:
    key = unit_key(text)
    if key in ("a", "а"):
        return False  # as in rho_a
    return (
        key == "%"
        or is_resistivity(text)
        or any(key in each for each in (METRES, *ELECTRICAL.values()))
    )
