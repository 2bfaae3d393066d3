"""Solving with element matrices: condensation of the bubbles, then one sparse factorisation."""

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.constraints import Constraints
from femnotch.fem.factorisations import factorisation_for
from femnotch.fem.ordering import function_places
from femnotch.fem.space import Space


def submatrices(matrices: Array, local: Array) -> Array:
    """The rows and columns of some local unknowns."""
    entries = local[:, None] * matrices.shape[1] + local
    return matrices.reshape(len(matrices), -1).take(entries, axis=1)


class System:
    """The equations of a space under its constraints, optionally on some ``local`` unknowns only.

    The ordering and the symbolic analysis are done once, and serve every ``factor``.
    """

    def __init__(
        self,
        space: Space,
        constraints: Constraints,
        local: Array | None = None,
        places: Array | None = None,
        reused: bool = False,
    ) -> None:
        self.size, self.drives = space.size, constraints.drives
        self.dofs = space.dofs if local is None else space.dofs[:, local]
        block, owner = space.block, constraints.owner
        self.outer = outer = int((self.dofs[0] < space.bubbles_from * block).sum())
        self.inner_free = ~constraints.fixed[self.dofs[:, outer:]]
        self.places = function_places(space, owner) if places is None else places
        functions, within = np.divmod(self.dofs[:, :outer], block)
        shared = owner[functions] * block + within
        used = np.zeros(space.size, bool)
        used[shared] = True
        unknowns = np.flatnonzero(used & ~constraints.fixed)
        self.count = len(unknowns)
        # Fixed unknowns all go to one spare equation, which is never solved.
        numbers = np.full(space.size, self.count)
        in_order = unknowns[np.argsort(self.places[unknowns // block], kind="stable")]
        numbers[in_order] = np.arange(self.count)
        self.equations = numbers[shared]
        self._equation_of = np.full(space.size, self.count)
        self._equation_of[self.dofs[:, :outer]] = self.equations
        self.factorisation = factorisation_for(self.equations, self.count, reused)

    def factor(self, matrices: Array) -> None:
        """Factorise. Raises LinAlgError if the matrix is not positive definite."""
        self.matrices, outer, free = matrices, self.outer, self.inner_free
        inner, coupling = matrices[:, outer:, outer:], matrices[:, outer:, :outer]
        if free.all():
            self.inner_inverse = np.linalg.inv(inner)
        else:
            inner = np.where(free[:, :, None] & free[:, None], inner, np.eye(free.shape[1]))
            self.inner_inverse = np.linalg.inv(inner) * free[:, :, None]
        self.elimination = self.inner_inverse @ coupling
        condensed = coupling.swapaxes(1, 2) @ self.elimination
        self.factorisation.factor(np.subtract(matrices[:, :outer, :outer], condensed, condensed))
        if len(self.drives):
            reactions = np.array([self.product(drive) for drive in self.drives])
            self.relaxed = self.drives - np.array([self._solve_held(r) for r in reactions])
            self.drive_stiffness = self.relaxed @ reactions.T

    def product(self, u: Array) -> Array:
        """The matrix times a displacement."""
        forces = self.matrices @ u[self.dofs][..., None]
        return np.bincount(self.dofs.ravel(), forces.ravel(), self.size)

    def _solve_held(self, force: Array) -> Array:
        inner_dofs = self.dofs[:, self.outer :]
        inner = force[inner_dofs]
        passed_on = (inner[:, None] @ self.elimination).ravel()
        reduced = np.bincount(self._equation_of, force, self.count + 1)
        reduced -= np.bincount(self.equations.ravel(), passed_on, self.count + 1)
        solved = np.append(self.factorisation.solve(reduced[:-1]), 0)
        u = solved[self._equation_of]
        bubbles = (
            self.inner_inverse @ inner[..., None] - self.elimination @ solved[self.equations, None]
        )
        u[inner_dofs] = bubbles[..., 0]
        return u

    def solve(self, force: Array) -> Array:
        """The displacement under a force, with nothing prescribed and the drives free to move."""
        u = self._solve_held(force)
        if len(self.drives):
            u += np.linalg.solve(self.drive_stiffness, self.relaxed @ force) @ self.relaxed
        return u
