"""The element sizes with which gmsh fills a part, from its thickness and its small features.

The mesh follows the shape only: it is refined later, without gmsh.
"""

from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch.errors import InputError
from femnotch.mesh.tetrahedra.gmsh_arrays import all_points, elements_of

# Elements round a circle. Hollows hold most cells of a part that has any, and are refined later
# anyway. Other parts can afford more, which the weld toes round their corners need.
_PER_CIRCLE, _PER_CIRCLE_IF_HOLLOW = 8, 6
_PER_ROUNDING = 4.5  # and round a small convex rounding
_ANALYTIC = "Cylinder", "Cone", "Sphere", "Torus"
_GROWTH = 0.8  # of the element size with the distance from a small feature
_SMALLEST = 2e-5  # element size, and width of a face or a solid, as a share of the part's size


def generate(gmsh: Any, scale: float, finer: Array) -> None:
    """Mesh the open model with straight tetrahedra. The arguments are as in ``mesh_cad``."""
    model, mesh = gmsh.model, gmsh.model.mesh
    extent = float(
        np.linalg.norm(np.diff(np.reshape(model.getBoundingBox(-1, -1), (2, 3)), axis=0))
    )
    per_circle = _PER_CIRCLE_IF_HOLLOW if _has_a_hollow(model) else _PER_CIRCLE
    options = {
        "ElementOrder": 1,
        "Algorithm": 6,
        "Algorithm3D": 1,
        "RecombineAll": 0,
        "SubdivisionAlgorithm": 0,
        "SecondOrderLinear": 0,
        "SecondOrderIncomplete": 0,
        "HighOrderOptimize": 0,
        "Renumber": 0,
        "LcIntegrationPrecision": 1e-3,
        "MeshSizeFactor": 1,
        "MeshSizeFromPoints": 0,
        "MeshSizeExtendFromBoundary": 0,
        "MeshSizeFromCurvature": per_circle / scale,
        "MinimumCirclePoints": per_circle,
        "MinimumCurvePoints": 3,
        "MeshSizeMin": _SMALLEST * extent,
        "MeshSizeMax": extent / 6,
    }
    for name, value in options.items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    mesh.clear()
    mesh.removeConstraints()
    for field in mesh.field.list():
        mesh.field.remove(field)

    # A first mesh of the faces measures the part, and finds its small features.
    mesh.generate(2)
    diameter, thickness = _measured(model)
    largest = scale * min(diameter / 6, max(2 * thickness, diameter / 60))
    sources = np.vstack([_feature_sizes(model, thickness, per_circle) * (1, 1, 1, scale), finer])
    sources = sources[sources[:, 3] < largest]
    sources[:, 3] = np.maximum(sources[:, 3], _SMALLEST * extent)
    gmsh.option.setNumber("Mesh.MeshSizeMax", largest)
    gmsh.option.setNumber("Mesh.MeshSizeFromCurvature", _PER_ROUNDING / scale)
    if len(sources):
        mesh.setSizeCallback(_graded(sources))
    mesh.clear()
    mesh.generate(3)


def _graded(sources: Array) -> Any:
    """The size h(x) = min √(hᵢ² + g² |x − xᵢ|²) over the sources (xᵢ, hᵢ)."""
    origin = sources[:, :3].mean(axis=0)
    places = _GROWTH * (sources[:, :3] - origin)
    terms = np.vstack([-2 * places.T, (places**2).sum(axis=1) + sources[:, 3] ** 2])
    x0, y0, z0 = origin.tolist()

    def size(dimension: int, tag: int, x: float, y: float, z: float, limit: float) -> float:
        x, y, z = _GROWTH * (x - x0), _GROWTH * (y - y0), _GROWTH * (z - z0)
        squared = np.dot((x, y, z, 1.0), terms).min() + x * x + y * y + z * z
        return min(limit, max(squared, 0.0) ** 0.5)

    return size


def _measured(model: Any) -> tuple[float, float]:
    """The diameter of the part and its mean thickness 2 V / A. A sliver is refused."""
    points = all_points(model)
    triangles, faces = elements_of(model, 2, 3)
    corners = points[triangles]
    centre = corners.mean(axis=(0, 1))
    diameter = 2 * float(np.linalg.norm(corners - centre, axis=-1).max())
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]) / 2
    areas = np.linalg.norm(normals, axis=1)
    for tag in np.unique(faces):
        here = corners[faces == tag].reshape(-1, 3)
        length = np.linalg.norm(np.ptp(here, axis=0))
        if (width := areas[faces == tag].sum() / length) < _SMALLEST * diameter / 4:
            place = ", ".join(f"{x:.6g}" for x in here.mean(axis=0))
            raise InputError(
                f"its face at ({place}) is a sliver, {width:.2g} wide in a part {diameter:.4g} "
                "across. Remove or heal it in the CAD program"
            )
    if solids := model.occ.getEntities(3):
        volume = sum(abs(model.occ.getMass(*solid)) for solid in solids)
        return diameter, 2 * volume / areas.sum()
    return diameter, float(np.linalg.svd(corners[:, 0] - centre, compute_uv=False)[-1]) / np.sqrt(
        len(corners)
    )


def _feature_sizes(model: Any, thickness: float, per_circle: int) -> Array:
    """Rows (x, y, z, size) on the curved faces and curves, and on the short curves."""
    rows = [np.zeros((0, 4))]
    for _, tag in model.getEntities(2):
        if model.getType(2, tag) != "Plane":
            _, places, parameters = model.mesh.getNodes(2, tag, includeBoundary=True)
            places = places.reshape(-1, 3)
            bends = np.maximum(np.abs(model.getCurvature(2, tag, parameters)), 1e-30)
            sizes = 6.3 / per_circle / bends
            if not _may_be_hollow(model, tag, places, parameters):
                sizes = np.clip(thickness / 3, sizes, 6.3 / _PER_ROUNDING / bends)
            rows.append(np.column_stack([places, sizes])[np.isfinite(bends)])
    points = all_points(model)
    segments, curves = elements_of(model, 1, 2)
    ends = points[segments]
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    is_straight = np.isin(curves, [t for t in set(curves) if model.getType(1, t) == "Line"])
    # A straight curve that is one segment long is short, and only limits the shape of elements.
    is_short = is_straight & (np.bincount(curves)[curves] == 1)
    sizes = np.where(is_short, 2.5, 2.0) * lengths
    rows.append(
        np.column_stack([ends.mean(axis=1), sizes])[(lengths > 0) & (is_short | ~is_straight)]
    )
    return np.vstack(rows)


def _has_a_hollow(model: Any) -> bool:
    """Whether any face may be hollow, judged along the diagonal of its parameters."""
    for _, tag in model.getEntities(2):
        if model.getType(2, tag) != "Plane":
            if model.getType(2, tag) not in _ANALYTIC:
                return True
            low, high = model.getParametrizationBounds(2, tag)
            parameters = np.linspace(low, high, 9)[1:-1].ravel()
            places = np.reshape(model.getValue(2, tag, parameters), (-1, 3))
            if _may_be_hollow(model, tag, places, parameters):
                return True
    return False


def _may_be_hollow(model: Any, tag: int, places: Array, parameters: Array) -> bool:
    """Whether the outward normals of a face lean towards each other anywhere."""
    if model.getType(2, tag) not in _ANALYTIC:
        return True
    step = 1 + len(places) // 200
    normals = np.reshape(model.getNormal(tag, parameters), (-1, 3))[::step]
    chords = places[::step, None] - places[::step]
    leaning = np.einsum("abi,abi->ab", chords, normals[:, None] - normals)
    return bool(leaning.min() < -1e-6 * abs(leaning).max())
