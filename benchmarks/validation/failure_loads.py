"""Calibrated control radii of the PPS strips, and predicted failure loads of the graphite."""

from collections.abc import Iterator
from itertools import groupby

import femnotch as fn
from benchmarks.validation import graphite, pps_plane
from benchmarks.validation.check import Check, Tables, compared, rows

TOLERANCE = 0.005
DISK_SED = fn.assess.critical_sed(graphite.GRAPHITE, strength=27.5)
BAR_SED = fn.assess.critical_sed(graphite.GRAPHITE, shear_strength=30)


def calibrated_radii(every: int = 1) -> Iterator[Check]:
    for row in rows("pps-gf40/fe_rc_calibration.csv")[::every]:
        result = pps_plane.solved(row, row["sigma_gross_MPa"])
        radius = fn.calibrate_radius(result, row["target_SED_MJ_m3"])
        case = f"table {row['table']}, {row['theta_deg']:g}°"
        yield compared(row, case, "R_c", radius, "Rc_mm", TOLERANCE)


def _disk_loads(name: str, every: int) -> Iterator[Check]:
    for row in rows(name)[::every]:
        result, case = graphite.solved_disk(row), graphite.disk_case(row)
        load = fn.failure_load(result, DISK_SED, graphite.DISK_RADIUS)
        yield compared(row, case, "failure load", load, "P_th_N", TOLERANCE)


def sharp_disks(every: int = 1) -> Iterator[Check]:
    return _disk_loads("graphite/disk_sharp.csv", every)


def blunt_disks(every: int = 1) -> Iterator[Check]:
    return _disk_loads("graphite/disk_blunt.csv", every)


def tested_disks(every: int = 1) -> Iterator[Check]:
    return _disk_loads("graphite/disk_tests.csv", every)


def torques(every: int = 1) -> Iterator[Check]:
    for row in rows("graphite/torsion.csv")[::every]:
        torque = fn.failure_load(graphite.solved_bar(row), BAR_SED, graphite.BAR_RADIUS)
        yield compared(row, graphite.bar_case(row), "failure torque", torque, "M_th_Nmm", TOLERANCE)


def tested_bars(every: int = 1) -> Iterator[Check]:
    tests, seds = rows("graphite/torsion_tests.csv")[::every], []
    for _, group in groupby(tests, graphite.bar_case):
        own = list(group)
        result = graphite.solved_bar(own[0])
        factors = (test["M_exp_Nmm"] / result.torque for test in own)
        seds += [result.scaled(factor).sed(graphite.BAR_RADIUS) for factor in factors]
    for row, ratio in zip(tests, fn.assess.static_scatter(seds, BAR_SED).ratio, strict=True):
        case = f"{graphite.bar_case(row)}, test {row['test']:g}"
        yield compared(row, case, "√(W/W_c)", float(ratio), "sqrt_W_over_Wc", TOLERANCE)


TABLES: Tables = {
    "pps-gf40/fe_rc_calibration.csv": calibrated_radii,
    "graphite/disk_sharp.csv": sharp_disks,
    "graphite/disk_blunt.csv": blunt_disks,
    "graphite/disk_tests.csv": tested_disks,
    "graphite/torsion.csv": torques,
    "graphite/torsion_tests.csv": tested_bars,
}
