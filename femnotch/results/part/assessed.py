"""A part as failure criteria see it."""

from collections.abc import Sequence

import numpy as np

from femnotch._arrays import Array
from femnotch.estimate import Estimate
from femnotch.geometry.cad.notches import CadNotch
from femnotch.geometry.protocol import NotchGeometry
from femnotch.post.energy import integrate_at
from femnotch.post.part.state import LARGEST_RADIUS, SMALLEST_RADIUS, PartState
from femnotch.results.assessed import Assessed, Ray, SearchRadii, SedCurve

_SAME_MESH = 1.3  # a mesh serves control radii within this factor of its own
# A notch with this share of the largest SED may yet have the larger effective stress.
_NEARLY_AS_HOT = 0.8


class AssessedPart(Assessed):
    """Some notches of a part, or their point nearest to ``near``."""

    def __init__(
        self,
        state: PartState,
        notches: tuple[CadNotch, ...],
        near: Array | None,
        size: float,
        reported_sed: SedCurve,
    ) -> None:
        self._state, self._notches, self._near, self._size = state, notches, near, size
        self._refined_for: list[float] = []
        extent = state.model.coarse.surface.extent
        start = state.scans.radii[0] if state.scans.radii else extent / 500
        least, most = 100 * SMALLEST_RADIUS * extent, 0.9 * LARGEST_RADIUS * extent
        radii = SearchRadii(min(least, start), start, max(extent / 20, start), max(most, start))
        super().__init__(state, reported_sed, radii)

    def load(self) -> Estimate:
        """Return the factor of the first load."""
        return Estimate(self._size)

    @property
    def sense(self) -> int:
        """Whether the peak is tensile (+1), compressive (−1) or whichever is larger (0)."""
        return self._state.scans.sense

    def sed(self, control_radius: float) -> Estimate:
        """Return the SED. Close trials share a mesh, so that they lie on a smooth curve."""
        close = [
            r for r in self._refined_for if abs(np.log(r / control_radius)) < np.log(_SAME_MESH)
        ]
        if not close:
            self._refined_for.append(control_radius)
        found, field = self._state.largest_sed(
            self._notches, (*close, control_radius)[0], self._near
        )
        station = float(found.line.kept_inside(np.array(found.station), control_radius))
        integral = integrate_at(field, found.line, control_radius, station)
        return Estimate(integral.sed, found.sed.error)

    def rough_sed(self, control_radius: float) -> Estimate:
        """Return the SED of the scan."""
        return self._state.scanned_sed(self._notches, control_radius, self._near).sed

    def rays(self, distance: float) -> Sequence[Ray]:
        """Return paths from the stress peak of the hollows, and from the hottest sharp notches.

        A sharp notch is left where its SED for R_c = ``distance`` / 2 is largest.
        """
        state, rays = self._state, []
        if self._near is not None:
            _, line, stations = state.nearest_stretch(self._notches, distance / 4, self._near)
            return [_ray(line, float(stations[0]))]
        if sharp := tuple(notch for notch in self._notches if notch.is_sharp):
            found = state.largest_sed(sharp, distance / 2)[0]
            hottest, *others = sorted(found.profiles, key=lambda p: -p.sed.max())
            # Notches that are equally hot are mostly images of each other.
            lowest, highest = _NEARLY_AS_HOT * found.sed, (1 - 2 * state.tol) * found.sed
            others = [p for p in others if lowest < p.sed.max() < highest][:2]
            rays += [_ray(p.line, float(p.stations[p.sed.argmax()])) for p in (hottest, *others)]
        if len(sharp) < len(self._notches) or not sharp:
            peak = state.peak(self._notches)[0]
            frames = peak.notch.shape.surface.closest(peak.point[None], 24)[1]  # type: ignore[union-attr]
            rays.append(Ray(frames.points[0], -frames.normals[0], frames.along[0], False))
        return rays


def _ray(line: NotchGeometry[object], station: float) -> Ray:
    return Ray(*line.frame(station), line.is_sharp)
