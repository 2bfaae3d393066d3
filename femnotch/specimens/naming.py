"""The names of the notches that were found in an outline."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from femnotch.errors import InputError
from femnotch.specimens.curves import Point, as_point
from femnotch.specimens.loops import nearest_on
from femnotch.specimens.shape import Shape, Site

Named = Sequence[tuple[str, Point]]


def named_sites(shape: Shape, sites: list[Site], notches: Named, hints: Named) -> list[Site]:
    """Name the drawn sites, those in ``notches`` first, and follow each by its mirror images.

    A ``hint`` names a site only if it lies on its tip. Others are numbered.
    """
    drawn = replace(shape, sites=tuple(sites)).drawn_sites
    names: dict[int, str] = {}
    for name, point in notches:
        index = _match(shape, drawn, name, point)
        if index in names:
            raise InputError(f"the notches {names[index]!r} and {name!r} are one and the same")
        names[index] = name
    counts: Counter[str] = Counter()
    for index, site in enumerate(drawn):
        if index not in names:
            on_tip = (n for n, p in hints if math.dist(p, site.tip) <= 1e-6 * shape.size)
            name = next((n for n in on_tip if n not in names.values()), "")
            kind = "corner" if site.is_sharp else "root"
            while not name or name in names.values():
                counts[kind] += 1
                name = f"{kind} {counts[kind]}"
            names[index] = name
    return [image for i, name in names.items() for image in _images(shape, drawn[i], name)]


def _match(shape: Shape, sites: list[Site], name: str, point: Point) -> int:
    def gap(site: Site) -> float:
        if site.is_sharp:
            return math.dist(point, site.tip) / (0.05 * shape.clearance(site.tip))
        hollow = (curve for curve in site.edge if curve.curvature(0.5) < 0)
        nearest = min(nearest_on(curve, point)[1] for curve in hollow)
        return (nearest + 1e-6 * math.dist(point, site.tip)) / (0.5 * site.radius)

    gaps = [gap(site) for site in sites]
    if min(gaps, default=2) > 1:
        tips = ", ".join(f"({x:.6g}, {y:.6g})" for x, y in (site.tip for site in sites))
        raise InputError(
            f"there is no notch at {point} to call {name!r}. Free re-entrant corners and hollows "
            f"lie at: {tips or 'none'}. For one on a line of symmetry, list that edge in mirror"
        )
    return int(np.argmin(gaps))


def _images(shape: Shape, site: Site, name: str) -> list[Site]:
    own = site.edge_points(site.joints[[0, -1]] * 0.9)
    xs, ys = (
        (1, -1) if shape.mirrors[axis] and site.tip[axis] and (own[:, axis] > 0).all() else (1,)
        for axis in range(2)
    )
    images = []
    for flip in ((x, y) for y in ys for x in xs):
        sides = ", ".join(f"-{axis}" for axis, sign in zip("xy", flip, strict=True) if sign < 0)
        images.append(site.moved(f"{name} ({sides})" if sides else name, as_point(flip)))
    return images
