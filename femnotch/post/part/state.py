"""A part under one combination of its loads, refined for whatever is asked of it.

Every value starts from the scan or from a mesh for its own place, so none depends on what was
asked before it.
"""

import math
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import InputError, NotDefinedError, warn_user
from femnotch.estimate import Estimate
from femnotch.fem.tetrahedra.memory import TooLarge
from femnotch.fem.tetrahedra.model import PartModel
from femnotch.fields.part.field import PartField
from femnotch.fields.part.levels import Level, Plan, Stage
from femnotch.geometry.cad.edges import SharpEdge
from femnotch.geometry.cad.notches import CadNotch
from femnotch.geometry.cad.polynomials import place_text
from femnotch.post.evaluator import Functional, warned_if_inaccurate
from femnotch.post.part.profiles import Stretch
from femnotch.post.part.searches import (
    Goal,
    LargestSed,
    Peak,
    SedSearch,
    functional_search,
    peak_search,
)

T = TypeVar("T")
SMALLEST_RADIUS, LARGEST_RADIUS = 1e-6, 0.25  # as shares of the size of the part
_MOST_LEVELS = 9
_FIRST_AIM, _AIM = 0.35, 0.6  # the error that a refinement aims at, as a share of the tolerance
_STALLED = 0.85  # a level that leaves more of the error than this has not helped
_LAYER = 3.5  # the thickness of the innermost layer of a scan, in control radii


@dataclass(eq=False)
class Scans:
    """The first level for each size of control volume, which all combinations of loads share."""

    model: PartModel
    tol: float
    radii: tuple[float, ...]
    sense: int
    progress: Callable[[], AbstractContextManager[Stage]]
    found: dict[Hashable, Any] = field(default_factory=dict)
    _levels: dict[float, Level] = field(default_factory=dict)

    def check_radius(self, control_radius: float) -> None:
        """Raise InputError if a control radius is out of all proportion to the part."""
        extent = self.model.coarse.surface.extent
        if not SMALLEST_RADIUS * extent <= control_radius <= LARGEST_RADIUS * extent:
            raise InputError(
                f"radius = {control_radius:g}: the part is {extent:.4g} across. Are both in the "
                "unit of Part.length_unit?"
            )

    def level(self, control_radius: float | None = None) -> Level:
        """Return the scan for a control radius; by default, for the first of ``radii``."""
        with self.progress() as stage:
            return self.meshed(control_radius).solved("scan", stage)

    def meshed(self, control_radius: float | None = None) -> Level:
        """Return the same before it is solved."""
        thickness = math.inf
        if any(notch.is_sharp for notch in self.model.notches) and (control_radius or self.radii):
            # Radii within a factor of 2 share a scan.
            first = self.radii[0] if self.radii else 0.28
            thickness = _LAYER * first * 2.0 ** round(math.log2((control_radius or first) / first))
        if thickness not in self._levels:
            for level in self._levels.values():
                level.release()
            self._levels[thickness] = Level(self.model, Plan.first(self.model, thickness))
        return self._levels[thickness]


class PartState:
    """An Evaluator of the loads times their ``weights``."""

    def __init__(self, scans: Scans, weights: Array) -> None:
        self.scans, self.weights, self.model = scans, np.array(weights, float), scans.model
        self._latest: PartField | None = None

    @property
    def tol(self) -> float:
        """The relative error wanted."""
        return self.scans.tol

    @property
    def finest(self) -> PartField:
        """The field that was solved last."""
        return self._latest or self.scans.level().field(self.weights)

    def evaluate(
        self, functional: Functional, step: int | None = None, *, name: str = "the value"
    ) -> Estimate:
        """Return a functional of the field, refined where it probes."""
        if step is not None:
            raise InputError(f"step = {step}: a part is linear, and has a single step")
        return warned_if_inaccurate(name, self.refined(functional_search(functional))[0], self.tol)

    def refined(self, goal: Goal[T], start: Plan | float | None = None) -> tuple[T, PartField]:
        """Refine until a goal meets the tolerance, or stops improving. Return it and its field.

        It starts from a plan, or else from the scan for a control radius.
        """
        with self.scans.progress() as stage:
            if isinstance(start, Plan):
                scan, level = None, Level(self.model, start).solved("first mesh", stage)
            else:
                scan = level = self.scans.meshed(start).solved("scan", stage)
            field = level.field(self.weights)
            reading, stalls = goal(level, field), 0
            for count in range(1, _MOST_LEVELS):
                if not reading.error > self.tol or stalls == 2:
                    break
                stage(f"refinement {count}: finding where the error arises")
                aim = _FIRST_AIM if level is scan else _AIM
                plan = level.finer_plan(
                    reading.terms(), aim * self.tol / reading.worst, reading.kept
                )
                if level is not scan:
                    level.release()
                try:
                    level = Level(self.model, plan).solved(f"refinement {count}", stage)
                except TooLarge as error:
                    warn_user(f"refinement stopped, since {error}")
                    break
                field, previous = level.field(self.weights), reading.error
                reading = goal(level, field)
                stalls = stalls + 1 if reading.error > _STALLED * previous else 0
        self._latest = field
        return reading.found, field

    def largest_sed(
        self, notches: tuple[CadNotch, ...], control_radius: float, near: Array | None = None
    ) -> tuple[LargestSed, PartField]:
        """Return the largest SED of some notches, or that at their point nearest to ``near``."""

        def find(state: PartState) -> tuple[LargestSed, PartField]:
            search = state.search(notches, control_radius, near)
            start: Plan | float = control_radius
            if search.stretch:
                notch, line, stations = search.stretch
                point, thickness = line.at(stations)[0], _LAYER * control_radius
                start = Plan.around(self.model, point, thickness, notch.is_sharp)
            found, field = state.refined(search, start)
            return search.completed(field, found), field

        place = None if near is None else tuple(near.tolist())
        return self._remembered(("sed", notches, control_radius, place), find)

    def scanned_sed(
        self, notches: tuple[CadNotch, ...], control_radius: float, near: Array | None = None
    ) -> LargestSed:
        """Return the same from the scan alone."""
        search, level = self.search(notches, control_radius, near), self.scans.level(control_radius)
        return search(level, level.field(self.weights)).found

    def peak(self, notches: tuple[CadNotch, ...]) -> tuple[Peak, PartField]:
        """Return the extreme principal stress on the hollows among some notches."""
        hollows = tuple(notch for notch in notches if not notch.is_sharp)
        if not hollows:
            raise NotDefinedError(
                "a peak stress is defined only on a hollow face, such as a fillet or a hole. At a "
                "sharp edge the stress is singular; use sed"
            )
        goal = peak_search(hollows, self.scans.sense, self.tol)
        return self._remembered(("peak", hollows), lambda state: state.refined(goal))

    def _remembered(
        self, key: Hashable, find: Callable[["PartState"], Any]
    ) -> tuple[Any, PartField]:
        """What ``find`` gives for the loads at unit size, scaled. Their multiples share it."""
        size = float(abs(self.weights).max())
        unit = np.round(self.weights / size, 12)
        if (key := (key, *unit.tolist())) not in self.scans.found:
            self.scans.found[key] = find(PartState(self.scans, unit))
        found, field = self.scans.found[key]
        self._latest = field = replace(field, u=size * field.u)
        return _scaled(found, size), field

    def search(
        self, notches: tuple[CadNotch, ...], control_radius: float, near: Array | None
    ) -> SedSearch:
        """Return the goal of ``largest_sed``."""
        _need_notches(notches)
        self.scans.check_radius(control_radius)
        stretch = None if near is None else self.nearest_stretch(notches, control_radius, near)
        return SedSearch(notches, control_radius, self.scans.sense, self.tol, stretch)

    def nearest_stretch(
        self, notches: tuple[CadNotch, ...], control_radius: float, near: Array
    ) -> Stretch:
        """Return the station nearest to a point, with a warning if it is far from it."""
        _need_notches(notches)
        gap, _, notch = min((notch.distance(near), i, notch) for i, notch in enumerate(notches))
        shape, extent = notch.shape, self.model.coarse.surface.extent
        line = shape.line if isinstance(shape, SharpEdge) else shape.line_through(near)
        stations = line.kept_inside(np.array([line.nearest(near)[0]]), control_radius)
        if gap > 0.05 * extent:
            warn_user(
                f"the point {place_text(near, extent)} is {gap:.3g} from any notch. The value is "
                f"that of {notch.name} at {place_text(line.at(stations)[0], extent)}"
            )
        return notch, line, stations


def _need_notches(notches: tuple[CadNotch, ...]) -> None:
    if not notches:
        raise NotDefinedError(
            "this part has no notch: no sharp re-entrant edge and no hollow face, but for those "
            "of supports and those in Part.ignore"
        )


def _scaled(found: Peak | LargestSed, factor: float) -> Peak | LargestSed:
    if isinstance(found, Peak):
        return replace(found, stress=Estimate(factor * found.stress, found.stress.error))
    integral, square = found.integral, factor**2
    assert integral is not None
    return replace(
        found,
        integral=replace(
            integral, energy=square * integral.energy, difference=square * integral.difference
        ),
        sed=Estimate(square * found.sed, found.sed.error),
        profiles=tuple(replace(p, sed=square * p.sed) for p in found.profiles),
    )
