"""The SED at many stations along the notch lines of a part, by a quick quadrature."""

from dataclasses import dataclass, replace

import numpy as np

from femnotch._arrays import Array
from femnotch.fields.part.field import PartField
from femnotch.fields.sample import Sample
from femnotch.geometry.cad.edges import SharpEdge
from femnotch.geometry.cad.line import NotchLine
from femnotch.geometry.cad.notches import CadNotch
from femnotch.post.part.peaks import local_maxima, surface_stress

_MOST_LINES = 4  # on one hollow
_SAME_LINE = 0.3  # in root radii: a local maximum this near a line lies on it
_HALVINGS = 3
_POINTS_AT_ONCE = 50_000


@dataclass(frozen=True, eq=False)
class Profile:
    """The ``sed`` (n,) and its relative ``error`` (n,) at rising ``stations`` (n,) of a line."""

    notch: CadNotch
    line: NotchLine
    stations: Array
    sed: Array
    error: Array

    def evened(self) -> "Profile":
        """Return it with no error below the median of those at its high stations.

        On a mesh that is alike all along a line, a smaller one is a chance agreement of the orders.
        """
        typical = np.median(self.error[self.sed >= self.sed.max() / 2])
        return replace(self, error=np.maximum(self.error, typical))

    def merged(self, other: "Profile") -> "Profile":
        """Return the stations of both. Where both have one, the other's values count."""
        stations, sed, error = (
            np.append(getattr(other, name), getattr(self, name))
            for name in ("stations", "sed", "error")
        )
        stations, kept = np.unique(stations, return_index=True)
        return replace(self, stations=stations, sed=sed[kept], error=error[kept])


Stretch = tuple[CadNotch, NotchLine, Array]  # the last holds stations


def lines_of(field: PartField, notch: CadNotch, columns: list[int]) -> list[NotchLine]:
    """Return the line of a sharp notch, or those through the stress peaks of a hollow."""
    if isinstance(notch.shape, SharpEdge):
        return [notch.shape.line]
    lines: list[NotchLine] = []
    for point in local_maxima(notch, surface_stress(field, notch), columns):
        nearest = [(line, *line.nearest(point)) for line in lines]
        if all(gap > _SAME_LINE * line.profile(np.array(at))[1] for line, at, gap in nearest):
            lines.append(notch.shape.line_through(point))
        if len(lines) == _MOST_LINES:
            break
    return lines


def first_stations(notch: CadNotch, line: NotchLine, control_radius: float) -> Array:
    """Return stations about half a coarse cell apart, and closer towards the ends of a line."""
    stations = line.stations[:: 2 if line.is_sharp else 1]
    if not line.is_closed:
        steps = control_radius * (1.6 ** np.arange(40) - 0.5)
        first, last = (steps[steps < 1.5 * gap] for gap in np.diff(line.stations)[[0, -1]])
        stations = np.concatenate([stations, first, line.length - last, [line.length]])
    stations = np.unique(line.kept_inside(stations, control_radius))
    clearance = notch.clearance(line.at(stations), line.profile(stations)[1])
    return stations[clearance >= min(1, clearance.max())]


def measured(field: PartField, stretches: list[Stretch], control_radius: float) -> list[Profile]:
    """Return a profile of each stretch. The error is as in ``EnergyIntegral.sed``."""
    if not stretches:
        return []
    sed, lower, difference, filled = found = _means(field, *_rule(stretches, control_radius))
    ends = np.cumsum([len(stations) for _, _, stations in stretches])[:-1]
    # Where another surface cuts a high control volume, the quick rule needs more points.
    if (is_cut := (filled < 0.995) & (sed > 0.8 * sed.max())).any():
        chosen = zip(stretches, np.split(is_cut, ends), strict=True)
        cut = [(notch, line, stations[own]) for (notch, line, stations), own in chosen if own.any()]
        found[:, is_cut] = _means(field, *_rule(cut, control_radius, 2))
    error = (abs(sed - lower) + abs(difference)) / np.maximum(sed, 1e-300)
    parts = zip(stretches, np.split(sed, ends), np.split(error, ends), strict=True)
    return [Profile(*stretch, own_sed, own_error) for stretch, own_sed, own_error in parts]


def with_maxima(
    field: PartField, profiles: list[Profile], fresh: list[Array], control_radius: float
) -> list[Profile]:
    """Return the profiles with more stations on both sides of their high local maxima.

    Only maxima among the ``fresh`` stations count, since the mesh may be coarse at the others.
    """
    stale = [np.setdiff1d(p.stations, own) for p, own in zip(profiles, fresh, strict=True)]
    for _ in range(_HALVINGS):
        floor = 0.9 * max(float((p.sed * (1 - np.minimum(p.error, 0.2))).max()) for p in profiles)
        added = {
            i: _beside_maxima(p, (p.sed > floor) & ~np.isin(p.stations, stale[i]), control_radius)
            for i, p in enumerate(profiles)
        }
        wanted = {i: (profiles[i].notch, profiles[i].line, s) for i, s in added.items() if len(s)}
        found = dict(
            zip(wanted, measured(field, list(wanted.values()), control_radius), strict=True)
        )
        profiles = [p.merged(found[i]) if i in found else p for i, p in enumerate(profiles)]
    return profiles


def sed_forces(field: PartField, stretches: list[Stretch], control_radius: float) -> Array:
    """Return the forces whose work is the change of the sum of the SED at these stations."""
    _, cells, at, sample, weights = _sampled(field, *_rule(stretches, control_radius))
    return field.space.stress_forces(cells, at, weights[:, None] * sample.stress[:, 0, 0])


def _beside_maxima(profile: Profile, is_high: Array, control_radius: float) -> Array:
    stations, sed, line = profile.stations, profile.sed, profile.line
    before, after = np.roll(stations, 1), np.roll(stations, -1)
    left, right = np.roll(sed, 1), np.roll(sed, -1)
    if line.is_closed:
        before[0], after[-1] = before[0] - line.length, after[-1] + line.length
    else:
        before[0], after[-1], left[0], right[-1] = stations[0], stations[-1], sed[0], sed[-1]
    # Between stations the SED can pass the highest by about an eighth of its fall to the next.
    is_peak = (sed >= np.maximum(left, right)) & is_high
    is_peak &= np.minimum(left, right) < 0.996 * sed
    middles = np.concatenate([(stations + other)[is_peak] / 2 for other in (before, after)])
    middles = np.setdiff1d(line.kept_inside(middles, control_radius), stations)
    return middles[profile.notch.clearance(line.at(middles), line.profile(middles)[1]) >= 1]


def _means(field: PartField, points: Array, volumes: Array) -> Array:
    """The SED of both orders and of their difference, and the share of points inside, (4, s)."""
    columns, pieces = [], min(1 + volumes.size // _POINTS_AT_ONCE, len(points))
    for some in np.array_split(np.arange(len(points)), pieces):
        owners, _, _, sample, weights = _sampled(field, points[some], volumes[some])
        stress, strain = sample.stress[:, 0], sample.strain[:, 0]
        gap = (np.diff(stress, axis=1) * np.diff(strain, axis=1)).sum(axis=(1, 2))
        densities = *(stress * strain).sum(axis=2).T / 2, gap / 2
        means = [np.bincount(owners, weights * x, len(some)) for x in densities]
        columns.append([*means, np.bincount(owners, minlength=len(some)) / points.shape[1]])
    return np.concatenate(columns, axis=1)


def _rule(stretches: list[Stretch], control_radius: float, density: int = 1) -> tuple[Array, Array]:
    rules = [
        line.control_rule(stations, control_radius, density) for _, line, stations in stretches
    ]
    return np.concatenate([p for p, _ in rules]), np.concatenate([v for _, v in rules])


def _sampled(
    field: PartField, points: Array, volumes: Array
) -> tuple[Array, Array, Array, Sample, Array]:
    """For each point in the material: its station, cell, reference point, values and weight."""
    cells, at = field.mesh.locate(points.reshape(-1, 3))
    inside = np.flatnonzero(cells >= 0)
    owners, weights = inside // points.shape[1], volumes.ravel()[inside]
    weights = weights / np.maximum(np.bincount(owners, weights), 1e-300)[owners]
    return owners, cells[inside], at[inside], field.sample(cells[inside], at[inside, None]), weights
