"""Polynomials and quadrature on the unit triangle and the unit tetrahedron.

A polynomial is stored as its coefficients of the monomials. These are listed by rising degree, so
that the monomials of a lower degree are the first of a higher one.
"""

import math
from functools import cache
from itertools import product

import numpy as np
from scipy.special import roots_jacobi

from femnotch._arrays import Array

GEOMETRY_ORDER = 4  # it follows an arc of 60° to about 1e-5 of the radius


@cache
def exponents(dimension: int, degree: int) -> Array:
    """Return the exponents (n, dimension) of all monomials up to a degree."""
    powers = (p for p in product(range(degree + 1), repeat=dimension) if sum(p) <= degree)
    return np.array(sorted(powers, key=sum))


def lattice(dimension: int, divisions: int) -> Array:
    """Return the evenly spaced points (n, dimension) of the unit simplex."""
    return exponents(dimension, divisions) / divisions


def barycentric(points: Array) -> Array:
    """Return the weights (..., dimension + 1) of the vertices at reference points."""
    return np.concatenate([1 - points.sum(axis=-1, keepdims=True), points], axis=-1)


def monomials(points: Array, degree: int) -> Array:
    """Return the values (..., n) of the monomials at points (..., dimension)."""
    coordinates = np.moveaxis(points, -1, 0).copy()
    steps = _recurrence(points.shape[-1], degree)
    values = np.ones((len(steps) + 1, *points.shape[:-1]))
    for i, (earlier, axis) in enumerate(steps, start=1):
        values[i] = values[earlier] * coordinates[axis]
    return np.moveaxis(values, 0, -1)


@cache
def _recurrence(dimension: int, degree: int) -> list[tuple[int, int]]:
    """For each monomial but 1, an earlier one and the coordinate that it is multiplied by."""
    slopes = differentiation(dimension, degree)
    found = (np.argwhere(slopes[:, :, i])[0] for i in range(1, slopes.shape[2]))
    return [(int(earlier), int(axis)) for axis, earlier in found]


@cache
def differentiation(dimension: int, degree: int) -> Array:
    """Return the matrices (dimension, n, n) from coefficients to those of each derivative."""
    powers = exponents(dimension, degree)
    lowered = powers - np.eye(dimension, dtype=int)[:, None]
    matches = (powers[None, :, None] == lowered[:, None]).all(axis=-1)
    return matches * powers.T[:, None].astype(float)


def monomial_gradients(points: Array, degree: int) -> Array:
    """Return the gradients (..., dimension, n) of the monomials at points (..., dimension)."""
    dimension = points.shape[-1]
    lower = monomials(points, degree - 1)
    slopes = differentiation(dimension, degree)[:, : lower.shape[-1]]
    flat = lower.reshape(-1, lower.shape[-1]) @ np.hstack(list(slopes))
    return flat.reshape(*points.shape, slopes.shape[2])


@cache
def simplex_rule(dimension: int, count: int) -> tuple[Array, Array]:
    """Return the points (q, dimension) and weights (q,) of a rule exact to degree 2·count − 1.

    It is Stroud's conical product rule, whose weights are all positive.
    """
    points, weights = np.zeros((1, 0)), np.ones(1)
    for axis in range(dimension):
        roots, factors = roots_jacobi(count, axis, 0)
        height = np.repeat((roots + 1) / 2, len(points))[:, None]
        points = np.hstack([np.tile(points, (count, 1)) * (1 - height), height])
        weights = np.outer(factors, weights).ravel()
    return points, weights / weights.sum() / math.factorial(dimension)


def unit(vectors: Array) -> Array:
    """Return vectors (..., 3) scaled to a length of 1. A zero vector stays zero."""
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-300)


def dot(a: Array, b: Array) -> Array:
    """Return the scalar products of vectors along the last axis."""
    return np.einsum("...i,...i->...", a, b)


def cofactors(matrices: Array) -> tuple[Array, Array]:
    """Return the cofactor matrices and the determinants of matrices (..., 3, 3).

    The inverse is the transposed cofactor matrix over the determinant.
    """
    a = np.moveaxis(matrices, (-2, -1), (0, 1)).copy()
    found = np.empty_like(a)
    for i, j in product(range(3), repeat=2):
        found[i, j] = a[i - 2, j - 2] * a[i - 1, j - 1] - a[i - 2, j - 1] * a[i - 1, j - 2]
    return np.moveaxis(found, (0, 1), (-2, -1)), (a[0] * found[0]).sum(axis=0)


def place_text(point: Array, size: float) -> str:
    """Return a point as "(x, y, z)", rounded to a millionth of the size of its part."""
    digits = 6 - math.ceil(math.log10(size))
    return "(" + ", ".join(f"{round(float(x), digits) + 0.0:.10g}" for x in point) + ")"
