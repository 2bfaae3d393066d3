"""A tree of fronts for tetrahedra, from the minimum-degree order of their vertices alone.

The graph of the vertices is ten to thirty times smaller than that of the shape functions, and its
order fills the factor no more than METIS's order of the whole matrix does.
"""

import numpy as np
from scipy.sparse import coo_array, diags_array
from scipy.sparse.linalg import splu

from femnotch._arrays import Array
from femnotch.fem.linalg.fronts import is_worth_absorbing

_ON_A_SEPARATOR = 0.6  # the share of the unknowns round a vertex that lie on a surface through it


def front_tree(cells: Array, unknowns: int) -> tuple[Array, list[list[int]]]:
    """Return the front of each cell (m, 4), and the parts of each front.

    A cell belongs to the front that eliminates its first vertex. The fronts are numbered depth
    first, so each directly follows all that lie below it.
    """
    ranks, parents, outlines = _eliminated_vertices(cells)
    weight = _ON_A_SEPARATOR * unknowns / len(ranks)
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
    return front[ranks[cells].min(axis=1)], [front[by_outline(parts[v])].tolist() for v in order]


def _eliminated_vertices(cells: Array) -> tuple[Array, list[int], list[int]]:
    """The rank of each vertex; and by rank, its first later neighbour and the number of those.

    SciPy offers its minimum-degree order only with a factorisation, here of the graph's Laplacian.
    """
    count, (first, second) = cells.max() + 1, np.triu_indices(4, 1)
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
