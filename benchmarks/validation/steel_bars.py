"""Grooved steel bars, from Coin's thesis."""

from collections.abc import Iterator

import femnotch as fn
from benchmarks.validation.check import Check, Tables, compared, rows

LOADS = {"tension": fn.Tension, "torsion": fn.Torsion, "bending": fn.Bending}


def solved(row: dict, **options) -> fn.Result:
    depth = (row["D_mm"] - row["d_mm"]) / 2
    notch = fn.VNotch(depth=depth, angle=row["opening_angle_deg"], radius=row["rho_mm"])
    bar = fn.RoundBar(diameter=row["D_mm"], length=2 * row["half_length_mm"], notch=notch)
    load = LOADS[row["load"]](gross_stress=row["gross_stress_MPa"])
    return fn.solve(bar, fn.Isotropic(E=row["E_MPa"], nu=row["nu"]), load, **options)


def _case(row: dict) -> str:
    return f"{row['load']}, ρ {row['rho_mm']:g}, R_c {row['Rc_mm']:g}"


def kt(**options) -> Iterator[Check]:
    for row in rows("steel-bars/kt.csv"):
        result, case = solved(row, **options), _case(row)
        yield compared(row, case, "gross K_t", result.kt_gross, "Kt_gross")
        yield compared(row, case, "net K_t", result.kt_net, "Kt_net")
        yield compared(row, case, "SED", result.sed(row["Rc_mm"]), "sed_MJ_m3")


def sed_against_radius(**options) -> Iterator[Check]:
    for row in rows("steel-bars/sed_vs_rc.csv"):
        found = solved(row, **options).control_volume(row["Rc_mm"])
        yield compared(row, _case(row), "SED", found.sed, "sed_MJ_m3")
        yield compared(row, _case(row), "VOLU of one side", found.volume / 2, "volu_mm3")


TABLES: Tables = {"steel-bars/kt.csv": kt, "steel-bars/sed_vs_rc.csv": sed_against_radius}
