"""Solid models of the PPS-GF40 specimens: linear, elasto-plastic and post-buckling."""

from collections.abc import Iterator

import numpy as np

from benchmarks.validation import pps_models
from benchmarks.validation.check import Check, Tables, compared, rows


def _checked(name: str) -> list[dict]:
    return [row for row in rows(f"pps-gf40/{name}.csv") if row["status"] != "not_checked"]


def _case(row: dict) -> str:
    return f"{row['specimen']}, {row['variant']}".replace("_", " ")


def linear(every: int = 1) -> Iterator[Check]:
    for row in _checked("fe_sed_3d_linear")[::every]:
        found = pps_models.solid(row).control_volume(row["Rc_mm"], at="root")
        yield compared(row, _case(row), "SED", found.sed, "SED_MJ_m3", 0.015)
        yield compared(row, _case(row), "VOLU of the eighth", found.volume / 4, "VOLU_mm3")


def plastic(chosen: slice = slice(None)) -> Iterator[Check]:
    for row in _checked("fe_sed_3d_plastic")[chosen]:
        result = pps_models.solid(row)
        found = result.control_volume(row["Rc_mm"], at="root")
        for quantity, ours, column in (
            ("SED", found.sed, "SED_MJ_m3"),
            ("elastic part", found.elastic_sed, "elastic_part_MJ_m3"),
            ("net stress", result.net_stress, "sigma_net_MPa"),
        ):
            yield compared(row, _case(row), quantity, ours, column, 0.03)


def post_buckling(chosen: slice = slice(None)) -> Iterator[Check]:
    all_steps = rows("pps-gf40/fe_nonlinear_buckling_history.csv")
    for row in _checked("fe_nonlinear_buckling")[chosen]:
        steps = [step for step in all_steps if step["case"] == row["case"]]
        history = pps_models.post_buckling(row, [step["time"] for step in steps]).history
        case, force = row["case"].replace("_", " "), -history.force
        yield compared(row, case, "peak force", force.max(), "peak_force_N", 0.02)
        yield compared(row, case, "final deflection", history.deflection[-1], "deflection_mm", 0.03)
        for step in steps:
            i, label = (
                np.argmin(abs(history.fraction - step["time"])),
                f"{case}, at {step['time']:g}",
            )
            yield compared(step, label, "force", force[i], "force_N", 0.02)
            yield compared(step, label, "deflection", history.deflection[i], "deflection_mm", 0.03)
            if published := step["published_force_N"]:
                quantity = "force, against ANSYS itself"
                yield Check(
                    case=label,
                    quantity=quantity,
                    ours=force[i],
                    independent=published,
                    tolerance=0.03,
                )


TABLES: Tables = {
    "pps-gf40/fe_sed_3d_linear.csv": linear,
    "pps-gf40/fe_sed_3d_plastic.csv": plastic,
    "pps-gf40/fe_nonlinear_buckling.csv, with its history": post_buckling,
}
