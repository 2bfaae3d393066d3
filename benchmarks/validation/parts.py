"""Parts from CAD, against NGSolve and against our own round and solid models.

python -m benchmarks.validation.parts [NAME ...] prints each value with its estimated error.
"""

import sys
import time
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

import femnotch as fn
from benchmarks.parts.cases import CASES, RADIUS, STEEL
from benchmarks.parts.drawings import SHIFT, TURN, step_file
from benchmarks.validation.check import Check, Tables, rows


def _check(case: str, quantity: str, ours: float, independent: float) -> Check:
    """It must hold to 1 %, and to twice our estimate where there is one."""
    tolerance = min(0.01, 2 * getattr(ours, "error", 1))
    return Check(
        case=case, quantity=quantity, ours=ours, independent=independent, tolerance=tolerance
    )


def reference_part(name: str) -> Iterator[Check]:
    part, material, loads = CASES[name]()
    table = [row for row in rows("parts/values.csv") if row["part"] == name]
    solved = fn.solve(part, material, list(loads.values()), radii=[RADIUS] * (name != "le10"))
    for load, result in zip(loads, solved.parts, strict=True):
        own = [row for row in table if row["load"] == load]
        if seds := [row["value"] for row in own if row["quantity"] == "sed"]:
            yield _check(f"{name}, {load}", "largest SED", result.sed(RADIUS), max(seds))
        for row in own:
            point = row["x"], row["y"], row["z"]
            case = f"{name}, {load}, at ({', '.join(f'{x:g}' for x in point)})"
            if row["quantity"] == "sed":
                yield _check(case, "SED", result.sed(RADIUS, near=point), row["value"])
            elif row["quantity"] == "peak_principal":
                yield _check(case, "peak stress", result.peak_stress, row["value"])
            else:
                yield _check(case, "σ_yy", result.stress(point)[1, 1], row["value"])


def _turned(file, length: float, force: float = 0, torque: float = 0) -> fn.Result:
    axis = TURN.apply([1, 0, 0])
    ends = {"right": 1, "left": -1}
    faces = {end: np.add(SHIFT, sign * length / 2 * axis) for end, sign in ends.items()}
    tractions = [
        fn.Resultant(on=end, force=sign * force * axis, moment=sign * torque * axis)
        for end, sign in ends.items()
    ]
    return fn.solve(
        fn.Part(file=file, faces=faces), STEEL, fn.FaceLoads(tractions=tractions), radii=[RADIUS]
    )


def turned_bars() -> Iterator[Check]:
    for radius, load in ((0, {"torque": 1e4}), (0, {"force": 1e4}), (1.5, {"force": 1e4})):
        notch = fn.VNotch(depth=3, angle=90, radius=radius)
        own = fn.Torsion(**load) if "torque" in load else fn.Tension(**load)
        round_bar = fn.solve(fn.RoundBar(diameter=16, length=60, notch=notch), STEEL, own)
        part = _turned(step_file("grooved_bar", 16, 60, 3, radius), 60, **load)
        case = f"groove of radius {radius:g}, {type(own).__name__}"
        yield _check(case, "SED", part.sed(RADIUS), round_bar.sed(RADIUS))
        if radius:
            yield _check(case, "peak stress", part.peak_stress, round_bar.peak_stress)


def turned_shafts() -> Iterator[Check]:
    for (large, small, radius), load in product(
        ((36, 25, 2.5), (50, 30, 6)), ({"torque": 1e5}, {"force": 1e4})
    ):
        sizes = {"large_diameter": large, "small_diameter": small, "radius": radius}
        shaft = fn.ShoulderedShaft(**sizes, large_length=70, small_length=70)
        own = fn.Torsion(**load) if "torque" in load else fn.Tension(**load)
        part = _turned(step_file("stepped_shaft", large, small, 140, radius), 140, **load)
        case = f"fillet of radius {radius:g}, {type(own).__name__}"
        yield _check(case, "SED", part.sed(RADIUS), fn.solve(shaft, STEEL, own).sed(RADIUS))


def turned_strip() -> Iterator[Check]:
    strip = fn.NotchedStrip(width=20, length=60, thickness=8, notch=fn.UNotch(depth=4, radius=1.5))
    solid = fn.solve(strip, STEEL, fn.Tension(force=1e4), "solid", tol=2e-3)
    part = _turned(step_file("notched_strip", 20, 60, 8, 4, 1.5), 60, force=1e4)
    middle = solid.sed(RADIUS, layer=(-RADIUS / 2, RADIUS / 2))
    yield _check("U notches", "SED", part.sed(RADIUS), middle)
    yield _check("U notches", "peak stress", part.peak_stress, solid.peak_stress)


_BY_NAME = {name: partial(reference_part, name) for name in CASES}
_BY_NAME |= {
    "turned_bars": turned_bars,
    "turned_shafts": turned_shafts,
    "turned_strip": turned_strip,
}
TABLES: Tables = {f"cad-parts/{name}": table for name, table in _BY_NAME.items()}

if __name__ == "__main__":
    sys.stdout.reconfigure(encoding="utf-8")
    holds, start = True, time.process_time()
    for name in sys.argv[1:] or _BY_NAME:
        for check in _BY_NAME[name]():
            estimate, seconds = getattr(check.ours, "error", np.nan), time.process_time() - start
            print(
                f"{check.case}, {check.quantity}: {check.ours:.6g}, off by {check.deviation:+.2%},",
                f"estimate {estimate:.2%}, {seconds:.0f} s of CPU" + ", BROKEN" * (not check.holds),
                flush=True,
            )
            holds, start = holds and check.holds, time.process_time()
    sys.exit(not holds)
