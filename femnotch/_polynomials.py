"""Short polynomials on −1 to 1, as lists of the coefficients of rising powers."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack


def value_at(terms: Sequence[complex], s: float) -> complex:
    """Return the value at s, by Horner's rule."""
    value: complex = 0.0
    for term in reversed(terms):
        value = value * s + term
    return value


def real_roots(terms: list[float]) -> list[float]:
    """Return the roots between −1 and 1, in rising order."""
    sizes = list(map(abs, terms))
    if 2 * sizes[0] >= sum(sizes):  # the other terms cannot cancel the constant
        return []
    degree = max(k for k, size in enumerate(sizes) if size > 1e-13 * max(sizes))
    # The roots are the eigenvalues of the companion matrix.
    companion = np.eye(degree, k=-1)
    companion[0] = [-term / terms[degree] for term in terms[degree - 1 :: -1]]
    real, imaginary = lapack.dgeev(companion, compute_vl=0, compute_vr=0)[:2]
    roots = zip(real.tolist(), imaginary.tolist(), strict=True)
    return sorted(s for s, off_axis in roots if abs(off_axis) < 1e-7 and -1 < s < 1)
