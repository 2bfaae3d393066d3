"""The goals that a part is refined for: its largest SED, its peak stress, or any other value.

Called with a level and its field, a goal returns a Reading. A largest value is sought among many
places. Its error covers each other place too, by how far that could exceed it.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any, Generic, TypeVar

import numpy as np

from femnotch._arrays import Array
from femnotch.estimate import Estimate, relative
from femnotch.fields.part.field import ON_SURFACE, PartField
from femnotch.fields.part.levels import Level
from femnotch.fields.sample import Sample
from femnotch.geometry.cad.hollows import Hollow
from femnotch.geometry.cad.line import NotchLine
from femnotch.geometry.cad.notches import CadNotch
from femnotch.post.energy import EnergyIntegral, integrate_at
from femnotch.post.part.peaks import fitted_tops, peak_forces, surface_stress
from femnotch.post.part.profiles import (
    Profile,
    Stretch,
    first_stations,
    lines_of,
    measured,
    sed_forces,
    with_maxima,
)

T = TypeVar("T")
# What no difference of orders shows: the quadrature of a cut volume, and the shape of the faces.
SED_FLOOR, STRESS_FLOOR = 4e-4, 5e-4
# The error of the higher order, as a share of its distance from the lower.
SHARE = 0.5
_UNCANCELLED_SHARE = 0.3  # the same, of the distance before any of its terms cancel
_AT_A_POINT = (3, 4, 5), (0.8, 0.5, 0.4)  # the same for the highest stress of a facet, by order
_FILLET_TURN, _FILLET_MARGIN = 135, 2.0  # a hollow that turns by fewer degrees is a fillet
_TIE = 0.03  # by so much must a compressive peak exceed a tensile one


@dataclass(frozen=True, eq=False)
class Reading(Generic[T]):
    """What a goal found, and its relative error.

    ``terms`` gives the error terms of the cells, for all places that need refining. ``worst`` is
    the error at those places. The mesh must not become coarser at the points ``kept`` (n, 3).
    """

    found: T
    error: float
    terms: Callable[[], Array]
    worst: float
    kept: Array = field(default_factory=lambda: np.zeros((0, 3)))


Goal = Callable[[Level, PartField], Reading[T]]


@dataclass(frozen=True, eq=False)
class LargestSed:
    """The control volume with the largest SED, and the profiles that were compared."""

    notch: CadNotch
    line: NotchLine
    station: float
    integral: EnergyIntegral | None  # None as long as only the quick quadrature was used
    sed: Estimate
    profiles: tuple[Profile, ...]


@dataclass(frozen=True, eq=False)
class Peak:
    """The extreme principal stress on the hollows. ``clearance`` is as in CadNotch."""

    notch: CadNotch
    point: Array
    stress: Estimate
    clearance: float


def columns_of(sense: int) -> list[int]:
    """Return the columns of ``SurfaceStress.principal`` in which a peak is sought."""
    return {1: [0], -1: [1], 0: [0, 1]}[sense]


def _margin(turn: float) -> float:
    """How many times its share of the distance between two orders the error on a hollow is.

    ``turn`` is that of the normal across it, in degrees. The peak of a fillet lies beside a jump
    of curvature, where one order only halves the error.
    """
    return _FILLET_MARGIN if turn < _FILLET_TURN else 1.0


def _contest(values: Array, gaps: Array, tol: float) -> tuple[int, float, Array, Array]:
    """The index of the largest value, its error, which may yet be largest, and which need refining.

    ``gaps`` are the relative distances between the two orders of each.
    """
    best, bounds = int(values.argmax()), values + abs(values) * gaps * SHARE
    error = relative(bounds.max() - values[best], values[best])
    # The largest of many rough values is likely to be too high, by up to its whole gap.
    is_contender = bounds >= (values - abs(values) * np.minimum(gaps, 0.5)).max()
    is_active = is_contender & (SHARE * gaps > min(0.6 * tol, error / 2))
    is_active[best] = True
    return best, error, is_contender, is_active


class SedSearch:
    """The largest SED along some notches, or that of a single ``stretch``."""

    def __init__(
        self,
        notches: tuple[CadNotch, ...],
        control_radius: float,
        sense: int,
        tol: float,
        stretch: Stretch | None = None,
    ) -> None:
        self._notches, self._radius, self._sense, self._tol = notches, control_radius, sense, tol
        self.stretch = stretch
        # The last profiles, and which stations of each were still in the contest.
        self._contenders: dict[Profile, Array] = {}

    def __call__(self, level: Level, field: PartField) -> Reading[LargestSed]:
        profiles = self._updated(field)
        owners = np.repeat(np.arange(len(profiles)), [len(p.stations) for p in profiles])
        stations, sed, errors = (
            np.concatenate([getattr(p, name) for p in profiles])
            for name in ("stations", "sed", "error")
        )
        margins = np.array(
            [1 if p.notch.is_sharp else _margin(180 - p.line.angles.min()) for p in profiles]
        )[owners]
        errors = margins * errors
        best, error, is_contender, is_active = _contest(sed, errors, self._tol)
        profile, station, error = profiles[owners[best]], float(stations[best]), error + SED_FLOOR
        value, integral = float(sed[best]), None

        @cache
        def terms(of_all: bool) -> Array:
            chosen = is_active & (of_all | (np.arange(len(sed)) == best))
            stretches = [
                (p.notch, p.line, stations[chosen & (owners == i)]) for i, p in enumerate(profiles)
            ]
            stretches = [stretch for stretch in stretches if len(stretch[2])]
            return level.error_terms(field, sed_forces(field, stretches, self._radius))

        if error <= self._tol:
            gap = relative(level.uncancelled(terms(False)), value)
            error = max(error, margins[best] * _UNCANCELLED_SHARE * gap + SED_FLOOR)
        if error <= self._tol:
            integral = integrate_at(field, profile.line, self._radius, station)
            value = integral.sed
        found = LargestSed(
            profile.notch, profile.line, station, integral, Estimate(value, error), tuple(profiles)
        )
        worst = max(error, SHARE * float(np.median(errors[is_active])))
        kept = np.concatenate([p.line.at(p.stations) for p in profiles])[is_contender]
        self._contenders = {p: is_contender[owners == i] for i, p in enumerate(profiles)}
        return Reading(found, error, lambda: terms(bool(is_active.sum() > 1)), worst, kept)

    def _updated(self, field: PartField) -> list[Profile]:
        """The profiles on this field. What is out of the contest keeps its earlier values."""
        if self.stretch:
            return measured(field, [self.stretch], self._radius)
        earlier, is_live = list(self._contenders), self._contenders
        live = {p.notch for p in earlier if is_live[p].any()} if earlier else set(self._notches)
        sharp = [p for p in earlier if p.notch.is_sharp and p.notch in live]
        stretches = [(p.notch, p.line, p.stations[is_live[p]]) for p in sharp]
        # The lines of a hollow follow its stress peaks, which a finer field places better.
        for notch in self._notches:
            if notch in live and not (notch.is_sharp and earlier):
                lines = lines_of(field, notch, columns_of(self._sense))
                stretches += [(notch, x, first_stations(notch, x, self._radius)) for x in lines]
        found = measured(field, stretches, self._radius)
        fresh = [p.stations for p in found]
        found[: len(sharp)] = [old.merged(new) for old, new in zip(sharp, found, strict=False)]
        found = with_maxima(field, found, fresh, self._radius)
        if not earlier:
            return [profile.evened() for profile in found]
        return found + [p for p in earlier if p.notch not in live]

    def completed(self, field: PartField, found: LargestSed) -> LargestSed:
        """Return what was found with its exact integral, even if it has missed the tolerance."""
        if found.integral is not None:
            return found
        integral = integrate_at(field, found.line, self._radius, found.station)
        sed = Estimate(integral.sed, max(found.sed.error, integral.sed.error))
        return replace(found, integral=integral, sed=sed)


def peak_search(notches: tuple[CadNotch, ...], sense: int, tol: float) -> Goal[Peak]:
    """Return the goal of the extreme principal stress on some hollows."""
    margins = [_margin(n.shape.widest_turn) for n in notches if isinstance(n.shape, Hollow)]

    def read(level: Level, field: PartField) -> Reading[Peak]:
        sampled = [(notch, surface_stress(field, notch)) for notch in notches]
        tensile, compressive = np.max([s.principal.max(axis=(0, 1)) for _, s in sampled], axis=0)
        column = int(sense < 0 or (not sense and compressive > (1 + _TIE) * tensile))
        highest = (tensile, compressive)[column]
        # Each facet enters the contest with its highest point.
        tops = [
            (np.arange(len(s.cells)), s.principal[..., column].argmax(axis=1)) for _, s in sampled
        ]
        fits = [fitted_tops(field, n, s, column, highest - 0.2 * abs(highest)) for n, s in sampled]
        values, places, misfits = (np.concatenate(each) for each in zip(*fits, strict=True))
        values = np.maximum(values, -1e300)
        orders = np.concatenate([field.space.orders[s.cells] for _, s in sampled])
        gaps = np.concatenate(
            [m * s.gaps[:, 0] for m, (_, s) in zip(margins, sampled, strict=True)]
        )
        gaps *= np.interp(orders, *_AT_A_POINT)
        errors = np.maximum(gaps, misfits) / np.maximum(abs(values), 1e-300) / SHARE
        best, error, _, is_active = _contest(values, errors, tol)
        ends = np.cumsum([len(s.cells) for _, s in sampled])
        owner = int(np.searchsorted(ends, best, side="right"))
        (notch, found), facet = sampled[owner], best - ends[owner]
        place = facet, tops[owner][1][facet]
        stress = Estimate((1 - 2 * column) * values[best], error + STRESS_FLOOR)

        def terms() -> Array:
            total = np.zeros((field.space.size + 1, 3))
            for (_, own), top, active in zip(
                sampled, tops, np.split(is_active, ends[:-1]), strict=True
            ):
                where = np.zeros(own.gaps.shape, bool)
                where[top] = active
                total += peak_forces(field, own, where, column)
            return level.error_terms(field, total)

        peak = Peak(notch, places[best], stress, float(found.clearance[place]))
        worst = max(stress.error, SHARE * float(np.median(errors[is_active])))
        return Reading(peak, stress.error, terms, worst)

    return read


class WatchedField(PartField):
    """A field that notes where it is probed, so that refinement knows where to look."""

    @property
    def probed(self) -> list[Array]:
        """The points of each call of ``probe``."""
        return vars(self).setdefault("_probed", [])

    def probe(self, points: Array) -> Sample:
        """Return the values at points, as PartField does."""
        self.probed.append(points)
        return super().probe(points)


def functional_search(functional: Callable[[Any], Estimate]) -> Goal[Estimate]:
    """Return the goal of any value that is made of stresses at points, or of the strain energy."""

    def read(level: Level, field: PartField) -> Reading[Estimate]:
        watched = WatchedField(field.model, field.space, field.u)
        value = functional(watched)

        def terms() -> Array:
            each = [point_forces(field, points) / len(points) for points in watched.probed]
            dual = np.sum(each, axis=0) if each else None
            return level.error_terms(field, dual)

        return Reading(value, value.error, terms, value.error)

    return read


def point_forces(field: PartField, points: Array) -> Array:
    """Return the forces whose work is the sum of the sizes of the stress at points (n, 3)."""
    cells, at = field.mesh.locate(points, ON_SURFACE)
    cells, at = cells[cells >= 0], at[cells >= 0]
    stress = field.sample(cells, at[:, None]).stress[:, 0]
    # The direction of the error counts as much as that of the stress.
    parts = np.stack([stress[:, 0], stress[:, 0] - stress[:, 1]])
    direction = (parts / (np.linalg.norm(parts, axis=2, keepdims=True) + 1e-300)).sum(axis=0)
    return field.space.stress_forces(
        cells, at, np.einsum("nij,nj->ni", field.laws(cells), direction)
    )
