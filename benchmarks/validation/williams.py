"""Eigenvalues, SED coefficients and angular functions of a sharp notch."""

from collections.abc import Iterator

import femnotch as fn
from benchmarks.validation.check import Check, Tables, rows

TOLERANCE = 1e-8


def _check(case: str, quantity: str, ours: float, row: dict, scale: float | None = None) -> Check:
    return Check(
        case=case,
        quantity=quantity,
        ours=float(ours),
        independent=row[quantity],
        tolerance=TOLERANCE,
        scale=scale,
    )


def eigenvalues() -> Iterator[Check]:
    for row in rows("williams/eigenvalues.csv"):
        notch = fn.Williams(angle=row["two_alpha_deg"])
        for mode, ours in enumerate((notch.lambda1, notch.lambda2, notch.lambda3), start=1):
            yield _check(f"{notch.angle:g}°", f"lambda_{mode}", ours, row)


def sed_coefficients() -> Iterator[Check]:
    for row in rows("williams/sed_coefficients.csv"):
        notch, nu, model = fn.Williams(angle=row["two_alpha_deg"]), row["nu"], row["state"]
        values = notch.e1(nu, model), notch.e2(nu, model), notch.e3(nu)
        for mode, ours in enumerate(values, start=1):
            yield _check(f"{notch.angle:g}°, nu {nu:g}, {model}", f"e_{mode}", ours, row)


def angular_functions() -> Iterator[Check]:
    for row in rows("williams/angular_functions.csv"):
        notch, mode, theta = fn.Williams(angle=row["two_alpha_deg"]), row["mode"], row["theta_deg"]
        case = f"{notch.angle:g}°, mode {mode:g}, theta {theta:g}°"
        values = notch.angular_stress(theta, mode)
        for quantity, ours in zip(("f_rr", "f_tt", "f_rt"), values, strict=True):
            yield _check(case, quantity, ours, row, scale=1)


TABLES: Tables = {
    "williams/eigenvalues.csv": eigenvalues,
    "williams/sed_coefficients.csv": sed_coefficients,
    "williams/angular_functions.csv": angular_functions,
}
