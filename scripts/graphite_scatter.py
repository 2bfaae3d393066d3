"""The SED criterion against 54 graphite bars broken in torsion, from Cailotto's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "graphite"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

graphite = fn.Isotropic(E=8050, nu=0.2)
critical, radius = fn.assess.critical_sed(graphite, shear_strength=30), 1.0
table = pd.read_csv(data / "torsion_tests.csv")
table = table[["notch", "two_alpha_deg", "p_mm", "rho_mm", "M_exp_Nmm"]]

for (angle, depth, rho), tests in table.groupby(["two_alpha_deg", "p_mm", "rho_mm"]):
    bar = fn.RoundBar(diameter=20, length=80, notch=fn.VNotch(depth=depth, angle=angle, radius=rho))
    unit = fn.solve(bar, graphite, fn.Torsion(torque=1))
    table.loc[tests.index, "sed_MJ_m3"] = unit.sed(radius) * tests.M_exp_Nmm**2
    table.loc[tests.index, "predicted_Nmm"] = fn.failure_load(unit, critical, radius)

scatter = fn.assess.static_scatter(table.sed_MJ_m3, critical)
series = table.notch.where(table.notch != "V", "V, " + table.two_alpha_deg.astype(str) + "°")
scatter.plot(out / "graphite_scatter.png", x=table.rho_mm, label="Root radius, mm", series=series)
table.assign(ratio=scatter.ratio).to_csv(out / "graphite_scatter.csv", index=False)
print(f"Test over predicted torque: mean {scatter.mean:.3f}, standard deviation {scatter.s:.3f}")
print(f"{scatter.within(0.15)} of {len(table)} tests lie within 15 %")
