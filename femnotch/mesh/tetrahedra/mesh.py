"""A subdivision of the coarse mesh.

Each cell is a straight tetrahedron in the reference coordinates of a coarse cell, its root. So it
follows the curved faces as the root does, and cannot turn inside out however thin it is.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array
from skfem import MeshTet
from skfem.mapping import Mapping

from femnotch._arrays import Array
from femnotch.geometry.cad.polynomials import barycentric, cofactors, dot, unit
from femnotch.mesh.tetrahedra.coarse import CoarseMesh
from femnotch.mesh.tetrahedra.element import EDGES, FACETS, OPPOSITE
from femnotch.mesh.tetrahedra.splitting import split_edges

_ON_CELL = 1e-5  # how far outside a point may lie, as a share of the cell
_REFERENCE = np.eye(4)[:, 1:]
_WEIGHT_SLOPES = np.vstack([-np.ones(3), np.eye(3)])  # ∂λ/∂ξ


@dataclass(frozen=True, eq=False)
class TetMesh:
    """Curved tetrahedra with sorted vertices."""

    coarse: CoarseMesh
    points: Array  # (n, 3)
    cells: Array  # (m, 4)
    roots: Array  # (m,)
    corners: Array  # (m, 4, 4) the barycentric coordinates of each vertex in the root

    @classmethod
    def of(cls, coarse: CoarseMesh) -> "TetMesh":
        """Return the coarse mesh itself."""
        count, points = len(coarse.cells), np.zeros((coarse.cells.max() + 1, 3))
        points[coarse.cells] = coarse.vertices
        corners = np.tile(np.eye(4), (count, 1, 1))
        return cls(coarse, points, coarse.cells, np.arange(count), corners)

    @cached_property
    def topology(self) -> MeshTet:
        """The scikit-fem mesh, whose curved shape is given by a CurvedMapping."""
        if self.cells is self.coarse.cells:
            return self.coarse.topology
        return MeshTet(self.points.T.copy(), self.cells.T.copy())

    @cached_property
    def is_curved(self) -> Array:
        """Whether each cell (m,) is curved."""
        return self.coarse.is_curved[self.roots]

    def split(self, edges: Array, share: float | Array) -> tuple["TetMesh", Array]:
        """Return the mesh with edges split as by ``split_edges``, and each cell's parent."""
        cells, parents, inner = split_edges(self.cells, len(self.points), edges, share)
        roots, corners = self.roots[parents], inner @ self.corners[parents]
        vertices, first = np.unique(cells, return_index=True)
        cell, local = np.divmod(first[vertices >= len(self.points)], 4)
        added = self.coarse.mapped(roots[cell], corners[cell, local, None, 1:])[:, 0]
        return TetMesh(self.coarse, np.vstack([self.points, added]), cells, roots, corners), parents

    def mapped(self, cells: Array, at: Array) -> Array:
        """Return the places (n, q, 3) of reference points, (q, 3) or (n, q, 3), of cells (n,)."""
        return self.coarse.mapped(self.roots[cells], barycentric(at) @ self.corners[cells, :, 1:])

    def jacobians(self, cells: Array, at: Array) -> Array:
        """Return ∂x/∂ξ (n, q, ξ, x) at reference points, (q, 3) or (n, q, 3), of cells (n,)."""
        vertices = self.points[self.cells[cells]]
        found = np.repeat((vertices[:, 1:] - vertices[:, :1])[:, None], at.shape[-2], axis=1)
        if (bent := self.is_curved[cells]).any():
            corners = self.corners[cells[bent], :, 1:]
            inner = barycentric(at[bent] if at.ndim == 3 else at) @ corners
            of_root = self.coarse.jacobians(self.roots[cells[bent]], inner)
            found[bent] = (corners[:, 1:] - corners[:, :1])[:, None] @ of_root
        return found

    def inverse_jacobians(self, cells: Array, at: Array) -> tuple[Array, Array]:
        """Return ∂ξ/∂x (n, q, ξ, x), and the ratio (n, q) of volume to reference volume."""
        minors, determinants = cofactors(self.jacobians(cells, at))
        return minors / determinants[..., None, None], abs(determinants)

    def locate(self, points: Array, slack: float = 1e-6) -> tuple[Array, Array]:
        """Return the cell (n,) of points (n, 3), −1 outside, and their reference points (n, 3)."""
        roots, weights = self.coarse.locate(points, slack)
        cells, at = np.full(len(points), -1), np.zeros((len(points), 3))
        children, starts, inverses = self._families
        order = roots.argsort()
        for group in np.split(order, np.flatnonzero(np.diff(roots[order])) + 1):
            if len(group) and (root := roots[group[0]]) >= 0:
                family = slice(starts[root], starts[root + 1])
                inner = weights[group] @ inverses[family]  # (children, points, 4)
                best = inner.min(axis=2).argmax(axis=0)
                cells[group] = children[family][best]
                at[group] = inner[best, np.arange(len(group)), 1:]
        return cells, at

    def sharing(self, cells: Array, at: Array) -> tuple[Array, Array, Array]:
        """Find all cells that hold the reference points (n, 3) of cells (n,), if only on an edge.

        Returns the index (k,) of the point, the cell (k,) and the reference point (k, 3) there.
        """
        weights, own = barycentric(at), self.cells[cells]
        # A cell holds a point if its vertices carry all of that point's weight.
        carried = (self._by_vertex(own, weights) @ self._by_vertex(self.cells, 1.0).T).tocoo()
        points, others = (index[carried.data > 1 - _ON_CELL] for index in carried.coords)
        is_same = self.cells[others, 1:, None] == own[points, None]
        return points, others, (is_same * weights[points, None]).sum(axis=2)

    def _by_vertex(self, cells: Array, values: Array | float) -> csr_array:
        """Values at the vertices (n, 4) of cells, as a matrix (n, all vertices)."""
        entries = np.broadcast_to(values, cells.shape).ravel()
        rows = np.arange(len(cells)).repeat(4)
        return csr_array((entries, (rows, cells.ravel())), (len(cells), len(self.points)))

    @cached_property
    def _families(self) -> tuple[Array, Array, Array]:
        children = self.roots.argsort(kind="stable")
        starts = np.append(0, np.bincount(self.roots).cumsum())
        return children, starts, np.linalg.inv(self.corners[children])

    @cached_property
    def boundary(self) -> tuple[Array, Array, Array]:
        """Each boundary facet's cell, its index in FACETS, and its triangle of the surface."""
        is_off = (self.corners == 0)[:, :, OPPOSITE]  # (cell, vertex, facet of the root)
        triangles = self.coarse.facet_triangles[self.roots]
        cells, local, of_root = np.nonzero(
            is_off[:, FACETS].all(axis=2) & (triangles >= 0)[:, None]
        )
        return cells, local, triangles[cells, of_root]

    def on_facets(self, cells: Array, local: Array, at: Array) -> tuple[Array, Array, Array]:
        """Place points (q, 2) of the unit triangle on facets.

        Returns the reference points (n, q, 3) in the cells, the outward normals (n, q, 3), and
        the ratio (n, q) of area to that of the unit triangle.
        """
        inner = barycentric(at) @ _REFERENCE[FACETS[local]]
        inverses, volumes = self.inverse_jacobians(cells, inner)
        normals = -np.einsum("ni,nqij->nqj", _WEIGHT_SLOPES[OPPOSITE[local]], inverses)
        return inner, unit(normals), volumes * np.sqrt(dot(normals, normals))

    def on_curves(self, curves: Collection[int]) -> Array:
        """Return whether each edge (m, 6) of each cell lies on one of these CAD curves."""
        wanted = np.isin(self.coarse.edge_curves, list(curves))[self.roots]
        found, some = np.zeros(wanted.shape, bool), wanted.any(axis=1)
        is_on = (self.corners[some] != 0)[:, :, EDGES].sum(axis=3) == (self.corners[some] != 0).sum(
            axis=2, keepdims=True
        )  # (cell, vertex, edge of the root)
        found[some] = (is_on[:, EDGES].all(axis=2) & wanted[some, None]).any(axis=2)
        return found

    def vertices_on(self, curves: Collection[int]) -> Array:
        """Return the vertices that lie on some CAD curves."""
        return np.unique(self.cells[:, EDGES][self.on_curves(curves)])


class CurvedMapping(Mapping):
    """The curved cells of a TetMesh, for a scikit-fem ``Basis`` on its ``topology``."""

    def __init__(self, mesh: TetMesh) -> None:
        self.mesh, self._curved = mesh.topology, mesh

    def _arguments(self, X: Array, tind: Array | None) -> tuple[Array, Array]:
        return np.arange(len(self._curved.cells)) if tind is None else tind, np.moveaxis(X, 0, -1)

    def F(self, X: Array, tind: Array | None = None) -> Array:
        """Return the places (3, cells, q) of reference points."""
        return np.moveaxis(self._curved.mapped(*self._arguments(X, tind)), -1, 0)

    def DF(self, X: Array, tind: Array | None = None) -> Array:
        """Return ∂x/∂ξ (x, ξ, cells, q)."""
        return self._curved.jacobians(*self._arguments(X, tind)).transpose(3, 2, 0, 1)

    def invDF(self, X: Array, tind: Array | None = None) -> Array:
        """Return ∂ξ/∂x (ξ, x, cells, q)."""
        return self._curved.inverse_jacobians(*self._arguments(X, tind))[0].transpose(2, 3, 0, 1)

    def detDF(self, X: Array, tind: Array | None = None) -> Array:
        """Return the size (cells, q) of the Jacobian determinant."""
        return self._curved.inverse_jacobians(*self._arguments(X, tind))[1]
