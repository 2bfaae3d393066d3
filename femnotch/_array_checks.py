"""Checks of inputs that hold many numbers: lists, arrays and pandas columns."""

from typing import Any

import numpy as np

from femnotch._arrays import Array
from femnotch._checks import flag, number
from femnotch.errors import InputError


def numbers(name: str, values: Any, **bounds: float) -> Array:
    """Return ``values`` as a read-only array of finite floats within the bounds, of any shape."""
    array = _array(name, values)
    if array.dtype.kind in "iuf" and array.size and np.isfinite(array).all():
        suspects = [int(array.argmin()), int(array.argmax())]
    else:
        suspects = list(range(array.size))
    for position in suspects:
        number(_entry(name, array, position), array.item(position), **bounds)
    return read_only(array.astype(float))


def column(name: str, values: Any, **bounds: float) -> Array:
    """Return a sequence of numbers, one for each row of a table, as a checked array."""
    return _one_dimensional(name, numbers(name, values, **bounds))


def flags(name: str, values: Any) -> Array:
    """Return a sequence of true or false, or of 1 and 0, as a read-only boolean array."""
    array = _one_dimensional(name, _array(name, values))
    for position, value in enumerate(array.tolist()):
        # A missing value of pandas cannot even be compared with True.
        comparable = isinstance(value, int | float | str | np.generic)
        flag(_entry(name, array, position), value if comparable else repr(value))
    return read_only(array.astype(bool))


def same_length(**columns: Array) -> None:
    """Raise InputError unless the columns are equally long."""
    if len({len(values) for values in columns.values()}) > 1:
        listed = ", ".join(f"{name} has {len(values)}" for name, values in columns.items())
        raise InputError(f"the lengths differ: {listed}. Each needs one value for each row")


def aligned(**values: Array) -> tuple[Array, ...]:
    """Repeat single numbers to the length of the columns among ``values``, which must agree."""
    same_length(**{name: _one_dimensional(name, v) for name, v in values.items() if v.ndim})
    return tuple(read_only(array.copy()) for array in np.broadcast_arrays(*values.values()))


def read_only(array: Array) -> Array:
    """Freeze an array that a result keeps, and return it."""
    array.flags.writeable = False
    return array


def unwrapped(array: Any) -> Any:
    """A plain Python value for an array without dimensions, and otherwise the array, frozen."""
    array = np.array(array)
    return read_only(array) if array.ndim else array.item()


def _array(name: str, values: Any) -> Array:
    if np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries: leave those rows out")
    try:
        # Objects stay as they are, or one word in a list would turn every number into text.
        return np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None


def _one_dimensional(name: str, array: Array) -> Array:
    if array.ndim != 1:
        found = f"has shape {array.shape}" if array.ndim else f"= {array.item()!r}"
        raise InputError(f"{name} {found}: it must be a flat sequence, one value for each row")
    return array


def _entry(name: str, array: Array, position: int) -> str:
    index = ", ".join(map(str, np.unravel_index(position, array.shape)))
    return f"{name}[{index}]" if index else name
