"""The linear solve, at two orders from one set of element matrices."""

from collections.abc import Sequence

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import SolveError
from femnotch.fem.assembly import Integrator
from femnotch.fem.constraints import Constraints, constrain
from femnotch.fem.fields import Displacement, ElasticField
from femnotch.fem.model import Model
from femnotch.fem.solution import Solution, Term
from femnotch.fem.space import Space
from femnotch.fem.system import System, submatrices
from femnotch.specimens.loading import Loading


def solve_linear(model: Model, loadings: Sequence[Loading]) -> Solution:
    stiffness = tangent = model.stiffness()
    if model.plies and model.zones:
        tangent = stiffness[:, None, model.plies.place(model.plies.rule[0])[0]]
    assembled: dict[str, tuple[Integrator, Array]] = {}
    terms, scales, travel = [], [], []
    for index, loading in enumerate(loadings):
        solved, work = [], np.zeros(2)
        for case in loading.cases:
            if case.action not in assembled:
                integrator = Integrator(model.space(case.action), 2 * model.order)
                assembled[case.action] = integrator, integrator.matrices(tangent)
            integrator, matrices = assembled[case.action]
            space, constraints = integrator.space, constrain(integrator, model.shape, case)
            pair = _solve_pair(space, constraints, matrices)
            work += pair @ constraints.force * space.images
            solved.append((case, space, np.array([constraints.centred(u) for u in pair])))
        moved = work / loading.resultant
        scale = np.ones(2) if loading.displacement is None else loading.displacement / moved
        scales.append(scale)
        travel.append(moved * scale)
        for case, space, pair in solved:
            field = ElasticField(Displacement(space, pair * scale[:, None]), stiffness)
            terms.append(Term(field, case.parity, index, case.action))
    return Solution(
        model.shape,
        model.mesh,
        model.order,
        tuple(terms),
        np.array(scales),
        np.array(travel),
        model.plies,
    )


def _solve_pair(space: Space, constraints: Constraints, matrices: Array) -> Array:
    """The displacements of the space's order, and of the order below."""
    lower = space.lower_dofs()
    high = System(space, constraints)
    low = System(space, constraints, lower, high.places)
    pair = []
    for system, own in ((high, matrices), (low, submatrices(matrices, lower))):
        try:
            system.factor(own)
        except np.linalg.LinAlgError as error:
            raise SolveError(
                "the stiffness matrix is singular to rounding: the specimen is too slender, "
                "or the material too nearly incompressible or too anisotropic"
            ) from error
        given = constraints.prescribed
        force = constraints.force - system.product(given) if given.any() else constraints.force
        pair.append(given + system.solve(force))
    return np.array(pair)
