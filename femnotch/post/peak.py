"""The peak stress on a notch edge, and where it lies."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from femnotch._arrays import Array, tensor
from femnotch.fem.solution import Solution
from femnotch.post.estimate import Estimate, relative
from femnotch.specimens.curves import turning
from femnotch.specimens.shape import Site

# The peak is flat, and stress jumps a little between elements. So its place comes from a
# polynomial fitted over the stretch in which the stress falls by this share.
_FALL = 0.02
_WINDOW = np.linspace(-1, 1, 21)
_STEP = 0.06  # between first samples, in root radii
_TIE = 1e-7


@dataclass(frozen=True)
class Peak:
    stress: Estimate
    distances: tuple[float, float]  # along the edge from the root, in the two orders
    third: float  # z, or the angle round the axis


def edge_samples(site: Site) -> Array:
    """Distances along the edge: close on the root arc, ever wider on the flanks."""
    sides = []
    for end in (site.joints[0], site.joints[-1]):
        scale = min(site.radius, 2 * abs(end)) or 1e-3 * abs(end)
        arc = abs(site.joints[abs(site.joints) > 1e-9 * abs(end)]).min(initial=scale)
        scale = min(scale, 2 * arc) if site.radius else scale
        reach = np.arcsinh(abs(end) / scale) if end else 0.0
        u = np.append(np.arange(0, min(reach, 1.3), _STEP), np.arange(1.3, reach, 4 * _STEP))
        sides.append(np.append(np.sign(end) * scale * np.sinh(u[1:]), end)[: len(u)])
    return np.concatenate([sides[0][::-1], [0], sides[1]])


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
