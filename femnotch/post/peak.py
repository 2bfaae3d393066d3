"""The peak stress on a notch edge, and where it lies."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from femnotch._arrays import Array, tensor
from femnotch.fem.solution import Solution
from femnotch.post.estimate import Estimate, relative
from femnotch.specimens.curves import Arc, Line, turning
from femnotch.specimens.shape import Site

# The peak is flat, and stress jumps a little between elements. So its place comes from a
# polynomial fitted over the stretch in which the stress falls by this share.
_FALL = 0.02
_WINDOW = np.linspace(-1, 1, 21)
_STEP = 0.06  # between first samples, in root radii
_TIE = 1e-7
_PLACE_DOUBT = 0.15


@dataclass(frozen=True)
class Peak:
    stress: Estimate
    distances: tuple[float, float]  # along the edge from the root, in the two orders
    third: float  # z, or the angle round the axis


def edge_samples(site: Site) -> Array:
    """Distances along the edge: even on the root arc, ever wider on the flanks."""
    sides = []
    for sign in (-1, 1):
        ends = np.sort(sign * site.joints)
        found, step = [np.zeros(1)], _STEP * site.radius or 1e-3 * ends[-1]
        for end in ends[ends > 1e-9 * ends[-1]]:
            start = found[-1][-1]
            curve = site.edge[np.searchsorted(site.joints[1:-1], sign * (start + end) / 2)]
            if isinstance(curve, Arc) and site.radius:
                count = max(math.ceil((end - start) / (_STEP * curve.radius) - 1e-6), 6)
                found.append(np.linspace(start, end, count + 1)[1:])
                step = (end - start) / count
            else:
                rate = 0.25 if isinstance(curve, Line) else 0.05
                reach = np.arcsinh((end - start) * rate / step)
                u = np.linspace(0, reach, math.ceil(reach / rate - 1e-6) + 2)[1:]
                found.append(start + step / rate * np.sinh(u))
        sides.append(sign * np.concatenate(found))
    return np.concatenate([sides[0][:0:-1], sides[1]])


def find_peaks(solution: Solution, sites: Sequence[Site], sense: int, thirds: Array) -> list[Peak]:
    """The most tensile (``sense`` +1), most compressive (−1) or largest (0) principal stresses."""
    distances = [edge_samples(site) for site in sites]
    found = _principal(solution, sites, distances, [thirds] * len(sites))
    return [
        _refined(solution, site, own, stresses, sense, thirds)
        for site, own, stresses in zip(sites, distances, found, strict=True)
    ]


def _principal(
    solution: Solution, sites: Sequence[Site], distances: list[Array], thirds: list[Array]
) -> list[Array]:
    """For each site (thirds, distances, order, sense): the largest stress, and minus the least."""
    points = []
    for site, own, levels in zip(sites, distances, thirds, strict=True):
        plane = np.tile(site.along_edge(own)[0], (len(levels), 1))
        points.append(solution.lifted(plane, levels.repeat(len(own))))
    stress = solution.probe(np.concatenate(points)).stress
    values = np.linalg.eigvalsh(tensor(np.nan_to_num(stress)))[..., [2, 0]] * (1, -1)
    parts = np.split(values, np.cumsum([len(p) for p in points[:-1]]))
    return [part.reshape(len(levels), -1, 2, 2) for part, levels in zip(parts, thirds, strict=True)]


def _refined(
    solution: Solution, site: Site, distances: Array, stresses: Array, sense: int, thirds: Array
) -> Peak:
    if not sense:
        tensile, compressive = stresses[:, :, 0].max(axis=(0, 1))
        sense = 1 if tensile >= compressive * (1 - _TIE) else -1
    column = int(sense < 0)
    # Of equal peaks on the two sides of the root, that towards +x, or else +y, is taken.
    leaning = np.sign(distances * np.dot(site.direction, (-1e-3, 1)))
    score = stresses[..., 0, column] * (1 + _TIE * (leaning - np.arange(len(thirds))[:, None]))
    level, best = np.unravel_index(score.argmax(), score.shape)
    values, third = stresses[level, :, :, column], thirds[level : level + 1]
    top, place = values[best, 0], float(distances[best])
    near = values[:, 0] >= top - _FALL * abs(top)
    near[max(best - 1, 0) : best + 2] = True
    error = relative(abs(values[near, 0] - values[near, 1]).max(), top)
    at_end = best in (0, len(distances) - 1)
    if at_end or (place == 0 and abs(values[best - 1, 0] - values[best + 1, 0]) <= 1e-8 * abs(top)):
        return Peak(Estimate(sense * top, error), (place, place), float(third[0]))

    around = slice(best - 1, best + 2)
    _, slope, bend = polynomial.polyfit(distances[around] - place, values[around, 0], 2)
    spacing = np.diff(distances[around]).max()
    bend = max(-bend, 1e-3 * _FALL * abs(top) / spacing**2, 1e-300)
    place += float(np.clip(slope / bend / 2, -spacing, spacing))
    half = min(np.sqrt(_FALL * abs(top) / bend), 5 * spacing)
    low, high = _smooth_stretch(site, place)
    low, high = (
        max(place - half, place + 0.8 * (low - place)),
        min(place + half, place + 0.8 * (high - place)),
    )
    window = (low + high) / 2 + (high - low) / 2 * _WINDOW
    values = _principal(solution, [site], [window], [third])[0][0, :, :, column]
    (top, first), (_, second) = (_summit(values[:, i], 5 - i) for i in range(2))
    first, second = (float(x) for x in np.interp([first, second], _WINDOW, window))
    # Noise in the stress leaves the place of a flat peak uncertain, even if the orders agree.
    doubt = min(_PLACE_DOUBT * error * abs(top) / (bend * half), np.ptp(distances) / 4)
    if doubt > abs(second - first):
        second = first - math.copysign(doubt, first)
    return Peak(Estimate(sense * top, error), (first, second), float(third[0]))


def _smooth_stretch(site: Site, place: float) -> tuple[float, float]:
    """The nearest ends or jumps of curvature on either side, at which the stress has a kink."""
    kinks = [site.joints[0], site.joints[-1]]
    for joint, before, after in zip(site.joints[1:], site.edge, site.edge[1:], strict=False):
        jump = abs(before.curvature(1.0) - after.curvature(0.0)) * site.radius
        if jump > 0.01 or abs(turning(before, after)) > 1e-6:
            kinks.append(joint)
    below = max((kink for kink in kinks if kink <= place), default=place)
    return below, min((kink for kink in kinks if kink > place), default=place)


def _summit(values: Array, degree: int) -> tuple[float, float]:
    """The greatest value of a polynomial fitted over the window, and its place."""
    fit = polynomial.polyfit(_WINDOW, values, degree)
    places = np.append(np.clip(polynomial.polyroots(polynomial.polyder(fit)).real, -1, 1), (-1, 1))
    heights = polynomial.polyval(places, fit)
    return float(heights.max()), float(places[heights.argmax()])
