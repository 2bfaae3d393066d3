"""The multifrontal factorisation of an assembled matrix of 3 × 3 blocks, as a part has."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.typing import DTypeLike
from scipy.sparse import bsr_array

from femnotch._arrays import Array
from femnotch.fem.linalg.elimination import Elimination
from femnotch.fem.linalg.fronts import Blocks, Factor, Front, Run, gathered


def factorised(
    upper: bsr_array, elimination: Elimination, dtype: DTypeLike, kept: DTypeLike
) -> Callable[[Array], Array]:
    """Return the function from forces (n, 3) to displacements.

    ``upper`` holds the blocks on and above the diagonal. The precisions and the error that may be
    raised are those of ``Factor``.
    """
    order, ranks, starts = elimination.order, elimination.ranks[:-1], elimination.starts
    first, second = ranks.repeat(np.diff(upper.indptr)), ranks[upper.indices]
    columns, rows = np.minimum(first, second), np.maximum(first, second)
    by_column = columns.argsort(kind="stable")
    cuts = columns[by_column].searchsorted(starts)
    fronts = [_front(elimination, i) for i in range(len(starts) - 1)]
    # Single precision has a narrow range, so matrix and forces are brought to a size of 1.
    stiffness = abs(upper.data[upper.indptr[:-1]]).max()

    def assembled(i: int, handed_on: dict[int, Array]) -> Blocks:
        blocks = gathered(fronts[i], handed_on, dtype)
        own, (start, end) = by_column[cuts[i] : cuts[i + 1]], starts[i : i + 2]
        values = (upper.data[own] / stiffness).astype(dtype)
        values = np.where((first[own] < second[own])[:, None, None], values, values.mT)
        for block, here in zip(blocks, (rows[own] < end, rows[own] >= end), strict=False):
            by_function = block.T.reshape(end - start, 3, len(block) // 3, 3)
            places = _places(elimination, i, rows[own[here]])
            by_function[columns[own[here]] - start, :, places] += values[here]
        return blocks

    factor = Factor(fronts, assembled, dtype, kept)

    def solve(forces: Array) -> Array:
        size = abs(forces).max() or 1.0
        found = factor.solve(forces.take(order, 0).ravel() / size).reshape(-1, 3)
        return found.take(ranks, 0).astype(float) * (size / stiffness)

    return solve


def _places(elimination: Elimination, front: int, ranks: Array) -> Array:
    """Where blocks stand among the inner ones of a front, or else on its outline."""
    start, end = elimination.starts[front : front + 2]
    return np.where(ranks < end, ranks - start, elimination.outlines[front].searchsorted(ranks))


def _front(elimination: Elimination, front: int) -> Front:
    (start, end), outlines = elimination.starts[front : front + 2], elimination.outlines

    def runs(ranks: Array) -> list[Run]:
        places, is_outer = _places(elimination, front, ranks), ranks >= end
        breaks = 1 + ((np.diff(places) != 1) | np.diff(is_outer)).nonzero()[0]
        kinds, rows = is_outer.tolist(), (3 * places).tolist()
        return [
            (kinds[a], slice(rows[a], rows[b - 1] + 3), slice(3 * a, 3 * b))
            for a, b in pairwise([0, *breaks.tolist(), len(ranks)])
            if b > a
        ]

    outline = (3 * outlines[front][:, None] + np.arange(3)).ravel()
    parts = {part: runs(outlines[part]) for part in elimination.parts[front]}
    return Front(slice(3 * start, 3 * end), outline, parts)
