"""Backward-Euler return mapping for von Mises plasticity on any elastic law.

In the axes that make both the compliance and the yield function diagonal, the return is one
scalar equation. Components that a model drops are simply left out, so that plane stress has a
thickness stress of exactly zero.
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from femnotch._arrays import Array
from femnotch.materials.elastic import axial_modulus, compliance, kept_components
from femnotch.materials.hardening import (
    PROOF_STRAIN,
    ElastoPlastic,
    Material,
    RambergOsgood,
    elastic_part,
    flow_curve,
)

# The square of the von Mises stress is σᵀ P σ.
_MISES = np.diag([1.5, 1.5, 1.5, 3, 3, 3]) - 0.5 * np.outer(*[np.arange(6) < 3] * 2)


@dataclass(frozen=True)
class PlasticState:
    """The plastic strain (n, 6) and the equivalent plastic strain (n,) of some points."""

    strain: Array
    equivalent: Array

    @classmethod
    def virgin(cls, count: int) -> "PlasticState":
        return cls(np.zeros((count, 6)), np.zeros(count))


@dataclass(frozen=True)
class Response:
    stress: Array
    state: PlasticState
    flowing: Array  # the points that yield in this increment
    modal: Array  # the stress in the diagonal axes
    multiplier: Array  # of the flowing points, as is their
    hardening: Array


class Law:
    """One material in one model. An elastic material never flows."""

    def __init__(self, material: Material, model: str) -> None:
        kept, elastic = kept_components(model), elastic_part(material)
        self._compliance, self._modulus = compliance(elastic, model), axial_modulus(elastic)
        block = np.ix_(kept, kept)
        weights, axes = eigh(_MISES[block], self._compliance[block])
        self._weights = np.where(weights > 1e-12 * weights.max(), weights, 0)
        self._axes = np.zeros((6, len(kept)))
        self._axes[kept] = axes
        self._plane_stress = model == "plane_stress"
        self._strains, self._stresses, self._onset = np.zeros(1), np.full(1, np.inf), 0.0
        if isinstance(material, ElastoPlastic):
            self._strains, self._stresses = flow_curve(material)
            self._onset = PROOF_STRAIN * isinstance(material.hardening, RambergOsgood)
        spans = np.diff(self._strains)
        self._slopes = np.append(np.diff(self._stresses) / spans, 0)
        self._work = np.append(0, np.cumsum(spans * (self._stresses[1:] + self._stresses[:-1]) / 2))

    def _curve(self, equivalent: Array) -> tuple[Array, Array, Array]:
        """The yield stress, its slope, and the segment of the curve."""
        segment = np.searchsorted(self._strains[1:], equivalent, "right")
        slope = self._slopes[segment]
        return (
            self._stresses[segment] + slope * (equivalent - self._strains[segment]),
            slope,
            segment,
        )

    def respond(self, strain: Array, old: PlasticState) -> Response:
        """The stress at total strains (n, 6), reached in one increment from a converged state."""
        modal = (strain - old.strain) @ self._axes
        trial = np.sqrt(modal**2 @ self._weights)
        flowing = np.flatnonzero(trial > self._curve(old.equivalent)[0] * (1 + 1e-12))
        if not len(flowing):
            return Response(modal @ self._axes.T, old, flowing, modal, trial[:0], trial[:0])
        growth, level, slope = self._flow(modal[flowing], trial[flowing], old.equivalent[flowing])
        multiplier = growth / level
        modal[flowing] /= 1 + multiplier[:, None] * self._weights
        stress = modal @ self._axes.T
        state = PlasticState(old.strain.copy(), old.equivalent.copy())
        state.strain[flowing] += multiplier[:, None] * (stress[flowing] @ _MISES)
        state.equivalent[flowing] += growth
        return Response(stress, state, flowing, modal, multiplier, slope)

    def _flow(self, modal: Array, trial: Array, start: Array) -> tuple[Array, Array, Array]:
        """The growth of the equivalent plastic strain, and the yield stress and slope after it."""
        weights = self._weights[self._weights > 0]
        squares = modal[:, self._weights > 0] ** 2 * weights

        def as_if_isotropic(weight: float) -> Array:
            reach = trial + weight * start
            ends = self._stresses + weight * self._strains
            beyond = np.maximum(reach - ends[-1], 0) / weight
            return np.maximum(np.interp(reach, ends, self._strains) + beyond - start, 0)

        low, high = as_if_isotropic(weights.max()), as_if_isotropic(weights.min())
        growth = low.copy()
        active = np.flatnonzero(high - low > 1e-12 * high)
        for _ in range(60):
            if not len(active):
                break
            now = growth[active]
            level, slope, _ = self._curve(start[active] + now)
            denominators = level[:, None] + now[:, None] * weights
            terms = squares[active] / denominators**2
            total = terms.sum(axis=1)
            # 1/√total − 1 is nearly linear in the growth, so Newton's method needs few steps.
            excess = total**-0.5 - 1
            rate = (terms * (slope[:, None] + weights) / denominators).sum(axis=1) * total**-1.5
            low[active] = np.where(excess < 0, now, low[active])
            high[active] = np.where(excess > 0, now, high[active])
            step, bounds = now - excess / rate, (low[active], high[active])
            inside = (step >= bounds[0] * (1 - 1e-9)) & (step <= bounds[1] * (1 + 1e-9))
            growth[active] = np.where(inside, step, (bounds[0] + bounds[1]) / 2)
            active = active[abs(excess) > np.where(inside, 1e-9, 1e-14)]
        return growth, *self._curve(start + growth)[:2]

    def tangent(self, response: Response, least_hardening: float = 0) -> Array:
        """The consistent tangent (n, 6, 6), or one that hardens by at least that share of E."""
        axes, multiplier = self._axes, response.multiplier
        tangent = np.tile(axes @ axes.T, (len(response.stress), 1, 1))
        modal = response.modal[response.flowing]
        softened = 1 / (1 + multiplier[:, None] * self._weights)
        normal = modal * self._weights / np.sqrt(modal**2 @ self._weights)[:, None]
        slope = np.maximum(response.hardening, least_hardening * self._modulus)
        rest = 1 - multiplier * slope
        share = rest / (slope + rest * (softened * normal**2).sum(axis=1))
        flow = (softened * normal) @ axes.T
        secant = softened @ np.einsum("ik,jk->kij", axes, axes).reshape(axes.shape[1], 36)
        tangent[response.flowing] = (
            secant.reshape(-1, 6, 6) - (share[:, None] * flow)[:, :, None] * flow[:, None]
        )
        return tangent

    def record(self, strain: Array, response: Response) -> Array:
        """Columns of the full strain (6), and of the five values of Sample.history."""
        stress, state = response.stress, response.state
        if self._plane_stress:
            strain = strain.copy()
            strain[:, 2] = (
                stress[:, [0, 1, 5]] @ self._compliance[2, [0, 1, 5]] + state.strain[:, 2]
            )
        work, ratio = np.zeros((2, len(stress)))
        if np.isfinite(self._stresses[0]):
            level, _, segment = self._curve(state.equivalent)
            past = state.equivalent - self._strains[segment]
            work = self._work[segment] + past * (self._stresses[segment] + level) / 2
            # This measure passes smoothly through 1 at the edge of the plastic zone, even with no
            # hardening, and stays bounded inside it.
            reached = np.sqrt(response.modal**2 @ self._weights) + self._modulus * state.equivalent
            onset = self._curve(np.array(self._onset))[0] + self._modulus * self._onset
            ratio = 2 * reached / (reached + onset)
        elastic = (response.modal**2).sum(axis=1) / 2
        return np.column_stack([strain, elastic, work, state.equivalent, ratio, ratio > 1])
