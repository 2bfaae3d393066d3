"""A notch line in space, and the control volumes along it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.interpolate import CubicSpline

from femnotch._arrays import Array
from femnotch.geometry.cad.polynomials import dot, unit
from femnotch.geometry.tube import Tube, arc_lengths

# The short segments at the ends make the end planes of a tube normal to a curved line.
_TUBE_STATIONS = np.array([0, 0.002, 0.2, 0.4, 0.6, 0.8, 0.998, 1]) - 0.5
_STRAIGHT = 2.5e-3  # radians: a tube that turns less is a cylinder, and quicker to integrate over
_GAUSS_POINTS = 2, 5, 10  # along the line, away from it, and round it


@dataclass(frozen=True, eq=False)
class NotchLine:
    """A smooth line along the root of a notch. A closed one ends where it began.

    A place on it is a station: the distance along it from its first point.
    """

    points: Array  # (n, 3)
    directions: Array  # (n, 3) along the bisector, into the material
    angles: Array  # (n,) the opening angle 2α in degrees
    root_radii: Array  # (n,) ρ, which is 0 on a sharp edge
    is_closed: bool

    @cached_property
    def stations(self) -> Array:
        """The station (n,) of each point."""
        spline, knots = self._spline_over(arc_lengths(self.points)), arc_lengths(self.points)
        middles = np.linalg.norm(spline((knots[1:] + knots[:-1]) / 2, 1)[:, :3], axis=1)
        ends = np.linalg.norm(spline(knots, 1)[:, :3], axis=1)
        return np.append(0, (np.diff(knots) * (ends[1:] + 4 * middles + ends[:-1]) / 6).cumsum())

    @property
    def length(self) -> float:
        """The length of the line."""
        return float(self.stations[-1])

    @property
    def is_sharp(self) -> bool:
        """Whether the root radius is zero."""
        return not self.root_radii.any()

    def frame(self, station: float) -> tuple[Array, Array, Array]:
        """Return the point (3,) at a station, its bisector and its unit tangent."""
        tangent, direction = self.frames(np.array(station))
        return self.at(np.array(station)), direction, tangent

    def at(self, stations: Array) -> Array:
        """Return the points (..., 3) at stations (...)."""
        return self._spline(stations)[..., :3]

    def frames(self, stations: Array) -> tuple[Array, Array]:
        """Return the unit tangents and the bisectors (..., 3) at stations (...)."""
        tangents = unit(self._spline(stations, 1)[..., :3])
        directions = self._spline(stations)[..., 3:]
        return tangents, unit(directions - dot(directions, tangents)[..., None] * tangents)

    def profile(self, stations: Array) -> tuple[Array, Array, Array]:
        """Return the opening angle, ρ, and r0 = ρ (π − 2α) / (2π − 2α) at stations."""
        stations = stations % self.length if self.is_closed else stations
        angle, rho = (np.interp(stations, self.stations, x) for x in (self.angles, self.root_radii))
        return angle, rho, rho * (180 - angle) / (360 - angle)

    def nearest(self, point: Array) -> tuple[float, float]:
        """Return the station nearest to a point, and the distance between the two."""
        starts, steps = self.points[:-1], np.diff(self.points, axis=0)
        shares = np.clip(dot(point - starts, steps) / dot(steps, steps), 0, 1)
        i = np.linalg.norm(starts + shares[:, None] * steps - point, axis=1).argmin()
        step = self.stations[i + 1] - self.stations[i]
        station = self.stations[i] + shares[i] * step
        for _ in range(4):
            tried = station + np.linspace(-step, step, 41)
            tried = tried % self.length if self.is_closed else np.clip(tried, 0, self.length)
            gaps = np.linalg.norm(self.at(tried) - point, axis=1)
            station, step = tried[gaps.argmin()], step / 20
        return float(station), float(gaps.min())

    def kept_inside(self, stations: Array, control_radius: float) -> Array:
        """Return the nearest stations whose control volumes do not pass the ends of the line."""
        if self.is_closed:
            return stations % self.length
        margin = min(control_radius, self.length) / 2
        return np.clip(stations, margin, self.length - margin)

    def control_region(self, control_radius: float, station: float) -> Tube:
        """Return the tube of radius R_c + r0 and length R_c, about the line moved back by r0."""
        stations = station + min(control_radius, self.length) * _TUBE_STATIONS
        offset = float(self.profile(np.array(station))[2])
        axis = self.at(stations) - offset * self.frames(stations)[1]
        headings = unit(np.diff(axis, axis=0))
        is_straight = abs(headings - headings[0]).max() < _STRAIGHT
        return Tube(axis[[0, -1]] if is_straight else axis, control_radius + offset)

    def control_rule(
        self, stations: Array, control_radius: float, density: int = 1
    ) -> tuple[Array, Array]:
        """Return the points (s, q, 3) and volumes (s, q) of a quick rule for control volumes.

        It is a Gauss rule in polar coordinates (r, θ) about the centre, between the notch and the
        outer circle. It knows no other surface, so some points may lie outside the material.
        ``density`` multiplies the number of points along each axis.
        """
        along, radial, around = (leggauss(density * count) for count in _GAUSS_POINTS)
        angle, rho, offset = (x[:, None] for x in self.profile(stations))
        outer, between = control_radius + offset, rho - offset
        # θ ends at a flank, or sooner where the outer circle meets the circle of the root.
        crossing = (rho**2 - between**2 - outer**2) / np.where(rho > 0, 2 * between * outer, 1)
        crossing = np.where(rho > 0, crossing, -1)
        widest = np.minimum(np.arccos(np.clip(crossing, -1, 1)), np.pi - np.radians(angle) / 2)
        theta = widest * around[0]
        inner = np.sqrt(rho**2 - (between * np.sin(theta)) ** 2) - between * np.cos(theta)
        # Squaring crowds the points towards the notch, where the energy density is singular.
        t = (radial[0] + 1) / 2
        depth = (outer - inner)[..., None]
        r = inner[..., None] + depth * t**2
        areas = (widest * around[1])[..., None] * r * depth * t * radial[1]
        ahead = (r * np.cos(theta)[..., None] - offset[..., None]).reshape(len(stations), 1, -1, 1)
        aside = (r * np.sin(theta)[..., None]).reshape(ahead.shape)

        half = min(control_radius, self.length) / 2
        slices = stations[:, None] + half * along[0]
        tangents, directions = self.frames(slices)
        offsets = (
            ahead * directions[:, :, None] + aside * np.cross(tangents, directions)[:, :, None]
        )
        stretch = 1 - dot(offsets, self._spline(slices, 2)[:, :, None, :3])
        volumes = (
            half * along[1][:, None] * np.maximum(stretch, 0) * areas.reshape(len(stations), 1, -1)
        )
        points = self.at(slices)[:, :, None] + offsets
        return points.reshape(len(stations), -1, 3), volumes.reshape(len(stations), -1)

    @cached_property
    def _spline(self) -> CubicSpline:
        return self._spline_over(self.stations)

    def _spline_over(self, knots: Array) -> CubicSpline:
        values = np.hstack([self.points, self.directions])
        if self.is_closed:
            values[-1] = values[0]
        return CubicSpline(knots, values, bc_type="periodic" if self.is_closed else "not-a-knot")
