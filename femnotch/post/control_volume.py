"""The control volume of a notch."""

from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array
from femnotch.post.averages import Circle, Rule, Sums, at_one, sums, whole_depth
from femnotch.post.estimate import Estimate, from_orders, relative
from femnotch.post.ladder import State
from femnotch.post.ranking import Spot, peaks
from femnotch.specimens.curves import as_point

_THIN = 10


@dataclass(frozen=True)
class ControlVolume:
    """One whole control volume: both sides of the notch plane, and the full thickness or ring.

    ``energy`` (SENE), ``volume`` (VOLU) and ``sed`` include plastic work; ``elastic_sed`` and
    ``plastic_sed`` are the two parts, with errors relative to their sum. The volume is the material
    within ``outer_radius`` = R_c + r0 of ``centre`` (x, y). In bending of a round bar the SED is
    that of the most stressed meridian, while ``energy`` is that of the ring.
    """

    notch: str
    radius: float
    centre: tuple[float, float]
    outer_radius: float
    energy: Estimate
    volume: Estimate
    sed: Estimate
    elastic_sed: Estimate
    plastic_sed: Estimate

    @property
    def _error(self) -> float:
        return max(self.sed.error, self.energy.error)


def circles(state: State, spot: Spot, rung: int, radius: float, at: str) -> list[Circle]:
    """The circle of the reported order and, if its peak lies elsewhere, that of the lower one."""
    site = state.problem.shape.sites[spot.index]
    centres: Array = np.array([site.tip]) - site.offset * np.array(site.direction)
    if at == "peak" and not site.is_sharp:
        distances = peaks(state, [spot], rung, elastic=True)[0].distances
        if any(distances):
            points, normals = site.along_edge(np.array(list(dict.fromkeys(distances))))
            centres = points - site.offset * normals
    side = int(np.sign(site.tip[1])) * site.one_sided
    return [Circle(as_point(centre), radius + site.offset, side, site.offset) for centre in centres]


def control_volume(
    state: State, spot: Spot, rung: int, radius: float, at: str, layer: tuple[float, float] | None
) -> ControlVolume:
    solution, where = state.solution(rung), circles(state, spot, rung, radius, at)
    whole = mean = averaged(state, rung, where, whole_depth(solution, layer))
    if any(term.harmonic for term in solution.terms):
        mean = averaged(state, rung, where, at_one(spot.angle))
    centre = solution.lifted(np.array([where[0].centre]), spot.angle)[0]
    return ControlVolume(
        state.problem.shape.sites[spot.index].name,
        radius,
        as_point(centre + 0.0),
        where[0].radius,
        whole.energy,
        whole.volume,
        mean.sed,
        *mean.parts,
    )


@dataclass(frozen=True)
class Average:
    energy: Estimate
    volume: Estimate
    sed: Estimate
    parts: tuple[Estimate, Estimate]


def averaged(state: State, rung: int, where: list[Circle], rule: Rule) -> Average:
    found = [sums(state.solution(rung), circle, rule) for circle in where]
    high, low = found[0], found[-1]
    volumes = np.array([high.volume, low.volume])
    parts = np.array([high.energy[0], low.energy[1]]) / volumes[:, None]
    sed = parts.sum(axis=1)
    elastic, plastic = (Estimate(a, relative(a - b, sed[0])) for a, b in parts.T)
    # In a crescent much thinner than an element the errors of the field do not average out.
    thinness = where[0].offset / (where[0].offset + _THIN * (where[0].radius - where[0].offset))
    energy, mean = (guarded(pair, high, thinness / 2) for pair in (sed * volumes, sed))
    return Average(energy, from_orders(volumes), mean, (elastic, plastic))


def guarded(pair: Array, found: Sums, pointwise: float = 0) -> Estimate:
    """Two orders can give one total by chance, but then their fields still differ."""
    value = from_orders(pair)
    gap = relative(found.gap, found.energy[0].sum())
    return Estimate(value, value.error + gap + pointwise * gap**0.5)
