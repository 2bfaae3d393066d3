"""Solve many random specimens at the default tolerance, and compare each with a finer solve.

python -m benchmarks.robustness [plane|solid|plastic|collapse] [--count N] [--first SEED]

The finer solve is our own, on other meshes of a higher order. It is not the true value.
"""

import argparse
import multiprocessing
import sys
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from tqdm import tqdm

import femnotch as fn
from benchmarks.families.draw import Case
from benchmarks.random_cases import FAMILIES, main_values, random_case
from benchmarks.random_models import collapse_case, plastic_case, solid_case
from femnotch.analysis.inputs import checked_problem
from femnotch.analysis.refinement import Refinement
from femnotch.post.state import LoadState
from femnotch.results.notch import notches_of

OUTCOMES = ("Within tol", "Warned", "Within 2 tol, in silence", "Beyond, in silence", "Failed")
# These speak of the model, and say nothing of the mesh.
_OF_THE_MODEL = ("the weld root is closed", "the largest peak", "the SED for R_c = .* is about")


class Kind(NamedTuple):
    case: Callable[[int], Case]
    tol: float  # its default
    finer: float
    count: int


KINDS = {
    "plane": Kind(random_case, tol=1e-3, finer=9e-5, count=2800),
    "solid": Kind(solid_case, tol=1e-2, finer=2e-3, count=60),
    "plastic": Kind(plastic_case, tol=1e-2, finer=2e-3, count=60),
    "collapse": Kind(collapse_case, tol=1e-2, finer=2e-3, count=24),
}


class Limited(Refinement):
    """A refinement sequence of which only the first ``count`` levels may be used."""

    count = 1

    def reaches(self, level: int) -> bool:
        return level < self.count and super().reaches(level)


def judged(result: fn.Result, radius: float, kind: str) -> dict[str, fn.Estimate]:
    """Of the factors only the leading one, since the errors of the others are relative to it."""
    if kind != "plane":
        return {"sed": result.sed(radius)}
    values = main_values(result, radius)
    if "peak stress" in values:
        return {"sed": values["SED"], "peak_stress": values["peak stress"]}

    def stress(mode: str) -> float:
        k = values.get(f"K{mode}", 0)
        return k and abs(k) * radius ** (getattr(result.nsif, f"lambda{mode}") - 1)

    mode = max("123", key=stress)
    return {"sed": values["SED"]} | ({f"nsif.k{mode}": values[f"K{mode}"]} if stress(mode) else {})


def compared(kind: str, seed: int) -> list[tuple[float, float]] | None:
    """For each value, its distance from the finer solve and its estimate; None if it warned."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", fn.AccuracyWarning)
        for start in _OF_THE_MODEL:
            warnings.filterwarnings("ignore", start)
        arguments, radius = KINDS[kind].case(seed)
        result = fn.solve(**arguments)
        values = judged(result, radius, kind)
        if caught:
            return None
        # The finer solve goes on until it can tell on which side of tol each value lies. That of a
        # plastic model has the same sequence as ours, so it must go beyond the level that we took.
        levels = Limited(checked_problem(**arguments, tol=KINDS[kind].finer))
        first = 1 if kind in ("plane", "solid") else len(notches_of(result).state.levels) + 1
        for count in range(first, first + 3):
            levels.count = count
            fine = fn.Result(LoadState(levels, (1.0,) * len(levels.problem.loads)))
            finer = {n: fine.sed(radius) if n == "sed" else attrgetter(n)(fine) for n in values}
            off = {name: abs(value / finer[name] - 1) for name, value in values.items()}
            if (peak := values.get("peak_stress")) and peak * finer["peak_stress"] < 0:
                # Peaks of opposite sign may tie. Ours must then hold at its notch, and be as high.
                own = fine.notch(result.notch().name).peak_stress
                off["peak_stress"] = max(abs(peak / own - 1), abs(peak / finer["peak_stress"] + 1))
            if all(off[name] + finer[name].error < result.tol for name in values):
                break
    return [(off[name], value.error) for name, value in values.items()]


def outcome(kind: str, seed: int) -> tuple[str, list[tuple[float, float]]]:
    try:
        pairs = compared(kind, seed)
    except Exception as error:
        print(f"seed {seed}: {error!r}", file=sys.stderr)
        return "Failed", []
    if pairs is None:
        return "Warned", []
    off = max(pairs)[0] / KINDS[kind].tol
    if off > 1:
        print(f"seed {seed}: off by {off:.2f} tol", file=sys.stderr)
    return OUTCOMES[0 if off <= 1 else 2 if off <= 2 else 3], pairs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kind", nargs="?", choices=KINDS, default="plane")
    parser.add_argument("--count", type=int)
    parser.add_argument("--first", type=int, default=180_000, help="no mesh was tuned on these")
    options = parser.parse_args()
    kind = options.kind
    seeds = range(options.first, options.first + (options.count or KINDS[kind].count))
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool:
        outcomes = list(
            tqdm(
                pool.map(partial(outcome, kind), seeds), total=len(seeds), mininterval=5, miniters=1
            )
        )
    rows: dict[str, list] = {}
    for seed, found in zip(seeds, outcomes, strict=True):
        if kind == "plane":
            rows.setdefault(FAMILIES[seed % len(FAMILIES)], []).append(found)
    print("| Family |", " | ".join(OUTCOMES), "| Largest silent distance | Within 2 estimates |")
    print("|---" * 8 + "|")
    for name, own in (dict(sorted(rows.items())) | {"all": outcomes}).items():
        counts = " | ".join(str(sum(word == each for word, _ in own)) for each in OUTCOMES)
        pairs = [pair for _, found in own for pair in found] or [(0.0, 0.0)]
        honest = sum(off <= max(2 * error, KINDS[kind].tol / 100) for off, error in pairs)
        print(f"| {name} | {counts} | {max(pairs)[0]:.1e} | {honest / len(pairs):.1%} |")


if __name__ == "__main__":
    main()
