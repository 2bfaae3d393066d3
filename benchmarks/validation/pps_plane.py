"""Plane-stress models of the PPS-GF40 strips: K_t, SED, NSIF and linear buckling."""

from collections.abc import Iterator

import femnotch as fn
from benchmarks.validation import pps_models
from benchmarks.validation.check import Check, Tables, compared, rows


def solved(row: dict, stress: float = 1, **options) -> fn.Result:
    load = fn.Tension(gross_stress=stress, jaws=pps_models.jaws(row))
    material = pps_models.material(row["material"], row["theta_deg"])
    return fn.solve(pps_models.strip(row), material, load, model="plane_stress", **options)


def _case(row: dict) -> str:
    return f"table {row['table']}, ρ {row['rho_mm']:g}, {row['theta_deg']:g}°"


def kt(**options) -> Iterator[Check]:
    for row in rows("pps-gf40/fe_kt.csv"):
        result, case = solved(row, **options), _case(row)
        yield compared(row, case, "K_t", result.kt_gross, "Ktg_max_principal")
        at_root = result.stress(result.notch().tip)[0, 0]
        yield compared(row, case, "σxx at the root / gross stress", at_root, "Ktg")


def sed(**options) -> Iterator[Check]:
    for row in rows("pps-gf40/fe_sed_2d.csv"):
        result = solved(row, row["sigma_gross_MPa"], **options)
        found = result.control_volume(row["Rc_mm"], at="root")
        share = row["volume_factor"] / (2 if row["model"] == "quarter" else 1)
        case = f"{_case(row)}, {row['variant'].replace('_', ' ')}"
        yield compared(row, case, "SED", found.sed, "SED_MJ_m3")
        yield compared(row, case, "SENE", found.energy * share, "SENE_mJ")
        yield compared(row, case, "VOLU", found.volume * share, "VOLU_mm3")
        if row["converged_lambda1"]:
            yield compared(row, case, "K1", result.nsif.k1, "K1_MPa_mm_pow", 0.01)
            yield compared(row, case, "λ1", float(result.nsif.lambda1), "lambda1", 2e-5)


def linear_buckling() -> Iterator[Check]:
    for row in rows("pps-gf40/fe_linear_buckling.csv"):
        if row["status"] != "not_checked":
            material = pps_models.material(row["material"], row["theta_deg"])
            load = fn.Tension(force=-1, jaws=fn.Jaws())
            stress = fn.buckle(pps_models.strip(row, row["t_mm"]), material, load).gross_stress
            yield compared(row, _case(row), "critical gross stress", stress, "sigma_cr_MPa", 0.01)


TABLES: Tables = {
    "pps-gf40/fe_kt.csv": kt,
    "pps-gf40/fe_sed_2d.csv": sed,
    "pps-gf40/fe_linear_buckling.csv": linear_buckling,
}
