"""How honest the error estimates are: against a much finer solve of the reference tables."""

import warnings

import numpy as np

import femnotch as fn
from benchmarks.validation import (
    classical,
    cracked_laminate,
    graphite,
    periodic,
    pps_plane,
    steel_bars,
)

FINE, NEGLIGIBLE = 2e-6, 1e-5
GROUPS = {
    "Strips, holes and cracks": [
        pps_plane.kt,
        pps_plane.sed,
        cracked_laminate.intensity,
        classical.holes,
        classical.edge_cracks,
    ],
    "Periodic notches (every 10th)": [lambda **options: periodic.nsif(10, **options)],
    "Disks": [graphite.sharp_disks, graphite.blunt_disks],
    "Round bars": [graphite.torsion, steel_bars.kt, steel_bars.sed_against_radius],
}


def true_and_estimated(table) -> list[tuple[float, float]]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fn.AccuracyWarning)
        fine = list(table(tol=FINE))
    return [
        (abs((check.ours - finer.ours) / (check.scale or finer.ours)), check.ours.error)
        for check, finer in zip(table(), fine, strict=True)
        if isinstance(check.ours, fn.Estimate)
    ]


def main() -> None:
    print("| Tables | Values | Honest | Median true / estimate | Largest true error |")
    print("|---|---|---|---|---|")
    for name, tables in GROUPS.items():
        true, estimate = np.array(
            [pair for table in tables for pair in true_and_estimated(table)]
        ).T
        honest = ((true <= 2 * estimate) | (true < NEGLIGIBLE)).mean()
        ratio = np.median(true / np.maximum(estimate, 1e-15))
        print(
            f"| {name} | {len(true)} | {honest:.1%} | {ratio:.2f} | {true.max():.1e} |", flush=True
        )


if __name__ == "__main__":
    main()
