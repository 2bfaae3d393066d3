"""The nodal forces of tractions on named edges, and of point forces."""

from functools import cache

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import InputError
from femnotch.fem.space import Space
from femnotch.geometry.curves import Point
from femnotch.mesh.locating import locate, place_on_boundary
from femnotch.mesh.reference import (
    edge_functions,
    line_rule,
    monomials,
    panel_rule,
    shape_coefficients,
)
from femnotch.specimens.conditions import EdgeTraction, Vector

# A user's function may jump, or be narrow. Both orders share its forces, so the error estimate
# cannot see a mistake in them: they are integrated twice, on so many panels, and must agree.
_PANELS = (30_011, 18_517), (300_007, 185_177)
_AGREEMENT = 3e-4


def add_traction(force: Array, space: Space, traction: EdgeTraction) -> None:
    """Add the nodal forces of a traction, which is constant through the thickness."""
    boundary = space.mesh.boundary_named(traction.on)
    if traction.is_function:
        nodal = _checked(space, traction, boundary)
    else:
        nodal = _nodal(space, traction, boundary, *_gauss(space.order))
    _, z_weights, z_table = space.through_rule()
    through = (z_weights @ z_table[:, 0])[:, None]
    np.add.at(force, space.boundary_functions(boundary), nodal[:, :, None] * through)


def add_point_force(force: Array, space: Space, point: Point, vector: Vector) -> None:
    """Add the share of a force of the whole specimen that acts on the modelled part."""
    mesh, place = space.mesh, np.array([point], float)
    rounding = 1e-9 * abs(mesh.vertices).max()
    across_mirrors = place[0, list(mesh.symmetric)]
    if (across_mirrors < -rounding).any():
        return
    elements, xi = locate(mesh, place)
    if elements[0] < 0:  # A curved edge of the mesh may pass just inside the true one.
        elements, xi = place_on_boundary(mesh, place)
        if not abs(mesh.mapping(elements, xi)[0] - place).max() < 1e-2 * mesh.reach[elements[0]]:
            raise InputError(f"the force at ({point[0]:.6g}, {point[1]:.6g}) misses the specimen")
    share = 0.5 ** (np.count_nonzero(across_mirrors <= rounding) + space.kinematics.harmonic)
    _, z_weights, z_table = space.through_rule()
    through = z_weights @ z_table[:, 0] / (space.thickness if space.layers else 1)
    values = monomials(space.order, xi)[0] @ shape_coefficients(space.order)
    components = share * np.array(vector) @ space.kinematics.displacement
    force[space.functions[elements[0]]] += np.einsum("f,z,c->fzc", values, through, components)


def _weighted_functions(order: int, t: Array, weights: Array) -> Array:
    return np.vstack([1 - t, t, edge_functions(order, t).T]) * weights


@cache
def _gauss(order: int) -> tuple[Array, Array]:
    t, weights = line_rule(order + 4)
    return t, _weighted_functions(order, t, weights)


def _checked(space: Space, traction: EdgeTraction, boundary: Array) -> Array:
    for pair in _PANELS:
        nodal, check = (_finely(space, traction, boundary, panels) for panels in pair)
        if abs(nodal - check).sum() <= _AGREEMENT * abs(nodal).sum():
            return nodal
    raise InputError(
        f"the traction on {traction.on!r} varies too sharply to integrate: give the part that it "
        "loads an edge of its own"
    )


def _finely(space: Space, traction: EdgeTraction, boundary: Array, panels: int) -> Array:
    t, weights = panel_rule(max(panels // len(boundary), panels // 300))
    return _nodal(space, traction, boundary, t, _weighted_functions(space.order, t, weights))


def _nodal(
    space: Space, traction: EdgeTraction, boundary: Array, t: Array, functions: Array
) -> Array:
    """Return ∫ N t dA (facets, functions, unknowns), from weighted ``functions`` at ``t``."""
    mesh = space.mesh
    elements, sides = (a[boundary] for a in mesh.boundary_sides)
    terms = mesh.element_map.facet_polynomials(mesh.boundary_facets[boundary])
    degrees = np.arange(mesh.order + 1)
    powers = (2 * t - 1) ** degrees[:, None]
    points = (terms @ powers)[..., None].view(float)
    tangents = 2 * (terms * degrees)[:, 1:] @ powers[:-1]  # dz/dt, with z = x + iy
    lengths = abs(tangents)
    # The third side runs against the element's sense of rotation.
    outward = mesh.orientation[elements] * np.where(sides == 2, 1j, -1j)
    normals = (tangents * outward[:, None] / lengths)[..., None].view(float)
    values = traction.value(points, normals) @ space.kinematics.displacement
    return functions @ (values * (lengths * space.depth(points))[..., None])
