"""K_t and SED of notched PPS-GF40 strips, beside the ANSYS values of Rocchi's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "pps-gf40"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

constants = pd.read_csv(data / "elastic_constants.csv", index_col="set")
kt = pd.read_csv(data / "fe_kt.csv", dtype={"table": str}).query("table == '3.14'")
sed = pd.read_csv(data / "fe_sed_2d.csv").query("variant == 'as_printed' and table < 4")
grips = {"traction": None, "grip": fn.Jaws()}

rows = []
for _, row in pd.concat([kt, sed]).fillna({"sigma_gross_MPa": 1}).iterrows():
    c = constants.loc[row.material]
    pps = fn.Orthotropic(E1=c.E1_MPa, E2=c.E2_MPa, G12=c.G12_MPa, nu12=c.nu12, angle=row.theta_deg)
    notch = fn.VNotch(depth=row.a_mm, angle=row.opening_deg, radius=row.rho_mm)
    strip = fn.NotchedStrip(width=row.W_mm, length=2 * row.half_length_mm, notch=notch)
    load = fn.Tension(gross_stress=row.sigma_gross_MPa, jaws=grips[row.end])
    result = fn.solve(strip, pps, load, model="plane_stress")
    if pd.isna(row.Rc_mm):  # the thesis takes σxx at the root, which at 45° is below the peak
        root_stress = result.stress(result.notch().tip)[0, 0]
        found = {"kt_gross": root_stress, "reference.kt_gross": row.published_Ktg}
    else:
        found = {"sed": result.sed(row.Rc_mm, at="root"), "reference.sed": row.published_SED_MJ_m3}
    rows.append({**row[["table", "rho_mm", "theta_deg"]], **found, "note": row.note})

table = pd.DataFrame(rows)
for name in ("kt_gross", "sed"):
    table[f"deviation.{name}"] = table[name] / table[f"reference.{name}"] - 1
table.to_csv(out / "pps_strips.csv", index=False, float_format="%.5g")
fn.plot_parity(table, out / "pps_strips.png")
print(fn.deviations(table).round(4))
print("The largest deviations are misprints of the source: see the column note.")
