"""The leading stress field at a sharp V-notch in an isotropic material.

Theory: Williams (1952), Gross and Mendelson (1972), Lazzarin and Zambardi (2001).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from femnotch._arrays import Array
from femnotch._checks import choice, instance, number, number_fields, whole_number
from femnotch.errors import InputError, NotDefinedError
from femnotch.materials.elastic import Isotropic, Orthotropic

PLANE_MODELS = ("plane_stress", "plane_strain")


@dataclass(frozen=True, kw_only=True)
class Williams:
    """The eigenvalues and SED coefficients of a sharp V-notch in an isotropic material.

    θ runs counter-clockwise from the bisector, which points into the material. The factors are
    those of Gross and Mendelson, in stress × length^(1−λ): σ = K f(θ) r^(λ−1) / √(2π).

    Parameters
    ----------
    angle : float
        The full opening angle in degrees: 0 for a crack, and 135 at the toe of a fillet weld.

    Examples
    --------
    >>> toe = Williams(angle=135)
    >>> round(toe.lambda1, 3), round(toe.e1(0.3, "plane_strain"), 3)
    (0.674, 0.117)
    """

    angle: float

    def __post_init__(self) -> None:
        number_fields(self, "angle", at_least=0, below=180)

    @property
    def lambda1(self) -> float:
        """The mode I eigenvalue: 0.5 for a crack, rising to 1 for a straight edge."""
        return _eigenvalue(self._gamma, 1)

    @property
    def lambda2(self) -> float:
        """The mode II eigenvalue. Beyond an opening of 102.55° it exceeds 1: no singularity."""
        return _eigenvalue(self._gamma, 2)

    @property
    def lambda3(self) -> float:
        """The mode III eigenvalue, 180/(360 − angle)."""
        return _eigenvalue(self._gamma, 3)

    def e1(self, nu: float, model: str) -> float:
        """Return the mode I SED coefficient e1.

        Parameters
        ----------
        nu : float
            Poisson's ratio.
        model : {"plane_stress", "plane_strain"}
            The plane model.

        Returns
        -------
        float
        """
        return self._plane_coefficient(nu, model, 1)

    def e2(self, nu: float, model: str) -> float:
        """Return the mode II SED coefficient e2.

        Parameters
        ----------
        nu : float
            Poisson's ratio.
        model : {"plane_stress", "plane_strain"}
            The plane model.

        Returns
        -------
        float
        """
        return self._plane_coefficient(nu, model, 2)

    def e3(self, nu: float) -> float:
        """Return the mode III SED coefficient e3, which is the same in every model.

        Parameters
        ----------
        nu : float
            Poisson's ratio.

        Returns
        -------
        float
        """
        return (1 + _poisson_ratio(nu)) / (2 * math.pi * self.lambda3)

    def angular_stress(self, theta: ArrayLike, mode: int = 1) -> tuple[Array, ...]:
        """Return the angular functions f of the stress.

        Parameters
        ----------
        theta : float or array_like
            In degrees from the bisector, and between the flanks.
        mode : {1, 2, 3}
            Opening, sliding or tearing.

        Returns
        -------
        tuple of ndarray
            (f_rr, f_θθ, f_rθ) in modes 1 and 2, and (f_rz, f_θz) in mode 3. On the bisector f_θθ,
            f_rθ and f_θz are 1 in modes 1, 2 and 3.
        """
        mode, flank = _mode(mode), 180 - self.angle / 2
        degrees = np.asarray(theta)
        if degrees.dtype.kind not in "iuf" or not (abs(degrees) <= flank + 1e-9).all():
            raise InputError(f"theta = {theta!r}: it must lie between the flanks, ±{flank:g}°")
        radians = np.radians(degrees, dtype=float)
        if mode == 3:
            return np.sin(self.lambda3 * radians), np.cos(self.lambda3 * radians)
        return tuple(_plane_stresses(self._gamma, mode, radians))

    def sed(
        self,
        material: Isotropic,
        model: str,
        radius: float,
        k1: float = 0,
        k2: float = 0,
        k3: float = 0,
    ) -> float:
        """Return the averaged SED of the leading terms, Σ e K² / (E R^(2(1−λ))).

        A real specimen has higher terms too, so this is exact only as the radius shrinks.

        Parameters
        ----------
        material : Isotropic
            The material.
        model : {"plane_stress", "plane_strain"}
            The plane model.
        radius : float
            The control radius R.
        k1, k2, k3 : float, default 0
            The notch stress intensity factors.

        Returns
        -------
        float
            An energy per volume, in the unit of stress.
        """
        return sum(
            number(f"k{mode}", factor) ** 2 * self._unit_sed(material, model, radius, mode)
            for mode, factor in enumerate((k1, k2, k3), start=1)
        )

    def nsif(
        self, sed: float, material: Isotropic, model: str, radius: float, mode: int = 1
    ) -> float:
        """Return the size of the factor that gives an SED when its mode acts alone.

        Parameters
        ----------
        sed : float
            The averaged SED.
        material, model, radius
            As in the method ``sed``.
        mode : {1, 2, 3}
            Opening, sliding or tearing.

        Returns
        -------
        float
            In stress × length^(1−λ).
        """
        unit = self._unit_sed(material, model, radius, _mode(mode))
        return math.sqrt(number("sed", sed, at_least=0) / unit)

    @property
    def _gamma(self) -> float:
        return math.pi - math.radians(self.angle) / 2

    def _plane_coefficient(self, nu: float, model: str, mode: int) -> float:
        nu = _poisson_ratio(nu)
        trace_weight = (
            nu if choice("model", model, PLANE_MODELS) == "plane_strain" else nu / (1 + nu)
        )
        squares, squared_trace = _energy_integrals(self._gamma, mode)
        return (1 + nu) * (squares - trace_weight * squared_trace)

    def _unit_sed(self, material: Isotropic, model: str, radius: float, mode: int) -> float:
        material = isotropic(material)
        if mode == 3:
            choice("model", model, PLANE_MODELS)
            coefficient = self.e3(material.nu)
        else:
            coefficient = self._plane_coefficient(material.nu, model, mode)
        power = 2 * (1 - _eigenvalue(self._gamma, mode))
        return coefficient / (material.E * number("radius", radius, above=0) ** power)


def isotropic(material: Isotropic) -> Isotropic:
    """Return ``material`` if Williams' field holds in it, or raise."""
    if isinstance(material, Orthotropic):
        raise NotDefinedError(
            "Williams' link between NSIF and SED is not defined for an Orthotropic material; "
            "take both from a solve"
        )
    instance("material", material, Isotropic)
    return material


def _poisson_ratio(nu: float) -> float:
    return number("nu", nu, above=-1, at_most=0.5)


def _mode(mode: int) -> int:
    return whole_number("mode", mode, at_least=1, at_most=3)


def _root(rising: Callable[[float], float], low: float, high: float) -> float:
    """The root between two ends. For nearly a crack, rounding may put it on one of them."""
    from scipy.optimize import brentq  # a rounded notch need not wait for this import

    if rising(low) >= 0:
        return low
    return high if rising(high) <= 0 else brentq(rising, low, high, xtol=1e-16)


@lru_cache(maxsize=1024)
def _eigenvalue(gamma: float, mode: int) -> float:
    """The eigenvalue of a wedge whose flanks lie at ±``gamma`` radians."""
    antiplane, flanks = math.pi / (2 * gamma), math.sin(2 * gamma)
    if mode == 3 or gamma == math.pi:
        return antiplane
    if mode == 1:
        return _root(lambda x: -math.sin(2 * gamma * x) - x * flanks, 0.5, antiplane)

    def without_rotation(x: float) -> float:
        # sin(2γλ) − λ sin 2γ, divided by λ − 1 to remove the rigid rotation.
        ratio = gamma if x == 1 else math.sin(gamma * (x - 1)) / (x - 1)
        return 2 * math.cos(gamma * (x + 1)) * ratio - flanks

    return _root(without_rotation, antiplane, 2 * antiplane)


def _term_stresses(eigenvalue: float, mode: int, theta: Array) -> Array:
    """(f_rr, f_θθ, f_rθ) of each of the two terms of the Airy function r^(λ+1) F(θ)."""
    terms = []
    for wave in (eigenvalue + 1, eigenvalue - 1):
        if mode == 1:
            value, slope = np.cos(wave * theta), -wave * np.sin(wave * theta)
        else:  # sin(wθ)/w stays a solution of its own where λ2 crosses 1
            value, slope = theta * np.sinc(wave * theta / np.pi), np.cos(wave * theta)
        radial, hoop = eigenvalue + 1 - wave**2, eigenvalue * (eigenvalue + 1)
        terms.append([radial * value, hoop * value, -eigenvalue * slope])
    return np.array(terms)


def _plane_stresses(gamma: float, mode: int, theta: Array) -> Array:
    eigenvalue = _eigenvalue(gamma, mode)
    on_flank, on_bisector = _term_stresses(eigenvalue, mode, np.array([gamma, 0.0])).T
    # The two flank conditions are proportional, and either may read 0 = 0: use the larger.
    first, second = max(on_flank[1:], key=lambda condition: math.hypot(*condition))
    weights = np.array([second, -first])
    weights /= weights @ on_bisector[mode]
    return np.tensordot(weights, _term_stresses(eigenvalue, mode, theta), axes=1)


@cache
def _gauss_rule() -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(24)


@lru_cache(maxsize=1024)
def _energy_integrals(gamma: float, mode: int) -> tuple[float, float]:
    """The integrals of f:f and (tr f)² in the plane, from flank to flank, over 8πλγ."""
    points, weights = _gauss_rule()
    radial, hoop, shear = _plane_stresses(gamma, mode, gamma * points)
    weights = weights / (8 * math.pi * _eigenvalue(gamma, mode))
    squares, squared_trace = radial**2 + hoop**2 + 2 * shear**2, (radial + hoop) ** 2
    return float(weights @ squares), float(weights @ squared_trace)
