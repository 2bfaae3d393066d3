"""The lives of a welded joint, as values, as text, as a figure and as a part of a report."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

from femnotch._files import PathLike
from femnotch.assess.fatigue.curve import SNCurve, band_of
from femnotch.assess.fatigue.weld_curves import DESIGN_SURVIVAL, METHODS
from femnotch.assess.fatigue.weld_options import WeldOptions
from femnotch.errors import NotDefinedError
from femnotch.estimate import Estimate
from femnotch.results.base import FieldResult, write_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from femnotch.plot.page import Page

_HEADER = ("method", "site", "range", "", "life at 50 %", "at 97.7 %")
_AXES = {
    "sed": "SED of the stress range",
    "notch_stress": "Notch stress range",
    "hot_spot": "Hot-spot stress range",
}


@dataclass(frozen=True)
class MethodLife:
    """The life of a joint by one method.

    Attributes
    ----------
    site : str
        The name of the toe or root that governs.
    level : Estimate
        Its SED under the stress **range**, or the range of its stress.
    life_50, life_977 : Estimate
        The cycles that 50 % and 97.7 % of such joints outlive. Their ``error`` is that of the mesh
        alone. One is NaN if the curve has no scatter from which to find it.
    curve : SNCurve
        The curve that was used.
    """

    site: str
    level: Estimate
    life_50: Estimate
    life_977: Estimate
    curve: SNCurve


class WeldLife:
    """What ``weld_life`` returns. Printing it sets the methods side by side.

    Attributes
    ----------
    methods : dict of str to MethodLife
        The methods that gave a life: "sed", "notch_stress" and "hot_spot".
    stress_range : float or None
        The range of the nominal stress, if the load has one.
    closed_roots : tuple of str
        The roots whose unfused faces pass through each other in the model.
    result : Result
        The result that was assessed.
    """

    def __init__(
        self,
        result: FieldResult,
        options: WeldOptions,
        stress_range: float | None,
        methods: dict[str, MethodLife],
        missing: dict[str, str],
        closed_roots: tuple[str, ...],
    ) -> None:
        self.result, self.stress_range = result, stress_range
        self.methods, self.closed_roots = methods, closed_roots
        self._options, self._missing = options, missing

    @property
    def loads(self) -> str:
        """What the loads of ``result`` are: "range" or "amplitude". Levels are always ranges."""
        return self._options.loads

    @property
    def sed(self) -> MethodLife:
        """The life by the averaged strain energy density."""
        return self._by("sed")

    @property
    def notch_stress(self) -> MethodLife:
        """The life by the effective notch stress."""
        return self._by("notch_stress")

    @property
    def hot_spot(self) -> MethodLife:
        """The life by the linear hot-spot stress, which sees toes only."""
        return self._by("hot_spot")

    def plot(self, path: PathLike | None = None) -> "Figure":
        """Draw the joint on the band of each method.

        Parameters
        ----------
        path : str or Path, optional
            A .png, .svg or .pdf file to save the figure to.

        Returns
        -------
        matplotlib.figure.Figure
        """
        from femnotch.plot.fits.weld_plot import Panel, plot_weld_life

        panels = []
        for method, life in self.methods.items():
            lives = {"50 %": life.life_50, "97.7 %": life.life_977}
            lives = {name: cycles for name, cycles in lives.items() if math.isfinite(cycles)}
            ends = min(1e4, min(lives.values(), default=1e9) / 3), max(1e7, *lives.values(), 0) * 3
            band = band_of(life.curve, *ends, DESIGN_SURVIVAL)
            unit = self._unit(method).replace("m3", "m³")
            axis = f"{_AXES[method]}, {unit}" if unit else _AXES[method]
            panels.append(Panel(band, axis, life.site, life.level, lives))
        return plot_weld_life(panels, self._convention, path)

    def report(self, path: PathLike, *, title: str = "") -> None:
        """Write the HTML report of the result, with the lives and their bands.

        Parameters
        ----------
        path : str or Path
            A file name that ends in .html.
        title : str, optional
            The heading of the page.
        """
        radius = self._options.control_radius

        def extra(page: "Page") -> None:
            add_section(page, self)

        write_report(self.result, path, radii=radius, title=title, extra=extra)

    def __repr__(self) -> str:
        rows = [_HEADER, *self._rows()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        table = (
            "  ".join(
                f"{cell:{side}{n}}" for cell, side, n in zip(row, "<<><>>", widths, strict=True)
            )
            for row in rows
        )
        return "\n".join([f"Weld life in cycles. {self._convention}", *table, *self._notes()])

    def _by(self, method: str) -> MethodLife:
        if method not in self.methods:
            reason = self._missing.get(method, "it is not among methods")
            raise NotDefinedError(f"there is no life by the {METHODS[method]}: {reason}")
        return self.methods[method]

    @property
    def _convention(self) -> str:
        if self.stress_range is None:
            twice = "amplitudes, so the ranges are twice them"
            return f"The loads are {'ranges' if self.loads == 'range' else twice}."
        text = f"The nominal stress range is {self.stress_range:.6g}"
        if self.loads == "range":
            return f"{text} (maximum less minimum)."
        return f"{text}, twice the amplitude of {self.stress_range / 2:.6g}."

    def _unit(self, method: str) -> str:
        if self._options.own_curve(method):
            return ""
        return "MJ/m3" if method == "sed" else "MPa"

    def _rows(self) -> list[tuple[str, ...]]:
        rows: list[tuple[str, ...]] = []
        for method, life in self.methods.items():
            own = self._options.own_curve(method)
            detail = f"R_c {self._options.control_radius:g}" * (method == "sed")
            curve = "own curve" if own else f"FAT {life.curve.strength:g}" * (method != "sed")
            name = ", ".join(filter(None, (METHODS[method], detail, curve)))
            lives = map(_cycles, (life.life_50, life.life_977))
            rows.append((name, life.site, f"{life.level:.4g}", self._unit(method), *lives))
        return rows

    def _notes(self) -> list[str]:
        notes = [f"No {METHODS[method]}: {why}." for method, why in self._missing.items()]
        at_root = any(life.site.startswith("root") for life in self.methods.values())
        if at_root and "hot_spot" in self.methods:
            notes.append("The hot-spot stress sees toes only, so its life is unsafe here.")
        joint = getattr(self.result, "specimen", None)
        if getattr(joint, "load_carrying", False) and not getattr(joint, "unfused", True):
            notes.append("The welds penetrate fully, since unfused is 0, so there is no root.")
        if self.closed_roots:
            notes.append(
                "A root is closed. Contact of its faces is left out, and changes the lives."
            )
        return notes


def add_section(page: "Page", life: WeldLife) -> None:
    """Add the lives, their figure and the sources of their curves to a report."""
    page.heading("Fatigue life of the weld")
    page.paragraph(f"{life._convention} Lives are in cycles, at 50 % and 97.7 % survival.")
    page.table([name.capitalize() for name in _HEADER], life._rows())
    for note in life._notes():
        page.paragraph(note)
    page.figure(life.plot(), "The governing site on the band of each method")
    for method, found in life.methods.items():
        if found.curve.source:
            page.paragraph(f"The {METHODS[method]} curve: {found.curve.source}")


def _cycles(life: float) -> str:
    if not math.isfinite(life):
        return "unknown" if math.isnan(life) else "infinite"
    mantissa, exponent = f"{life:.2e}".split("e")
    return f"{mantissa}e{int(exponent)}"
