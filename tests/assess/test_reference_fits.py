import pytest

from benchmarks.validation import curve_fits, gauge_fits, nodular_iron

TABLES = curve_fits.TABLES | gauge_fits.TABLES
for name in ("materials", "calibration", "predictions", "predictions_extra", "error_summary"):
    TABLES[f"nodular-iron/{name}.csv"] = nodular_iron.TABLES[f"nodular-iron/{name}.csv"]


@pytest.mark.parametrize("table", TABLES)
def test_reference_table(table):
    checks = list(TABLES[table]())
    assert checks
    assert [check for check in checks if not check.holds] == []
