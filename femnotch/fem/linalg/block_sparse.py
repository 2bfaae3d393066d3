"""The multifrontal factorisation of an assembled matrix of 3 × 3 blocks, on tetrahedra.

A shape function, with its three unknowns, is eliminated in the first front below which all its
cells lie.
"""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from scipy.sparse import bsr_array

from femnotch._arrays import Array
from femnotch.fem.linalg.fronts import Blocks, Factor, Front, Run, gathered
from femnotch.fem.linalg.minimum_degree import front_tree


class Elimination:
    """The order in which ``count`` functions are eliminated, and the fronts that do it.

    ``functions`` (m, ·) are those of the ``cells`` (m, 4); numbers from ``count`` on are left out.
    """

    def __init__(self, cells: Array, functions: Array, count: int) -> None:
        functions = np.minimum(functions, count)
        homes, self._parts = front_tree(cells, 3 * count)
        fronts, self._order = _ranked(functions, count, homes, self._parts)
        self._ranks = np.append(self._order.argsort(), -1)
        self._starts = np.append(0, np.bincount(fronts, minlength=len(self._parts)).cumsum())
        ends = np.bincount(homes, minlength=len(self._parts)).cumsum()[:-1]
        self._outlines: list[Array] = []
        for own, parts, end in zip(
            np.split(self._ranks[functions[homes.argsort()]], ends),
            self._parts,
            self._starts[1:],
            strict=True,
        ):
            ranks = np.concatenate([own.ravel(), *(self._outlines[part] for part in parts)])
            self._outlines.append(np.unique(ranks[ranks >= end]))

    @property
    def peak_entries(self) -> float:
        """The most numbers that the factor and the fronts on their way hold at one time."""
        inner, outline = np.diff(self._starts), np.array([len(x) for x in self._outlines])
        freed = np.array([(outline[parts] ** 2).sum() for parts in self._parts])
        made = inner * (inner + outline) + outline**2
        return 9.0 * ((made - freed).cumsum() + freed).max()

    def factorised(self, upper: bsr_array, dtype: np.dtype) -> Callable[[Array], Array]:
        """Return the function from forces (count, 3) to displacements, of the given precision.

        ``upper`` holds the blocks on and above the diagonal. Raises LinAlgError if the matrix is
        not positive definite to that precision.
        """
        first = self._ranks[:-1].repeat(np.diff(upper.indptr))
        second = self._ranks[upper.indices]
        columns, rows = np.minimum(first, second), np.maximum(first, second)
        by_column = columns.argsort(kind="stable")
        cuts = columns[by_column].searchsorted(self._starts)
        # Single precision has a narrow range, so matrix and forces are brought to a size of 1.
        stiffness, fronts = abs(upper.data[upper.indptr[:-1]]).max(), self._fronts()

        def assembled(i: int, handed_on: dict[int, Array]) -> Blocks:
            blocks = gathered(fronts[i], handed_on, dtype)
            own, (start, end) = by_column[cuts[i] : cuts[i + 1]], self._starts[i : i + 2]
            values = (upper.data[own] / stiffness).astype(dtype)
            values = np.where((first[own] < second[own])[:, None, None], values, values.mT)
            for block, here in zip(blocks, (rows[own] < end, rows[own] >= end), strict=False):
                by_function = block.T.reshape(end - start, 3, len(block) // 3, 3)
                places = self._places(i, rows[own[here]])
                by_function[columns[own[here]] - start, :, places] += values[here]
            return blocks

        factor, order, ranks = Factor(fronts, assembled, dtype), self._order, self._ranks[:-1]

        def solve(forces: Array) -> Array:
            size = abs(forces).max() or 1.0
            found = factor.solve(forces.take(order, 0).ravel() / size).reshape(-1, 3)
            return found.take(ranks, 0).astype(float) * (size / stiffness)

        return solve

    def _places(self, front: int, ranks: Array) -> Array:
        """Where functions stand among the inner ones of a front, or else on its outline."""
        start, end = self._starts[front : front + 2]
        return np.where(ranks < end, ranks - start, self._outlines[front].searchsorted(ranks))

    def _fronts(self) -> list[Front]:
        return [
            Front(
                slice(3 * start, 3 * end),
                (3 * self._outlines[i][:, None] + np.arange(3)).ravel(),
                {part: self._runs(i, self._outlines[part]) for part in self._parts[i]},
            )
            for i, (start, end) in enumerate(pairwise(self._starts.tolist()))
        ]

    def _runs(self, front: int, ranks: Array) -> list[Run]:
        places, is_outer = self._places(front, ranks), ranks >= self._starts[front + 1]
        steps = places[1:] - places[:-1]
        breaks = 1 + ((steps != 1) | (is_outer[1:] != is_outer[:-1])).nonzero()[0]
        kinds, rows = is_outer.tolist(), (3 * places).tolist()
        return [
            (kinds[a], slice(rows[a], rows[b - 1] + 3), slice(3 * a, 3 * b))
            for a, b in pairwise([0, *breaks.tolist(), len(ranks)])
            if b > a
        ]


def _ranked(
    functions: Array, count: int, homes: Array, parts: list[list[int]]
) -> tuple[Array, Array]:
    """The front that eliminates each function, and the functions in the order of elimination."""
    parents, lowest = np.arange(len(parts)), np.arange(len(parts))
    for i, own in enumerate(parts):
        parents[own], lowest[i] = i, lowest[own].min(initial=i)
    first, last = np.full(count + 1, len(parts)), np.zeros(count + 1, int)
    each = homes.repeat(functions.shape[1])
    np.minimum.at(first, functions.ravel(), each)
    np.maximum.at(last, functions.ravel(), each)
    first, fronts = first[:-1], last[:-1].copy()
    rising = np.arange(count)
    while len(rising := rising[lowest[fronts[rising]] > first[rising]]):
        fronts[rising] = parents[fronts[rising]]
    # Functions of the same fronts stay together, so that parts are handed on in long runs.
    return fronts, np.lexsort([last[:-1], first, fronts])
