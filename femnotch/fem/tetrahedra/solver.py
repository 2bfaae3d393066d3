"""Solving for two orders at once.

The lower space is factorised, and gives the lower-order solution. Conjugate gradients then add the
remaining functions. After each step the factor restores equilibrium in the lower space, so the
iteration works on a Schur complement, whose condition does not grow with the size of the model.

Both iterations take their residuals in double precision. So the factor may be in single precision,
which halves its time and its memory. Its error then grows with the condition number of K. A slender
part is therefore factorised in double precision and rounded, which leaves only the root of that.
"""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse import bsr_array

from femnotch._arrays import Array
from femnotch.errors import SolveError
from femnotch.fem.linalg.block_sparse import factorised
from femnotch.fem.linalg.elimination import Elimination
from femnotch.fem.tetrahedra.memory import check_memory
from femnotch.fem.tetrahedra.space import Constraints
from femnotch.fem.tetrahedra.stiffness import Stiffness

_MOST_ITERATIONS = 1000
_LOWER_TOLERANCE = 1.5e-7  # under a load, for which the lower space may be exact
_ROUGHEST_FACTOR = 0.3  # the relative error of its solutions, which lies in a few soft modes
_SLENDER = 45  # the ratio of length to thickness from which single precision usually fails

Solver = Callable[[Array], Array]


class TwoLevelSolver:
    """The equations of a space under its constraints. One factor serves every load."""

    def __init__(
        self, stiffness: Stiffness, constraints: Constraints, elimination: Elimination
    ) -> None:
        self.stiffness, self._constraints, space = stiffness, constraints, stiffness.space
        self._lower = space.lower_size
        matrix = stiffness.lower_matrix()
        rows = np.repeat(np.arange(self._lower), np.diff(matrix.indptr))
        self._hold(matrix.data, rows, matrix.indices)
        self._solve_lower = self._factor(matrix, elimination)
        blocks, top = stiffness.diagonal(), np.arange(self._lower, space.size)
        self._hold(blocks, top, top)
        self._inverses = np.linalg.inv(blocks)

    def solve(self, forces: Array, load: int | None, tolerance: float) -> tuple[Array, Array]:
        """Return the displacements (size + 1, 3) of the full and of the lower space.

        The supports move as in the load of index ``load``, or not at all. The difference of the
        two displacements is found to about ``tolerance``, relative to itself.
        """
        lower, residual = np.zeros(forces.shape), forces.copy()
        closer = tolerance**3 if load is None else _LOWER_TOLERANCE
        if load is not None and self._constraints.values[..., load].any():
            lower[self._constraints.functions] = self._constraints.values[..., load]
            residual -= self.stiffness(lower)
            closer *= 4e-4  # the strain beside a moved support is at first far too large
        energy = self._iterate(lower, self._free(residual), self._in_lower_space, closer)
        u = lower.copy()
        # A field that the lower space holds exactly leaves only rounding.
        self._iterate(u, residual, self._preconditioned, tolerance, 1e-18 * energy)
        return u, lower

    def _iterate(
        self, u: Array, residual: Array, solver: Solver, tolerance: float, floor: float = 0.0
    ) -> float:
        """Improve u and its residual in place, by conjugate gradients with a rough ``solver``.

        It stops when the error has fallen by ``tolerance``, or its energy to ``floor``. Returns
        the energy of the first error.
        """
        direction, previous = np.zeros(u.shape), np.inf
        for iteration in range(_MOST_ITERATIONS):
            step = solver(residual)
            product = float(np.vdot(step, residual))
            if not iteration:
                first = abs(product)
            if abs(product) <= max(tolerance**2 * first, floor):
                return first
            direction, previous = step + product / previous * direction, product
            response = self._free(self.stiffness(direction))
            length = product / np.vdot(direction, response)
            u += length * direction
            residual -= length * response
        raise SolveError(
            "the equations of the part did not converge. It may have a very thin wall, or a "
            "nearly incompressible material"
        )

    def _in_lower_space(self, residual: Array) -> Array:
        step = np.zeros(residual.shape)
        step[: self._lower] = self._solve_lower(residual[: self._lower])
        return self._free(step)

    def _preconditioned(self, residual: Array) -> Array:
        step, added = np.zeros(residual.shape), slice(self._lower, -1)
        step[added] = np.einsum("nij,nj->ni", self._inverses, residual[added])
        return step + self._in_lower_space(self._free(residual - self.stiffness(step)))

    def _free(self, forces: Array) -> Array:
        """Remove what is held from forces or from displacements, in place."""
        held = self._constraints.functions
        forces[held] = np.einsum("nij,nj->ni", self._constraints.projectors, forces[held])
        return forces

    def _hold(self, blocks: Array, rows: Array, columns: Array) -> None:
        """Turn the blocks of K into those of P K P + s (I − P), in place. P keeps what is free."""
        held, projectors = self._constraints.functions, self._constraints.projectors
        index = np.full(self.stiffness.space.size, -1)
        index[held] = np.arange(len(held))
        projectors = np.concatenate([projectors, np.eye(3)[None]])
        which = np.flatnonzero((index[rows] >= 0) | (index[columns] >= 0))
        left, right = projectors[index[rows[which]]], projectors[index[columns[which]]]
        scale = np.einsum("nii->n", blocks[which]) * (rows[which] == columns[which])
        blocks[which] = left @ blocks[which] @ right + scale[:, None, None] * (np.eye(3) - left)

    def _factor(self, matrix: bsr_array, elimination: Elimination) -> Solver:
        """The factor in the least precision that is good enough."""
        space = self.stiffness.space
        is_stocky = space.mesh.coarse.slenderness < _SLENDER
        for dtype in (np.float32, np.float64) if is_stocky else (np.float64,):
            with suppress(np.linalg.LinAlgError):
                if self._is_close(solve := factorised(matrix, elimination, dtype, np.float32)):
                    return solve
                del solve  # before the next is made
        check_memory(space, elimination, 8)
        try:
            return factorised(matrix, elimination, float, float)
        except np.linalg.LinAlgError as error:
            raise SolveError(
                f"the stiffness of the part could not be factorised: {error}"
            ) from error

    def _is_close(self, solve: Solver) -> bool:
        """Whether a factor solves well enough for some arbitrary forces."""
        u, forces = np.zeros((2, self.stiffness.space.size + 1, 3))
        lower = slice(self._lower)
        forces[lower] = np.random.default_rng(0).normal(size=(self._lower, 3))
        u[lower] = solve(self._free(forces)[lower])
        left = self._free(forces - self.stiffness(self._free(u)))[lower]
        return bool(np.vdot(left, solve(left)) < _ROUGHEST_FACTOR**2 * np.vdot(forces, u))
