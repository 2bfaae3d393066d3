"""One SED band for the tension, torsion and combined fatigue tests of Coin's thesis."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "steel-bars"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

table = pd.read_csv(data / "multiaxial_fatigue.csv")
table = table[["series", "rho_mm", "sigma_a_net_MPa", "tau_a_net_MPa", "cycles", "runout"]]
steel, loads = fn.Isotropic(E=206000, nu=0.3), [fn.Tension(net_stress=1), fn.Torsion(net_stress=1)]
notches = fn.VNotch(depth=4, angle=90, radius=1), fn.UNotch(depth=4, radius=4)
bars = {notch.radius: fn.RoundBar(diameter=20, length=120, notch=notch) for notch in notches}
unit = {rho: fn.solve(bar, steel, loads) for rho, bar in bars.items()}

stresses = table[["sigma_a_net_MPa", "tau_a_net_MPa"]]
tests = [unit[rho] for rho in table.rho_mm], stresses, table.cycles, table.runout
convention = {"loads": "amplitude", "sed_of": "amplitude", "c_w": 1}  # as in the thesis
band = fn.assess.fit_sed_band(*tests, radius=0.05, **convention)
band.plot(out / "steel_multiaxial_band.png", series=table.series.str.replace("_", " "))
table.assign(sed_MJ_m3=band.level).to_csv(out / "steel_multiaxial_band.csv", index=False)
print(band)

# The thesis calls 0.05 mm the radius of least scatter. This warns that the tests show none.
scan = fn.assess.fit_sed_band(*tests, radius=[0.01, 0.02, 0.05, 0.1, 0.2, 0.4], **convention)
scan.plot_radii(out / "steel_multiaxial_band_radii.png")
