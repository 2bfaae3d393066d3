"""What a specimen tells the solver about a load."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from femnotch._arrays import Array
from femnotch.errors import InputError
from femnotch.loads import Load, SizedLoad
from femnotch.specimens.curves import Point
from femnotch.specimens.shape import Shape

Vector = tuple[float, float, float]


@dataclass(frozen=True)
class EdgeTraction:
    """A traction (..., 3) as a function of points and outward normals (..., 2)."""

    on: str
    value: Callable[[Array, Array], Array]
    is_function: bool = False  # of the user's, and so perhaps not smooth


@dataclass(frozen=True)
class Held:
    """Displacement components given on a named edge or region, or at a vertex."""

    on: str | Point
    values: dict[int, float]


@dataclass(frozen=True)
class Drive:
    """A rigid motion of a held part, of unknown size, and the force that works on it.

    ``motion`` gives displacements (..., 3) at points (..., 2). Its ``parity`` is that of LoadCase.
    """

    on: str
    motion: Callable[[Array], Array]
    force: float
    parity: tuple[int, int] = (1, 1)


@dataclass(frozen=True)
class LoadCase:
    """Boundary conditions on the whole specimen.

    ``parity`` is +1 or −1 for a load that is symmetric or antisymmetric about x = 0 and y = 0.
    On a revolved section, ``action`` says which displacements take part.
    """

    parity: tuple[int, int] = (1, 1)
    action: Literal["in_plane", "twist", "both", "bending"] = "in_plane"
    tractions: tuple[EdgeTraction, ...] = ()
    forces: tuple[tuple[Point, Vector], ...] = ()
    held: tuple[Held, ...] = ()
    drives: tuple[Drive, ...] = ()
    balanced: bool = True  # in equilibrium by itself, so that it needs no supports


@dataclass(frozen=True)
class Loading:
    """One load: the cases that add up to it, its size, and its nominal stresses.

    If ``displacement`` is set, everything is scaled until the resultant has moved that far.
    ``sense`` asks for the most tensile (+1), most compressive (−1) or larger (0) peak stress.
    """

    cases: tuple[LoadCase, ...]
    kind: str  # "force", "moment", "torque" or "factor"
    resultant: float
    gross_stress: float | None = None
    net_stress: float | None = None
    displacement: float | None = None
    sense: int = 0


def held_alike(loadings: list[Loading]) -> list[Loading]:
    """Jaws that one load lets turn may turn under the others too, or the fields would not add."""
    cases = [case for loading in loadings for case in loading.cases]

    def freed(case: LoadCase) -> LoadCase:
        others = (d for other in cases if other.action == case.action for d in other.drives)
        drives = {(d.on, d.parity): replace(d, force=0) for d in others}
        drives |= {(d.on, d.parity): d for d in case.drives}
        return replace(case, drives=tuple(drives.values()))

    if len(loadings) == 1:
        return loadings
    return [replace(loading, cases=tuple(map(freed, loading.cases))) for loading in loadings]


def merged_case(loadings: Sequence[Loading], only_first: bool = False) -> LoadCase:
    """All loads as one case, since a nonlinear model cannot add its solutions.

    With ``only_first`` the other loads keep their grips, and lose their forces.
    """
    cases = [case for loading in loadings for case in loading.cases]
    tractions: list[EdgeTraction] = []
    held: dict[str | Point, dict[int, float]] = {}
    drives: dict[tuple[str, tuple[int, int]], Drive] = {}
    for index, loading in enumerate(loadings):
        case, acts = loading.cases[0], not (only_first and index)  # its cases share all of these
        tractions += case.tractions * acts
        for part in case.held:
            values = held.setdefault(part.on, {})
            values.update({i: values.get(i, 0.0) + value for i, value in part.values.items()})
        for drive in case.drives:
            earlier = drives.get((drive.on, drive.parity), replace(drive, force=0))
            drives[drive.on, drive.parity] = replace(
                drive, force=earlier.force + drive.force * acts
            )
    return LoadCase(
        cases[0].parity,
        cases[0].action if len({case.action for case in cases}) == 1 else "both",
        tuple(tractions),
        held=tuple(Held(*item) for item in held.items()),
        drives=tuple(drives.values()),
        balanced=all(case.balanced for case in cases),
    )


class Specimen(ABC):
    """A family of specimens. The solver knows it only through these two methods."""

    @abstractmethod
    def _shape(self, loads: tuple[Load, ...]) -> Shape:
        """The section, with whatever the grips of these loads add to it."""

    @abstractmethod
    def _loading(self, load: Load) -> Loading:
        """The boundary conditions of one load."""

    def _wrong_load(self, load: object, allowed: str) -> InputError:
        return InputError(f"a {type(self).__name__} takes {allowed}, not {load!r}")


def sized(
    load: SizedLoad,
    gross_section: float,
    net_section: float,
    case_at: Callable[[float], LoadCase],
) -> Loading:
    """The Loading of a force, moment or torque, given the areas or section moduli that carry it."""
    name, value = load._size
    by_displacement = name == "displacement"
    per_unit = {"gross_stress": gross_section, "net_stress": net_section}
    resultant = gross_section if by_displacement else value * per_unit.get(name, 1)
    kind = load._SIZES[0]
    return Loading(
        cases=(case_at(resultant),),
        kind=kind,
        resultant=resultant,
        gross_stress=resultant / gross_section,
        net_stress=resultant / net_section,
        displacement=value if by_displacement else None,
        sense=(1 if value > 0 else -1) if kind == "force" else 0,
    )


def end_traction(on: str, component: int, constant: float = 0, slope: float = 0) -> EdgeTraction:
    """The traction of the stress σ_x,component = constant + slope·y on the ends."""

    def value(points: Array, normals: Array) -> Array:
        stress = (constant + slope * points[..., 1]) * normals[..., 0]
        return stress[..., None] * [i == component for i in range(3)]

    return EdgeTraction(on, value)


def pull_apart(on: str, force: float) -> Drive:
    """The two held ends moving apart by one unit."""
    return Drive(on, lambda points: ((points[..., :1] > 0) - 0.5) * (1, 0, 0), force)
