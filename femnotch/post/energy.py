"""The strain energy of a region of any field, and its mean density."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from femnotch._arrays import Array
from femnotch.estimate import Estimate, from_orders, relative
from femnotch.fields.protocol import Field
from femnotch.geometry.protocol import NotchGeometry

RegionT = TypeVar("RegionT")
# With little hardening both orders have the same stress, however differently they flow, so the
# energy of their difference shows nothing. This share of the gap in plastic work stands in for it.
_PLASTIC_SHARE = 0.05


@dataclass(frozen=True)
class EnergyIntegral:
    """The integrals over a region: V = ∫ dV, and U = ∫ W dV as (orders, elastic or plastic).

    ``difference`` is ½ ∫ Δσ·Δε dV, the energy of the difference between the two orders.
    ``plastic_gap`` is ∫ |ΔW_p| dV, by which their plastic work differs from point to point.
    """

    volume: float
    energy: Array
    difference: float
    plastic_gap: float

    @cached_property
    def field_error(self) -> float:
        """The energy of the difference, as a share of the energy."""
        return relative(self.difference, self.energy[0].sum())

    @cached_property
    def total(self) -> Estimate:
        """U. Two orders can give one total by chance, so the error of the field is added."""
        value = from_orders(self.energy.sum(axis=1))
        flow_error = _PLASTIC_SHARE * relative(self.plastic_gap, value)
        return Estimate(value, value.error + self.field_error + flow_error)

    @cached_property
    def sed(self) -> Estimate:
        """The averaged strain energy density U / V."""
        total = self.total
        return Estimate(total / self.volume, total.error)


def integrate_energy(field: Field[RegionT], region: RegionT | None) -> EnergyIntegral:
    """Integrate over the material in a region, or over the whole part if that is None."""
    volume, energy, difference, plastic_gap = 0.0, np.zeros((1, 2)), 0.0, 0.0
    for sample, volumes in field.quadrature(region):
        stress, strain = (x[:, :, 0] - x[:, :, -1] for x in (sample.stress, sample.strain))
        volume += float(volumes.sum())
        energy = energy + np.einsum("gq,gqok->ok", volumes, sample.energies)
        difference += float(np.einsum("gq,gqi,gqi->", volumes, stress, strain)) / 2
        if sample.history is not None:
            plastic_gap += float(np.vdot(abs(volumes), np.ptp(sample.energies[..., 1], axis=2)))
    return EnergyIntegral(volume, energy, abs(difference), plastic_gap)


def integrate_at(
    field: Field[RegionT], notch: NotchGeometry[RegionT], control_radius: float, distance: float
) -> EnergyIntegral:
    """Integrate over the control volume of a notch, at a distance along its edge or its line."""
    return integrate_energy(field, notch.control_region(control_radius, distance))
