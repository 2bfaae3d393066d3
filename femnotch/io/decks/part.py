"""The deck of a part: quadratic tetrahedra that are fine round the control volume."""

from collections.abc import Mapping, Sequence

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import InputError
from femnotch.fem.tetrahedra.model import PartModel
from femnotch.fem.tetrahedra.space import Space
from femnotch.fields.part.plot_mesh import QUADRATIC_NODES
from femnotch.geometry.cad.edges import SharpEdge
from femnotch.geometry.tube import Tube
from femnotch.io.decks.model import Deck, DeckMaterial, Dof, Equation, LoadStep, nodal_forces
from femnotch.materials.hardening import Material
from femnotch.mesh.tetrahedra.element import EDGES, FACETS
from femnotch.mesh.tetrahedra.mesh import TetMesh
from femnotch.mesh.tetrahedra.refinement import bisected, layered
from femnotch.mesh.tetrahedra.splitting import edges_of

_FINEST, _GROWTH = 0.5, 0.9  # the longest edge in R_c, and its growth with the distance
_LAYER = 4  # the thickness of the innermost layer at a sharp edge, in R_c
_NOTES = (
    "The elements of the control volume follow its curved surface by flat facets.",
    "Quadratic elements of this size may give an SED that is 2 % too low at a sharp edge.",
)
_MIRRORED = [1, 0, 2, 3, 4, 6, 5, 8, 7, 9]  # the nodes of a cell with two corners exchanged


def part_deck(
    title: str,
    model: PartModel,
    weights: Array,
    materials: Sequence[Material],
    faces: Mapping[str, Sequence[int]],
    region: Tube | None,
) -> Deck:
    """Return the deck of the loads, each times its weight."""
    mesh = _mesh_for(model, region)
    # The functions of the quadratic space are numbered as its nodes: vertices, then edges.
    space, every = Space(mesh, np.full(len(mesh.cells), 2)), np.arange(len(mesh.cells))
    elements = space.functions(every, 2).astype(int)
    nodes, ends = np.zeros((space.size, 3)), np.zeros((space.size, 2), int)
    for cells in np.array_split(every, 1 + len(every) // 2000):
        nodes[elements[cells]] = mesh.mapped(cells, QUADRATIC_NODES)
    ends[elements[:, 4:]] = mesh.cells[:, EDGES]
    count, ends = len(mesh.points), ends[len(mesh.points) :]

    pairs = zip(weights, model.loading.tractions, strict=True)
    forces = np.sum([weight * space.traction_forces(own)[:-1] for weight, own in pairs], axis=0)
    # A linear vertex function is the quadratic one plus half of those of its edges.
    np.subtract.at(forces, ends, forces[count:, None] / 2)

    cells, local, triangles = mesh.boundary
    is_on = np.array(
        [np.append(np.isin(range(4), f), np.isin(EDGES, f).all(axis=1)) for f in FACETS]
    )
    node_sets = {}
    for name, tags in faces.items():
        here = np.isin(model.coarse.surface.faces[triangles], tags)
        if here.any():
            node_sets[name] = np.unique(elements[cells[here]][is_on[local[here]]])
    inside = region.signed_distance(nodes[elements].mean(axis=1)) < 0 if region else None
    is_inverted = np.linalg.det(nodes[elements[:, 1:4]] - nodes[elements[:, :1]]) < 0
    elements[is_inverted] = elements[is_inverted][:, _MIRRORED]
    dirichlet, equations = _supports(space, model, weights)
    return Deck(
        title=title,
        model="solid",
        nodes=nodes,
        elements=elements,
        materials=[
            DeckMaterial.of(m, f"ZONE{i}" if i else "BASE") for i, m in enumerate(materials)
        ],
        material_index=model.materials[mesh.roots],
        steps=[LoadStep(dirichlet=dirichlet, forces=nodal_forces(forces), equations=equations)],
        control_volume=None if inside is None else np.flatnonzero(inside),
        node_sets=node_sets,
        notes=[*_NOTES] if region else [],
    )


def _mesh_for(model: PartModel, region: Tube | None) -> TetMesh:
    mesh = TetMesh.of(model.coarse)
    curves = [c for n in model.notches if isinstance(n.shape, SharpEdge) for c in n.shape.curves]
    hollow = [
        t for n in model.notches if not isinstance(n.shape, SharpEdge) for t in n.shape.triangles
    ]
    for _ in range(1 if region else 3):
        cells, _, triangles = mesh.boundary
        marked = np.asarray(mesh.on_curves(curves).any(axis=1))
        marked[cells[np.isin(triangles, hollow)]] = True
        mesh = bisected(mesh, marked)[0]
    if region is None:
        return mesh
    # A sharp edge is too stiff without layers, and then draws load from the control volume.
    no_ends, extra = np.zeros((0, 3)), np.zeros(len(mesh.cells), int)
    mesh = layered(mesh, curves, no_ends, _LAYER * region.length, extra, extra > 0)[0]
    while True:
        vertices = mesh.points[mesh.cells]
        lengths = np.linalg.norm(np.diff(vertices[:, EDGES], axis=2), axis=3).max(axis=(1, 2))
        gaps = np.maximum(region.signed_distance(vertices.mean(axis=1)), 0)
        if not (marked := lengths > _FINEST * region.length + _GROWTH * gaps).any():
            break
        mesh = bisected(mesh, marked)[0]
    # Edges that cross the surface of the region are split there, unless that makes slivers.
    edges = edges_of(mesh.cells)[0]
    first, second = region.signed_distance(mesh.points)[edges.T]
    edges = edges[first * second < 0]
    start, step = mesh.points[edges[:, 0]], np.diff(mesh.points[edges], axis=1)
    shares = np.linspace(0, 1, 41)
    distances = abs(region.signed_distance(start[:, None] + shares[:, None] * step))
    share = shares[distances.argmin(axis=1)]
    is_clear = abs(share - 0.5) < 0.41
    return mesh.split(edges[is_clear], share[is_clear])[0]


def _supports(
    space: Space, model: PartModel, weights: Array
) -> tuple[dict[Dof, float], list[Equation]]:
    """Held components, and an equation for each held direction that is slanted."""
    constraints = space.constraints(model.loading.dirichlet)
    values = np.zeros((space.size, 3))
    values[constraints.functions] = constraints.values @ weights
    # A middle node moves as its ends do, in the directions in which it is held.
    numbers = space.functions(np.arange(len(space.orders)), 2)
    values[numbers[:, 4:]] = values[space.mesh.cells[:, EDGES]].mean(axis=2)
    dirichlet: dict[Dof, float] = {}
    equations: list[Equation] = []
    for node, projector in zip(constraints.functions.tolist(), constraints.projectors, strict=True):
        rows = np.eye(3) - projector
        for _ in range(round(np.trace(rows))):  # Gauss-Jordan elimination
            i, j = np.unravel_index(abs(rows).argmax(), (3, 3))
            row = rows[i] / rows[i, j]
            rows = rows - np.outer(rows[:, j], row)
            others = [k for k in range(3) if k != j and abs(row[k]) > 1e-9]
            if not others:
                dirichlet[node, int(j)] = float(values[node, j])
            elif abs(row @ values[node]) > 1e-9 * abs(values).max():
                raise InputError("a deck cannot hold a slanted support that moves; export a .vtu")
            else:
                equations.append([((node, int(k)), float(row[k])) for k in (j, *others)])
    return dirichlet, _independent(equations)


def _independent(equations: list[Equation]) -> list[Equation]:
    """The equations, with no dependent DOF of one among the terms of an earlier one."""
    found: list[Equation] = []
    for equation in equations:
        if found and found[-1][0][0][0] == equation[0][0][0]:  # a second one of the same node
            earlier = dict(found[-1])
            factor = earlier.pop(equation[0][0], 0.0)
            for dof, term in equation[1:]:
                earlier[dof] = earlier.get(dof, 0.0) - factor * term
            found[-1] = list(earlier.items())
        found.append(equation)
    return found
