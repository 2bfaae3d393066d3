import numpy as np
import pytest

import femnotch as fn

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


def test_static_scatter_plot(tmp_path):
    scatter = fn.assess.static_scatter([0.81, 1.0, 1.44], 1)
    names = [NOT_MATHS, "b", "b"]
    (axes,) = scatter.plot(tmp_path / "a.svg", x=[5, 6, 7], label=NOT_MATHS, series=names).axes
    assert line(axes, "b") == pytest.approx(np.array([[6, 7], [1, 1.2]]))
    assert axes.get_legend().get_texts()[-1].get_text() == "±15 %: 2 of 3 tests"
