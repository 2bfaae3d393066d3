"""The cracked orthotropic strip of Nigrelli and Pasta: K, and the strain at their gauges."""

import math
from collections.abc import Iterator

import numpy as np

import femnotch as fn
from benchmarks.validation.check import Check, Tables, rows

ROOT_METRE = math.sqrt(1000)


def solved(row: dict, **options) -> fn.Result:
    (s,) = rows("orthotropic-gauges/specimen.csv")
    material = fn.Isotropic(E=70000, nu=0.3)
    if row["orientation"] != "isotropic":
        angle = 90 if row["orientation"] == "L_along_crack" else 0
        material = fn.Orthotropic(
            E1=s["E_L_MPa"], E2=s["E_T_MPa"], G12=s["G_LT_MPa"], nu12=s["nu_LT"], angle=angle
        )
    strip = fn.NotchedStrip(
        width=s["width_mm"],
        length=s["free_length_mm"],
        thickness=s["thickness_mm"],
        notch=fn.Crack(depth=s["crack_mm"]),
        sides=1,
    )
    load = fn.Tension(force=s["force_N"], jaws=fn.Jaws() if row["grips"] == "clamped" else None)
    return fn.solve(strip, material, load, "plane_stress", **options)


def _case(row: dict) -> str:
    return f"{row['orientation'].replace('_', ' ')}, {row['grips']}"


def intensity(**options) -> Iterator[Check]:
    for row in rows("orthotropic-gauges/fe_results.csv"):
        yield Check(
            case=_case(row),
            quantity="K in MPa √mm",
            ours=solved(row, **options).nsif.k1,
            independent=row["K_MPa_sqrt_m"] * ROOT_METRE,
            tolerance=0.003,
        )


def _strains(name: str) -> Iterator[Check]:
    results: dict[str, fn.Result] = {}
    for row in rows(name):
        case = _case(row)
        result = results[case] = results.get(case) or solved(row)
        if "gauge" in row:
            place = complex(row["x_mm"], row["y_mm"])
        else:
            place = row["r_mm"] * np.exp(1j * math.radians(row["theta_deg"]))
        # Their x runs ahead of the tip, which is our −y.
        point = complex(*result.notch().tip) - 1j * place
        axis = -1j * np.exp(1j * math.radians(row.get("phi_deg", 90)))
        along = np.array([axis.real, axis.imag])
        strain = result.strain([point.real, point.imag])[:2, :2]
        yield Check(
            case=f"{case}, at ({place.real:.2f}, {place.imag:.2f})",
            quantity="microstrain",
            ours=1e6 * along @ strain @ along,
            independent=row["fe_point_microstrain"],
            tolerance=0.01,
        )


def chain_strains() -> Iterator[Check]:
    return _strains("orthotropic-gauges/fe_chain_strains.csv")


def fan_strains() -> Iterator[Check]:
    return _strains("orthotropic-gauges/fe_fan_strains.csv")


TABLES: Tables = {
    "orthotropic-gauges/fe_results.csv": intensity,
    "orthotropic-gauges/fe_chain_strains.csv": chain_strains,
    "orthotropic-gauges/fe_fan_strains.csv": fan_strains,
}
