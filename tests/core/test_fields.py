"""Fields, control volumes and factors against closed forms."""

import math

import numpy as np
import pytest

import femnotch as fn

STEEL = fn.Isotropic(E=200000, nu=0.3)
PULL = fn.Tension(gross_stress=100)


@pytest.fixture(scope="module")
def plate():
    return fn.solve(fn.HoledStrip(width=600, length=1200, diameter=2), STEEL, PULL, "plane_strain")


def kirsch(r, theta):
    a, b, cos, sin = 1 / r**2, 1 / r**4, np.cos(2 * theta), np.sin(2 * theta)
    radial, hoop = 1 - a + (1 - 4 * a + 3 * b) * cos, 1 + a - (1 + 3 * b) * cos
    return 50 * radial, 50 * hoop, -50 * (1 + 2 * a - 3 * b) * sin


def test_the_field_round_a_hole_is_kirschs(plate):
    random = np.random.default_rng(1)
    r, theta = random.uniform(1, 5, 60), random.uniform(-np.pi, np.pi, 60)
    outward = np.stack([np.cos(theta), np.sin(theta), 0 * theta], axis=1)
    round_ = np.cross([0, 0, 1], outward)
    stress = plate.stress(r[:, None] * outward)
    pairs = (outward, outward), (round_, round_), (outward, round_)
    ours = [np.einsum("ni,nij,nj->n", a, stress, b) for a, b in pairs]
    assert np.array(ours) == pytest.approx(np.array(kirsch(r, theta)), abs=0.3)
    assert stress[:, 2, 2] == pytest.approx(0.3 * (ours[0] + ours[1]))


def test_paths_give_stresses_in_their_own_axes(plate):
    ahead = plate.bisector([0, 0.5, 2])
    assert ahead.across == pytest.approx(kirsch(1 + ahead.distance, np.pi / 2)[1], rel=2e-3)
    edge = plate.edge()
    assert edge.along == pytest.approx(kirsch(1, np.pi / 2 - edge.distance)[1], abs=0.4)
    assert plate.bisector().distance[-1] == pytest.approx(299)
    assert plate.path((0, -1), (0, -3), 5).across[-1] == pytest.approx(ahead.across[-1], rel=2e-3)


@pytest.mark.parametrize("radius", [0.01, 0.3, 0.6, 2.5])
def test_the_sed_of_a_hole_is_the_integral_of_kirschs_field(plate, radius):
    # Rays from the centre of the control volume run from the hole to the circle or to y = 0.
    t, weights = np.polynomial.legendre.leggauss(12)
    angle = (np.arange(40000) + 0.5)[:, None] * np.pi / 40000
    start = -np.cos(angle) / 2 + np.sqrt(1 - np.sin(angle) ** 2 / 4)
    end = np.minimum(radius + 0.5, np.where(np.cos(angle) < 0, -0.5 / np.cos(angle), np.inf))
    span = np.maximum(end - start, 0)
    s = start + span * (t + 1) / 2
    z = 0.5j + 1j * s * np.exp(1j * angle)
    rr, tt, rt = kirsch(abs(z), np.angle(z))
    energy = 1.3 / (2 * STEEL.E) * (rr**2 + tt**2 + 2 * rt**2 - 0.3 * (rr + tt) ** 2)
    areas = s * span * weights * np.pi / 40000
    found = plate.control_volume(radius)
    assert found.volume == pytest.approx(areas.sum(), rel=1e-5)
    assert found.sed == pytest.approx((energy * areas).sum() / areas.sum(), rel=1e-3)
    assert found.centre == pytest.approx((0, 0.5))


def test_points_outside_are_nan_and_shapes_follow_the_points(plate):
    points = [[(0, 0, 0), (601, 0, 0)], [(5, 5, 0.6), (600, 300, 0.5)]]
    assert np.isnan(plate.stress(points)).all(axis=(2, 3)).tolist() == [[True, True], [True, False]]
    assert plate.strain((5, 5)).shape == (3, 3)
    assert plate.displacement(np.zeros((0, 2))).shape == (0, 3)


def test_far_from_the_groove_a_bar_is_a_beam():
    bar = fn.RoundBar(diameter=10, length=100, notch=fn.UNotch(depth=1, radius=0.5))
    loads = [PULL, fn.Bending(gross_stress=50), fn.Torsion(gross_stress=30)]
    result = fn.solve(bar, STEEL, loads)
    for x, y, z in [(30, 3, 2), (-25, -1, 4), (-35, 2, -3), (28, 0, 0)]:
        beam = np.array([[100 + 10 * y, -6 * z, 6 * y], [-6 * z, 0, 0], [6 * y, 0, 0]])
        assert result.stress((x, y, z)) == pytest.approx(beam, abs=0.2)
        strain = (1.3 * beam - 0.3 * np.trace(beam) * np.eye(3)) / STEEL.E
        assert result.strain((x, y, z)) == pytest.approx(strain, abs=2e-6)


def test_plane_stress_thins_and_jaws_hold():
    strip = fn.NotchedStrip(width=10, length=100, notch=fn.Crack(depth=1), sides=1)
    free = fn.solve(strip, STEEL, PULL, "plane_stress")
    assert np.diag(free.strain((30, 1))) == pytest.approx([5e-4, -1.5e-4, -1.5e-4], rel=1e-3)
    grip = fn.Jaws(free_length=60, width=6)
    held = fn.solve(strip, STEEL, fn.Tension(displacement=0.1, jaws=grip), "plane_stress")
    assert held.displacement([(40, 2), (-31, -3)])[:, :2] == pytest.approx(
        np.array([[0.05, 0], [-0.05, 0]])
    )
    assert held.displacement((40, 5))[0] < 0.05
    with pytest.raises(fn.InputError, match="under a jaw"):
        held.sed(35)


def test_a_volume_that_swallows_the_specimen_holds_its_whole_energy():
    strip = fn.NotchedStrip(width=10, length=30, thickness=3, notch=fn.UNotch(depth=3, radius=1))
    result = fn.solve(strip, STEEL, PULL, "plane_stress")
    with pytest.warns(fn.AccuracyWarning, match="10 across: are they in the same unit"):
        whole = result.control_volume(100)
    with pytest.warns(fn.AccuracyWarning, match="same unit"):
        fn.failure_load(result, critical_sed=1, radius=11)
    assert whole.volume == pytest.approx(3 * (300 - 2 * (4 + math.pi / 2)))
    assert whole.energy == pytest.approx(result.force * result.end_displacement / 2, rel=1e-4)


@pytest.mark.parametrize(("load", "mode"), [(PULL, 1), (fn.Torsion(gross_stress=100), 3)])
def test_the_factor_from_a_small_volume_is_the_limit(load, mode):
    bar = fn.RoundBar(diameter=20, length=80, notch=fn.VNotch(depth=4, angle=60))
    result = fn.solve(bar, STEEL, load)
    limit = getattr(result.nsif, f"k{mode}")
    assert result.nsif_from_sed(1e-4, mode) == pytest.approx(limit, rel=2e-3)


def test_a_deep_ring_crack_has_the_factors_of_a_bonded_disc():
    bar = fn.RoundBar(diameter=200, length=800, notch=fn.Crack(depth=99))
    root = 100 * math.sqrt(math.pi)
    loads = [kind(net_stress=100) for kind in (fn.Tension, fn.Bending, fn.Torsion)]
    pulled, bent, twisted = (part.nsif for part in fn.solve(bar, STEEL, loads).parts)
    assert (pulled.k1, bent.k1, twisted.k3) == pytest.approx(
        root * np.array([4, 3, 3]) / 8, rel=2e-3
    )


@pytest.mark.parametrize("angle", [0, 60])
def test_orthotropic_factors_are_the_limits_of_the_bisector_stress(angle):
    ply = fn.Orthotropic(E1=15550, E2=7490, G12=3230, nu12=0.4, angle=35)
    strip = fn.NotchedStrip(width=10, length=40, notch=fn.VNotch(depth=2, angle=angle), sides=1)
    result = fn.solve(strip, ply, PULL, "plane_stress", radii=[1e-6])
    nsif, near = result.nsif, result.bisector([1e-6])
    scale = math.sqrt(2 * math.pi) * 1e-6 ** (1 - nsif.lambda1)
    assert nsif.k1 == pytest.approx(scale * near.across[0], rel=3e-3)
    if angle:
        with pytest.raises(fn.NotDefinedError, match="mode II"):
            _ = nsif.k2
    else:
        assert nsif.k2 == pytest.approx(scale * near.shear[0], abs=3e-3 * nsif.k1)


def test_the_most_stressed_notch_is_chosen():
    notch = fn.VNotch(depth=1, angle=60, radius=0.3)
    row = fn.solve(
        fn.NotchRow(width=20, length=90, notch=notch, count=5, land=1), STEEL, PULL, "plane_stress"
    )
    factors = [each.kt_gross for each in row.notches]
    assert row.notch().name == "+y 5" and row.kt_gross == pytest.approx(max(factors))
    assert factors == pytest.approx(factors[::-1]) and min(factors) < 0.9 * max(factors)
    strip = fn.NotchedStrip(width=20, length=90, notch=notch)
    bent = fn.solve(strip, STEEL, fn.Bending(moment=-50), "plane_stress")
    assert bent.notch().name == "-y"
    assert bent.peak_stress == pytest.approx(-bent.notch("+y").peak_stress) and bent.peak_stress > 0


def test_the_stress_at_a_sharp_tip_warns():
    strip = fn.NotchedStrip(width=10, length=40, notch=fn.Crack(depth=2))
    with pytest.warns(fn.AccuracyWarning, match="singular"):
        fn.solve(strip, STEEL, PULL, "plane_stress").stress((0, 3))


def test_the_normalised_factors_of_cracks_reach_their_limits():
    def nsif(depth, land):
        row = fn.PeriodicStrip(width=2e4, land=land, notch=fn.Crack(depth=depth))
        return fn.solve(row, STEEL, PULL, "plane_strain").nsif

    assert nsif(1, 2000).shape_factor == pytest.approx(1.1215 * math.sqrt(math.pi), rel=1e-3)
    assert nsif(3, 0.5).k1_over_k0 == pytest.approx(1, rel=1e-3)


def test_the_sed_of_a_row_is_that_of_its_worst_notch_at_each_radius():
    ply = fn.Orthotropic(E1=15550, E2=7490, G12=3230, nu12=0.4, angle=30)
    row = fn.NotchRow(
        width=25, length=80, count=3, land=1, notch=fn.VNotch(depth=2, angle=90, radius=0.25)
    )
    result = fn.solve(row, ply, PULL, "plane_stress")
    for radius in (0.1, 2):
        assert result.sed(radius) == pytest.approx(
            max(n.sed(radius) for n in result.notches), rel=1e-4
        )


def test_k2_is_refused_where_it_merges_with_a_rigid_turn():
    disk = fn.BrazilianDisk(diameter=60, slit=20, angle=102.547)
    nsif = fn.solve(disk, STEEL, fn.DiametralCompression(force=1, angle=20), "plane_stress").nsif
    assert nsif.lambda2 == pytest.approx(1, abs=1e-4) and nsif.k1 > 0
    with pytest.raises(fn.NotDefinedError, match="rigid turn"):
        _ = nsif.k2
