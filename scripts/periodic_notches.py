"""How periodic V-notches shield each other, beside the ANSYS values of Coin's thesis."""

import sys
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "periodic-notches"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

steel = fn.Isotropic(E=206000, nu=0.3)
# Every third spacing of the strip with notches 10 mm deep; the file has 1063 cases in all.
table = pd.read_csv(data / "nsif.csv").query("table == 4.2")[::3].reset_index()
table = table[["opening_angle_deg", "a_mm", "b_mm", "c_mm", "K1_MPa_mm_pow"]]

for row in table.itertuples():  # c is half the land, and b half the ligament
    notch = fn.VNotch(depth=row.a_mm, angle=row.opening_angle_deg)
    strip = fn.PeriodicStrip(width=2 * (row.a_mm + row.b_mm), land=2 * row.c_mm, notch=notch)
    result = fn.solve(strip, steel, fn.Tension(gross_stress=100), "plane_strain", radii=[0.1])
    table.loc[row.Index, "our_K1"] = result.nsif_from_sed(0.1)  # as the thesis derives it
table["deviation_pct"] = 100 * (table.our_K1 / table.K1_MPa_mm_pow - 1)
table.to_csv(out / "periodic_notches.csv", index=False, float_format="%.5g")

axes = Figure(layout="constrained").add_subplot(title="Lines: femnotch. Circles: ANSYS")
for angle, own in table.groupby("opening_angle_deg"):
    density = own.a_mm / (own.a_mm + own.c_mm)
    (line,) = axes.plot(density, own.our_K1, label=f"{angle}°")
    axes.plot(density, own.K1_MPa_mm_pow, "o", color=line.get_color(), fillstyle="none")
axes.set(xlabel="$a/(a+c)$", ylabel=r"$K_1$ at 100 MPa, MPa mm$^{1-\lambda_1}$")
axes.legend(title="Opening")
axes.figure.savefig(out / "periodic_notches.png", dpi=200)
print(table.groupby("opening_angle_deg").deviation_pct.agg(["mean", "min", "max"]).round(2))
