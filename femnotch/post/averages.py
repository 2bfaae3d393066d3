"""Energy and volume of a control volume, or of the whole specimen."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array, cross
from femnotch.errors import InputError
from femnotch.fem.fields import Sample
from femnotch.fem.solution import Flip, Solution
from femnotch.meshing.reference import triangle_rule
from femnotch.post.clipping import clip
from femnotch.specimens.curves import Point, as_point

_MOST_CELLS = 500
_POINTS_AT_ONCE = 50_000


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


def sums(solution: Solution, circle: Circle | None, rule: Rule) -> Sums:
    volume, energy, gap = 0.0, np.zeros((2, 2)), 0.0
    for sample, weights in samples(solution, circle, rule):
        volume += weights.sum()
        energy += (weights.ravel() @ sample.energies.reshape(-1, 4)).reshape(2, 2)
        stress, strain = (x[:, :, 0] - x[:, :, 1] for x in (sample.stress, sample.strain))
        gap += abs(np.einsum("gq,gqi,gqi", weights, stress, strain)) / 2
    return Sums(float(volume), energy, float(gap))


def samples(
    solution: Solution, circle: Circle | None, rule: Rule, plain_rule: Rule | None = None
) -> Iterator[tuple[Sample, Array]]:
    """Fields and volume weights that integrate anything which mirroring leaves unchanged."""
    plain_rule = plain_rule or triangle_rule(2 * solution.order - 1)
    for flips, elements, xi, areas in _rules(solution, circle, plain_rule):
        step = max(_POINTS_AT_ONCE // areas.shape[-1], 1)
        for first in range(0, len(elements), step):
            part = slice(first, first + step)
            own = xi.ndim == 3
            places = solution.places(elements[part], xi[part] if own else xi)
            weights = abs(cross(places.jacobians[..., 0, :], places.jacobians[..., 1, :]))
            weights *= (areas[part] if own else areas) * _depth(solution, places.points)
            for third, share in zip(*rule, strict=True):
                level = places._replace(third=places.third + third)
                for flip, count in flips.items():
                    yield solution.sample(level, flip), weights * (share * count)


def _depth(solution: Solution, points: Array) -> Array | float:
    radial = solution.shape.radial_axis
    if radial is None:
        return 1.0 if solution.plies else solution.shape.thickness
    return 2 * np.pi * points[..., radial]


def _rules(
    solution: Solution, circle: Circle | None, plain_rule: Rule
) -> Iterator[tuple[dict[Flip, int], Array, Array, Array]]:
    """Mirror images with their counts, elements, reference points and reference weights."""
    mesh = solution.mesh
    if circle is None:
        yield _counted(solution, solution.flips), np.arange(len(mesh.triangles)), *plain_rule
        return
    for (centre, side), flips in _images(solution, circle).items():
        inside, cut, xi, areas = clip(mesh, np.array(centre), circle.radius, solution.order + 1)
        if side:
            inside = inside[mesh.centroids[inside, 1] * side > 0]
            kept = mesh.centroids[cut, 1] * side > 0
            cut, xi, areas = cut[kept], xi[kept], areas[kept]
        _check_clear_of_jaws(solution, np.append(inside, cut))
        counts = _counted(solution, flips)
        yield counts, inside, *plain_rule
        yield counts, cut, xi, areas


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
