"""Reading a STEP file or a .geo script with gmsh, as coarse tetrahedra with curved faces.

This runs in a child process, since gmsh can abort or hang on CAD. It imports NumPy alone, so that
the child starts quickly.
"""

from dataclasses import dataclass
from itertools import combinations
from pathlib import Path
from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import InputError, SolveError
from femnotch.mesh.tetrahedra.gmsh_arrays import all_points, elements_of
from femnotch.mesh.tetrahedra.sizing import generate

_ORDER = 4
_UNITS = {"mm": "MM", "cm": "CM", "m": "M", "in": "INCH"}


@dataclass(frozen=True, eq=False)
class CadMesh:
    """Straight tetrahedra, the curved triangles of all faces, and the CAD tags of both."""

    points: Array  # (n, 3)
    cells: Array  # (m, 4)
    solids: Array  # (m,)
    triangles: Array  # (k, 3)
    triangle_nodes: Array  # (k, 15, 3), at the reference points below
    reference: Array  # (15, 2)
    faces: Array  # (k,)
    segments: Array  # (s, 2) mesh edges along CAD curves
    curves: Array  # (s,)
    corners: Array  # (c, 3) the CAD vertices
    groups: dict[tuple[int, str], list[int]]  # the tags of each physical (dimension, name)
    kinds: dict[int, str]  # of each face, such as "Plane"
    notes: list[str]  # what the user should be warned of


def mesh_cad(
    gmsh: Any, source: Path | bytes, suffix: str, unit: str, scale: float, finer: Array
) -> CadMesh:
    """Mesh a file, or its content, with all sizes times ``scale``.

    The rows of ``finer`` are (x, y, z, size): places where an earlier mesh was too coarse.
    """
    if isinstance(source, bytes):
        content, source = source, Path.cwd() / f"part{suffix}"
        source.write_bytes(content)
    gmsh.option.setString("Geometry.OCCTargetUnit", _UNITS[unit])
    try:
        gmsh.open(str(source))
    except Exception as error:  # gmsh raises nothing more specific
        raise InputError(f"gmsh cannot read it: {error}") from None
    groups, notes = _bonded_groups(gmsh.model)
    try:
        generate(gmsh, scale, finer)
        return _collected(gmsh.model, groups, notes)
    except InputError:
        raise
    except Exception as error:
        raise SolveError(f"gmsh could not mesh it: {error}") from None


def _bonded_groups(model: Any) -> tuple[dict[tuple[int, str], list[int]], list[str]]:
    """Make touching solids share their faces, and return the physical groups after that."""
    if not model.getEntities(3):
        raise InputError(
            "it has faces but no solid, so its shell is open or it was saved as surfaces. Close "
            "it in the CAD program and export it as a solid"
            if model.getEntities(2)
            else "it holds no solid"
        )
    groups = {
        (dimension, model.getPhysicalName(dimension, group) or str(group)): [
            abs(int(tag)) for tag in model.getEntitiesForPhysicalGroup(dimension, group)
        ]
        for dimension, group in model.getPhysicalGroups()
    }
    notes, solids = [], model.occ.getEntities(3)
    if len(solids) > 1:
        named = sorted({(d, tag) for (d, _), tags in groups.items() if d < 3 for tag in tags})
        # gmsh renumbers faces and edges, and reports their new tags rightly only for copies.
        copies = [model.occ.copy([entity])[0] for entity in named]
        pieces = dict(zip(solids + named, model.occ.fragment(solids, copies)[1], strict=True))
        model.occ.synchronize()
        if any(set(pieces[a]) & set(pieces[b]) for a, b in combinations(solids, 2)):
            notes.append("some of its solids overlap; the common volume counts once, as a solid")
        for (d, name), tags in groups.items():
            groups[d, name] = [new for tag in tags for _, new in pieces[d, tag]]
    if loose := [face for face in model.getEntities(2) if not len(model.getAdjacencies(*face)[0])]:
        notes.append(f"{len(loose)} of its faces belong to no solid, and are left out")
        model.removeEntities(loose, recursive=True)
    return groups, notes


def _collected(model: Any, groups: dict[tuple[int, str], list[int]], notes: list[str]) -> CadMesh:
    mesh = model.mesh
    (cells, solids), (segments, curves) = elements_of(model, 3, 4), elements_of(model, 1, 2)
    used = np.unique(cells)
    number = np.full(int(mesh.getMaxNodeTag()) + 1, -1)
    number[used] = np.arange(len(used))
    vertices = all_points(model)[used]
    corners = [mesh.getNodes(0, tag)[0] for _, tag in model.getEntities(0)]
    corner_numbers = number[np.concatenate([np.zeros(0, int), *corners]).astype(int)]
    mesh.clear(model.getEntities(3))  # only the faces need more nodes
    mesh.setOrder(_ORDER)
    count, reference = mesh.getElementProperties(mesh.getElementType("Triangle", _ORDER))[3:5]
    triangles, faces = elements_of(model, 2, count)
    reference = np.reshape(reference, (-1, 2))
    nodes = _evened(model, all_points(model), triangles, faces, reference)
    on_solid = (number[segments] >= 0).all(axis=1)
    return CadMesh(
        points=vertices,
        cells=number[cells],
        solids=solids,
        triangles=number[triangles[:, :3]],
        triangle_nodes=nodes[triangles],
        reference=reference,
        faces=faces,
        segments=number[segments[on_solid]],
        curves=curves[on_solid],
        corners=vertices[corner_numbers[corner_numbers >= 0]],
        groups=groups,
        kinds={int(tag): model.getType(2, tag) for _, tag in model.getEntities(2)},
        notes=notes,
    )


def _evened(model: Any, nodes: Array, triangles: Array, faces: Array, reference: Array) -> Array:
    """The nodes, moved within their faces so that each triangle is a smooth image of a flat one.

    gmsh spaces them unevenly, which leaves ripples of 20 % in the curvature between them.
    """
    weights = np.column_stack([1 - reference.sum(axis=1), reference]).T
    of_sides = [
        weights[a] * weights[b] * (weights[b] - weights[a]) ** power
        for a, b in combinations(range(3), 2)
        for power in range(3)
    ]
    functions = np.array([*weights, *of_sides]).T
    blending = functions[12:] @ np.linalg.inv(functions[:12])
    # Each quarter point of a side, then the nearer end, the middle and the further end.
    quarters = [
        (3, 0, 4, 1),
        (5, 1, 4, 0),
        (6, 1, 7, 2),
        (8, 2, 7, 1),
        (9, 2, 10, 0),
        (11, 0, 10, 2),
    ]

    def move(face: int, which: Array, places: Array) -> None:
        if len(which) and model.getType(2, face) != "Plane":
            on_face = np.reshape(model.getClosestPoint(2, face, places.ravel())[0], (-1, 3))
            slack = np.linalg.norm(nodes[which] - places, axis=1)
            is_nearer = np.linalg.norm(on_face - places, axis=1) <= slack
            places = np.where(is_nearer[:, None], on_face, nodes[which])
        nodes[which] = places

    for face in np.unique(faces).tolist():
        own = triangles[faces == face]
        rows = own[:, quarters].reshape(-1, 4)
        rows = rows[np.unique(rows[:, 0], return_index=True)[1]]
        rows = rows[np.isin(rows[:, 0], model.mesh.getNodes(2, face)[0])]
        move(face, rows[:, 0], np.array([3, 6, -1]) / 8 @ nodes[rows[:, 1:]])
        move(face, own[:, 12:].ravel(), (blending @ nodes[own[:, :12]]).reshape(-1, 3))
    return nodes
