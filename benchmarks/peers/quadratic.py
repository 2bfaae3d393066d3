"""Models of quadratic elements meshed by gmsh, which scikit-fem and CalculiX both solve.

Both mesh the control volume, as an APDL script does. So a crescent at the peak takes a second
model, and each trial radius a new one.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from benchmarks.peers.gmsh_mesh import Mesh, Sizes, mesh_of
from benchmarks.peers.jobs import Calibration, Disk, Notched, Strip
from benchmarks.peers.searches import calibrated_radius, peak_turn
from benchmarks.peers.sections import with_control_volume


@dataclass(frozen=True)
class Model:
    """``held`` lists the nodes held in x and in y. Each pair in ``ties`` moves oppositely."""

    job: Notched
    mesh: Mesh
    held: tuple[np.ndarray, np.ndarray]
    forces: np.ndarray
    ties: np.ndarray = field(default_factory=lambda: np.zeros((0, 2), int))


@dataclass(frozen=True)
class Solver:
    sed: Callable[[Model], float]
    displacements: Callable[[Model, np.ndarray], np.ndarray]  # complex, at the given nodes


def quarter_mesh(job: Strip, sizes: Sizes) -> Mesh:
    edges = with_control_volume(job.quarter(), *job.root_circle)
    return mesh_of(edges, sizes, sizes.at_root(job))


def strip(solver: Solver, job: Strip, sizes: Sizes) -> float:
    mesh = quarter_mesh(job, sizes)
    ends, forces = mesh.edges["end"], np.zeros(len(mesh.nodes), complex)
    lengths = abs(mesh.nodes[ends[:, 1]] - mesh.nodes[ends[:, 0]])
    np.add.at(forces, ends, job.stress * np.outer(lengths, [1, 1, 4]) / 6)
    return solver.sed(Model(job, mesh, (mesh.on("ligament"), mesh.on("axis")), forces))


def calibration(solver: Solver, job: Calibration, sizes: Sizes) -> float:
    return calibrated_radius(job, lambda radius: strip(solver, replace(job, radius=radius), sizes))


def disk(solver: Solver, job: Disk, sizes: Sizes) -> float:
    model = _half_disk(job, sizes, None)
    mesh, nodes = model.mesh, model.mesh.on("root")
    moved = np.zeros(len(mesh.nodes), complex)
    moved[nodes] = solver.displacements(model, nodes)
    # The strain along a free edge is best at its two Gauss points.
    t, edges = np.array([-1, 1]) / 3**0.5, mesh.edges["root"]
    points = mesh.nodes[edges] @ [t * (t - 1) / 2, t * (t + 1) / 2, 1 - t**2]
    slopes = [t - 0.5, t + 0.5, -2 * t]
    strains = ((moved[edges] @ slopes) / (mesh.nodes[edges] @ slopes)).real
    turn = peak_turn(np.angle(points - job.root + job.rho).ravel(), strains.ravel())
    return solver.sed(_half_disk(job, sizes, turn))


def _half_disk(job: Disk, sizes: Sizes, turn: float | None) -> Model:
    edges = job.half() if turn is None else with_control_volume(job.half(), *job.circle_at(turn))
    corner = next(edge.start for edge in edges if edge.name == "flank")
    # The side corners and the load are singular, but far from the root.
    far = dict.fromkeys([corner, job.load_point], sizes.growth * job.diameter / 40)
    root = dict.fromkeys([job.root, job.on_root(0.7 * job.root_sweep)], sizes.root * job.rho)
    spots = {image: size for z, size in (far | root).items() for image in (z, z.conjugate())}
    mesh = mesh_of(edges, sizes, spots)
    cut = mesh.on("cut")
    cut = cut[mesh.nodes[cut].imag.argsort()]
    if not np.allclose(mesh.nodes[cut], -mesh.nodes[cut[::-1]], atol=1e-6 * job.diameter):
        raise RuntimeError("the two sides of the cut have different nodes")
    forces = np.zeros(len(mesh.nodes), complex)
    forces[abs(mesh.nodes - job.load_point).argmin()] = job.line_force
    ties = np.column_stack([cut, cut[::-1]])[: len(cut) // 2]
    return Model(job, mesh, (cut[-1:], cut[:0]), forces, ties)
