"""How large elements are, and so where the nodes on the outline go."""

import math
from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array, as_complex, norm
from femnotch.errors import SolveError
from femnotch.specimens.curves import Arc, Curve, Line, Point
from femnotch.specimens.shape import Shape

_CLUSTERED = np.geomspace(1e-9, 0.25, 32)
_FIRST_SAMPLES = np.concatenate([[0], _CLUSTERED, [0.375, 0.5, 0.625], 1 - _CLUSTERED[::-1], [1]])
_MOST_SEGMENTS = 20_000
_AT_ROOT = 0.5  # of the size along the arc, since the stress falls fastest into the material


@dataclass(frozen=True)
class Grading:
    """Element size is the least of ``size at a feature + growth × distance`` over all features."""

    growth: float
    arc_step: float  # radians that one element may turn through on a curved edge
    corner_share: float  # size at a corner or root, as a share of its clearance
    fan_step: float  # radians that one element may span at a sharp tip
    tip_depth: float  # size of the innermost elements at a sharp tip, as a share of its clearance
    corner_layers: int  # rings of elements at any other singular point
    order: int  # of the geometry
    kink_share: float = 1.0  # size where a root arc meets a flank, as a share of that on the arc
    ring_ratio: float = 0.25  # of the sizes of neighbouring rings round a singular point
    smallest_radius: float = math.inf  # a tip is resolved as if its clearance were at most this
    span: float = math.inf  # the largest elements are as if the shape were at most this long


class SizeField:
    """The element size wanted at each point of a shape."""

    def __init__(self, shape: Shape, grading: Grading) -> None:
        self.grading, self.shape_size = grading, shape.size
        features = [site.tip for site in shape.drawn_sites] + list(shape.singular_points)
        self.foci = features
        self.clearance = {point: shape.clearance(point) for point in features}
        sources = [(*point, grading.corner_share * gap) for point, gap in self.clearance.items()]
        sources += [(*p, 2 * grading.corner_share * shape.clearance(p)) for p in shape.corners]
        for site in shape.drawn_sites:
            if size := grading.arc_step * site.radius:
                sources.append((*site.tip, _AT_ROOT * size))
                if grading.kink_share < 1:
                    kinks = site.along_edge(site.joints[1:-1])[0]
                    kinks = kinks[norm(kinks - site.tip) > 1e-6 * site.radius]
                    sources += [(x, y, grading.kink_share * size) for x, y in kinks]
        for point in shape.load_points:
            x, y = np.where(shape.mirrors, np.abs(point), point)
            nearest = min(math.dist((x, y), feature) for feature in features)
            sources.append((x, y, grading.corner_share * nearest / 2))
        for curve in shape.curves:
            if not isinstance(curve, Line):
                sources += _curvature_sources(curve, grading.arc_step)
        self._sources = np.array(sources).reshape(-1, 3)
        self._largest = min(shape.size, grading.span) * grading.corner_share

    def _at(self, points: Array, sources: Array) -> Array:
        distances = abs(as_complex(sources[:, :2])[:, None] - as_complex(points))
        sizes = sources[:, 2:] + self.grading.growth * distances
        return sizes.min(axis=0, initial=self._largest)

    def at(self, point: Point) -> float:
        return float(self._at(np.array([point]), self._sources)[0])

    def _governing(self, centre: Point | Array, reach: float) -> Array:
        """The sources that can set the size within ``reach`` of a point."""
        sources, growth = self._sources, self.grading.growth
        sizes = sources[:, 2] + growth * norm(sources[:, :2] - centre)
        return sources[sizes <= sizes.min(initial=np.inf) + 2 * growth * reach]

    def around(self, points: Array, centre: Point, reach: float) -> Array:
        return self._at(points, self._governing(centre, reach))

    def divide(self, curve: Curve) -> Array:
        """The parameters of the nodes along a curve, from 0 to 1."""
        length, sources = curve.length, self._sources
        if len(sources) > 50:
            sources = self._governing(curve.at(0.5), length / 2)
        t = _FIRST_SAMPLES
        while True:
            density = length / self._at(curve.at(t), sources)
            steps = (t[1:] - t[:-1]) * (density[1:] + density[:-1]) / 2
            if steps.max() <= 1:
                break
            if len(t) > 4 * _MOST_SEGMENTS:
                raise SolveError("the outline needs too many elements: its features are too small")
            t = np.sort(np.append(t, (t[1:] + t[:-1])[steps > 1] / 2))
        needed = np.concatenate([[0], steps.cumsum()])
        count = max(math.ceil(needed[-1] - 0.11), 1)
        return np.interp(np.arange(count + 1) * (needed[-1] / count), needed, t)


def _curvature_sources(curve: Curve, step: float) -> list[tuple[float, float, float]]:
    """Sizes at points of a curve, spaced so that it turns a quarter of a step between them."""
    if isinstance(curve, Arc):
        count, size = math.ceil(4 * abs(curve.sweep) / step), min(step * curve.radius, curve.length)
        return [(x, y, size) for x, y in curve.at(np.arange(count + 1) / count).tolist()]
    t = np.linspace(0, 1, 257)
    bend = abs(curve.curvature(t)) + 0.1 / curve.length
    turned = np.append(0, np.cumsum(bend[1:] + bend[:-1])) * curve.length / 512
    t = np.interp(np.linspace(0, turned[-1], math.ceil(4 * turned[-1] / step) + 1), turned, t)
    sizes = step / np.maximum(abs(curve.curvature(t)), step / curve.length)
    return [(x, y, size) for (x, y), size in zip(curve.at(t).tolist(), sizes.tolist(), strict=True)]
