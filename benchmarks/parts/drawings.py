"""The benchmark parts, drawn with gmsh and written as STEP.

Where the environment variable FEMNOTCH_PARTS names a folder, its NAME.step are used instead.
"""

import atexit
import math
import os
import shutil
import tempfile
from functools import cache
from itertools import pairwise, product
from pathlib import Path

from scipy.spatial.transform import Rotation

from femnotch.mesh.session import run_gmsh

# A turn about a skew axis and then a shift, for the parts that are to lie anywhere in space.
TURN, SHIFT = Rotation.from_rotvec([0.4, -0.9, 0.7]), (310.0, -120.0, 45.0)


def polygon(occ, points):
    tags = [occ.addPoint(*point) for point in points]
    lines = [occ.addLine(a, b) for a, b in pairwise([*tags, tags[0]])]
    return [(2, occ.addPlaneSurface([occ.addCurveLoop(lines)]))]


def solids(entities):
    return [entity for entity in entities if entity[0] == 3]


def bar_hole(occ):
    bar, drill = occ.addCylinder(-60, 0, 0, 120, 0, 0, 10), occ.addCylinder(0, 0, -11, 0, 0, 22, 2)
    occ.cut([(3, bar)], [(3, drill)])


def stiffener(occ, count=1):
    """A plate with ``count`` pairs of stiffeners in a row, each welded all round."""
    pieces = []
    for centre, side in product([300 * i - 150 * (count - 1) for i in range(count)], (1, -1)):
        loops = []
        for z, radius in ((5, 8), (11, 2), (35, 2)):
            corners = [(48, 3, 0), (-48, 3, 90), (-48, -3, 180), (48, -3, 270)]
            curves, ends = [], []
            for x, y, start in corners:
                angles = math.radians(start), math.radians(start + 90)
                places = [(x + radius * math.cos(a), y + radius * math.sin(a)) for a in angles]
                first, last, middle = (
                    occ.addPoint(centre + u, v, side * z) for u, v in (*places, (x, y))
                )
                curves.append(occ.addCircleArc(first, middle, last))
                ends.append((first, last))
            lines = [occ.addLine(a[1], b[0]) for a, b in pairwise([*ends, ends[0]])]
            loops.append(
                occ.addWire([tag for pair in zip(curves, lines, strict=True) for tag in pair])
            )
        pieces += occ.addThruSections(loops, makeRuled=True)
    occ.fuse([(3, occ.addBox(-150 * count, -40, -5, 300 * count, 80, 10))], pieces)


def tube_flange(occ):
    section = [(22, 0), (60, 0), (60, 15), (38, 15), (30, 23), (30, 140), (22, 140)]
    occ.revolve(polygon(occ, [(r, 0, z) for r, z in section]), 0, 0, 0, 0, 0, 1, 2 * math.pi)


def v_plate(occ):
    mouth = 20 * math.tan(math.radians(22.5))
    outline = [(0, 0), (-20, -mouth), (-20, -30), (40, -30), (40, 30), (-20, 30), (-20, mouth)]
    occ.extrude(polygon(occ, [(x, y, -10) for x, y in outline]), 0, 0, 20)


def le10(occ):
    halves = []
    for z in (-300, 0):
        outer, inner = occ.addDisk(0, 0, z, 3250, 2750), occ.addDisk(0, 0, z, 2000, 1000)
        halves += solids(occ.extrude(occ.cut([(2, outer)], [(2, inner)])[0], 0, 0, 300))
    occ.fragment(halves, [])


def grooved_bar(occ, diameter, length, depth, radius):
    """A bar along x with a groove that opens by 90°, turned and moved."""
    root, offset = diameter / 2 - depth, radius / math.sqrt(2)
    mouth = offset + depth - (radius - offset)
    outline = [(mouth, diameter / 2), (length / 2, diameter / 2), (length / 2, 0)]
    outline = [(offset, root + radius - offset)] * bool(radius) + outline
    outline += [(-x, y) for x, y in outline[::-1]] + [(0, root)] * (not radius)
    tags = [occ.addPoint(x, y, 0) for x, y in outline]
    curves = [occ.addLine(a, b) for a, b in pairwise(tags)]
    centre = occ.addPoint(0, root + radius, 0)
    curves.append(
        occ.addCircleArc(tags[-1], centre, tags[0]) if radius else occ.addLine(tags[-1], tags[0])
    )
    section = [(2, occ.addPlaneSurface([occ.addCurveLoop(curves)]))]
    _moved(occ, solids(occ.revolve(section, 0, 0, 0, 1, 0, 0, 2 * math.pi)))


def stepped_shaft(occ, large, small, length, radius):
    """A shaft along x whose diameter falls, through a fillet, at its middle. Turned and moved."""
    halves = [
        (3, occ.addCylinder(0, 0, 0, side * length / 2, 0, 0, d / 2))
        for side, d in ((-1, large), (1, small))
    ]
    (shaft,) = occ.fuse(halves[:1], halves[1:])[0]
    reach = 1.01 * small / 2
    (corner,) = occ.getEntitiesInBoundingBox(-0.01, -reach, -reach, 0.01, reach, reach, 1)
    _moved(occ, occ.fillet([shaft[1]], [corner[1]], [radius]))


def notched_strip(occ, width, length, thickness, depth, radius):
    """A strip along x with a U notch in each side, turned and moved."""
    strip = occ.addBox(-length / 2, -width / 2, -thickness / 2, length, width, thickness)
    tools, y = [], width / 2 - depth + radius
    for side in (1, -1):
        tools.append(occ.addCylinder(0, side * y, -thickness, 0, 0, 2 * thickness, radius))
        tools.append(
            occ.addBox(-radius, side * y, -thickness, 2 * radius, side * width, 2 * thickness)
        )
    _moved(occ, occ.cut([(3, strip)], [(3, tag) for tag in tools])[0])


def _moved(occ, entities):
    occ.rotate(entities, 0, 0, 0, *TURN.as_rotvec(), TURN.magnitude())
    occ.translate(entities, *SHIFT)


def _write(gmsh, name, arguments, path):
    globals()[name](gmsh.model.occ, *arguments)
    for dimension in (2, 1, 0):  # what only served to draw, since the rest cannot be removed
        gmsh.model.occ.remove(gmsh.model.occ.getEntities(dimension))
    gmsh.model.occ.synchronize()
    gmsh.write(path)


@cache
def step_file(name, *arguments):
    """Return the STEP file of a part, by the name and the arguments of its function."""
    if (folder := os.environ.get("FEMNOTCH_PARTS")) and not arguments:
        return Path(folder, f"{name}.step")
    path = Path(tempfile.mkdtemp(prefix="femnotch-"), f"{name}.step")
    atexit.register(shutil.rmtree, path.parent, ignore_errors=True)
    run_gmsh(_write, name, arguments, str(path), isolated=True)
    return path
