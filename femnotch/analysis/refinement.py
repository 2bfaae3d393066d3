"""The sequence of ever finer solves of a problem. A level is solved when it is first needed."""

import threading
from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch._threads import one_blas_thread
from femnotch.analysis.adaptation import wanted_sizes
from femnotch.analysis.linear import solve_linear
from femnotch.analysis.nonlinear_levels import nonlinear_resolutions, nonlinear_run
from femnotch.analysis.progress import time_progress
from femnotch.analysis.resolution import Resolution, resolutions_for
from femnotch.analysis.thickness import layers_for
from femnotch.errors import SolveError
from femnotch.fem.linalg.memory import check_memory
from femnotch.fem.model import Model
from femnotch.fields.run import Run
from femnotch.mesh.build import build_mesh
from femnotch.post.state import Level, LoadState
from femnotch.problem import Problem

_SOLVED_AT_ONCE = 500  # elements of a plane model


class Refinement:
    """The levels of one problem. The first is solved at once."""

    def __init__(self, problem: Problem, solved: list[Level] | None = None) -> None:
        self.problem = problem
        sequence_of = resolutions_for if problem.is_linear else nonlinear_resolutions
        self._resolutions = sequence_of(problem)
        self._lock = threading.Lock()
        self._solved = solved or []
        if not solved:
            self._solved.append(self._next_level())

    def __reduce__(self) -> tuple[Any, ...]:
        return Refinement, (self.problem, self._solved)

    def reaches(self, level: int) -> bool:
        """Solve up to a level, and return False if the sequence ends before it."""
        with self._lock:
            while len(self) <= level < len(self._resolutions):
                try:
                    self._solved.append(self._next_level())
                except SolveError as error:
                    if error.history is not None:  # the coarser mesh overrated the limit load
                        raise
                    # The value from a coarser level then comes with a warning.
                    del self._resolutions[len(self) :]
        return level < len(self)

    def __getitem__(self, level: int) -> Level:
        return self._solved[level]

    def __len__(self) -> int:
        return len(self._solved)

    @one_blas_thread()
    def _next_level(self) -> Level:
        problem, resolution = self.problem, self._resolutions[len(self)]
        model = model_at(problem, resolution, self._local_sizes() if resolution.adapted else None)
        check_memory(model)
        if problem.is_linear:
            is_small = problem.is_quick and len(model.mesh.triangles) < _SOLVED_AT_ONCE
            name = "solving, finer mesh" if len(self) else "solving"
            with time_progress(False if is_small else problem.progress, name):
                run = Run(solve_linear(model, problem.loadings))
        else:
            run = nonlinear_run(problem, model, resolution, self._solved)
        return Level(model, run, resolution.margin, resolution.adapted)

    def _local_sizes(self) -> Array:
        """What each level so far asks for. Each load counts alone, since it may be viewed alone."""
        weights = list(map(tuple, np.eye(len(self.problem.loads))))
        solutions = (level.run.elastic.weighted(w) for level in self._solved for w in weights)
        return np.vstack([wanted_sizes(solution, self.problem.tol) for solution in solutions])


def solved_state(problem: Problem) -> LoadState:
    """Solve the first level of a problem, and return it under all its loads."""
    return LoadState(Refinement(problem), (1.0,) * len(problem.loads))


def model_at(problem: Problem, resolution: Resolution, local: Array | None = None) -> Model:
    """Mesh a problem, on as small a part of its section as its symmetry allows.

    ``local`` has rows of x, y and an element size that is wanted there besides.
    """
    mesh = build_mesh(problem.shape, resolution.grading, local)
    for axis in (1, 0):  # x last, which is the order that periodic ties rely on
        if mesh.symmetric[axis] and not problem.is_symmetric(axis):
            mesh = mesh.unfolded(axis)
    layers = layers_for(problem, resolution) if problem.model == "solid" else None
    material, zones = problem.material, problem.zones
    return Model(problem.shape, mesh, problem.model, resolution.order, material, zones, layers)
