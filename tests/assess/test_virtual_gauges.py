import math

import numpy as np
import pandas as pd
import pytest

import femnotch as fn
from benchmarks.validation import cracked_laminate
from benchmarks.validation.check import DATA

CASE = {"orientation": "L_along_crack", "grips": "traction"}


def reference(name):
    table = pd.read_csv(DATA / "orthotropic-gauges" / f"{name}.csv")
    return table[(table.orientation == CASE["orientation"]) & (table.grips == CASE["grips"])]


@pytest.fixture(scope="module")
def result():
    return cracked_laminate.solved(CASE)


def test_fan_of_gauges_reads_the_reference_and_gives_back_k(result):
    fan = reference("fe_fan_strains")
    layout = fan.r_mm, fan.theta_deg, fan.phi_deg
    strain = fn.assess.virtual_gauges(result, *layout)
    assert 1e6 * strain == pytest.approx(fan.fe_point_microstrain.to_numpy(), rel=0.01)
    fit = fn.fit_gauges(result.material, *layout, strain)
    assert fit.k1 == pytest.approx(reference("fe_results").K_MPa_sqrt_m.item() * 1000**0.5, 0.01)


def test_mean_over_the_grid(result):
    chain = reference("fe_chain_strains")[1:]
    r, theta = np.hypot(chain.x_mm, chain.y_mm), np.degrees(np.arctan2(chain.y_mm, chain.x_mm))
    strain = fn.assess.virtual_gauges(result, r, theta, 90, length=1.5, width=1.3)
    assert 1e6 * strain == pytest.approx(chain.fe_grid_mean_microstrain.to_numpy(), rel=0.003)


def test_angles_run_counter_clockwise():
    material = fn.Orthotropic(E1=15000, E2=7000, G12=3000, nu12=0.4, angle=30)
    strip = fn.HoledStrip(width=40, length=200, diameter=4)
    result = fn.solve(strip, material, fn.Tension(gross_stress=10), "plane_stress")
    (strain,) = fn.assess.virtual_gauges(result.notch("+y"), 2 * math.sqrt(2), 45, 45)
    tensor = result.strain([-2, 4])
    assert strain == pytest.approx((tensor[0, 0] + tensor[1, 1]) / 2 - tensor[0, 1])
    with pytest.raises(fn.InputError, match="r = 30, theta = 0 does not lie"):
        fn.assess.virtual_gauges(result, [3, 30], 0, 90)


def test_plane_strain_has_no_face():
    strip = fn.HoledStrip(width=40, length=200, diameter=4)
    result = fn.solve(strip, fn.Isotropic(E=1, nu=0.3), fn.Tension(force=1), "plane_strain")
    with pytest.raises(fn.NotDefinedError, match="plane_stress"):
        fn.assess.virtual_gauges(result, 3, 0, 90)
