"""Energy and volume of a control volume, or of the whole specimen."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from femnotch._arrays import Array, cross
from femnotch.errors import InputError
from femnotch.fem.fields import Sample
from femnotch.fem.solution import Flip, Solution
from femnotch.meshing.reference import triangle_rule
from femnotch.post.clipping import clip, fan_rule
from femnotch.specimens.curves import Point, as_point

_MOST_CELLS = 500
_POINTS_AT_ONCE = 10_000


@dataclass(frozen=True)
class Circle:
    """With a ``side`` of +1 or −1, only the part on that side of y = 0 counts."""

    centre: Point
    radius: float
    side: int = 0
    offset: float = 0.0  # how much of the radius lies in the notch


@dataclass(frozen=True)
class Sums:
    """Integrals over a volume. ``energy`` is (order, elastic or plastic)."""

    volume: float
    energy: Array
    gap: float  # the elastic energy of the difference between the two orders


Rule = tuple[Array, Array]  # values of z or of the angle round the axis, and their weights


def whole_depth(solution: Solution, layer: tuple[float, float] | None = None) -> Rule:
    """The rule across the thickness, a layer of it, or round the axis."""
    if plies := solution.plies:
        low, high = layer or (-np.inf, np.inf)
        z, weights = plies.rule_over(low, high)
        if not plies.folded:
            return z, weights
        if low == -high:
            return z, 2 * weights
        below, more = plies.rule_over(-high, -low)
        return np.append(z, below), np.append(weights, more)
    # Energy holds harmonics up to the second, which three angles integrate exactly.
    count = 3 if any(term.harmonic for term in solution.terms) else 1
    return 2 * np.pi * np.arange(count) / count, np.full(count, 1 / count)


def at_one(third: float) -> Rule:
    return np.array([third]), np.ones(1)


class Quadrature(NamedTuple):
    """Groups of reference points, each in one element of one mirror image."""

    elements: Array
    xi: Array  # (points, 2) or (groups, points, 2)
    areas: Array  # (groups, points), times the number of images that a group stands for
    flips: Array


def whole_specimen(solution: Solution) -> Quadrature:
    xi, areas = triangle_rule(2 * solution.order - 1)
    counts, size = _counted(solution, solution.flips), len(solution.mesh.triangles)
    flips, copies = (np.repeat(list(x), size, 0) for x in (counts, counts.values()))
    return Quadrature(np.tile(np.arange(size), len(counts)), xi, copies[:, None] * areas, flips)


def total(solution: Solution) -> Sums:
    return _summed(_group_sums(solution, whole_specimen(solution), whole_depth(solution)))


def within(solution: Solution, circles: list[Circle], rule: Rule) -> list[Sums]:
    """The sums over each circle. They are sampled together, which is faster."""
    mesh, fans, images, ends = solution.mesh, [], [], [0]
    for circle in circles:
        for (centre, side), flips in _images(solution, circle).items():
            own = clip(mesh, complex(*centre), circle.radius, side)
            for flip, count in _counted(solution, flips).items():
                fans += own
                images += [(*flip, count)] * len(own)
        ends.append(len(fans))
    elements, xi, areas = fan_rule(mesh, fans, solution.order)
    _check_clear_of_jaws(solution, elements)
    table = np.array(images)
    found = _group_sums(
        solution, Quadrature(elements, xi, areas * table[:, 3:], table[:, :3]), rule
    )
    return [_summed(found[:, first:last]) for first, last in pairwise(ends)]


def _group_sums(solution: Solution, quadrature: Quadrature, rule: Rule) -> Array:
    """For each group: the volume, the gap, and the four energies."""
    found = np.zeros((6, len(quadrature.elements)))
    for part, sample, weights in samples(solution, quadrature, rule):
        stress, strain = (x[:, :, 0] - x[:, :, 1] for x in (sample.stress, sample.strain))
        own = np.empty((6, len(weights)))
        own[0] = weights.sum(axis=1)
        own[1] = np.einsum("gq,gq->g", np.einsum("gqi,gqi->gq", stress, strain), weights) / 2
        own[2:] = np.einsum("gqok,gq->okg", sample.energies, weights).reshape(4, -1)
        found[:, part] = own.reshape(6, len(rule[0]), -1).sum(axis=1)
    return found


def _summed(groups: Array) -> Sums:
    found = groups.sum(axis=1)
    return Sums(float(found[0]), found[2:].reshape(2, 2), abs(float(found[1])))


def samples(
    solution: Solution, quadrature: Quadrature, rule: Rule
) -> Iterator[tuple[slice, Sample, Array]]:
    """Some groups, and fields and volume weights for anything that mirroring leaves unchanged."""
    elements, xi, areas, flips = quadrature
    step = max(_POINTS_AT_ONCE // (areas.shape[1] * len(rule[0])), 1)
    for first in range(0, len(elements), step):
        part = slice(first, first + step)
        places = solution.places(elements[part], xi[part] if xi.ndim == 3 else xi, rule[0][:, None])
        weights = abs(cross(places.jacobians[..., 0, :], places.jacobians[..., 1, :]))
        weights = rule[1][:, None, None] * (weights * areas[part] * _depth(solution, places.points))
        sample = solution.sample(places, flips[part], with_displacement=False)
        yield part, sample, weights.reshape(-1, areas.shape[1])


def _depth(solution: Solution, points: Array) -> Array | float:
    radial = solution.shape.radial_axis
    if radial is None:
        return 1.0 if solution.plies else solution.shape.thickness
    return 2 * np.pi * points[..., radial]


def _counted(solution: Solution, flips: list[Flip]) -> dict[Flip, int]:
    """Images that differ by a symmetry of the field hold the same energy, and are sampled once."""
    counts: dict[Flip, int] = defaultdict(int)
    for x, y, _ in flips:
        counts[1 if solution.parity(0) else x, 1 if solution.parity(1) else y, 1] += 1
    return counts


def _images(solution: Solution, circle: Circle) -> dict[tuple[Point, int], list[Flip]]:
    """Where the circle lies as seen from each image of the mesh that it reaches."""
    shape, (x, y), radius = solution.shape, circle.centre, circle.radius
    if any(math.dist(point, circle.centre) <= radius for point in shape.load_points):
        raise InputError(
            "the control volume reaches a point load, where the energy is infinite: "
            "use a smaller radius"
        )
    shifts = [0.0]
    if shape.pitch:
        cells = math.floor((abs(x) + radius) / shape.pitch + 0.5)
        if cells > _MOST_CELLS:
            raise InputError(f"the control volume spans more than {2 * _MOST_CELLS} notches")
        shifts = [shape.pitch * i for i in range(-cells, cells + 1)]
    images = defaultdict(list)
    for shift in shifts:
        for flip in solution.flips:
            centre = as_point(((x - shift) * flip[0], y * flip[1]))
            reached = all(
                c > -radius for c, f in zip(centre, solution.mesh.folded, strict=True) if f
            )
            if reached:
                images[centre, circle.side * flip[1]].append(flip)
    return images


def _check_clear_of_jaws(solution: Solution, elements: Array) -> None:
    if solution.plies is None:
        for region in solution.shape.regions.values():
            if solution.mesh.in_region(region)[elements].any():
                raise InputError(
                    "the control volume runs under a jaw, where a plane model has no true stress: "
                    "use a smaller radius, a longer free_length or a solid model"
                )
