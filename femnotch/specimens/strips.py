"""Flat strips: x is the load, y the width, z the thickness, and the origin is the centre."""

import math
from abc import abstractmethod
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from femnotch._arrays import Array
from femnotch._checks import number_fields, whole_number
from femnotch.errors import InputError
from femnotch.loads import Bending, Jaws, Load, Tension
from femnotch.specimens.curves import Arc, Curve, Line, as_point
from femnotch.specimens.loading import (
    Drive,
    Held,
    LoadCase,
    Loading,
    Specimen,
    end_traction,
    pull_apart,
    sized,
)
from femnotch.specimens.notches import (
    Notch,
    check_notch,
    half_mouth,
    half_profile,
    notch_site,
    other_half,
)
from femnotch.specimens.shape import MIRROR, Shape, Site

_END, _JAW = "end", "jaw"


class _Strip(Specimen):
    """The ends, grips and loads that all strips share."""

    width: float
    length: float
    thickness: float

    @abstractmethod
    def _section(self) -> tuple[list[Curve], list[Site]]:
        """The outline from the top of the +x end round to its foot, and the notches."""

    @abstractmethod
    def _notched_length(self) -> float:
        """The extent along x of the notches."""

    @abstractmethod
    def _net_section(self) -> tuple[float, float]:
        """The area and the section modulus of the net section."""

    def _check_size(self) -> None:
        if self._notched_length() >= self.length:
            raise InputError(
                f"{type(self).__name__}.length = {self.length:g}: it must be more than "
                f"the notched length, {self._notched_length():.6g}"
            )

    def _grip(self, jaws: Jaws | None) -> tuple[float, float]:
        """Where the +x jaw begins, and half its width."""
        free, width = (jaws.free_length, jaws.width) if jaws else (None, None)
        if free is not None and not self._notched_length() < free <= self.length:
            raise InputError(
                f"Jaws.free_length = {free:g}: it must be more than the notched length, "
                f"{self._notched_length():.6g}, and at most the length, {self.length:g}"
            )
        if width is not None and width > self.width:
            raise InputError(
                f"Jaws.width = {width:g}: it must be at most the width, {self.width:g}"
            )
        return (free or self.length) / 2, (width or self.width) / 2

    def _shape(self, loads: tuple[Load, ...]) -> Shape:
        grips = {getattr(load, "jaws", None) for load in loads}
        if len(grips) > 1:
            raise InputError("combined loads must all have the same jaws")
        jaws = grips.pop()
        start, half = self._grip(jaws)
        end, top = self.length / 2, self.width / 2
        curves, sites = self._section()
        foot = float(curves[-1].at(1.0)[1])
        held = [-half, half] if foot < 0 else [half]
        heights = sorted({foot, *held, top})
        for low, high in pairwise(heights):
            gripped = start == end and abs(low + high) < 2 * half
            curves.append(Line((end, low), (end, high), (_END, _JAW) if gripped else (_END,)))
        shape = Shape((tuple(curves),), tuple(sites), self.thickness, free_length=2 * start)
        if jaws is None:
            return shape
        corners = tuple((start, y) for y in held)
        if start == end:
            return replace(shape, singular_points=corners)
        sides = [((start, y), (end, y)) for y in held if half < top]
        return replace(
            shape,
            seams=(((start, foot), (start, top)), *sides),
            singular_points=corners,
            regions={_JAW: (start, half)},
        )

    def _loading(self, load: Load) -> Loading:
        area = self.width * self.thickness
        net_area, net_modulus = self._net_section()
        if isinstance(load, Tension):
            return sized(load, area, net_area, lambda force: self._pulled(force, load.jaws))
        if isinstance(load, Bending):
            modulus = area * self.width / 6
            return sized(load, modulus, net_modulus, lambda moment: self._bent(moment, load.jaws))
        raise self._wrong_load(load, "Tension or Bending")

    def _pulled(self, force: float, jaws: Jaws | None) -> LoadCase:
        if jaws and not jaws.sliding:
            return LoadCase(held=_held(jaws), drives=(pull_apart(_JAW, force),))
        stress = force / (self.width * self.thickness)
        return LoadCase(held=_held(jaws), tractions=(end_traction(_END, 0, stress),))

    def _bent(self, moment: float, jaws: Jaws | None) -> LoadCase:
        start, _ = self._grip(jaws)
        case = LoadCase(parity=(1, -1), held=_held(jaws))
        if jaws and not jaws.sliding:

            def turn(points: Array) -> Array:
                x, y = points[..., 0], points[..., 1]
                return np.stack([np.sign(x) * y, start - abs(x), 0 * x], axis=-1) / 2

            return replace(case, drives=(Drive(_JAW, turn, moment, (1, -1)), pull_apart(_JAW, 0)))
        if start < self.length / 2:
            raise InputError(
                "Bending with sliding Jaws and a free_length: the jaws would take the moment "
                "themselves. Use rigid jaws, or leave out free_length"
            )
        slope = 12 * moment / (self.thickness * self.width**3)
        return replace(case, tractions=(end_traction(_END, 0, slope=slope),))


def _held(jaws: Jaws | None) -> tuple[Held, ...]:
    if jaws is None:
        return ()
    return (Held(_JAW, dict.fromkeys((1, 2) if jaws.sliding else (0, 1, 2), 0.0)),)


class _EdgeNotchedStrip(_Strip):
    notch: Notch
    sides: int

    @abstractmethod
    def _centres(self) -> list[float]:
        """The x of every notch, from −x to +x."""

    def __post_init__(self) -> None:
        number_fields(self, "width", "length", "thickness", above=0)
        sides = whole_number(f"{type(self).__name__}.sides", self.sides, at_least=1, at_most=2)
        object.__setattr__(self, "sides", sides)
        limit = "the width" if sides == 1 else "half the width (or the notches meet)"
        check_notch(self, self.notch, self.width / sides, limit)
        self._check_size()

    def _notched_length(self) -> float:
        return 2 * (self._centres()[-1] + half_mouth(self.notch))

    def _net_section(self) -> tuple[float, float]:
        ligament = self.width - self.sides * self.notch.depth
        return ligament * self.thickness, ligament**2 * self.thickness / 6

    def _section(self) -> tuple[list[Curve], list[Site]]:
        end, top, centres = self.length / 2, self.width / 2, self._centres()
        root, foot = top - self.notch.depth, -top if self.sides == 1 else 0.0
        half = half_profile(self.notch, root)
        curves: list[Curve] = []
        here = (end, top)
        for centre in (x for x in reversed(centres) if x >= 0):
            profile = [*half, *other_half(half)] if centre else half
            profile = [curve.moved((1, 1), (centre, 0)) for curve in profile]
            curves += [*land_between(here, as_point(profile[0].at(0.0)), self.notch), *profile]
            here = as_point(profile[-1].at(1.0))
        if len(centres) % 2 == 0:
            curves += land_between(here, (0, top), self.notch)
        curves.append(Line((0, root if len(centres) % 2 else top), (0, foot), MIRROR[:1]))
        curves.append(Line((0, foot), (end, foot), MIRROR[1:] if self.sides == 2 else ()))
        site = notch_site(self.notch, root)
        if len(centres) > 1:
            site = replace(site, pitch=centres[1] - centres[0])
        sites = [
            site.moved(side if len(centres) == 1 else f"{side} {i + 1}", (1, flip), (centre, 0))
            for side, flip in (("+y", 1), ("-y", -1))[: self.sides]
            for i, centre in enumerate(centres)
        ]
        return curves, sites


def land_between(start: tuple[float, float], end: tuple[float, float], notch: Notch) -> list[Curve]:
    """The flat between two points of a surface, unless they coincide."""
    return [Line(start, end)] if math.dist(start, end) > 1e-9 * notch.depth else []


def check_land(owner: object, land: float, notch: Notch) -> None:
    """Raise InputError if neighbouring notches leave no tooth between them."""
    number_fields(owner, "land", at_least=0)
    parallel = getattr(notch, "angle", 0) == 0 and isinstance(half_profile(notch, 0)[0], Line)
    if parallel and land <= 1e-9 * notch.depth:
        raise InputError(
            f"{type(owner).__name__}.land = {land:g}: notches with parallel flanks would meet; "
            "it must be greater than 0"
        )


@dataclass(frozen=True, kw_only=True)
class NotchedStrip(_EdgeNotchedStrip):
    """A strip with a ``notch`` at mid-length in both edges, or in the +y edge if ``sides`` is 1.

    All dimensions are lengths of the whole specimen: ``length`` along x, ``width`` along y.
    """

    width: float
    length: float
    notch: Notch
    thickness: float = 1.0
    sides: int = 2

    def _centres(self) -> list[float]:
        return [0.0]


@dataclass(frozen=True, kw_only=True)
class NotchRow(_EdgeNotchedStrip):
    """A strip with a centred row of ``count`` notches in each of its notched ``sides``.

    ``land`` is the flat between neighbours (0 is a saw tooth). ``result.notches`` lists the +y
    edge from −x to +x, then the −y edge.
    """

    width: float
    length: float
    notch: Notch
    count: int
    land: float
    thickness: float = 1.0
    sides: int = 2

    def __post_init__(self) -> None:
        count = whole_number("NotchRow.count", self.count, at_least=1, at_most=5000)
        object.__setattr__(self, "count", count)
        number_fields(self, "land", at_least=0)
        super().__post_init__()
        check_land(self, self.land, self.notch)

    def _centres(self) -> list[float]:
        pitch = self.land + 2 * half_mouth(self.notch)
        return [(i - (self.count - 1) / 2) * pitch for i in range(self.count)]


@dataclass(frozen=True, kw_only=True)
class HoledStrip(_Strip):
    """A strip with a central hole of ``diameter``. Its two notches are the +y and −y halves.

    The net bending stress is that at the strip's edge, 6 M W / (t (W³ − d³)).
    """

    width: float
    length: float
    diameter: float
    thickness: float = 1.0

    def __post_init__(self) -> None:
        number_fields(self, "width", "length", "thickness", above=0)
        number_fields(self, "diameter", above=0, below=self.width)
        self._check_size()

    def _notched_length(self) -> float:
        return self.diameter

    def _net_section(self) -> tuple[float, float]:
        modulus = (self.width**3 - self.diameter**3) / (6 * self.width)
        return (self.width - self.diameter) * self.thickness, modulus * self.thickness

    def _section(self) -> tuple[list[Curve], list[Site]]:
        end, top, radius = self.length / 2, self.width / 2, self.diameter / 2
        curves: list[Curve] = [
            Line((end, top), (0, top)),
            Line((0, top), (0, radius), MIRROR[:1]),
            Arc((0, 0), radius, math.pi / 2, -math.pi / 2),
            Line((radius, 0), (end, 0), MIRROR[1:]),
        ]
        edge = Arc((0, 0), radius, math.pi, -math.pi)
        site = Site("+y", (0, radius), (0, 1), 0, radius, (edge,), edge.length / 2, one_sided=True)
        return curves, [site, site.moved("-y", (1, -1))]
