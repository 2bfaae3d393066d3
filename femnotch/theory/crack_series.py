"""The mode I series at a crack tip in an orthotropic or isotropic plate, in plane stress.

The tip is the origin, the crack lies on x < 0, and the load acts along y. The term An has the
power r^(n − 1/2) and Bm has r^m, scaled so that K_I = A0 √(2π) and the T-stress is B0.

Theory: Lekhnitskii's complex potentials, as used by Shukla, Agarwal and Bhushan (1989).
"""

import cmath
import math

import numpy as np

from femnotch._arrays import Array
from femnotch._checks import instance
from femnotch.errors import InputError
from femnotch.materials.elastic import Elastic, Isotropic, Orthotropic, compliance, is_aligned

# Equal roots (isotropy) make the series 0/0. Parting them this far changes it by about 1e-10.
_LEAST_ROOT_GAP = 1e-5


def crack_compliance(material: Elastic) -> Array:
    """The 3 × 3 compliance in the crack's axes; the material's ``angle`` runs from the load."""
    instance("material", material, Isotropic, Orthotropic)
    if isinstance(material, Orthotropic) and not is_aligned(material):
        raise InputError(
            f"Orthotropic.angle = {material.angle:g}: it must be 0 or 90, since the mode I series "
            "needs the crack along an axis of the material"
        )
    across_then_along_load = [1, 0, 5]
    block = np.ix_(across_then_along_load, across_then_along_load)
    return compliance(material, "plane_stress")[block]


def term_stress(material: Elastic, term: str, x: Array, y: Array) -> Array:
    """(σ_x, σ_y, τ_xy) on a last axis, for a unit coefficient of a term such as "A0" or "B2"."""
    s1, s2 = _roots(crack_compliance(material))
    singular = term[0] == "A"
    power = int(term[1:]) - (0.5 if singular else 0)
    z1, z2 = (x + 1j * s1 * y) ** power, (x + 1j * s2 * y) ** power
    if singular:
        stress = [s1 * s2 * (s1 * z1 - s2 * z2), s1 * z2 - s2 * z1, 1j * s1 * s2 * (z1 - z2)]
        return (np.stack(stress, axis=-1) / (s1 - s2)).real
    stress = [s1**2 * z1 - s2**2 * z2, z2 - z1, 1j * (s1 * z1 - s2 * z2)]
    return (np.stack(stress, axis=-1) / (s1**2 - s2**2)).real


def _roots(a: Array) -> tuple[complex, complex]:
    """Lekhnitskii's roots over i: real, or conjugate in a laminate that is stiff in shear."""
    p, q = (a[2, 2] + 2 * a[0, 1]) / (2 * a[0, 0]), math.sqrt(a[1, 1] / a[0, 0])
    beta, alpha = math.sqrt((p + q) / 2), cmath.sqrt((p - q) / 2)
    if abs(alpha) < _LEAST_ROOT_GAP * beta:
        alpha = _LEAST_ROOT_GAP * beta
    return beta + alpha, beta - alpha
