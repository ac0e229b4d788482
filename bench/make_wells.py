"""Writes wells with a known truth, for tests/known_truth/score.py. Its README has the method."""

import argparse
import zlib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter1d

import ohmstrata as oh
from truth_geology import FILTRATE, SETTINGS, Basin, Bed, Cells, cells_of, log_uniform

INCH, FOOT = 0.0254, 0.3048
TOP, LENGTH, MARGIN = 1500.0, 60.0, 12.0
FINE = 0.025  # metres between the samples from which a curve is read off
SAMPLE_TEMPERATURE, HOLE_TEMPERATURE = 20, 60
SUITES = {
    "dil": ("LL8", "ILM", "ILD"),
    "dll": ("LLS", "LLD", "MSFL"),
    "elog": ("SN", "LN", "LAT"),
    "bkz": ("PZ", "GZ1", "GZ2", "GZ3", "GZ4", "GZ5", "OGZ"),
}
MUDS = {"dil": (0.5, 1.8), "dll": (0.04, 0.2), "elog": (0.8, 3), "bkz": (0.4, 2), "water": (3, 9)}
INDUCTION_CEILING = 2000.0


@dataclass(frozen=True)
class Well:
    """`features` names what is harsher than usual, in the rock or in the logs."""

    name: str
    features: str = ""
    bit: float = 8.5 * INCH
    step: float = 0.1

    @property
    def setting(self) -> str:
        return self.name.split("_")[1].rstrip("0123456789")

    @property
    def suite(self) -> str:
        return self.name.split("_")[2]

    @property
    def unit(self) -> float:
        return FOOT if self.has("feet") else 1.0

    def has(self, feature: str) -> bool:
        return feature in self.features.split()


USUAL = """sand1_dil sand2_dil sand3_dil lime1_dil lime2_dil sand1_dll sand2_dll lime1_dll lime2_dll
    sand1_elog sand2_elog water1_elog water2_elog sand1_bkz sand2_bkz sand3_bkz"""
WELLS = [
    *(Well(f"a_{name}") for name in USUAL.split()),
    Well("h_sand1_dil", "feet corrected sonde_error fining sp_drift", 7.875 * INCH, FOOT / 2),
    Well("h_sand2_dil", "sharpened laminated transition", 12.25 * INCH, FOOT / 2),
    Well("h_lime1_dil", "feet sonde_error deep counts", 7.875 * INCH, FOOT / 2),
    Well("h_sand1_dll", "corrected laminated fining", 12.25 * INCH, 0.125),
    Well("h_lime1_dll", "sharpened transition deep", 6 * INCH, 0.05),
    Well("h_sand1_elog", "feet transition sp_drift counts", 9.875 * INCH, FOOT),
    Well("h_water1_elog", "fining laminated sp_drift counts", 6.25 * INCH, 0.05),
    Well("h_sand1_bkz", "fining transition laminated sp_drift roentgen", 0.19, 0.2),
]
# The unit of the gamma ray, and how many of it make one API unit.
GAMMA_UNITS = {"counts": ("CPS", 0.37), "roentgen": ("UR/H", 0.1)}


class Logger:
    """Records the curves of one well, with their faults."""

    def __init__(self, rng: np.random.Generator, well: Well, basin: Basin, cells: Cells) -> None:
        self.rng, self.well, self.basin, self.cells = rng, well, basin, cells
        top = round(TOP / well.unit) * well.unit
        self.depth = top + well.step * np.arange(round(LENGTH / well.step) + 1)
        self.fine = np.arange(TOP - 2, TOP + LENGTH + 2, FINE)
        self.at = cells.formation.bed_at(self.fine)
        self.hole = cells.formation.borehole.diameter[self.at]
        self.stated_rm = basin.rm * np.exp(rng.normal(0, 0.15))

    def curves(self) -> dict[str, np.ndarray]:
        """By the mnemonic and unit."""
        well, suite = self.well, SUITES[self.well.suite]
        sondes = [name for name in suite if name != "MSFL"]
        readings = oh.simulate_log(self.cells.formation, sondes, self.fine[::2])
        curves = {
            f"{name}.OHMM": self._resistivity(name, np.interp(self.fine, self.fine[::2], values))
            for name, values in zip(sondes, readings, strict=True)
        }
        if "MSFL" in suite:
            curves["MSFL.OHMM"] = self._pad()
        unit, scale = next((v for k, v in GAMMA_UNITS.items() if well.has(k)), ("GAPI", 1))
        curves[f"GR.{unit}"], curves["SP.MV"] = scale * self._gamma(), self._sp()
        if well.suite != "elog":
            cake = 0.005 * self.cells.permeable[self.at]
            curves["CALI.IN"] = self._read(self.hole - cake, 0.1, 0.05) / INCH + self._noise(0.04)
        return curves

    def _read(self, values: np.ndarray, blur: float, shift: float) -> np.ndarray:
        """At the file's depths, after a Gaussian blur and a random shift, both in metres."""
        blurred = gaussian_filter1d(values, blur / FINE) if blur else values
        return np.interp(self.depth + self.rng.normal(0, shift), self.fine, blurred)

    def _noise(self, size: float, length: float = 0.0) -> np.ndarray:
        noise = self.rng.normal(size=self.depth.size)
        if length:
            noise = gaussian_filter1d(noise, length / self.well.step, mode="wrap")
        return size * noise / noise.std()

    def _faults(self, white: float) -> np.ndarray:
        correlated = self._noise(0.015, self.rng.uniform(0.3, 1))
        return np.exp(self.rng.normal(0, 0.03) + self._noise(white) + correlated)

    def _resistivity(self, name: str, values: np.ndarray) -> np.ndarray:
        well, coils = self.well, name.startswith("IL")
        if well.has("corrected"):
            values = self._corrected(name, values)
        if coils:
            error = self.rng.normal(0, 1.5e-3) if well.has("sonde_error") else 0
            values = 1 / np.maximum(1 / values + error, 1 / INDUCTION_CEILING)
        if well.has("sharpened") and name != "LL8":
            values = (
                values * (values / np.exp(gaussian_filter1d(np.log(values), 0.5 / FINE))) ** 0.6
            )
        values = np.exp(self._read(np.log(values), 0, 0.15)) * self._faults(0.01)
        return np.minimum(values, INDUCTION_CEILING) if coils else values

    def _corrected(self, name: str, values: np.ndarray) -> np.ndarray:
        """As by a chart: the thick uninvaded bed that reads the same, in the header's mud."""
        rt, holes = np.geomspace(0.1, 3000, 25), np.linspace(self.hole.min(), self.hole.max(), 5)
        corrected = np.zeros_like(values)
        for hole, corner in zip(holes, np.eye(holes.size), strict=True):
            beds = (oh.Formation(None, [r], borehole=oh.Borehole(hole, self.stated_rm)) for r in rt)
            chart = np.array([oh.simulate_log(bed, name, [0.0])[0] for bed in beds])
            share = np.interp(gaussian_filter1d(self.hole, 0.1 / FINE), holes, corner)
            corrected += share * np.interp(np.log(values), np.log(chart), np.log(rt))
        return np.exp(corrected)

    def _pad(self) -> np.ndarray:
        """Mudcake, or the mud in a washout, takes a share of the reading in logarithms."""
        formation, permeable = self.cells.formation, self.cells.permeable[self.at]
        rock = np.where(permeable, formation.rxo[self.at, 0], formation.rt[self.at])
        washout = np.maximum(self.hole / self.well.bit - 1, 0)
        share = np.where(permeable, self.rng.uniform(0.01, 0.05), 0.15 * washout)
        reading = (1 - share) * np.log(rock) + share * np.log(1.5 * self.basin.rm)
        return np.exp(self._read(reading, 0.05, 0.15)) * self._faults(0.05)

    def _gamma(self) -> np.ndarray:
        clean, shale = self.rng.uniform(18, 40), self.rng.uniform(95, 145)
        counts = self._read(clean + (shale - clean) * self.cells.gamma[self.at], 0.18, 0.08)
        return np.maximum(counts + np.sqrt(counts) * self._noise(0.6), 1)

    def _sp(self) -> np.ndarray:
        static = -78 * np.log10(FILTRATE * self.basin.rm / self.basin.rw)
        sp = self._read(static * (1 - self.cells.clay[self.at]), self.rng.uniform(0.25, 0.45), 0.1)
        if self.well.has("sp_drift"):
            slope = self.rng.choice([-1, 1]) * self.rng.uniform(0.3, 0.6)
            sp += self.rng.uniform(-60, 60) + slope * (self.depth - TOP) + self._noise(2, 4)
        return sp + self._noise(0.5)


def las_text(logger: Logger) -> str:
    well, curves = logger.well, logger.curves()
    depth, unit = (logger.depth / well.unit).round(4), "F" if well.has("feet") else "M"
    sample = logger.stated_rm * (HOLE_TEMPERATURE + 21.5) / (SAMPLE_TEMPERATURE + 21.5)  # Arps
    lines = [
        "~VERSION\nVERS. 2.0 :\nWRAP. NO :\n~WELL",
        f"STRT.{unit} {depth[0]} :\nSTOP.{unit} {depth[-1]} :",
        f"STEP.{unit} {well.step / well.unit:g} :\nNULL. -999.25 :\nWELL. {well.name} :",
        f"~CURVE\nDEPT.{unit} : Depth",
        *(f"{name} :" for name in curves),
        f"~PARAMETER\nBS.IN {well.bit / INCH:.4g} : Bit size",
        f"RM.OHMM {sample:.3g} : Mud resistivity",
        f"RMT.DEGC {SAMPLE_TEMPERATURE} : Mud sample temperature",
        f"BHT.DEGC {HOLE_TEMPERATURE} : Bottom-hole temperature",
        f"TDL.{unit} {depth[-1]} : Total depth\n~ASCII",
    ]
    for at, *row in zip(depth, *curves.values(), strict=True):
        lines.append(" ".join([str(at), *(f"{value:.5g}" for value in row)]))
    return "\n".join(lines) + "\n"


def truth_text(well: Well, beds: list[Bed], rm: float) -> str:
    """Tops and bases are in the unit of the log's depths."""
    lines = ["top,base,kind,rt,anisotropy,rxo,ri,diameter,rm"]
    for bed in beds:
        invasion = f"{bed.rxo:.4g},{bed.ri:.3f}" if bed.kind == "reservoir" else ","
        lines.append(
            f"{bed.top / well.unit:.2f},{bed.base / well.unit:.2f},{bed.kind},{bed.rt:.4g},"
            f"{bed.anisotropy:.2f},{invasion},{bed.diameter:.3f},{rm:.3g}"
        )
    return "\n".join(lines) + "\n"


def write(well: Well, folder: Path, seed: int) -> None:
    rng = np.random.default_rng([seed, zlib.crc32(well.name.encode())])
    rm = log_uniform(rng, *MUDS.get(well.setting, MUDS[well.suite]))
    basin = Basin(rng, SETTINGS[well.setting], well.bit, rm, frozenset(well.features.split()))
    beds = basin.beds(TOP - MARGIN, TOP + LENGTH + MARGIN)
    logger = Logger(rng, well, basin, cells_of(rng, beds, rm))
    (folder / f"{well.name}.las").write_text(las_text(logger))
    (folder / f"{well.name}_truth.csv").write_text(truth_text(well, beds, rm))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", default="", help="only the wells whose names hold this")
    parser.add_argument("--seed", type=int, default=0, help="another gives other rock and faults")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    for well in WELLS:
        if arguments.only in well.name:
            write(well, arguments.folder, arguments.seed)
            print(well.name, well.features, flush=True)


if __name__ == "__main__":
    main()
