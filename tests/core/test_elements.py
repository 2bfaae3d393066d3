"""Assembly and the linear solvers against independent ones."""

import numpy as np
import pytest
import skfem
from scipy import sparse
from scipy.sparse.linalg import spsolve
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femnotch as fn
from femnotch.analysis.inputs import checked_problem
from femnotch.analysis.linear import solve_linear
from femnotch.analysis.refinement import model_at
from femnotch.analysis.resolution import resolutions_for
from femnotch.fem.assembly.batched import Integrator
from femnotch.fem.assembly.constraints import constrain
from femnotch.fem.linalg.band import Band, band_places, band_width
from femnotch.fem.linalg.condensation import Condensation, Skeleton
from femnotch.fem.linalg.elimination import front_tree
from femnotch.fem.linalg.frontal import Frontal
from femnotch.fem.linalg.merging import patches_of
from femnotch.fem.linalg.multifrontal import Multifrontal

STEEL = fn.Isotropic(E=1000, nu=0.3)
STRIP = fn.NotchedStrip(width=10, length=30, notch=fn.VNotch(depth=2, angle=90))


def test_the_lower_order_is_scikit_fems_quartic_solution():
    problem = checked_problem(STRIP, STEEL, fn.Tension(gross_stress=1), "plane_strain")
    model = model_at(problem, resolutions_for(problem)[0])
    assert model.order == 5
    ours = solve_linear(model, problem.loadings).conjugate_displacement[0, 1]

    mesh = skfem.MeshTri(model.mesh.vertices.T.copy(), model.mesh.triangles.T.copy())
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP4()))
    end = basis.boundary(lambda x: x[0] > 15 - 1e-9)
    force = skfem.LinearForm(lambda v, w: v[0]).assemble(end)
    fixed = [basis.get_dofs(lambda x, i=i: x[i] < 1e-12).all(f"u^{i + 1}") for i in range(2)]
    matrix = linear_elasticity(*lame_parameters(1000, 0.3)).assemble(basis)
    u = skfem.solve(*skfem.condense(matrix, force, D=np.concatenate(fixed)))
    assert ours == pytest.approx(2 * (force @ u) / 5, rel=1e-8)


TURNED = fn.Orthotropic(
    E1=9, E2=4, E3=4, G12=2, G13=2, G23=1, nu12=0.3, nu13=0.3, nu23=0.3, angle=30
)
TEETH = fn.PeriodicStrip(width=6, land=0, notch=fn.VNotch(depth=2, angle=60))
SYSTEMS = {
    "plane": (STRIP, STEEL, fn.Tension(force=1), "plane_strain"),
    "held faces": (STRIP, STEEL, fn.Tension(force=1, jaws=fn.Jaws(free_length=20)), "plane_stress"),
    "periodic ties": (TEETH, TURNED, fn.Tension(force=1), "plane_stress"),
    "solid": (STRIP, STEEL, fn.Tension(force=1), "solid"),
}


@pytest.mark.parametrize("lower", [False, True])
@pytest.mark.parametrize("kind", ["Band", "Frontal", "Multifrontal"])
@pytest.mark.parametrize("name", SYSTEMS)
def test_a_factorisation_solves_refactorises_and_detects_indefiniteness(name, kind, lower):
    problem, random = checked_problem(*SYSTEMS[name]), np.random.default_rng(4)
    model = model_at(problem, resolutions_for(problem)[0])
    space = model.space("in_plane")
    constraints = constrain(Integrator(space, 8), model.shape, problem.loadings[0].cases[0])
    local, master = space.lower_dofs() if lower else None, constraints.master
    free = np.isin(np.arange(space.size), space.dofs[:, local]) & ~constraints.fixed
    if kind == "Multifrontal":
        factorisation = Multifrontal(space, free, master, patches_of(space, master))
    else:
        skeleton = Skeleton(space, free, master, band_places(space, master), local)
        numbers = skeleton.equations, skeleton.count
        if kind == "Band":
            solver = Band(*numbers, band_width(*numbers))
        else:
            solver = Frontal(*numbers, front_tree(master[space.mesh.triangles], space.size))
        factorisation = Condensation(skeleton, solver)

    shared = (master[:, None] * space.block + np.arange(space.block)).ravel()
    rows = np.flatnonzero(free[shared])
    columns = np.unique(shared[rows], return_inverse=True)[1]
    spread = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (space.size, max(columns) + 1))
    to_elements = spread[space.dofs.ravel()]
    for _ in range(2):
        roots = random.normal(size=(*space.dofs.shape, space.dofs.shape[1]))
        matrices, force = roots @ roots.mT + np.eye(roots.shape[1]), random.normal(size=space.size)
        factorisation.factor(matrices)
        solved = factorisation.solve(force)
        whole = to_elements.T @ sparse.block_diag(matrices, "csr") @ to_elements
        assert solved == pytest.approx(spread @ spsolve(whole.tocsc(), spread.T @ force), abs=1e-10)
    with pytest.raises(np.linalg.LinAlgError):
        factorisation.factor(matrices * np.where(np.arange(len(roots)) % 2, 1, -50)[:, None, None])
