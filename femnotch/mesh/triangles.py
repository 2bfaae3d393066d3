"""The mesh of a section: a scikit-fem mesh with its curved mapping, edge names and symmetry."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from skfem import MeshTri

from femnotch._arrays import Array, as_complex, cross, norm
from femnotch.geometry.shape import MIRROR
from femnotch.mesh.mapping import CurvedMapping
from femnotch.mesh.reference import edge_powers, monomials


@dataclass(frozen=True, eq=False)
class Mesh:
    """Curved triangles. ``topology`` numbers their facets, and ``element_map`` gives their shape.

    Every triangle lists its vertices in rising order, as scikit-fem's ``MeshTri`` does. Neighbours
    then agree on the direction of their common facet, and its shape functions need no signs.
    """

    vertices: Array  # (vertices, 2)
    triangles: Array  # (elements, 3)
    boundary: Array  # the boundary facets, each from its lower vertex to its higher
    boundary_curve: Array  # the index of each one's curve in ``curve_names``
    edge_geometry: Array  # each one's coefficients (order − 1, 2) of the facet functions
    curve_names: tuple[tuple[str, ...], ...]
    symmetric: tuple[bool, bool]  # whether it stands for its mirror image in x = 0, and in y = 0
    ring_ratio: float  # of the sizes of neighbouring rings round a sharp tip
    # The curved facets between materials, given as ``boundary`` and ``edge_geometry`` are.
    interfaces: Array = field(default_factory=lambda: np.zeros((0, 2), int))
    interface_geometry: Array = field(default_factory=lambda: np.zeros((0, 0, 2)))

    @property
    def order(self) -> int:
        """The polynomial order of the geometry."""
        return self.edge_geometry.shape[1] + 1

    @cached_property
    def topology(self) -> MeshTri:
        """The scikit-fem mesh of the vertices."""
        return MeshTri(self.vertices.T.copy(), self.triangles.T.copy(), validate=False)

    @cached_property
    def element_map(self) -> CurvedMapping:
        """The scikit-fem mapping of the curved elements."""
        facet_geometry = np.zeros((self.topology.nfacets, *self.edge_geometry.shape[1:]))
        facet_geometry[self.boundary_facets] = self.edge_geometry
        if len(self.interfaces):
            facet_geometry[self._facet_numbers(self.interfaces)] = self.interface_geometry
        return CurvedMapping(self.topology, facet_geometry)

    @property
    def element_edges(self) -> Array:
        """The facets (elements, 3) of each element."""
        return self.topology.t2f.T

    @cached_property
    def boundary_facets(self) -> Array:
        """The number in ``topology`` of each facet of ``boundary``."""
        return self._facet_numbers(self.boundary)

    def _facet_numbers(self, ends: Array) -> Array:
        key = np.array([len(self.vertices), 1], np.int64)  # scikit-fem sorts its facets by this
        return (key @ self.topology.facets).searchsorted(ends @ key)

    @cached_property
    def boundary_sides(self) -> tuple[Array, Array]:
        """The element behind each boundary facet, and which of its three sides that is."""
        place = np.empty(self.topology.nfacets, int)
        place[self.element_edges.ravel()] = np.arange(self.triangles.size)
        return np.divmod(place[self.boundary_facets], 3)

    def boundary_named(self, name: str) -> Array:
        """Return the indices in ``boundary`` of the facets with this name."""
        return np.array([name in n for n in self.curve_names])[self.boundary_curve].nonzero()[0]

    @cached_property
    def corners(self) -> Array:
        """The positions (elements, 3, 2) of each element's vertices."""
        return self.vertices[self.triangles]

    @cached_property
    def centroids(self) -> Array:
        """The mean (elements, 2) of each element's vertices."""
        return np.full(3, 1 / 3) @ self.corners

    @cached_property
    def sides(self) -> Array:
        """The two sides (elements, 2, 2) that leave the first vertex."""
        return self.corners[:, 1:] - self.corners[:, :1]

    @cached_property
    def orientation(self) -> Array:
        """+1 where the sorted vertices run counter-clockwise, otherwise −1."""
        return np.sign(cross(self.sides[:, 0], self.sides[:, 1]))

    @cached_property
    def _side_is_curved(self) -> Array:
        return np.asarray(self.element_map.facet_geometry.any(axis=(1, 2)))[self.element_edges]

    @cached_property
    def curved(self) -> Array:
        """Whether each element has a curved side."""
        return np.asarray(self._side_is_curved.any(axis=1))

    @cached_property
    def boundary_curves(self) -> tuple[Array, Array, Array]:
        """Each facet of ``boundary`` as x + iy = middle + half × s + d(s), for s from −1 to 1.

        The deviation d from the chord is given by its coefficients of the rising powers of s.
        """
        first, last = as_complex(self.vertices)[self.boundary.T]
        deviations = as_complex(self.edge_geometry) @ edge_powers(self.order)
        return (last + first) / 2, (last - first) / 2, deviations

    @cached_property
    def curved_sides(self) -> dict[tuple[int, int], list[complex]]:
        """The deviation, as in ``boundary_curves``, of each curved (element, side)."""
        elements, sides = self._side_is_curved.nonzero()
        geometry = self.element_map.facet_geometry[self.element_edges[elements, sides]]
        deviations = as_complex(geometry) @ edge_powers(self.order)
        keys = zip(elements.tolist(), sides.tolist(), strict=True)
        return dict(zip(keys, deviations.tolist(), strict=True))

    def in_region(self, region: tuple[float, float]) -> Array:
        """Return which elements lie in a region of a Shape."""
        x, y = abs(self.centroids).T
        return (x > region[0]) & (y < region[1])

    @cached_property
    def reach(self) -> Array:
        """The radius about its centroid that holds each element."""
        return norm(self.corners - self.centroids[:, None]).max(axis=1) * (1 + 0.3 * self.curved)

    @property
    def geometry(self) -> Array:
        """The monomial coefficients (elements, monomials, 6) of ∂x/∂ξ, ∂x/∂η and x − x_0."""
        return self.element_map.coefficients

    def mapping(self, elements: Array | slice, xi: Array) -> tuple[Array, Array]:
        """Return ``CurvedMapping.evaluate`` at reference points (q, 2) or (m, q, 2)."""
        return self.element_map.evaluate(elements, monomials(self.order, xi))

    def unfolded(self, axis: int) -> "Mesh":
        """Return the mesh joined to its mirror image, whose elements follow in the same order.

        A crack on the mirror line stays open.
        """
        flip = np.where(np.arange(2) == axis, -1, 1)
        joint = self.boundary_named(MIRROR[axis])
        copied = np.ones(len(self.vertices), bool)
        copied[self.boundary[joint]] = False
        image = np.where(copied, len(copied) + np.cumsum(copied) - 1, np.arange(len(copied)))
        kept = np.delete(np.arange(len(self.boundary)), joint)
        boundary, geometry = upward(image[self.boundary[kept]], self.edge_geometry[kept] * flip)
        interfaces, curves = upward(image[self.interfaces], self.interface_geometry * flip)
        return replace(
            self,
            vertices=np.vstack([self.vertices, self.vertices[copied] * flip]),
            triangles=np.vstack([self.triangles, np.sort(image[self.triangles], axis=1)]),
            boundary=np.vstack([self.boundary[kept], boundary]),
            boundary_curve=np.tile(self.boundary_curve[kept], 2),
            edge_geometry=np.vstack([self.edge_geometry[kept], geometry]),
            interfaces=np.vstack([self.interfaces, interfaces]),
            interface_geometry=np.vstack([self.interface_geometry, curves]),
            symmetric=(self.symmetric[0] and axis != 0, self.symmetric[1] and axis != 1),
        )


def upward(facets: Array, geometry: Array) -> tuple[Array, Array]:
    """Turn facets to run from the lower vertex to the higher. Odd facet functions change sign."""
    signs = np.where(facets[:, :1] > facets[:, 1:], (-1) ** np.arange(geometry.shape[1]), 1)
    return np.sort(facets, axis=1), geometry * signs[..., None]
