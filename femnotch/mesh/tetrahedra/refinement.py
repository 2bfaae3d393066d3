"""Refining tetrahedra: by bisection, and by thin layers round the sharp notch lines.

The field at a sharp edge varies steeply across it and slowly along it. Layers that shrink
geometrically towards the edge follow that with far fewer cells than small round ones would.
"""

from collections.abc import Collection

import numpy as np
from scipy.spatial import KDTree

from femnotch._arrays import Array
from femnotch.geometry.cad.polynomials import dot, unit
from femnotch.mesh.tetrahedra.element import EDGES
from femnotch.mesh.tetrahedra.mesh import TetMesh
from femnotch.mesh.tetrahedra.splitting import edges_of, look_up

NO_LAYERS = -100  # as the ``extra`` of a cell
_RATIO = 0.3  # of the thickness of a layer to that of the next one out
_WIDEST = 70  # degrees that a fine cell may span round a line
_ACROSS = np.array([5, 3, 4, 1, 2, 0])  # the edge of a cell that each edge does not touch
_END_SIZE = 6  # of the cells at the end of a line, in thicknesses of the innermost layer


def bisected(mesh: TetMesh, marked: Array, spared: Collection[int] = ()) -> tuple[TetMesh, Array]:
    """Halve the long edges of the marked cells. Return the mesh and each cell's parent.

    Every cell that is split is first split on its longest edge, which keeps its shape fair.
    No edge is split that touches one of the CAD curves ``spared``.
    """
    edges, of_cell = edges_of(mesh.cells)
    lengths = _lengths(mesh, edges) * ~np.isin(edges, mesh.vertices_on(spared)).any(axis=1)
    longest = of_cell[np.arange(len(of_cell)), lengths[of_cell].argmax(axis=1)]
    is_split = np.zeros(len(edges), bool)
    is_split[of_cell[marked[:, None] & (lengths[of_cell] > 0.7 * lengths[longest, None])]] = True
    while not is_split[needed := longest[is_split[of_cell].any(axis=1)]].all():
        is_split[needed] = True
    return mesh.split(edges[is_split][np.argsort(-lengths[is_split], kind="stable")], 0.5)


def layered(
    mesh: TetMesh,
    curves: Collection[int],
    ends: Array,
    thickness: float,
    extra: Array,
    is_fine: Array,
) -> tuple[TetMesh, Array]:
    """Add layers round the CAD ``curves``. Return the mesh and each cell's parent.

    The innermost layer is at most ``thickness`` thick, and there is at least one. A cell's
    ``extra`` (m,) adds so many at its vertices, or takes them away if it is negative. The cells
    also shrink towards the points ``ends`` (e, 3), where the lines stop or meet. A cell that
    ``is_fine`` (m,) spans a narrow angle.
    """
    parents = np.arange(len(mesh.cells))
    if not curves:
        return mesh, parents

    def split(edges: Array, share: float) -> None:
        nonlocal mesh, parents
        if len(edges):
            order = np.argsort(-_lengths(mesh, edges), kind="stable")
            mesh, more = mesh.split(edges[order], share)
            parents = parents[more]

    def layer_counts(vertices: Array, size: float, least: int) -> Array:
        """How often to split the edges at each vertex, for their mean to reach ``size``."""
        edges = _leaving(mesh, vertices)
        count = len(mesh.points)
        logs = np.bincount(edges[:, 0], np.log(_lengths(mesh, edges) / size), count)
        mean = logs / np.maximum(np.bincount(edges[:, 0], minlength=count), 1)
        more = np.full(count, float(extra.min()))
        np.maximum.at(more, mesh.cells, extra[parents, None])
        return (np.maximum(np.ceil(mean / -np.log(_RATIO)), least) + more)[vertices]

    # An edge from one line to another, or between two ends, needs a vertex to shrink from.
    tips = np.unique(KDTree(mesh.points).query(ends)[1]) if len(ends) else np.zeros(0, int)
    on_lines = mesh.cells[:, EDGES][mesh.on_curves(curves)]
    edges = edges_of(mesh.cells)[0]
    is_chord = np.isin(edges, on_lines).all(axis=1) & (look_up(on_lines, edges) < 0)
    is_layered = np.isin(edges, mesh.cells[extra > NO_LAYERS]).any(axis=1)
    split(edges[(is_chord | np.isin(edges, tips).all(axis=1)) & is_layered], 0.5)

    split(_wide_edges(mesh, mesh.on_curves(curves) & is_fine[parents, None]), 0.5)

    thickness = min(thickness, 1e3 * mesh.coarse.surface.extent)
    counts = layer_counts(tips, _END_SIZE * thickness, 0)
    for layer in range(int(counts.max(initial=0))):
        split(_leaving(mesh, tips[counts > layer]), _RATIO)

    vertices = mesh.vertices_on(curves)
    counts = layer_counts(vertices, thickness, 1)
    for layer in range(int(counts.max(initial=0))):
        edges = _leaving(mesh, vertices)
        split(edges[np.isin(edges[:, 0], vertices[counts > layer])], _RATIO)
    return mesh, parents


def _wide_edges(mesh: TetMesh, on_line: Array) -> Array:
    """The edges opposite those ``on_line`` (m, 6), in cells that span a wide angle round them."""
    cells, local = np.nonzero(on_line)
    ends = mesh.cells[cells[:, None], EDGES[local]]
    opposite = mesh.cells[cells[:, None], EDGES[_ACROSS[local]]]
    tangents = unit(np.diff(mesh.points[ends], axis=1))
    arms = unit(np.cross(tangents, mesh.points[opposite] - mesh.points[ends[:, :1]]))
    is_wide = dot(arms[:, 0], arms[:, 1]) < np.cos(np.radians(_WIDEST))
    return np.unique(opposite[is_wide], axis=0)


def _leaving(mesh: TetMesh, vertices: Array) -> Array:
    """The edges (e, 2) from one of the vertices to a vertex that is not among them."""
    is_member = np.zeros(len(mesh.points), bool)
    is_member[vertices] = True
    edges = edges_of(mesh.cells[is_member[mesh.cells].any(axis=1)])[0]
    edges = edges[is_member[edges].sum(axis=1) == 1]
    return np.where(is_member[edges[:, :1]], edges, edges[:, ::-1])


def _lengths(mesh: TetMesh, edges: Array) -> Array:
    return np.linalg.norm(mesh.points[edges[:, 1]] - mesh.points[edges[:, 0]], axis=1)
