"""A solved model as a sum of fields with parities, sampled on any of its mirror images."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

import numpy as np

from femnotch._arrays import ENGINEERING, VOIGT_PAIRS, Array, congruence
from femnotch.fem.elements.thickness import ThicknessLayers
from femnotch.fields.sample import Sample
from femnotch.fields.section.elastic import ElasticField, ElementField, Places
from femnotch.geometry.shape import Shape
from femnotch.mesh.locating import locate, place_on_boundary
from femnotch.mesh.reference import monomials
from femnotch.mesh.triangles import Mesh

Flip = tuple[int, int, int]
NO_FLIP: Flip = (1, 1, 1)


@dataclass(frozen=True, eq=False)
class Term:
    """One field of a sum: its parity about x = 0 and y = 0, and the load that it belongs to."""

    field: ElementField
    parity: tuple[int, int]
    load: int
    action: str
    weight: float = 1.0

    @property
    def harmonic(self) -> bool:
        return self.action == "bending"

    def weights(self, flips: Array) -> Array:
        """Its weight on mirror images (..., 3)."""
        weights = np.full(flips.shape[:-1], float(self.weight))
        for axis in (axis for axis in range(2) if self.parity[axis] < 0):
            weights *= flips[..., axis]
        return weights


@dataclass(frozen=True, eq=False)
class Solution:
    """``scales`` (loads, orders) are the resultants reached, as shares of their Loadings'.

    ``conjugate_displacement`` (loads, orders) is how far each resultant has moved under its own
    load.
    """

    shape: Shape
    mesh: Mesh
    order: int
    terms: tuple[Term, ...]
    scales: Array
    conjugate_displacement: Array
    layers: ThicknessLayers | None = None

    def weighted(self, weights: tuple[float, ...]) -> "Solution":
        """The same solution with each load times a weight."""
        terms = tuple(replace(t, weight=weights[t.load]) for t in self.terms if weights[t.load])
        return replace(
            self,
            terms=terms,
            conjugate_displacement=self.conjugate_displacement * np.array(weights)[:, None],
        )

    @property
    def is_linear(self) -> bool:
        return all(isinstance(term.field, ElasticField) for term in self.terms)

    @property
    def flips(self) -> list[Flip]:
        """The mirror images in the plane that make up the specimen."""
        choices = [(1, -1) if symmetric else (1,) for symmetric in self.mesh.symmetric]
        return [(x, y, 1) for x, y in product(*choices)]

    def parity(self, axis: int) -> int:
        """+1 or −1 if the whole field is symmetric or antisymmetric about a mirror; otherwise 0."""
        parities = {term.parity[axis] for term in self.terms}
        return parities.pop() if self.mesh.symmetric[axis] and len(parities) == 1 else 0

    @cached_property
    def _alike(self) -> list[list[Term]]:
        """The terms, by the space that they share. Only linear ones come several at a time."""
        actions = dict.fromkeys(term.action for term in self.terms)
        return [[term for term in self.terms if term.action == action] for action in actions]

    def places(self, elements: Array, xi: Array, station: Array | float = 0.0) -> Places:
        """Reference points, (points, 2) or (groups, points, 2), in the given elements.

        ``station`` is one value, one for each group, or (levels, 1).
        """
        powers = monomials(max(self.order, self.mesh.order), xi)
        points, jacobians = self.mesh.element_map.evaluate(elements, powers)
        return Places(elements, np.array(station, float, ndmin=2), powers, points, jacobians)

    def sample(
        self, places: Places, flip: Flip | Array = NO_FLIP, with_displacement: bool = True
    ) -> Sample:
        """The fields on a mirror image, or on one for each group.

        A revolved section gives cylindrical components.
        """
        flips = np.array(flip).reshape(-1, 1, 1, 3)
        mirrored = flips.min() < 0
        total = None
        for lead, *others in self._alike:
            if others:  # it is faster to add polynomials than their samples
                assert isinstance(lead.field, ElasticField)
                added = [
                    (term.field.displacement, term.weights(flips) / lead.weights(flips))
                    for term in others
                    if isinstance(term.field, ElasticField)
                ]
                part = lead.field.sample(places, with_displacement, added)
            else:
                part = lead.field.sample(places, with_displacement)
            if mirrored or lead.weight != 1:
                each = np.tile(flips, (len(places.station), 1, 1, 1)) if len(flips) > 1 else flips
                weight = lead.weights(each)[..., None]
                factor = weight * each[..., VOIGT_PAIRS[:, 0]] * each[..., VOIGT_PAIRS[:, 1]]
                part.strain *= factor
                part.stress *= factor
                if with_displacement:
                    part.displacement *= weight * each
            if total is None:
                total = part
            else:
                total.displacement += part.displacement
                total.strain += part.strain
                total.stress += part.stress
        assert total is not None
        return total

    def stress_on_boundary(self, points: Array, stations: Array) -> Array:
        """Stresses (stations, points, orders, 6) at points (n, 2) of the outline.

        They may be those of a mirror image, which has the same principal values.
        """
        local, flips = points.copy(), np.ones((len(points), 3))
        if pitch := self.shape.pitch:
            local[:, 0] -= np.round(local[:, 0] / pitch) * pitch
        flips[:, :2][(local < 0) & self.mesh.symmetric] = -1
        elements, xi = place_on_boundary(self.mesh, local * flips[:, :2])
        places = self.places(elements, xi[:, None], stations[:, None])
        even = self.parity(0) == self.parity(1) == 1
        sample = self.sample(places, NO_FLIP if even else flips, with_displacement=False)
        return sample.stress.reshape(len(stations), len(points), 2, 6)

    def lifted(self, plane: Array, station: Array | float) -> Array:
        """Points (n, 3) of the specimen, from points of the section and their z or angle."""
        points = np.column_stack([plane, station + np.zeros(len(plane))])
        if (radial := self.shape.radial_axis) is not None:
            cos, sin = np.cos(station), np.round(np.sin(station), 15)
            points[:, radial], points[:, 2] = plane[:, radial] * cos, plane[:, radial] * sin
        return points

    def probe(self, points: Array) -> Sample:
        """The fields (n, orders, components) at points (n, 3) of the specimen; NaN outside it."""
        return self.probe_with_places(points)[0]

    def probe_with_places(self, points: Array) -> tuple[Sample, Places]:
        local, radial, pitch = points.copy(), self.shape.radial_axis, self.shape.pitch
        cells = np.round(points[:, 0] / pitch) if pitch else None
        if cells is not None:
            local[:, 0] -= cells * (pitch or 0)
        if radial is not None:
            # A point on the axis is moved just off it, where u / r has its limit.
            distance = np.hypot(points[:, radial], points[:, 2])
            local[:, radial] = np.maximum(distance, 1e-9 * self.shape.size)
            local[:, 2] = np.arctan2(points[:, 2], points[:, radial])
        symmetric = (*self.mesh.symmetric, bool(self.layers and self.layers.symmetric))
        flips = np.where((local < 0) & symmetric, -1, 1)
        local *= flips
        elements, xi = locate(self.mesh, local[:, :2])
        outside = elements < 0
        if radial is None:
            outside |= abs(points[:, 2]) > self.shape.thickness * (0.5 + 1e-9)
        xi[outside] = 1 / 3
        places = self.places(np.maximum(elements, 0), xi[:, None], local[:, 2])
        found = self.sample(places, flips)
        values = {
            k: np.where(outside[:, None, None], np.nan, v[:, 0])
            for k, v in vars(found).items()
            if v is not None
        }
        sample = Sample(**values)
        if cells is not None:
            sample.displacement[..., 0] += cells[:, None] * self.conjugate_displacement.sum(axis=0)
        if radial is not None and local[:, 2].any():
            to_cartesian(sample, radial, local[:, 2])
        return sample, places


def to_cartesian(sample: Sample, radial: int, angles: Array) -> None:
    """Turn the cylindrical components (n, orders, ·) at ``angles`` round the axis into x, y, z."""
    turn = np.tile(np.eye(3), (len(angles), 1, 1))
    turn[:, radial, radial] = turn[:, 2, 2] = np.cos(angles)
    turn[:, 2, radial], turn[:, radial, 2] = np.sin(angles), -np.sin(angles)
    on_tensors = congruence(turn, turn).swapaxes(1, 2)
    sample.displacement = sample.displacement @ turn.swapaxes(1, 2)
    sample.stress = sample.stress @ on_tensors
    sample.strain = (sample.strain / ENGINEERING) @ on_tensors * ENGINEERING
