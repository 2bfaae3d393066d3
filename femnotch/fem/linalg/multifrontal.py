"""The multifrontal factorisation of an extruded solid, from its element matrices.

Each patch of elements is one front, and hands on to the patch that it merges into. The factor has
the precision of the matrices that it is given.
"""

from itertools import accumulate, pairwise

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.linalg.equations import numbered
from femnotch.fem.linalg.fronts import Blocks, Factor, Front, Run, gathered
from femnotch.fem.linalg.merging import Patch, node_of_functions
from femnotch.fem.space import Space


class Multifrontal:
    def __init__(self, space: Space, free: Array, master: Array, patches: list[Patch]) -> None:
        node_of = node_of_functions(space)
        in_order = [node for patch in patches for node in patch.inner]
        rank = np.zeros(node_of[-1] + 1, int)
        rank[in_order] = np.arange(len(in_order))
        self._equation_of, self._count = numbered(space, free, master, rank[node_of])
        self._equations = self._equation_of[space.dofs]
        self._sorted = self._equations.argsort(axis=1, kind="stable")  # the fastest on long runs
        untied = master == np.arange(len(master))
        self._has_ties = not untied.all()
        own = np.bincount(node_of, free.reshape(-1, space.block).sum(axis=1) * untied)
        # Nodes are known by their ranks from here on, and each has a range of the equations.
        starts = [0, *own[in_order].astype(int).cumsum().tolist()]
        ranks, equations = rank.tolist(), np.arange(self._count)
        outlines = [sorted(map(ranks.__getitem__, patch.outline)) for patch in patches]
        of_node = [equations[first:end] for first, end in pairwise(starts)]
        self._fronts: list[Front] = []
        self._elements = [patch.element for patch in patches]
        done = 0
        for patch, outline in zip(patches, outlines, strict=True):
            inner = range(done, done := done + len(patch.inner))
            pieces = [of_node[node] for node in outline]
            parts = {}
            if patch.parts:
                rows = {node: (0, starts[node] - starts[inner.start]) for node in inner}
                offsets = accumulate(map(len, pieces), initial=0)
                rows |= {node: (1, row) for node, row in zip(outline, offsets, strict=False)}
                longest_first = sorted(patch.parts, key=lambda i: -len(outlines[i]))
                parts = {i: _runs(outlines[i], rows, starts) for i in longest_first}
            own_range = slice(starts[inner.start], starts[inner.stop])
            shared = np.concatenate(pieces) if pieces else equations[:0]
            self._fronts.append(Front(own_range, shared, parts))

    def _from_element(self, front: Front, element: int, matrix: Array) -> Blocks:
        (first, second), local = front.sizes, self._sorted[element]
        if self._has_ties:  # which may join two unknowns of one element
            rows = np.unique(self._equations[element], return_inverse=True)[1]
            joined = np.eye(rows.max() + 1, dtype=matrix.dtype)[rows]
            matrix, local = joined.T @ matrix @ joined, np.arange(first + second)
        inner, outline = local[:first], local[first : first + second]
        upper, lower = matrix.take(inner, 0), matrix.take(outline, 0)
        pairs = (upper, inner), (upper, outline), (lower, outline)
        return [rows.take(columns, 1, mode="clip").T for rows, columns in pairs]

    def factor(self, matrices: Array) -> None:
        def assembled(i: int, handed_on: dict[int, Array]) -> Blocks:
            front, element = self._fronts[i], self._elements[i]
            if front.parts:
                return gathered(front, handed_on, matrices.dtype)
            return self._from_element(front, element, matrices[element])

        vars(self).pop("_factor", None)  # two factors need not fit in memory together
        self._factor = Factor(self._fronts, assembled, matrices.dtype)

    def solve(self, force: Array) -> Array:
        x = self._factor.solve(np.bincount(self._equation_of, force, self._count + 1))
        x[-1] = 0
        return x[self._equation_of].astype(float, copy=False)


def _runs(nodes: list[int], rows: dict[int, tuple[int, int]], starts: list[int]) -> list[Run]:
    """How a part with these nodes on its outline is added, in as few runs as will do."""
    runs: list[list[int]] = []  # inner (0) or outline (1), first row there and here, and length
    here = 0
    for node in nodes:
        (kind, there), length = rows[node], starts[node + 1] - starts[node]
        if runs and runs[-1][0] == kind and runs[-1][1] + runs[-1][3] == there:
            runs[-1][3] += length
        elif length:
            runs.append([kind, there, here, length])
        here += length
    return [(kind, slice(a, a + length), slice(b, b + length)) for kind, a, b, length in runs]
