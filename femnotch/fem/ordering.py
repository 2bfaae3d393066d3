"""An order of the unknowns that keeps neighbours close, so that the matrix has a narrow band."""

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.space import Space


def function_places(space: Space, owner: Array) -> Array:
    """A number for each vertex and edge function: its smoothed distance from one end of the mesh.

    On meshes graded to a point this gives a narrower band than Cuthill and McKee's order.
    """
    count = len(space.mesh.vertices)
    ends = owner[space.mesh.edge_ends]
    neighbours: list[list[int]] = [[] for _ in range(count)]
    for a, b in ends.tolist():
        neighbours[a].append(b)
        neighbours[b].append(a)
    degrees = np.maximum(np.bincount(ends.ravel(), minlength=count), 1)
    distances, candidates = _distances(neighbours, int(ends[0, 0])), []
    for _ in range(2):
        distances = _distances(neighbours, int(distances.argmax()))
        around = np.bincount(ends.ravel(), distances[ends[:, ::-1]].ravel(), count)
        smoothed = distances + around / degrees
        # The band is as wide as the most vertices that lie between the two ends of an edge.
        ranks = smoothed.argsort().argsort()[ends]
        candidates.append((abs(ranks[:, 0] - ranks[:, 1]).max(), smoothed))
    places = min(candidates, key=lambda candidate: candidate[0])[1]
    return np.append(2 * places, places[ends].sum(axis=1).repeat(space.order - 1))


def _distances(neighbours: list[list[int]], start: int) -> Array:
    distances, queue = [0] * len(neighbours), [start]
    distances[start] = 1
    for vertex in queue:
        for other in neighbours[vertex]:
            if not distances[other]:
                distances[other] = distances[vertex] + 1
                queue.append(other)
    return np.array(distances)
