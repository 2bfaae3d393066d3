"""An order of elimination: neighbouring patches of elements merge, smallest outline first."""

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.linalg.fronts import is_worth_absorbing
from femnotch.fem.space import Space


@dataclass
class Patch:
    """One ``element``, or else some earlier patches, its ``parts``.

    A node is a vertex, an edge, or the inside of an element. ``inner`` are those that only this
    patch touches, and that its parts have left; ``outline`` are those that it shares.
    """

    inner: list[int]
    outline: set[int]
    element: int = -1
    parts: tuple[int, ...] = ()


def node_of_functions(space: Space) -> Array:
    mesh = space.mesh
    counts = len(mesh.vertices), mesh.topology.nfacets, len(mesh.triangles)
    return np.arange(sum(counts)).repeat(
        np.repeat((1, space.order - 1, space.element.interior_dofs), counts)
    )


def patches_of(space: Space, master: Array) -> list[Patch]:
    """Patches in an order in which each follows its parts, and the last is the whole mesh."""
    node_of = node_of_functions(space)
    sizes = (np.bincount(node_of) * space.block).tolist()
    firsts = np.unique(node_of[space.functions[0]], return_index=True)[1]
    elements = [set(row) for row in node_of[master[space.functions[:, firsts]]].tolist()]
    touching: list[set[int]] = [set() for _ in sizes]
    for i, nodes in enumerate(elements):
        for node in nodes:
            touching[node].add(i)
    patches: list[Patch] = []
    offers: list[tuple[int, int, int, set[int]]] = []

    def add(patch: Patch) -> None:
        """Also offer to merge it with each earlier neighbour."""
        closed: dict[int, set[int]] = defaultdict(set)
        for node in patch.outline:
            if len(touching[node]) == 2 and (other := min(touching[node])) < len(patches):
                closed[other].add(node)
        for other, inner in closed.items():
            size = _size((patch.outline | patches[other].outline) - inner, sizes)
            heapq.heappush(offers, (size, other, len(patches), inner))
        patches.append(patch)

    for i, nodes in enumerate(elements):
        inner = {node for node in nodes if len(touching[node]) == 1}
        add(Patch(sorted(inner), nodes - inner, element=i))
    merged: set[int] = set()
    while offers:
        _, a, b, inner = heapq.heappop(offers)
        if a not in merged and b not in merged:
            merged |= {a, b}
            outline = (patches[a].outline | patches[b].outline) - inner
            for node in outline:
                touching[node] -= {a, b}
                touching[node].add(len(patches))
            add(Patch(sorted(inner), outline, parts=(a, b)))
    return _depth_first(patches, sizes)


def _size(nodes: Iterable[int], sizes: list[int]) -> int:
    return sum(map(sizes.__getitem__, nodes))


def _depth_first(patches: list[Patch], sizes: list[int]) -> list[Patch]:
    """Reordered so that few finished parts wait at any time.

    A patch absorbs one of its parts if the larger front costs less than handing that part on.
    """
    order, waiting = [], [len(patches) - 1]
    while waiting:
        order.append(waiting.pop())
        whole = patches[order[-1]]
        front = _size([*whole.inner, *whole.outline], sizes)
        offered, whole.parts = [*whole.parts], ()
        while offered:
            part = patches[i := offered.pop()]
            inner, outline = _size(part.inner, sizes), _size(part.outline, sizes)
            if part.parts and is_worth_absorbing(inner, outline, front):
                whole.inner, front = part.inner + whole.inner, front + inner
                offered += part.parts
            else:
                whole.parts += (i,)
        waiting += whole.parts
    place = {old: new for new, old in enumerate(reversed(order))}
    for old in place:
        patches[old].parts = tuple(place[part] for part in patches[old].parts)
    return [patches[old] for old in place]
