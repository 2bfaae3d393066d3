"""Short polynomials on −1 to 1, as lists of the coefficients of rising powers.

NumPy's own routines take ten times as long on so few terms.
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack


def value_at(terms: Sequence[complex], s: float) -> complex:
    value: complex = 0.0
    for term in reversed(terms):
        value = value * s + term
    return value


def real_roots(terms: list[float]) -> list[float]:
    """The roots between −1 and 1, in rising order."""
    sizes = list(map(abs, terms))
    if 2 * sizes[0] >= sum(sizes):
        return []
    # Where the linear term rules the slope, there is at most one root, and Newton's method is safe.
    if 1.25 * sizes[1] > sum(k * size for k, size in enumerate(sizes)):
        return _lone_root(terms)
    least = 1e-13 * max(sizes)
    degree = max(k for k, size in enumerate(sizes) if size > least)
    companion = np.eye(degree, k=-1)
    companion[0] = [-term / terms[degree] for term in terms[degree - 1 :: -1]]
    real, imaginary = lapack.dgeev(companion, compute_vl=0, compute_vr=0)[:2]
    pairs = zip(real.tolist(), imaginary.tolist(), strict=True)
    return sorted(s for s, off_axis in pairs if abs(off_axis) < 1e-7 and -1 < s < 1)


def _lone_root(terms: list[float]) -> list[float]:
    left, right = value_at(terms, -1.0).real, value_at(terms, 1.0).real
    if left * right >= 0:
        return []
    s, step = (left + right) / (left - right), 1.0
    while abs(step) > 1e-8:
        value = slope = 0.0
        for term in reversed(terms):
            value, slope = value * s + term, slope * s + value
        step = value / slope
        s = min(max(s - step, -1.0), 1.0)
    return [s]
