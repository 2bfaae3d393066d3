"""The three factorisations on the matrices of a plane model and of solids."""

import time

import femnotch as fn
from femnotch.analysis.solve import checked_problem
from femnotch.fem import factorisations
from femnotch.fem.assembly import Integrator
from femnotch.fem.constraints import constrain
from femnotch.fem.system import System

STRIP = fn.NotchedStrip(width=20, length=80, thickness=4, notch=fn.UNotch(depth=4, radius=1.6))
MODELS = (("plane_strain", 0), ("solid", 0), ("solid", 1), ("solid", 2), ("solid", 3))


def seconds(kind: type, system: System, matrices) -> str:
    """The time to set up and factorise, and then to factorise again."""
    start = time.perf_counter()
    solver, times = kind(system.equations, system.count), []
    for _ in range(2):
        solver.factor(matrices)
        times.append(time.perf_counter() - start - sum(times))
    return ", ".join(f"{1e3 * t:.3g}" if t < 1 else f"{1e3 * t:.0f}" for t in times)


def main() -> None:
    import pymklpardiso  # noqa: F401  (so that its import is not timed)

    kinds = factorisations.Band, factorisations.Pardiso, factorisations.SuperLU
    print("| Model | Equations | Band | PARDISO | SuperLU |\n|---|---|---|---|---|")
    for name, rung in MODELS:
        problem = checked_problem(STRIP, fn.Isotropic(E=1, nu=0.3), fn.Tension(force=1), name)
        model = problem.model_at(problem.resolutions[rung])
        integrator = Integrator(model.space("in_plane"), 2 * model.order)
        case = problem.loadings[0].cases[0]
        system = System(integrator.space, constrain(integrator, model.shape, case))
        # The outer block has the pattern of the condensed matrix, and is positive definite too.
        matrices = integrator.matrices(model.stiffness())[:, : system.outer, : system.outer].copy()
        cells = (seconds(kind, system, matrices) for kind in kinds)
        print(f"| {name.replace('_', ' ')} | {system.count} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
