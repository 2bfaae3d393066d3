"""The factorisations on the matrices of plane models and of solids."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np

import femnotch as fn
from femnotch._threads import one_blas_thread
from femnotch.analysis.inputs import checked_problem
from femnotch.analysis.refinement import model_at
from femnotch.analysis.resolution import resolutions_for
from femnotch.fem.assembly.batched import Integrator
from femnotch.fem.assembly.constraints import constrain
from femnotch.fem.linalg.band import Band, band_places, band_width
from femnotch.fem.linalg.condensation import Condensation, Skeleton
from femnotch.fem.linalg.elimination import front_tree
from femnotch.fem.linalg.equations import Factorisation
from femnotch.fem.linalg.frontal import Frontal
from femnotch.fem.linalg.merging import patches_of
from femnotch.fem.linalg.multifrontal import Multifrontal

STRIP = fn.NotchedStrip(width=20, length=80, thickness=4, notch=fn.UNotch(depth=4, radius=1.6))
MODELS = [("plane_strain", 0), ("plane_strain", 3), ("plane_strain", 4), ("solid", 0), ("solid", 2)]


def band(equations: np.ndarray, count: int) -> Band:
    return Band(equations, count, band_width(equations, count))


def seconds(make: Callable[[], Factorisation], matrices: np.ndarray) -> str:
    """The time to set up and factorise, and then to factorise again."""
    start = time.perf_counter()
    solver, times = make(), []
    for _ in range(2):
        solver.factor(matrices)
        times.append(time.perf_counter() - start - sum(times))
    return ", ".join(f"{1e3 * t:.3g}" if t < 1 else f"{1e3 * t:.0f}" for t in times)


def row(name: str, level: int) -> list[str]:
    problem = checked_problem(STRIP, fn.Isotropic(E=1, nu=0.3), fn.Tension(force=1), name)
    model = model_at(problem, resolutions_for(problem)[level])
    integrator = Integrator(model.space("in_plane"), 2 * model.order)
    held = constrain(integrator, model.shape, problem.loadings[0].cases[0])
    space, free, master = integrator.space, ~held.fixed, held.master

    def condensed(solver: Callable[..., Factorisation]) -> Condensation:
        skeleton = Skeleton(space, free, master, band_places(space, master), None)
        return Condensation(skeleton, solver(skeleton.equations, skeleton.count))

    frontal = partial(Frontal, tree=front_tree(master[space.mesh.triangles], space.size))
    makers = [partial(condensed, solver) for solver in (band, frontal)]
    makers.append(lambda: Multifrontal(space, free, master, patches_of(space, master)))
    matrices = integrator.matrices(model.stiffness())
    return [name.replace("_", " "), str(free.sum()), *(seconds(make, matrices) for make in makers)]


@one_blas_thread()
def main() -> None:
    row(*MODELS[0])  # so that no import is timed
    print("| Model | Unknowns | Band | Frontal | Multifrontal |\n|---|---|---|---|---|")
    for model in MODELS:
        print("|", " | ".join(row(*model)), "|", flush=True)


if __name__ == "__main__":
    main()
