"""The order of elimination on triangles or tetrahedra, from the minimum degree of their vertices.

The graph of the vertices is ten to thirty times smaller than that of the shape functions, and its
order fills the factor about as little as METIS's order of the whole matrix does. A cell goes to the
front of its first vertex, and an unknown is eliminated in the first front above all its cells.
"""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from femnotch._arrays import Array
from femnotch.fem.linalg.fronts import is_worth_absorbing


class FrontTree(NamedTuple):
    """The fronts are numbered depth first, so each directly follows all that lie below it."""

    homes: Array  # the front of each cell
    parts: list[list[int]]  # the fronts that hand on to each


class Elimination:
    """The ranks of ``count`` unknowns, or of blocks of them, in the order of their elimination.

    ``of_cells`` (cells, ·) lists those of each cell, and the number ``count`` stands for none.

    Attributes
    ----------
    order, ranks : Array
        The unknown of each rank, and the rank of each unknown, with ``count`` for none.
    starts : list of int
        The first rank that each front eliminates, and then ``count``.
    cells, outlines : list of Array
        The cells of each front, and the ranks that it hands on.
    """

    def __init__(self, tree: FrontTree, of_cells: Array, count: int) -> None:
        homes, self.parts = tree
        fronts, self.order = _ranked(tree, of_cells, count)
        self.ranks = np.append(self.order.argsort(), count)
        self.starts = [0, *np.bincount(fronts, minlength=len(self.parts)).cumsum().tolist()]
        ends = np.bincount(homes, minlength=len(self.parts)).cumsum()
        self.cells = np.split(homes.argsort(kind="stable"), ends[:-1])
        self.outlines: list[Array] = []
        ranks = self.ranks[of_cells]
        for cells, parts, end in zip(self.cells, self.parts, self.starts[1:], strict=True):
            own = np.concatenate([ranks[cells].ravel(), *(self.outlines[i] for i in parts)])
            self.outlines.append(np.unique(own[(own >= end) & (own < count)]))

    @property
    def peak_entries(self) -> float:
        """The most entries that the factor and the fronts on their way hold at one time."""
        inner, outline = np.diff(self.starts), np.array([len(x) for x in self.outlines])
        freed = np.array([(outline[parts] ** 2).sum() for parts in self.parts])
        made = inner * (inner + outline) + outline**2
        return float(((made - freed).cumsum() + freed).max())


def front_tree(cells: Array, unknowns: int) -> FrontTree:
    """Return the fronts of cells (m, vertices) that have about so many unknowns in all."""
    ranks, parents, outlines = _eliminated_vertices(cells)
    weight = unknowns / len(ranks)
    members = [[vertex] for vertex in range(len(ranks))]
    parts: list[list[int]] = [[] for _ in range(len(ranks) + 1)]  # the last holds the roots

    def by_outline(vertices: list[int]) -> list[int]:
        return sorted(vertices, key=lambda vertex: -outlines[vertex])

    for vertex, own in enumerate(members):
        offered, parts[vertex] = by_outline(parts[vertex]), []
        for part in offered:
            sizes = len(members[part]), outlines[part], len(own) + outlines[vertex]
            if is_worth_absorbing(*(weight * size for size in sizes)):
                own += members[part]
                parts[vertex] += parts[part]
            else:
                parts[vertex].append(part)
        parts[parents[vertex]].append(vertex)
    order, waiting = [], parts[-1]
    while waiting:
        order.append(waiting.pop())
        waiting += by_outline(parts[order[-1]])
    order.reverse()
    front = np.empty(len(ranks), int)
    for i, vertex in enumerate(order):
        front[members[vertex]] = i
    homes = front[ranks[cells].min(axis=1)]
    return FrontTree(homes, [front[by_outline(parts[vertex])].tolist() for vertex in order])


def _eliminated_vertices(cells: Array) -> tuple[Array, list[int], list[int]]:
    """The rank of each vertex; and by rank, its first later neighbour and the number of those.

    SciPy offers its minimum-degree order only with a factorisation, here of the graph's Laplacian.
    """
    count, (first, second) = cells.max() + 1, np.triu_indices(cells.shape[1], 1)
    ends = cells[:, first].ravel(), cells[:, second].ravel()
    graph = coo_array((np.ones(len(ends[0])), ends), shape=(count, count))
    graph = graph + graph.T
    laplacian = (diags_array(graph.sum(axis=0) + 1e-6) - graph).tocsc()
    factors = splu(laplacian, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    lower = factors.L
    lengths = np.diff(lower.indptr)
    later = np.where(lower.indices > np.arange(count).repeat(lengths), lower.indices, count)
    parents = np.minimum.reduceat(later, lower.indptr[:-1])
    return factors.perm_c, parents.tolist(), (lengths - 1).tolist()


def _ranked(tree: FrontTree, of_cells: Array, count: int) -> tuple[Array, Array]:
    """The front that eliminates each unknown, and the unknowns in the order of elimination."""
    size = len(tree.parts)
    parents, lowest = list(range(size)), list(range(size))
    for i, parts in enumerate(tree.parts):
        for part in parts:
            parents[part], lowest[i] = i, min(lowest[i], lowest[part])
    first, last = np.full(count + 1, size), np.zeros(count + 1, int)
    each = tree.homes.repeat(of_cells.shape[1])
    np.minimum.at(first, of_cells.ravel(), each)
    np.maximum.at(last, of_cells.ravel(), each)
    first, fronts = first[:-1], last[:-1].copy()
    rising, above, reach = np.arange(count), np.array(parents), np.array(lowest)
    while len(rising := rising[reach[fronts[rising]] > first[rising]]):
        fronts[rising] = above[fronts[rising]]
    # Unknowns of the same fronts stay together, so that parts are handed on in long runs.
    return fronts, np.lexsort([last[:-1], first, fronts])
