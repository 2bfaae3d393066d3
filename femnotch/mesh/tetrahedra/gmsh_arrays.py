"""The nodes and elements of a gmsh model, as arrays."""

from typing import Any

import numpy as np

from femnotch._arrays import Array


def all_points(model: Any) -> Array:
    """Return the coordinates of the nodes, indexed by their tags."""
    tags, coordinates, _ = model.mesh.getNodes()
    points = np.zeros((int(tags.max()) + 1, 3))
    points[tags] = coordinates.reshape(-1, 3)
    return points


def elements_of(model: Any, dimension: int, width: int) -> tuple[Array, Array]:
    """Return the nodes (e, width) of the elements of a dimension, and their entities' tags."""
    rows, owners = [np.zeros((0, width), int)], []
    for _, tag in model.getEntities(dimension):
        blocks = model.mesh.getElements(dimension, tag)[2]
        if dimension > 1 and len(blocks) != 1:
            raise ValueError(f"its {'face' if dimension == 2 else 'solid'} {tag} stayed empty")
        for nodes in blocks:
            rows.append(nodes.reshape(-1, width).astype(int))
            owners += [tag] * len(rows[-1])
    return np.vstack(rows), np.array(owners, int)
