"""Grooved graphite bars in torsion, beside the ANSYS values of Cailotto's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "graphite"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

graphite = fn.Isotropic(E=8050, nu=0.2)
critical, radius = fn.assess.critical_sed(graphite, shear_strength=30), 1.0

rows = []
for _, row in pd.read_csv(data / "torsion.csv").iterrows():
    notch = fn.VNotch(depth=row.p_mm, angle=row.two_alpha_deg, radius=row.rho_mm)
    bar = fn.RoundBar(diameter=20, length=80, notch=notch)
    result = fn.solve(bar, graphite, fn.Torsion(torque=row.M_exp_Nmm))
    kt = {"kt_net": result.kt_net, "reference.kt_net": row.Kt_net}
    sed = {"sed": result.sed(radius), "reference.sed": row.W_MJ_m3}
    torque = {"torque": fn.failure_load(result, critical, radius), "reference.torque": row.M_th_Nmm}
    rows.append({**row[["two_alpha_deg", "p_mm", "rho_mm", "M_exp_Nmm"]], **kt, **sed, **torque})

table = pd.DataFrame(rows)
for name in ("kt_net", "sed", "torque"):
    table[f"deviation.{name}"] = table[name] / table[f"reference.{name}"] - 1
table.to_csv(out / "graphite_torsion.csv", index=False, float_format="%.5g")
fn.plot_parity(table, out / "graphite_torsion.png")
print(fn.deviations(table).round(4))
print("torque is the predicted failure torque, in N mm.")
