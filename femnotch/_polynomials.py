"""Short polynomials on −1 to 1, as lists of the coefficients of rising powers."""

from collections.abc import Sequence

from numpy.polynomial import polynomial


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
    roots = polynomial.polyroots(terms[: degree + 1]).tolist()
    return sorted(s.real for s in roots if abs(s.imag) < 1e-7 and -1 < s.real < 1)
