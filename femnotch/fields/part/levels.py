"""The refinement levels of a part, and the step from one to the next.

The two orders of a value J differ by a(u − u', z − z'), where z solves the equations with J as
their load, and a prime marks the lower order (Becker and Rannacher, 2001). This splits into one
term for each cell. The terms can cancel by chance, so their sizes are added for the estimate.
Cells with a large term get a higher order or are bisected, and at a sharp notch gain a layer.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from femnotch._arrays import Array
from femnotch._threads import one_blas_thread
from femnotch.fem.tetrahedra.memory import check_memory
from femnotch.fem.tetrahedra.model import PartModel
from femnotch.fem.tetrahedra.solver import TwoLevelSolver
from femnotch.fem.tetrahedra.space import Space
from femnotch.fem.tetrahedra.stiffness import Stiffness
from femnotch.fields.part.field import PartField
from femnotch.geometry.cad.edges import SharpEdge
from femnotch.mesh.tetrahedra.element import EDGES
from femnotch.mesh.tetrahedra.mesh import TetMesh
from femnotch.mesh.tetrahedra.refinement import NO_LAYERS, bisected, layered

Stage = Callable[[str], None]  # is told what begins
LOWEST_ORDER, HIGHEST_ORDER = 3, 5
_TOLERANCE, _DUAL_TOLERANCE = 5e-2, 0.2  # of conjugate gradients
_GAIN = 4  # about how much one step divides a cell's share of the error by
_LONG = 4  # a long cell, in thicknesses of the innermost layer of the scan
_NEGLIGIBLE = 4e-2  # of the error wanted: the share of the cells that give up their layers


@dataclass(frozen=True, eq=False)
class Plan:
    """A mesh before its layers are cut, with the ``orders`` and ``extra`` layers of its cells."""

    mesh: TetMesh
    orders: Array
    extra: Array
    thickness: float

    @classmethod
    def first(cls, model: PartModel, thickness: float) -> "Plan":
        """Return the plan of a scan, whose innermost layers are at most so thick, or absent."""
        count = len(model.coarse.cells)
        orders, extra = np.full(count, LOWEST_ORDER), np.zeros(count, int)
        extra += NO_LAYERS * np.isinf(thickness)
        return cls(TetMesh.of(model.coarse), orders, extra, thickness)

    @classmethod
    def around(cls, model: PartModel, point: Array, thickness: float, is_sharp: bool) -> "Plan":
        """Return a plan for one point of a notch, which spends little on the rest of the part.

        Each cell is judged by its gap: the distance from its centre to the point, over its length.
        """
        mesh = TetMesh.of(model.coarse)
        while True:
            lengths, vertices = _longest_edges(mesh), mesh.points[mesh.cells]
            gaps = np.linalg.norm(vertices.mean(axis=1) - point, axis=1) / lengths
            is_coarse = (gaps < 0.45) & (lengths > _LONG * thickness)
            if not (is_sharp and is_coarse.any()):
                break
            mesh = bisected(mesh, is_coarse)[0]
        # Most of the error arises in the few cells that touch the control volume. At a sharp notch
        # another layer gains more there than a higher order.
        is_closest = (gaps < 0.6) & (lengths < 2 * _LONG * thickness)
        extra = np.select([is_closest, gaps < 0.75, gaps < 1.2], [2, 1, 0], NO_LAYERS)
        orders = LOWEST_ORDER + np.where(is_sharp, gaps < 1.1, np.digitize(gaps, (1.2, 0.8)))
        return cls(mesh, orders, extra, thickness)


class Level:
    """The solution of every load on one mesh. Raises TooLarge if it would not fit in memory."""

    def __init__(self, model: PartModel, plan: Plan) -> None:
        self.model, self.plan = model, plan
        edges = [notch.shape for notch in model.notches if isinstance(notch.shape, SharpEdge)]
        self._curves = {curve for edge in edges for curve in edge.curves}
        ends = [edge.line.points[[0, -1]] for edge in edges if not edge.line.is_closed]
        mesh, self._parents = layered(
            plan.mesh,
            self._curves,
            np.reshape(ends, (-1, 3)),
            plan.thickness,
            plan.extra,
            plan.orders > LOWEST_ORDER,
        )
        self.space = Space(mesh, plan.orders[self._parents])
        self._constraints = self.space.constraints(model.loading.dirichlet)
        self._elimination = self.space.elimination()
        check_memory(self.space, self._elimination)
        self._u = np.zeros(0)  # (loads, functions + 1, orders, 3)

    @one_blas_thread()
    def solved(self, name: str, stage: Stage) -> "Level":
        """Solve for every load, unless that has been done, and return the level."""
        if not self._u.size:
            stage(f"{name}: factorising {3 * self.space.lower_size:,} unknowns")
            solver, found = self._solver, []
            for i, tractions in enumerate(self.model.loading.tractions):
                stage(f"{name}: solving {3 * self.space.size:,} unknowns")
                found.append(solver.solve(self.space.traction_forces(tractions), i, _TOLERANCE))
            self._u = np.array(found).swapaxes(1, 2)
        return self

    def field(self, weights: Array) -> PartField:
        """Return the field of the loads, each times its weight."""
        return PartField(self.model, self.space, np.tensordot(weights, self._u, 1))

    def release(self) -> None:
        """Free the factor, which is made again if it is needed."""
        vars(self).pop("_solver", None)

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_solver"}

    def error_terms(self, field: PartField, dual: Array | None) -> Array:
        """Return each cell's term (m,) of the difference between the two orders of a value.

        ``dual`` holds the forces whose work is the change of that value. None stands for twice
        the strain energy.
        """
        difference = field.u[:, 0] - field.u[:, 1]
        with one_blas_thread():
            if dual is None:
                return self._solver.stiffness.works(difference, difference)
            higher, lower = self._solver.solve(dual, None, _DUAL_TOLERANCE)
            return self._solver.stiffness.works(difference, higher - lower)

    def uncancelled(self, terms: Array) -> float:
        """Return the sum of the sizes of error terms, taken over the cells of the plan.

        Those at a sharp notch count twice, since a higher order gains little there.
        """
        return float(abs(np.bincount(self._parents, terms * (1 + self._is_innermost))).sum())

    def finer_plan(self, terms: Array, reduction: float, kept: Array) -> Plan:
        """Return a plan that should multiply the sum of error terms by ``reduction``.

        Cells that add next to nothing lose their layers, unless they lie at points ``kept`` (n, 3).
        """
        plan, count = self.plan, len(self.plan.orders)
        shares = abs(terms) * (1 + self._is_innermost)
        shares /= shares.sum() or 1.0
        total = np.bincount(self._parents, shares, count)
        innermost = np.bincount(self._parents, shares * self._is_innermost, count)
        steps = _steps(total, np.bincount(self._parents) * plan.orders**3.0, reduction)

        # A step adds a layer too, as far as the error of a cell arises at the sharp edge itself.
        layers = np.minimum(steps, np.digitize(innermost / (total + 1e-300), (0.15, 0.45)))
        extra = np.where(steps > 0, np.where(plan.extra < 0, 0, plan.extra + layers), plan.extra)
        # Getting its layers back is a whole step for a cell at a notch.
        steps = np.where((plan.extra < 0) & (innermost > 0), np.maximum(steps - 1, 0), steps)
        ranked = total.argsort()
        idle = ranked[total[ranked].cumsum() < _NEGLIGIBLE * reduction]
        lengths, centres = _longest_edges(plan.mesh), plan.mesh.points[plan.mesh.cells].mean(axis=1)
        extra[idle[KDTree(kept).query(centres[idle])[0] > lengths[idle]]] = NO_LAYERS
        # Along a sharp notch, halving a long cell gains more than an order beyond the fourth.
        is_long = (innermost > 0) & (lengths > _LONG * plan.thickness)
        highest = np.maximum(np.where(is_long, LOWEST_ORDER + 1, HIGHEST_ORDER), plan.orders)
        # A support along an edge gives way without limit as the mesh is refined. Refining it
        # unevenly would move the reactions, so all of it is taken to the highest order and left.
        held = self.model.loading.supported.curves
        is_held = _touching(plan.mesh, held)
        highest[is_held], steps[is_held] = HIGHEST_ORDER, HIGHEST_ORDER - plan.orders[is_held]
        finer, parents = plan.mesh, np.arange(count)
        if (is_bisected := plan.orders + steps > highest).any():
            finer, parents = bisected(plan.mesh, is_bisected, held)
        orders = np.minimum(plan.orders + steps, highest)
        return Plan(finer, orders[parents], extra[parents], plan.thickness)

    @cached_property
    def _is_innermost(self) -> Array:
        """Whether each cell touches a sharp notch."""
        return _touching(self.space.mesh, self._curves)

    @cached_property
    def _solver(self) -> TwoLevelSolver:
        space, model = self.space, self.model
        check_memory(space, self._elimination)  # less may be free by now
        stiffness = Stiffness(space, model.laws, model.materials[space.mesh.roots])
        return TwoLevelSolver(stiffness, self._constraints, self._elimination)


def _longest_edges(mesh: TetMesh) -> Array:
    return np.linalg.norm(np.diff(mesh.points[mesh.cells[:, EDGES]], axis=2), axis=3).max(
        axis=(1, 2)
    )


def _touching(mesh: TetMesh, curves: Collection[int]) -> Array:
    """Whether each cell has a vertex on one of some CAD curves."""
    return np.asarray(np.isin(mesh.cells, mesh.vertices_on(curves)).any(axis=1))


def _steps(shares: Array, costs: Array, reduction: float) -> Array:
    """The cheapest steps (0, 1 or 2) of each cell that should leave ``reduction`` of the error."""
    gains = np.concatenate([shares, shares / _GAIN]) * (1 - 1 / _GAIN)
    ranked = np.argsort(-gains / np.concatenate([costs, 2 * costs]))
    # Two steps cannot remove it all, and the last per cent would take every cell.
    taken = ranked[: 1 + np.searchsorted(gains[ranked].cumsum(), min(1 - reduction, 0.9))]
    return np.bincount(taken % len(shares), minlength=len(shares))
