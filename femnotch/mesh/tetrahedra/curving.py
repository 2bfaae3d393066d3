"""Bending straight tetrahedra to the curved faces, so that none turns inside out.

The geometry is a field of the hierarchical element. The functions of the edges and facets on a
face follow from gmsh's curved triangles. The others are zero, unless a cell needs them.
"""

from functools import cache
from itertools import permutations

import numpy as np
from scipy.optimize import minimize
from skfem import Dofs, MeshTet

from femnotch._arrays import Array
from femnotch.geometry.cad.polynomials import (
    GEOMETRY_ORDER,
    barycentric,
    cofactors,
    lattice,
    monomials,
)
from femnotch.mesh.tetrahedra import element
from femnotch.mesh.tetrahedra.cad import CadMesh
from femnotch.mesh.tetrahedra.element import EDGES, FACETS, ElementTetHierarchical
from femnotch.mesh.tetrahedra.splitting import look_up, split_edges

# The quality of a cell is its least Jacobian determinant over that of the straight cell.
USABLE, _FLAT, _POOR, _WANTED = 2e-3, 0.06, 0.15, 0.3
_STRAIGHT = 1e-7  # a bulge below this share of a triangle's size is rounding


def sorted_triangles(cad: CadMesh) -> tuple[Array, Array]:
    """Return the triangles (k, 3) with sorted vertices, and their polynomials (k, monomials, 3)."""
    order, weights = cad.triangles.argsort(axis=1), barycentric(cad.reference)
    found = np.empty_like(cad.triangle_nodes)
    for each in permutations(range(3)):
        here = (order == each).all(axis=1)
        fit = np.linalg.inv(monomials(weights[:, each[1:]], GEOMETRY_ORDER))
        origin = cad.triangle_nodes[here, :1]
        found[here] = fit @ (cad.triangle_nodes[here] - origin)
        found[here, :1] += origin
    return np.sort(cad.triangles, axis=1), found


def curved_cells(cad: CadMesh) -> tuple[MeshTet, Array, Array, Array]:
    """Return the straight mesh, and each cell's solid, geometry (m, functions, 3) and quality."""
    triangles, polynomials = sorted_triangles(cad)
    points, cells, solids = cad.points, np.sort(cad.cells, axis=1), cad.solids
    on_faces = triangles[:, [[0, 1], [1, 2], [0, 2]]].reshape(-1, 2)
    for remaining in (1, 0):
        mesh = MeshTet(points.T.copy(), cells.T.copy())
        geometry, quality = _bent(mesh, triangles, polynomials)
        # A cell with two facets on one smooth face is flat there. Splitting it parts the two.
        edges = np.unique(cells[quality < _FLAT][:, EDGES].reshape(-1, 2), axis=0)
        edges = edges[look_up(on_faces, edges) < 0]
        if not len(edges) or not remaining:
            break
        edges = edges[np.argsort(-np.linalg.norm(np.diff(points[edges], axis=1)[:, 0], axis=1))]
        cells, parents, _ = split_edges(cells, len(points), edges, 0.5)
        points, solids = np.vstack([points, points[edges].mean(axis=1)]), solids[parents]
    # Where two edges of a face meet at a tangent, as a fillet runs out, a cell has to come to a
    # cusp. That does no harm, so the last check stays a little inside each cell.
    poor = np.flatnonzero(quality < _FLAT)
    straight = np.linalg.det(geometry[poor, 1:4] - geometry[poor, :1])
    determinants = cofactors(_jacobians(geometry[poor], _slopes(0.02)))[1]
    quality[poor] = np.where(
        quality[poor] > -_FLAT, (determinants / straight[:, None]).min(axis=1), -1
    )
    return mesh, solids, geometry, quality


def _bent(mesh: MeshTet, triangles: Array, polynomials: Array) -> tuple[Array, Array]:
    points, cells = mesh.p.T, mesh.t.T
    dofs = Dofs(mesh, ElementTetHierarchical(GEOMETRY_ORDER)).element_dofs.T
    field = np.zeros((dofs.max() + 1, 3))
    is_free = np.ones(len(field), bool)
    entities, degrees = element.layout(GEOMETRY_ORDER)
    found = look_up(triangles, cells[:, FACETS])
    at = lattice(2, GEOMETRY_ORDER)
    for local, facet in enumerate(FACETS):
        own = [set(element.ENTITIES[entity]) <= set(facet) for entity in entities]
        on_facet = barycentric(at) @ np.eye(4)[facet, 1:]
        fit = np.linalg.solve(
            element.values(on_facet, GEOMETRY_ORDER)[:, own], monomials(at, GEOMETRY_ORDER)
        )
        here = found[:, local] >= 0
        shapes = polynomials[found[here, local]]
        terms = fit[:, 1:] @ shapes[:, 1:]
        is_rounding = (
            np.linalg.norm(terms, axis=2) < _STRAIGHT * abs(terms).max(axis=(1, 2))[:, None]
        )
        field[dofs[here][:, own]] = np.where(is_rounding[..., None], 0, terms)
        is_free[dofs[here][:, own]] = False
    field[: len(points)] = points
    is_free[dofs[:, degrees > 3]] = False

    straight = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]])
    straight = np.where(straight == 0, 1e-100, straight)
    quality = _quality(field[dofs], straight)
    if (quality < _POOR).any():
        moved = np.unique(dofs[quality < _POOR])
        moved = moved[is_free[moved]]
        patch = np.isin(dofs, moved).any(axis=1)
        if len(moved):
            field[moved] += _untangling(field, dofs[patch], straight[patch], moved)
            quality[patch] = _quality(field[dofs[patch]], straight[patch])
    return field[dofs], quality


@cache
def _slopes(margin: float = 0.0) -> Array:
    """The gradients (q, ξ, functions) at the points that are checked, so far inside the cell."""
    return element.gradients(margin + (1 - 4 * margin) * lattice(3, 6), GEOMETRY_ORDER)


def _jacobians(geometry: Array, slopes: Array) -> Array:
    """The matrices ∂x/∂ξ (m, q, ξ, x)."""
    return np.tensordot(geometry, slopes, (1, 2)).transpose(0, 2, 3, 1)


def _quality(geometry: Array, straight: Array) -> Array:
    quality = np.ones(len(geometry))
    bent = np.flatnonzero(geometry[:, 4:].any(axis=(1, 2)))
    for some in np.array_split(bent, 1 + len(bent) // 1000):
        quality[some] = (
            cofactors(_jacobians(geometry[some], _slopes()))[1] / straight[some, None]
        ).min(axis=1)
    is_straight = ~geometry[:, 4:].any(axis=(1, 2))
    now = np.linalg.det(geometry[is_straight, 1:4] - geometry[is_straight, :1])
    quality[is_straight] = now / straight[is_straight]
    return quality


def _untangling(field: Array, dofs: Array, straight: Array, moved: Array) -> Array:
    """The change of the ``moved`` coefficients that minimises Σ max(0, wanted − quality)²."""
    slopes = _slopes()
    sizes = np.full(len(field), np.inf)
    np.minimum.at(sizes, dofs, np.broadcast_to(np.cbrt(abs(straight))[:, None], dofs.shape))
    scale = 0.1 * sizes[moved, None]

    def shortfall(change: Array) -> tuple[float, Array]:
        tried = field.copy()
        tried[moved] += scale * change.reshape(-1, 3)
        minors, determinants = cofactors(_jacobians(tried[dofs], slopes))
        lack = np.maximum(_WANTED - determinants / straight[:, None], 0)
        pulls = (-2 * lack / straight[:, None])[..., None, None] * minors
        gradient = np.zeros_like(field)
        np.add.at(gradient, dofs, np.tensordot(pulls, slopes, ((1, 2), (0, 1))).mT)
        return float((lack**2).sum()), (scale * gradient[moved]).ravel()

    options = {"maxiter": 40, "ftol": 1e-4}
    found = minimize(
        shortfall, np.zeros(moved.size * 3), jac=True, method="L-BFGS-B", options=options
    )
    return scale * found.x.reshape(-1, 3)
