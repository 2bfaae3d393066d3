"""The inclusion criterion against 31 multiaxial fatigue limits of six cast irons."""

import sys
from pathlib import Path

import pandas as pd

import femnotch as fn

data = Path(__file__).parents[1] / "benchmarks" / "data" / "nodular-iron"
out = Path(sys.argv[1] if len(sys.argv) > 1 else "out")
out.mkdir(parents=True, exist_ok=True)

nodule = fn.SphericalInclusion(fn.Isotropic(E=196000, nu=0.3), fn.Isotropic(E=15000, nu=0.25))
irons = pd.read_csv(data / "materials.csv", index_col="material")
table = pd.read_csv(data / "fatigue_tests.csv")

for iron, tests in table.groupby("material"):
    limits = irons.loc[iron, ["S_rev_MPa", "S_puls_amplitude_MPa"]].dropna()
    criterion = fn.InclusionCriterion(nodule, *limits)
    cycle = tests.sigma_a_MPa, tests.sigma_m_MPa, tests.tau_a_MPa, tests.tau_m_MPa, tests.phase_deg
    verdict, worst = criterion.assess(*cycle), criterion.assess_worst_plane(*cycle)
    table.loc[tests.index, "equivalent_stress_MPa"] = verdict.equivalent_stress
    table.loc[tests.index, "limit_MPa"] = verdict.limit
    table.loc[tests.index, "error_pct"] = verdict.error_percent
    table.loc[tests.index, "worst_plane_error_pct"] = worst.error_percent
    criterion.plot(out / f"nodular_irons_{iron}.png", tests=verdict, title=f"{iron}, MPa")

table.to_csv(out / "nodular_irons.csv", index=False, float_format="%.5g")
print("Error at the measured fatigue limit, % (negative is unsafe)")
print(table[["error_pct", "worst_plane_error_pct"]].agg(["mean", "std", "min", "max"]).round(1))
