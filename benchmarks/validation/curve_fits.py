"""S-N and Ramberg-Osgood fits, notch fatigue parameters and critical values."""

import math
import re
from collections.abc import Iterator
from functools import cache

import femnotch as fn
from benchmarks.validation import pps_models, pps_plane, steel_fatigue
from benchmarks.validation.check import Check, Tables, rows

# The PPS tables keep three or four digits, and the others five.
THREE_DIGITS, FOUR_DIGITS, FIVE_DIGITS = 0.003, 0.001, 1e-4
GRAPHITE = fn.Isotropic(E=8050, nu=0.2)


def _pps_tests(theta: float, series: str) -> list[dict]:
    tests = [
        t for t in rows("pps-gf40/test_fatigue.csv") if t["in_fit"] and t["theta_deg"] == theta
    ]
    if series.startswith("all"):
        return tests
    rho = None if series == "plain" else float(series.split()[1])
    return [test for test in tests if test["rho_mm"] == rho]


@cache
def _pps_unit(theta: float, rho: float | None) -> tuple[fn.Result | float, float | None]:
    """The result at a net stress of 1 MPa and its R_c; for a plain specimen, its SED."""
    if rho is None:
        return fn.assess.critical_sed(pps_models.material("B", theta), 1), None
    (row,) = (
        row
        for row in rows("pps-gf40/fe_sed_2d.csv")
        if row["table"].startswith("6.")
        and (row["variant"], row["theta_deg"], row["rho_mm"]) == ("as_printed", theta, rho)
    )
    return pps_plane.solved(row, 1 - 2 * row["a_mm"] / row["W_mm"]), row["Rc_mm"]


def _pps_fit(theta: float, series: str):
    tests = _pps_tests(theta, series)
    stress, cycles = ([t[name] for t in tests] for name in ("sigma_a_net_MPa", "N_fit_cycles"))
    if series.endswith("converged SED"):
        results, radii = zip(*(_pps_unit(theta, test["rho_mm"]) for test in tests), strict=True)
        (radius,) = set(radii) - {None}
        options = {"loads": "amplitude", "sed_of": "amplitude", "c_w": 1, "confidence": 0.95}
        return fn.assess.fit_sed_band(results, stress, cycles, radius=radius, **options)
    published = [test["published_SED_MJ_m3"] for test in tests]
    level = published if series.endswith("published SED") else stress
    return fn.fit_sn(level, cycles, confidence=0.95)


def pps_fatigue_fits() -> Iterator[Check]:
    for row in rows("pps-gf40/fatigue_fits.csv"):
        fit = _pps_fit(row["theta_deg"], row["series"])
        values = {
            "k": fit.k,
            "strength_2e6": fit.level_at(2e6),
            "T_sigma": fit.scatter if row["strength_unit"] == "MPa" else math.sqrt(fit.scatter),
            "sd_log10N": fit.s,
        }
        for quantity, ours in values.items():
            published = row.get(f"published_{quantity}")
            yield Check(
                case=f"{row['table']}, {row['series']}, {row['theta_deg']:g}°",
                quantity=quantity,
                ours=ours,
                independent=row[f"recomputed_{quantity}"],
                published=published,
                reason="" if published is None else row["note"] or "",
                tolerance=THREE_DIGITS if quantity == "k" else FOUR_DIGITS,
            )


def pps_notch_parameters() -> Iterator[Check]:
    strengths = {
        (row["theta_deg"], row["series"]): row["recomputed_strength_2e6"]
        for row in rows("pps-gf40/fatigue_fits.csv")
    }
    for row in rows("pps-gf40/fatigue_notch_parameters.csv"):
        theta, series = row["theta_deg"], f"rho {row['rho_mm']:g} initiation"
        case = f"{theta:g}°, rho {row['rho_mm']:g}"
        yield Check(
            case=case,
            quantity="K_f",
            ours=fn.assess.fatigue_notch_factor(_pps_fit(theta, "plain"), _pps_fit(theta, series)),
            independent=strengths[theta, "plain"] / strengths[theta, series],
            published=row["Kf"],
            reason="the source divides whole numbers"
            + (", and takes 36 MPa for a plain strength of 32.5" if theta == 0 else ""),
            tolerance=FOUR_DIGITS,
        )
        diagram = fn.assess.NotchDiagram.from_test(
            plain_range=row["plain_range_MPa"],
            gross_range=row["gross_threshold_range_MPa"],
            depth=row["a_mm"],
            gamma=row["gamma"],
            kt_gross=row["Ktg"],
        )
        yield Check(
            case=case,
            quantity="blunt-notch limit",
            ours=diagram.range_at(10 * diagram.a_star),
            independent=row["plain_range_over_Ktg_MPa"],
            tolerance=THREE_DIGITS,
        )
        if row["recomputed_a0V_mm"] is not None:
            yield Check(
                case=case,
                quantity="a0",
                ours=diagram.a0,
                independent=row["recomputed_a0V_mm"],
                published=row["published_a0V_mm"],
                reason=row["note"],
                tolerance=THREE_DIGITS,
            )


def pps_ramberg_osgood() -> Iterator[Check]:
    curves = rows("pps-gf40/stress_strain_curves.csv")
    for row in rows("pps-gf40/ramberg_osgood.csv"):
        points = [
            (p["total_strain"], p["stress_MPa"]) for p in curves if p["curve"] == row["curve"]
        ]
        fit = fn.assess.fit_ramberg_osgood(*zip(*points, strict=True), E=row["E_MPa"])
        for quantity, ours in (("K_MPa", fit.K), ("n", fit.n)):
            yield Check(
                case=row["curve"],
                quantity=quantity,
                ours=ours,
                independent=row[f"recomputed_{quantity}"],
                published=row[f"published_{quantity}"],
                reason=row["note"] or "",
                tolerance=FOUR_DIGITS,
            )


def _graphite_scalar(quantity: str, given: dict[str, float]) -> float | None:
    """The value of a row of the table, or None if it takes a solve."""
    notch = fn.Williams(angle=given.get("2alpha", 0))
    match quantity:
        case "R0":
            return fn.assess.control_radius(
                GRAPHITE,
                toughness=given["KIc"] * math.sqrt(1000),
                strength=given["sigma_t"],
                model="plane_strain",
            )
        case "R3c":
            return fn.assess.control_radius(
                GRAPHITE, toughness=given["K3c"], strength=given["tau_t"], angle=notch.angle, mode=3
            )
        case "Wc":
            return fn.assess.critical_sed(GRAPHITE, given["sigma_t"])
        case "W3c":
            return fn.assess.critical_sed(GRAPHITE, shear_strength=given["tau_t"])
        case "tau_t":
            sed = notch.sed(GRAPHITE, "plane_strain", given["R0"], k2=given["K2"])
            return math.sqrt(sed / fn.assess.critical_sed(GRAPHITE, shear_strength=1))
        case "lambda_1" | "lambda_2" | "lambda_3":
            return getattr(notch, quantity.replace("_", ""))
        case "e_1" | "e_2":
            return getattr(notch, quantity.replace("_", ""))(given["nu"], "plane_strain")
        case "e_3":
            return notch.e3(given["nu"])
    return None


def graphite_scalars() -> Iterator[Check]:
    for row in rows("graphite/scalars.csv"):
        given = {name: float(value) for name, value in re.findall(r"(\w+)=([\d.]+)", row["given"])}
        if (ours := _graphite_scalar(row["quantity"], given)) is not None:
            yield Check(
                case=row["given"],
                quantity=row["quantity"],
                ours=ours,
                independent=row["converged_value"],
                published=row["value"],
                reason=row["note"] or "",
                tolerance=FIVE_DIGITS,
            )


def _steel_tests(data: str, series: str) -> list[dict]:
    tests = rows(f"steel-bars/{data}.csv")
    if data == "high_temperature_fatigue":
        return [t for t in tests if f"{t['specimen_type']} {t['temperature_C']:g}" == series]
    if series.startswith("all"):
        return [t for t in tests if series == "all" or t["series"].startswith("V_")]
    return [t for t in tests if t["series"] == series]


def steel_sn_fits() -> Iterator[Check]:
    for row in rows("steel-bars/sn_fits.csv"):
        tests = _steel_tests(row["data"], row["series"])
        if row["level"] == "converged_sed_total_MJ_m3":
            fit = steel_fatigue.band(tests, tests[0]["Rc_mm"])
        else:
            fit = fn.fit_sn(
                [test[row["level"]] for test in tests],
                [test["cycles"] for test in tests],
                [test.get("runout", test.get("possible_runout")) for test in tests],
            )
        values = {
            "n": float(fit.used.sum()),
            "k": fit.k,
            "level_at_2e6": fit.level_at(2e6),
            "s_log10N": fit.s,
            "T_10_90": fit.scatter,
        }
        for quantity, ours in values.items():
            yield Check(
                case=f"{row['series']}, {row['level']}",
                quantity=quantity,
                ours=ours,
                independent=row[quantity],
                tolerance=FIVE_DIGITS,
            )


TABLES: Tables = {
    "pps-gf40/fatigue_fits.csv": pps_fatigue_fits,
    "pps-gf40/fatigue_notch_parameters.csv": pps_notch_parameters,
    "pps-gf40/ramberg_osgood.csv": pps_ramberg_osgood,
    "graphite/scalars.csv": graphite_scalars,
    "steel-bars/sn_fits.csv": steel_sn_fits,
}
