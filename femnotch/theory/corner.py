"""The singular fields at a sharp notch in any elastic material, by Lekhnitskii's potentials.

Here x runs along the bisector into the material, and the free flanks lie at ±gamma. A field of
exponent λ is the real part of Σ amplitude_k (x + μ_k y)^λ.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from femnotch._arrays import IN_PLANE, Array
from femnotch.theory.williams import Williams

# An isotropic material has a double root. Holding the two this far apart costs 1e-8 in the field.
_ROOT_GAP = 1e-4
_SCAN = np.concatenate([[0.499], 0.5 + np.geomspace(1e-7, 0.02, 24), np.linspace(0.523, 2.003, 90)])


@dataclass(frozen=True)
class Potentials:
    """The roots μ, and for each the displacement and the stress function that it carries."""

    roots: Array
    displacements: Array  # (components, roots)
    forces: Array

    @classmethod
    def in_plane(cls, stiffness: Array) -> "Potentials":
        s = np.linalg.inv(stiffness[np.ix_(IN_PLANE, IN_PLANE)])
        roots = np.roots([s[0, 0], -2 * s[0, 2], 2 * s[0, 1] + s[2, 2], -2 * s[1, 2], s[1, 1]])
        mu = roots[np.argsort(roots.imag)[2:]]
        if abs(mu[0] - mu[1]) < _ROOT_GAP * abs(mu[0]):
            mu = mu.mean() * (1 + np.array([0.5, -0.5]) * _ROOT_GAP)
        strain = s @ np.array([mu**2, np.ones(2), -mu])
        return cls(mu, np.array([strain[0], strain[1] / mu]), np.array([-mu, np.ones(2)]))

    @classmethod
    def anti_plane(cls, stiffness: Array) -> "Potentials":
        yy, xy, xx = stiffness[3, 3], stiffness[3, 4], stiffness[4, 4]
        force = 1j * np.sqrt(xx * yy - xy**2)
        return cls(np.array([(force - xy) / yy]), np.ones((1, 1)), np.array([[force]]))

    def conditions(self, exponents: Array, gamma: float, held: int | None) -> Array:
        """Real matrices, singular at an eigenvalue, that act on [Re, Im] of the amplitudes.

        With ``held``, that displacement and the other traction vanish on the bisector. Otherwise
        the wedge is whole.
        """

        def on_flank(angle: float) -> Array:
            z = np.cos(angle) + self.roots * np.sin(angle)
            return self.forces * z ** exponents[:, None, None]

        if held is None:
            other = on_flank(-gamma)
        else:
            other = self.forces + np.zeros((len(exponents), 1, 1))
            other[:, held] = self.displacements[held]
        rows = np.concatenate([on_flank(gamma), other], axis=1)
        rows /= abs(rows).max(axis=2, keepdims=True)
        return np.concatenate([rows.real, -rows.imag], axis=2)


@dataclass(frozen=True)
class Fields:
    """Fields of one exponent, with complex ``amplitudes`` (roots, fields)."""

    potentials: Potentials
    exponent: float
    amplitudes: Array

    def at(self, points: Array) -> tuple[Array, Array]:
        """Displacements (n, fields, i) and stresses (n, fields, i, x or y) at points (n, 2)."""
        p = self.potentials
        z = points[:, :1] + p.roots * points[:, 1:]
        powers = z**self.exponent
        to_u = np.einsum("kf,ik->kfi", self.amplitudes, p.displacements)
        to_stress = np.einsum("kf,ik,jk->kfij", self.amplitudes, p.forces, [-p.roots, p.roots**0])
        stress = np.tensordot(self.exponent * powers / z, to_stress, 1).real
        return np.tensordot(powers, to_u, 1).real, stress


@dataclass(frozen=True)
class Mode:
    """Eigenfields with their duals, of exponent −λ, and the factor that each unit field has."""

    fields: Fields
    duals: Fields
    factors: Array


def corner_mode(stiffness: Array, opening: float, mode: int, isotropic: bool) -> Mode | None:
    """Mode 1, 2 or 3 at a notch of ``opening`` degrees, or None if it has no factor of its own."""
    gamma = np.pi - np.radians(opening) / 2
    potentials = (Potentials.anti_plane if mode == 3 else Potentials.in_plane)(stiffness)
    coupling = stiffness[3, 4] if mode == 3 else abs(stiffness[:2, 5]).max()
    symmetric = abs(coupling) <= 1e-12 * stiffness.max()
    if mode == 2 and opening and not symmetric:
        return None
    component = int(mode == 1)
    held = component if symmetric else None
    exponent: float | None
    if isotropic or not opening:
        exponent = getattr(Williams(angle=opening), f"lambda{mode}")
    else:
        exponent = _first_root(
            # Dividing by λ − 1 removes the rigid rotation.
            lambda x: (
                np.linalg.det(potentials.conditions(x, gamma, held)) / (x - 1 if mode == 2 else 1)
            )
        )
    if exponent is None:
        return None
    count = len(potentials.roots)
    repeated = count if held is None and not opening else 1
    signed = np.array([exponent, -exponent])
    null = np.linalg.svd(potentials.conditions(signed, gamma, held))[2][:, -repeated:]
    amplitudes = (null[..., :count] + 1j * null[..., count:]).swapaxes(1, 2)
    fields, duals = (Fields(potentials, x, a) for x, a in zip(signed, amplitudes, strict=True))
    on_bisector = exponent * (potentials.forces[component] @ amplitudes[0]).real
    return Mode(fields, duals, np.sqrt(2 * np.pi) * on_bisector)


def _first_root(function: Callable[[Array], Array]) -> float | None:
    """The least root that a scan brackets, if there is any."""
    from scipy.optimize import brentq

    changes = np.flatnonzero(np.diff(function(_SCAN) > 0))
    if not len(changes):
        return None
    low, high = _SCAN[changes[0] : changes[0] + 2]
    return brentq(lambda x: function(np.array([x]))[0], low, high, xtol=1e-13)
