"""The cases of the race: their reference values, and the peers' stored settings."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from benchmarks.peers import part_cases, settings
from benchmarks.peers.entries import Case, Peer
from benchmarks.peers.ours import JOBS, answer

# The index of each peer's settings for a job and a target, where a search would slow every race.
_CHOSEN = {
    ("ply", 1e-3): {
        "NGSolve-5": 3,
        "NGSolve": 2,
        "NGSolve-whole": 2,
        "CalculiX": 4,
        "scikit-fem": 4,
    },
    ("thick", 1e-2): {"NGSolve": 2, "CalculiX": 0},
    ("hardening", 1e-2): {"NGSolve": 2, "NGSolve-whole": 4, "CalculiX": 2},
    ("plastic", 1e-3): {"NGSolve": 6, "CalculiX": 7},
    ("plastic", 1e-2): {"NGSolve": 3, "CalculiX": 2},
    ("hardening-solid", 1e-2): {"NGSolve": 4, "CalculiX": 0},
    ("limit", 5e-2): {"NGSolve": 0, "NGSolve-whole": 2, "CalculiX": 1},
}


def _with_choice(make: Callable[[], Peer], chosen: int | None) -> Peer:
    return replace(make(), chosen=chosen)


def _case(
    name: str,
    reference: float,
    target: float = 1e-3,
    tol: float | None = None,
    **options: Any,
) -> Case:
    (title, job), chosen = JOBS[name], _CHOSEN.get((name, target), {})
    makers = {
        "NGSolve-5": partial(settings.ngsolve_at_order_five, job),
        "NGSolve": partial(settings.ngsolve, job),
        "NGSolve-whole": partial(settings.ngsolve_whole_job, job, target),
        "CalculiX": partial(settings.gmsh_and_calculix, job),
        "scikit-fem": partial(settings.scikit_fem, job),
    }
    peers = {k: partial(_with_choice, make, chosen.get(k)) for k, make in makers.items()}
    title += f", tol = {tol:g}" if tol else ""
    return Case(title, partial(answer, job, tol), peers, reference, target, **options)


# No reference comes from femnotch. The disk's and the bar's are the converged values in
# data/graphite, and that of post-buckling is the recomputed one in data/pps-gf40. Those of the
# solids are from CalculiX on a fine mesh, and the others from NGSolve at a high order.
# `--references` checks each with two solvers, and `--search` shows what each choice rests on.
CASES = {
    "sharp": _case("sharp", 0.223029),
    "blunt": _case("blunt", 0.214246),
    "round": _case("round", 0.185485),
    "disk": _case("disk", 0.053069, repeats=21),
    "bar": _case("bar", 0.13633),
    "calibration": _case("calibration", 0.42176, repeats=21),
    "ply": _case("ply", 1.9079, repeats=5, confirmed_to=3e-4),
    "solid": _case("solid", 2.2289, repeats=21),
    "thick": _case("thick", 0.2293, 1e-2, repeats=5),
    # The default tolerance of a solid is 1e-2, which here gives 1.3e-3.
    "plastic": _case("plastic", 4.272, tol=1e-3, repeats=3, confirmed_to=2e-3),
    "rough": _case("plastic", 4.272, 1e-2, repeats=5, confirmed_to=2e-3),
    "hardening": _case("hardening", 4.174, 1e-2, repeats=5, confirmed_to=2e-3),
    "hardening-solid": _case("hardening-solid", 7.19, 1e-2, repeats=3, confirmed_to=4e-3),
    # The flow gathers in lines, and no peer converges: this is the mean of their 44.7 and 46.0.
    "limit": _case("limit", 45.4, 5e-2, repeats=1, confirmed_to=2.5e-2),
    "rough-limit": _case("limit", 45.4, 5e-2, tol=5e-2, repeats=1, confirmed_to=2.5e-2),
    "buckling": _case("buckling", 2.6289, 2e-2, repeats=1),
    **part_cases.CASES,
}
