"""Parts from CAD against closed forms, our plane models, and scikit-fem's own assembly."""

import pickle
from pathlib import Path

import meshio
import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial.transform import Rotation

import femnotch as fn
from benchmarks.parts import drawings
from femnotch.fem.linalg.block_sparse import factorised
from femnotch.fem.tetrahedra.space import Space
from femnotch.fem.tetrahedra.stiffness import Stiffness, elasticity
from femnotch.geometry.cad.polynomials import simplex_rule
from femnotch.materials.elastic import stiffness
from femnotch.mesh.tetrahedra.coarse import coarse_mesh
from femnotch.mesh.tetrahedra.element import ElementTetHierarchical
from femnotch.mesh.tetrahedra.mesh import CurvedMapping, TetMesh
from femnotch.mesh.tetrahedra.refinement import bisected

STEEL = fn.Isotropic(E=206000, nu=0.3)
WOOD = fn.Orthotropic(
    E1=12e3, E2=2e3, E3=1e3, G12=900, G13=700, G23=300, nu12=0.3, nu13=0.35, nu23=0.4, angle=30
)
TURN = Rotation.from_rotvec(np.array([1, 2, 2]) / 3 * 0.8)
TURNED = "Rotate {{1, 2, 2}, {0, 0, 0}, 0.8} {Volume{:};}\n"


def drawn(folder, script):
    path = folder / "part.geo"
    path.write_text('SetFactory("OpenCASCADE");\n' + script)
    return path


@pytest.fixture(scope="module")
def ring(tmp_path_factory):
    """A quarter of a thick tube in plane strain, turned in space, under a pressure of 10."""
    script = """Cylinder(1) = {0, 0, 0, 0, 0, 3, 8, Pi / 2}; Cylinder(2) = {0, 0, -1, 0, 0, 5, 4};
        BooleanDifference(3) = {Volume{1}; Delete;}{Volume{2}; Delete;};"""
    cuts = TURN.apply([(6, 0, 1), (0, 6, 1), (4, 4, 0), (4, 4, 3)])
    faces = {"bore": TURN.apply((2.4, 3.2, 1)), "cuts": cuts}
    part = fn.Part(file=drawn(tmp_path_factory.mktemp("ring"), script + TURNED), faces=faces)
    load = fn.FaceLoads(
        tractions=[fn.Pressure(on="bore", value=10)],
        supports=[fn.Support(on="cuts", normal=0)],
        nominal_stress=10,
    )
    return fn.solve(part, STEEL, load, radii=[0.5])


def test_the_peak_stress_of_a_thick_tube_is_lames(ring):
    exact = (8**2 + 4**2) / (8**2 - 4**2)
    assert ring.kt_gross == pytest.approx(exact, rel=2 * ring.kt_gross.error)
    assert ring.kt_gross.error <= 0.01
    assert np.hypot(*TURN.inv().apply(ring.peak_point)[:2]) == pytest.approx(4, rel=1e-3)
    assert ring.scaled(-2).peak_stress == pytest.approx(-2 * ring.peak_stress, rel=1e-9)


def test_the_sed_of_a_hollow_is_the_mean_of_lames_field_over_its_crescent(ring):
    # The planes of symmetry complete the hole, so r0 = ρ / 2.
    (notch,) = ring.notches
    assert (notch.name, notch.angle, notch.radius) == ("hollow1", 0, 4)
    volume = ring.control_volume(0.5, near=TURN.apply((2.83, 2.83, 1.5)))
    x, y = np.meshgrid(np.linspace(3, 5, 1001), np.linspace(-2.5, 2.5, 1001))
    r = np.hypot(x, y)[(np.hypot(x, y) > 4) & (np.hypot(x - 2, y) < 2.5)]
    mean, shear = 10 / 3, 10 / 3 * 64 / r**2
    exact = 1.3 / 206000 * (0.4 * mean**2 + shear**2).mean()
    assert volume.sed == pytest.approx(exact, rel=2 * volume.sed.error)
    assert volume.volume == pytest.approx(0.5 * len(r) * 1e-5, rel=3e-3)
    assert volume.outer_radius == pytest.approx(2.5, rel=3e-3)


def test_the_batched_stiffness_is_the_weak_form(ring):
    coarse = coarse_mesh(Path(ring.specimen.file), "mm")
    mesh = bisected(TetMesh.of(coarse), np.arange(len(coarse.cells)) == 0)[0]
    space, law = Space(mesh, np.full(len(mesh.cells), 3)), stiffness(WOOD, "solid")
    ours = Stiffness(space, law[None], np.zeros(len(mesh.cells), int))
    u = np.random.default_rng(0).normal(size=(space.size + 1, 3))
    u[-1] = 0
    cells = np.array([mesh.is_curved.argmax(), mesh.is_curved.argmin()])
    assert mesh.is_curved[cells].tolist() == [True, False]
    points, weights = simplex_rule(3, 3)
    vector = skfem.ElementVector(ElementTetHierarchical(3))
    basis = skfem.Basis(
        mesh.topology, vector, CurvedMapping(mesh), quadrature=(points.T, weights), elements=cells
    )
    theirs = np.zeros(basis.N)
    theirs[basis.element_dofs.T] = u[space.functions(cells, 3)].reshape(2, -1)
    energy = theirs @ elasticity(law).assemble(basis) @ theirs
    assert ours.works(u, u)[cells].sum() == pytest.approx(energy, rel=1e-10)

    u[space.lower_size :] = 0
    upper, lower = ours.lower_matrix().toarray(), u[: space.lower_size].ravel()
    matrix = np.triu(upper) + np.triu(upper, 1).T
    assert matrix @ lower == pytest.approx(ours(u)[: space.lower_size].ravel(), rel=1e-8, abs=1e-6)


@pytest.fixture(scope="module")
def beam(tmp_path_factory):
    script = """Box(1) = {0, -1, -2, 5, 2, 4}; Box(2) = {5, -1, -2, 5, 2, 4};
        Physical Surface("left") = {1}; Physical Surface("right") = {8};
        Physical Volume("soft") = {2};"""
    return fn.Part(file=drawn(tmp_path_factory.mktemp("beam"), script))


def test_balanced_resultants_need_no_support_and_combine(beam):
    def ends(force=0, moment=0):
        return fn.FaceLoads(
            tractions=[
                fn.Resultant(on=end, force=(sign * force, 0, 0), moment=(0, sign * moment, 0))
                for end, sign in (("left", -1), ("right", 1))
            ]
        )

    result = fn.solve(beam, WOOD, [ends(force=80), ends(moment=64)])
    points = np.random.default_rng(1).uniform((0, -1, -2), (10, 1, 2), (8, 3))
    exact = np.zeros((8, 3, 3))
    exact[:, 0, 0] = 10 + 6 * points[:, 2]
    assert result.stress(points) == pytest.approx(exact, abs=1e-6)
    assert result.parts[0].stress(points)[:, 0, 0] == pytest.approx(10)
    assert result.parts[0].displacement((5, 0, 0)) == pytest.approx(np.zeros(3), abs=1e-9)
    assert np.isnan(result.stress((5, 1.1, 0))).all()
    with pytest.raises(fn.NotDefinedError, match="no notch"):
        result.sed(0.1)


def test_touching_solids_are_bonded_and_keep_their_materials(beam):
    supports = [fn.Support(on="left", x=0), fn.Support(on="right", x=0.04)]
    soft = fn.Zone(name="soft", material=fn.Isotropic(E=1000, nu=0))
    result = fn.solve(
        beam, fn.Isotropic(E=3000, nu=0), fn.FaceLoads(supports=supports), zones=[soft]
    )
    assert result.stress([(2, 0, 0), (8, 0.5, 1)])[:, 0, 0] == pytest.approx(6)
    assert result.strain_energy == pytest.approx(6 * 8 * 0.04 / 2)


@pytest.fixture(scope="module")
def slab(tmp_path_factory):
    """A quarter of a V-notched strip in plane strain. Its notch lies on a plane of symmetry."""
    corners = [(0, 0), (12, 0), (12, 5), (2, 5), (0, 3)]
    script = "".join(f"Point({i + 1}) = {{{x}, {y}, 0}};" for i, (x, y) in enumerate(corners))
    script += "".join(f"Line({i + 1}) = {{{i + 1}, {(i + 1) % 5 + 1}}};" for i in range(5))
    script += "Curve Loop(1) = {1:5}; Plane Surface(1) = {1}; Extrude {0, 0, 2} {Surface{1};}"
    faces = {"end": (12, 2, 1), "cuts": [(0, 1, 1), (6, 0, 1), (6, 2, 0), (6, 2, 2)]}
    part = fn.Part(
        file=drawn(tmp_path_factory.mktemp("slab"), script), faces=faces, notches={"tip": (0, 3, 1)}
    )
    load = fn.FaceLoads(
        tractions=[fn.Traction(on="end", x=lambda x, y, z: 100)],
        supports=[fn.Support(on="cuts", normal=0)],
    )
    return fn.solve(part, STEEL, load, radii=[0.3])


@pytest.fixture(scope="module")
def plane():
    strip = fn.NotchedStrip(width=10, length=24, notch=fn.VNotch(depth=2, angle=90))
    return fn.solve(strip, STEEL, fn.Tension(gross_stress=100), "plane_strain")


def test_a_sharp_notch_has_the_sed_of_the_plane_model(slab, plane):
    sed, exact = slab.sed(0.3), plane.sed(0.3)
    assert isinstance(slab, fn.Result) and sed.error <= 0.01
    assert sed == pytest.approx(exact, rel=min(0.01, 2 * sed.error))
    assert (slab.notch().name, slab.notch().angle, slab.notch().radius) == ("tip", 90, 0)
    (line,) = slab.along_lines(0.3)
    assert line.distance[[0, -1]] == pytest.approx([0.15, 1.85])
    assert (abs(line.sed / exact - 1) < 2 * line.error + 0.005).all()
    assert fn.failure_load(slab.scaled(3), 4 * sed, 0.3) == pytest.approx(2)
    for name in ("nsif", "peak_stress", "kt_gross", "force", "history"):
        with pytest.raises(fn.NotDefinedError):
            getattr(slab, name)


def test_critical_distances_agree_with_the_plane_model(slab, plane):
    ours = fn.assess.effective_stress(slab, 2, at=(0, 3, 1))
    assert ours == pytest.approx(fn.assess.effective_stress(plane, 2), rel=0.01)


def test_a_result_is_pickled_and_exported(ring, tmp_path):
    assert pickle.loads(pickle.dumps(ring)).peak_stress == ring.peak_stress
    ring.export(tmp_path / "ring.vtu", at=TURN.apply((2.83, 2.83, 1.5)))
    grid = meshio.read(tmp_path / "ring.vtu")
    corners = grid.points[grid.cells_dict["tetra"]]
    volumes = np.linalg.det(corners[:, 1:] - corners[:, :1]) / 6
    assert volumes.min() > 0 and volumes.sum() == pytest.approx(36 * np.pi, rel=0.01)


def test_the_estimate_at_a_fillet_covers_the_distance_from_the_round_model():
    axis, across = drawings.TURN.apply(np.eye(3)[:2])
    faces = {"wall": drawings.SHIFT - 70 * axis, "tip": drawings.SHIFT + 70 * axis}
    part = fn.Part(file=drawings.step_file("stepped_shaft", 50, 30, 140, 6), faces=faces)
    load = fn.FaceLoads(
        tractions=[fn.Resultant(on="tip", moment=1e5 * across)],
        supports=[fn.Support(on="wall", x=0, y=0, z=0)],
    )
    shaft = fn.ShoulderedShaft(
        large_diameter=50, large_length=70, small_diameter=30, small_length=70, radius=6
    )
    peak = fn.solve(part, STEEL, load).peak_stress
    exact = fn.solve(shaft, STEEL, fn.Bending(moment=1e5)).peak_stress
    assert peak == pytest.approx(exact, rel=peak.error)


@pytest.mark.parametrize("length", [20, 400])
def test_a_slender_bar_bends_as_a_beam_whatever_the_precision_of_its_factor(tmp_path, length):
    faces = {"wall": (0, 0, 0), "tip": (length, 0, 0)}
    part = fn.Part(file=drawn(tmp_path, f"Box(1) = {{0, -1, -1, {length}, 2, 2}};"), faces=faces)
    load = fn.FaceLoads(
        tractions=[fn.Resultant(on="tip", moment=(0, 0, 4))],
        supports=[fn.Support(on="wall", x=0, y=0, z=0)],
    )
    result = fn.solve(part, fn.Isotropic(E=1e5, nu=0), load)
    assert result.displacement((length, 0, 0))[1] == pytest.approx(1.5e-5 * length**2, rel=1e-5)


@pytest.mark.parametrize(("kept", "error"), [(np.float64, 1e-10), (np.float32, 1e-4)])
def test_the_factor_of_a_part_solves_as_superlu_does(ring, kept, error):
    mesh, random = TetMesh.of(coarse_mesh(Path(ring.specimen.file), "mm")), np.random.default_rng(2)
    space = Space(mesh, random.integers(3, 5, len(mesh.cells)))
    laws = stiffness(WOOD, "solid")[None]
    upper = Stiffness(space, laws, np.zeros(len(mesh.cells), int)).lower_matrix()
    upper.data[upper.indptr[:-1]] *= 1.01  # in place of supports
    half, forces = sparse.triu(upper), random.normal(size=(space.lower_size, 3))
    exact = spsolve((half + sparse.triu(half, 1).T).tocsc(), forces.ravel())
    found = factorised(upper, space.elimination(), float, kept)(forces).ravel()
    assert found == pytest.approx(exact, abs=error * abs(exact).max())


def test_a_place_that_may_yet_be_the_worst_keeps_its_layers(slab):
    level, point = slab._part.scans.level(), np.array([0, 3, 1.0])
    mesh = level.space.mesh
    terms = 1.0 * (mesh.points[mesh.cells, 0].min(axis=1) > 6)  # all error is far from the notch
    without, kept = (level.finer_plan(terms, 0.5, at) for at in (np.zeros((0, 3)), point[None]))
    inside = point - (-1e-3, 1e-3, 0)
    assert without.extra[without.mesh.locate(inside[None])[0]] < 0
    assert kept.extra[kept.mesh.locate(inside[None])[0]] == 0


def test_refinement_leaves_the_cells_at_a_held_edge_as_long_as_they_were(ring):
    mesh = TetMesh.of(coarse_mesh(Path(ring.specimen.file), "mm"))
    curves, every = [mesh.coarse.edge_curves.max()], np.ones(len(mesh.cells), bool)

    def neighbours(finer):
        return set(finer.cells[np.isin(finer.cells, mesh.vertices_on(curves)).any(axis=1)].ravel())

    spared, free = (bisected(mesh, every, own)[0] for own in (curves, ()))
    assert len(spared.cells) > len(mesh.cells)
    assert neighbours(mesh) <= neighbours(spared)
    assert not neighbours(mesh) <= neighbours(free)


def test_the_stress_at_a_vertex_does_not_depend_on_the_cell_that_rounding_picks(ring):
    field = ring._part.scans.level().field(np.ones(1))
    mesh = field.mesh
    vertex = np.bincount(mesh.cells.ravel()).argmax()
    centres = mesh.points[mesh.cells[(mesh.cells == vertex).any(axis=1)]].mean(axis=1)
    at_it, beside = (
        field.probe(mesh.points[vertex] + share * (centres - mesh.points[vertex])).stress[:, 0]
        for share in (1e-9, 1e-4)
    )
    jump = np.ptp(beside, axis=0).max()
    assert np.ptp(at_it, axis=0).max() < 1e-4 * jump
    assert at_it[0] == pytest.approx(beside.mean(axis=0), abs=0.05 * jump)
