"""The result of a part."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from femnotch._arrays import Array
from femnotch._checks import choice, number, suggestion
from femnotch._files import PathLike
from femnotch.errors import InputError, NotDefinedError
from femnotch.estimate import Estimate
from femnotch.fields.protocol import CONTROL_VOLUME_DISTANCE, PlotMesh
from femnotch.geometry.cad.polynomials import place_text
from femnotch.geometry.tube import Tube
from femnotch.geometry.zones import Zone
from femnotch.loads.base import Load, scaled_load
from femnotch.materials.hardening import Material
from femnotch.mesh.tetrahedra.naming import Names
from femnotch.post.energy import integrate_energy
from femnotch.post.evaluator import Evaluator
from femnotch.post.part.points import values_at
from femnotch.post.part.state import PartState
from femnotch.post.probes import PointValues
from femnotch.results import summary
from femnotch.results.contents import Contents, Row, value_table
from femnotch.results.part.notch import PartNotch, PartQuantities, checked_place
from femnotch.results.part.problem import PartProblem
from femnotch.results.result import Result
from femnotch.specimens.part import Part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CAPTIONS = {
    "specimen": "The part, its named faces and its notches.",
    "sed": "Averaged SED along the notch lines. The largest is marked.",
    "lines": "Averaged SED along the most stressed lines. The bands are the estimated errors.",
    "stress": "Largest principal stress. Values go on beyond a pointed end of a colour bar.",
    "mesh": "The surface of the mesh that was solved last.",
}


class PartResult(PartQuantities, Result):
    """What ``solve`` returns for a Part. It speaks of all notches; ``notches`` has each.

    The whole part is scanned on a coarse mesh. Each value is then computed when it is asked for,
    on a mesh refined for it, and meets ``tol`` or comes with an AccuracyWarning. What only a
    specimen has, such as an NSIF or a net section, raises NotDefinedError.
    """

    def __init__(self, problem: PartProblem, names: Names, state: PartState) -> None:
        super().__init__(problem, state, state.model.notches)
        self._names = names

    @property
    def specimen(self) -> Part:
        """The part, as it was given to ``solve``."""
        return self._problem.specimen

    @property
    def material(self) -> Material:
        """The material outside any of ``zones``."""
        return self._problem.material

    @property
    def load(self) -> Load | tuple[Load, ...]:
        """The load, or a tuple of the loads that act together."""
        pairs = zip(self._problem.loads, self._part.weights.tolist(), strict=True)
        loads = tuple(scaled_load(load, weight) for load, weight in pairs if weight)
        return loads[0] if len(loads) == 1 else loads

    @property
    def model(self) -> str:
        """Always "solid"."""
        return "solid"

    @property
    def tol(self) -> float:
        """The relative error that each value meets, or else warns of."""
        return self._problem.tol

    @property
    def radii(self) -> tuple[float, ...]:
        """The control radii that were named in advance."""
        return self._problem.radii

    @property
    def zones(self) -> tuple[Zone, ...]:
        """The solids of another material."""
        return self._problem.zones

    @property
    def large_displacement(self) -> bool:
        """Always False."""
        return False

    @property
    def notches(self) -> tuple[PartNotch, ...]:
        """Every notch, each with the quantities of the result for it alone."""
        return tuple(PartNotch(self._problem, self._part, (notch,)) for notch in self._own_notches)

    def notch(self, name: str | None = None) -> PartNotch:
        """Return one notch.

        Parameters
        ----------
        name : str, optional
            Its name. By default it is the one with the largest SED at the first of ``radii`` or,
            on a part with no sharp notch and no radii, the one with the highest peak stress.

        Returns
        -------
        PartNotch
        """
        by_name = {notch.name: notch for notch in self.notches}
        if name is None and self.radii:
            return by_name[self._largest(self.radii[0]).notch.name]
        if name is None and len(by_name) == 1:
            return self.notches[0]
        if name is None and any(notch.is_sharp for notch in self._own_notches):
            raise NotDefinedError("only an SED ranks sharp notches: give radii to solve, or a name")
        if name is None:
            return by_name[self._peak.notch.name]
        if not isinstance(name, str) or name not in by_name:
            raise InputError(
                f"there is no notch {name!r}.{suggestion(str(name), by_name)} "
                f"The names are {', '.join(by_name) or 'none'}"
            )
        return by_name[name]

    @property
    def gross_stress(self) -> Estimate:
        """The ``nominal_stress`` of the load, times its factor."""
        return Estimate(self._nominal_stress)

    @property
    def strain_energy(self) -> Estimate:
        """The energy of the whole part."""
        return self._energy

    @property
    def parts(self) -> tuple["PartResult", ...]:
        """The result of each load on its own, in the order given. They share one scan."""
        return tuple(self._under(row) for row in np.diag(self._part.weights) if row.any())

    def scaled(self, factor: float) -> "PartResult":
        """Return the result of all loads times a factor.

        Parameters
        ----------
        factor : float
            Any number but zero. A negative one reverses the loads.

        Returns
        -------
        PartResult
        """
        if number("factor", factor) == 0:
            raise InputError("factor = 0: a load must not be zero")
        return self._under(float(factor) * self._part.weights)

    def summary(self) -> dict[str, Estimate]:
        """Return every scalar that is defined and needs no control radius.

        Returns
        -------
        dict of str to Estimate
            By the names of their properties.
        """
        return summary.defined(self, ["gross_stress", "peak_stress", "kt_gross", "strain_energy"])

    def plot(  # type: ignore[override]
        self,
        kind: str = "stress",
        path: PathLike | None = None,
        *,
        radius: float | None = None,
        component: str | None = None,
        title: str = "",
    ) -> "Figure":
        """Draw a figure. PyVista renders the pictures off screen.

        Parameters
        ----------
        kind : str
            A picture: "specimen", "mesh", "stress", or "sed" for the notch lines coloured by their
            SED. Or the graph "lines", of the SED along them.
        path : str or path, optional
            A file to save it in, ending in .png, .svg or .pdf.
        radius : float, optional
            The R_c of "sed" and "lines"; by default the first of ``radii``.
        component : str, optional
            For "stress": "max_principal", "min_principal", "von_mises", "xx", "yy", "zz", "xy",
            "yz" or "xz".
        title : str
            Text above the figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from femnotch.plot.part import figures

        kind, coarse = choice("kind", kind, _CAPTIONS), self._part.model.coarse
        if component is not None and kind != "stress":
            raise InputError(f'component = {component!r}: only the kind "stress" takes it')
        draw: Callable[..., Figure]
        if kind == "specimen":
            draw = partial(figures.plot_part, coarse.surface, self._names.faces, self._own_notches)
        elif kind in ("sed", "lines"):
            radius = self._needed_radius(radius)
            of_sed = partial(figures.plot_sed, coarse.surface)
            draw = partial(
                of_sed if kind == "sed" else figures.plot_lines, self._largest(radius), radius
            )
        else:
            self._region(radius, "peak", None)  # it refines
            draw = partial(figures.plot_mesh, self._part.finest)
            if kind == "stress":
                draw = partial(figures.plot_stress, self._part.finest, component or "max_principal")
        with self._part.scans.progress() as stage:
            stage("drawing")
            return draw(path, title)

    def show(self, field: str | None = None, radius: float | None = None) -> None:
        """Open an interactive view, in a window or in a notebook.

        Parameters
        ----------
        field : str, optional
            A scalar of ``to_pyvista``, or "displacement". By default the notch lines are shown,
            coloured by their SED, or "von_mises" if there is no control radius.
        radius : float, optional
            The control radius R_c; by default the first of ``radii``, if any.
        """
        if field is not None or not ((radius or self.radii) and self._own_notches):
            return super().show(field or "von_mises", radius)
        from femnotch.plot.part.figures import sed_scene
        from femnotch.plot.part.render import plotter_of
        from femnotch.plot.scene import check_display

        check_display()
        radius = self._needed_radius(radius)
        scene = sed_scene(self._part.model.coarse.surface, self._largest(radius), radius)
        return plotter_of(scene, is_interactive=True).show(title=repr(self)[1:-1])

    def __str__(self) -> str:
        return value_table(repr(self)[1:-1], self._rows(self.radii, "peak", None))

    def __repr__(self) -> str:
        return f"<Part under {' + '.join(['FaceLoads'] * self._load_count)}, solid>"

    @cached_property
    def _energy(self) -> Estimate:
        return self._part.evaluate(
            lambda f: integrate_energy(f, None).total, name="the strain energy"
        )

    def _under(self, weights: Array) -> "PartResult":
        return PartResult(self._problem, self._names, PartState(self._part.scans, weights))

    def _needed_radius(self, radius: float | None) -> float:
        if radius is None and not self.radii:
            raise NotDefinedError("the SED needs a control radius: give radius, or radii to solve")
        return number("radius", self.radii[0] if radius is None else radius, above=0)

    def _region(self, radius: float | None, at: Any, layer: Any) -> Tube | None:
        """The control volume, if there is one."""
        if (
            checked_place(at, layer) is None
            and radius is None
            and not (self.radii and self._own_notches)
        ):
            return None
        found = self._largest(radius := self._needed_radius(radius), at, layer)
        return found.line.control_region(radius, found.station)

    def _rows(self, radii: Sequence[float], at: Any, layer: Any) -> list[Row]:
        rows, extent = list(self.summary().items()), self._part.model.coarse.surface.extent
        for i, (name, value) in enumerate(rows):
            if name == "peak_stress":
                place = place_text(self._peak.point, 100 * extent)
                rows[i] = f"{name} ({self._peak.notch.name} at {place})", value
        for radius in radii if self._own_notches else ():
            volume = self.control_volume(radius, at, layer)
            where = f"{volume.notch} at {place_text(np.array(volume.point), 100 * extent)}"
            rows.append((f"sed (R_c = {radius:g}, {where})", volume.sed))
            rows += summary.volume_rows(volume, False)[1:]
        return rows

    @property
    def _evaluator(self) -> Evaluator:
        return self._part

    def _values_at(self, points: Array, judged: str) -> PointValues:
        return values_at(self._part, points, judged)

    @property
    def _load_count(self) -> int:
        return int(np.count_nonzero(self._part.weights))

    def _need_linear(self, name: str, instead: str) -> None:
        """A part is always linear."""

    def _weighted(self, factors: tuple[float, ...]) -> "PartResult":
        weights = self._part.weights.copy()
        weights[weights != 0] *= factors
        return self._under(weights)

    @property
    def _is_singular(self) -> bool:
        return True

    def _plot_mesh(self, radius: float | None, at: Any, layer: Any) -> PlotMesh:
        region = self._region(radius, at, layer)  # first, since it refines
        mesh = self._part.finest.plot_mesh()
        if region is None:
            return mesh
        return replace(
            mesh, data=mesh.data | {CONTROL_VOLUME_DISTANCE: region.signed_distance(mesh.points)}
        )

    def _write_deck(self, path: PathLike, radius: float | None, at: Any, layer: Any) -> None:
        from femnotch.io.decks.export import save_deck
        from femnotch.io.decks.part import part_deck

        materials = [self.material, *(zone.material for zone in self.zones)]
        region, state = self._region(radius, at, layer), self._part
        save_deck(
            path,
            part_deck(
                repr(self)[1:-1], state.model, state.weights, materials, self._names.faces, region
            ),
        )

    def _contents(self, radii: Sequence[float] | None, at: Any, layer: Any) -> Contents:
        listed, near = self.radii if radii is None else radii, checked_place(at, layer)
        inputs: dict[str, Any] = {
            "specimen": self.specimen,
            "material": self.material,
            "load": self.load,
            "analysis.tol": self.tol,
            **{
                f"analysis.{name}": getattr(self._problem, name)
                for name in ("radii", "zones", "peak")
            },
            "analysis.at": None if near is None else tuple(near.tolist()),
        }
        radius = listed[0] if listed and self._own_notches else None
        figures = {
            text: partial(self.plot, kind, radius=radius) for kind, text in _CAPTIONS.items()
        }
        return Contents(repr(self)[1:-1], partial(self._rows, listed, at, layer), inputs, figures)


def control_region_of(result: PartResult, radius: float, at: Any) -> Tube:
    """Return the control volume that ``sed`` averages over."""
    region = result._region(radius, at, None)
    assert region is not None
    return region
