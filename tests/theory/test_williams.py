import math

import numpy as np
import pytest

import femnotch as fn
from benchmarks.validation import williams

STEEL = fn.Isotropic(E=206000, nu=0.3)
# Where tan 2γ = 2γ, the mode II eigenvalue meets the rigid rotation.
CROSSING = 360 - math.degrees(4.493409457909064)
ANGLES = [0, 1e-12, 1e-6, 1e-2, 45, CROSSING - 1e-7, CROSSING, CROSSING + 1e-7, 160, 179, 179.9999]


@pytest.mark.parametrize("table", williams.TABLES)
def test_reference_tables(table):
    checks = list(williams.TABLES[table]())
    assert checks
    assert [check for check in checks if not check.holds] == []


@pytest.mark.parametrize("angle", [0, 1e-12, 1e-9])
def test_crack_closed_forms(angle):
    crack, nu = fn.Williams(angle=angle), 0.27
    ours = [e(nu, m) for e in (crack.e1, crack.e2) for m in ("plane_strain", "plane_stress")]
    exact = [(1 + nu) * (5 - 8 * nu), 5 - 3 * nu, (1 + nu) * (9 - 8 * nu), 9 + nu]
    assert ours == pytest.approx(np.array(exact) / (8 * math.pi), rel=1e-10)


@pytest.mark.parametrize("mode", [1, 2, 3])
@pytest.mark.parametrize("angle", ANGLES)
def test_flanks_are_free_and_the_bisector_is_normalised(angle, mode):
    flank = 180 - angle / 2
    f = np.array(fn.Williams(angle=angle).angular_stress([-flank, flank, 0], mode))
    assert f[1:, :2] == pytest.approx(0, abs=1e-12)
    assert f[2 if mode == 2 else 1, 2] == pytest.approx(1)


def test_mode_two_passes_smoothly_through_one():
    below, at, above = (fn.Williams(angle=CROSSING + step) for step in (-1e-4, 0, 1e-4))
    assert below.lambda2 < 1 < above.lambda2
    assert at.lambda2 == pytest.approx(1, abs=1e-13)
    sides = [notch.e2(0.3, "plane_strain") for notch in (below, above)]
    assert at.e2(0.3, "plane_strain") == pytest.approx(np.mean(sides), rel=1e-10)


def test_eigenvalues_rise_with_the_angle_up_to_those_of_a_straight_edge():
    notches = [fn.Williams(angle=angle) for angle in np.linspace(0, 180 - 1e-7, 361)]
    values = np.array([(n.lambda1, n.lambda2, n.lambda3) for n in notches])
    assert (np.diff(values, axis=0) > 0).all()
    assert values[-1] == pytest.approx([1, 2, 1])


def test_a_straight_edge_holds_the_sed_of_uniform_tension():
    edge, stress = fn.Williams(angle=180 - 1e-8), 100
    sed = edge.sed(STEEL, "plane_stress", 0.3, k1=stress * math.sqrt(2 * math.pi))
    assert sed == pytest.approx(stress**2 / (2 * STEEL.E))


def test_modes_add_and_nsif_inverts_sed():
    random = np.random.default_rng(1)
    for angle, radius, *factors in random.uniform(0.01, 179, (30, 5)):
        notch, given = fn.Williams(angle=angle), (STEEL, "plane_strain", radius)
        parts = [notch.sed(*given, **{f"k{i}": -k}) for i, k in enumerate(factors, 1)]
        assert notch.sed(*given, *factors) == pytest.approx(sum(parts))
        assert [notch.nsif(w, *given, i) for i, w in enumerate(parts, 1)] == pytest.approx(factors)


def test_an_orthotropic_material_has_no_such_link():
    material = fn.Orthotropic(E1=15550, E2=7490, G12=3230, nu12=0.4)
    with pytest.raises(fn.NotDefinedError, match="Orthotropic"):
        fn.Williams(angle=90).nsif(1, material, "plane_stress", 0.4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda notch: fn.Williams(angle=180), "angle"),
        (lambda notch: notch.e1(0.3, "solid"), "model"),
        (lambda notch: notch.e3(0.6), "nu"),
        (lambda notch: notch.angular_stress([0, 136]), "flanks"),
        (lambda notch: notch.angular_stress(math.nan), "theta"),
        (lambda notch: notch.sed(STEEL, "plane_stress", 0, k1=1), "radius"),
        (lambda notch: notch.nsif(-1, STEEL, "plane_stress", 1), "sed"),
        (lambda notch: notch.nsif(1, STEEL, "plane_stress", 1, mode=4), "mode"),
    ],
)
def test_bad_input(call, cause):
    with pytest.raises(fn.InputError, match=cause):
        call(fn.Williams(angle=90))
