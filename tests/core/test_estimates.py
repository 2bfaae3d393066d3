"""The parts of an error estimate, and cases in which two orders alone would mislead."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import femnotch as fn
from benchmarks.random_cases import random_case
from femnotch._arrays import extreme_principal, tensor
from femnotch.post.peak import _secondary_peak
from femnotch.post.ranking import _largest

STEEL = fn.Isotropic(E=206000, nu=0.3)
DISK = fn.BrazilianDisk(diameter=60, slit=30, angle=30, radius=1)


@pytest.mark.parametrize("scale", [1e-200, 1, 1e200])
@pytest.mark.parametrize("kept", [[1] * 6, [1, 1, 1, 0, 0, 1], [1, 0, 0, 1e-9, 0, 0]])
def test_the_extreme_principal_stresses_are_lapacks(kept, scale):
    stress = np.random.default_rng(1).normal(size=(5, 40, 6)) * kept
    expected = np.linalg.eigvalsh(tensor(stress))[..., [2, 0]]
    assert extreme_principal(stress * scale) / scale == pytest.approx(expected, abs=1e-7)


def test_a_peak_that_is_only_noise_does_not_place_the_crescent():
    # The root is compressed, and the only tension is a faint one far along the flank.
    disk = fn.BrazilianDisk(diameter=154, slit=8.27, angle=81.35, radius=4.1e-4)
    load = fn.DiametralCompression(force=1, angle=84.7)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", fn.AccuracyWarning)
        fine = fn.solve(disk, STEEL, load, "plane_stress", tol=5e-5).sed(1.38)
    assert fn.solve(disk, STEEL, load, "plane_stress").sed(1.38) == pytest.approx(fine, rel=1e-3)


@pytest.mark.parametrize(
    ("values", "secondary"),
    [([1, 5, 1, 1, 4.95], 4), ([1, 5, 1, 1, 4.5], None), ([1, 5, 4.9, 4.9, 4.95], None)],
)
def test_a_maximum_within_the_error_and_beyond_a_valley_is_a_secondary_peak(values, secondary):
    distances, errors = np.array([-2.0, -1, 0, 1, 3]), np.full(5, 0.1)
    assert _secondary_peak(distances, np.array(values), errors, 1) == secondary


def test_a_shallow_valley_and_a_maximum_between_samples_still_make_a_secondary_peak():
    values = np.array([1, 5, 4.99, 4.99, 4.995])
    assert _secondary_peak(np.array([-2.0, -1, 0, 1, 3]), values, np.full(5, 1e-3), 1) == 4


@pytest.mark.filterwarnings("ignore::femnotch.AccuracyWarning")
def test_a_peak_beside_the_end_of_its_fillet_is_not_trusted_to_be_in_its_place():
    arguments, radius = random_case(172_675)  # a lap joint, whose peak both orders misplace alike
    finest = 57.325  # at a tolerance of 9e-5
    assert fn.solve(**arguments).sed(radius) == pytest.approx(finest, rel=1e-3)


def test_two_orders_that_flow_differently_to_the_same_total_are_not_trusted():
    strip = fn.NotchedStrip(width=25, length=100, notch=fn.VNotch(depth=2, angle=90))
    hardening = fn.Bilinear(yield_stress=300, tangent_modulus=0)
    ideal, load = fn.ElastoPlastic(elastic=STEEL, hardening=hardening), fn.Tension(displacement=0.3)
    sed = fn.solve(strip, ideal, load, "plane_stress", tol=0.05).sed(0.28)
    # Past the limit load NGSolve gives 44.7 and CalculiX 46.0.
    assert sed == pytest.approx(45.4, rel=2 * sed.error)


def test_the_plastic_volume_does_not_trust_two_orders_that_agree():
    strip = fn.NotchedStrip(width=25, length=100, thickness=2, notch=fn.UNotch(depth=4, radius=2))
    hardening = fn.Bilinear(yield_stress=355, tangent_modulus=20000)
    steel, load = fn.ElastoPlastic(elastic=STEEL, hardening=hardening), fn.Tension(net_stress=280)
    volume = fn.solve(strip, steel, load, "plane_stress", tol=0.2).plastic_zone.volume
    assert volume.error > 0.02  # the finest level lies 3 % lower


@pytest.mark.parametrize("radius", [0, 1])
def test_a_control_radius_that_is_lost_in_rounding_is_refused(radius):
    load = fn.DiametralCompression(force=1000, angle=0)
    with pytest.raises(fn.InputError, match="lost in rounding"):
        fn.solve(replace(DISK, radius=radius), STEEL, load, "plane_strain").sed(1e-20)


@pytest.mark.parametrize("tol", [1e-3, 9e-5])
@pytest.mark.parametrize("sign", [1, -1])
def test_of_two_tips_that_bending_stresses_alike_the_one_that_opens_is_reported(sign, tol):
    arguments, _ = random_case(182_304)  # an inclined crack in an orthotropic plate
    load = replace(arguments.pop("load"), gross_stress=100 * sign)
    assert fn.solve(**arguments, load=load, tol=tol).notch().name == ("+y" if sign > 0 else "-y")


def test_tension_wins_a_tie_that_is_within_the_error():
    assert _largest(np.array([-100.02, 100.0]), error=5e-4) == 1
    assert _largest(np.array([-100.2, 100.0]), error=5e-4) == 0
    assert _largest(np.array([100.0, 100.02]), error=5e-4) == 1
