"""A load case on a space: which unknowns are given, and the forces on the others."""

from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array, norm
from femnotch.fem.assembly import Integrator
from femnotch.fem.rigid import free_motions, pin
from femnotch.fem.space import Space
from femnotch.fem.tractions import add_traction
from femnotch.meshing.locating import locate
from femnotch.meshing.reference import monomials, shape_coefficients
from femnotch.specimens.curves import Point
from femnotch.specimens.loading import LoadCase, Vector
from femnotch.specimens.shape import CELL, MIRROR, Shape


@dataclass(frozen=True, eq=False)
class Constraints:
    """A displacement is ``prescribed``, plus any share of ``drives``, plus free unknowns.

    ``owner`` gives, for each plane function, the one whose unknowns it shares.
    """

    fixed: Array
    owner: Array
    prescribed: Array
    drives: Array
    force: Array
    # Rigid motions that only a pin stops, and the weights that measure them in a displacement.
    pinned_motions: Array
    motion_weights: Array
    # The unknowns that point supports fix, and whether those are more than statics needs.
    at_points: Array
    redundant: bool

    def centred(self, u: Array) -> Array:
        """Displacements (..., unknowns) less the mean of the rigid motions that nothing holds."""
        return u - u @ self.motion_weights.T @ self.pinned_motions


def constrain(integrator: Integrator, shape: Shape, case: LoadCase) -> Constraints:
    space = integrator.space
    fixed, prescribed = np.zeros(space.shape, bool), np.zeros(space.shape)
    vertex_count = len(space.mesh.vertices)

    def hold(functions: Array, values: dict[int, float], plies: list[int] | None = None) -> None:
        through = np.arange(space.shape[1]) if plies is None else np.array(plies)
        for slot, component in enumerate(space.kinematics.components):
            if component in values:
                fixed[functions[:, None], through, slot] = True
                vertices, levels = (
                    functions[functions < vertex_count],
                    through[through < space.level_count],
                )
                prescribed[vertices[:, None], levels, slot] = values[component]

    for held in (held for held in case.held if isinstance(held.on, str)):
        functions, plies = _selection(space, shape, held.on)
        hold(functions, held.values, plies)
    for axis, parity in enumerate(case.parity):
        if space.mesh.folded[axis]:
            components = [i for i in range(3) if (i == axis) == (parity > 0)]
            hold(_selection(space, shape, MIRROR[axis])[0], dict.fromkeys(components, 0.0))
    if space.plies and space.plies.folded:
        hold(np.arange(space.shape[0]), {2: 0.0}, [0])
    if (radial := space.kinematics.radial_axis) is not None:
        on_axis = abs(space.mesh.vertices[:, radial]) <= 1e-12 * shape.size
        rim = np.flatnonzero(
            on_axis[space.mesh.rim].all(axis=1) & ~space.mesh.bulge.any(axis=(1, 2))
        )
        functions = np.append(space.rim_functions(rim), np.flatnonzero(on_axis))
        hold(functions, dict.fromkeys(space.kinematics.held_on_axis, 0.0))
    owner = np.arange(space.shape[0])
    if shape.pitch and space.mesh.folded[0]:
        hold(_selection(space, shape, CELL)[0], {0: 0.0})
    elif shape.pitch:
        # Unfolding lists the mirror images of the edges after them, in the same order.
        right, left = np.split(space.rim_functions(space.mesh.rim_named(CELL)), 2)
        owner[left] = right
    spread = fixed.copy()
    for held in (held for held in case.held if not isinstance(held.on, str)):
        hold(_selection(space, shape, held.on)[0], held.values)
    at_points = np.flatnonzero(fixed & ~spread)
    redundant = bool(len(at_points)) and len(at_points) > len(free_motions(space, spread, owner)[0])

    drives, drive_forces = _drives(space, shape, case)
    force: Array = np.zeros(space.shape)
    for traction in case.tractions:
        add_traction(force, space, traction)
    for point, vector in case.forces:
        _add_point_force(force, space, point, vector)
    force = force.ravel()
    if len(drives):
        force += np.linalg.solve(drives @ drives.T, drive_forces) @ drives
    motions = weights = np.zeros((0, space.size))
    quartered = all(space.mesh.folded) and case.parity == (1, 1)
    if not quartered or (space.plies and not space.plies.folded):
        motions, weights = pin(integrator, fixed, owner, case.balanced)
    return Constraints(
        fixed.ravel(),
        owner,
        prescribed.ravel(),
        drives,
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
        return space.rim_functions(space.mesh.rim_named(on)).ravel(), None
    functions = np.unique(space.functions[space.mesh.in_region(shape.regions[on])])
    if space.plies is None:
        return functions, None
    return functions, [space.plies.count] if space.plies.folded else [0, space.plies.count]


def _drives(space: Space, shape: Shape, case: LoadCase) -> tuple[Array, Array]:
    """The motions that the symmetry allows, and the forces on this model's share of them."""
    vectors, forces = [], []
    for drive in case.drives:
        if all(
            a == b or not f
            for a, b, f in zip(drive.parity, case.parity, space.mesh.folded, strict=True)
        ):
            functions, plies = _selection(space, shape, drive.on)
            vertices = functions[functions < len(space.mesh.vertices)]
            motion = drive.motion(space.mesh.vertices[vertices])[
                :, None, space.kinematics.components
            ]
            vector = np.zeros(space.shape)
            vector[vertices[:, None], plies or np.arange(space.level_count)] = motion
            vectors.append(vector)
            forces.append(drive.force / space.images)
    return np.reshape(vectors, (len(vectors), space.size)), np.array(forces)


def _add_point_force(force: Array, space: Space, point: Point, vector: Vector) -> None:
    folded = np.array(point)[list(space.mesh.folded)]
    if (folded >= 0).all():
        (element,), (xi,) = locate(space.mesh, np.array([point]))
        assert element >= 0
        values = monomials(space.order, xi[None])[0] @ shape_coefficients(space.order)
        share = np.array(vector) @ space.kinematics.displacement / 2 ** (folded == 0).sum()
        force[space.functions[element], 0] += values[:, None] * share
