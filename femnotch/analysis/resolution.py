"""The refinement sequence of a linear problem, fitted to its tolerance, material and shape."""

import math

from femnotch.analysis.levels import ADAPTIVE, QUICK_SOLID, SOLID, UNIFORM, USUALLY_MET
from femnotch.analysis.levels import PLATE as PLATE
from femnotch.analysis.levels import Resolution as Resolution
from femnotch.fields.section.contours import needs_extrapolation
from femnotch.materials.elastic import Elastic, Isotropic, is_aligned, is_isotropic_in_plane
from femnotch.materials.hardening import elastic_part
from femnotch.mesh.sizing import Grading
from femnotch.problem import Problem

_STEEPEST, _STEEPEST_IF_SINGULAR = 1.1, 0.85  # growth, in an isotropic material
_STRONGLY_ORTHOTROPIC = 0.45  # in terms of arc_share
_CRACK_LIKE = 45  # degrees of opening
_MET_AT_A_CRACK = 2e-3  # the tolerance that the coarse mesh usually meets there
_ADAPTED_MARGIN, _ORTHOTROPIC_MARGIN, _FILLET_MARGIN = 1.6, 1.5, 1.5
_UNIDIRECTIONAL = 0.7  # the arc_share below which a material acts as a unidirectional ply
_UNIDIRECTIONAL_MARGIN = 3
_EXTRAPOLATED_TIP = 1e-2  # a factor that is extrapolated to the tip needs three more rings


def arc_share(material: Elastic) -> float:
    """The peaks of stress round a root or a tip narrow as G falls behind the larger E."""
    if isinstance(material, Isotropic):
        return 1.0
    return min(max(2.2 * math.sqrt(material.G12 / max(material.E1, material.E2)), 0.25), 1.0)


def _for_bands(level: Resolution) -> Resolution:
    """Fibres that cross the mesh carry stress in narrow bands, and far from the notch."""
    return level._replace(order=level.order + 1, grading=level.grading._replace(longest=0.6))


def resolutions_for(problem: Problem) -> list[Resolution]:
    """Return the levels of a linear problem."""
    shape, material = problem.shape, elastic_part(problem.material)
    share = arc_share(material)
    levels: tuple[Resolution, ...]
    if problem.model == "solid":
        levels = (*QUICK_SOLID, *SOLID) if problem.tol >= 1e-2 else SOLID
    elif skipped := sum(problem.tol < met for met in USUALLY_MET):
        levels = UNIFORM[skipped - 1 :]
    else:
        is_banded = share < _STRONGLY_ORTHOTROPIC and not is_aligned(material)
        levels = (*(map(_for_bands, ADAPTIVE) if is_banded else ADAPTIVE), *UNIFORM[1:3])
    deeper = any(n.is_sharp and needs_extrapolation(shape, n) for n in shape.notches)
    singular = problem.is_quick and (shape.load_points or any(n.is_sharp for n in shape.notches))

    # A crack is a stronger singularity than a V, and the peak of a fillet lies beside its kink.
    cracked = problem.is_quick and any(n.is_sharp and n.angle < _CRACK_LIKE for n in shape.notches)
    filleted = problem.is_quick and any(n.root_radius and all(n.direction) for n in shape.notches)
    # The side corners of a rhombus with blunt tips are nearly cracks, and disturb the whole field.
    rhombic = problem.is_quick and any(n.angle > 180 - _CRACK_LIKE for n in shape.notches)

    span = shape.size if singular else math.inf
    smallest_radius = (15 if problem.is_quick else 5) * min(problem.radii, default=math.inf)

    def fitted(grading: Grading) -> Grading:
        if rhombic:
            grading = grading._replace(corner_layers=grading.corner_layers + 3)
        if cracked and grading.ring_ratio < 0.3 and problem.tol < _MET_AT_A_CRACK:
            grading = grading._replace(ring_ratio=0.3, fan_step=0.65)
        if filleted:
            grading = grading._replace(kink_share=grading.kink_share**1.5 / 2)
        growth = grading.growth
        if singular:
            growth = min(growth, _STEEPEST_IF_SINGULAR) * math.sqrt(share)
        elif problem.is_quick:
            growth = min(growth, _STEEPEST * math.sqrt(share))
        return grading._replace(
            span=span,
            growth=growth,
            smallest_radius=smallest_radius,
            arc_step=grading.arc_step * share,
            fan_step=grading.fan_step * math.sqrt(share),
            tip_depth=max(grading.tip_depth * (_EXTRAPOLATED_TIP if deeper else 1), 1e-10),
        )

    def margin_of(level: Resolution) -> float:
        """Where the orders converge slowly, their difference understates the error."""
        if not problem.is_quick:
            return level.margin
        if level.order == 5 and share < _UNIDIRECTIONAL:
            return _UNIDIRECTIONAL_MARGIN
        if not is_isotropic_in_plane(material):
            return _ORTHOTROPIC_MARGIN * (_ADAPTED_MARGIN if level.adapted else 1)
        if level.adapted:
            return _ADAPTED_MARGIN
        return _FILLET_MARGIN if filleted else level.margin

    return [x._replace(grading=fitted(x.grading), margin=margin_of(x)) for x in levels]
