"""List and draw the faces and notches of a STEP file or a .geo script.

Each face comes with a point on it, by which Part.faces can name it. The picture is written beside
the file, as FILE-faces.png.

examples:
  femnotch faces joint.step
  femnotch faces joint.step --show
  femnotch faces joint.step --unit m -o joint.pdf
"""

import argparse
from contextlib import suppress
from pathlib import Path
from typing import Any

from femnotch._files import check_writable
from femnotch.cli import console
from femnotch.errors import InputError, NotDefinedError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the arguments of the command."""
    parser.add_argument("file", metavar="FILE", help="a STEP file, or a .geo script with volumes")
    parser.add_argument("--unit", default="mm", help="the length_unit: mm (default), cm, m or in")
    picture = parser.add_mutually_exclusive_group()
    picture.add_argument("-o", "--output", metavar="PICTURE", help="a .png, .svg or .pdf to write")
    picture.add_argument("--show", action="store_true", help="open a window, and write no picture")
    picture.add_argument("--no-picture", action="store_true", help="only list")


def execute(options: argparse.Namespace) -> int:
    """Run the command, and return its exit status."""
    from femnotch.analysis.progress import time_progress
    from femnotch.geometry.cad.notches import find_notches
    from femnotch.mesh.tetrahedra.coarse import coarse_mesh
    from femnotch.specimens.part import Part, path_of

    part, source = Part(file=options.file, length_unit=options.unit), Path(options.file)
    path = options.output or source.with_name(f"{source.stem}-faces.png")
    with time_progress(None, "reading"):
        coarse = coarse_mesh(path_of(part), part.length_unit)
        notches = find_notches(coarse.surface)
        listing = _listing(coarse, notches, part.length_unit)
    for note in coarse.cad.notes:
        console.note(f"warning: {part.file}: {note}")
    console.show(listing)
    if options.no_picture:
        return 0
    from femnotch.plot.part.figures import part_scene, plot_part

    faces = {str(tag): [tag] for tag in sorted(set(coarse.surface.faces.tolist()))}
    if options.show:
        from femnotch.plot.part.render import plotter_of
        from femnotch.plot.scene import check_display

        check_display()
        plotter_of(part_scene(coarse.surface, faces, notches), is_interactive=True).show(
            title=source.name
        )
        return 0
    try:
        check_writable(path)
    except InputError as error:
        if options.output:
            raise
        console.note(f"no picture was written: {error}. Name another with --output")
        return 0
    with suppress(NotDefinedError):  # a warning has said that PyVista cannot render
        with time_progress(None, "drawing"):
            plot_part(coarse.surface, faces, notches, path, source.name)
        console.note(f"wrote {path}")
    return 0


def _listing(coarse: Any, notches: Any, unit: str) -> str:
    import numpy as np

    from femnotch.geometry.cad.polynomials import place_text
    from femnotch.results.part.notch import notch_profile

    surface, groups = coarse.surface, coarse.cad.groups

    def text(point: Any) -> str:
        return place_text(point, surface.extent)

    def named(dimension: int, tag: int) -> str:
        return ", ".join(
            name for (d, name), tags in groups.items() if d == dimension and tag in tags
        )

    nodes = surface.nodes.reshape(-1, 3)
    lines = [f"The part spans {text(nodes.min(axis=0))} to {text(nodes.max(axis=0))} {unit}."]
    faces = [("face", "kind", "area", "point", "group")]
    for tag in np.unique(surface.faces).tolist():
        own = surface[surface.faces == tag]
        area = own.quadrature(4)[2].sum()
        faces.append(
            (str(tag), coarse.cad.kinds[tag], f"{area:.5g}", text(own.inner_point()), named(2, tag))
        )
    solids = [("solid", "point", "group")]
    volumes = abs(np.linalg.det(np.diff(coarse.vertices, axis=1)))
    for tag in np.unique(coarse.solids).tolist():
        cell = (volumes * (coarse.solids == tag)).argmax(keepdims=True)
        solids.append(
            (str(tag), text(coarse.mapped(cell, np.full((1, 1, 3), 0.25))[0, 0]), named(3, tag))
        )
    found = [("notch", "opening", "root radius", "length", "point")]
    for notch in notches:
        line, angle, radius = notch_profile(notch)
        found.append(
            (
                notch.name,
                f"{angle:.0f} deg",
                f"{radius:.3g}",
                f"{line.length:.4g}",
                text(notch.point),
            )
        )
    for table in (faces, solids if len(solids) > 2 else [], found if notches else []):
        columns = [column for column in zip(*table, strict=True) if any(column[1:])]
        widths = [max(map(len, column)) for column in columns]
        rows = [
            "  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)
        ]
        lines += ["", *rows] if rows else []
    return "\n".join(
        lines if notches else [*lines, "", "It has no sharp re-entrant edge and no hollow face."]
    )
