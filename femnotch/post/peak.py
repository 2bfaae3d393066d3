"""The peak stress on a notch edge, and where it lies."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from femnotch._arrays import Array, extreme_principal
from femnotch._polynomials import real_roots, value_at
from femnotch.estimate import Estimate, relative
from femnotch.fields.section.field import SectionField
from femnotch.geometry.curves import Arc, Line, turning
from femnotch.geometry.notch import SectionNotch

# The peak is flat, and stress jumps a little between elements. So its place comes from a
# polynomial fitted over the stretch in which the stress falls by this share.
_FALL = 0.02
_WINDOW = np.linspace(-1, 1, 21)
_STEP = 0.06  # between first samples, in root radii
_MISSED = 2e-3  # how much of a maximum those samples may miss
_TIE, _WIDEST_TIE = 1e-7, 2e-4
_PLACE_ERROR, _SHORTEST = 0.2, 0.1


@dataclass(frozen=True)
class Peak:
    stress: Estimate
    distances: tuple[float, float]  # along the edge from the root: its own, and a likely other
    station: float  # z, or the angle round the axis
    tension: float  # the largest tensile stress on the edge, whichever peak this is
    secondary: float | None = None  # the distance to another local maximum that may be as high


class _Maximum(NamedTuple):
    height: float
    place: float
    aside: float  # where else it may lie
    gap: float  # the largest difference between the two orders round it


def edge_samples(notch: SectionNotch) -> Array:
    """Distances along the edge: even on the root arc, ever wider on the flanks."""
    sides, joints = [], notch.joints.tolist()
    for sign in (-1, 1):
        ends = sorted(sign * joint for joint in joints)
        found, step = [0.0], _STEP * notch.root_radius or 1e-3 * ends[-1]
        for end in (end for end in ends if end > 1e-9 * ends[-1]):
            start = found[-1]
            curve = notch.edge[notch.curve_index(sign * (start + end) / 2)]
            if isinstance(curve, Arc) and notch.root_radius:
                count = max(math.ceil((end - start) / (_STEP * curve.radius) - 1e-6), 6)
                step = (end - start) / count
                found += [start + step * i for i in range(1, count)]
            else:
                rate = 0.25 if isinstance(curve, Line) else 0.05
                reach = math.asinh((end - start) * rate / step)
                count = math.ceil(reach / rate - 1e-6) + 1
                found += [
                    start + step / rate * math.sinh(reach * i / count) for i in range(1, count)
                ]
            found.append(end)
        sides.append(found)
    return np.array([-distance for distance in sides[0][:0:-1]] + sides[1])


def find_peak(field: SectionField, notch: SectionNotch, sense: int, stations: Array) -> Peak:
    """The most tensile (``sense`` +1), most compressive (−1) or largest (0) principal stress."""
    distances = edge_samples(notch)
    if field.is_symmetric_about(notch):
        ahead = distances[distances >= 0]
        half = _principal(field, notch, ahead, stations)
        distances = np.concatenate([-ahead[:0:-1], ahead])
        stresses = np.concatenate([half[:, :0:-1], half], axis=1)
    else:
        stresses = _principal(field, notch, distances, stations)
    return _highest(field, notch, distances, stresses, sense, stations)


def _principal(
    field: SectionField, notch: SectionNotch, distances: Array, stations: Array
) -> Array:
    """(stations, distances, order, sense): the largest principal stress, and minus the least."""
    stress = field.stress_on_boundary(notch.edge_points(distances), stations)
    return extreme_principal(stress) * (1, -1)


def _highest(
    field: SectionField,
    notch: SectionNotch,
    distances: Array,
    stresses: Array,
    sense: int,
    stations: Array,
) -> Peak:
    tensile, compressive = stresses[:, :, 0].max(axis=(0, 1))
    if not sense:
        sense = 1 if tensile >= compressive * (1 - _TIE) else -1
    column = int(sense < 0)
    # Of equal peaks on the two sides of the root, that towards +x, or else +y, is taken.
    leaning = np.sign(distances * (notch.direction[1] - 1e-3 * notch.direction[0]))
    score = stresses[..., 0, column] * (1 + _TIE * (leaning - np.arange(len(stations))[:, None]))
    row, best = divmod(int(score.argmax()), len(distances))
    values, station = stresses[row, :, 0, column], stations[row : row + 1]
    top = values[best]
    # The other extreme counts too, since one principal stress can agree by chance.
    gaps = abs(stresses[row, :, 0] - stresses[row, :, 1]).max(axis=1)
    near = values >= top - _FALL * abs(top)
    near[max(best - 1, 0) : best + 2] = True
    gap = float(gaps[near].max())

    def sample(window: Array) -> Array:
        return _principal(field, notch, window, station)[0, :, :, column]

    def maximum_near(i: int) -> _Maximum:
        place = float(distances[i])
        at_end = i in (0, len(distances) - 1)
        if at_end or (place == 0 and abs(values[i - 1] - values[i + 1]) <= 1e-8 * abs(top)):
            return _Maximum(values[i], place, place, gap)
        return _between_samples(sample, notch, distances, values, i, gap)

    taken, secondary = maximum_near(best), None
    height = taken.height
    if (other := _secondary_peak(distances, values, gaps + gap, best)) is not None:
        taken, passed = sorted([taken, maximum_near(other)], key=lambda found: abs(found.place))
        height = max(taken.height, passed.height)
        # Maxima that the mesh cannot tell apart tie, and the one nearer the root is taken.
        if taken.height < height - min(gap, _WIDEST_TIE * abs(top)):
            taken, passed = passed, taken
        if abs(taken.height - passed.height) < gap + gaps[other]:
            secondary = passed.place
    stress = Estimate(sense * height, relative(taken.gap, top))
    return Peak(stress, (taken.place, taken.aside), float(station[0]), float(tensile), secondary)


def _secondary_peak(distances: Array, values: Array, errors: Array, best: int) -> int | None:
    """The highest other local maximum that may beat the best, apart from its mirror image."""
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    high = values + errors > values[best] - _MISSED * abs(values[best])
    maxima = (values >= padded[:-2]) & (values > padded[2:]) & high
    for other in sorted(maxima.nonzero()[0].tolist(), key=lambda i: -values[i]):
        valley = values[min(best, other) : max(best, other) + 1].min()
        is_image = abs(distances[other] + distances[best]) <= 1e-9 * abs(distances[best])
        if valley < values[other] - errors[other] and not is_image:
            return other
    return None


def _between_samples(
    sample: Callable[[Array], Array],
    notch: SectionNotch,
    distances: Array,
    values: Array,
    best: int,
    gap: float,
) -> _Maximum:
    """The height and the place of the peak near the best sample, and where else it may lie."""
    top, place = values[best], float(distances[best])
    # The parabola through the best sample and its neighbours.
    steps = distances[best - 1 : best + 2 : 2] - place
    chords = (values[best - 1 : best + 2 : 2] - top) / steps
    bend = (chords[1] - chords[0]) / (steps[1] - steps[0])
    slope, spacing = chords[0] - bend * steps[0], max(-steps[0], steps[1])
    bend = max(-bend, 1e-3 * _FALL * abs(top) / spacing**2, 1e-300)
    place += float(min(max(slope / bend / 2, -spacing), spacing))
    half = min(np.sqrt(_FALL * abs(top) / bend), 5 * spacing)
    low, high = _smooth_stretch(notch, place)
    low, high = (
        max(place - half, place + 0.8 * (low - place)),
        min(place + half, place + 0.8 * (high - place)),
    )
    window = (low + high) / 2 + (high - low) / 2 * _WINDOW
    values = sample(window)
    # A narrow peak, as in a ply, has its largest error between the first samples.
    gap = max(gap, float(abs(values[:, 0] - values[:, 1]).max()))
    (top, first), (_, second) = (_fitted_maximum(values[:, i], 5 - i) for i in range(2))
    first, second = (float(x) for x in np.interp([first, second], _WINDOW, window))
    # Noise in the stress leaves the place of a flat peak uncertain, even if the orders agree.
    # An error that changes over a length l tilts the stress by gap / l. Beside a kink l is short,
    # and the fit cannot average that error out.
    length = max(min(place - low, high - place), _SHORTEST * half)
    is_beside_kink = length < 0.99 * half
    share = 1 if is_beside_kink else _PLACE_ERROR
    uncertainty = min(share * gap / (bend * length), np.ptp(distances) / 4)
    aside = first - math.copysign(abs(second - first) + uncertainty, first)
    return _Maximum(top, first, aside, gap)


def _smooth_stretch(notch: SectionNotch, place: float) -> tuple[float, float]:
    """The nearest ends or jumps of curvature on either side, at which the stress has a kink."""
    kinks = [notch.joints[0], notch.joints[-1]]
    for joint, before, after in zip(notch.joints[1:], notch.edge, notch.edge[1:], strict=False):
        jump = abs(before.curvature(1.0) - after.curvature(0.0)) * notch.root_radius
        if jump > 0.01 or abs(turning(before, after)) > 1e-6:
            kinks.append(joint)
    below = max((kink for kink in kinks if kink <= place), default=place)
    return below, min((kink for kink in kinks if kink > place), default=place)


@cache
def _fit(degree: int) -> Array:
    return np.linalg.pinv(np.vander(_WINDOW, degree + 1, increasing=True))


def _fitted_maximum(values: Array, degree: int) -> tuple[float, float]:
    """The greatest value of a polynomial fitted over the window, and its place."""
    fit = (_fit(degree) @ values).tolist()
    places = real_roots([k * term for k, term in enumerate(fit)][1:])
    return max((value_at(fit, place).real, place) for place in (*places, -1.0, 1.0))
