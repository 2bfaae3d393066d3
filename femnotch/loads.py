"""Loads, grips and supports. Forces and moments are those on the whole specimen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

from femnotch._checks import flag, instance, number, number_fields, number_tuple
from femnotch.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Jaws:
    """Rigid jaws, which move neither sideways nor, under Tension, turn.

    By default they hold the end sections. With ``free_length`` they hold the faces beyond that
    central length, over a central ``width`` (default: all of it). With ``sliding`` they only hold
    u_y = u_z = 0, and the load is a traction on the ends.
    """

    free_length: float | None = None
    width: float | None = None
    sliding: bool = False

    def __post_init__(self) -> None:
        number_fields(self, "free_length", "width", optional=True, above=0)
        object.__setattr__(self, "sliding", flag("Jaws.sliding", self.sliding))


class SizedLoad:
    """A load whose size is given by exactly one of several fields."""

    _SIZES: ClassVar[tuple[str, ...]]

    def __post_init__(self) -> None:
        kind = type(self).__name__
        given = [name for name in self._SIZES if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(
                f"{kind} takes exactly one of {', '.join(self._SIZES)}; "
                f"got {' and '.join(given) or 'none'}"
            )
        number_fields(self, *given)
        if getattr(self, given[0]) == 0:
            raise InputError(f"{kind}.{given[0]} = 0: a load must not be zero")
        if (jaws := getattr(self, "jaws", None)) is not None:
            instance(f"{kind}.jaws", jaws, Jaws)

    @property
    def _size(self) -> tuple[str, float]:
        """The name and the value of the field that was given."""
        name = next(name for name in self._SIZES if getattr(self, name) is not None)
        return name, getattr(self, name)

    def _scaled(self: Any, factor: float) -> Any:
        name, value = self._size
        return replace(self, **{name: value * factor})


@dataclass(frozen=True, kw_only=True)
class Tension(SizedLoad):
    """An axial load along x; negative is compression. Give exactly one size.

    ``displacement`` is the change of length between the ends (their mean, under traction) or
    the jaws, and per pitch on a periodic strip. Without ``jaws`` the ends carry uniform traction.
    """

    force: float | None = None
    gross_stress: float | None = None
    net_stress: float | None = None
    displacement: float | None = None
    jaws: Jaws | None = None
    _SIZES = ("force", "gross_stress", "net_stress", "displacement")


@dataclass(frozen=True, kw_only=True)
class Bending(SizedLoad):
    """Pure bending in the x-y plane; positive puts the +y edge in tension. Give exactly one size.

    The stresses are the beam formula's, on the gross or the net section.
    """

    moment: float | None = None
    gross_stress: float | None = None
    net_stress: float | None = None
    jaws: Jaws | None = None
    _SIZES = ("moment", "gross_stress", "net_stress")


@dataclass(frozen=True, kw_only=True)
class Torsion(SizedLoad):
    """A torque about +x on a round bar. Give exactly one size; stresses are 16 T / (π d³)."""

    torque: float | None = None
    gross_stress: float | None = None
    net_stress: float | None = None
    _SIZES = ("torque", "gross_stress", "net_stress")


@dataclass(frozen=True, kw_only=True)
class DiametralCompression(SizedLoad):
    """Two opposed line loads, each a positive ``force``, pressing on the rim of a disk.

    Their line runs at ``angle`` degrees counter-clockwise from the slit.
    """

    force: float
    angle: float
    _SIZES = ("force",)

    def __post_init__(self) -> None:
        number_fields(self, "force", above=0)
        number_fields(self, "angle")


Distribution = float | tuple[float, float, float] | Callable[[Any, Any], Any]


def _check_distributions(owner: Any, *names: str) -> None:
    if not isinstance(owner.on, str):
        raise InputError(
            f"{type(owner).__name__}.on = {owner.on!r}: it must be the name of an edge. For a "
            "concentrated force, draw a short edge and load that"
        )
    for name in names:
        label, value = f"{type(owner).__name__}.{name}", getattr(owner, name)
        if isinstance(value, list | tuple):
            value = number_tuple(label, value)
            if len(value) != 3:
                raise InputError(f"{label} = {value}: a linear variation is (a, b, c), a + bx + cy")
        elif not callable(value):
            value = number(label, value)
        object.__setattr__(owner, name, value)


@dataclass(frozen=True, kw_only=True)
class Traction:
    """A force per area on the edges named ``on``, with components ``x``, ``y`` and ``hoop``.

    Each is a number, a triple (a, b, c) for a + b·x + c·y, or a function of the arrays x and y.
    ``hoop`` twists an axisymmetric shape, along +z in the drawn section. On such a shape the
    component across the axis is radial, and does not bend it.
    """

    on: str
    x: Distribution = 0.0
    y: Distribution = 0.0
    hoop: Distribution = 0.0

    def __post_init__(self) -> None:
        _check_distributions(self, "x", "y", "hoop")


@dataclass(frozen=True, kw_only=True)
class Pressure:
    """A normal stress pressing on the edges named ``on``; ``value`` varies as in Traction."""

    on: str
    value: Distribution

    def __post_init__(self) -> None:
        _check_distributions(self, "value")


@dataclass(frozen=True, kw_only=True)
class Support:
    """Displacements prescribed ``on`` a named edge, a named point or a corner (x, y).

    Give a length, usually 0, for each of ``x``, ``y`` and ``hoop`` that is held.
    """

    on: str | tuple[float, float]
    x: float | None = None
    y: float | None = None
    hoop: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.on, str):
            object.__setattr__(self, "on", point("Support.on", self.on))
        number_fields(self, "x", "y", "hoop", optional=True)
        if self.x is None and self.y is None and self.hoop is None:
            raise InputError(
                f"Support on {self.on!r} holds nothing: give x, y or hoop, such as x=0"
            )


@dataclass(frozen=True, kw_only=True)
class EdgeLoads:
    """The load on a CustomShape: its ``tractions`` and ``supports``, all times ``factor``.

    ``nominal_stress`` (at ``factor`` 1) is only what K_t refers to, and does not size the
    load. Without it, or among several EdgeLoads, there is no K_t.
    """

    tractions: Sequence[Traction | Pressure] = ()
    supports: Sequence[Support] = ()
    nominal_stress: float | None = None
    factor: float = 1.0

    def __post_init__(self) -> None:
        for name, kinds in (("tractions", (Traction, Pressure)), ("supports", (Support,))):
            instance(f"EdgeLoads.{name}", getattr(self, name), list, tuple)
            object.__setattr__(self, name, tuple(getattr(self, name)))
            for i, item in enumerate(getattr(self, name)):
                instance(f"EdgeLoads.{name}[{i}]", item, *kinds)
        number_fields(self, "nominal_stress", optional=True)
        number_fields(self, "factor")
        if 0 in (self.factor, self.nominal_stress):
            raise InputError("EdgeLoads.factor and EdgeLoads.nominal_stress must not be zero")
        if not self.tractions and not any(s.x or s.y or s.hoop for s in self.supports):
            raise InputError("EdgeLoads has no load: give a traction, or a support that moves")

    @property
    def _size(self) -> tuple[str, float]:
        return "factor", self.factor

    def _scaled(self, factor: float) -> Self:
        return replace(self, factor=self.factor * factor)


Load = Tension | Bending | Torsion | DiametralCompression | EdgeLoads


def point(name: str, value: object) -> tuple[float, float]:
    """Return ``value`` as a checked (x, y) pair."""
    coordinates = number_tuple(name, value)
    if len(coordinates) != 2:
        raise InputError(f"{name} = {value!r}: a point is (x, y)")
    return coordinates[0], coordinates[1]
