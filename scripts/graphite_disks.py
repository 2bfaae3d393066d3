"""Graphite Brazilian disks in mixed mode, beside the ANSYS values of Cailotto's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "graphite"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

graphite = fn.Isotropic(E=8050, nu=0.2)
critical, radius = fn.assess.critical_sed(graphite, strength=27.5), 0.429
disks = pd.concat(pd.read_csv(data / f"disk_{tip}.csv") for tip in ("sharp", "blunt"))

rows = []
for _, row in disks.iterrows():
    slit = {"slit": 30, "angle": row.two_alpha_deg, "radius": row.rho_mm}
    disk = fn.BrazilianDisk(diameter=60, thickness=8, **slit)
    load = fn.DiametralCompression(force=row.P_exp_N, angle=row.beta_deg)
    result = fn.solve(disk, graphite, load, model="plane_strain")
    sed = {"sed": result.sed(radius), "reference.sed": row.W_MJ_m3}
    force = {"force": fn.failure_load(result, critical, radius), "reference.force": row.P_th_N}
    rows.append({**row[["two_alpha_deg", "rho_mm", "beta_deg", "P_exp_N"]], **sed, **force})

table = pd.DataFrame(rows)
for name in ("sed", "force"):
    table[f"deviation.{name}"] = table[name] / table[f"reference.{name}"] - 1
table.to_csv(out / "graphite_disks.csv", index=False, float_format="%.5g")
fn.plot_parity(table, out / "graphite_disks.png")
print(fn.deviations(table).round(4))
print("force is the predicted failure load. The published sharp disks do not reproduce: the")
print("independent values in benchmarks/data/graphite differ from them as ours do.")
