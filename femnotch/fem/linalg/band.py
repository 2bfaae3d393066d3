"""LAPACK's band solver, and an order of the unknowns that keeps the band narrow.

``equations`` numbers the rows of each element; the number ``count`` marks rows to leave out.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import lapack

from femnotch._arrays import Array
from femnotch.fem.space import Space


def band_width(equations: Array, count: int) -> int:
    highest = np.where(equations < count, equations, 0).max(axis=1)
    return max(int((highest - equations.min(axis=1)).max()), 1)


class Band:
    """Cholesky's factorisation in LAPACK's lower band storage, where K_ij is at (i − j, j)."""

    def __init__(self, equations: Array, count: int, width: int) -> None:
        self._count, self._size = count, count * (width + 1)
        self._entries, i, j = _lower_triangle(equations.shape[1])
        equations = np.where(equations < count, equations, self._size).T.copy()
        first, second = equations.take(i, 0), equations.take(j, 0)
        places = np.minimum(first, second)
        places *= width - 1
        places += first
        places += second
        self._places = np.minimum(places, self._size, out=places).ravel()

    def factor(self, matrices: Array) -> None:
        # Each matrix is H + Hᵀ, with H its lower triangle and half its diagonal. So an entry that a
        # periodic tie brings onto the diagonal counts twice.
        halves = matrices.reshape(len(matrices), -1).T[self._entries]
        halves[: matrices.shape[1]] /= 2
        band = np.bincount(self._places, halves.ravel(), self._size + 1)
        band = band[:-1].reshape(self._count, -1)
        band[:, 0] *= 2
        self._factor, failed_at = lapack.dpbtrf(band.T, lower=1, overwrite_ab=1)
        if failed_at:
            raise np.linalg.LinAlgError("the matrix is not positive definite")

    def solve(self, force: Array) -> Array:
        return lapack.dpbtrs(self._factor, force, lower=1)[0]


@lru_cache(maxsize=16)
def _lower_triangle(size: int) -> tuple[Array, Array, Array]:
    """Flat places, rows and columns, with the diagonal first."""
    rows, columns = (np.append(np.arange(size), x) for x in np.tril_indices(size, -1))
    return rows * size + columns, rows, columns


def band_places(space: Space, master: Array) -> Array:
    """A number for each vertex and edge function, which orders the unknowns.

    They are sorted by their distance from one end of the mesh. Each then moves to the
    middle of those that it shares an element with. On meshes graded to a point this gives a
    narrower band than Cuthill and McKee's order.
    """
    ranks = _distances_from_an_end(space, master).argsort(kind="stable").argsort()
    functions = master[space.functions[:, : 3 * space.order]]
    lowest, highest, own = ranks.copy(), ranks.copy(), ranks[functions]
    np.minimum.at(lowest, functions.ravel(), own.min(axis=1).repeat(own.shape[1]))
    np.maximum.at(highest, functions.ravel(), own.max(axis=1).repeat(own.shape[1]))
    return lowest + highest + ranks / len(ranks)


def _distances_from_an_end(space: Space, master: Array) -> Array:
    """The smoothed distances of those functions, from the end that gives the narrower band."""
    count = len(space.mesh.vertices)
    ends = master[space.mesh.topology.facets.T]
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in ends.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    degrees = np.maximum(np.bincount(ends.ravel(), minlength=count), 1)
    distances, candidates = np.array(_distances_from(neighbours, int(ends[0, 0]))), []
    for _ in range(2):
        distances = np.array(_distances_from(neighbours, int(distances.argmax())))
        around = np.bincount(ends.ravel(), distances[ends[:, ::-1]].ravel(), count)
        smoothed = distances + around / degrees
        # The band is as wide as the most edges that lie between the two ends of one.
        at_ends = smoothed[ends]
        middles = (at_ends[:, 0] + at_ends[:, 1]) / 2
        ranks = np.sort(middles).searchsorted(at_ends)
        candidates.append((abs(ranks[:, 0] - ranks[:, 1]).max(), smoothed, middles))
    _, of_vertices, of_edges = min(candidates, key=lambda candidate: candidate[0])
    return np.concatenate([of_vertices, of_edges.repeat(space.order - 1)])


def _distances_from(neighbours: list[list[int]], start: int) -> list[int]:
    """Return the number of steps in a graph from one node to each, counting from 1."""
    distances, queue = [0] * len(neighbours), [start]
    distances[start] = 1
    for vertex in queue:
        for other in neighbours[vertex]:
            if not distances[other]:
                distances[other] = distances[vertex] + 1
                queue.append(other)
    return distances
