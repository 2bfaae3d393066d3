"""A box of a specimen with a material of its own."""

from dataclasses import dataclass

from femnotch._checks import instance, number_tuple
from femnotch.errors import InputError
from femnotch.materials.elastic import Isotropic, Orthotropic
from femnotch.materials.hardening import ElastoPlastic, Material


@dataclass(frozen=True, kw_only=True)
class Zone:
    """The part of a solid strip within the ranges ``x``, ``y`` and ``z``, made of ``material``.

    Each range is (low, high) in the coordinates of the flat, unloaded strip; None is unbounded.
    Where zones overlap, the later one holds.
    """

    material: Material
    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    z: tuple[float, float] | None = None

    def __post_init__(self) -> None:
        instance("Zone.material", self.material, Isotropic, Orthotropic, ElastoPlastic)
        for axis in "xyz":
            if getattr(self, axis) is not None:
                object.__setattr__(self, axis, interval(f"Zone.{axis}", getattr(self, axis)))


def interval(name: str, value: object) -> tuple[float, float]:
    """Return ``value`` as a checked (low, high) pair."""
    ends = number_tuple(name, value)
    if len(ends) != 2 or ends[0] >= ends[1]:
        raise InputError(f"{name} = {value!r}: it must be (low, high) with low below high")
    return ends[0], ends[1]
