"""Array types, and the Voigt order xx, yy, zz, yz, xz, xy with engineering shear strains."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

VOIGT_PAIRS = np.array([(0, 0), (1, 1), (2, 2), (1, 2), (0, 2), (0, 1)])
VOIGT_INDEX = np.array([[0, 5, 4], [5, 1, 3], [4, 3, 2]])
IN_PLANE = [0, 1, 5]
ENGINEERING = np.array([1.0, 1.0, 1.0, 2.0, 2.0, 2.0])


def tensor(voigt: Array) -> Array:
    """Turn stress-like Voigt vectors (..., 6) into tensors (..., 3, 3)."""
    return voigt.take(VOIGT_INDEX, -1)


def voigt(tensors: Array) -> Array:
    """Turn symmetric tensors (..., 3, 3) into stress-like Voigt vectors (..., 6)."""
    return tensors[..., VOIGT_PAIRS[:, 0], VOIGT_PAIRS[:, 1]]


def extreme_principal(stress: Array) -> Array:
    """The largest and the least principal value (..., 2) of stress-like Voigt vectors (..., 6)."""
    xx, yy, zz, yz, xz, xy = stress.T
    if not stress[..., 3:5].any():
        middle, radius = (xx + yy) / 2, np.hypot((xx - yy) / 2, xy)
        return np.array([np.maximum(middle + radius, zz), np.minimum(middle - radius, zz)]).T
    # The roots of the cubic, in a unit that keeps its terms in range.
    mean, unit = (xx + yy + zz) / 3, abs(stress).max()
    xx, yy, zz, yz, xz, xy = np.array([xx - mean, yy - mean, zz - mean, yz, xz, xy]) / unit
    size = np.sqrt((xx * xx + yy * yy + zz * zz) / 6 + (yz * yz + xz * xz + xy * xy) / 3)
    determinant = xx * (yy * zz - yz * yz) - yy * xz * xz + xy * (2 * yz * xz - zz * xy)
    angle = np.arccos(np.clip(determinant / (2 * size**3 + 1e-300), -1, 1)) / 3
    return (mean + 2 * unit * size * np.cos([angle, angle + 2 * np.pi / 3])).T


def congruence(left: Array, right: Array) -> Array:
    """The matrix (..., 6, 6) that takes a stress-like S to the symmetric part of L S Rᵀ."""
    i, j = VOIGT_PAIRS[:, 0, None], VOIGT_PAIRS[:, 1, None]
    k, m = VOIGT_PAIRS[:, 0], VOIGT_PAIRS[:, 1]
    terms = left[..., i, k] * right[..., j, m] + left[..., i, m] * right[..., j, k]
    if right is not left:
        swapped = right[..., i, k] * left[..., j, m] + right[..., i, m] * left[..., j, k]
        terms = (terms + swapped) / 2
    return terms * (ENGINEERING / 2)


def cross(a: Array, b: Array) -> Array:
    """The z component of the cross product of plane vectors (..., 2)."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def as_complex(vectors: Array) -> Array:
    """Plane vectors (..., 2) as x + iy."""
    return np.ascontiguousarray(vectors, float).view(complex)[..., 0]


def norm(vectors: Array) -> Array:
    """The lengths of plane vectors (..., 2)."""
    return np.hypot(vectors[..., 0], vectors[..., 1])
