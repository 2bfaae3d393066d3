"""Time and memory of the heavy jobs, of long rows of notches, and of many solves."""

import multiprocessing
import os
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import psutil

import femnotch as fn
from benchmarks.validation import pps_models
from benchmarks.validation.check import rows

STEEL, PULL = fn.Isotropic(E=206000, nu=0.3), fn.Tension(gross_stress=100)
DEMO = Path(__file__).parents[1] / "geometries" / "pps_gf40_strip.toml"


def solid(table: str, index: int) -> None:
    row = rows(f"pps-gf40/{table}.csv")[index]
    pps_models.solid(row).sed(row["Rc_mm"])


def post_buckling() -> None:
    row, steps = (
        rows("pps-gf40/fe_nonlinear_buckling.csv")[0],
        rows("pps-gf40/fe_nonlinear_buckling_history.csv"),
    )
    result = pps_models.post_buckling(row, [s["time"] for s in steps if s["case"] == row["case"]])
    result.at_peak_force().sed(row["Rc_mm"], layer=pps_models.compression_layer(row))


def row_of(count: int) -> None:
    notch = fn.VNotch(depth=1, angle=60, radius=0.2)
    row = fn.NotchRow(width=20, length=4 * count + 80, notch=notch, count=count, land=2)
    for each in fn.solve(row, STEEL, PULL, "plane_strain").notches:
        each.sed(0.3, at="root")


def strip(depth: float) -> None:
    specimen = fn.NotchedStrip(
        width=25, length=100, notch=fn.VNotch(depth=depth, angle=90, radius=0.25)
    )
    fn.solve(specimen, STEEL, PULL, "plane_strain").sed(0.28)


def peak_bytes() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )


def timed(job, *arguments) -> str:
    strip(2)
    start = time.perf_counter()
    job(*arguments)
    return f"{time.perf_counter() - start:.3g} s, {peak_bytes() / 1e9:.2f} GB"


def many_solves(count: int) -> str:
    held = []
    for i in range(count):
        strip(1 + 5 * (10.01 * i / count % 1))  # each tenth sees the whole range, on new shapes
        if i + 1 in (count // 10, count):
            held.append(f"{psutil.Process().memory_info().rss / 1e6:.0f} MB after {i + 1}")
    return ", ".join(held)


def command(*arguments: str) -> str:
    """The median of seven runs, with bytecode cached as it is after an install."""
    times, cached = [], os.environ | {"PYTHONDONTWRITEBYTECODE": ""}
    line = [sys.executable, "-m", "femnotch", *arguments]
    for _ in range(7):
        start = time.perf_counter()
        subprocess.run(line, check=True, capture_output=True, env=cached)
        times.append(time.perf_counter() - start)
    return f"{sorted(times)[3]:.2f} s"


JOBS = {
    "`femnotch --help`": (command, "--help"),
    "`femnotch run`": (command, "run", str(DEMO)),
    "A strip with its SED": (timed, strip, 3),
    "Linear solid, 0_U_R15_a4": (timed, solid, "fe_sed_3d_linear", 2),
    "Plastic solid, 0_U_R15_a4": (timed, solid, "fe_sed_3d_plastic", 2),
    "Post-buckling, 0_rho0": (timed, post_buckling),
    "Row of 20 notches a side, every SED": (timed, row_of, 20),
    "Row of 200 notches a side, every SED": (timed, row_of, 200),
    "Memory over many solves": (many_solves, 10_000),
}


def main(words: list[str]) -> None:
    """Run the jobs whose names hold any of the words, or all, each in a fresh process."""
    for name, job in JOBS.items():
        if not words or any(word.lower() in name.lower() for word in words):
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                print(f"| {name} | {pool.submit(*job).result()} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
