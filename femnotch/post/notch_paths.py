"""The fields ahead of a notch, and along its edge."""

import numpy as np

from femnotch._arrays import Array
from femnotch.geometry.curves import left_of
from femnotch.geometry.protocol import NotchGeometry
from femnotch.post.notches import Notches
from femnotch.post.peak import edge_samples
from femnotch.post.probes import Path, path_through, refined_values
from femnotch.post.ranking import NotchId


def ray_from(notches: Notches, notch: NotchId, at: str) -> tuple[Array, Array]:
    """Return the root and the bisector (2,) or, with ``at="peak"``, the peak and its normal."""
    geometry: NotchGeometry[object] = notches.geometry(notch)
    at_peak = at == "peak" and not geometry.is_sharp
    start, direction, _ = geometry.frame(notches.peak(notch).distances[0] if at_peak else 0.0)
    return start[:2], direction[:2]


def bisector_path(notches: Notches, distances: Array | None, at: str, z: float) -> Path:
    """Return the fields at ``distances`` ahead of the notch; by default, across the ligament."""
    geometry, shape = notches.geometry(), notches.state.problem.shape
    start, direction = ray_from(notches, notches.leader, at)
    if distances is None:
        reach = shape.ligament(start, direction) * (0.7 if shape.load_points else 1)
        first = min(geometry.root_radius / 100 or shape.clearance(geometry.tip) / 500, reach / 100)
        distances = np.geomspace(first, reach, 120)
    points = start + distances[:, None] * direction
    return _path(notches, distances, points, np.broadcast_to(direction, points.shape), z)


def edge_path(notches: Notches, z: float) -> Path:
    """Return the fields along the notch edge, at signed distances from the root."""
    geometry = notches.geometry()
    distances = edge_samples(geometry)
    if geometry.is_sharp:
        distances = distances[abs(distances) > 2e-3 * np.ptp(distances)]
    points, normals = geometry.along_edge(distances)
    points += 1e-11 * notches.state.problem.shape.size * normals  # onto its own face of a crack
    return _path(notches, distances, points, -left_of(normals), z)


def _path(notches: Notches, distances: Array, plane: Array, tangents: Array, z: float) -> Path:
    field, meridian = notches.state.field(), notches.leader.meridian
    points = field.lifted(plane, field.station_of_path(meridian, z))
    values = refined_values(notches.state, points, "stress")
    return path_through(values, distances, points, tangents * field.signs_at(meridian))
