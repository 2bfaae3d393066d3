"""The published tables and classical solutions, at the default tolerance."""

from functools import partial

import pytest

from benchmarks.validation import (
    classical,
    cracked_laminate,
    graphite,
    periodic,
    pps_plane,
    pps_solids,
    steel_bars,
)

TABLES = {
    **classical.TABLES,
    **cracked_laminate.TABLES,
    **graphite.TABLES,
    **periodic.TABLES,
    **pps_plane.TABLES,
    **steel_bars.TABLES,
    # Samples of the slow tables, which `make validate` runs in full.
    "periodic-notches/nsif.csv": partial(periodic.nsif, every=17),
    "linear solids": partial(pps_solids.linear, every=2),
    "plastic solids": partial(pps_solids.plastic, slice(2, 7, 4)),
    "post-buckling": partial(pps_solids.post_buckling, slice(1)),
}


@pytest.mark.parametrize("name", TABLES)
def test_table_holds(name):
    checks = list(TABLES[name]())
    assert checks
    assert [check for check in checks if not check.holds] == []
