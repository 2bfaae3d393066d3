"""Shape functions through the thickness of a solid."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import legendre

from femnotch._arrays import Array
from femnotch.meshing.reference import line_rule


@dataclass(frozen=True)
class Plies:
    """Continuous polynomials of one order on the plies between ``levels`` of z.

    The first functions are 1 at one level each; the others vanish at every level.
    """

    levels: tuple[float, ...]
    order: int
    # The imperfection: the offset in z at x = 0, and the |x| at which it has fallen to zero.
    offset: float = 0.0
    offset_reach: float = 1.0

    @property
    def folded(self) -> bool:
        """Whether the plies stand for their mirror image in z = 0 too."""
        return self.levels[0] == 0

    @property
    def count(self) -> int:
        return len(self.levels) - 1

    @property
    def size(self) -> int:
        return self.count * self.order + 1

    def lift(self, x: Array) -> Array:
        return self.offset * np.maximum(1 - abs(x) / self.offset_reach, 0)

    def slope(self, x: Array) -> Array:
        return -np.sign(x) * (abs(x) < self.offset_reach) * self.offset / self.offset_reach

    def place(self, z: Array) -> tuple[Array, Array]:
        """The ply of each z, and the position in it from −1 to 1."""
        levels = np.array(self.levels)
        ply = np.searchsorted(levels[1:-1], z)
        return ply, 2 * (z - levels[ply]) / np.diff(levels)[ply] - 1

    def table(self, z: Array) -> Array:
        """(len(z), 3, size): the factors of the three slots, which are value, value and slope."""
        ply, s = self.place(z)
        half = np.diff(self.levels)[ply, None] / 2
        k = np.arange(1, self.order)
        series, rows = legendre.legvander(s, self.order), np.arange(len(z))[:, None]
        inner = len(self.levels) + ply[:, None] * (self.order - 1) + k - 1
        ends = ply[:, None] + np.arange(2)
        table = np.zeros((len(z), 3, self.size))
        table[rows, 0, ends] = (1 + s[:, None] * (-1, 1)) / 2
        table[rows, 2, ends] = np.array([-0.5, 0.5]) / half
        table[rows, 0, inner] = (series[:, k + 1] - series[:, k - 1]) / (2 * k + 1)
        table[rows, 2, inner] = series[:, k] / half
        table[:, 1] = table[:, 0]
        return table

    def rule_over(self, low: float, high: float) -> tuple[Array, Array]:
        """Gauss points and weights for the part of each ply between two values of z."""
        levels = np.unique(np.clip(self.levels, low, high))
        t, weights = line_rule(self.order + 1)
        spans = np.diff(levels)[:, None]
        return (levels[:-1, None] + spans * t).ravel(), (spans * weights).ravel()

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        return self.rule_over(-np.inf, np.inf)

    def lower_functions(self) -> Array:
        """Where the functions of one order less stand."""
        highest = len(self.levels) + (np.arange(self.count) + 1) * (self.order - 1) - 1
        return np.delete(np.arange(self.size), highest)
