"""The field round a spherical inclusion, and the fatigue criterion built on it."""

from collections.abc import Iterable, Iterator
from functools import cache, partial

import numpy as np

import femnotch as fn
from benchmarks.validation.check import Check, Tables, rows

FIELD, KT, FATIGUE = 1e-6, 1e-4, 0.002  # the last is a share of the criterion's limit

IRON = fn.Isotropic(E=196000, nu=0.3)
INCLUSIONS = {
    "cavity": "cavity",
    "rigid": "rigid",
    "graphite": fn.Isotropic(E=15000, nu=0.25),
    # The source took Lamé's first constants, 6000 and 113077 MPa, for the shear moduli.
    "graphite_as_published": fn.Isotropic(E=IRON.E * 6000 / 113077 * 1.25 / 1.3, nu=0.25),
    "homogeneous": IRON,
}
UNIT_LOADS = {
    "tension_zz": [[0, 0, 0], [0, 0, 0], [0, 0, 1]],
    "shear_yz": [[0, 0, 0], [0, 0, 1], [0, 1, 0]],
}
CYCLE = ("sigma_a_MPa", "sigma_m_MPa", "tau_a_MPa", "tau_m_MPa", "phase_deg")


def sphere(inclusion: str) -> fn.SphericalInclusion:
    return fn.SphericalInclusion(IRON, INCLUSIONS[inclusion])


@cache
def criterion(material: str, inclusion: str) -> fn.InclusionCriterion:
    (row,) = (row for row in rows("nodular-iron/materials.csv") if row["material"] == material)
    return fn.InclusionCriterion(sphere(inclusion), row["S_rev_MPa"], row["S_puls_amplitude_MPa"])


@cache
def _cycles() -> dict[tuple[str, float], list[float]]:
    return {
        (row["material"], row["test"]): [row[column] for column in CYCLE]
        for row in rows("nodular-iron/fatigue_tests.csv")
    }


@cache
def _verdict(material: str, test: float, inclusion: str, worst_plane: bool):
    model = criterion(material, inclusion)
    return (model.assess_worst_plane if worst_plane else model.assess)(*_cycles()[material, test])


def _field_checks(row: dict, column: str, components: Iterable[str]) -> Iterator[Check]:
    point = [row[f"{axis}_over_radius"] for axis in "xyz"]
    stress = sphere(row["inclusion"]).stress(UNIT_LOADS[row["unit_load"]], point)
    for component in components:
        yield Check(
            case=f"{row['inclusion']}, {row['unit_load']}, at {np.round(point, 3).tolist()}",
            quantity=f"stress {component}",
            ours=float(stress[tuple(map("xyz".index, component))]),
            independent=row[column.format(component)],
            published=row.get(f"published_{component}"),
            reason=row.get("why") or "",
            tolerance=FIELD,
            scale=1,
        )


def field_samples() -> Iterator[Check]:
    for row in rows("nodular-iron/field_samples.csv"):
        yield from _field_checks(row, "stress_{}_over_load", ("xx", "yy", "zz", "yz", "xz", "xy"))


def notable_points() -> Iterator[Check]:
    for row in rows("nodular-iron/notable_points.csv"):
        yield from _field_checks(row, "recomputed_{}", ("xx", "yy", "zz", "yz"))


def concentration_factors() -> Iterator[Check]:
    for row in rows("nodular-iron/inclusions.csv"):
        for quantity in ("Kt_tension", "Kt_shear"):
            yield Check(
                case=row["inclusion"],
                quantity=quantity,
                ours=getattr(sphere(row["inclusion"]), quantity.lower()),
                independent=row[quantity],
                tolerance=KT,
                scale=1,
            )


def mean_stress_weights() -> Iterator[Check]:
    for row in rows("nodular-iron/materials.csv"):
        if row["recomputed_k"] is not None:
            yield Check(
                case=row["material"],
                quantity="k",
                ours=criterion(row["material"], "graphite").k,
                independent=row["recomputed_k"],
                published=row["published_k"],
                tolerance=KT,
            )


def calibration() -> Iterator[Check]:
    for row in rows("nodular-iron/calibration.csv"):
        model, amplitude = criterion(row["material"], row["inclusion"]), row["remote_amplitude_MPa"]
        loads = {"S_rev": ["sigma_a"], "S_puls": ["sigma_a", "sigma_m"], "t_rev": ["tau_a"]}
        yield Check(
            case=f"{row['material']}, {row['inclusion']}, {row['load']}",
            quantity="local amplitude",
            ours=model.assess(**dict.fromkeys(loads[row["load"]], amplitude)).normal_amplitude,
            independent=row["recomputed_sigma_na_MPa"],
            published=row["published_sigma_na_MPa"],
            reason=row["why"] or "",
            tolerance=FATIGUE,
            scale=model.limit,
        )


def predictions(table: str) -> Iterator[Check]:
    for row in rows(table):
        key = row["material"], row["test"], row["inclusion"]
        verdict = _verdict(*key, False)
        values = {
            "sigma_na": verdict.normal_amplitude,
            "sigma_nm": verdict.normal_mean,
            "sigma_eq": verdict.equivalent_stress,
            "lambda": verdict.limit,
            "worst_plane_sigma_eq": _verdict(*key, True).equivalent_stress,
        }
        for quantity, ours in values.items():
            published = row.get(f"published_{quantity}_MPa")
            yield Check(
                case="{}, test {:g}, {}".format(*key),
                quantity=quantity,
                ours=ours,
                independent=row[f"recomputed_{quantity}_MPa"],
                published=published,
                reason="" if published is None else row["why"] or "",
                tolerance=FATIGUE,
                scale=row["recomputed_lambda_MPa"],
            )


def error_summary() -> Iterator[Check]:
    table = {(r["inclusion"], r["column"]): r for r in rows("nodular-iron/error_summary.csv")}
    for (inclusion, column), row in table.items():
        if column == "published_error_pct":
            continue
        worst = "worst_plane" in column
        printed = {} if worst else table.get((inclusion, "published_error_pct"), {})
        errors = np.array([_verdict(*test, inclusion, worst).error_percent for test in _cycles()])
        statistics = {
            "mean_pct": errors.mean(),
            "sample_std_pct": errors.std(ddof=1),
            "min_pct": errors.min(),
            "max_pct": errors.max(),
            "tests_within_10_pct": (abs(errors) <= 10).sum(),
        }
        for quantity, ours in statistics.items():
            yield Check(
                case=inclusion + (", worst plane" if worst else ""),
                quantity=quantity,
                ours=float(ours),
                independent=row[quantity],
                published=printed.get(quantity),
                reason="tension and shear fields added at different points" if printed else "",
                tolerance=FATIGUE,
                scale=100,
            )


TABLES: Tables = {
    "nodular-iron/field_samples.csv": field_samples,
    "nodular-iron/notable_points.csv": notable_points,
    "nodular-iron/inclusions.csv": concentration_factors,
    "nodular-iron/materials.csv": mean_stress_weights,
    "nodular-iron/calibration.csv": calibration,
    "nodular-iron/predictions.csv": partial(predictions, "nodular-iron/predictions.csv"),
    "nodular-iron/predictions_extra.csv": partial(
        predictions, "nodular-iron/predictions_extra.csv"
    ),
    "nodular-iron/error_summary.csv": error_summary,
}
