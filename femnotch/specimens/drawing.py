"""Turning and cutting outlines, so that a family draws its whole section and no symmetry."""

import cmath
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch.geometry.curves import Arc, Curve, Line, Point, samples
from femnotch.geometry.ellipse import Ellipse
from femnotch.geometry.shape import MIRROR, Shape

Loop = tuple[Curve, ...]
_AT_END = 1e-9  # a share of a curve: a crossing nearer than this to its end does not cut it


def rotor(degrees: float) -> complex:
    """Return e^(i·angle), exactly at multiples of 90°."""
    quarters, rest = divmod(degrees, 90)
    return (1, 1j, -1, -1j)[int(quarters) % 4] * cmath.rect(1, math.radians(rest))


def placed_point(point: Point, turn: complex, shift: Point = (0, 0)) -> Point:
    """Return a point turned about the origin by the rotor ``turn``, and then shifted."""
    z = complex(*point) * turn
    return z.real + shift[0], z.imag + shift[1]


def placed(curve: Curve, turn: complex, shift: Point = (0, 0)) -> Curve:
    """Return a curve turned about the origin by the rotor ``turn``, and then shifted."""
    if isinstance(curve, Line):
        start, end = placed_point(curve.start, turn, shift), placed_point(curve.end, turn, shift)
        return Line(start, end, curve.names)
    assert isinstance(curve, Arc | Ellipse)
    centre, angle = placed_point(curve.centre, turn, shift), cmath.phase(turn)
    if isinstance(curve, Arc):
        return Arc(centre, curve.radius, curve.first + angle, curve.sweep, curve.names)
    return replace(curve, centre=centre, rotation=curve.rotation + angle)


def joined(start: Point, end: Point, scale: float, names: tuple[str, ...] = ()) -> list[Curve]:
    """Return the line between two points, or nothing if they coincide at the given scale."""
    return [Line(start, end, names)] if math.dist(start, end) > 1e-9 * scale else []


def traced(curves: Iterable[Curve]) -> Array:
    """Return points (n, 2) along curves, close enough to check that they fit somewhere."""
    return np.concatenate([curve.at(samples(curve, 512)) for curve in curves])


def crossings(curve: Curve, normal: Point, level: float = 0.0) -> list[float]:
    """Return the parameters, in order, at which a curve crosses the line normal · p = level."""
    if isinstance(curve, Line):
        first = normal[0] * curve.start[0] + normal[1] * curve.start[1] - level
        last = normal[0] * curve.end[0] + normal[1] * curve.end[1] - level
        if first * last >= 0 or abs(first - last) <= 1e-12 * curve.length:
            return []
        found = [first / (first - last)]
    elif isinstance(curve, Arc):
        # normal · p = normal · centre + r cos(angle − angle of the normal)
        cosine = (level - normal[0] * curve.centre[0] - normal[1] * curve.centre[1]) / curve.radius
        if abs(cosine) >= 1 - 1e-14:
            return []
        towards = math.atan2(normal[1], normal[0]) - curve.first
        lap = math.copysign(2 * math.pi, curve.sweep)
        found = [(towards + sign * math.acos(cosine)) % lap / curve.sweep for sign in (-1, 1)]
    else:
        found = _sign_changes(curve, lambda t: curve.at(t) @ normal - level)
    return sorted(t for t in found if _AT_END < t < 1 - _AT_END)


def _sign_changes(curve: Curve, height: Callable[[Any], Array]) -> list[float]:
    """The parameters at which a height changes sign along a curve, but for its ends."""
    t = samples(curve, 64)
    heights = height(t)
    changes = np.flatnonzero(np.diff(heights > 0))
    ends = abs(heights[[0, -1]]) <= 1e-12 * curve.length
    changes = changes[~((changes == 0) & ends[0] | (changes == len(t) - 2) & ends[1])]
    if not len(changes):
        return []
    from scipy.optimize import brentq

    return [brentq(height, t[i], t[i + 1], xtol=1e-15) for i in changes]


def split(curve: Curve, parameters: Sequence[float]) -> list[Curve]:
    """Return the pieces of a curve between parameters that are in order."""
    if not parameters:
        return [curve]
    return [curve.part(first, last) for first, last in pairwise([0.0, *parameters, 1.0])]


def _is_kept(piece: Curve, axis: int) -> bool:
    """Whether a curve that does not cross a mirror line lies on its positive side."""
    side = piece.point(0.5)[axis]
    if abs(side) <= 1e-12 * piece.length:  # it runs along the mirror, as a crack's face may
        inward = 1j * piece.heading(0.5)
        side = (inward.real, inward.imag)[axis]
    return side > 0


def halved(loops: Sequence[Loop], axis: int) -> tuple[Loop, ...]:
    """Return the part of symmetric loops where x (``axis`` 0) or y (1) is positive.

    Lines named as mirrors close the cut. Of a crack on the mirror line, one face is kept.
    """
    holes: list[Loop] = []
    chains: list[list[Curve]] = []
    normal = 1.0 - axis, float(axis)
    for loop in loops:
        pieces = [piece for curve in loop for piece in split(curve, crossings(curve, normal))]
        kept = [_is_kept(piece, axis) for piece in pieces]
        if all(kept):
            holes.append(loop)
            continue
        start = kept.index(False)
        for i in range(start + 1 - len(pieces), start):
            if kept[i]:
                chains += [] if kept[i - 1] else [[]]
                chains[-1].append(pieces[i])

    def on_mirror(curve: Curve, t: float) -> Point:
        x, y = curve.point(t)
        return (x, 0.0) if axis else (0.0, y)

    # With the material on its left, a mirror line runs towards −y or +x. Along it, each place
    # where a chain ends is followed by one where a chain starts.
    def along(point: Point) -> float:
        return point[0] - point[1]

    ending = sorted(range(len(chains)), key=lambda i: along(on_mirror(chains[i][-1], 1.0)))
    starting = sorted(range(len(chains)), key=lambda i: along(on_mirror(chains[i][0], 0.0)))
    following = dict(zip(ending, starting, strict=True))
    outer: list[Curve] = []
    here = starting[-1]
    for _ in chains:
        chain, here = chains[here], following[here]
        ends = on_mirror(chain[-1], 1.0), on_mirror(chains[here][0], 0.0)
        outer += [*chain, Line(*ends, (MIRROR[axis],))]
    return (tuple(outer), *holes)


def with_mirrors(whole: Shape, in_x: bool, in_y: bool) -> Shape:
    """Return the part of a whole shape that its symmetry in x = 0 and in y = 0 leaves to mesh."""
    axes = [axis for axis, mirrored in enumerate((in_x, in_y)) if mirrored]
    loops = whole.loops
    for axis in axes:
        loops = halved(loops, axis)

    def drawn(points: tuple[Point, ...]) -> tuple[Point, ...]:
        slack = 1e-12 * max((abs(x) for point in points for x in point), default=0)
        return tuple(p for p in points if all(p[axis] >= -slack for axis in axes))

    def clipped(point: Point) -> Point:
        return max(point[0], 0.0) if in_x else point[0], max(point[1], 0.0) if in_y else point[1]

    return replace(
        whole,
        loops=loops,
        singular_points=drawn(whole.singular_points),
        corners=drawn(whole.corners),
        embedded_lines=tuple(
            (clipped(start), clipped(end))
            for start, end in whole.embedded_lines
            if all(max(start[axis], end[axis]) > 0 for axis in axes)
        ),
    )
