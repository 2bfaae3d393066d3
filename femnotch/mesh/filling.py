"""The inner points of a mesh.

gmsh joins the nodes of the outline. Points then go in one by one, from the smallest triangles
outwards, until every triangle is about as large as the size field asks. gmsh's own fillers know
only the sizes on the outline, and take several times as long.
"""

import heapq
import math
from collections.abc import Iterable
from itertools import pairwise

import numpy as np

from femnotch._arrays import Array, as_complex
from femnotch.errors import SolveError
from femnotch.mesh.delaunay import Edge, Triangulation, incremental_triangles
from femnotch.mesh.sizing import SizeField
from femnotch.mesh.triangulate import in_unit_box, quick_triangles

_WIDEST = 0.7  # circumradius, in mean sizes at the vertices; 0.58 is equilateral
_SLIMMEST = 2.5  # circumradius, in shortest edges
_TALLEST = 4.0  # the height of a new triangle, in lengths of its base
_CLEAR = 0.55  # the least distance from a new point to any other, in element sizes
_CLEAR_OF_EDGES = 0.6  # and to a fixed edge, as a share of that
_FRAME = np.array([(-1.0, -1.0), (2, -1), (2, 2), (-1, 2)])  # well clear of the unit box
# The point under a hollow edge, seen from that edge, and the room that it needs in its lengths.
_COLLAR, _COLLAR_CLEAR = 0.5 + 0.75j, 0.68


def fill(
    sizes: SizeField,
    vertices: Array,
    loops: list[range],
    embedded_lines: list[Edge],
    hollows: list[Edge],
) -> tuple[Array, list[list[int]]]:
    """The points to add to ``vertices``, and the triangles.

    ``hollows`` are edges, as on a root arc, that each get a well-shaped triangle of their own.
    """
    scaled, origin, scale = in_unit_box(vertices)
    mesh = _joined(scaled, loops, embedded_lines)
    at_vertices = (sizes.at_each(vertices) / scale).tolist()
    filler = _Filler(mesh, sizes, complex(*origin), scale, at_vertices)
    for edge in hollows:
        filler.add_collar(edge)
    filler.refine()
    added = np.array(mesh.points[len(vertices) :], complex)
    return added[:, None].view(float) * scale + origin, list(map(list, mesh.triangles()))


def _joined(points: Array, loops: list[range], embedded_lines: list[Edge]) -> Triangulation:
    """The given points in triangles. Our own routine steps in where gmsh's quick one fails."""
    boundary = [edge for loop in loops for edge in pairwise([*loop, loop[0]])]
    fixed = {*boundary, *embedded_lines, *((b, a) for a, b in embedded_lines)}
    framed = np.concatenate([points, _FRAME])
    nodes = as_complex(framed).tolist()
    mesh = Triangulation(nodes, quick_triangles(framed), fixed)
    if not mesh.cut_to(boundary):
        mesh = Triangulation(nodes, incremental_triangles(nodes), fixed)
        if not mesh.cut_to(boundary):
            raise SolveError("the outline could not be filled: two of its edges touch or cross")
    del mesh.points[len(points) :]
    return mesh


class _Filler:
    """Works in the unit box, where ``sizes`` are those wanted at the points of the mesh."""

    def __init__(
        self,
        mesh: Triangulation,
        field: SizeField,
        origin: complex,
        scale: float,
        sizes: list[float],
    ) -> None:
        self._mesh, self._field, self._origin, self._scale = mesh, field, origin, scale
        self._sizes = sizes
        self._waiting: list[tuple[int, tuple[int, int, int]]] = []

    def _size_at(self, point: complex) -> float:
        return self._field.at(self._origin + self._scale * point) / self._scale

    def _try(self, edge: Edge, point: complex, clearance: float) -> list[Edge]:
        """Insert a point if there is room for it, and return the edges that it is joined to."""
        mesh = self._mesh
        if not (cavity := mesh.cavity(edge, point)):
            return []
        for a, b in cavity[0]:
            offset, step = point - mesh.points[a], mesh.points[b] - mesh.points[a]
            seen, gap = offset / step, abs(offset)
            if 0 < seen.real < 1 and (a, b) in mesh.fixed:
                gap = seen.imag * abs(step) / _CLEAR_OF_EDGES
            if gap < clearance or seen.imag < 1e-3:
                return []
        mesh.insert(point, *cavity)
        self._sizes.append(self._size_at(point))
        return cavity[0]

    def add_collar(self, edge: Edge) -> None:
        """Give a hollow edge a well-shaped triangle, if there is room."""
        start, end = (self._mesh.points[i] for i in edge)
        self._try(edge, start + (end - start) * _COLLAR, _COLLAR_CLEAR * abs(end - start))

    def _judge(self, triangles: Iterable[tuple[int, int, int]]) -> None:
        """Queue those that are too large or too slim, by their shortest edges."""
        points, sizes = self._mesh.points, self._sizes
        for a, b, c in triangles:
            first, last = points[b] - points[a], points[c] - points[a]
            ab, bc, ca = abs(first), abs(last - first), abs(last)
            radius = ab * bc * ca / (2 * abs((first.conjugate() * last).imag) + 1e-300)
            # Biased and rounded, so that equal edges take the same turns in every unit of length.
            shortest, turn = ab, (a, b, c)
            if 1.00001 * bc < shortest:
                shortest, turn = 1.00001 * bc, (b, c, a)
            if 1.00002 * ca < shortest:
                shortest, turn = 1.00002 * ca, (c, a, b)
            size = (sizes[a] + sizes[b] + sizes[c]) / 3
            if radius > _WIDEST * size or radius > _SLIMMEST * shortest:
                heapq.heappush(self._waiting, (round(1e4 * math.log(shortest)), turn))

    def refine(self) -> None:
        """Insert points until no triangle is too large or too slim, or has room for one."""
        mesh, sizes = self._mesh, self._sizes
        self._judge(mesh.triangles())
        while self._waiting:
            _, (a, b, c) = heapq.heappop(self._waiting)
            if mesh.apex.get((a, b)) != c:
                continue
            start, step = mesh.points[a], mesh.points[b] - mesh.points[a]
            base, apex = abs(step), (mesh.points[c] - start) / step
            # On the bisector of the edge: one row ahead, but no further than the circumcentre.
            size = (sizes[a] + sizes[b]) / 2
            row = self._size_at(start + step * complex(0.5, size / base / 2))
            centre = (abs(apex) ** 2 - apex.real) / (2 * apex.imag)
            place = complex(0.5, min(centre, row / base, _TALLEST))
            clearance = _CLEAR * min(base * abs(place), row)
            new, walls = len(mesh.points), self._try((a, b), start + step * place, clearance)
            self._judge([(first, second, new) for first, second in walls])
