import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import femnotch as fn
from benchmarks.validation.check import rows

IRON = fn.Isotropic(E=196000, nu=0.3)
NOT_MATHS = r"_cost in $\oops{ and $"


def line(axes, label):
    (found,) = (drawn for drawn in axes.lines if drawn.get_label().endswith(label))
    return found.get_xydata().T


def test_sn_plot_shows_the_tests_the_line_and_the_band(tmp_path):
    fit = fn.fit_sn([400, 300, 250, 200], [3e4, 1e5, 7e5, 2e6], [0, 0, 0, 1], confidence=0.95)
    figure = fit.plot(tmp_path / "sn.svg", label=NOT_MATHS, series=[NOT_MATHS, "b", "b", "b"])
    (axes,) = figure.axes
    assert line(axes, "b").tolist() == [[1e5, 7e5], [300, 250]]
    cycles, level = line(axes, "50 % survival")
    assert level == pytest.approx(fit.level_at(cycles))
    legend = [text.get_text() for text in axes.get_legend().get_texts()]
    assert legend[2:] == [
        "Run-out, left out",
        "50 % survival",
        "10 to 90 % survival,\n95 % confidence",
    ]
    with pytest.raises(fn.InputError, match="series has 1"):
        fit.plot(series=["a"])


def test_criterion_plot_runs_between_the_uniaxial_limits(tmp_path):
    criterion = fn.InclusionCriterion(fn.SphericalInclusion(IRON, "cavity"), 300)
    tests = criterion.assess([330, 240])
    limits, errors = criterion.plot(tmp_path / "a.svg", tests=tests, title=NOT_MATHS).axes
    sigma, tau = line(limits, "Phase 90°")
    assert (sigma[0], tau[-1]) == pytest.approx((300, 225))
    assert [bar.get_height() for bar in errors.patches] == pytest.approx([10, -20])


def test_gauge_plot_is_in_microstrain(tmp_path):
    fit = fn.fit_gauges(IRON, [2, 3, 4], 0, 90, [3e-4, 2.5e-4, 2e-4], terms=1)
    readings = fit.plot(tmp_path / "a.svg", title=NOT_MATHS).axes[1]
    assert line(readings, "Reading")[1] == pytest.approx([300, 250, 200])


def test_notch_diagram_and_curve_plots():
    diagram = fn.assess.NotchDiagram(plain_range=400, threshold=200, kt_gross=4)
    (axes,) = diagram.plot(depth=[1, 2], gross_range=[120, 105]).axes
    assert line(axes, "Fatigue limit")[1][[0, -1]] == pytest.approx([400, 100], rel=0.02)
    assert line(axes, "Tests").tolist() == [[1, 2], [120, 105]]
    stress = np.linspace(50, 300, 6)
    strain = stress / 15000 + (stress / 680) ** 4
    (axes,) = fn.assess.fit_ramberg_osgood(strain, stress, 15000).plot().axes
    assert line(axes, "= 0.25")[:, -1] == pytest.approx([100 * strain[-1], 300])


def run_script(name, folder):
    script = Path(__file__).parents[2] / "scripts" / f"{name}.py"
    subprocess.run([sys.executable, script, folder], check=True, capture_output=True)
    assert list(folder.glob("*.png"))
    return pd.read_csv(folder / f"{name}.csv")


def test_nodular_irons_script(tmp_path):
    reference = rows("nodular-iron/predictions_extra.csv")
    expected = [row["recomputed_error_pct"] for row in reference if row["inclusion"] == "graphite"]
    assert list(run_script("nodular_irons", tmp_path).error_pct) == pytest.approx(
        expected, abs=0.01
    )


def test_strain_gauges_script(tmp_path):
    table = run_script("strain_gauges", tmp_path).query("terms == 'A0 B0'")
    assert list(table.K_MPa_sqrt_m) == pytest.approx([3.3942, 6.3351], abs=0.001)
