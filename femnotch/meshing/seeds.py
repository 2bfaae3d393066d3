"""Inner points placed before gmsh starts, where the answer depends on good triangles.

Left to itself, gmsh leaves flat triangles under a root arc, and fans long slivers out from a
detail that is thousands of times smaller than its surroundings.
"""

import math
from collections.abc import Iterator

import numpy as np

from femnotch._arrays import Array, norm
from femnotch.meshing.sizing import SizeField
from femnotch.specimens.curves import Curve, Line, left_of, unit

_ROW = 0.87  # the height of an equilateral triangle
_CLEAR = 0.55  # the least distance from a seed to anything else, in element sizes
_COLLAR_DEPTHS = 0.7, 1.75  # in lengths of the edges above
_FIRST_RING = 5  # in sizes at the centre; further in, gmsh does well
_RING_SPACING = 1.15  # in element sizes, but at most a radian

# Points that keep clear of one another, and the element size at each.
_Batch = tuple[Array, Array]


def seed_points(
    sizes: SizeField,
    divided: list[tuple[Curve, Array]],
    vertices: Array,
    edges: Array,
    outline: int,
) -> _Batch:
    """``divided`` gives each curve's nodes. The first ``outline`` edges bound the material."""
    starts, ends = vertices[edges.T] @ (1, 1j)
    steps, middles = ends - starts, (starts + ends) / 2
    taken, size_at = vertices @ (1, 1j), [np.zeros(0)]
    for points, wanted in (*_collars(divided), *_rings(sizes)):
        z = points @ (1, 1j)
        reach = abs(z - z[0]).max() + wanted.max()
        near = abs(middles - z[0]) < reach + abs(steps)
        along = (z[:, None] - starts[near]) / steps[near]
        gaps = abs((along - np.clip(along.real, 0, 1)) * steps[near]).min(axis=1, initial=np.inf)
        apart = abs(z[:, None] - taken[abs(taken - z[0]) < reach]).min(axis=1, initial=np.inf)
        kept = np.minimum(gaps, apart) > _CLEAR * wanted
        kept &= _inside(z, starts[:outline], ends[:outline])
        taken = np.append(taken, z[kept])
        size_at.append(wanted[kept])
    seeds = taken[len(vertices) :]
    return np.column_stack([seeds.real, seeds.imag]), np.concatenate(size_at)


def _collars(divided: list[tuple[Curve, Array]]) -> Iterator[_Batch]:
    """Two rows of points under each hollow curve."""
    for curve, t in divided:
        middles = (t[1:] + t[:-1]) / 2
        if isinstance(curve, Line) or not (hollow := curve.curvature(middles) < 0).any():
            continue
        lengths = np.diff(t) * curve.length
        rows = (middles[hollow], lengths[hollow]), (t[1:-1][hollow[1:]], lengths[1:][hollow[1:]])
        for (places, length), depth in zip(rows, _COLLAR_DEPTHS, strict=True):
            if len(places):
                inward = left_of(curve.tangent(places)) * (depth * length)[:, None]
                yield curve.at(places) + inward, length * (1 + depth / 3)


def _rings(sizes: SizeField) -> Iterator[_Batch]:
    """Ever wider rings round each feature, as far as halfway to the next."""
    centres = np.array(sizes.foci)
    for centre in sizes.foci:
        others, first = norm(centres - centre), sizes.at(centre)
        reach = min(others[others > 0].min(initial=np.inf) / 2, sizes.shape_size / 4)
        # As on the outline, distances grow by e^growth from one node to the next.
        growth = sizes.grading.growth
        rings: list[Array] = []
        radius = _FIRST_RING * first
        count = max(round(2 * math.pi / min(growth * _RING_SPACING, 1)), 4)
        while radius < reach:
            rings.append(radius * unit((np.arange(count) + len(rings) / 2) * (2 * math.pi / count)))
            radius += (radius + first / growth) * math.expm1(growth)
        if rings:
            points = centre + np.vstack(rings)
            yield points, sizes.around(points, centre, reach)


def _inside(z: Array, starts: Array, ends: Array) -> Array:
    """By the count of edges that pass above each point."""
    left, right = np.minimum(starts.real, ends.real), np.maximum(starts.real, ends.real)
    over = (right >= z.real.min()) & (left <= z.real.max())
    starts, steps, x = starts[over], (ends - starts)[over], z.real[:, None]
    above = (steps.conj() * (z[:, None] - starts)).imag * steps.real < 0
    return ((left[over] <= x) & (x < right[over]) & above).sum(axis=1) % 2 == 1
