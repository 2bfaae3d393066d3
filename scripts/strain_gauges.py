"""K_I of a cracked carbon/epoxy laminate from the ten gauges of Nigrelli and Pasta."""

import math
import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "orthotropic-gauges"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

gauges = pd.read_csv(data / "gauges.csv")
readings = gauges.r_mm, gauges.theta_deg, gauges.phi_deg, 1e-6 * gauges.measured_microstrain

rows = []
# The paper does not say how the fibres lay. Its own numbers follow from 90°, along the crack.
for angle in (90, 0):
    laminate = fn.Orthotropic(E1=81930, E2=44650, G12=4450, nu12=0.0443, angle=angle)
    # The gauges stand in one line along the load, where B1 cannot be told from B0.
    for terms in ("A0 B0", "A0 B0 A1", "A0 B0 A1 A2 B2"):
        fit = fn.fit_gauges(laminate, *readings, terms=terms.split())
        k1 = fit.k1 * math.sqrt(0.001)
        rows.append((angle, terms, k1, fit.t_stress, 1e6 * fit.residual, fit.condition))
    fit.plot(out / f"strain_gauges_{angle}.png", title=f"Fibres at {angle}° to the load; mm, MPa")

columns = ["angle", "terms", "K_MPa_sqrt_m", "T_MPa", "residual_microstrain", "condition"]
table = pd.DataFrame(rows, columns=columns)
table.to_csv(out / "strain_gauges.csv", index=False, float_format="%.5g")
print(table.round(2).to_string(index=False))
print("These readings are far below what the stated load gives: see docs/assessment.md.")
