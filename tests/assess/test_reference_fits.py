from functools import partial

import pytest

from benchmarks.validation import curve_fits, failure_loads, gauge_fits, nodular_iron, steel_fatigue

TABLES = curve_fits.TABLES | gauge_fits.TABLES
for name in ("materials", "calibration", "predictions", "predictions_extra", "error_summary"):
    TABLES[f"nodular-iron/{name}.csv"] = nodular_iron.TABLES[f"nodular-iron/{name}.csv"]
TABLES |= {name: partial(checks, every=4) for name, checks in failure_loads.TABLES.items()}
TABLES |= steel_fatigue.TABLES
TABLES["steel-bars/rc_scan.csv"] = partial(steel_fatigue.radius_scan, every=10)


@pytest.mark.parametrize("table", TABLES)
def test_reference_table(table):
    checks = list(TABLES[table]())
    assert checks
    assert [check for check in checks if not check.holds] == []
