"""Filling polygons with triangles, by gmsh."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import SolveError
from femnotch.meshing.signals import handlers_kept

_LOCK = threading.Lock()
_MODEL = "femnotch scratch model"
# Everything that shapes our mesh, since a caller's own gmsh session may have changed any of it.
_OPTIONS = {
    "General.Terminal": 0,
    "General.Verbosity": 1,
    "General.AbortOnError": 2,
    "General.NumThreads": 1,
    "Geometry.AutoCoherence": 0,
    "Geometry.Tolerance": 1e-14,
    "Mesh.Algorithm": 6,
    "Mesh.ElementOrder": 1,
    "Mesh.MeshSizeExtendFromBoundary": 1,
    "Mesh.MeshSizeFactor": 1,
    "Mesh.MeshSizeFromCurvature": 0,
    "Mesh.MeshSizeFromPoints": 1,
    "Mesh.MeshSizeMax": 1e22,
    "Mesh.MeshSizeMin": 0,
    "Mesh.MinimumLineNodes": 2,
    "Mesh.LcIntegrationPrecision": 1,
    "Mesh.RandomFactor": 1e-12,
    "Mesh.RandomSeed": 1,
    "Mesh.RecombineAll": 0,
    "Mesh.Smoothing": 1,
    "Mesh.SubdivisionAlgorithm": 0,
    "Mesh.ToleranceEdgeLength": 0,
}
_APT_LINE = (
    "apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
)


def import_gmsh() -> Any:
    """Import gmsh, or say what is missing."""
    try:
        import gmsh
    except ImportError as error:
        raise SolveError(f"gmsh is not installed ({error}). Run: pip install gmsh") from error
    except OSError as error:
        raise SolveError(
            f"gmsh cannot load a system library ({error}). "
            f"On Debian or Ubuntu run: sudo {_APT_LINE}"
        ) from error
    return gmsh


@contextmanager
def _own_model() -> Iterator[Any]:
    """A private gmsh model. A caller's own session is left as it was."""
    gmsh = import_gmsh()
    with _LOCK:
        borrowed = gmsh.isInitialized()
        if borrowed:
            saved = {name: gmsh.option.getNumber(name) for name in reversed(_OPTIONS)}
            current = gmsh.model.getCurrent()
        else:
            with handlers_kept():
                gmsh.initialize(readConfigFiles=False, interruptible=False)
        try:
            for name, value in _OPTIONS.items():
                gmsh.option.setNumber(name, value)
            gmsh.model.add(_MODEL)
            yield gmsh
        finally:
            if borrowed:
                gmsh.model.remove()
                gmsh.model.setCurrent(current)
                for name, value in saved.items():
                    gmsh.option.setNumber(name, value)
            else:
                gmsh.finalize()


def triangulate(
    points: Array, loops: list[Array], inner_edges: Array, inner_sizes: dict[int, float]
) -> tuple[Array, Array]:
    """Fill the polygons ``loops``, keeping every point and edge, and adding none on an edge.

    ``inner_sizes`` gives the element size at each point that is on no edge. Returns the added
    points, which are numbered after the given ones, and the triangles.
    """
    origin, scale = points.min(axis=0), np.ptp(points, axis=0).max()
    # gmsh's tolerances are absolute. Rounding gives the same mesh in every unit of length.
    scaled = np.round((points - origin) / scale * 2.0**42) / 2.0**42
    with _own_model() as gmsh:
        geo = gmsh.model.geo
        try:
            for i, (x, y) in enumerate(scaled.tolist()):
                size = float(f"{inner_sizes[i] / scale:.6g}") if i in inner_sizes else 0
                geo.addPoint(x, y, 0, size, i + 1)

            def lines(edges: Array) -> list[int]:
                tags = [geo.addLine(a, b) for a, b in (edges + 1).tolist()]
                for tag in tags:
                    geo.mesh.setTransfiniteCurve(tag, 2)
                return tags

            rims = [lines(np.stack([loop, np.roll(loop, -1)], axis=1)) for loop in loops]
            face = geo.addPlaneSurface([geo.addCurveLoop(rim) for rim in rims])
            embedded = {0: [i + 1 for i in inner_sizes], 1: lines(inner_edges)}
            geo.synchronize()
            for dimension, entities in embedded.items():
                if entities:
                    gmsh.model.mesh.embed(dimension, entities, 2, face)
            gmsh.model.mesh.generate(2)
            given = gmsh.model.mesh.getNodes(0, returnParametricCoord=False)[0]
            added, coordinates, _ = gmsh.model.mesh.getNodes(2, returnParametricCoord=False)
            triangles = gmsh.model.mesh.getElementsByType(2)[1]
        except Exception as error:  # gmsh raises nothing more specific
            raise SolveError(f"gmsh could not mesh the outline: {error}") from error
    tags = np.concatenate([given, added]).astype(int)
    index = np.full(int(max(tags.max(), triangles.max(initial=0))) + 1, -1)
    index[tags] = np.arange(len(tags))
    triangles = index[triangles.astype(int)].reshape(-1, 3)
    if len(given) != len(points) or not len(triangles) or triangles.min() < 0:
        raise SolveError("gmsh did not keep the outline that it was given")
    return coordinates.reshape(-1, 3)[:, :2] * scale + origin, triangles
