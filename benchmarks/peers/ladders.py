"""Each peer's ladder of settings for a job, and the choice of the cheapest that is good enough."""

import importlib.util
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from benchmarks.peers import calculix, calculix_script, skfem_script
from benchmarks.peers.gmsh_mesh import Sizes
from benchmarks.peers.jobs import Bar, Calibration, Disk, Notched, PlasticSolid, Solid


class Absent(Exception):
    """Why a peer takes no part in a case."""


@dataclass(frozen=True)
class Ladder:
    """``rungs`` run from cheap to fine. ``converged`` is for checking a reference value."""

    solve: Callable[[Any], float]
    rungs: Sequence[Any]
    converged: Any

    def cheapest(self, reference: float, target: float) -> Any:
        """The first rung that meets the target, as do all after it; failing that, the last.

        So a coarse mesh whose errors happen to cancel does not count.
        """
        chosen = self.rungs[-1]
        for rung in reversed(self.rungs):
            try:
                if not abs(self.solve(rung) / reference - 1) <= target:
                    break
            except RuntimeError:  # as when a coarse element is inside out
                break
            chosen = rung
        return chosen


def _for(job: Notched, script: Any) -> Callable[[Any], float]:
    names = {Disk: "disk", Bar: "bar", Calibration: "calibration"}
    return partial(getattr(script, names.get(type(job), "strip")), job)


def ngsolve(job: Notched, any_order: bool = False) -> Ladder:
    """At order 5, the peer that the targets name; or at whichever order is cheapest."""
    if importlib.util.find_spec("ngsolve") is None:
        raise Absent("NGSolve is not installed: pip install ngsolve")
    from benchmarks.peers import ngsolve_script, ngsolve_solid

    plane, solid = ngsolve_script.Settings, ngsolve_solid.SolidSettings
    if isinstance(job, Solid):
        if not any_order:
            raise Absent("a solid takes whichever order is cheapest")
        # Order, curvature, terms in z and increments.
        steps = [(3, 1, 1, 1), (4, 2, 1, 1), (3, 1, 2, 1), (4, 1, 2, 1), (4, 2, 2, 1)]
        converged = solid(plane(6, 2, 0.8), 4)
        if isinstance(job, PlasticSolid):
            steps = [(4, 1, 1, 1), (3, 1, 2, 1), (4, 1, 2, 1), (4, 2, 2, 2), (5, 2, 2, 2)]
            converged = solid(plane(5, 2, 0.8), 3, 4)
        rungs = [solid(plane(order, curvature), *rest) for order, curvature, *rest in steps]
        return Ladder(partial(ngsolve_solid.solid, job), rungs, converged)
    steps = {
        Disk: [(5, 2), (5, 2.5), (6, 2), (6, 2.5), (6, 4), (7, 5)],
        Calibration: [(4, 2), (5, 1), (5, 1.5), (5, 2), (6, 2), (6, 3)],
    }.get(type(job), [(2, 1), (3, 1), (4, 0.5), (4, 1), (5, 1), (5, 1.5), (6, 2)])
    if not any_order and not isinstance(job, Disk | Calibration):  # whose cheapest is order 5
        steps = [(5, curvature) for curvature in (0.1, 0.5, 1, 1.5, 2)]
    rungs = [plane(*step, layers=0 if job.rho else 2) for step in steps]
    return Ladder(_for(job, ngsolve_script), rungs, plane(8, 8, 0.4, 0 if job.rho else 6))


def _quadratic(job: Notched, script: Any, quadrangles: bool) -> Ladder:
    # The size at the root, and its growth.
    steps = [(0.5, 0.8), (0.3, 0.6), (0.15, 0.6), (0.1, 0.6), (0.07, 0.5), (0.05, 0.3), (0.04, 0.2)]
    if isinstance(job, Disk):
        steps = [(0.15, 0.6), (0.1, 0.5), (0.07, 0.5), (0.07, 0.4), (0.05, 0.3), (0.04, 0.2)]
    share = 1 if job.rho else 0.2
    *rungs, converged = (Sizes(share * h, g, quadrangles) for h, g in [*steps, (0.01, 0.08)])
    return Ladder(_for(job, script), rungs, converged)


def gmsh_and_calculix(job: Notched) -> Ladder:
    if calculix.CCX is None:
        raise Absent(calculix.MISSING)
    if isinstance(job, Bar):
        raise Absent("its axisymmetric elements cannot twist")
    if not isinstance(job, Solid):
        return _quadratic(job, calculix_script, quadrangles=True)
    # The size at the root, its growth, layers and increments. The last is the converged one.
    steps = [
        (0.6, 1, 1, 1),
        (0.3, 0.6, 1, 1),
        (0.2, 0.4, 1, 1),
        (0.15, 0.3, 2, 1),
        (0.06, 0.2, 4, 1),
    ]
    if isinstance(job, PlasticSolid):
        steps = [(0.3, 0.6, 1, n) for n in (3, 4, 5, 6)]
        steps += [(0.2, 0.4, 1, n) for n in (8, 12, 16, 20)]
        steps += [(0.15, 0.3, 1, 20), (0.1, 0.25, 3, 48)]
    *rungs, converged = (
        calculix_script.SolidSettings(Sizes(h, g, quadrangles=True), *rest) for h, g, *rest in steps
    )
    return Ladder(partial(calculix_script.solid, job), rungs, converged)


def scikit_fem(job: Notched) -> Ladder:
    if isinstance(job, Solid):
        raise Absent("the plain script is two-dimensional")
    return _quadratic(job, skfem_script, quadrangles=False)


PEERS: dict[str, Callable[[Notched], Ladder]] = {
    "NGSolve-5": ngsolve,
    "NGSolve": partial(ngsolve, any_order=True),
    "CalculiX": gmsh_and_calculix,
    "scikit-fem": scikit_fem,
}
