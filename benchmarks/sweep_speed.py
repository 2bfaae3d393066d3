"""The speed of a sweep: the 1063 periodic strips on one worker and on two, and ten times the rows.

python -m benchmarks.sweep_speed [--rows N] [--no-scaling]
"""

import argparse
import platform
import threading
import time
from contextlib import suppress

import pandas as pd
import psutil

import femnotch as fn
from benchmarks.validation.check import rows

_CASE = {
    "specimen": {"type": "PeriodicStrip", "notch": {"type": "VNotch"}},
    "material": fn.Isotropic(E=206000, nu=0.3),
    "load": {"type": "Tension"},
    "analysis": {"model": "plane_strain"},
}


def periodic_table() -> pd.DataFrame:
    """The published cases as a sweep table, with their converged SED and K1."""
    table = []
    for row in rows("periodic-notches/nsif.csv"):
        depth, half_width, stress = row["a_mm"], row["a_mm"] + row["b_mm"], row["gross_stress_MPa"]
        # The reference cuts the land where the notches no longer interact.
        land = 2 * min(row["c_mm"], 6 * half_width)
        pitch = land + 2 * (row["h_mm"] - row["c_mm"])
        stretch = (1 - row["nu"] ** 2) * stress * pitch / row["E_MPa"]
        size = {
            "force": {"load.gross_stress": stress},
            "displacement": {"load.displacement": stretch},
        }
        table.append(
            {
                "specimen.width": 2 * half_width,
                "specimen.land": land,
                "specimen.notch.depth": depth,
                "specimen.notch.angle": row["opening_angle_deg"],
                "analysis.radii": row["R0_mm"],
                **size[row["load"]],
                "reference.sed": row["converged_sed_MJ_m3"],
                "reference.k1": row["converged_K1_exact_MPa_mm_pow"],
            }
        )
    return pd.DataFrame(table)


def timed(table: pd.DataFrame, workers: int) -> tuple[float, pd.DataFrame]:
    """Sweep, and print the time and the most memory that the sweep and a worker held."""
    me, done, most = psutil.Process(), threading.Event(), [0, 0]

    def watch() -> None:
        while not done.wait(0.5):
            with suppress(psutil.Error):
                most[0] = max(most[0], me.memory_info().rss)
                most[1] = max([most[1], *(child.memory_info().rss for child in me.children())])

    threading.Thread(target=watch, daemon=True).start()
    start = time.perf_counter()
    found = fn.sweep(_CASE, table, workers=workers)
    seconds = time.perf_counter() - start
    done.set()
    solved = (found["status"] == "ok").sum()
    print(
        f"{len(table):6} rows, {workers} worker(s): {seconds:6.1f} s, {solved} ok, "
        f"{most[0] / 1e6:.0f} MB in the sweep, {most[1] / 1e6:.0f} MB in a worker"
    )
    return seconds, found


def distinct_copies(table: pd.DataFrame, count: int) -> pd.DataFrame:
    """The table that many times over, with another modulus each time so that nothing is shared."""
    return pd.concat([table.assign(**{"material.E": 206000 + i}) for i in range(count)])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, help="take only this many, evenly spread")
    parser.add_argument("--scaling", action=argparse.BooleanOptionalAction, default=True)
    options = parser.parse_args()
    table = periodic_table()
    if options.rows:
        table = table.iloc[:: max(1, len(table) // options.rows)].head(options.rows)
    print(f"{platform.processor() or platform.machine()}, {psutil.cpu_count()} cores")
    one, _ = timed(table, 1)
    two, found = timed(table, 2)
    print(f"two workers are {one / two:.2f} times as fast as one")
    if options.scaling:
        tenfold, _ = timed(distinct_copies(table, 10), 2)
        print(f"ten times the rows take {tenfold / two:.1f} times as long")
    print(fn.deviations(found).to_string())


if __name__ == "__main__":
    main()
