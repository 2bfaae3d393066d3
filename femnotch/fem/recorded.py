"""A nonlinear field: values at the integration points, carried over to polynomials."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from femnotch._arrays import Array
from femnotch.fem.fields import Displacement, Places, Sample, apply
from femnotch.fem.space import Space
from femnotch.meshing.reference import line_rule, monomials, triangle_rule


@cache
def _projection(order: int) -> Array:
    """From values at a Body's points to the monomials of least-squares fit, which keep the mean."""
    xi, weights = triangle_rule(2 * order)
    root = np.sqrt(weights)
    return np.linalg.pinv(monomials(order, xi) * root[:, None]) * root


def polynomials(space: Space, values: Array) -> Array:
    """A Body's record as coefficients (elements, plies, terms in z, columns, monomials)."""
    plane = values.transpose(0, 2, 3, 1) @ _projection(space.order).T
    if space.plies is None:
        return plane[:, None]
    count = space.plies.count
    terms = _through(space.plies.order) @ plane.reshape(len(plane), count, -1, plane[0, 0].size)
    return terms.reshape(*terms.shape[:3], *plane.shape[2:])


@cache
def _through(order: int) -> Array:
    """From values at the Gauss points of a ply to their Legendre series."""
    return np.linalg.inv(legendre.legvander(2 * line_rule(order + 1)[0] - 1, order))


@dataclass(frozen=True, eq=False)
class RecordedField:
    """``displacements`` and ``coefficients`` each hold the reported order, then the lower."""

    space: Space
    displacements: Array
    coefficients: tuple[Array, Array]

    @cached_property
    def _displacement(self) -> Displacement:
        return Displacement(self.space, self.displacements)

    def sample(self, places: Places, with_displacement: bool) -> Sample:
        both = np.stack([self._values(own, places) for own in self.coefficients], axis=1)
        values = places.as_sampled(both)
        u = values[..., :0]
        if with_displacement:
            unknowns = self._displacement.at(places)[0]
            u = places.as_sampled(apply(self.space.kinematics.displacement, unknowns))
        return Sample(u, values[..., 6:12], values[..., :6], values[..., 12:])

    def _values(self, coefficients: Array, places: Places) -> Array:
        """(columns, levels, groups, points)"""
        if plies := self.space.plies:
            ply, s = plies.place(places.third)
            series = legendre.legvander(s, coefficients.shape[2] - 1)
        else:
            ply, series = np.zeros(places.third.shape, int), np.ones((*places.third.shape, 1))
        levels, groups = len(ply), len(places.elements)
        terms, columns, size = coefficients.shape[2:]
        # Levels of one ply share their coefficients, which are then fetched only once.
        ply = ply[:1] if (ply == ply[0]).all() else ply
        own = coefficients[places.elements[:, None], ply.T].reshape(groups, len(ply), terms, -1)
        own = series.swapaxes(0, 1).reshape(series.shape[1], len(ply), -1, terms) @ own
        values = places.polynomials(own.reshape(groups, -1, size))
        return values.reshape(levels, columns, groups, -1).swapaxes(0, 1)
