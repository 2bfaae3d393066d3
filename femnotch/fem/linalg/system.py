"""Solving with element matrices, under constraints."""

from functools import cached_property

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.assembly.constraints import Constraints
from femnotch.fem.linalg.band import Band, band_places, band_width
from femnotch.fem.linalg.condensation import Condensation, Skeleton
from femnotch.fem.linalg.elimination import FrontTree, front_tree
from femnotch.fem.linalg.equations import Factorisation
from femnotch.fem.linalg.frontal import Frontal
from femnotch.fem.linalg.merging import Patch, patches_of
from femnotch.fem.linalg.multifrontal import Multifrontal
from femnotch.fem.space import Space

_BAND_BEATS_FRONTS = 7e5  # up to so many operations for each element


class Orderings:
    """The orders of elimination of a space, which serve any supports and its lower order too."""

    def __init__(self, space: Space, master: Array) -> None:
        self._space, self._master = space, master

    @cached_property
    def band(self) -> Array:
        return band_places(self._space, self._master)

    @cached_property
    def tree(self) -> FrontTree:
        return front_tree(self._master[self._space.mesh.triangles], self._space.size)

    @cached_property
    def patches(self) -> list[Patch]:
        return patches_of(self._space, self._master)


def _solver_of(skeleton: Skeleton, orderings: Orderings) -> Factorisation:
    """The fastest factorisation of the skeleton of a plane model."""
    equations, count = skeleton.equations, skeleton.count
    width = band_width(equations, count)
    if float(count) * width**2 <= _BAND_BEATS_FRONTS * len(equations):
        return Band(equations, count, width)
    return Frontal(equations, count, orderings.tree)


class System:
    """The equations of a space under its constraints, optionally on some ``local`` unknowns only.

    The ordering and the symbolic analysis are done once, and serve every ``factor``.
    """

    def __init__(
        self,
        space: Space,
        constraints: Constraints,
        local: Array | None = None,
        orderings: Orderings | None = None,
    ) -> None:
        self.space, self.couplings, master = space, constraints.couplings, constraints.master
        self.free = ~constraints.fixed
        if local is not None:
            used = np.zeros(space.size, bool)
            used[space.dofs.take(local, 1)] = True
            self.free &= used
        orderings = orderings or Orderings(space, master)
        self._factorisation: Factorisation
        if space.layers:
            self._factorisation = Multifrontal(space, self.free, master, orderings.patches)
        else:
            skeleton = Skeleton(space, self.free, master, orderings.band, local)
            self._factorisation = Condensation(skeleton, _solver_of(skeleton, orderings))

    def factor(self, matrices: Array, like: "System | None" = None) -> None:
        """Factorise the matrices of the whole space. Raises LinAlgError if they are indefinite.

        ``like`` has factorised the same matrices under other supports, and shares what it can.
        """
        self._matrices, own, other = matrices, self._factorisation, like and like._factorisation
        if isinstance(own, Condensation) and isinstance(other, Condensation):
            own.factor(matrices, other)
        else:
            own.factor(matrices)
        if len(self.couplings):
            # A rigid coupling c adds one unknown. Its relaxed motion c − K⁻¹ K c lets the free
            # DOFs follow it, and so is orthogonal in energy to all of them.
            reactions = np.array([self.product(coupling) for coupling in self.couplings])
            self._relaxed = self.couplings - [self._factorisation.solve(r) for r in reactions]
            self._coupling_stiffness = self._relaxed @ reactions.T

    def product(self, u: Array) -> Array:
        """The matrix times a displacement."""
        return self.space.product(self._matrices, u)

    def solve(self, force: Array) -> Array:
        """The displacement under a force, with nothing prescribed and couplings free to move."""
        u = self._factorisation.solve(force)
        if len(self.couplings):
            u += np.linalg.solve(self._coupling_stiffness, self._relaxed @ force) @ self._relaxed
        return u
