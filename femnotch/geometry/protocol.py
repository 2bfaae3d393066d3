"""What post-processing may ask of a notch, be it a point of a section or a line in a part."""

from typing import Protocol, TypeVar

from femnotch._arrays import Array

RegionT = TypeVar("RegionT", covariant=True)


class NotchGeometry(Protocol[RegionT]):
    """A notch, with a signed ``distance`` that runs along its edge or its line."""

    @property
    def is_sharp(self) -> bool:
        """Whether the root radius is zero."""

    def frame(self, distance: float, /) -> tuple[Array, Array, Array]:
        """Return a point (3,) of the surface, and unit vectors into the material and along the
        notch front."""

    def control_region(self, control_radius: float, distance: float, /) -> RegionT:
        """Return the control volume that reaches ``control_radius`` below that point."""
