"""NGSolve, written for speed: few curved elements of high order, on a symmetric part.

The displacement is one block-valued space, held by penalties, which factorises twice as fast as
VectorH1. Inner unknowns are condensed. A control volume whose place is known is meshed; any other
is taken from a contour integral, so that one solve is enough.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import ngsolve as ng
import numpy as np
from netgen.geom2d import SplineGeometry

from benchmarks.peers.jobs import Bar, Calibration, Disk, Notched, Strip
from benchmarks.peers.searches import calibrated_radius, peak_turn
from benchmarks.peers.sections import CONTROL, Edge, with_control_volume

ng.SetNumThreads(1)
ng.ngsglobals.msg_level = 0

_PENALTY = 1e10
_CONTOUR_RULE = np.polynomial.legendre.leggauss(24)


@dataclass(frozen=True)
class Settings:
    """``curvature`` is Netgen's number of elements to a radius, and ``layers`` are hp layers."""

    order: int
    curvature: float
    grading: float = 1.0
    layers: int = 0

    def __str__(self) -> str:
        text = f"order {self.order}, curvature {self.curvature:g}, grading {self.grading:g}"
        return text + (f", {self.layers} hp layers" if self.layers else "")


def _plane_mesh(edges: list[Edge], settings: Settings, singular: list[complex]) -> ng.Mesh:
    geometry, numbers = SplineGeometry(), {}

    def number(z: complex) -> int:
        if z not in numbers:
            numbers[z] = geometry.AppendPoint(z.real, z.imag, hpref=z in singular)
        return numbers[z]

    for edge in edges:
        kind, points = "line", [edge.start, edge.end]
        if edge.centre is not None:
            apex = edge.centre + (edge.at(0.5) - edge.centre) / math.cos(edge.sweep / 2)
            kind, points = "spline3", [edge.start, apex, edge.end]
        sides = {"leftdomain": edge.left, "rightdomain": edge.right}
        geometry.Append([kind, *map(number, points)], bc=edge.name, **sides)
    geometry.SetMaterial(CONTROL, "control")
    sizes = {"curvaturesafety": settings.curvature, "grading": settings.grading}
    mesh = ng.Mesh(geometry.GenerateMesh(**sizes, segmentsperedge=0.3, optsteps2d=1))
    if settings.layers:
        mesh.RefineHP(settings.layers, 0.15)
    mesh.Curve(settings.order)
    return mesh


def _work(job: Notched, u: ng.CF, v: ng.CF) -> ng.CF:
    first, shear = job.lame
    a, b = ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))
    return 2 * shear * ng.InnerProduct(a, b) + first * ng.Trace(a) * ng.Trace(b)


def _condensed(form: ng.comp.SumOfIntegrals) -> ng.BilinearForm:
    return ng.BilinearForm(form.Compile(), symmetric=True, condense=True).Assemble()


def _hold(form: ng.BilinearForm, boundaries: tuple[str, str]) -> None:
    """Hold x on the first boundary and y on the second, by a penalty on the diagonal."""
    space, (_, columns, starts) = form.space, form.mat.CSR()
    rows = np.arange(space.ndof).repeat(np.diff(np.array(starts, int)))
    diagonal = np.flatnonzero(rows == np.array(columns))
    blocks = form.mat.AsVector().FV().NumPy().reshape(-1, 2, 2)
    for i, name in enumerate(boundaries):
        held = np.array(space.GetDofs(space.mesh.Boundaries(name)), bool)
        blocks[diagonal[held[rows[diagonal]]], i, i] *= _PENALTY


def _solved(form: ng.BilinearForm, load: ng.BaseVector) -> ng.GridFunction:
    """The load must lie on the boundary, so that it needs no condensing."""
    field = ng.GridFunction(form.space)
    inverse = form.mat.Inverse(form.space.FreeDofs(coupling=True), inverse="sparsecholesky")
    field.vec.data = inverse * load
    field.vec.data += form.harmonic_extension * field.vec
    return field


def _pulled(job: Strip, mesh: ng.Mesh, order: int) -> ng.GridFunction:
    space = ng.H1(mesh, order=order, dim=2)
    u, v = space.TnT()
    form = _condensed(_work(job, u, v) * ng.dx)
    _hold(form, ("ligament", "axis"))
    return _solved(form, ng.LinearForm(job.stress * v[0] * ng.ds("end")).Assemble().vec)


def _control_mean(mesh: ng.Mesh, energy: ng.CF, weight: ng.CF | float, order: int) -> float:
    both, control = ng.CF((energy * weight, weight)).Compile(), mesh.Materials("control")
    total, volume = ng.Integrate(both, mesh, order=2 * order, definedon=control)
    return total / volume


def _gradients(field: ng.GridFunction, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Displacements and their gradients at complex points."""
    located = field.space.mesh(points.real.copy(), points.imag.copy())
    return field(located), ng.Grad(field)(located).reshape(-1, 2, 2)


def _contour_sed(job: Notched, edges: list[Edge], fields: Callable) -> float:
    """½∮t·u over the arcs of a control volume, over its area."""
    edges = [edge for edge in edges if edge.left == CONTROL]
    area = sum((edge.start.conjugate() * edge.end).imag / 2 for edge in edges)
    for edge in edges:
        if edge.centre is not None:
            area += abs(edge.start - edge.centre) ** 2 * (edge.sweep - math.sin(edge.sweep)) / 2
    arcs, (t, weights) = [edge for edge in edges if edge.right], _CONTOUR_RULE
    centre, turns = arcs[0].centre, [arc.sweep * (t + 1) / 2 for arc in arcs]
    arms = np.ravel([(a.start - centre) * np.exp(1j * x) for a, x in zip(arcs, turns, strict=True)])
    weights = np.ravel([weights * arc.sweep / 2 for arc in arcs])
    u, gradient = fields(centre + arms)
    first, shear = job.lame
    stress = shear * (gradient + gradient.swapaxes(1, 2))
    stress += first * np.einsum("pii,jk->pjk", gradient, np.eye(2))
    forces = np.einsum("p,pij,jp->pi", weights, stress, [arms.real, arms.imag]) @ (1, 1j)
    u = u @ (1, 1j)
    # A rigid motion does no work on exact tractions, but would magnify their error.
    if any(edge.name == "ligament" for edge in edges):
        u -= 1j * u.imag.mean()
    else:
        u, arms = u - u.mean(), arms - arms.mean()
        u -= 1j * arms * np.vdot(arms, u).imag / np.vdot(arms, arms).real
    return float(np.vdot(forces, u).real / 2 / area)


def meshed_quarter(job: Strip, settings: Settings) -> ng.Mesh:
    return _plane_mesh(with_control_volume(job.quarter(), *job.root_circle), settings, [job.root])


def strip(job: Strip, settings: Settings) -> float:
    mesh = meshed_quarter(job, settings)
    u = _pulled(job, mesh, settings.order)
    return _control_mean(mesh, _work(job, u, u) / 2, 1.0, settings.order)


def calibration(job: Calibration, settings: Settings) -> float:
    u = _pulled(job, _plane_mesh(job.quarter(), settings, [job.root]), settings.order)

    def sed(radius: float) -> float:
        edges = with_control_volume(job.quarter(), *replace(job, radius=radius).root_circle)
        return _contour_sed(job, edges, lambda points: _gradients(u, points))

    return calibrated_radius(job, sed)


def bar(job: Bar, settings: Settings) -> float:
    """The unknown is the angle of twist."""
    mesh, shear, r = meshed_quarter(job, settings), job.lame[1], ng.y
    space = ng.H1(mesh, order=settings.order, dirichlet="ligament")
    u, v = space.TnT()
    form = _condensed(shear * r * r * r * ng.grad(u) * ng.grad(v) * ng.dx)
    load = ng.LinearForm(2 * job.stress / job.width * r * r * r * v * ng.ds("end")).Assemble()
    slope = ng.grad(_solved(form, load.vec))
    return _control_mean(mesh, shear / 2 * r * r * ng.InnerProduct(slope, slope), r, settings.order)


def disk(job: Disk, settings: Settings) -> float:
    """The sum of a symmetric and an antisymmetric field on a quarter, with one assembly."""
    quarter = job.quarter()
    corner = next(edge.start for edge in quarter if edge.name == "flank")
    mesh = _plane_mesh(quarter, settings, [corner, job.load_point])
    space = ng.H1(mesh, order=settings.order, dim=2)
    u, v = space.TnT()
    # The weak spring stops the antisymmetric field from turning.
    form = _condensed(_work(job, u, v) * ng.dx + 1e-9 * job.E * u * v * ng.ds("rim"))
    free = form.mat.AsVector().FV().NumPy().copy()
    load = ng.GridFunction(space).vec
    vertex = abs(mesh.ngmesh.Coordinates() @ (1, 1j) - job.load_point).argmin()
    load.FV().NumPy()[2 * vertex : 2 * vertex + 2] = job.line_force.real, job.line_force.imag
    parts = []
    for boundaries in (("cut", "ligament"), ("ligament", "cut")):
        form.mat.AsVector().FV().NumPy()[:] = free
        _hold(form, boundaries)
        parts.append(_solved(form, load))

    def fields(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        side = np.where(points.imag < 0, -1, 1)
        flips = np.column_stack([abs(side), side])
        even, odd = (_gradients(part, points.real + 1j * abs(points.imag)) for part in parts)
        moved = flips * (even[0] + side[:, None] * odd[0])
        gradient = flips[:, None] * flips[..., None] * (even[1] + side[:, None, None] * odd[1])
        return moved / 2, gradient / 2

    turns = np.linspace(-1, 1, 60) * job.root_sweep
    just_inside = job.root - job.rho + 1.0001 * job.rho * np.exp(1j * turns)
    along = np.array([-np.sin(turns), np.cos(turns)])
    turn = peak_turn(turns, np.einsum("ip,pij,jp->p", along, fields(just_inside)[1], along))
    return _contour_sed(job, with_control_volume(job.half(), *job.circle_at(turn)), fields)
