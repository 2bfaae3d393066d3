import pickle

import numpy as np
import pytest

import femnotch as fn
from benchmarks.validation import nodular_iron

IRON = fn.Isotropic(E=196000, nu=0.3)
TENSION = np.diag([0.0, 0, 1])


def random_case(seed):
    rng = np.random.default_rng(seed)
    matrix = fn.Isotropic(E=1000, nu=rng.uniform(-0.8, 0.49))
    elastic = fn.Isotropic(E=10 ** rng.uniform(1, 5), nu=rng.uniform(-0.8, 0.49))
    remote = rng.normal(size=(3, 3))
    inclusion = ["cavity", "rigid", elastic, elastic][seed % 4]
    return fn.SphericalInclusion(matrix, inclusion), remote + remote.T, rng


def directions(rng, count):
    vectors = rng.normal(size=(count, 3))
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def gradient(field, point, step=1e-5):
    return np.array([field(point + d) - field(point - d) for d in step * np.eye(3)]) / (2 * step)


def hooke(material, gradients):
    strain, nu = (gradients + gradients.T) / 2, material.nu
    return material.E / (1 + nu) * (strain + nu / (1 - 2 * nu) * np.trace(strain) * np.eye(3))


@pytest.mark.parametrize("table", ["field_samples", "notable_points", "inclusions"])
def test_reference_tables(table):
    checks = list(nodular_iron.TABLES[f"nodular-iron/{table}.csv"]())
    assert checks
    assert [check for check in checks if not check.holds] == []


@pytest.mark.parametrize("nu", [0, 0.2, 0.45])
def test_cavity_has_the_classical_factors(nu):
    cavity = fn.SphericalInclusion(fn.Isotropic(E=1, nu=nu), "cavity")
    assert cavity.kt_tension == pytest.approx((27 - 15 * nu) / (14 - 10 * nu))
    assert cavity.kt_shear == pytest.approx(15 / (7 - 5 * nu))
    assert cavity.peak_stress(np.eye(3)) == pytest.approx(1.5)


@pytest.mark.parametrize("seed", range(12))
def test_field_solves_the_elastic_problem(seed):
    sphere, remote, rng = random_case(seed)
    n = directions(rng, 1)[0]

    def stress(point):
        return sphere.stress(remote, point)

    def displacement(point):
        return sphere.displacement(remote, point)

    assert np.einsum("iij", gradient(stress, 1.3 * n)) == pytest.approx(0, abs=1e-6)
    outside = hooke(sphere.matrix, gradient(displacement, 1.3 * n))
    assert outside == pytest.approx(stress(1.3 * n), abs=1e-6)
    assert stress(n) @ n == pytest.approx(stress(0.5 * n) @ n, abs=1e-10)
    assert stress(1e4 * n) == pytest.approx(remote, abs=1e-9)
    if sphere.inclusion == "cavity":
        assert stress(n) @ n == pytest.approx(0, abs=1e-10)
    elif sphere.inclusion == "rigid":
        assert displacement(n) == pytest.approx(0, abs=1e-12)
    else:
        inside = hooke(sphere.inclusion, gradient(displacement, 0.5 * n))
        assert inside == pytest.approx(stress([0, 0, 0]), abs=1e-6)
        assert displacement(n) == pytest.approx(2 * displacement(0.5 * n))


@pytest.mark.parametrize("seed", range(16))
def test_peak_is_that_of_a_search_over_the_whole_sphere(seed):
    sphere, remote, rng = random_case(seed)
    searched = np.linalg.eigvalsh(sphere.stress(remote, directions(rng, 10000))).max()
    assert -1e-12 < sphere.peak_stress(remote) - searched < 0.003 * abs(remote).max()


def test_is_a_value():
    sphere = fn.SphericalInclusion(matrix=IRON, inclusion="rigid")
    assert pickle.loads(pickle.dumps(sphere)) == sphere
    assert sphere.stress(TENSION, np.ones((4, 5, 3))).shape == (4, 5, 3, 3)
    assert sphere.peak_stress(np.zeros((3, 3))) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda s: fn.SphericalInclusion(IRON, "cavty"), "Did you mean 'cavity'"),
        (lambda s: fn.SphericalInclusion("cavity", IRON), "matrix"),
        (lambda s: s.peak_stress([[0, 1, 0], [0, 0, 0], [0, 0, 0]]), "symmetric"),
        (lambda s: s.peak_stress(100), "3 × 3"),
        (lambda s: s.stress(TENSION, [1, 0]), "x, y, z"),
        (lambda s: s.stress(TENSION, [[1, 0, np.nan]]), r"points\[0, 2\]"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(fn.InputError, match=message):
        call(fn.SphericalInclusion(IRON, "cavity"))
