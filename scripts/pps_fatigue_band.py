"""One SED band for the plain and notched PPS-GF40 fatigue tests of Rocchi's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "pps-gf40"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

table = pd.read_csv(data / "test_fatigue.csv").query("in_fit == 1")
sizes = {0.25: (25, 2), 1: (25, 2), 5: (40, 10)}  # width and notch depth, by root radius

for angle, radius in {0: 0.59, 90: 0.465}.items():  # the R_c that the thesis calibrated
    pps = fn.Orthotropic(E1=14780, E2=7490, G12=3230, nu12=0.4, angle=angle)
    unit = {"plain": fn.assess.critical_sed(pps, strength=1)}
    for rho, (width, depth) in sizes.items():
        notch = fn.VNotch(depth=depth, angle=90, radius=rho)
        strip = fn.NotchedStrip(width=width, length=120, notch=notch)
        load = fn.Tension(net_stress=1, jaws=fn.Jaws(free_length=80, width=25))
        unit[f"ρ = {rho:g} mm"] = fn.solve(strip, pps, load, model="plane_stress")
    tests = table[table.theta_deg == angle]
    series = ["plain" if pd.isna(rho) else f"ρ = {rho:g} mm" for rho in tests.rho_mm]
    data_of_tests = map(unit.get, series), tests.sigma_a_net_MPa, tests.N_fit_cycles
    convention = {"loads": "amplitude", "sed_of": "amplitude", "c_w": 1, "confidence": 0.95}
    band = fn.assess.fit_sed_band(*data_of_tests, radius=radius, **convention)
    band.plot(out / f"pps_fatigue_band_{angle}.png", series=series)
    table.loc[tests.index, "sed_MJ_m3"] = band.level
    print(f"Fibres at {angle} degrees. {band}")

columns = ["specimen", "theta_deg", "rho_mm", "sigma_a_net_MPa", "N_fit_cycles", "sed_MJ_m3"]
table[columns].to_csv(out / "pps_fatigue_band.csv", index=False, float_format="%.7g")
