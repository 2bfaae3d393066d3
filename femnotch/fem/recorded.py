"""A nonlinear field: values at the integration points, carried over to polynomials."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.polynomial import legendre

from femnotch._arrays import Array
from femnotch.fem.fields import Displacement, Places, Sample
from femnotch.fem.space import Space
from femnotch.meshing.reference import line_rule, monomials, triangle_rule


@cache
def _projection(order: int) -> Array:
    """From values at a Body's points to the monomials of least-squares fit, which keep the mean."""
    xi, weights = triangle_rule(2 * order)
    root = np.sqrt(weights)
    return np.linalg.pinv(monomials(order, xi) * root[:, None]) * root


def polynomials(space: Space, values: Array) -> Array:
    """A Body's record as coefficients (elements, plies, terms in z, monomials, columns)."""
    plane = _projection(space.order) @ values.swapaxes(1, 2)
    if space.plies is None:
        return plane[:, None]
    order = space.plies.order
    through = np.linalg.inv(legendre.legvander(2 * line_rule(order + 1)[0] - 1, order))
    plane = plane.reshape(len(plane), space.plies.count, order + 1, *plane.shape[2:])
    return np.einsum("kz,epznc->epknc", through, plane)


@dataclass(frozen=True, eq=False)
class RecordedField:
    """``displacements`` and ``coefficients`` each hold the reported order, then the lower."""

    space: Space
    displacements: Array
    coefficients: tuple[Array, Array]

    @cached_property
    def _displacement(self) -> Displacement:
        return Displacement(self.space, self.displacements)

    def sample(self, places: Places) -> Sample:
        values = np.stack([self._values(own, places) for own in self.coefficients], axis=2)
        u = self._displacement.at(places)[0]
        return Sample(u, values[..., 6:12], values[..., :6], values[..., 12:])

    def _values(self, coefficients: Array, places: Places) -> Array:
        if plies := self.space.plies:
            ply, s = plies.place(places.third)
            series = legendre.legvander(s, coefficients.shape[2] - 1)
            own = np.einsum("gk,gknc->gnc", series, coefficients[places.elements, ply])
        else:
            own = coefficients[places.elements, 0, 0]
        return places.powers[..., : own.shape[1]] @ own
