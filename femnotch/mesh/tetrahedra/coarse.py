"""The coarse curved mesh of a part. Every finer mesh is a subdivision of its cells."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import chain
from pathlib import Path

import numpy as np
from scipy.spatial import KDTree
from skfem import MeshTet

from femnotch._arrays import Array
from femnotch._text import decode
from femnotch.errors import InputError, SolveError
from femnotch.geometry.cad.polynomials import (
    GEOMETRY_ORDER,
    barycentric,
    cofactors,
    differentiation,
    dot,
    exponents,
    lattice,
    monomials,
    place_text,
)
from femnotch.geometry.cad.surface import SIDES, Surface
from femnotch.mesh.session import run_gmsh
from femnotch.mesh.tetrahedra import element
from femnotch.mesh.tetrahedra.cad import CadMesh, mesh_cad
from femnotch.mesh.tetrahedra.curving import USABLE, curved_cells, sorted_triangles
from femnotch.mesh.tetrahedra.element import EDGES, FACETS, OPPOSITE
from femnotch.mesh.tetrahedra.splitting import look_up

_PATIENCE = 120  # seconds for gmsh, and as many again for each megabyte of the file
_ATTEMPTS, _FAILURES = 6, 3
_READS_OTHERS = (b"Include", b"Merge", b"ShapeFromFile")


@dataclass(frozen=True, eq=False)
class CoarseMesh:
    """Curved cells with sorted vertices, each a polynomial x(ξ) on the unit tetrahedron."""

    cad: CadMesh
    surface: Surface
    topology: MeshTet
    cells: Array  # (m, 4)
    vertices: Array  # (m, 4, 3)
    coefficients: Array  # (m, monomials, 3)
    is_curved: Array  # (m,)
    solids: Array  # (m,) CAD tags
    facet_triangles: Array  # (m, 4) the triangle of the surface on each facet, or −1
    edge_curves: Array  # (m, 6) the tag of the CAD curve along each edge, or 0

    @cached_property
    def slenderness(self) -> float:
        """The extent of the part over its mean thickness, 2 V / A."""
        volume = abs(np.linalg.det(self.vertices[:, 1:] - self.vertices[:, :1])).sum() / 6
        return float(self.surface.extent * self.surface.quadrature(2)[2].sum() / (2 * volume))

    def mapped(self, cells: Array, at: Array) -> Array:
        """Return the places (n, q, 3) of the reference points (n, q, 3) of cells (n,)."""
        return monomials(at, GEOMETRY_ORDER) @ self.coefficients[cells]

    def jacobians(self, cells: Array, at: Array) -> Array:
        """Return ∂x/∂ξ (n, q, ξ, x) at the reference points (n, q, 3) of cells (n,)."""
        return (monomials(at, GEOMETRY_ORDER - 1) @ self._slopes[cells]).reshape(*at.shape, 3)

    def locate(self, points: Array, slack: float) -> tuple[Array, Array]:
        """Return the cell (n,) and the barycentric coordinates (n, 4) of points (n, 3).

        A point that lies outside by more than ``slack``, as a share of a cell, has the cell −1.
        """
        centres, radii, inverses, bulges = self._bounds
        near = KDTree(points).query_ball_point(
            centres, radii * (1 + 2 * slack), return_sorted=False
        )
        cells = np.repeat(np.arange(len(near)), [len(each) for each in near])
        which = np.fromiter(chain.from_iterable(near), int, len(cells))
        at = np.einsum("ni,nij->nj", points[which] - self.vertices[cells, 0], inverses[cells])
        kept = (barycentric(at) > -bulges[cells] - slack).all(axis=1)
        cells, which, at = cells[kept], which[kept], at[kept]

        todo = np.flatnonzero(self.is_curved[cells])
        for _ in range(12):  # Newton's method
            here = at[todo, None]
            gaps = points[which[todo]] - self.mapped(cells[todo], here)[:, 0]
            minors, determinants = cofactors(self.jacobians(cells[todo], here)[:, 0])
            steps = dot(minors, gaps[:, None]) / np.where(determinants, determinants, 1)[:, None]
            lengths = abs(steps).max(axis=1)
            at[todo] += steps * (0.4 / np.maximum(lengths, 0.4))[:, None]
            is_hopeless = barycentric(at[todo]).min(axis=1) < -2 * lengths - slack - 0.01
            todo = todo[(lengths > 1e-6) & ~is_hopeless]
            if not len(todo):
                break
        weights = barycentric(at)
        depth = weights.min(axis=1)
        depth[todo] = -np.inf
        order = np.flatnonzero(depth >= -slack)
        order = order[np.lexsort([-depth[order], which[order]])]
        best = order[np.diff(which[order], prepend=-1) > 0]
        found, inside = np.full(len(points), -1), np.full((len(points), 4), 0.25)
        found[which[best]], inside[which[best]] = cells[best], np.maximum(weights[best], 0)
        return found, inside / inside.sum(axis=1, keepdims=True)

    @cached_property
    def _slopes(self) -> Array:
        """The monomial coefficients (m, monomials, 9) of ∂x/∂ξ."""
        count = len(exponents(3, GEOMETRY_ORDER - 1))
        slopes = differentiation(3, GEOMETRY_ORDER)[:, :count]
        return np.concatenate([slope @ self.coefficients for slope in slopes], axis=2)

    @cached_property
    def _bounds(self) -> tuple[Array, Array, Array, Array]:
        """A sphere round each cell, its inverse if straight, and how far it bulges past that."""
        nodes = np.tensordot(monomials(lattice(3, 5), GEOMETRY_ORDER), self.coefficients, (1, 1))
        centres = (nodes.min(axis=0) + nodes.max(axis=0)) / 2
        radii = 1.03 * np.sqrt(dot(nodes - centres, nodes - centres).max(axis=0))
        minors, determinants = cofactors(self.vertices[:, 1:] - self.vertices[:, :1])
        inverses = minors.mT / np.where(determinants, determinants, np.inf)[:, None, None]
        weights = barycentric((nodes - self.vertices[:, 0]).swapaxes(0, 1) @ inverses)
        return centres, radii, inverses, 1.3 * np.maximum(-weights.min(axis=1), 0) + 1e-9


def coarse_mesh(path: Path, unit: str) -> CoarseMesh:
    """Return the mesh of a STEP file or a .geo script. The last few are remembered."""
    try:
        content = path.read_bytes()
        if path.suffix.lower() != ".geo":
            return _meshed(content, ".step", unit)
        if any(word in content for word in _READS_OTHERS):
            if not content.endswith(b"\n"):
                raise InputError("a script that reads other files must end with a line break")
            return _meshed.__wrapped__(path.resolve(), ".geo", unit)
        # Of a last line with no line end, gmsh reads only the first statement.
        return _meshed(decode(content).encode() + b"\n", ".geo", unit)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    except (InputError, SolveError) as error:
        raise type(error)(f"cannot use {path}: {error}") from None


def forget_meshes() -> None:
    """Drop the meshes that are remembered."""
    _meshed.cache_clear()


@lru_cache(maxsize=4)
def _meshed(source: Path | bytes, suffix: str, unit: str) -> CoarseMesh:
    patience = _PATIENCE * (1 + (len(source) if isinstance(source, bytes) else 2e6) / 1e6)
    finer, failures = np.zeros((0, 4)), 0
    for _ in range(_ATTEMPTS):
        arguments = source, suffix, unit, 0.6**failures, finer
        try:
            cad = run_gmsh(
                mesh_cad, *arguments, isolated=True, timeout=round(patience), reuse=suffix != ".geo"
            )
        except SolveError as error:
            # Faces that lie close together can cross in a coarse mesh. A timeout would recur.
            failures += 1
            if failures == _FAILURES or "had not finished" in str(error):
                raise
            continue
        topology, solids, geometry, quality = curved_cells(cad)
        if quality.min() >= USABLE:
            return _assembled(cad, topology, solids, geometry)
        bad = geometry[quality < USABLE, :4]
        lengths = np.linalg.norm(np.diff(bad[:, EDGES], axis=2)[:, :, 0], axis=2)
        finer = np.vstack([finer, np.column_stack([bad.mean(axis=1), lengths.mean(axis=1) / 2])])
    place = place_text(finer[-1, :3], float(np.ptp(cad.points, axis=0).max()))
    raise SolveError(
        f"no valid curved mesh was found near {place}. Look there for a sliver, a knife edge or "
        "faces that touch, and simplify the shape"
    )


def _assembled(cad: CadMesh, topology: MeshTet, solids: Array, geometry: Array) -> CoarseMesh:
    cells = topology.t.T.astype(int, order="C")
    triangles, polynomials = sorted_triangles(cad)
    found = look_up(triangles, cells[:, FACETS])
    is_outer = np.bincount(found[found >= 0], minlength=len(triangles)) == 1
    facet_triangles = np.where((found >= 0) & is_outer[found], is_outer.cumsum()[found] - 1, -1)

    owners, local = np.nonzero(facet_triangles >= 0)
    corners = geometry[owners[:, None], FACETS[local]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    signs = np.zeros(int(is_outer.sum()))
    outward = dot(normals, corners[:, 0] - geometry[owners, OPPOSITE[local]])
    signs[facet_triangles[owners, local]] = np.sign(outward)

    curves = np.append(cad.curves, 0)
    triangles = triangles[is_outer]
    sides = curves[look_up(cad.segments, triangles[:, SIDES])]
    relative = geometry.copy()
    relative[:, :4] -= geometry[:, :1]  # so that a part far from the origin keeps its digits
    coefficients = element.coefficients(GEOMETRY_ORDER) @ relative
    coefficients[:, 0] += geometry[:, 0]
    return CoarseMesh(
        cad=cad,
        surface=Surface(triangles, polynomials[is_outer], signs, cad.faces[is_outer], sides),
        topology=topology,
        cells=cells,
        vertices=geometry[:, :4],
        coefficients=coefficients,
        is_curved=np.asarray(geometry[:, 4:].any(axis=(1, 2))),
        solids=solids,
        facet_triangles=facet_triangles,
        edge_curves=curves[look_up(cad.segments, cells[:, EDGES])],
    )
