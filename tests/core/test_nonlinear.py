"""Plasticity, solids and buckling against closed forms and one another."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest

import femnotch as fn
from femnotch.analysis import progress
from femnotch.fem.nonlinear.finite_strain import Deformation
from femnotch.materials.anticipation import anticipated
from femnotch.materials.return_mapping import Law

STEEL = fn.Isotropic(E=200000, nu=0.3)
PLY = fn.Orthotropic(
    E1=14780,
    E2=7490,
    E3=7490,
    G12=3230,
    G13=3230,
    G23=1400,
    nu12=0.4,
    nu13=0.4,
    nu23=0.37,
    angle=25,
)
IDEAL = fn.ElastoPlastic(elastic=STEEL, hardening=fn.Bilinear(yield_stress=200, tangent_modulus=0))
POWER = fn.ElastoPlastic(elastic=STEEL, hardening=fn.RambergOsgood(K=900, n=0.2))
SCRATCH = fn.VNotch(depth=0.002, angle=170, radius=0.3)
NOTCHED = fn.NotchedStrip(width=10, length=30, thickness=2, notch=fn.UNotch(depth=2, radius=1))


def differences(function, point, step):
    """The derivative (n, rows, columns) of a function of values (columns, n)."""
    steps = step * np.eye(len(point))[..., None]
    columns = [(function(point + d) - function(point - d)) / (2 * step) for d in steps]
    return np.transpose(columns)


@pytest.mark.parametrize("model", ["plane_stress", "plane_strain", "solid"])
@pytest.mark.parametrize(
    "hardening", [fn.Bilinear(yield_stress=40, tangent_modulus=900), fn.RambergOsgood(K=500, n=0.2)]
)
def test_the_tangent_matches_finite_differences(model, hardening):
    law = Law(fn.ElastoPlastic(elastic=PLY, hardening=hardening), model)
    first, second = np.random.default_rng(2).normal(0, 0.02, (2, 20, 6)).mT
    state = law.respond(first, law.virgin(20)).state_after(law.virgin(20))
    response = law.respond(second, state)
    assert np.count_nonzero(response.growth) > 10
    numerical = differences(lambda e: law.axes @ law.respond(e, state).modal, second, 1e-8)
    assert law.tangent(response, law.axes) == pytest.approx(numerical, abs=1e-5 * PLY.E1)
    assert model != "plane_stress" or not (law.axes @ response.modal)[2].any()


def test_the_large_displacement_tangent_matches_and_rotation_is_free():
    law = Law(fn.ElastoPlastic(elastic=PLY, hardening=POWER.hardening), "solid")
    gradient, virgin = np.random.default_rng(3).normal(0, 0.1, (9, 9)).T, law.virgin(9)

    def conjugate(gradient):
        deformation = Deformation(gradient)
        return deformation.conjugate(law.axes @ law.respond(deformation.strain, virgin).modal)

    deformation = Deformation(gradient)
    response = law.respond(deformation.strain, virgin)
    tangent = deformation.tangent(law.axes @ response.modal, law.tangent(response, law.axes))
    assert tangent == pytest.approx(differences(conjugate, gradient, 1e-8), abs=1e-5 * PLY.E1)
    turned = np.diag([1.05, 1, 1]) @ [[0.6, 0.8, 0], [-0.8, 0.6, 0], [0, 0, 1]] - np.eye(3)
    assert Deformation(turned.reshape(9, 1)).strain[:, 0] == pytest.approx(
        [math.log(1.05), 0, 0, 0, 0, 0], abs=1e-4
    )


def test_a_plain_bar_in_plastic_torsion():
    bar, shear = fn.RoundBar(diameter=10, length=40, notch=SCRATCH), 200 / math.sqrt(3)
    core = 2.0
    torque = 2 * math.pi * shear * (125 - core**3 / 4) / 3
    result = fn.solve(bar, IDEAL, fn.Torsion(torque=torque), tol=3e-3)
    twist = 40 * shear / (200000 / 2.6 * core)
    assert result.history.displacement[-1] == pytest.approx(math.degrees(twist), rel=0.01)
    assert result.plastic_zone.volume == pytest.approx(40 * math.pi * (25 - core**2), rel=0.01)
    assert result.stress([(12, 1, 0), (12, 4, 0)])[:, 0, 2] == pytest.approx(
        [shear / 2, shear], rel=0.01
    )


@pytest.mark.parametrize("model", ["plane_stress", "axisymmetric"])
def test_a_plain_specimen_follows_its_curve_and_stores_the_area_under_it(model):
    specimen = fn.NotchedStrip(width=10, length=40, notch=SCRATCH)
    specimen = (
        specimen if model == "plane_stress" else fn.RoundBar(diameter=10, length=40, notch=SCRATCH)
    )
    result = fn.solve(specimen, POWER, fn.Tension(gross_stress=400), model, steps=[0.73])
    plastic = (400 / 900) ** 5
    assert result.end_displacement == pytest.approx(40 * (0.002 + plastic), rel=3e-3)
    with pytest.warns(fn.AccuracyWarning, match="larger than the specimen"):
        whole = result.control_volume(100)
    assert whole.elastic_sed == pytest.approx(0.4, rel=2e-3)
    assert whole.plastic_sed == pytest.approx(400 * plastic / 1.2, rel=3e-3)
    assert whole.sed == pytest.approx(whole.elastic_sed + whole.plastic_sed)
    step = result.at_step(result.history.fraction.tolist().index(0.73))
    assert step.gross_stress == pytest.approx(292) and step.net_section_stress() == pytest.approx(
        292, rel=3e-3
    )


def test_plane_strain_does_not_lock():
    # Slip lines give a deep U-notch the limit stress 2k (1 + ρ/b) ln(1 + b/ρ).
    strip = fn.NotchedStrip(width=20, length=40, notch=fn.UNotch(depth=8, radius=2))
    result = fn.solve(strip, IDEAL, fn.Tension(displacement=0.25), "plane_strain")
    assert result.net_stress == pytest.approx(400 / math.sqrt(3) * 2 * math.log(2), rel=0.01)
    assert result.plastic_zone.depth == pytest.approx(2)


def test_a_load_beyond_the_limit_names_the_last_one_and_keeps_the_history():
    strip = fn.NotchedStrip(width=10, length=40, notch=SCRATCH)
    with pytest.raises(
        fn.SolveError, match=r"last converged force is (199\d|2000)\b.*limit load"
    ) as caught:
        fn.solve(strip, IDEAL, fn.Tension(force=2700), "plane_stress")
    history = caught.value.history
    assert history.force[-1] == pytest.approx(2000, rel=3e-3) and len(history) > 7


@pytest.mark.parametrize(
    ("specimen", "loads", "model"),
    [
        (
            replace(NOTCHED, sides=1),
            [fn.Tension(force=90, jaws=fn.Jaws()), fn.Bending(moment=-70, jaws=fn.Jaws())],
            "plane_strain",
        ),
        (
            fn.RoundBar(diameter=9, length=30, notch=NOTCHED.notch),
            [fn.Tension(force=90), fn.Torsion(torque=300)],
            None,
        ),
        (
            fn.PeriodicStrip(width=10, land=2, notch=NOTCHED.notch),
            [fn.Tension(displacement=1e-4)],
            "plane_stress",
        ),
    ],
)
def test_below_yield_a_plastic_run_is_the_linear_one(specimen, loads, model):
    plastic, linear = (fn.solve(specimen, m, loads, model) for m in (IDEAL, STEEL))
    assert plastic.sed(0.5) == pytest.approx(linear.sed(0.5), rel=3e-3)
    assert plastic.peak_point == pytest.approx(linear.peak_point, abs=1e-3)
    assert plastic.control_volume(0.5).plastic_sed == plastic.plastic_zone.volume == 0


def test_a_table_with_rounding_noise_is_the_curve_that_it_samples():
    stress = np.arange(100, 600, 5.0)
    table = fn.Multilinear(strain=np.round(stress / 200000 + (stress / 900) ** 5, 5), stress=stress)
    load = fn.Tension(net_stress=330)
    noisy, exact = (
        fn.solve(NOTCHED, m, load, "plane_stress") for m in (replace(POWER, hardening=table), POWER)
    )
    assert noisy.sed(0.5) == pytest.approx(exact.sed(0.5), rel=5e-3)


def test_a_solid_lies_between_its_plane_limits():
    load, free = fn.Tension(gross_stress=100), fn.Isotropic(E=200000, nu=0)
    solid, plane = (fn.solve(NOTCHED, free, load, model) for model in ("solid", "plane_stress"))
    assert solid.control_volume(0.5).energy == pytest.approx(
        plane.control_volume(0.5).energy, rel=2e-3
    )
    solid = fn.solve(NOTCHED, STEEL, load, "solid")
    front = solid.front(0.5, count=11)
    assert (
        front.kt_gross[0]
        < plane.kt_gross
        < front.kt_gross[5]
        == pytest.approx(solid.kt_gross, rel=3e-3)
    )
    assert np.trapezoid(front.sed, front.z) / 2 == pytest.approx(solid.sed(0.5), rel=5e-3)
    lower, upper = (solid.control_volume(0.5, layer=layer) for layer in ((-1, 0.3), (0.3, 1)))
    assert lower.energy + upper.energy == pytest.approx(solid.control_volume(0.5).energy, rel=2e-3)
    assert upper.volume == pytest.approx(0.35 * plane.control_volume(0.5).volume)


def test_zones_act_as_springs_in_series():
    strip, free = fn.NotchedStrip(width=10, length=40, notch=SCRATCH), fn.Isotropic(E=1000, nu=0)
    zone = fn.Zone(material=replace(free, E=250), x=(5, 15))
    result = fn.solve(strip, free, fn.Tension(gross_stress=1), "solid", zones=[zone])
    assert result.end_displacement == pytest.approx(0.07, rel=1e-3)
    assert result.strain([(9, 1), (-9, 1)])[:, 0, 0] == pytest.approx([0.004, 0.001], rel=2e-3)


def test_a_plain_strip_buckles_as_eulers_column():
    strip, free = fn.NotchedStrip(width=5, length=120, notch=SCRATCH), fn.Isotropic(E=1000, nu=0)
    jaws = fn.Jaws(free_length=100)
    euler = -4 * math.pi**2 * 1000 * (5 / 12) / 100**2
    found = fn.buckle(strip, free, fn.Tension(displacement=-1, jaws=jaws))
    assert found.force == pytest.approx(euler, rel=1e-3)
    assert found.mode([(0, 0), (25, 1), (55, 0), (0, 9)]) == pytest.approx(
        [1, 0.5, 0, math.nan], abs=2e-3, nan_ok=True
    )

    # The elastica of a clamped column shortens by (π w / 2)² / L, at nearly Euler's load.
    load = fn.Tension(displacement=-0.5, jaws=jaws)
    bent = fn.solve(strip, free, load, "solid", large_displacement=True, imperfection=0.01)
    assert bent.force == pytest.approx(euler, rel=0.01)
    assert bent.deflection == pytest.approx(
        math.sqrt(100 * (0.5 + euler / 50)) * 2 / math.pi, rel=0.02
    )


def test_a_perfect_strip_in_compression_warns_that_it_cannot_buckle():
    load = fn.Tension(displacement=-0.01, jaws=fn.Jaws())
    with pytest.warns(fn.AccuracyWarning, match="stays flat"):
        fn.solve(NOTCHED, STEEL, load, "solid", large_displacement=True)


def test_a_model_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr("femnotch.fem.linalg.memory.available_bytes", lambda: 1e9)
    monkeypatch.setattr("femnotch.analysis.refinement.solve_linear", None)
    row = fn.NotchRow(width=10, length=400, notch=NOTCHED.notch, count=60, land=3)
    with pytest.raises(fn.SolveError, match="too large for memory"):
        fn.solve(row, STEEL, fn.Tension(force=1), "solid")


def test_progress_shows_only_when_asked_or_watched(capsys):
    for wanted in (None, True):
        fn.solve(NOTCHED, POWER, fn.Tension(net_stress=99), "plane_stress", progress=wanted)
        assert ("load" in capsys.readouterr().err) == bool(wanted)


def test_the_faces_of_a_thick_solid_do_not_know_its_thickness():
    notch, load = fn.VNotch(depth=2, angle=90, radius=1), fn.Tension(gross_stress=100)
    seds = []
    for half in (25, 100):
        strip = fn.NotchedStrip(width=25, length=100, thickness=2 * half, notch=notch)
        result = fn.solve(strip, STEEL, load, "solid")
        seds.append(result.sed(0.3, layer=(half - 2, half - 1)))
        assert abs(result.stress((0, 10.3, half))[2, 2]) < 5
    assert seds[0] == pytest.approx(seds[1], rel=0.01)


def test_a_material_that_is_soft_from_the_start():
    hardening = fn.RambergOsgood(K=900, n=0.99)
    soft = fn.ElastoPlastic(elastic=fn.Isotropic(E=206000, nu=0.3), hardening=hardening)
    strip = fn.NotchedStrip(width=10, length=40, notch=SCRATCH)
    result = fn.solve(strip, soft, fn.Tension(gross_stress=10), "plane_stress")
    strain = 10 / 206000 + (10 / 900) ** (1 / 0.99)
    assert result.end_displacement == pytest.approx(40 * strain, rel=1e-3)


def test_buckling_beyond_yield_warns():
    hardening = fn.Bilinear(yield_stress=235, tangent_modulus=0)
    mild = fn.ElastoPlastic(elastic=STEEL, hardening=hardening)
    load = fn.Tension(force=-1, jaws=fn.Jaws())
    stocky = fn.HoledStrip(width=12, length=60, diameter=2, thickness=2)
    with pytest.warns(fn.AccuracyWarning, match="yields at 235"):
        fn.buckle(stocky, mild, load)
    assert abs(fn.buckle(replace(stocky, thickness=0.5), mild, load).net_stress) < 235


def test_a_modulus_in_another_unit_than_the_curve_is_doubted():
    hardening = fn.Bilinear(yield_stress=235, tangent_modulus=2)
    in_gpa = fn.ElastoPlastic(elastic=fn.Isotropic(E=210, nu=0.3), hardening=hardening)
    with pytest.warns(fn.AccuracyWarning, match="same unit"):
        fn.solve(NOTCHED, in_gpa, fn.Tension(net_stress=10), "plane_stress")


def test_plastic_increments_converge_at_second_order():
    # Prandtl and Reuss: when a bar at yield in tension is sheared, τ = k tanh(G γ / k).
    law, shear, limit = Law(IDEAL, "solid"), 200000 / 2.6, 200 / math.sqrt(3)
    pulled = np.array([[1, -0.3, -0.3, 0, 0, 0]]).T * 200 / 200000
    errors = []
    for count in (8, 16):
        state = law.respond(pulled, law.virgin(1)).state_after(law.virgin(1))
        for step in range(1, count + 1):
            strain = pulled + np.eye(6)[:, 5:] * step / count * limit / shear
            start = anticipated(law, law.respond(strain, state))
            state = law.respond(strain, start).state_after(state)
        errors.append(abs((law.axes @ state.modal)[5, 0] / (limit * math.tanh(1)) - 1))
    assert errors[0] < 2e-3 and errors[1] < errors[0] / 3


def test_steps_shorten_where_yield_crosses_the_section():
    # Ten equal steps are 6 % low at half of this load, and both orders agree on that.
    strip = fn.NotchedStrip(width=25, length=100, notch=fn.VNotch(depth=2, angle=90, radius=0.25))
    mild = replace(IDEAL, hardening=fn.Bilinear(yield_stress=300, tangent_modulus=2000))
    long, short = (
        fn.solve(strip, mild, fn.Tension(displacement=d), "plane_strain", tol=0.03, steps=steps)
        for d, steps in ((0.5, ()), (0.25, np.linspace(0, 1, 31)))
    )
    assert long.history.fraction == pytest.approx(np.linspace(0.1, 1, 10))
    assert long.at_step(4).sed(0.28) == pytest.approx(short.sed(0.28), rel=5e-3)


def test_the_clock_of_a_long_solve_runs_without_steps(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0.01)
    monkeypatch.setattr(progress, "_TICK_SECONDS", 0.01)
    shown, deadline = "", time.monotonic() + 20
    with progress.time_progress(True, "solving, finer mesh"):
        while not shown and time.monotonic() < deadline:
            time.sleep(0.02)
            shown = capsys.readouterr().err
    assert "solving, finer mesh" in shown


def test_buckling_shows_its_clock_to_one_who_watches(capsys, monkeypatch):
    monkeypatch.setattr(progress, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "is_watched", lambda: True)
    strip = fn.HoledStrip(width=20, length=100, thickness=1, diameter=4)
    fn.buckle(strip, fn.Isotropic(E=1e4, nu=0.3), fn.Tension(force=-1, jaws=fn.Jaws()))
    assert "buckling" in capsys.readouterr().err
