"""The crack-tip series of a laminate, and K_I fitted to measured and tabulated strains."""

import math
import warnings
from collections.abc import Iterator

import numpy as np

import femnotch as fn
from benchmarks.validation.check import Check, Tables, rows
from femnotch.theory.crack_series import term_stress

SERIES, FITTED_K, DIAGNOSTICS = 1e-6, 0.001, 1e-4  # K is in MPa √m
TO_ROOT_METRE = math.sqrt(0.001)


def laminate(orientation: str) -> fn.Orthotropic:
    (row,) = rows("orthotropic-gauges/specimen.csv")
    return fn.Orthotropic(
        E1=row["E_L_MPa"],
        E2=row["E_T_MPa"],
        G12=row["G_LT_MPa"],
        nu12=row["nu_LT"],
        angle={"L_along_load": 0, "L_along_crack": 90}[orientation],
    )


def _columns(table: list[dict], *names: str) -> list[np.ndarray]:
    return [np.array([row[name] for row in table]) for name in names]


def _polar(x: np.ndarray, y: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return np.hypot(x, y), np.degrees(np.arctan2(y, x))


def _k_check(case: str, quantity: str, fit, independent: float, **published) -> Check:
    return Check(
        case=case,
        quantity=quantity,
        ours=fit.k1 * TO_ROOT_METRE,
        independent=independent,
        tolerance=FITTED_K,
        scale=1,
        **published,
    )


def series_samples() -> Iterator[Check]:
    for row in rows("orthotropic-gauges/series_samples.csv"):
        x, y = row["x_mm"], row["y_mm"]
        stress = term_stress(laminate(row["orientation"]), row["term"], x, y)
        for quantity, ours in zip(("sigma_xx", "sigma_yy", "tau_xy"), stress, strict=True):
            yield Check(
                case=f"{row['orientation']}, {row['term']} at ({x:g}, {y:g})",
                quantity=quantity,
                ours=float(ours),
                independent=row[f"{quantity}_MPa"],
                tolerance=SERIES,
                scale=1,
            )


def measured_strains() -> Iterator[Check]:
    gauges = rows("orthotropic-gauges/gauges.csv")
    for row in rows("orthotropic-gauges/table3.csv"):
        chosen = [gauge for gauge in gauges if f"{gauge['gauge']:g}" in row["gauges"].split()]
        r, theta, phi, x, y = _columns(
            chosen, "r_mm", "theta_deg", "phi_deg", "inferred_x_mm", "inferred_y_mm"
        )
        strain = 1e-6 * _columns(chosen, "measured_microstrain")[0]
        material, terms = laminate(row["orientation"]), row["terms"].split()
        with warnings.catch_warnings():
            if "B1" in terms:  # the paper's own fits, which are known to be ill-conditioned
                warnings.simplefilter("ignore", fn.AccuracyWarning)
            fit = fn.fit_gauges(material, r, theta, phi, strain, terms)
        case = f"{row['orientation']}, gauges {row['gauges']}, {row['terms']}"
        printed = {"published": row["published_K_MPa_sqrt_m"], "reason": row["why"] or ""}
        yield _k_check(case, "K_I", fit, row["recomputed_K_MPa_sqrt_m"], **printed)
        diagnostics = {
            "B0_MPa": fit.t_stress,
            "rms_microstrain": 1e6 * fit.residual,
            "condition": fit.condition,
        }
        for quantity, ours in diagnostics.items():
            independent = row[f"recomputed_{quantity}"]
            yield Check(
                case=case,
                quantity=quantity,
                ours=ours,
                independent=independent,
                tolerance=DIAGNOSTICS,
                scale=independent or 1,
            )
        without_b1 = [term for term in terms if term != "B1"]
        regular = fn.fit_gauges(material, *_polar(x, y), phi, strain, without_b1)
        independent = row["recomputed_K_inferred_xy_without_B1_MPa_sqrt_m"]
        yield _k_check(case, "K_I without B1", regular, independent)


def computed_strains() -> Iterator[Check]:
    for row in rows("orthotropic-gauges/fits_on_fe_strains.csv"):
        model = row["orientation"], row["grips"]
        table = rows(f"orthotropic-gauges/fe_{row['layout']}_strains.csv")
        gauges = [gauge for gauge in table if (gauge["orientation"], gauge["grips"]) == model]
        if row["layout"] == "chain":
            layout = [*_polar(*_columns(gauges, "x_mm", "y_mm")), 90]
        else:
            layout = _columns(gauges, "r_mm", "theta_deg", "phi_deg")
        strain = 1e-6 * _columns(gauges, "fe_point_microstrain")[0]
        fit = fn.fit_gauges(laminate(row["orientation"]), *layout, strain, row["terms"].split())
        case = ", ".join([*model, row["layout"], row["terms"]])
        yield _k_check(case, "K_I", fit, row["fitted_K_MPa_sqrt_m"])


TABLES: Tables = {
    "orthotropic-gauges/series_samples.csv": series_samples,
    "orthotropic-gauges/table3.csv": measured_strains,
    "orthotropic-gauges/fits_on_fe_strains.csv": computed_strains,
}
