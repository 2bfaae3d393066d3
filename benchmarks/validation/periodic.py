"""Endless rows of sharp V-notches, from Coin's thesis, and the periodic crack limit."""

import math
from collections.abc import Iterator
from itertools import groupby

import femnotch as fn
from benchmarks.validation.check import Check, Tables, compared, rows

STEEL, STRESS = fn.Isotropic(E=206000, nu=0.3), 100


def model(row: dict) -> tuple[fn.PeriodicStrip, fn.Tension]:
    """The cell of a row, in which c is half the land and b half the ligament."""
    notch = fn.VNotch(depth=row["a_mm"], angle=row["opening_angle_deg"])
    width = 2 * (row["a_mm"] + row["b_mm"])
    strip = fn.PeriodicStrip(width=width, land=2 * row["c_mm"], notch=notch)
    if row.get("load") != "displacement":
        return strip, fn.Tension(gross_stress=STRESS)
    return strip, fn.Tension(displacement=(1 - STEEL.nu**2) * STRESS * strip.pitch / STEEL.E)


def solved(row: dict, **options) -> fn.Result:
    strip, load = model(row)
    return fn.solve(strip, STEEL, load, "plane_strain", radii=row.get("R0_mm", 0.1), **options)


def _case(row: dict) -> str:
    sizes = (f"{name} {row[f'{name}_mm']:g}" for name in "ac")
    return f"table {row['table']}, {row['opening_angle_deg']:g}°, {', '.join(sizes)}"


def _sed_and_k1(table: list[dict], **options) -> Iterator[Check]:
    for row in table:
        result, case, radius = solved(row, **options), _case(row), row["R0_mm"]
        row["K1_sed_MPa_mm_pow"] = row["K1_MPa_mm_pow"]
        yield compared(row, case, "SED", result.sed(radius), "sed_MJ_m3")
        yield compared(row, case, "K1 from SED", result.nsif_from_sed(radius), "K1_sed_MPa_mm_pow")
        yield compared(row, case, "K1", result.nsif.k1, "K1_exact_MPa_mm_pow")


def nsif(every: int = 1, **options) -> Iterator[Check]:
    return _sed_and_k1(rows("periodic-notches/nsif.csv")[::every], **options)


def fine_and_coarse(**options) -> Iterator[Check]:
    return _sed_and_k1(rows("periodic-notches/fine_vs_coarse.csv"), **options)


def kappa0(**options) -> Iterator[Check]:
    for row in rows("periodic-notches/kappa0.csv"):
        result = solved(row, **options)
        nsif, first_form = result.nsif, row["h_exponent"] == "lambda1"
        ratio = nsif.k1_over_k0_dimensional if first_form else nsif.k1_over_k0
        # The table takes K1 from the SED.
        ours = ratio * result.nsif_from_sed(0.1) / nsif.k1
        yield compared(
            row, _case(row), f"κ0, K0 = σ h^{'λ' if first_form else '(1−λ)'}", ours, "kappa0"
        )


def bisector_stress(**options) -> Iterator[Check]:
    table = rows("periodic-notches/bisector_stress.csv")
    for angle, group in groupby(table, lambda row: row["opening_angle_deg"]):
        own = list(group)
        result = solved({"opening_angle_deg": angle, "a_mm": 10, "b_mm": 500, "c_mm": 0}, **options)
        path = result.bisector([row["s_mm"] for row in own])
        for row, opening, radial in zip(own, path.across, path.along, strict=True):
            case = f"{angle:g}°, {row['s_mm']:g} mm"
            yield compared(row, case, "opening stress", opening, "opening_stress_MPa", 0.005)
            yield compared(row, case, "radial stress", radial, "radial_stress_MPa", 0.005)


def crack_limit(**options) -> Iterator[Check]:
    for row in rows("periodic-notches/crack_limit.csv"):
        cell = row | {"opening_angle_deg": 0, "c_mm": row["h_mm"]}
        ours = solved(cell, **options).nsif.k1 / (STRESS * math.sqrt(row["h_mm"]))
        yield compared(row, f"h {row['h_mm']:g}", "K / (σ √h)", ours, "K1_over_sigma_sqrt_h")


TABLES: Tables = {
    "periodic-notches/nsif.csv": nsif,
    "periodic-notches/fine_vs_coarse.csv": fine_and_coarse,
    "periodic-notches/kappa0.csv": kappa0,
    "periodic-notches/bisector_stress.csv": bisector_stress,
    "periodic-notches/crack_limit.csv": crack_limit,
}
