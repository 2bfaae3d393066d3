"""Assembly and the linear solvers against independent ones."""

import numpy as np
import pytest
import skfem
from skfem.models.elasticity import lame_parameters, linear_elasticity

import femnotch as fn
from femnotch.analysis.solve import checked_problem
from femnotch.fem import factorisations
from femnotch.fem.linear import solve_linear

STEEL = fn.Isotropic(E=1000, nu=0.3)
STRIP = fn.NotchedStrip(width=10, length=30, notch=fn.VNotch(depth=2, angle=90))


def test_the_lower_order_is_scikit_fems_quartic_solution():
    problem = checked_problem(STRIP, STEEL, fn.Tension(gross_stress=1), "plane_strain")
    model = problem.model_at(problem.resolutions[0])
    assert model.order == 5
    ours = solve_linear(model, problem.loadings).travel[0, 1]

    mesh = skfem.MeshTri(model.mesh.vertices.T.copy(), model.mesh.triangles.T.copy())
    basis = skfem.Basis(mesh, skfem.ElementVector(skfem.ElementTriP4()))
    end = basis.boundary(lambda x: x[0] > 15 - 1e-9)
    force = skfem.LinearForm(lambda v, w: v[0]).assemble(end)
    fixed = [basis.get_dofs(lambda x, i=i: x[i] < 1e-12).all(f"u^{i + 1}") for i in range(2)]
    matrix = linear_elasticity(*lame_parameters(1000, 0.3)).assemble(basis)
    u = skfem.solve(*skfem.condense(matrix, force, D=np.concatenate(fixed)))
    assert ours == pytest.approx(2 * (force @ u) / 5, rel=1e-8)


@pytest.mark.parametrize("name", ["Band", "SuperLU", "Pardiso"])
def test_a_factorisation_solves_refactorises_and_detects_indefiniteness(name):
    if name == "Pardiso":
        pytest.importorskip("pymklpardiso", reason="PARDISO has wheels for x86-64 only")
    random, count = np.random.default_rng(4), 30
    equations = np.arange(28)[:, None] + np.arange(4)
    factorisation = getattr(factorisations, name)(equations, count)
    for _ in range(2):
        roots = random.normal(size=(28, 4, 4))
        matrices, dense = roots @ roots.swapaxes(1, 2), np.zeros((count + 1, count + 1))
        np.add.at(dense, (equations[:, :, None], equations[:, None]), matrices)
        factorisation.factor(matrices)
        force = random.normal(size=count)
        assert factorisation.solve(force) == pytest.approx(np.linalg.solve(dense[:-1, :-1], force))
    matrices[5] *= -50
    with pytest.raises(np.linalg.LinAlgError):
        factorisation.factor(matrices)
