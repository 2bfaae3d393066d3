"""The displacements of a mesh whose cells have orders of their own, and its loads and supports.

A function belongs to the space if its degree is within the order of a cell that it touches. The
lower space has every order one less. Its functions are numbered first.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from skfem import Dofs

from femnotch._arrays import VOIGT_INDEX, Array
from femnotch.errors import InputError
from femnotch.fem.linalg.elimination import Elimination, front_tree
from femnotch.fem.tetrahedra.loading import Dirichlet, FaceTraction
from femnotch.geometry.cad.polynomials import place_text, simplex_rule
from femnotch.mesh.tetrahedra import element
from femnotch.mesh.tetrahedra.element import EDGES, ENTITIES, FACETS, ElementTetHierarchical
from femnotch.mesh.tetrahedra.mesh import TetMesh

_POINTS_AT_ONCE = 8000


@dataclass(frozen=True, eq=False)
class Constraints:
    """For each function that is held, the projector onto its free directions and its value."""

    functions: Array  # (h,)
    projectors: Array  # (h, 3, 3)
    values: Array  # (h, 3, loads)


class Space:
    """``size`` scalar functions, of which the first ``lower_size`` span the lower space.

    A displacement is an array (size + 1, 3). Its last row stays zero, and stands for the functions
    of a cell that the space lacks.
    """

    def __init__(self, mesh: TetMesh, orders: Array) -> None:
        self.mesh, self._order = mesh, int(orders.max())
        numbering = Dofs(mesh.topology, ElementTetHierarchical(self._order)).element_dofs.T
        degree, limit = np.zeros((2, numbering.max() + 1), int)
        degree[numbering] = element.layout(self._order)[1]
        for order in np.unique(orders):
            limit[numbering[orders == order]] = order
        in_order = np.concatenate([np.flatnonzero(degree < limit), np.flatnonzero(degree == limit)])
        self.size, self.lower_size = len(in_order), int((degree < limit).sum())
        number = np.full(len(degree), self.size, np.int32)
        number[in_order] = np.arange(self.size)
        self._functions = number[numbering]
        self.orders = limit[numbering[:, 4:]].max(axis=1)  # with what the neighbours bring

    def functions(self, cells: Array, order: int) -> Array:
        """Return the numbers (n, functions) of the functions of cells, up to an order."""
        return self._functions[cells][:, element.layout(self._order)[1] <= order]

    def elimination(self) -> Elimination:
        """Return the order in which a factorisation of the lower space takes its functions."""
        lower = self.functions(np.arange(len(self.orders)), self._order - 1)
        tree = front_tree(self.mesh.cells, 3 * self.lower_size)
        return Elimination(tree, np.minimum(lower, self.lower_size), self.lower_size)

    def batches(self, cells: Array, points: int) -> Iterator[tuple[Array, int]]:
        """Yield indices into ``cells`` that share an order, a few at a time, and that order."""
        orders = self.orders[cells]
        for order in np.unique(orders).tolist():
            which = np.flatnonzero(orders == order)
            for some in np.array_split(
                which, min(1 + len(which) * points // _POINTS_AT_ONCE, len(which))
            ):
                yield some, order

    def traction_forces(self, tractions: Sequence[FaceTraction]) -> Array:
        """Return the forces (size + 1, 3) of tractions, ∫ t φ dA."""
        mesh, forces = self.mesh, np.zeros((self.size + 1, 3))
        cells, local, triangles = mesh.boundary
        for traction in tractions:
            loaded = np.flatnonzero(np.isin(mesh.coarse.surface.faces[triangles], traction.faces))
            for some, order in self.batches(cells[loaded], 40):
                at, weights = simplex_rule(2, order + 3)
                here = cells[loaded[some]]
                inner, normals, areas = mesh.on_facets(here, local[loaded[some]], at)
                values = (
                    traction.at(mesh.mapped(here, inner), normals) * (areas * weights)[..., None]
                )
                shares = element.values(inner, order).swapaxes(1, 2) @ values
                np.add.at(forces, self.functions(here, order), shares)
        forces[-1] = 0
        return forces

    def stress_forces(self, cells: Array, at: Array, stresses: Array) -> Array:
        """Return the forces (size + 1, 3) whose work on any v is Σ σ·ε(v) over some points.

        The points are ``at`` (n, 3) in ``cells`` (n,), and ``stresses`` are (n, 6).
        """
        forces = np.zeros((self.size + 1, 3))
        for some, order in self.batches(cells, 1):
            inverses = self.mesh.inverse_jacobians(cells[some], at[some, None])[0][:, 0]
            pulls = inverses @ stresses[some][:, VOIGT_INDEX]
            shares = element.gradients(at[some], order).swapaxes(1, 2) @ pulls
            functions = self.functions(cells[some], order).ravel()
            for axis in range(3):
                forces[:, axis] += np.bincount(functions, shares[..., axis].ravel(), len(forces))
        forces[-1] = 0
        return forces

    def constraints(self, conditions: Sequence[Dirichlet]) -> Constraints:
        """Return the constraints. A constant displacement sets the vertex functions alone."""
        held = [self._held_by(condition) for condition in conditions]
        functions, count = np.unique(np.concatenate(held)), len(self.mesh.points)
        # The directions n and values g of one function give (Σ n nᵀ) u = Σ n g.
        normal = np.zeros((len(functions), 3, 3))
        given = np.zeros((len(functions), 3, len(conditions[0].values)))
        rows = [functions.searchsorted(own) for own in held]
        for condition, own, row in zip(conditions, held, rows, strict=True):
            normal[row] += np.outer(condition.direction, condition.direction)
            given[row[own < count]] += np.outer(condition.direction, condition.values)
        inverse = np.linalg.pinv(normal, rcond=1e-8, hermitian=True)
        values = inverse @ given
        for condition, own, row in zip(conditions, held, rows, strict=True):
            misfit = abs(condition.direction @ values[row[own < count]] - condition.values)
            if misfit.max(initial=0) > 1e-4 * abs(given).max():
                point = self.mesh.points[own[misfit.max(axis=1).argmax()]]
                raise InputError(
                    f"two supports meet at {place_text(point, self.mesh.coarse.surface.extent)} "
                    "and give it different displacements"
                )
        return Constraints(functions, np.eye(3) - inverse @ normal, values)

    def _held_by(self, condition: Dirichlet) -> Array:
        mesh = self.mesh
        cells, local, triangles = mesh.boundary
        is_held = np.isin(mesh.coarse.surface.faces[triangles], condition.faces)
        found = [self._on(cells[is_held], local[is_held], FACETS)]
        if condition.curves:
            cells, local = np.nonzero(mesh.on_curves(condition.curves))
            found.append(self._on(cells, local, EDGES))
        if condition.vertex is not None:
            found.append(np.array([condition.vertex]))
        functions = np.unique(np.concatenate(found))
        return functions[functions < self.size]

    def _on(self, cells: Array, local: Array, entities: Array) -> Array:
        """The functions that do not vanish on facets or edges."""
        is_on = np.array([_within(tuple(entity), self._order) for entity in entities.tolist()])
        return self._functions[cells][is_on[local]]


@cache
def _within(vertices: Collection[int], order: int) -> list[bool]:
    return [set(ENTITIES[entity]) <= set(vertices) for entity in element.layout(order)[0]]
