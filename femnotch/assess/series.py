"""The names that sort tests into the series of a plot."""

from collections.abc import Iterable

import numpy as np

from femnotch._array_checks import same_length
from femnotch._arrays import Array
from femnotch.errors import InputError


def series_names(series: Iterable[object] | None, tests: Array) -> Array | None:
    """One name for each of the ``tests``, or None if none were given."""
    if series is None:
        return None
    if isinstance(series, str) or not isinstance(series, Iterable):
        raise InputError(f"series = {series!r}: it must hold one name for each test")
    names = np.array([str(name) for name in series])
    same_length(**{"the fit": tests}, series=names)
    return names
