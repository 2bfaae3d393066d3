"""Solved fields as polynomials on each element, ready to be sampled anywhere.

Every field holds two solutions on one mesh: the one reported, and one of the next lower order.
Their difference is the source of every error estimate.
"""

from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.space import Space
from femnotch.meshing.reference import differentiation, shape_coefficients

YIELD_RATIO = 3  # its place in Sample.history


class Places(NamedTuple):
    """Groups of points, each group in one element and at one z (or angle round the axis)."""

    elements: Array  # (groups,)
    third: Array  # (groups,)
    powers: Array  # monomials at the reference points, (points, n) or (groups, points, n)
    points: Array  # (groups, points, 2)
    jacobians: Array


@dataclass
class Sample:
    """Values as (groups, points, order, component), the reported order first."""

    displacement: Array
    strain: Array
    stress: Array
    # Only with plasticity or large displacements: elastic energy and plastic work per volume,
    # the equivalent plastic strain, and the ratio that is above 1 in the plastic zone.
    history: Array | None = None

    @property
    def energies(self) -> Array:
        """Elastic energy and plastic work per volume, along the last axis."""
        if self.history is not None:
            return self.history[..., :2]
        return np.einsum("...i,...i->...", self.stress, self.strain)[..., None] * (0.5, 0)


class Field(Protocol):
    def sample(self, places: Places) -> Sample: ...


class Displacement:
    """One or more displacements of a space, with their slopes."""

    def __init__(self, space: Space, solutions: Array) -> None:
        self.space = space
        local = np.moveaxis(solutions.reshape(-1, space.shape[0], space.block), 0, 1)[
            space.functions
        ]
        table = differentiation(space.order) @ shape_coefficients(space.order)
        count, size = len(local), table.shape[1]
        coefficients = table.transpose(1, 0, 2).reshape(-1, size) @ local.reshape(count, size, -1)
        coefficients = coefficients.reshape(count, size, 3, len(solutions), *space.shape[1:])
        # As (elements, functions of z, monomials, ∂ξ ∂η and value, solutions, unknowns).
        self._coefficients = np.ascontiguousarray(coefficients.transpose(0, 4, 1, 2, 3, 5))

    def at(self, places: Places) -> tuple[Array, Array]:
        """Displacements and slots × unknowns, each as (groups, points, solutions, ·)."""
        space, coefficients = self.space, self._coefficients[places.elements]
        if space.plies:
            table = space.plies.table(places.third)[:, 1:]
            both = table @ coefficients.reshape(*coefficients.shape[:2], -1)
            value, slope = both.reshape(len(both), 2, *coefficients.shape[2:]).swapaxes(0, 1)
            coefficients = np.concatenate([value[:, :, :2], slope[:, :, 2:], value[:, :, 2:]], 2)
        else:
            coefficients = coefficients[:, 0]
        groups, size, kinds, solutions = coefficients.shape[:4]
        values = places.powers[..., :size] @ coefficients.reshape(groups, size, -1)
        values = values.reshape(*values.shape[:2], kinds, -1)
        maps, _ = space.slot_maps(places.points, places.jacobians)
        slots = (maps @ values[:, :, : maps.shape[-1]]).reshape(*maps.shape[:3], solutions, -1)
        slots = slots.swapaxes(2, 3).reshape(*maps.shape[:2], solutions, -1)
        u = values[:, :, -1].reshape(*maps.shape[:2], solutions, -1)
        return apply(space.kinematics.displacement, u), slots


def apply(matrix: Array, vectors: Array) -> Array:
    """One matrix times many vectors, as a single product."""
    flat = vectors.reshape(-1, vectors.shape[-1]) @ matrix.reshape(len(matrix), -1).T
    return flat.reshape(*vectors.shape[:-1], -1)


@dataclass(frozen=True, eq=False)
class ElasticField:
    """A linear solution. ``stiffness`` is one matrix, or one for each element and ply."""

    displacement: Displacement
    stiffness: Array

    def sample(self, places: Places) -> Sample:
        space = self.displacement.space
        u, slots = self.displacement.at(places)
        strain = apply(space.kinematics.strain, slots)
        if space.kinematics.harmonic:
            waves = np.stack([np.cos(places.third), np.sin(places.third)], axis=-1)[:, None, None]
            u, strain = u * waves[..., [0, 0, 1]], strain * waves[..., [0, 0, 0, 1, 1, 0]]
        if self.stiffness.ndim == 2:
            return Sample(u, strain, apply(self.stiffness, strain))
        assert space.plies is not None
        stiffness = self.stiffness[places.elements, space.plies.place(places.third)[0]]
        return Sample(u, strain, strain @ stiffness[:, None])
