"""The two whole parts of the race. Every solver is told where the control volume lies."""

from functools import partial
from importlib.util import find_spec

import femnotch as fn
from benchmarks.parts import cases
from benchmarks.parts.drawings import step_file
from benchmarks.peers import calculix
from benchmarks.peers.entries import Absent, Case, Peer
from benchmarks.peers.part_scripts import Job, Settings, by_calculix, by_ngsolve
from femnotch.mesh.tetrahedra.coarse import forget_meshes

_PLACES = {"stiffener": (56, 0, 5), "bar_hole": (0, 2, 8.6)}
_CYLINDERS = {
    "stiffener": (150, (56, -0.14, 5), (0, 0.28, 0), 0.28),
    "bar_hole": (60, (0, 1, 8.46), (0, 0, 0.28), 1.28),
}


def _ours(name: str) -> float:
    forget_meshes()
    part, material, loads = cases.CASES[name]()
    return fn.solve(part, material, loads["tension"]).sed(cases.RADIUS, near=_PLACES[name])


def _peer(solver: str, name: str, chosen: int, *settings: tuple[int, float, float]) -> Peer:
    if solver == "NGSolve" and not find_spec("ngsolve"):
        raise Absent("ngsolve is not installed")
    if solver == "CalculiX" and calculix.CCX is None:
        raise Absent(calculix.MISSING)
    solve = by_ngsolve if solver == "NGSolve" else by_calculix
    *candidates, converged = (Settings(*each) for each in settings)
    return Peer(
        partial(solve, Job(step_file(name), *_CYLINDERS[name])), candidates, converged, chosen
    )


def _case(title: str, name: str, reference: float, **settings: tuple) -> Case:
    peers = {solver: partial(_peer, solver, name, *own) for solver, own in settings.items()}
    return Case(title, partial(_ours, name), peers, reference, 1e-2, repeats=9, confirmed_to=5e-3)


# Each peer has the index of its chosen settings, then the settings: order, near and far size.
CASES = {
    "stiffener": _case(
        "Welded stiffener, whole STEP file",
        "stiffener",
        0.176812,
        NGSolve=(2, (3, 0.5, 20), (3, 0.28, 20), (3, 0.14, 20), (4, 0.07, 15)),
        CalculiX=(1, (2, 0.2, 12), (2, 0.1, 12), (2, 0.07, 10), (2, 0.035, 7)),
    ),
    "drilled": _case(
        "Drilled bar, whole STEP file",
        "bar_hole",
        0.177762,
        NGSolve=(1, (2, 0.5, 10), (3, 1, 10), (3, 0.5, 10), (4, 0.5, 8)),
        CalculiX=(1, (2, 0.8, 8), (2, 0.4, 8), (2, 0.3, 6), (2, 0.15, 4)),
    ),
}
