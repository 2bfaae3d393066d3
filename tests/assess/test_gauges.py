import numpy as np
import pytest

import femnotch as fn
from benchmarks.validation.check import rows
from femnotch.theory.crack_series import crack_compliance, term_stress

ALUMINIUM = fn.Isotropic(E=70000, nu=0.3)
LAMINATE = fn.Orthotropic(E1=81930, E2=44650, G12=4450, nu12=0.0443)
ANGLE_PLY = fn.Orthotropic(E1=20000, E2=15000, G12=33000, nu12=0.7, angle=90)  # complex roots
FAN = np.tile([2.0, 3, 4, 5], 3), np.repeat([20, 60, 110], 4), np.repeat([90, 60, 0], 4)
HEIGHTS = 0.95 + 2 * np.arange(10)
CHAIN = np.hypot(0.65, HEIGHTS), np.degrees(np.arctan2(HEIGHTS, 0.65)), 90


def irwin_strain(r, theta, phi, k1=500, t_stress=-30):
    """What gauges on ALUMINIUM read in the textbook crack-tip field."""
    half, phi = np.radians(theta) / 2, np.radians(phi)
    size = k1 / np.sqrt(2 * np.pi * np.asarray(r)) * np.cos(half)
    xx = size * (1 - np.sin(half) * np.sin(3 * half)) + t_stress
    yy = size * (1 + np.sin(half) * np.sin(3 * half))
    xy = size * np.sin(half) * np.cos(3 * half)
    along = xx * np.cos(phi) ** 2 + yy * np.sin(phi) ** 2 + xy * np.sin(2 * phi)
    return (1.3 * along - 0.3 * (xx + yy)) / 70000


@pytest.mark.parametrize("terms", [2, 3, 6, ("B0", "A1", "A0"), "A0 B0"])
def test_recovers_the_isotropic_field(terms):
    layout = np.random.default_rng(0).uniform([1, -170, -180], [8, 170, 180], (14, 3)).T
    fit = fn.fit_gauges(ALUMINIUM, *layout, irwin_strain(*layout), terms)
    assert (fit.k1, fit.t_stress) == pytest.approx((500, -30), rel=1e-7)
    assert fit.residual < 1e-10


@pytest.mark.parametrize("material", [ALUMINIUM, LAMINATE, ANGLE_PLY])
@pytest.mark.parametrize("term", ["A0", "B0", "A1", "B1", "A2", "B2", "A3", "B3"])
def test_each_term_solves_the_cracked_plate(material, term):
    step = 0.01
    x, y = np.meshgrid(*(c + step * np.arange(-2, 3) for c in (-0.7, 1.9)), indexing="ij")
    stress = term_stress(material, term, x, y)
    strain, size = stress @ crack_compliance(material), abs(stress).max()

    def derivative(field, *axes):
        for axis in axes:
            field = np.gradient(field, step, axis=axis)
        return field[2, 2]

    balance = derivative(stress[..., [0, 2]], 0) + derivative(stress[..., [2, 1]], 1)
    assert abs(balance).max() < 1e-3 * size
    curvatures = [derivative(strain[..., i], *a) for i, a in enumerate([(1, 1), (0, 0), (0, 1)])]
    assert abs(np.dot(curvatures, [1, 1, -1])) < 1e-3 * abs(strain).max()
    assert term_stress(material, term, -2, 1e-14)[1:] == pytest.approx(0, abs=1e-8)


def test_a_chain_along_the_load_gives_k_but_no_t_stress():
    with pytest.warns(fn.AccuracyWarning, match="cannot determine B0, B1"):
        fit = fn.fit_gauges(ALUMINIUM, *CHAIN, irwin_strain(*CHAIN), terms=4)
    assert fit.k1 == pytest.approx(500)
    assert fit.condition == np.inf
    with pytest.raises(fn.NotDefinedError, match="T-stress"):
        _ = fit.t_stress


def test_a_nearly_singular_layout_warns():
    gauges = rows("orthotropic-gauges/gauges.csv")
    layout = [gauge["r_mm"] for gauge in gauges], [gauge["theta_deg"] for gauge in gauges], 90
    with pytest.warns(fn.AccuracyWarning, match="condition number.*B0, B1"):
        fit = fn.fit_gauges(LAMINATE, *layout, irwin_strain(*layout), terms=4)
    assert fit.condition == pytest.approx(3242.5, rel=1e-4)


def test_gauges_that_do_not_see_the_t_stress():
    blind = np.degrees(np.arctan(np.sqrt(1 / 0.3)))
    one = fn.fit_gauges(ALUMINIUM, 3, 65, blind, irwin_strain(3, 65, blind), terms=1)
    assert one.k1 == pytest.approx(500)
    for phi, message in ((blind, "cannot determine B0"), (61.3, "almost blind to B0")):
        with pytest.warns(fn.AccuracyWarning, match=message):
            fit = fn.fit_gauges(ALUMINIUM, *FAN[:2], phi, irwin_strain(*FAN[:2], phi), terms=2)
        assert fit.k1 == pytest.approx(500)


def test_metres_and_pascals():
    strain = irwin_strain(*FAN)
    fit = fn.fit_gauges(fn.Isotropic(E=70e9, nu=0.3), FAN[0] / 1000, *FAN[1:], strain)
    assert (fit.k1, fit.t_stress) == pytest.approx((500e6 * 0.001**0.5, -30e6))
    assert fit.condition == pytest.approx(fn.fit_gauges(ALUMINIUM, *FAN, strain).condition)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"strain": 1e6 * irwin_strain(*FAN)}, "microstrain"),
        ({"strain": [np.nan] * 12}, r"strain\[0\]"),
        ({"strain": 1e-3}, "lengths differ"),
        ({"r": FAN[0][1:]}, "lengths differ"),
        ({"r": 0}, "greater than 0"),
        ({"terms": 13}, "fewer terms"),
        ({"terms": 0}, "terms"),
        ({"terms": ["B0", "A1"]}, "include A0"),
        ({"terms": ["A0", "A0"]}, "each once"),
        ({"terms": ["A0", "C1"]}, "names from"),
        ({"r": 3, "theta": 45, "phi": 90}, "cannot tell K_I"),
        ({"theta": 180}, "cannot tell K_I"),
        ({"material": fn.Orthotropic(E1=2, E2=1, G12=1, nu12=0.3, angle=45)}, "0 or 90"),
    ],
)
def test_bad_input(change, message):
    good = dict(zip(("r", "theta", "phi"), FAN, strict=True), strain=irwin_strain(*FAN))
    with pytest.raises(fn.InputError, match=message):
        fn.fit_gauges(**({"material": ALUMINIUM} | good | change))
