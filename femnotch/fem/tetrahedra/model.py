"""Everything about a part that does not depend on the refinement."""

from dataclasses import dataclass

from femnotch._arrays import Array
from femnotch.fem.tetrahedra.loading import Loading
from femnotch.geometry.cad.notches import CadNotch
from femnotch.mesh.tetrahedra.coarse import CoarseMesh


@dataclass(frozen=True, eq=False)
class PartModel:
    """``laws`` (materials, 6, 6) give stress from strain, and ``materials`` (m,) picks the law of
    each coarse cell."""

    coarse: CoarseMesh
    loading: Loading
    notches: tuple[CadNotch, ...]
    laws: Array
    materials: Array
