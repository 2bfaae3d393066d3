"""Linear buckling of a notched strip as a thin plate."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

import numpy as np

from femnotch._arrays import Array
from femnotch._checks import choice, instance
from femnotch._files import PathLike
from femnotch._threads import one_blas_thread
from femnotch.analysis.inputs import checked_problem
from femnotch.analysis.linear import solve_linear
from femnotch.analysis.plate import PENALTY_ERROR, PlateMode, first_mode
from femnotch.analysis.progress import time_progress
from femnotch.analysis.refinement import model_at
from femnotch.analysis.resolution import PLATE
from femnotch.errors import InputError, NotDefinedError, warn_user
from femnotch.estimate import Estimate, from_orders
from femnotch.fields.protocol import PlotMesh
from femnotch.fields.section.plot_mesh import Subdivision
from femnotch.fields.section.solution import NO_FLIP
from femnotch.loads.base import size_of
from femnotch.loads.nominal import Bending, Tension
from femnotch.materials.hardening import ElastoPlastic, Material, elastic_part, proof_stress
from femnotch.mesh.locating import locate
from femnotch.mesh.reference import lattice, monomials, shape_coefficients
from femnotch.mesh.triangles import Mesh
from femnotch.post.probes import as_points
from femnotch.problem import Problem
from femnotch.results.contents import Contents, value_table
from femnotch.specimens.base import Specimen, loading_of, shape_of
from femnotch.specimens.gripped import Strip

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_THIN = 0.2  # thickness over free length


@dataclass(frozen=True, eq=False, repr=False)
class Buckling:
    """The first critical load, signed like the load that was given, and its mode."""

    specimen: Specimen
    material: Material
    load: Tension | Bending
    tol: float
    _factor: Estimate = field(repr=False)
    _mode: PlateMode = field(repr=False)

    @property
    def gross_stress(self) -> Estimate:
        """The critical nominal stress on the gross section."""
        return self._critical("gross_stress")

    @property
    def net_stress(self) -> Estimate:
        """The critical nominal stress on the net section."""
        return self._critical("net_stress")

    @property
    def force(self) -> Estimate:
        """The critical force, negative in compression."""
        if not isinstance(self.load, Tension):
            raise NotDefinedError("a Bending load has no force; use moment")
        return self._critical("resultant")

    @property
    def moment(self) -> Estimate:
        """The critical moment of lateral buckling."""
        if not isinstance(self.load, Bending):
            raise NotDefinedError("a Tension load has no moment; use force")
        return self._critical("resultant")

    def mode(self, points: Any) -> Array:
        """Return the deflection u_z of the mode, scaled to a largest value of 1.

        Parameters
        ----------
        points : array_like, shape (..., 2)
            The (x, y) of points of the strip.

        Returns
        -------
        ndarray
            NaN outside the strip.
        """
        plane = as_points("points", points)[..., :2]
        elements, xi = locate(self._mesh, plane.reshape(-1, 2))
        values = (monomials(self._mode.space.order, xi) * self._deflection[elements]).sum(axis=1)
        return np.where(elements < 0, np.nan, values).reshape(plane.shape[:-1])

    def summary(self) -> dict[str, Estimate]:
        """Return the critical load and stresses.

        Returns
        -------
        dict of str to Estimate
            By the names of their properties.
        """
        size = "force" if isinstance(self.load, Tension) else "moment"
        return {name: getattr(self, name) for name in (size, "gross_stress", "net_stress")}

    def plot(
        self, kind: str = "mode", path: PathLike | None = None, *, title: str = ""
    ) -> "Figure":
        """Draw a figure.

        Parameters
        ----------
        kind : {"mode", "specimen"}
            The buckling mode, or the dimensioned sketch.
        path : str or path, optional
            A file to save it in, ending in .png, .svg or .pdf.
        title : str
            Text above the figure.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from femnotch.plot.result.field_plot import plot_mode
        from femnotch.plot.sketch.sketch_plot import plot_sketch

        shape = shape_of(self.specimen, (self.load,))
        if choice("kind", kind, ("mode", "specimen")) == "specimen":
            return plot_sketch(self.specimen, (self.load,), shape.notches[0], None, path, title)
        grid = Subdivision(self._mesh, [NO_FLIP], 6, np.arange(len(self._mesh.triangles)))
        displacement = np.outer(self.mode(grid.points), [0, 0, 1])
        points = np.insert(grid.points, 2, 0, axis=1)
        mode = PlotMesh(points, grid.triangles, {"displacement": displacement})
        return plot_mode(shape, mode, self.gross_stress, path, title)

    def report(self, path: PathLike, *, title: str = "") -> None:
        """Write one self-contained page with the critical load, the inputs and the mode.

        Parameters
        ----------
        path : str or path
            A file name that ends in .html.
        title : str
            The heading of the page.
        """
        from femnotch.results.report import write_page

        write_page(self._contents, path, title)

    def _repr_html_(self) -> str:
        from femnotch.results.report import notebook_table

        return notebook_table(self._contents)

    @property
    def _contents(self) -> Contents:
        inputs = {name: getattr(self, name) for name in ("specimen", "material", "load")}
        figures: dict[str, Callable[[], Figure]] = {
            "The specimen and its load.": partial(self.plot, "specimen"),
            "The first buckling mode, scaled to a largest value of 1.": self.plot,
        }
        inputs["analysis.tol"] = self.tol
        return Contents(repr(self)[1:-1], lambda: list(self.summary().items()), inputs, figures)

    def __repr__(self) -> str:
        kinds = type(self.specimen).__name__, type(self.load).__name__
        return "<{} under {}, first linear buckling load>".format(*kinds)

    def __str__(self) -> str:
        return value_table(repr(self)[1:-1], list(self.summary().items()))

    @property
    def _mesh(self) -> Mesh:
        return self._mode.space.mesh

    @cached_property
    def _deflection(self) -> Array:
        """The monomial coefficients of the scaled mode in each element."""
        space = self._mode.space
        local = self._mode.deflection.reshape(-1, 3)[space.functions, 2]
        coefficients = local @ shape_coefficients(space.order).T
        values = (coefficients @ monomials(space.order, lattice(24)).T).ravel()
        return coefficients / values[abs(values).argmax()]

    def _critical(self, name: str) -> Estimate:
        size = getattr(loading_of(self.specimen, self.load), name)
        return Estimate(size * self._factor, self._factor.error)


@one_blas_thread()
def buckle(
    specimen: Specimen, material: Material, load: Tension | Bending, tol: float | None = None
) -> Buckling:
    """Return the first linear buckling load of a strip, as a thin (Kirchhoff) plate in jaws.

    Parameters
    ----------
    specimen : NotchedStrip, HoledStrip or NotchRow
        A flat strip of finite length.
    material : Isotropic, Orthotropic or ElastoPlastic
        Only the elastic law counts, with a warning if the net section yields first.
    load : Tension or Bending
        A negative Tension, or a Bending, with ``jaws``. Its size does not matter.
    tol : float, optional
        The relative error wanted; by default 1e-3.

    Returns
    -------
    Buckling
        The critical force or moment, its nominal stresses, and the mode.
    """
    instance("load", load, Tension, Bending)
    if not isinstance(specimen, Strip):
        raise InputError(f"buckle takes a flat strip of finite length, not {specimen!r}")
    problem = checked_problem(specimen, elastic_part(material), load, "plane_stress", tol)
    if load.jaws is None:
        raise InputError("buckle needs a load with jaws, which clamp the plate: give jaws=Jaws()")
    if isinstance(load, Tension) and size_of(load)[1] > 0:
        raise InputError(
            f"Tension.{size_of(load)[0]} = {size_of(load)[1]:g}: buckling needs compression; "
            "make it negative"
        )
    with time_progress(None, "buckling"):
        factor, mode = _refined_mode(problem)
    if factor.error > problem.tol:
        warn_user(f"the buckling load may be off by {100 * factor.error:.2g} %, more than tol")
    if problem.shape.thickness > _THIN * (problem.shape.free_length or 0):
        warn_user(
            "this strip is too thick for thin-plate theory, which overrates its buckling load"
        )
    found = Buckling(specimen, material, load, problem.tol, factor, mode)
    if isinstance(material, ElastoPlastic) and abs(found.net_stress) > proof_stress(material):
        warn_user(
            f"the net section yields at {proof_stress(material):.4g}, before its elastic buckling "
            f"stress of {abs(found.net_stress):.4g}, so the strip carries less: solve it with "
            "large_displacement"
        )
    return found


def _refined_mode(problem: Problem) -> tuple[Estimate, PlateMode]:
    """The critical factor of the load and its mode, on the first mesh that meets the tolerance."""
    (loading,) = problem.loadings
    clamped = loading.cases[0].dirichlet[0].on
    assert isinstance(clamped, str)
    for resolution in PLATE:
        model = model_at(problem, resolution)
        for axis in np.flatnonzero(model.mesh.symmetric).tolist():  # the mode may have any symmetry
            model = replace(model, mesh=model.mesh.unfolded(axis))
        prestress = solve_linear(model, [loading])
        mode = first_mode(model, prestress, clamped)
        factor = from_orders(mode.factors * prestress.scales[0])
        factor.error += PENALTY_ERROR
        if factor.error <= problem.tol:
            break
    return factor, mode
