"""Rings of ever smaller elements round a singular point.

With them, high-order elements converge exponentially at a sharp tip. They are cut from the fan
of triangles there, which takes fewer elements than a graded mesh, and reaches sizes that gmsh
cannot.
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from femnotch._arrays import Array
from femnotch.geometry.curves import Curve

# For each edge, in the direction of its curve: that curve's index, and the parameters of its ends.
EdgeCurves = dict[tuple[int, int], tuple[int, float, float]]


@dataclass
class Draft:
    """A mesh of straight triangles in the making, with its boundary edges and inner edges."""

    vertices: list[Sequence[float]]
    triangles: list[list[int]]
    boundary: EdgeCurves
    inner: EdgeCurves


def add_layers(draft: Draft, curves: list[Curve], layers: dict[int, int], ratio: float) -> None:
    """Cut the given number of rings round each vertex, each ``ratio`` times the last in size."""
    around = defaultdict(set)
    for i, triangle in enumerate(draft.triangles):
        for vertex in triangle:
            if vertex in layers:
                around[vertex].add(i)
    for tip, count in layers.items():
        if count == 0:
            continue
        fan = {i: [v for v in draft.triangles[i] if v != tip] for i in sorted(around[tip])}
        shares = ratio ** np.arange(1, count + 1)
        ends = sorted({end for pair in fan.values() for end in pair})
        rays = {end: _cut_ray(draft, curves, tip, end, shares) for end in ends}
        for i, (a, b) in fan.items():
            # The diagonal from the shorter ray's outer end avoids a flat triangle.
            lengths = [math.dist(draft.vertices[v], draft.vertices[tip]) for v in (a, b)]
            short, long = (
                (rays[a], rays[b]) if lengths[0] <= lengths[1] * 1.001 else (rays[b], rays[a])
            )
            draft.triangles[i] = [tip, short[-1], long[-1]]
            around[a].discard(i)
            around[b].discard(i)
            for k in range(count):
                for new in (
                    [short[k], long[k], long[k + 1]],
                    [short[k], long[k + 1], short[k + 1]],
                ):
                    for vertex in layers.keys() & new:
                        around[vertex].add(len(draft.triangles))
                    draft.triangles.append(new)


def _cut_ray(draft: Draft, curves: list[Curve], tip: int, end: int, shares: Array) -> list[int]:
    """Add vertices on the edge from ``end`` towards ``tip``, and return all but the tip."""
    ray = [end, *range(len(draft.vertices), len(draft.vertices) + len(shares))]
    edges = draft.inner if {(tip, end), (end, tip)} & draft.inner.keys() else draft.boundary
    outward = (tip, end) in edges
    if not outward and (end, tip) not in edges:
        origin = np.array(draft.vertices[tip])
        draft.vertices += (origin + shares[:, None] * (draft.vertices[end] - origin)).tolist()
        return ray
    index, first, last = edges.pop((tip, end) if outward else (end, tip))
    at_tip, at_end = (first, last) if outward else (last, first)
    t = at_tip + shares * (at_end - at_tip)
    curve = curves[index]
    # Measured from the tip, so that a rounding gap between two curves does not bend tiny edges.
    draft.vertices += (draft.vertices[tip] + (curve.at(t) - curve.at(at_tip))).tolist()
    stops = list(zip([*ray, tip], [at_end, *t.tolist(), at_tip], strict=True))[
        :: -1 if outward else 1
    ]
    for (a, t_a), (b, t_b) in pairwise(stops):
        edges[a, b] = index, t_a, t_b
    return ray
