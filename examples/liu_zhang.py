"""Liu and Zhang's (2012) sweep of bed thickness and invasion radius, in both forms of their method.

Rt is 5, Rxo 20 and the shoulders 2 ohm-m. The paper gives no hole, mud, start or step count; here
they are 0.2 m, 1 ohm-m, the readings themselves, and ten steps at a damping of 0.01.
"""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import ohmstrata as oh

TOOLS = ["ILD", "ILM", "LLD", "LLS"]
THICKNESSES, RADII = [0.4, 0.6, 1, 2, 3, 4], [0.2, 0.3, 0.4, 0.6, 0.7]
HOLE, DAMPING, FORMS = oh.Borehole(0.2, 1.0), 0.01, ("basic", "log")


def invert(thickness: float, ri: float, form: str) -> oh.BedResult:
    truth = oh.Formation(
        [-thickness / 2, thickness / 2], [2, 5, 2], rxo=[2, 20, 2], ri=ri, borehole=HOLE
    )
    readings = dict(
        zip(TOOLS, oh.simulate_log(truth, TOOLS, 0.0, accuracy="high")[:, 0], strict=True)
    )
    start = readings["ILD"], readings["LLS"], 0.45
    bed = {"thickness": thickness, "shoulders": 2, "borehole": HOLE}
    return oh.invert_bed(
        readings, **bed, form=form, start=start, damping=DAMPING, max_iterations=10
    )


fits = {form: [[invert(h, ri, form) for h in THICKNESSES] for ri in RADII] for form in FORMS}
truths = np.array([[[5, 20, ri]] for ri in RADII])
errors = {
    form: 100 * np.abs(np.array([[fit.values for fit in row] for row in fits[form]]) / truths - 1)
    for form in FORMS
}

figure = Figure(figsize=(12, 12), layout="constrained")
grid = figure.subplot_mosaic("abc;def;ghi;jk.")
for form, panels, matrix in zip(FORMS, ("abc", "def"), "gh", strict=True):
    for k, name in enumerate(("Rt", "Rxo", "ri")):
        lines = grid[panels[k]].semilogy(THICKNESSES, errors[form][..., k].T.clip(0.01), "o-")
        grid[panels[k]].set(title=f"Error of {name}, {form} form", ylabel="%", ylim=(0.008, 200))
    damped = [fit.appraisal.damped(DAMPING) for fit in fits[form][RADII.index(0.4)]]
    for i, j in zip(*np.triu_indices(4), strict=True):
        entries = [each.data_resolution[i, j] for each in damped]
        grid[matrix].plot(
            THICKNESSES, entries, "-" if i == j else ":", label=f"{TOOLS[i]}, {TOOLS[j]}"
        )
    grid[matrix].set(title=f"Data resolution at ri 0.4 m, {form} form", ylim=(-0.6, 1.05))
    grid["j"].plot(THICKNESSES, [each.data_spread for each in damped], "o-", label=form)
    grid["k"].semilogy(THICKNESSES, [each.condition_number for each in damped], "o-", label=form)
    thin, thick = errors[form][:, :3, 0].max(), errors[form][:, 3:, 0].max()
    print(
        f"{form}: Rt within {thick:.2g} % in beds over 1 m and {thin:.2g} % in thinner ones. "
        f"At 2 m, spread {damped[3].data_spread:.3g} and "
        f"condition number {damped[3].condition_number:.0f}."
    )
grid["a"].legend(lines, [f"ri {ri} m" for ri in RADII], fontsize=8)
grid["i"].legend(*grid["g"].get_legend_handles_labels(), loc="center left")
grid["i"].set_axis_off()
grid["j"].set(title="Spread of the damped data resolution")
grid["k"].set(title="Damped condition number")
grid["j"].legend()
for axes in grid.values():
    axes.set(xlabel="Bed thickness (m)")
    axes.grid(color="0.85")
Path("ohmstrata-out").mkdir(exist_ok=True)
figure.savefig("ohmstrata-out/liu_zhang.png", dpi=80)
