"""Log invaded sands with a dual laterolog and a dual induction, then invert in both ways."""

import numpy as np

import ohmstrata as oh

hole = oh.Borehole(diameter=0.216, rm=0.5)
truth = oh.Formation(
    [1003, 1006, 1008, 1009.4, 1012, 1015],
    rt=[3, 60, 2.5, 40, 3, 1.5, 3],
    rxo=[np.nan, 12, np.nan, 10, np.nan, 9, np.nan],
    ri=[np.nan, 0.5, np.nan, 0.35, np.nan, 0.6, np.nan],
    borehole=hole,
)
tools, depth = ["LLD", "LLS", "ILD", "ILM"], np.arange(1000, 1018, 0.15)
noise = np.random.default_rng(0).lognormal(0, 0.02, (len(tools), depth.size))
curves = dict(zip(tools, oh.simulate_log(truth, tools, depth) * noise, strict=True))
log, archie = oh.WellLog(depth, curves, name="EXAMPLE"), oh.Archie(rw=0.06, porosity=0.2)

quick = oh.invert_invasion(log, borehole=hole, archie=archie)
joint = oh.invert_log(log, borehole=hole, archie=archie)

print("depth   true Rt  depth by depth  with shoulders")
for at in (1004.5, 1008.7, 1013.5):
    true, found = (model.rt[model.bed_at(at)] for model in (truth, joint.model))
    print(f"{at:6.1f} {true:8.1f} {np.interp(at, depth, quick.model.rt):15.1f} {found:15.1f}")
quick.save("ohmstrata-out", "example")
joint.save("ohmstrata-out", "example")
