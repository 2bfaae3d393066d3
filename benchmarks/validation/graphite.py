"""Graphite disks and bars in torsion, from Cailotto's thesis."""

import re
from collections.abc import Iterator

import femnotch as fn
from benchmarks.validation.check import Check, Tables, compared, rows

GRAPHITE = fn.Isotropic(E=8050, nu=0.2)
DISK_RADIUS, BAR_RADIUS = 0.429, 1.0


def disk(angle: float, radius: float = 0) -> fn.BrazilianDisk:
    return fn.BrazilianDisk(diameter=60, slit=30, thickness=8, angle=angle, radius=radius)


def solved_disk(row: dict, **options) -> fn.Result:
    load = fn.DiametralCompression(force=row["P_exp_N"], angle=row["beta_deg"])
    specimen = disk(row["two_alpha_deg"], row["rho_mm"])
    return fn.solve(specimen, GRAPHITE, load, "plane_strain", **options)


def bar(depth: float, angle: float, radius: float = 0) -> fn.RoundBar:
    notch = fn.VNotch(depth=depth, angle=angle, radius=radius)
    return fn.RoundBar(diameter=20, length=80, notch=notch)


def solved_bar(row: dict, **options) -> fn.Result:
    specimen = bar(row["p_mm"], row["two_alpha_deg"], row["rho_mm"])
    return fn.solve(specimen, GRAPHITE, fn.Torsion(torque=row["M_exp_Nmm"]), **options)


def disk_case(row: dict) -> str:
    return f"{row['two_alpha_deg']:g}°, ρ {row['rho_mm']:g}, β {row['beta_deg']:g}°"


def bar_case(row: dict) -> str:
    return f"{row['two_alpha_deg']:g}°, depth {row['p_mm']:g}, ρ {row['rho_mm']:g}"


def sharp_disks(**options) -> Iterator[Check]:
    for row in rows("graphite/disk_sharp.csv"):
        result, case = solved_disk(row, **options), disk_case(row)
        k1, k2 = result.nsif.k1, result.nsif.k2
        larger = max(abs(k1), abs(k2)) if abs(k1) < 0.1 * abs(k2) else None
        yield compared(row, case, "K1", k1, "K1_MPa_mm_pow", scale=larger)
        yield compared(row, case, "−K2", fn.Estimate(-k2, k2.error), "abs_K2_MPa_mm_pow")
        yield compared(row, case, "SED", result.sed(DISK_RADIUS), "W_MJ_m3")
        notch = fn.Williams(angle=row["two_alpha_deg"])
        leading = notch.sed(GRAPHITE, "plane_strain", DISK_RADIUS, k1, k2)
        yield compared(row, case, "SED from the NSIFs", leading, "W_from_K_MJ_m3")


def blunt_disks(**options) -> Iterator[Check]:
    for row in rows("graphite/disk_blunt.csv"):
        result, case = solved_disk(row, **options), disk_case(row)
        yield compared(row, case, "peak stress", result.peak_stress, "sigma_max_MPa")
        yield compared(row, case, "SED", result.sed(DISK_RADIUS), "W_MJ_m3", 0.01)
        angle = float(result.peak_angle)
        yield compared(row, case, "peak angle (of 90°)", angle, "peak_angle_deg", scale=90)


def torsion(**options) -> Iterator[Check]:
    for row in rows("graphite/torsion.csv"):
        result, case = solved_bar(row, **options), bar_case(row)
        found = result.control_volume(BAR_RADIUS)
        yield compared(row, case, "K_t", result.kt_net, "Kt_net")
        yield compared(row, case, "peak stress", result.peak_stress, "tau_max_MPa")
        yield compared(row, case, "SED", found.sed, "W_MJ_m3")
        yield compared(row, case, "VOLU", float(found.volume), "volume_mm3")


def solved_scalars() -> Iterator[Check]:
    for row in rows("graphite/scalars.csv"):
        given = {k: float(v) for k, v in re.findall(r"(\w+)=([\d.]+)", row["given"])}
        if row["quantity"] == "beta_II":
            ours = fn.pure_mode_ii_angle(disk(given["2alpha"]), GRAPHITE, "plane_strain")
        elif row["quantity"] in ("k3", "K3c"):
            load = fn.Torsion(net_stress=given.get("tau_nom", 1))
            nsif = fn.solve(bar(given["p"], given["2alpha"]), GRAPHITE, load).nsif
            ours = nsif.k3 / (1 if "tau_nom" in given else (10 - given["p"]) ** (1 - nsif.lambda3))
        else:
            continue
        yield compared(row, row["given"], row["quantity"], ours, "value", 0.005)


TABLES: Tables = {
    "graphite/disk_sharp.csv": sharp_disks,
    "graphite/disk_blunt.csv": blunt_disks,
    "graphite/torsion.csv": torsion,
    "graphite/scalars.csv": solved_scalars,
}
