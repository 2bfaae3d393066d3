"""The outer surface of a part, as curved triangles that know their CAD faces."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from femnotch._arrays import Array
from femnotch.geometry.cad.polynomials import (
    GEOMETRY_ORDER,
    differentiation,
    dot,
    lattice,
    monomials,
    simplex_rule,
    unit,
)

CORNERS = np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]])
SIDES = np.array([[0, 1], [1, 2], [0, 2]])
_FLAT = 1e-5  # the largest change of the normal over a flat face


class Frames(NamedTuple):
    """Points of a surface (..., 3), with their outward normals and principal curvatures.

    ``curvatures`` (..., 2) are positive where the surface is hollow, and the greater comes first.
    ``across`` is the direction of that one.
    """

    points: Array
    normals: Array
    curvatures: Array
    across: Array

    @property
    def along(self) -> Array:
        """The direction of the least curvature."""
        return np.cross(self.normals, self.across)


@dataclass(frozen=True, eq=False)
class Surface:
    """Curved triangles, each a polynomial x(u, v) on the unit triangle."""

    triangles: Array  # (k, 3) vertices of the volume mesh, in rising order
    coefficients: Array  # (k, monomials, 3)
    signs: Array  # (k,) +1 where x_u × x_v points out of the material, and −1 otherwise
    faces: Array  # (k,) the tag of the CAD face
    curves: Array  # (k, 3) the tag of the CAD curve along each of SIDES, or 0

    def __getitem__(self, which: Array) -> "Surface":
        return Surface(*(getattr(self, name)[which] for name in self.__dataclass_fields__))

    @cached_property
    def nodes(self) -> Array:
        """Evenly spaced points (k, n, 3) on each triangle."""
        return monomials(lattice(2, GEOMETRY_ORDER), GEOMETRY_ORDER) @ self.coefficients

    @cached_property
    def sizes(self) -> Array:
        """The side (k,) of an equilateral triangle of the same area as each."""
        return 1.52 * np.sqrt(self.quadrature(2)[2].sum(axis=1))

    @cached_property
    def extent(self) -> float:
        """The diameter of a sphere about the mean of the nodes that holds them all."""
        points = self.nodes.reshape(-1, 3)
        return 2 * float(np.linalg.norm(points - points.mean(axis=0), axis=1).max())

    @cached_property
    def centres(self) -> Frames:
        """The frames in the middle of the triangles."""
        return self.frames(np.arange(len(self.faces)), np.full((len(self.faces), 2), 1 / 3))

    def frames(self, triangles: Array, at: Array) -> Frames:
        """Return the frames at the reference points ``at`` (..., 2) of ``triangles`` (...)."""
        x, xu, xv, *second = np.moveaxis(self._derivatives(triangles, at, 6), -2, 0)
        first = unit(xu)
        normals = unit(np.cross(xu, xv))
        other = np.cross(normals, first)
        normals = normals * self.signs[triangles][..., None]
        # The second fundamental form, taken from (u, v) to the unit vectors first and other.
        uu, uv, vv = (dot(derivative, normals) for derivative in second)
        length, height = dot(xu, first) + 1e-100, dot(xv, other) + 1e-100
        skew = dot(xv, first) / length
        a, b = uu / length**2, (uv - skew * uu) / (length * height)
        c = (vv - 2 * skew * uv + skew**2 * uu) / height**2
        mean, spread, turn = (a + c) / 2, np.hypot((a - c) / 2, b), np.arctan2(2 * b, a - c) / 2
        across = np.cos(turn)[..., None] * first + np.sin(turn)[..., None] * other
        return Frames(x, normals, np.stack([mean + spread, mean - spread], axis=-1), across)

    def quadrature(self, count: int) -> tuple[Array, Array, Array]:
        """Return the points (k, q, 3), outward normals (k, q, 3) and areas (k, q) of a rule."""
        points, weights = simplex_rule(2, count)
        values = monomials(points, GEOMETRY_ORDER)
        xu, xv = (values @ slope @ self.coefficients for slope in _OPERATORS[1:3])
        normals = np.cross(xu, xv) * self.signs[:, None, None]
        return values @ self.coefficients, unit(normals), weights * np.linalg.norm(normals, axis=-1)

    def plane_normal(self) -> Array | None:
        """Return the outward normal if all triangles are flat and face one way, or else None."""
        normals = self.quadrature(2)[1].reshape(-1, 3)
        mean = unit(normals.mean(axis=0))
        return mean if abs(normals - mean).max() < _FLAT else None

    def inner_point(self) -> Array:
        """Return a point on the triangles that is far from the edges of their faces."""
        rim = self.along_sides(np.flatnonzero(self.curves), np.linspace(0, 1, 9)).points
        nodes = self.nodes.reshape(-1, 3)
        return nodes[KDTree(rim.reshape(-1, 3)).query(nodes)[0].argmax() if len(rim) else 0]

    def closest(self, points: Array, candidates: int = 10) -> tuple[Array, Frames]:
        """Return the triangles (n,) and the frames of the surface nearest to points (n, 3).

        The search starts from so many ``candidates``. Points far off the surface need more.
        """
        found = self._tree.query(points, k=[*range(1, min(candidates, self._tree.n) + 1)])[1]
        triangles, start = np.divmod(found, len(_SEEDS))
        at = _SEEDS[start]
        for _ in range(3):
            x, xu, xv = np.moveaxis(self._derivatives(triangles, at, 3), -2, 0)
            offset = points[:, None] - x + at[..., :1] * xu + at[..., 1:] * xv
            at = _closest_on_flat(xu, xv, offset)
        gaps = self._derivatives(triangles, at, 1)[..., 0, :] - points[:, None]
        best = np.arange(len(points)), dot(gaps, gaps).argmin(axis=1)
        return triangles[best], self.frames(triangles[best], at[best])

    @cached_property
    def neighbours(self) -> Array:
        """The pairs (e, 2) of sides that meet. Side s of triangle t has the number 3 t + s."""
        ends = self.triangles[:, SIDES].reshape(-1, 2).astype(np.int64)
        keys = ends[:, 0] * (ends.max() + 1) + ends[:, 1]
        order = keys.argsort(kind="stable")
        first = np.flatnonzero(np.diff(keys[order]) == 0)
        return np.column_stack([order[first], order[first + 1]])

    def along_sides(self, sides: Array, fractions: Array) -> Frames:
        """Return the frames (e, f) at fractions (f,) of sides (e,), from their lower vertex."""
        start, end = np.moveaxis(CORNERS[SIDES[sides % 3]], 1, 0)
        at = start[:, None] + fractions[:, None] * (end - start)[:, None]
        return self.frames(np.repeat(sides[:, None] // 3, len(fractions), axis=1), at)

    def side_vertices(self, sides: Array) -> Array:
        """Return the vertices (e, 2) of sides (e,), the lower first."""
        return self.triangles[sides[:, None] // 3, SIDES[sides % 3]]

    def _derivatives(self, triangles: Array, at: Array, count: int) -> Array:
        """The first ``count`` of x, x_u, x_v, x_uu, x_uv and x_vv, as (..., count, 3)."""
        rows = monomials(at, GEOMETRY_ORDER) @ np.hstack(_OPERATORS[:count])
        shape = *at.shape[:-1], count, len(_U)
        return rows.reshape(shape) @ self.coefficients[triangles]

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree((monomials(_SEEDS, GEOMETRY_ORDER) @ self.coefficients).reshape(-1, 3))


_U, _V = differentiation(2, GEOMETRY_ORDER)
_OPERATORS = [np.eye(len(_U)), _U, _V, _U @ _U, _U @ _V, _V @ _V]
_SEEDS = 0.1 + 0.7 * lattice(2, 2)


def _closest_on_flat(xu: Array, xv: Array, offset: Array) -> Array:
    """The point (..., 2) of the unit triangle for which u·xu + v·xv is nearest to ``offset``."""
    uu, uv, vv, pu, pv = dot(xu, xu), dot(xu, xv), dot(xv, xv), dot(offset, xu), dot(offset, xv)
    determinant = uu * vv - uv**2 + 1e-300
    slanted = np.clip((pv - pu + uu - uv) / (uu - 2 * uv + vv + 1e-300), 0, 1)
    # The candidates are the foot of the perpendicular, and the nearest point of each side.
    u = np.array([(vv * pu - uv * pv) / determinant, np.clip(pu / uu, 0, 1), 0 * pu, 1 - slanted])
    v = np.array([(uu * pv - uv * pu) / determinant, 0 * pu, np.clip(pv / vv, 0, 1), slanted])
    is_outside = (u[0] < 0) | (v[0] < 0) | (u[0] + v[0] > 1)
    on_sides = (u * (u * uu + 2 * v * uv - 2 * pu) + v * (v * vv - 2 * pv))[1:]
    best = np.where(is_outside, 1 + on_sides.argmin(axis=0), 0)
    return np.stack([best.choose(u), best.choose(v)], axis=-1)
