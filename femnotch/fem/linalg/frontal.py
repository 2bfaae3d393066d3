"""The multifrontal factorisation of the skeleton of a plane model, from its element matrices.

Its fronts are small, so each is summed entry by entry into one dense matrix.
``equations`` numbers the rows of each element; the number ``count`` marks rows to leave out.
"""

from itertools import pairwise

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.linalg.elimination import Elimination, FrontTree
from femnotch.fem.linalg.fronts import Blocks, Factor, Front


class Frontal:
    def __init__(self, equations: Array, count: int, tree: FrontTree) -> None:
        self._elimination = elimination = Elimination(tree, equations, count)
        self._fronts: list[Front] = []
        # For each front, the rows that its elements take, and those that each of its parts takes.
        self._rows: list[tuple[Array, dict[int, Array]]] = []
        ranks, outlines = elimination.ranks[equations], elimination.outlines
        row = np.empty(count + 1, int)
        for i, (start, end) in enumerate(pairwise(elimination.starts)):
            unknowns = np.concatenate([np.arange(start, end), outlines[i], [count]])
            row[unknowns] = np.arange(len(unknowns))
            parts = {part: row[outlines[part]] for part in elimination.parts[i]}
            self._rows.append((row[ranks[elimination.cells[i]]], parts))
            self._fronts.append(Front(slice(start, end), outlines[i], {}))

    def factor(self, matrices: Array) -> None:
        def assembled(i: int, handed_on: dict[int, Array]) -> Blocks:
            (inner, outline), (rows, parts) = self._fronts[i].sizes, self._rows[i]
            size = inner + outline + 1  # the last row takes what is left out
            front = np.zeros(size**2)
            places = size * rows[:, :, None] + rows[:, None]
            np.add.at(front, places.ravel(), matrices[self._elimination.cells[i]].ravel())
            for part, own in parts.items():
                np.add.at(front, (size * own[:, None] + own).ravel(), handed_on.pop(part).T.ravel())
            lower = front.reshape(size, size).T  # in LAPACK's order
            return [lower[:inner, :inner], lower[inner:-1, :inner], lower[inner:-1, inner:-1]]

        self._factor = Factor(self._fronts, assembled, float)

    def solve(self, force: Array) -> Array:
        return self._factor.solve(force[self._elimination.order])[self._elimination.ranks[:-1]]
