"""Contours and meshes, on the whole specimen and close to the notch."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colorbar import Colorbar
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator
from matplotlib.tri import Triangulation
from scipy.spatial import KDTree

from femnotch._arrays import Array
from femnotch._checks import choice, number
from femnotch._files import PathLike
from femnotch.errors import InputError, NotDefinedError
from femnotch.fem.solution import NO_FLIP, Flip
from femnotch.meshing.mesh import Mesh
from femnotch.meshing.reference import CORNERS, EDGES
from femnotch.output.canvas import COLOURS, plain
from femnotch.output.focus import Focus
from femnotch.output.lattice import COMPONENTS, YIELD_RATIO, Lattice, fields_on, stress_measures
from femnotch.output.section import (
    VOLUME_COLOUR,
    Box,
    Place,
    Section,
    checked_view,
    fitted,
    frame,
    mark,
    padded,
    panels,
    square,
)
from femnotch.post.result import Result
from femnotch.specimens.curves import left_of
from femnotch.specimens.shape import Site

if TYPE_CHECKING:
    from femnotch.analysis.buckling import Buckling

_LABELS = {
    "max_principal": r"Largest principal stress, $\sigma_1$",
    "min_principal": r"Least principal stress, $\sigma_3$",
    "von_mises": "von Mises stress",
    **{name: rf"Stress $\sigma_{{{name}}}$" for name in COMPONENTS},
}
_MOST_TRIANGLES = 120_000
_LONG = 0.62  # height over width
_UNDER_LOAD = 1 / 12  # of the specimen's size: a point load leaves only noise within it

Measure = Callable[[dict[str, Array]], Array]
Painter = Callable[[Axes, Section, Box], None]


def plot_stress(
    result: Result,
    focus: Focus | None,
    path: PathLike | None,
    title: str,
    view: str | None = None,
    component: str | None = None,
    z: float | None = None,
) -> Figure:
    default = "min_principal" if result._state.sense < 0 else "max_principal"
    name = choice("component", default if component is None else component, _LABELS)

    def measure(fields: dict[str, Array]) -> Array:
        if name in COMPONENTS:
            return fields["stress"][:, COMPONENTS.index(name)]
        return stress_measures(fields["stress"])[name]

    painter = _contours(result, measure, _LABELS[name], z)
    return _figure(Section(result._state.problem.shape), focus, painter, path, title, view, z)


def plot_sed(
    result: Result,
    focus: Focus | None,
    path: PathLike | None,
    title: str,
    view: str | None = None,
    z: float | None = None,
) -> Figure:
    painter = _contours(result, lambda f: np.maximum(f["sed"], 0), "Strain energy density, $W$", z)
    return _figure(Section(result._state.problem.shape), focus, painter, path, title, view, z)


def plot_plastic_zone(
    result: Result,
    focus: Focus | None,
    path: PathLike | None,
    title: str,
    view: str | None = None,
    z: float | None = None,
) -> Figure:
    if not result._state.problem.is_plastic:
        raise NotDefinedError("a plastic zone needs an ElastoPlastic material")
    depth = _depth(result, z)

    def paint(axes: Axes, section: Section, box: Box) -> None:
        grid, ratio = _sampled(result, section, box, depth, lambda fields: fields["yield_ratio"])
        section.fill(axes, "0.92")
        if ratio.max() > 1:
            axes.tricontourf(grid, ratio, levels=[1, 2 * ratio.max()], colors=[COLOURS[5]])
        if axes is axes.figure.axes[-1]:
            key = Patch(color=COLOURS[5], label="Yielded" if ratio.max() > 1 else "No yield here")
            axes.legend(handles=[key], loc="lower right", frameon=True, framealpha=0.9)

    section = Section(result._state.problem.shape)
    around = _yielded_ahead(result, focus.site, depth) if focus else None
    return _figure(section, focus, paint, path, title, view, z, keyed=False, around=around)


def _yielded_ahead(result: Result, site: Site, depth: float) -> Array:
    """Points a little beyond the plastic zone, so that the close-up holds all of it."""
    solution, tip, ahead = result._state.finest, np.array(site.tip), np.array(site.direction)
    distances = solution.shape.ligament(tip, ahead) * np.geomspace(1e-3, 1, 60)
    history = solution.probe(solution.lifted(tip + distances[:, None] * ahead, depth)).history
    assert history is not None
    reach = 1.4 * distances[history[:, 0, YIELD_RATIO] > 1].max(initial=0)
    return tip + reach * np.array([ahead, left_of(ahead) / 2, -left_of(ahead) / 2])


def plot_mesh(
    result: Result, focus: Focus | None, path: PathLike | None, title: str, view: str | None = None
) -> Figure:
    solution = result._state.finest
    mesh, t = solution.mesh, np.linspace(0, 1, 13)[:, None]
    xi = np.concatenate([CORNERS[a] + t * (CORNERS[b] - CORNERS[a]) for a, b in EDGES])
    edges = mesh.mapping(slice(None), xi)[0].reshape(-1, len(t), 2)
    edges = edges[np.unique(mesh.element_edges, return_index=True)[1]]

    def paint(axes: Axes, section: Section, box: Box) -> None:
        section.fill(axes, "0.95")
        lines = [
            edges * flip[:2] * side + (shift, 0)
            for flip in solution.flips
            for _, side in section.sides
            for shift in section.shifts
        ]
        drawn = LineCollection(list(np.concatenate(lines)), colors=COLOURS[0], linewidths=0.35)
        axes.add_collection(drawn, autolim=False)

    return _figure(Section(solution.shape), focus, paint, path, title, view, keyed=False)


def plot_mode(buckling: "Buckling", path: PathLike | None, title: str) -> Figure:
    mesh = buckling._mesh
    grid = Lattice(mesh, [NO_FLIP], 6, np.arange(len(mesh.triangles)))
    values = buckling.mode(grid.points)
    triangles = grid.triangles[np.isfinite(values[grid.triangles]).all(axis=1)]
    values = np.clip(np.nan_to_num(values), -1, 1)
    # The first band is centred on zero, so that noise under the jaws draws nothing.
    lowest = np.floor(values.min() * 10 + 0.5) / 10
    levels = np.arange(lowest - 0.05, 1.1, 0.1)

    def paint(axes: Axes, section: Section, box: Box) -> None:
        flat = Triangulation(grid.points[:, 0], grid.points[:, 1], triangles)
        bands = axes.tricontourf(flat, values, levels=levels, cmap="RdBu_r", vmin=-1.1, vmax=1.1)
        _colour_bar(axes, bands, "Mode, $u_z$").set_ticks(MaxNLocator(4, steps=[1, 2, 5]))
        axes.set_title(f"Critical gross stress {buckling.gross_stress:.4g}")

    section = Section(buckling.specimen._shape((buckling.load,)))
    return _figure(section, None, paint, path, title, "whole")


def _figure(
    section: Section,
    focus: Focus | None,
    paint: Painter,
    path: PathLike | None,
    title: str,
    view: str | None,
    z: float | None = None,
    keyed: bool = True,
    around: Array | None = None,
) -> Figure:
    """``keyed`` leaves room for colour bars, and the close-up takes in the points ``around``."""
    view = checked_view(view, focus is not None)
    boxes = {"whole": padded(section.box, 0.01)}
    if focus and view != "whole":
        boxes["notch"] = section.close_up(focus.site, focus.circle)
        if around is not None:
            boxes["notch"] = square(np.vstack([boxes["notch"], around]))
    with panels(path, title, *_layout(view, boxes["whole"], keyed)) as (figure, each):
        for name, axes in each.items():
            frame(axes, boxes[name])
            paint(axes, section, boxes[name])
            section.outline(axes)
            if name == "notch" and focus:
                _describe_notch(axes, section, focus, z)
            elif view == "both":
                mark(axes, boxes["notch"], VOLUME_COLOUR)
    return figure


def _layout(view: str, box: Box, keyed: bool) -> tuple[dict[str, Place], tuple[float, float]]:
    """A long specimen goes above its close-up with its colour bar below it; others go beside."""
    left, foot, side, right = 0.8, 0.5, 2.7, 1.05 if keyed else 0.25
    if view == "notch":
        return {"notch": (left, foot, side, side)}, (right, 0.35)
    width, height = fitted(box, 5.4, 5.4)
    if height < _LONG * width:
        low = foot + 0.6 * keyed + (foot + side + 0.35) * (view == "both")
        places = {"whole": (left, low, width, height)}
        if view == "both":
            places["notch"] = (left + (width - side) / 2, foot, side, side)
        return places, (0.25, 0.35)
    width, height = fitted(box, *((3.4, side) if view == "both" else (4.4, 4.0)))
    places = {"whole": (left, foot, width, height)}
    if view == "both":
        places["notch"] = (2 * left + width + right - 0.2, foot, side, side)
    return places, (right, 0.35)


def _describe_notch(axes: Axes, section: Section, focus: Focus, z: float | None) -> None:
    words = [f"Notch {plain(focus.site.name)}", *([] if z is None else [f"$z$ = {z:g}"])]
    if focus.volume and focus.circle:
        halo = [withStroke(linewidth=2.6, foreground="white")]
        section.control_volume(
            axes, focus.circle, fill=False, edgecolor=VOLUME_COLOUR, lw=1.3, path_effects=halo
        )
        words += [f"$R_c$ = {focus.volume.radius:g}", rf"$\overline{{W}}$ = {focus.volume.sed:.4g}"]
        words[-1] += " (all $z$)" * (z is not None)
    axes.set_title(",  ".join(words))


def _depth(result: Result, z: float | None) -> float:
    if z is None:
        return 0.0
    if result.model != "solid":
        raise InputError(f'z = {z!r}: a depth needs model="solid"')
    half = result._state.problem.shape.thickness / 2
    return number("z", z, at_least=-half, at_most=half)


def _contours(result: Result, measure: Measure, label: str, z: float | None) -> Painter:
    depth = _depth(result, z)

    def paint(axes: Axes, section: Section, box: Box) -> None:
        grid, values = _sampled(result, section, box, depth, measure)
        points = np.column_stack([grid.x, grid.y])
        seen = ((box[0] <= points) & (points <= box[1])).all(axis=1)
        if section.shape.load_points and np.ptp(box, axis=0).max() > section.size / 2:
            sound = KDTree(section.shape.load_points).query(points)[0] > _UNDER_LOAD * section.size
            seen &= sound
            grid.set_mask(~sound[grid.triangles].all(axis=1))
            section.fill(axes, "0.8")
        regular = seen & _clear_of_singular_points(section, points, box)
        shown = values[regular if regular.any() else seen]
        slack = max(2e-3 * np.ptp(shown), 1e-6 * abs(shown).max(), 1e-30)
        levels = MaxNLocator(14, steps=[1, 2, 2.5, 5, 10]).tick_values(
            *sorted((shown.min() + slack, shown.max() - slack))
        )
        below, above = (
            values[seen].min() < levels[0] - slack,
            values[seen].max() > levels[-1] + slack,
        )
        extend = ("neither", "min", "max", "both")[below + 2 * above]
        # A uniform stress often lies right on a level, where its noise would draw blotches.
        values = values + 0.02 * (levels[1] - levels[0])
        inset = 1e-9 * np.ptp(levels)
        low, high = -np.inf if below else levels[0] + inset, np.inf if above else levels[-1] - inset
        colours = "viridis_r" if -levels[0] > 3 * levels[-1] else "viridis"
        bands = axes.tricontourf(
            grid, np.clip(values, low, high), levels=levels, extend=extend, cmap=colours
        )
        _colour_bar(axes, bands, label)

    return paint


def _colour_bar(axes: Axes, bands: Any, label: str) -> Colorbar:
    width, height = axes.get_position().size * axes.figure.figure.get_size_inches()
    if height < _LONG * width:
        place = axes.inset_axes((0.15, -0.62 / height, 0.7, 0.12 / height))
        return axes.figure.colorbar(bands, cax=place, label=label, orientation="horizontal")
    place = axes.inset_axes((1 + 0.1 / width, 0, 0.12 / width, 1))
    return axes.figure.colorbar(bands, cax=place, label=label)


def _clear_of_singular_points(section: Section, points: Array, box: Box) -> Array:
    """Which points may set the colour range. Nearer ones run off the end of the colour bar."""
    shape = section.shape
    reach = min(np.ptp(box, axis=0).max(), section.size / 8) / 16
    tips = [site.tip for site in shape.sites if site.radius < reach] + list(shape.singular_points)
    copies = [
        np.reshape(tips, (-1, 2)) * side + (x, 0)
        for _, side in section.sides
        for x in section.shifts
    ]
    return KDTree(np.concatenate(copies)).query(points)[0] > reach


def _sampled(
    result: Result, section: Section, box: Box, depth: float, measure: Measure
) -> tuple[Triangulation, Array]:
    """A field on all the copies of the mesh that reach into a box."""
    solution = result._state.finest
    points, triangles, values, count = [], [], [], 0
    for angle, side in section.sides:
        offsets = [np.array([shift, 0]) for shift in section.shifts]
        boxes = [np.sort((box - offset) * side, axis=0) for offset in offsets]
        reached = np.array([list(_reaching(solution.mesh, solution.flips, b)) for b in boxes])
        if not reached.any():
            continue
        elements, cells = np.flatnonzero(reached.any(axis=(0, 1))), reached.any(axis=(1, 2))
        copies = len(elements) * len(solution.flips) * cells.sum() * len(section.sides)
        divisions = int(np.clip(np.sqrt(_MOST_TRIANGLES / copies), 2, 24))
        grid = Lattice(solution.mesh, solution.flips, divisions, elements)
        own = measure(fields_on(solution, grid, angle + depth))
        for offset in np.array(offsets)[cells]:
            points.append(grid.points * side + offset)
            triangles.append((grid.triangles + count)[:, :: int(side.prod())])
            values.append(own)
            count += len(own)
    x, y = np.concatenate(points).T
    return Triangulation(x, y, np.concatenate(triangles)), np.concatenate(values)


def _reaching(mesh: Mesh, flips: list[Flip], box: Box) -> Iterator[Array]:
    for flip in flips:
        centres = mesh.centroids * flip[:2]
        yield np.maximum(box[0] - centres, centres - box[1]).max(axis=1) <= mesh.reach
