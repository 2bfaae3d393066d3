import numpy as np
import pandas as pd
import pytest

import femnotch as fn

IRON = fn.Isotropic(E=196000, nu=0.3)
INCLUSIONS = ["cavity", "rigid", fn.Isotropic(E=15000, nu=0.25), fn.Isotropic(E=4e5, nu=0.2)]
TENSION, SHEAR = np.diag([0.0, 0, 1]), np.array([[0.0, 0, 0], [0, 0, 1], [0, 1, 0]])


def criterion(inclusion="cavity", pulsating=200):
    return fn.InclusionCriterion(fn.SphericalInclusion(IRON, inclusion), 300, pulsating)


@pytest.mark.parametrize("inclusion", INCLUSIONS)
def test_calibration_cycles_lie_on_the_limit(inclusion):
    model = criterion(inclusion)
    for assess in (model.assess, model.assess_worst_plane):
        for cycle in ((300, 0, 0), (200, 200, 0), (0, 0, model.torsion_limit)):
            assert assess(*cycle).equivalent_stress == pytest.approx(model.limit, rel=1e-9)
    assert model.assess(299).endured
    assert not model.assess(301).endured


@pytest.mark.parametrize("seed", range(8))
def test_agrees_with_a_search_over_points_and_instants(seed):
    rng = np.random.default_rng(seed)
    model = criterion(INCLUSIONS[seed % 4])
    cycle = rng.uniform([0, -200, 0, -200, -180], [200, 200, 200, 200, 180])
    sigma_a, sigma_m, tau_a, tau_m, phase = cycle
    points = rng.normal(size=(2000, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    tension, shear = (model.inclusion.stress(load, points) for load in (TENSION, SHEAR))
    time = np.linspace(0, 2 * np.pi, 48, endpoint=False).reshape(-1, 1, 1, 1)

    def searched(weight):
        sigma = weight * sigma_m + sigma_a * np.sin(time)
        tau = weight * tau_m + tau_a * np.sin(time + np.radians(phase))
        return np.linalg.eigvalsh(sigma * tension + tau * shear).max()

    peak, worst = model.assess(*cycle), model.assess_worst_plane(*cycle)
    assert -1e-9 < peak.normal_amplitude + peak.normal_mean - searched(1) < 0.005 * model.limit
    assert -1e-9 < worst.equivalent_stress - searched(0.5) < 0.005 * model.limit
    assert worst.equivalent_stress >= peak.equivalent_stress - 1e-6
    mean = model.inclusion.stress(sigma_m * TENSION + tau_m * SHEAR, peak.point)
    assert peak.plane @ mean @ peak.plane == pytest.approx(peak.normal_mean)


@pytest.mark.parametrize(("tau_m", "phase"), [(100, 180), (-100, 0)])
def test_of_two_equal_peaks_the_larger_amplitude_counts(tau_m, phase):
    # With no inclusion the largest principal stress is 100 at both ends of the cycle:
    # at σ = 100, τ = 0 on the cross-section, and at σ = −300, |τ| = 200 on an inclined plane.
    verdict = criterion(IRON).assess(200, -100, 100, tau_m, phase)
    assert (verdict.normal_amplitude, verdict.normal_mean) == pytest.approx((200, -100))
    inclined = criterion(IRON).assess(200, -100.001, 100, tau_m, phase)
    assert (inclined.normal_amplitude, inclined.normal_mean) == pytest.approx((40, 60), abs=0.01)


def test_static_and_zero_loads():
    static = criterion().assess(sigma_m=110)
    assert (static.normal_amplitude, static.normal_mean) == pytest.approx((0, 225))
    assert criterion().assess().equivalent_stress == 0


def test_columns_are_taken_by_position():
    model, sigma = criterion(), pd.Series([100, 200], index=[7, 3])
    both = model.assess(sigma, 20, [50, 60], phase=90).equivalent_stress
    single = [model.assess(s, 20, t, phase=90).equivalent_stress for s, t in ((100, 50), (200, 60))]
    assert both == pytest.approx(single)
    assert type(single[0]) is float


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: criterion(pulsating=None).assess(100, tau_m=1), "pulsating_limit"),
        (lambda: criterion(pulsating=400), "amplitudes"),
        (lambda: criterion(pulsating=np.nan), "finite"),
        (lambda: criterion().assess(-1), "sigma_a"),
        (lambda: criterion().assess([1, 2], tau_a=[1]), "lengths differ"),
        (lambda: criterion().assess(1, phase=np.nan), "phase"),
        (lambda: criterion().plot(tests=criterion("rigid").assess(1)), "another criterion"),
        (lambda: fn.InclusionCriterion("cavity", 300), "SphericalInclusion"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fn.InputError, match=message):
        call()
