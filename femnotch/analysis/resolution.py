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
    # Where plies meet, from the mid-plane (0) to the face (1).
    z_levels: tuple[float, ...] = ()


def _rung(order: int, *grading: float, z: tuple[int, tuple[float, ...]] = (0, ())) -> Resolution:
    growth, arc_step, corner_share, fan_step, tip_depth, corner_layers = grading
    fields = growth, arc_step, corner_share, fan_step, tip_depth, int(corner_layers), max(order, 5)
    return Resolution(order, Grading(*fields), *z)


# Order, then growth, arc step, corner share, fan step, tip depth and corner layers of Grading.
_PLANE = (
    _rung(5, 0.85, 0.36, 0.5, 0.8, 3e-4, 2),
    _rung(6, 0.65, 0.24, 0.35, 0.7, 3e-6, 4),
    _rung(7, 0.5, 0.15, 0.25, 0.55, 3e-8, 6),
    _rung(8, 0.38, 0.09, 0.17, 0.45, 1e-9, 8),
    _rung(8, 0.27, 0.045, 0.1, 0.35, 1e-10, 10),
)
_PLANE_NONLINEAR = (
    _rung(4, 0.45, 0.3, 0.25, 0.55, 1e-3, 2),
    _rung(5, 0.3, 0.18, 0.15, 0.45, 1e-4, 3),
    _rung(5, 0.17, 0.1, 0.08, 0.35, 1e-5, 4),
)
_SOLID = (
    _rung(4, 0.8, 0.45, 0.5, 0.8, 3e-3, 1, z=(4, (0, 1))),
    _rung(5, 0.7, 0.35, 0.4, 0.8, 2e-4, 2, z=(4, (0, 0.8, 1))),
    _rung(5, 0.5, 0.22, 0.3, 0.7, 1e-5, 3, z=(4, (0, 0.7, 0.94, 1))),
)
_SOLID_NONLINEAR = (
    _rung(5, 0.9, 0.6, 0.7, 1.2, 2e-2, 0, z=(4, (0, 1))),
    _rung(5, 0.6, 0.4, 0.4, 0.8, 4e-3, 1, z=(4, (0, 0.75, 1))),
)
PLATE = (
    _rung(6, 0.7, 0.4, 0.5, 0.8, 1e-2, 2),
    _rung(7, 0.5, 0.3, 0.3, 0.7, 1e-3, 4),
    _rung(8, 0.35, 0.2, 0.2, 0.6, 1e-4, 5),
)
# The tolerance that each plane rung usually meets; tighter ones start further up.
_USUALLY_MET = (1e-4, 3e-6, 1e-7)
_EXTRAPOLATED_TIP = 1e-2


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
    smallest = (15 if linear and not solid else 5) * min(radii, default=math.inf)
    return [
        replace(
            rung,
            grading=replace(
                rung.grading,
                smallest_radius=smallest,
                arc_step=rung.grading.arc_step * _arc_share(material),
                tip_depth=max(rung.grading.tip_depth * (_EXTRAPOLATED_TIP if deeper else 1), 1e-10),
            ),
        )
        for rung in rungs
    ]
