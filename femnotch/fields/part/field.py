"""The displacement of a part, at two orders on one mesh."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from femnotch._arrays import ENGINEERING, Array, voigt
from femnotch.fem.tetrahedra.loading import rigid_motions
from femnotch.fem.tetrahedra.model import PartModel
from femnotch.fem.tetrahedra.space import Space
from femnotch.fields.cut_cells import cut_rule
from femnotch.fields.part.plot_mesh import linear_cells
from femnotch.fields.protocol import PlotMesh
from femnotch.fields.sample import Sample
from femnotch.geometry.cad.polynomials import (
    barycentric,
    differentiation,
    lattice,
    monomials,
    simplex_rule,
)
from femnotch.geometry.regions import Region
from femnotch.geometry.tube import Tube
from femnotch.mesh.tetrahedra import element
from femnotch.mesh.tetrahedra.element import EDGES
from femnotch.mesh.tetrahedra.mesh import TetMesh

ON_SURFACE = 2e-3  # how far a point may lie outside, as a share of a coarse cell
_PIECES_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class PartField:
    """A Field. ``u`` (functions + 1, orders, 3) holds the higher order, and then the lower."""

    model: PartModel
    space: Space
    u: Array

    @property
    def mesh(self) -> TetMesh:
        """The mesh."""
        return self.space.mesh

    def laws(self, cells: Array) -> Array:
        """Return the stiffness (n, 6, 6) of cells (n,)."""
        return self.model.laws[self.model.materials[self.mesh.roots[cells]]]

    def sample(self, cells: Array, at: Array) -> Sample:
        """Return the values (n, q, orders, components) at reference points of cells (n,).

        The points are (q, 3), or (n, q, 3). The displacement may hold a rigid motion.
        """
        return self._weighted(cells, at, np.ones(1))[0]

    def _weighted(self, cells: Array, at: Array, weights: Array) -> tuple[Sample, Array]:
        """The ``sample`` at the points of a rule, and the volumes (n, q) that they stand for."""
        at = np.broadcast_to(at, (len(cells), *at.shape[-2:]))
        count, volumes = at.shape[1], np.empty(at.shape[:2])
        displacement, strain = (np.empty((len(cells), count, 2, size)) for size in (3, 6))
        for some, order in self.space.batches(cells, count):
            # The monomial coefficients of u and of its three derivatives, once for each cell.
            distinct, back = np.unique(cells[some], return_inverse=True)
            own = self.u[self.space.functions(distinct, order)].reshape(len(distinct), -1, 6)
            terms = element.coefficients(order) @ own
            terms = np.concatenate(
                [terms, *(slope @ terms for slope in differentiation(3, order))], 2
            )
            found = (monomials(at[some], order) @ terms[back]).reshape(len(some), count, 4, 6)
            inverses, volumes[some] = self.mesh.inverse_jacobians(cells[some], at[some])
            gradient = (found[:, :, 1:].swapaxes(2, 3) @ inverses).reshape(-1, count, 2, 3, 3)
            displacement[some] = found[:, :, 0].reshape(-1, count, 2, 3)
            strain[some] = voigt(gradient + gradient.swapaxes(-1, -2)) * (ENGINEERING / 2)
        stress = (strain.reshape(len(cells), 2 * count, 6) @ self.laws(cells)).reshape(strain.shape)
        return Sample(displacement, strain, stress), weights * volumes

    def probe(self, points: Array) -> Sample:
        """Return the values (n, orders, components) at points (n, 3); NaN outside the part.

        The strain jumps between cells, so a point on several has the mean of their values.
        """
        cells, at, mean = self.cells_at(points)
        found = self.sample(cells, at[:, None])
        outside = np.where(mean.sum(axis=1) > 0, 0, np.nan)[:, None, None]
        displacement, strain, stress = (
            (mean @ x.reshape(len(cells), 2 * x.shape[-1])).reshape(-1, *x.shape[2:]) + outside
            for x in (found.displacement, found.strain, found.stress)
        )
        return Sample(displacement - self._rigid_part(points), strain, stress)

    def cells_at(self, points: Array) -> tuple[Array, Array, csr_array]:
        """Return the cells (k,) that hold points (n, 3), and the reference points (k, 3) in them.

        The matrix (n, k) takes the mean for each point. On an interface it counts one material.
        """
        first, at = self.mesh.locate(points, ON_SURFACE)
        inside, materials = np.flatnonzero(first >= 0), self.model.materials[self.mesh.roots]
        owners, cells, at = self.mesh.sharing(first[inside], at[inside])
        is_alike = materials[cells] == materials[first[inside[owners]]]
        owners, cells, at = inside[owners[is_alike]], cells[is_alike], at[is_alike]
        entries = 1 / np.bincount(owners)[owners], (owners, np.arange(len(cells)))
        return cells, at, csr_array(entries, (len(points), len(cells)))

    def quadrature(self, region: Region | None) -> Iterator[tuple[Sample, Array]]:
        """Yield samples and their volumes, over a region or over the whole part."""
        if region is not None:
            cells, at, weights = self._cut(region)
            for start in range(0, len(cells), _PIECES_AT_ONCE):
                some = slice(start, start + _PIECES_AT_ONCE)
                yield self._weighted(cells[some], at[some], weights[some])
            return
        every = np.arange(len(self.mesh.cells))
        for cells, order in self.space.batches(every, 27):
            yield self._weighted(cells, *simplex_rule(3, order))

    def material_at(self, points: Array) -> Array:
        """Return the index of the material at points (n, 3); −1 outside the part."""
        roots = self.mesh.coarse.locate(points, ON_SURFACE)[0]
        return np.where(roots < 0, -1, self.model.materials[roots])

    def plot_mesh(self) -> PlotMesh:
        """Return the part as small straight tetrahedra, with values averaged where cells meet."""
        materials = self.model.materials[self.mesh.roots]
        at, numbers, cells = linear_cells(self.mesh, materials)
        every, counts = np.arange(len(numbers)), np.bincount(numbers.ravel())
        sample = self.sample(every, at)

        def mean(values: Array) -> Array:
            columns = values.reshape(numbers.size, -1).T
            return np.column_stack([np.bincount(numbers.ravel(), x) / counts for x in columns])

        pieces = np.array_split(every, 1 + len(every) // 2000)
        points = mean(np.concatenate([self.mesh.mapped(some, at) for some in pieces]))
        data = {n: mean(getattr(sample, n)[:, :, 0]) for n in ("displacement", "strain", "stress")}
        data["displacement"] -= self._rigid_part(points)[:, 0]
        data["sed"] = (data["stress"] * data["strain"]).sum(axis=1) / 2
        is_inverted = np.linalg.det(points[cells[:, 1:]] - points[cells[:, :1]]) < 0
        cells[is_inverted] = cells[is_inverted][:, [1, 0, 2, 3]]
        return PlotMesh(points, cells, data)

    @cached_property
    def mean_sizes(self) -> dict[str, float]:
        """The mean size over the part of the "displacement", the "strain" and the "stress"."""
        points, sample, volumes = self._at_centroids
        found = vars(sample) | {"displacement": sample.displacement - self._rigid_part(points)}
        names = "displacement", "strain", "stress"
        sizes = {name: np.linalg.norm(found[name][:, 0], axis=-1) for name in names}
        return {name: float(np.average(x, weights=volumes)) + 1e-300 for name, x in sizes.items()}

    def _cut(self, region: Region) -> tuple[Array, Array, Array]:
        """Cells (g,), reference points (g, q, 3) and reference volumes (g, q) in a region."""
        mesh, (centre, radius) = self.mesh, region.bounding_sphere()
        size = min(region.radius, region.length) if isinstance(region, Tube) else radius / 3
        vertices = mesh.points[mesh.cells]
        reach = 1.3 * np.linalg.norm(vertices - vertices[:, :1], axis=2).max(axis=1)
        cells = np.flatnonzero(np.linalg.norm(vertices[:, 0] - centre, axis=1) < radius + reach)
        cells, corners = _nearly_quadratic(mesh, cells, region, size)

        def mapping(pieces: Array, at: Array) -> Array:
            return mesh.mapped(cells[pieces], barycentric(at) @ corners[pieces])

        rule = cut_rule("tetrahedron", mapping, np.arange(len(cells)), region, size)
        points, weights = simplex_rule(3, 3)
        pieces = np.concatenate([rule.cells, rule.whole])
        points = np.concatenate([rule.points, np.tile(points, (len(rule.whole), 1, 1))])
        weights = np.concatenate([rule.weights, np.tile(weights, (len(rule.whole), 1))])
        shares = abs(np.linalg.det(corners[:, 1:] - corners[:, :1]))
        return cells[pieces], barycentric(points) @ corners[pieces], weights * shares[pieces, None]

    @cached_property
    def _at_centroids(self) -> tuple[Array, Sample, Array]:
        cells, (at, weight) = np.arange(len(self.mesh.cells)), simplex_rule(3, 1)
        sample, volumes = self._weighted(cells, at, weight)
        sample = Sample(sample.displacement[:, 0], sample.strain[:, 0], sample.stress[:, 0])
        return self.mesh.mapped(cells, at)[:, 0], sample, volumes[:, 0]

    @cached_property
    def _rigid_motion(self) -> Array:
        """The mean (6, orders) of the rigid motions that no support holds."""
        free, normal = self.model.loading.free_motions, 0.0
        if not len(free):
            return np.zeros((6, 2))
        right, (at, weights) = 0.0, simplex_rule(3, 2)
        every = np.arange(len(self.mesh.cells))
        for cells in np.array_split(every, 1 + len(every) // 2000):
            sample, volumes = self._weighted(cells, at, weights)
            motions = rigid_motions(self.mesh.coarse.surface, self.mesh.mapped(cells, at)) @ free.T
            weighted = (motions * volumes[..., None, None]).reshape(-1, len(free)).T
            normal = normal + weighted @ motions.reshape(-1, len(free))
            right = right + weighted @ sample.displacement.swapaxes(2, 3).reshape(-1, 2)
        return free.T @ np.linalg.solve(normal, right)

    def _rigid_part(self, points: Array) -> Array:
        return (rigid_motions(self.mesh.coarse.surface, points) @ self._rigid_motion).swapaxes(1, 2)


def _nearly_quadratic(
    mesh: TetMesh, cells: Array, region: Region, size: float
) -> tuple[Array, Array]:
    """Pieces of cells near a region, as their cells (g,) and their reference corners (g, 4, 3).

    The rule for cut cells takes their shape to be quadratic, so curved ones are halved till it is.
    """
    corners, done = np.tile(np.eye(4)[:, 1:], (len(cells), 1, 1)), []
    at = lattice(3, 3)
    misfit = np.eye(len(at)) - monomials(at, 2) @ np.linalg.pinv(monomials(at, 2))
    while True:
        nodes = mesh.mapped(cells, barycentric(at) @ corners)
        lengths = np.linalg.norm(
            np.diff(mesh.mapped(cells, corners)[:, EDGES], axis=2)[:, :, 0], axis=2
        )
        is_near = region.signed_distance(nodes).min(axis=1) < 0.3 * lengths.max(axis=1)
        is_rough = is_near & (abs(misfit @ nodes).max(axis=(1, 2)) > 1e-3 * size)
        done.append((cells[is_near & ~is_rough], corners[is_near & ~is_rough]))
        if not is_rough.any():
            return np.concatenate([c for c, _ in done]), np.concatenate([c for _, c in done])
        cells, corners, ends = (
            cells[is_rough],
            corners[is_rough],
            EDGES[lengths[is_rough].argmax(axis=1)],
        )
        middles = corners[np.arange(len(cells))[:, None], ends].mean(axis=1)
        cells, corners = np.tile(cells, 2), np.tile(corners, (2, 1, 1))
        corners[np.arange(len(cells)), ends.T.ravel()] = np.tile(middles, (2, 1))
