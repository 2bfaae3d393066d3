"""gmsh leaves the process as it found it."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import gmsh
import numpy as np
import pytest

import femnotch as fn
from femnotch._child import call_in_child, end_waiting_child
from femnotch.mesh.tetrahedra.coarse import coarse_mesh, forget_meshes

# A child process shows the environment and the limits that the C library holds.
FIRST_SOLVE = """
import locale, subprocess, sys
import threadpoolctl  # its import sets KMP_DUPLICATE_LIB_OK
import femnotch as fn

REPORT = "import os; print(sorted(os.environ.items()))"
if sys.platform != "win32":
    REPORT += "; import resource; print(resource.getrlimit(resource.RLIMIT_STACK))"

def state():
    status = open("/proc/self/status") if sys.platform == "linux" else []
    ignored = [line for line in status if line.startswith("SigIgn")]
    inherited = subprocess.check_output([sys.executable, "-c", REPORT])
    return inherited, locale.setlocale(locale.LC_ALL), ignored

strip = fn.NotchedStrip(width=25, length=120, notch=fn.UNotch(depth=2, radius=1))
solve, before = fn.solve, state()
solve(strip, fn.Isotropic(E=2e5, nu=0.3), fn.Tension(gross_stress=1), "plane_stress").kt_gross
assert state() == before
"""


def test_the_first_solve_keeps_the_environment_the_locale_and_the_signals():
    done = subprocess.run([sys.executable, "-c", FIRST_SOLVE], capture_output=True, text=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_an_export_and_a_callers_own_model_leave_each_other_alone(tmp_path):
    strip = fn.NotchedStrip(width=25, length=120, notch=fn.VNotch(depth=2, angle=90, radius=0.25))

    def deck():
        result = fn.solve(
            strip, fn.Isotropic(E=2e5, nu=0.3), fn.Tension(gross_stress=67), "plane_stress"
        )
        result.export(tmp_path / "strip.inp", radius=0.39)
        return (tmp_path / "strip.inp").read_text()

    alone = deck()
    gmsh.initialize(["gmsh", "-v", "0", "-noenv", "-nolocale"], False, interruptible=False)
    try:
        gmsh.model.occ.addRectangle(0, 0, 0, 10, 10)
        gmsh.model.occ.synchronize()
        gmsh.option.setNumber("Mesh.FirstNodeTag", 100)
        gmsh.option.setNumber("Geometry.ScalingFactor", 1e-3)
        assert deck() == alone
        gmsh.model.mesh.generate(2)
        tags = gmsh.model.mesh.getNodes()[0]
        assert (len(tags), min(tags)) == (98, 100)
    finally:
        gmsh.finalize()
        if hasattr(signal, "SIGPIPE"):  # which this test's own gmsh has reset
            signal.signal(signal.SIGPIPE, signal.SIG_IGN)


def test_a_crash_ends_only_the_child():
    with pytest.raises(fn.SolveError, match="exit code 3"):
        call_in_child("os:_exit", 3)


def test_a_hang_ends_with_the_time_allowed():
    with pytest.raises(fn.SolveError, match=r"had not finished after 0\.5 s"):
        call_in_child("time:sleep", 60, timeout=0.5)


def test_only_jobs_that_allow_it_share_a_child_and_a_dead_one_is_replaced():
    first = call_in_child("os:getpid", reuse=True)
    assert call_in_child("os:getpid") != first
    assert call_in_child("os:getpid", reuse=True) == first
    os.kill(first, signal.SIGTERM)
    second = call_in_child("os:getpid", reuse=True)
    assert second != first
    with pytest.raises(ValueError, match="invalid literal"):
        call_in_child("builtins:int", "x", reuse=True)
    assert call_in_child("os:getpid", reuse=True) != second


def test_the_mesh_of_a_step_file_does_not_depend_on_the_one_before():
    stud = Path(__file__).parents[2] / "geometries" / "stud.step"
    end_waiting_child()
    forget_meshes()
    alone = coarse_mesh(stud, "mm")
    assert coarse_mesh(stud, "m").surface.extent == pytest.approx(alone.surface.extent / 1e3, 1e-2)
    forget_meshes()
    assert np.array_equal(coarse_mesh(stud, "mm").coefficients, alone.coefficients)
