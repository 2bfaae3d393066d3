"""A load case on a space: which unknowns are given, and the forces on the others."""

from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array, norm
from femnotch.fem.assembly.batched import Integrator
from femnotch.fem.assembly.rigid import free_motions, pin
from femnotch.fem.assembly.tractions import add_point_force, add_traction
from femnotch.fem.space import Space
from femnotch.geometry.curves import Point
from femnotch.geometry.shape import CELL, MIRROR, Shape
from femnotch.specimens.conditions import LoadCase


@dataclass(frozen=True, eq=False)
class Constraints:
    """A displacement is ``prescribed``, plus any share of ``couplings``, plus free unknowns.

    ``master`` gives, for each plane function, the one whose DOFs it shares: itself, unless it
    is tied to the other end of a periodic cell.
    """

    fixed: Array
    master: Array
    prescribed: Array
    couplings: Array
    force: Array
    # Rigid motions that only a pin stops, and the weights that measure them in a displacement.
    pinned_motions: Array
    motion_weights: Array
    # What point supports fix (vertices, components), and whether that is more than statics needs.
    at_points: Array
    redundant: bool

    def centred(self, u: Array) -> Array:
        """Displacements (..., unknowns) less the mean of the rigid motions that nothing holds."""
        return u - u @ self.motion_weights.T @ self.pinned_motions


class _Dirichlet:
    """The DOFs that are fixed, and their values, as (plane functions, thickness functions, ·)."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self.fixed, self.prescribed = np.zeros(space.shape, bool), np.zeros(space.shape)

    def hold(
        self, functions: Array, values: dict[int, float], layers: list[int] | None = None
    ) -> None:
        """Give components a constant value, which only vertex and level functions carry."""
        space = self._space
        through = np.arange(space.shape[1]) if layers is None else np.array(layers)
        vertices = functions[functions < len(space.mesh.vertices)]
        levels = through[through < space.level_count]
        for unknown, component in enumerate(space.kinematics.components):
            if component in values:
                self.fixed[functions[:, None], through, unknown] = True
                self.prescribed[vertices[:, None], levels, unknown] = values[component]

    def hold_symmetry(self, shape: Shape, parity: tuple[int, int]) -> None:
        """Hold what vanishes on the mirror planes and on an axis of revolution."""
        space, mesh = self._space, self._space.mesh
        for axis, sign in enumerate(parity):
            if mesh.symmetric[axis]:
                components = [i for i in range(3) if (i == axis) == (sign > 0)]
                self.hold(_selection(space, shape, MIRROR[axis])[0], dict.fromkeys(components, 0.0))
        if space.layers and space.layers.symmetric:
            self.hold(np.arange(space.shape[0]), {2: 0.0}, [0])
        if (radial := space.kinematics.radial_axis) is not None:
            on_axis = abs(mesh.vertices[:, radial]) <= 1e-12 * shape.size
            straight = ~mesh.edge_geometry.any(axis=(1, 2))
            facets = np.flatnonzero(on_axis[mesh.boundary].all(axis=1) & straight)
            functions = np.append(space.boundary_functions(facets), np.flatnonzero(on_axis))
            self.hold(functions, dict.fromkeys(space.kinematics.held_on_axis, 0.0))


def constrain(integrator: Integrator, shape: Shape, case: LoadCase) -> Constraints:
    """Return the Dirichlet conditions, periodic ties, couplings and forces of a load case."""
    space = integrator.space
    dirichlet, vertex_count = _Dirichlet(space), len(space.mesh.vertices)
    hold, fixed, prescribed = dirichlet.hold, dirichlet.fixed, dirichlet.prescribed
    for held in (held for held in case.dirichlet if isinstance(held.on, str)):
        functions, layers = _selection(space, shape, held.on)
        hold(functions, _on_unknowns(space, held.values), layers)
    dirichlet.hold_symmetry(shape, case.parity)
    master = np.arange(space.shape[0])
    if shape.pitch and space.mesh.symmetric[0]:
        hold(_selection(space, shape, CELL)[0], {0: 0.0})
    elif shape.pitch:
        # Unfolding lists the mirror images of the edges after them, in the same order.
        right, left = np.split(space.boundary_functions(space.mesh.boundary_named(CELL)), 2)
        master[left] = right
    on_edges = fixed.copy()
    for held in (held for held in case.dirichlet if not isinstance(held.on, str)):
        hold(_selection(space, shape, held.on)[0], _on_unknowns(space, held.values))
    at_points = np.asarray((fixed & ~on_edges)[:vertex_count].any(axis=1))
    redundant = False
    if at_points.any():
        before, after = (len(free_motions(space, each, master)[0]) for each in (on_edges, fixed))
        redundant = at_points.sum() > before - after

    couplings, coupling_forces = _couplings(space, shape, case)
    force: Array = np.zeros(space.shape)
    for traction in case.tractions:
        add_traction(force, space, traction)
    for point, vector in case.forces:
        add_point_force(force, space, point, vector)
    force = force.ravel()
    if len(couplings):
        force += np.linalg.solve(couplings @ couplings.T, coupling_forces) @ couplings
    motions = weights = np.zeros((0, space.size))
    # Two planes of symmetry leave no rigid motion in the plane.
    quartered = all(space.mesh.symmetric) and case.parity == (1, 1)
    if not quartered or (space.layers and not space.layers.symmetric):
        motions, weights = pin(integrator, fixed, master, None if case.balanced else force)
        # What rounding leaves out of balance is spread over the body, so the pins carry nothing.
        force = force - (motions @ force) @ weights
    return Constraints(
        fixed.ravel(),
        master,
        prescribed.ravel(),
        couplings,
        force,
        motions,
        weights,
        at_points,
        redundant,
    )


def _selection(space: Space, shape: Shape, on: str | Point) -> tuple[Array, list[int] | None]:
    """The plane functions of an edge, region or vertex, and the functions of z if not all."""
    if not isinstance(on, str):
        return norm(space.mesh.vertices - on).argmin(axis=0, keepdims=True), None
    if on not in shape.regions:
        return space.boundary_functions(space.mesh.boundary_named(on)).ravel(), None
    functions = np.unique(space.functions[space.mesh.in_region(shape.regions[on])])
    if space.layers is None:
        return functions, None
    return functions, [space.layers.count] if space.layers.symmetric else [0, space.layers.count]


def _couplings(space: Space, shape: Shape, case: LoadCase) -> tuple[Array, Array]:
    """The motions that the symmetry allows, and the forces on this model's share of them."""
    vectors, forces = [], []
    for coupling in case.couplings:
        if all(
            a == b or not f
            for a, b, f in zip(coupling.parity, case.parity, space.mesh.symmetric, strict=True)
        ):
            functions, layers = _selection(space, shape, coupling.on)
            vertices = functions[functions < len(space.mesh.vertices)]
            motion = coupling.motion(space.mesh.vertices[vertices])[
                :, None, space.kinematics.components
            ]
            vector = np.zeros(space.shape)
            vector[vertices[:, None], layers or np.arange(space.level_count)] = motion
            vectors.append(vector)
            forces.append(coupling.force / space.images)
    return np.reshape(vectors, (len(vectors), space.size)), np.array(forces)


def _on_unknowns(space: Space, values: dict[int, float]) -> dict[int, float]:
    """In harmonic bending, a radial or hoop support holds the whole ring across the axis."""
    radial = space.kinematics.radial_axis
    if radial is None or not space.kinematics.harmonic or not values.keys() & {radial, 2}:
        return values
    return values | {radial: values.get(radial, -values.get(2, 0.0)), 2: 0.0}
