"""The rungs of the refinement ladder: mesh grading and element order on each."""

import math
from dataclasses import dataclass, replace

from femnotch.materials.elastic import Elastic, Isotropic
from femnotch.meshing.sizing import Grading
from femnotch.post.reciprocal import needs_extrapolation
from femnotch.specimens.shape import Shape


@dataclass(frozen=True)
class Resolution:
    order: int
    grading: Grading
    z_order: int = 0
    z_levels: tuple[float, ...] = ()  # where plies meet, from the mid-plane (0) to the face (1)


# The columns of Grading: growth, arc step, corner share, fan step, tip depth, corner layers, the
# order of the geometry, and kink share.
_PLANE = (
    Resolution(5, Grading(0.85, 0.36, 0.5, 0.8, 3e-4, 2, 5, 1)),
    Resolution(6, Grading(0.7, 0.26, 0.35, 0.7, 3e-6, 4, 6, 0.4)),
    Resolution(7, Grading(0.55, 0.17, 0.25, 0.55, 3e-8, 6, 7, 0.15)),
    Resolution(8, Grading(0.45, 0.11, 0.17, 0.45, 1e-9, 8, 8, 0.06)),
    Resolution(8, Grading(0.3, 0.06, 0.1, 0.35, 1e-10, 10, 8, 0.03)),
)
_PLANE_NONLINEAR = (
    Resolution(4, Grading(0.45, 0.3, 0.25, 0.55, 1e-3, 2, 5, 1)),
    Resolution(5, Grading(0.3, 0.18, 0.15, 0.45, 1e-4, 3, 5, 1)),
    Resolution(5, Grading(0.17, 0.1, 0.08, 0.35, 1e-5, 4, 5, 1)),
)
_SOLID = (
    Resolution(4, Grading(0.8, 0.45, 0.5, 0.8, 3e-3, 1, 5, 1), 4, (0, 1)),
    Resolution(5, Grading(0.8, 0.4, 0.4, 0.8, 2e-4, 2, 5, 1), 4, (0, 0.8, 1)),
    Resolution(5, Grading(0.55, 0.25, 0.3, 0.7, 1e-5, 3, 5, 0.5), 4, (0, 0.7, 0.94, 1)),
)
_SOLID_NONLINEAR = (
    Resolution(5, Grading(1.0, 0.8, 0.7, 1.2, 2e-2, 0, 5, 1), 4, (0, 1)),
    Resolution(5, Grading(0.75, 0.5, 0.45, 0.9, 5e-3, 1, 5, 1), 4, (0, 0.75, 1)),
)
PLATE = (
    Resolution(6, Grading(1.0, 0.7, 0.5, 1.0, 1e-2, 2, 6, 1)),
    Resolution(7, Grading(0.7, 0.4, 0.3, 0.7, 1e-3, 4, 7, 1)),
    Resolution(8, Grading(0.45, 0.25, 0.2, 0.6, 1e-4, 5, 8, 1)),
)
# The tolerance that each plane rung usually meets; tighter ones start further up.
_USUALLY_MET = (1e-4, 3e-6, 1e-7)
_MOST_RUNGS = 4
_EXTRAPOLATED_TIP = 1e-2  # a factor that is extrapolated to the tip needs three more rings


def _arc_share(material: Elastic) -> float:
    """The stress peak at a root narrows as the shear modulus falls behind the larger E."""
    if isinstance(material, Isotropic):
        return 1.0
    return min(max(2.2 * math.sqrt(material.G12 / max(material.E1, material.E2)), 0.25), 1.0)


def ladder_for(
    shape: Shape, solid: bool, linear: bool, tol: float, radii: tuple[float, ...], material: Elastic
) -> list[Resolution]:
    rungs: tuple[Resolution, ...]
    if solid:
        rungs = _SOLID if linear else _SOLID_NONLINEAR
    else:
        rungs = _PLANE[sum(tol < met for met in _USUALLY_MET) :] if linear else _PLANE_NONLINEAR
    deeper = linear and any(s.is_sharp and needs_extrapolation(shape, s) for s in shape.sites)

    def fitted(grading: Grading) -> Grading:
        return replace(
            grading,
            smallest_radius=(15 if linear and not solid else 5) * min(radii, default=math.inf),
            arc_step=grading.arc_step * _arc_share(material),
            tip_depth=max(grading.tip_depth * (_EXTRAPOLATED_TIP if deeper else 1), 1e-10),
        )

    return [replace(rung, grading=fitted(rung.grading)) for rung in rungs[:_MOST_RUNGS]]
