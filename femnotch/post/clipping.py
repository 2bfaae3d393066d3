"""Quadrature over the part of a mesh that lies inside a circle.

An element that the circle cuts is bounded by pieces of its own sides and by arcs. Each of them is
joined to one inner point, in the element's reference coordinates, and that fan is integrated by
Gauss's rule. So a control volume needs no mesh of its own.
"""

import cmath
import math
from functools import cache
from itertools import pairwise

import numpy as np

from femnotch._arrays import Array, cross, norm
from femnotch.meshing.mesh import Mesh, inverse
from femnotch.meshing.reference import EDGES, edge_functions, line_rule
from femnotch.specimens.curves import left_of, unit

_CORNERS = (0j, 1 + 0j, 1j)
_LONGEST_ARC = 0.9  # radians that one Gauss rule spans

# A piece of a side: its reference ends, its physical ends seen from the centre, whether inside.
_Piece = tuple[complex, complex, complex, complex, bool]


def clip(
    mesh: Mesh, centre: Array, radius: float, points: int
) -> tuple[Array, Array, Array, Array]:
    """The elements wholly inside the circle, and a rule of ``points`` squared for the rest.

    That rule is given as elements (groups,), reference points and reference weights (groups, n).
    """
    near = np.flatnonzero(norm(mesh.centroids - centre) < radius + mesh.reach)
    corners = (mesh.corners[near] - centre) @ (1, 1j) / radius
    whole = abs(corners).max(axis=1) + 0.3 * mesh.curved[near] * mesh.reach[near] / radius <= 1
    inside = near[whole].tolist()
    lines: list[tuple[complex, ...]] = []
    arcs: list[tuple[complex, ...]] = []
    for element, own in zip(near[~whole].tolist(), corners[~whole].tolist(), strict=True):
        pieces = _outline(mesh, element, own, radius)
        kept = [piece for piece in pieces if piece[4]]
        if len(kept) == len(pieces):
            inside.append(element)
        elif kept:
            hub = kept[0][1]
            lines += [
                (element, hub, a, b) for a, b, *_ in kept if abs(_cross(a - hub, b - hub)) > 1e-15
            ]
            arcs += [(element, hub, *arc) for arc in _arcs(pieces)]
    t, weights = line_rule(points)
    straight, round_ = (np.array(rows, complex).reshape(-1, 4) for rows in (lines, arcs))
    table = np.vstack([straight, round_])
    elements, hubs = table[:, 0].real.astype(int), _pairs(table[:, 1])[:, None]
    steps = (straight[:, 3] - straight[:, 2])[:, None]
    rim, slope = _pairs(straight[:, 2:3] + t * steps), _pairs(steps + 0 * t)
    if arcs:
        cut, first, sweep = elements[len(lines) :], round_[:, 2:3].real, round_[:, 3:].real
        spokes = radius * unit(first + t * sweep)
        xi = mesh.to_reference(cut, centre + spokes)
        velocity = (left_of(spokes) * sweep[..., None])[..., None, :]
        rim = np.vstack([rim, xi])
        slope = np.vstack([slope, (velocity @ inverse(mesh.mapping(cut, xi)[1])[0])[..., 0, :]])
    spokes = rim - hubs
    xi = (hubs[:, None] + t[:, None] * spokes[:, :, None]).reshape(len(table), points**2, 2)
    areas = (cross(spokes, slope) * weights)[..., None] * (t * weights)
    return np.array(inside, int), elements, xi, areas.reshape(len(table), points**2)


def _pairs(z: Array) -> Array:
    return np.stack([z.real, z.imag], axis=-1)


def _cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def _outline(mesh: Mesh, element: int, corners: list[complex], radius: float) -> list[_Piece]:
    """The sides of an element in turn, cut where they cross the unit circle."""
    pieces: list[_Piece] = []
    for side, (i, j) in enumerate(EDGES.tolist()):
        # Each side is a polynomial in s from −1 to 1, with its highest power first.
        curve = [(corners[j] - corners[i]) / 2, (corners[j] + corners[i]) / 2]
        if (bulge := mesh.curved_sides.get((element, side))) is not None:
            bent = _edge_powers(mesh.order) @ bulge / radius
            bent[-2:] += curve
            curve = bent.tolist()
        stops = [-1.0, *_crossings(curve), 1.0]
        middle, half = (_CORNERS[j] + _CORNERS[i]) / 2, (_CORNERS[j] - _CORNERS[i]) / 2
        for a, b in pairwise(stops[::-1] if side == 2 else stops):
            inside = abs(_value(curve, (a + b) / 2)) < 1
            ends = _value(curve, a), _value(curve, b)
            pieces.append((middle + a * half, middle + b * half, *ends, inside))
    return pieces


@cache
def _edge_powers(order: int) -> Array:
    s = np.cos(np.pi * np.arange(order + 1) / order)
    return np.linalg.solve(np.vander(s), edge_functions(order, (s + 1) / 2))


def _value(curve: list[complex], s: float) -> complex:
    value = 0j
    for coefficient in curve:
        value = value * s + coefficient
    return value


def _crossings(curve: list[complex]) -> list[float]:
    if len(curve) == 2:
        half, middle = curve
        nearest = -(middle / half).real
        gap = 1 - abs(middle + nearest * half) ** 2
        spread = math.sqrt(max(gap, 0)) / abs(half)
        roots = [nearest - spread, nearest + spread] if gap > 0 else []
    elif abs(abs(curve[-1]) - 1) > sum(map(abs, curve[:-1])):
        roots = []
    else:
        square = np.convolve(curve, np.conj(curve)).real
        square[-1] -= 1
        found = np.roots(square[np.argmax(abs(square) > 1e-13 * abs(square).max()) :])
        roots = sorted(found.real[abs(found.imag) < 1e-7].tolist())
    return [s for s in roots if -1 < s < 1]


def _arcs(pieces: list[_Piece]) -> list[tuple[float, float]]:
    """First angles and sweeps of the arcs that replace each run of pieces outside the circle."""
    start = next(i for i, piece in enumerate(pieces) if piece[4])
    arcs, first, sweep = [], None, 0.0
    for *_, a, b, inside in pieces[start:] + pieces[: start + 1]:
        if not inside:
            first = cmath.phase(a) if first is None else first
            sweep += cmath.phase(b / a)
        elif first is not None:
            count = math.ceil(abs(sweep) / _LONGEST_ARC)
            arcs += [(first + sweep * k / count, sweep / count) for k in range(count)]
            first, sweep = None, 0.0
    return arcs
