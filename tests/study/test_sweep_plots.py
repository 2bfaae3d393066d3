import numpy as np
import pandas as pd
import pytest

import femnotch as fn

TABLE = pd.DataFrame(
    {
        "specimen.width": [30, 10, 20] * 2,
        "specimen.length": [90, 30, 60] * 2,
        "analysis.at": ["$a$"] * 3 + ["_b"] * 3,
        "sed": [3, 1, 2, 6, np.nan, 4],
        "reference.sed": [3, 1.25, 2, 5, 1, np.nan],
        "deviation.sed": [0, -0.2, 0, 0.1, np.nan, np.nan],
    }
)


def test_curves_are_split_by_the_other_inputs(tmp_path):
    figure = fn.plot_sweep(TABLE, path=tmp_path / "a.svg", log="xy")
    curves = [line.get_xydata().tolist() for line in figure.axes[0].lines]
    assert curves == [[[10, 1], [20, 2], [30, 3]], [[20, 4], [30, 6]]]
    assert {line.get_linestyle() for line in figure.axes[0].lines} == {"-"}
    assert len(figure.legends[0].get_texts()) == 2
    assert (tmp_path / "a.svg").read_text().count("<svg") == 1


def test_unrelated_rows_are_not_joined():
    assert fn.plot_sweep(TABLE, "Specimen.Width", by=()).axes[0].lines[0].get_linestyle() == "None"
    with pytest.raises(fn.InputError, match="Did you mean 'sed'"):
        fn.plot_sweep(TABLE, y="sde")


def test_parity_plot_has_the_reference_on_x():
    top, bottom = fn.plot_parity(TABLE).axes
    assert top.lines[1].get_xydata().tolist() == [[3, 3], [1.25, 1], [2, 2], [5, 6]]
    assert list(bottom.lines[1].get_ydata()) == pytest.approx([0, -20, 0, 20])


def test_summary():
    expected = {"count": 4, "mean": -0.025, "rms": 0.0125**0.5, "worst": -0.2, "worst_row": 1}
    assert fn.deviations(TABLE).loc["sed"].to_dict() == pytest.approx(expected)
    with pytest.raises(fn.InputError, match="no column to compare"):
        fn.deviations(TABLE[["sed"]])
