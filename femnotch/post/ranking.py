"""The notches of a specimen in the order of their severity, before any control radius is known."""

from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array
from femnotch.geometry.curves import unit
from femnotch.geometry.notch import SectionNotch
from femnotch.post.peak import Peak, find_peak
from femnotch.post.state import LoadState
from femnotch.theory.williams import Williams

TIE = 1e-5
_TIP_NOISE = 5e-3  # of a tip's severity: by so much must one that closes exceed one that opens
_RING = (np.arange(8) + 0.5) / 4 - 1


@dataclass(frozen=True)
class NotchId:
    """A notch by its place in the shape's list, on one of the field's meridians."""

    index: int
    meridian: float = 0.0


def peak_on(state: LoadState, notch: NotchId, level: int, elastic: bool = False) -> Peak:
    """Return the stress peak on a level, in the elastic field or in the state's own."""
    elastic = elastic or state.problem.is_linear

    def find() -> Peak:
        field = state.elastic_field(level) if elastic else state.field(level)
        geometry = state.problem.shape.notches[notch.index]
        return find_peak(field, geometry, state.sense, field.stations_of_peak(notch.meridian))

    return state.remembered(("peak", notch, level, elastic), find)


def ranked(state: LoadState, indices: tuple[int, ...], levels: int) -> list[NotchId]:
    """Return the notches that can differ, led by the severest sharp one and the severest blunt.

    The peaks are compared on at most so many refinement ``levels``.
    """
    return state.remembered(("ranked", indices, levels), lambda: _ranked(state, indices, levels))


def _ranked(state: LoadState, indices: tuple[int, ...], levels: int) -> list[NotchId]:
    field, notches = state.elastic_field(), state.problem.shape.notches
    preferred = sorted(
        field.distinct_notches(indices),
        key=lambda i: (notches[i].tip[1] < 0, notches[i].tip[0] < 0),
    )
    every = [NotchId(i, meridian) for i in preferred for meridian in field.meridians]
    sharp = [notch for notch in every if notches[notch.index].is_sharp]
    blunt = [notch for notch in every if not notches[notch.index].is_sharp]
    # The first sharp notch gives the intensity factors, and a corner of two materials has none.
    sharp = [notch for notch in sharp if not notches[notch.index].is_interface] or sharp
    if len(sharp) > 1:
        severity = _tip_severity(state, sharp)
        sharp = [_severest(state, sharp, severity * (1 + _TIP_NOISE * (severity > 0)))]
    if len(blunt) > 1:
        stresses, _ = state.refine(
            lambda level: [peak_on(state, notch, level, elastic=True).stress for notch in blunt],
            lambda found: max(found, key=abs).error,
            levels,
        )
        error = max(stresses, key=abs).error
        blunt = [_severest(state, blunt, np.array(stresses), error)]
    return list(dict.fromkeys([*sharp, *blunt, *every]))


def _severest(
    state: LoadState, candidates: list[NotchId], signed: Array, error: float = 0.0
) -> NotchId:
    """The notch with the largest value, or an earlier one that is its image under a half turn.

    The two ends of an inclined opening are alike, and only their meshes tell them apart.
    """
    shape, best = state.problem.shape, _largest(signed, error)
    tips = np.array([shape.notches[notch.index].tip for notch in candidates])
    opposite = abs(tips + tips[best]).max(axis=1) <= 1e-9 * shape.size
    alike = opposite & (
        abs(signed - signed[best]) <= max(min(state.tol, 1e-3), error) * abs(signed[best])
    )
    return candidates[min([best, *np.flatnonzero(alike)])]


def _largest(signed: Array, error: float = 0.0) -> int:
    """The index of the largest size. Ties go to tension, within an error, and then to the first."""
    sizes = abs(signed) * (1 + error * (signed > 0))
    tied = sizes >= sizes.max() * (1 - TIE)
    return int(np.argmax(tied * (1 + (signed > 0))))


def _tip_severity(state: LoadState, tips: list[NotchId]) -> Array:
    """About the SED close round each sharp tip, with the sign of the mean stress.

    As W falls with r^(2λ−2), its mean over a sector is its mean on the arc, divided by λ.
    """
    field, shape, radii = state.elastic_field(), state.problem.shape, state.problem.radii
    notches = [shape.notches[tip.index] for tip in tips]
    room = min(shape.clearance(notch.tip) for notch in notches)
    radius = min(radii[0], room / 2) if radii else room / 50
    points = [
        field.lifted(_arc(notch, radius), tip.meridian)
        for notch, tip in zip(notches, tips, strict=True)
    ]
    sample = field.probe(np.concatenate(points))
    stress, strain = (x[:, 0].reshape(len(tips), -1, 6) for x in (sample.stress, sample.strain))
    energy = np.nansum(stress * strain, axis=(1, 2)) / np.isfinite(stress[..., 0]).sum(axis=1)
    exponents = [
        1 if notch.is_interface else Williams(angle=notch.angle).lambda1 for notch in notches
    ]
    return np.where(np.nansum(stress[..., :3], axis=(1, 2)) < 0, -1, 1) * energy / exponents


def _arc(notch: SectionNotch, radius: float) -> Array:
    bisector = np.arctan2(notch.direction[1], notch.direction[0])
    return notch.tip + radius * unit(bisector + _RING * np.radians(180 - notch.angle / 2))
