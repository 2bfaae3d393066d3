"""Finding the hollow faces of a surface: fillets, grooves and holes.

Through every point of a hollow runs a notch line, along the least curvature. The root radius ρ is
that of the greatest curvature, and the opening angle is 180° less the angle through which the
normal turns across the hollow.
"""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from femnotch._arrays import Array
from femnotch.geometry.cad.edges import SMOOTH
from femnotch.geometry.cad.line import NotchLine
from femnotch.geometry.cad.polynomials import dot, unit
from femnotch.geometry.cad.surface import Frames, Surface

_NOISE = 5e-3  # the error of a curvature, as a share of the other one
_STEP = 0.4  # of a traced line, as a share of the size of the triangles
_STRIDE_ACROSS = 2  # a section only measures the turn of the normal, and takes longer steps
_FULL_STEP = 0.93  # a step that gains less of its length has met the rim of the hollow
_MOST_STEPS = 20_000
_SECTIONS = 9  # along a line, at which the opening angle is measured


@dataclass(frozen=True, eq=False)
class Hollow:
    """The ``triangles`` of a ``whole`` surface that form one hollow. ``mirrors`` are face tags."""

    whole: Surface
    triangles: Array
    mirrors: tuple[int, ...] = ()

    @cached_property
    def surface(self) -> Surface:
        """The hollow alone."""
        return self.whole[self.triangles]

    @cached_property
    def faces(self) -> frozenset[int]:
        """The tags of its CAD faces."""
        return frozenset(self.surface.faces.tolist())

    @cached_property
    def root(self) -> Array:
        """A point on it, near the middle of where it is most curved."""
        points, _, curvatures, _ = self.surface.centres
        points = points[curvatures[:, 0] > 0.9 * curvatures[:, 0].max()]
        return points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]

    @cached_property
    def root_line(self) -> NotchLine:
        """The notch line through ``root``."""
        return self.line_through(self.root)

    @cached_property
    def widest_turn(self) -> float:
        """The largest angle in degrees through which the normal turns across the hollow."""
        points = self.surface.centres.points
        return float(self._turns(points[:: 1 + len(points) // 24])[0].max())

    def line_through(self, point: Array) -> NotchLine:
        """Return the notch line through the point of the hollow that is nearest to ``point``."""
        ((frames, is_closed),) = self._traced(point[None], across=False)
        sections = np.unique(np.linspace(0, len(frames.points) - 1, _SECTIONS).astype(int))
        turns, is_trimmed = self._turns(frames.points[sections])
        if is_trimmed.any():  # as at the mouth of a hole, where the notch is still that hole
            turns[is_trimmed] = np.maximum(turns[is_trimmed], self.widest_turn)
        angles = np.interp(range(len(frames.points)), sections, np.maximum(180 - turns, 0))
        root_radii = 1 / np.maximum(frames.curvatures[:, 0], 1 / self.whole.extent)
        return NotchLine(frames.points, -frames.normals, angles, root_radii, is_closed)

    def _turns(self, points: Array) -> tuple[Array, Array]:
        """The turn of the normal across the hollow at each point, and whether an edge cuts it."""
        sections = [frames for frames, _ in self._traced(points, across=True)]
        turns = np.array([_angles(s.normals[1:], s.normals[:-1]).sum() for s in sections])
        ends = np.concatenate([s.points[[0, -1]] for s in sections])
        normals = np.concatenate([s.normals[[0, -1]] for s in sections])
        if not len(self._beyond.faces):
            return turns, np.zeros(len(turns), bool)
        triangles, beyond = self._beyond.closest(ends, 24)
        is_at_rim = np.linalg.norm(beyond.points - ends, axis=1) < 0.02 * self.surface.sizes.max()
        is_mirrored = is_at_rim & np.isin(self._beyond.faces[triangles], self.mirrors)
        is_cut = is_at_rim & ~is_mirrored & (_angles(beyond.normals, normals) > 2 * SMOOTH)
        copies = np.array([1, 2, 4])[is_mirrored.reshape(-1, 2).sum(axis=1)]
        return turns * copies, is_cut.reshape(-1, 2).any(axis=1)

    @cached_property
    def _beyond(self) -> Surface:
        """The triangles that border on the hollow."""
        pairs = self.whole.neighbours // 3
        touching = np.unique(pairs[np.isin(pairs, self.triangles).any(axis=1)])
        return self.whole[np.setdiff1d(touching, self.triangles)]

    def _traced(self, points: Array, across: bool) -> list[tuple[Frames, bool]]:
        """The lines of curvature through points, each followed both ways, and if they close."""
        surface, count = self.surface, len(points)
        triangles, frames = surface.closest(np.repeat(points, 2, axis=0), 24)
        heading = (frames.across if across else frames.along) * np.tile([1, -1], count)[:, None]
        paths = [[row] for row in np.hstack(frames)]
        walkers: Array = np.arange(2 * count)
        turned: Array = np.zeros(2 * count)
        here, normals, bend = frames.points, frames.normals, 0 * heading
        stride = _STRIDE_ACROSS if across else 1
        # A short first step measures how the line bends.
        steps, is_closed = 0.2 * stride * _STEP * surface.sizes[triangles], np.zeros(count, bool)
        for taken in range(_MOST_STEPS):
            chord = steps[:, None] * unit(heading + bend * steps[:, None] / 2)
            triangles, frames, progress = self._advanced(here, chord, 0 if across else 6)
            for walker, row, share in zip(walkers, np.hstack(frames), progress, strict=True):
                if share > 0 or len(paths[walker]) == 1:
                    paths[walker].append(row)
            found = _onward(frames, heading, across)
            bend, heading, here = (found - heading) / steps[:, None], found, frames.points
            turned, normals = turned + _angles(frames.normals, normals), frames.normals
            steps = np.minimum(stride * _STEP * surface.sizes[triangles], 3 * steps)
            steps = np.minimum(steps, stride * 0.25 / (np.linalg.norm(bend, axis=1) + 1e-300))
            goes_on = (progress >= _FULL_STEP) & ((turned < 185) | (not across))
            if taken > 3 and not across:  # the two ends of a closed line come to face each other
                gaps = np.array([paths[walker ^ 1][-1][:3] for walker in walkers]) - here
                meets = (np.linalg.norm(gaps, axis=1) < 3 * steps) & (dot(gaps, heading) > 0)
                is_closed[walkers[meets] // 2] = True
                goes_on &= ~is_closed[walkers // 2]
            state: list[Array] = [walkers, here, normals, heading, bend, turned, steps]
            walkers, here, normals, heading, bend, turned, steps = (x[goes_on] for x in state)
            if not len(walkers):
                break
        lines = []
        for i, closes in enumerate(is_closed):
            rows = np.array([*paths[2 * i + 1][:0:-1], *paths[2 * i]])
            rows = np.vstack([rows, rows[:1]]) if closes else rows
            rows = rows if across else rows[_well_spaced(rows[:, :3])]
            lines.append((Frames(*np.split(rows, [3, 6, 8], axis=1)), bool(closes)))
        return lines

    def _advanced(self, here: Array, chords: Array, tries: int) -> tuple[Array, Frames, Array]:
        """The triangles and frames a chord further on, and the share of it that was possible."""
        triangles, frames = self.surface.closest(here + chords, 6)
        progress = dot(frames.points - here, chords) / dot(chords, chords)
        # The nearest point of a slanted rim lies to one side. Shorter chords find the crossing.
        stopped, shares = np.flatnonzero(progress < _FULL_STEP), progress.copy()
        for _ in range(tries if len(stopped) else 0):
            start, chord = here[stopped], chords[stopped]
            found, at_rim = self.surface.closest(start + shares[stopped, None] * chord)
            tried = shares[stopped]
            shares[stopped] = dot(at_rim.points - start, chord) / dot(chord, chord)
            for whole, part in zip((triangles, *frames), (found, *at_rim), strict=True):
                whole[stopped] = part
            if abs(shares[stopped] - tried).max() < 2e-3:
                break
        return triangles, frames, shares


def _well_spaced(points: Array) -> list[int]:
    """The indices of the ends, and of the points that do not crowd a neighbour.

    A spline through two close points would magnify their errors into a kink.
    """
    kept = list(range(len(points)))
    while len(kept) > 2:
        gaps = np.linalg.norm(np.diff(points[kept], axis=0), axis=1)
        ratios = np.minimum(gaps[1:], gaps[:-1]) / np.maximum(gaps[1:], gaps[:-1])
        if ratios.min() > 0.3:
            break
        del kept[1 + int(ratios.argmin())]
    return kept


def hollows(surface: Surface, mirrors: Collection[int] = ()) -> list[Hollow]:
    """Return each patch of hollow triangles that run smoothly into one another."""
    greatest, least = surface.centres.curvatures.T
    is_hollow = greatest > np.maximum(0.2 / surface.extent, _NOISE * abs(least))
    pairs = surface.neighbours[is_hollow[surface.neighbours // 3].all(axis=1)]
    first, second = (surface.along_sides(sides, np.array([0.5])).normals[:, 0] for sides in pairs.T)
    is_inner = surface.curves.ravel()[pairs[:, 0]] == 0
    rows, columns = pairs[is_inner | (_angles(first, second) < SMOOTH)].T // 3
    graph = coo_array((np.ones(len(rows)), (rows, columns)), shape=(len(is_hollow),) * 2)
    labels = connected_components(graph, directed=False)[1]
    found = []
    for label in np.unique(labels[is_hollow]):
        triangles = np.flatnonzero(labels == label)
        width = np.sqrt((surface.sizes[triangles] ** 2).sum())
        if np.degrees(width * greatest[triangles].mean()) > 2 * SMOOTH:
            found.append(Hollow(surface, triangles, tuple(mirrors)))
    return sorted(found, key=lambda hollow: min(hollow.faces))


def _onward(frames: Frames, heading: Array, across: bool) -> Array:
    """The principal direction that continues a heading. On a sphere any does, so it runs on."""
    found = frames.across if across else frames.along
    straight = unit(heading - dot(heading, frames.normals)[:, None] * frames.normals)
    greatest, least = frames.curvatures.T
    is_unclear = (greatest - least < 10 * _NOISE * greatest) | (abs(dot(found, straight)) < 0.7)
    return np.where(is_unclear[:, None], straight, found * np.sign(dot(found, heading))[:, None])


def _angles(first: Array, second: Array) -> Array:
    """The angles in degrees between unit vectors."""
    return np.degrees(2 * np.arcsin(np.minimum(np.linalg.norm(first - second, axis=-1) / 2, 1)))
