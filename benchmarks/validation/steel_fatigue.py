"""The multiaxial fatigue tests of Coin's thesis as one SED band, and its scatter against R_c."""

from collections.abc import Iterator
from functools import cache
from statistics import NormalDist

import numpy as np

import femnotch as fn
from benchmarks.validation.check import Check, Tables, compared, rows

FIVE_DIGITS, SOLVED = 1e-4, 0.003
_SETS = {
    "V tension and torsion": lambda name: name in ("V_tension", "V_torsion"),
    "V without 0.6": lambda name: name.startswith("V_") and not name.endswith("0.6"),
    "all V": lambda name: name.startswith("V_"),
}


@cache
def _unit(rho: float) -> fn.Result:
    """Net stresses of 1 MPa, solved to the five digits of the tabulated fits."""
    notch = fn.VNotch(depth=4, angle=90 if rho == 1 else 0, radius=rho)
    bar = fn.RoundBar(diameter=20, length=120, notch=notch)
    loads = [fn.Tension(net_stress=1), fn.Torsion(net_stress=1)]
    return fn.solve(bar, fn.Isotropic(E=206000, nu=0.3), loads, tol=2e-5)


def band(tests: list[dict], radius: float):
    return fn.assess.fit_sed_band(
        [_unit(test["rho_mm"]) for test in tests],
        [(test["sigma_a_net_MPa"], test["tau_a_net_MPa"]) for test in tests],
        [test["cycles"] for test in tests],
        [test["runout"] for test in tests],
        radius=radius,
        loads="amplitude",
        sed_of="amplitude",
        c_w=1,
    )


def multiaxial_seds() -> Iterator[Check]:
    tests = rows("steel-bars/multiaxial_fatigue.csv")
    for row, sed in zip(tests, band(tests, tests[0]["Rc_mm"]).level, strict=True):
        case = f"{row['series']}, specimen {row['specimen']}"
        row["reason"] = row["reason"] or "flank_shape" * (row["rho_mm"] == 1)
        yield compared(row, case, "SED", float(sed), "sed_total_MJ_m3")


def _tabulated_seds(tests: list[dict], radius: float, column: str) -> np.ndarray:
    """The SED of each test, from the tabulated solutions at a gross stress of 100 MPa."""
    unit = {
        row["load"]: row[column]
        for row in rows("steel-bars/sed_vs_rc.csv")
        if (row["rho_mm"], row["Rc_mm"]) == (1, radius)
    }
    sigma, tau = np.array([(t["sigma_a_net_MPa"], t["tau_a_net_MPa"]) for t in tests]).T / 100
    return unit["tension"] * (0.6**2 * sigma) ** 2 + unit["torsion"] * (0.6**3 * tau) ** 2


def _plain_fit(seds: np.ndarray, cycles: list[float]) -> dict[str, float]:
    """The fit as the table defines it, without femnotch."""
    (slope, intercept), (squares,), *_ = np.polyfit(np.log10(seds), np.log10(cycles), 1, full=True)
    s = np.sqrt(squares / (len(seds) - 2))
    return {
        "k": -slope,
        "level_at_2e6": 10 ** ((np.log10(2e6) - intercept) / slope),
        "s_log10N": s,
        "T_10_90": 10 ** (-2 * NormalDist().inv_cdf(0.9) * s / slope),
    }


def _values(fit) -> dict[str, float]:
    return {
        "k": fit.k,
        "level_at_2e6": fit.level_at(2e6),
        "s_log10N": fit.s,
        "T_10_90": fit.scatter,
    }


def radius_scan(every: int = 1) -> Iterator[Check]:
    """The table rests on the published SED. Ours is held against a fit of the converged SED."""
    failures = [t for t in rows("steel-bars/multiaxial_fatigue.csv") if not t["runout"]]
    for row in rows("steel-bars/rc_scan.csv")[::every]:
        tests, radius = [t for t in failures if _SETS[row["series"]](t["series"])], row["Rc_mm"]
        cycles, case = [test["cycles"] for test in tests], f"{row['series']}, R_c {radius:g}"
        fit = fn.fit_sn(_tabulated_seds(tests, radius, "sed_MJ_m3"), cycles)
        for name, ours in _values(fit).items():
            yield Check(
                case=case,
                quantity=f"{name}, published SED",
                ours=ours,
                independent=row[name],
                tolerance=FIVE_DIGITS,
            )
        converged = _plain_fit(_tabulated_seds(tests, radius, "converged_sed_MJ_m3"), cycles)
        for name, ours in _values(band(tests, radius)).items():
            yield Check(
                case=case,
                quantity=f"{name}, our SED",
                ours=ours,
                independent=float(converged[name]),
                tolerance=SOLVED,
            )


TABLES: Tables = {
    "steel-bars/multiaxial_fatigue.csv": multiaxial_seds,
    "steel-bars/rc_scan.csv": radius_scan,
}
