"""The checked inputs of a solve."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from femnotch.geometry.shape import Shape
from femnotch.geometry.zones import Zone
from femnotch.loads.base import Load
from femnotch.materials.elastic import is_aligned
from femnotch.materials.hardening import ElastoPlastic, Material, elastic_part
from femnotch.specimens.base import Specimen, loading_of
from femnotch.specimens.conditions import Loading, held_alike
from femnotch.specimens.custom import CustomShape


@dataclass(frozen=True, eq=False)
class Problem:
    """The arguments of ``solve``, with the section that the specimen draws for these loads."""

    specimen: Specimen
    material: Material
    loads: tuple[Load, ...]
    shape: Shape
    model: str
    tol: float
    radii: tuple[float, ...] = ()
    steps: tuple[float, ...] = ()
    zones: tuple[Zone, ...] = ()
    large_displacement: bool = False
    imperfection: float = 0.0
    progress: bool | None = None
    peak: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        # Loadings hold functions, and a result must pickle.
        return {name: value for name, value in vars(self).items() if name != "loadings"}

    @cached_property
    def loadings(self) -> list[Loading]:
        return held_alike([loading_of(self.specimen, load) for load in self.loads])

    @property
    def materials(self) -> list[Material]:
        return [self.material, *(zone.material for zone in self.zones)]

    @cached_property
    def is_plastic(self) -> bool:
        return any(isinstance(material, ElastoPlastic) for material in self.materials)

    @property
    def is_linear(self) -> bool:
        return not (self.is_plastic or self.large_displacement)

    @cached_property
    def is_quick(self) -> bool:
        """Whether a solve takes a fraction of a second."""
        return self.is_linear and self.model != "solid"

    @property
    def has_own_outline(self) -> bool:
        """Whether the user drew the shape, so that its notches had to be found."""
        return isinstance(self.specimen, CustomShape)

    def zone_bounds(self, axis: int) -> list[tuple[float, float]]:
        return [bounds for zone in self.zones if (bounds := getattr(zone, "xyz"[axis]))]

    def is_symmetric(self, axis: int) -> bool:
        if axis < 2 and not all(is_aligned(elastic_part(m)) for m in self.materials):
            return False
        if axis == 2:
            return not self.imperfection and all(low == -high for low, high in self.zone_bounds(2))
        if not self.shape.symmetric_zones[axis]:
            return False
        # A nonlinear field is not a sum, and only an even one, or a pure twist, can be mirrored.
        cases = [case for loading in self.loadings for case in loading.cases]
        even = all(case.parity[axis] > 0 for case in cases)
        return self.is_linear or even or all(case.action == "twist" for case in cases)
