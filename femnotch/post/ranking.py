"""Which notch is the most stressed."""

from dataclasses import dataclass

import numpy as np

from femnotch._arrays import Array
from femnotch.fem.solution import Solution
from femnotch.post.ladder import State
from femnotch.post.peak import Peak, find_peak
from femnotch.specimens.curves import unit
from femnotch.specimens.shape import Site
from femnotch.theory.williams import Williams

TIE = 1e-5
_RING = (np.arange(8) + 0.5) / 4 - 1


@dataclass(frozen=True)
class Spot:
    """A notch, by its index among the shape's, on the meridian at ``angle`` if it is revolved."""

    index: int
    angle: float = 0.0


def peak_at(state: State, spot: Spot, rung: int, elastic: bool = False) -> Peak:
    """The peak in the elastic solution, or in the state's own."""
    elastic = elastic or state.problem.is_linear

    def find() -> Peak:
        solution = state.elastic(rung) if elastic else state.solution(rung)
        thirds = np.array([spot.angle])
        if plies := solution.plies:
            count = 12 if plies.count == 1 else 6
            thirds = np.interp(
                np.arange(count * plies.count + 1) / count, range(plies.count + 1), plies.levels
            )
            thirds = thirds[np.argsort(abs(thirds) - 1e-9 * thirds)]  # ties go to the mid-plane
        return find_peak(solution, solution.shape.sites[spot.index], state.sense, thirds)

    return state.remembered(("peak", spot, rung, elastic), find)


def ranked(state: State, indices: tuple[int, ...]) -> list[Spot]:
    """The spots that can differ, led by the most stressed sharp one and the most stressed blunt."""
    return state.remembered(("ranked", indices), lambda: _ranked(state, indices))


def _ranked(state: State, indices: tuple[int, ...]) -> list[Spot]:
    solution = state.elastic()
    sites = solution.shape.sites
    if len(indices) > 1:
        repeats = [axis for axis in range(2) if solution.parity(axis) == 1]
        indices = tuple(i for i in indices if all(sites[i].tip[axis] >= 0 for axis in repeats))
        if all(solution.mesh.folded) and all(t.parity[0] == t.parity[1] for t in solution.terms):
            # The field repeats under a half turn, as in a disk.
            indices = tuple(i for i in indices if sites[i].tip[::-1] >= (0, 0))
    preferred = sorted(indices, key=lambda i: (sites[i].tip[1] < 0, sites[i].tip[0] < 0))
    angles = (0.0, np.pi) if any(term.harmonic for term in solution.terms) else (0.0,)
    spots = [Spot(i, angle) for i in preferred for angle in angles]
    sharp = [spot for spot in spots if sites[spot.index].is_sharp]
    blunt = [spot for spot in spots if not sites[spot.index].is_sharp]
    if len(sharp) > 1:
        sharp = [sharp[_largest(_tip_severity(state, solution, sharp))]]
    if len(blunt) > 1:
        stresses, _ = state.climb(
            lambda rung: [peak_at(state, spot, rung, elastic=True).stress for spot in blunt],
            lambda found: max(found, key=abs).error,
        )
        doubt = min(max(stresses, key=abs).error, state.problem.tol)
        blunt = [blunt[_largest(np.array(stresses), doubt)]]
    return list(dict.fromkeys([*sharp, *blunt, *spots]))


def _largest(signed: Array, doubt: float = 0.0) -> int:
    """The index of the largest size. Ties go to tension, within a doubt, and then to the first."""
    sizes = abs(signed) * (1 + doubt * (signed > 0))
    tied = sizes >= sizes.max() * (1 - TIE)
    return int(np.argmax(tied * (1 + (signed > 0))))


def _tip_severity(state: State, solution: Solution, spots: list[Spot]) -> Array:
    """About the SED close round each sharp tip, with the sign of the mean stress."""
    sites = [solution.shape.sites[spot.index] for spot in spots]
    room = min(solution.shape.clearance(site.tip) for site in sites)
    radius = min(state.problem.radii[0], room / 2) if state.problem.radii else room / 50
    points = [
        solution.lifted(_ring(site, radius), spot.angle)
        for site, spot in zip(sites, spots, strict=True)
    ]
    sample = solution.probe(np.concatenate(points))
    energy = np.nanmean(sample.energies[:, 0, 0].reshape(len(spots), -1), axis=1)
    mean_stress = np.nansum(sample.stress[:, 0, :3].reshape(len(spots), -1), axis=1)
    exponents = np.array([Williams(angle=site.angle).lambda1 for site in sites])
    return np.where(mean_stress < 0, -1, 1) * energy / exponents


def _ring(site: Site, radius: float) -> Array:
    bisector = np.arctan2(site.direction[1], site.direction[0])
    return site.tip + radius * unit(bisector + _RING * np.radians(180 - site.angle / 2))
