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
    sizes = [abs(term) for term in terms]
    least = 1e-13 * max(sizes)
    degree = max((k for k, size in enumerate(sizes) if size > least), default=0)
    if not degree or 2 * sizes[0] > sum(sizes):
        return []
    companion = np.eye(degree, k=-1)
    companion[0] = [-term / terms[degree] for term in terms[degree - 1 :: -1]]
    real, imaginary = lapack.dgeev(companion, compute_vl=0, compute_vr=0)[:2]
    pairs = zip(real.tolist(), imaginary.tolist(), strict=True)
    return sorted(s for s, off_axis in pairs if abs(off_axis) < 1e-7 and -1 < s < 1)
