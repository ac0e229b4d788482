"""What the names of resistivity curves mean: one table, and how a name is looked up in it.

To teach the product a tool, put it in the catalogue and give its row here `tools` in place of
`lacks`.
"""

import re
from collections.abc import Iterator
from itertools import product
from typing import Literal, NamedTuple

from ohmstrata.instruments._propagation import PROPAGATION, aliases


class Mnemonic(NamedTuple):
    """Names that mean the same.

    Attributes:
        names: Upper case, without punctuation, and separated by spaces.
        tools: Catalogue names or electrode notation, the likeliest first.
        lacks: With no tools: what the curve is, and why it cannot be used as it stands.
        role: A "sonde" is one known measurement of the rock, and a "pad" one of the wall. A
            "composite" name hides the tool, so a description may supply it. A "derived" curve
            is no measurement of the rock.
        loose: The name has other meanings, so it names a tool only in a log that bears it out.
        conductivity: With no unit, the curve is a conductivity.
        russian: The name marks a suite of the Soviet school.
    """

    names: str
    tools: str = ""
    lacks: str = ""
    role: Literal["sonde", "pad", "composite", "derived"] = "sonde"
    loose: bool = False
    conductivity: bool = False
    russian: bool = False


def _each(*parts: str) -> str:
    """Every name made of one choice from each part. A dash is the choice of nothing."""
    return " ".join(map("".join, product(*(part.split() for part in parts)))).replace("-", "")


_ARRAYS = "AO AT AF AE AS AHO AHT AHF ASO AST ASF AIT"


def _array_induction() -> Iterator[Mnemonic]:
    """Each vendor has a letter or a figure for the resolution, and another for the radius."""
    for (letter, feet), inches in product((("O", 1), ("T", 2), ("F", 4)), (10, 20, 30, 60, 90)):
        names = _each("A AH AS R", letter, str(inches)) + f" M{feet}R{inches // 10}"
        names += f" AIT{inches} AS{inches}" * (letter == "T")
        names += f" R{min(inches, 85)}{letter}" * (inches > 10)
        yield Mnemonic(names, f"A{letter}{inches}")
        names = _each("A AH", letter, f"CO{inches}") + f" C{letter}{inches} M{feet}C{inches // 10}"
        yield Mnemonic(names, f"A{letter}{inches}", conductivity=True)


TABLE = (
    # Normals and laterals
    Mnemonic("SN N16 16N R16 RSN RES16 RES16N RN16 SN16 SNOR ASN SHORTNORMAL 16INNORMAL", "SN"),
    Mnemonic("SHN SHNO SNRM SNORM RSHN AMSN NOR16 NORM16 R16N", "SN"),
    Mnemonic("LN N64 64N R64 RLN RES64 RES64N RN64 LN64 LNOR LONGNORMAL 64INNORMAL", "LN"),
    Mnemonic("LNO LONO LNRM LNORM NOR64 NORM64 R64N", "LN"),
    Mnemonic("N8 8N R8 RES8 RES8N RN8", "N8"),
    Mnemonic("N32 32N R32 RES32 RES32N RN32", "N32"),
    Mnemonic("SN18 N18 18N R18", "A0.4572M"),
    Mnemonic("NORM NOR NORMAL RNOR RNORM", "SN LN N32", loose=True),
    Mnemonic("LAT RLAT LATL LAT18 LATERAL LTRL LATR RLAT18", "LAT"),
    Mnemonic("R045", "GZ1", loose=True),
    Mnemonic("R25 R250", "A2.25M0.5N", loose=True),
    Mnemonic("R4 R400", "A3.75M0.5N", loose=True),
    Mnemonic("GZ1 ГЗ1 BKZ1 KS1 КС1", "GZ1", russian=True),
    Mnemonic("GZ2 ГЗ2 BKZ2 KS2 КС2", "GZ2", russian=True),
    Mnemonic("GZ3 ГЗ3 BKZ3 KS3 КС3", "GZ3", russian=True),
    Mnemonic("GZ4 ГЗ4 BKZ4 KS4 КС4", "GZ4", russian=True),
    Mnemonic("GZ5 ГЗ5 BKZ5", "GZ5", russian=True),
    Mnemonic("KS5 КС5", "A8.0M0.5N", russian=True),
    Mnemonic("OGZ GZR GZ3B ОГЗ OGZ3 GZ3R GZ3K GZK KGZ OKS OKS3 ОКС3", "OGZ", russian=True),
    Mnemonic("OGZ1 OKS1 GZ1B", "N0.1M0.4A", russian=True),
    Mnemonic("OGZ2 OKS2 GZ2B", "N0.1M1.0A", russian=True),
    Mnemonic("OGZ4 OKS4 GZ4B", "N0.5M4.0A", russian=True),
    Mnemonic("GZ ГЗ PGZ", "GZ3", russian=True, loose=True),
    Mnemonic("GZ6 KS6 BKZ6", "OGZ PZ", russian=True),
    Mnemonic("PZ ПЗ KSPZ", "PZ", russian=True),
    Mnemonic("KS КС", "N11.0M0.5A PZ GZ3", russian=True),
    # Laterologs
    Mnemonic("LL3 RLL3 GUARD GUAR RGRD RGUARD", "LL3"),
    Mnemonic("GRD GD RGD LGRD LLG", "LL3 SGRD", loose=True),
    Mnemonic("CLL3 CGRD", "LL3", conductivity=True),
    Mnemonic("SGRD SGRU SGUARD SHORTGUARD RSG RSGRD", "SGRD"),
    Mnemonic("SG SGD FOC FEFE", "SGRD LL8", loose=True),
    Mnemonic("CSG CSGRD", "SGRD", loose=True, conductivity=True),
    Mnemonic("BK3 BK БК БК3", "BK3", russian=True),
    Mnemonic("LL7 RLL7", "LL7"),
    Mnemonic("CLL7", "LL7", conductivity=True),
    Mnemonic("LL RLL LATLOG LATEROLOG", "LL3 LL7"),
    Mnemonic("CLL", "LL3 LL7", conductivity=True),
    Mnemonic("LL8 RLL8", "LL8"),
    Mnemonic("RFOC FOCR", "LL8 SGRD"),
    Mnemonic("CFOC CLL8", "LL8 SGRD", conductivity=True),
    Mnemonic("LLD RLLD HLLD DLLD DDLL LLDC LLDEEP", "LLD"),
    Mnemonic("CLLD", "LLD", conductivity=True),
    Mnemonic("LLS RLLS HLLS DLLS DSLL LLSC", "LLS"),
    Mnemonic("CLLS", "LLS", conductivity=True),
    Mnemonic("LLDCHART", "LLDCHART"),
    Mnemonic("SFL SFLU SFLA SFLR SFL4 SFBC RSFL RSFE HSFL HSFLU ASFL DFL HDFL", "SFL"),
    Mnemonic("CSFL", "SFL", conductivity=True),
    Mnemonic("RLA1 HRL1 HRLA1", "RLA1"),
    # A tool of four modes is taken as the four deepest.
    *(Mnemonic(f"RLA{k} HRL{k} HRLA{k} MLR{k - 1} MLR{k - 1}C", f"RLA{k}") for k in range(2, 6)),
    # Induction
    *_array_induction(),
    Mnemonic("6FF40 R6FF40", "6FF40"),
    Mnemonic("ILD RILD RID DIND ILDC AILD HILD VILD IDPH IDER IDVR RIPD HDRS", "ILD"),
    Mnemonic(_each("ILD DVR", "1 2 4") + " DILD", "ILD"),
    Mnemonic("ID DIL", "ILD", loose=True),
    Mnemonic("CILD CIDP", "ILD", conductivity=True),
    Mnemonic("CID HDCN", "ILD", loose=True, conductivity=True),
    Mnemonic("ILM RILM RIM MIND ILMC AILM HILM VILM IMPH IMER IMVR RIPM HMRS", "ILM"),
    Mnemonic(_each("ILM MVR", "1 2 4") + " DILM", "ILM"),
    Mnemonic("IM", "ILM", loose=True),
    Mnemonic("CILM CIMP", "ILM", conductivity=True),
    Mnemonic("CIM HMCN", "ILM", loose=True, conductivity=True),
    Mnemonic("IL RIL RIND INDUCTION", "ILD 6FF40 ILM"),
    Mnemonic("IND", "ILD 6FF40 ILM", loose=True),
    Mnemonic("CIL CIND", "ILD 6FF40 ILM", conductivity=True),
    Mnemonic("IK ИК IKA", "ILD 6FF40 ILM", conductivity=True, russian=True),
    Mnemonic("RIK IKR", "ILD 6FF40 ILM", russian=True),
    # Propagation
    *(Mnemonic(aliases(name), name) for name in PROPAGATION),
    # Pads
    Mnemonic("MICRO MLL RMLL MSFL RMSF MCFL MGRD PROX RXO RXOZ RXO8", "MICRO", role="pad"),
    Mnemonic("RMSFL RMSL MSF MLLC RXOI RPROX MBK BMK МБК БМК", "MICRO", role="pad"),
    Mnemonic("CMLL CMSF CMSFL", "MICRO", role="pad", conductivity=True),
    Mnemonic(
        "MINV MNOR MI MN HMIN HMNO SMIN SMNO BMIN BMNO RMI RMN RML RNML RLML MEL15 MEL20 MGZ MPZ",
        lacks="a microlog, which reads mostly mudcake",
        role="pad",
        loose=True,
    ),
    # Tools that are not modelled
    Mnemonic(
        " ".join((_each("M1R M2R M4R", "X"), _each("R40", "O T F"), _each("RO RT RF", "120"))),
        lacks="an array induction curve of a radius that the generic tool lacks",
    ),
    Mnemonic(
        _each("M0R", "1 2 3 6 9 X") + " " + _each("AE", "10 20 30 60 90"),
        lacks="an array induction curve that is not matched in resolution; --tool {name}=AF10 to "
        "AF90 are the nearest",
    ),
    Mnemonic(
        _each("P A", "16 22 28 34 40", "B", "- UNC"),
        lacks="a blend of two frequencies of a propagation tool; use the H and L curves",
    ),
    Mnemonic(
        _each("P A", "10", "H L B", "- UNC") + " ATR PSR SEDP SEMP SESP SEXP",
        lacks="a propagation resistivity of unlisted spacing; name the nearest, as in --tool "
        "{name}=P28H for a phase or A28H for an attenuation",
    ),
    Mnemonic(
        "SPR SPRES RSP",
        lacks="a single-point resistance, which has no geometric factor",
        role="derived",
        loose=True,
    ),
    # Names that hide the tool
    Mnemonic(
        "RD RDEP RDEEP RESD RESDEEP DEEPRES DRES DEEP",
        lacks="a deep curve of unnamed tool; it needs --tool {name}=ILD, LLD, AT90 or RLA5",
        role="composite",
    ),
    Mnemonic(
        "RM RMED RESM RESMED MEDRES",
        lacks="a medium curve of unnamed tool; it needs --tool {name}=ILM, LLS, AT30 or RLA3",
        role="composite",
    ),
    Mnemonic(
        "RS RSHA RSHAL RSHL RESS RESSHAL SHALRES SRES",
        lacks="a shallow curve of unnamed tool; it needs --tool {name}=SFL, LL8, SGRD, LLS, SN, "
        "AT10 or RLA1",
        role="composite",
    ),
    Mnemonic(
        "RES RESIS RESISTIVITY INDRES",
        lacks="a resistivity of unnamed tool; it needs one, as in --tool {name}=SN",
        role="composite",
    ),
    Mnemonic(
        "COND CON CT CDEEP",
        lacks="a conductivity of unnamed tool; it needs one, as in --tool {name}=ILD",
        role="composite",
        loose=True,
        conductivity=True,
    ),
    Mnemonic(
        "RT RTRUE",
        lacks="someone's estimate of Rt, or a copy of a deep curve; if it is a measurement, it "
        "needs --tool {name}=ILD, LLD, AT90 or RLA5",
        role="composite",
    ),
    Mnemonic(
        _each(_ARRAYS, "RT RX") + " RTHRLT RXOHRLT RTAO RTAT RTAF",
        lacks="a vendor's own inversion, not a measurement",
        role="derived",
    ),
    Mnemonic(
        "RLA0 HRL0 RW RWA RWAHILT RMF RMFA RMC R0 RO RXORT RXRT RMHRLT AMF AHMF SPCOND",
        lacks="no measurement of the rock",
        role="derived",
        loose=True,
    ),
)
_ROWS = {name: row for row in TABLE for name in row.names.split()}
_TRANSLITERATION = str.maketrans("АБВГДЗИКЛМНОПРСТФ", "ABVGDZIKLMNOPRSTF")
# What programs add to tell runs and versions apart.
_SUFFIX = re.compile(r"(?::\d+|\[\d+\]|[_ -](?:\d{1,2}|MAIN|EDIT(?:ED)?|MERGED?|CORR?))$", re.I)


def name_key(name: str) -> str:
    return re.sub(r"[\W_]", "", name).upper()


def look_up(name: str) -> Mnemonic | None:
    """A curve's row. Cyrillic letters may stand for Latin ones, and a run's number may follow."""
    while True:
        # ILD:2 is a second ILD, where GZ_2 is GZ2.
        key = name_key(re.sub(r":\d+$|\[\d+\]$", "", name))
        if row := _ROWS.get(key) or _ROWS.get(key.translate(_TRANSLITERATION)):
            return row
        name, stripped = _SUFFIX.subn("", name)
        if not stripped:
            return None
