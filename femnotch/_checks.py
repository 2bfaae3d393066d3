"""Checks shared by every input."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

from femnotch.errors import InputError


def number(
    name: str,
    value: Any,
    *,
    above: float | None = None,
    at_least: float | None = None,
    below: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return ``value`` as a finite float within the given bounds, or raise InputError."""
    is_real = type(value) in (float, int) or (
        isinstance(value, numbers.Real) and not isinstance(value, bool)
    )
    if not is_real or not math.isfinite(value):
        raise InputError(f"{name} = {value!r}: it must be a finite number")
    checked = float(value)
    if (
        (above is not None and checked <= above)
        or (at_least is not None and checked < at_least)
        or (below is not None and checked >= below)
        or (at_most is not None and checked > at_most)
    ):
        bounds = {
            "greater than": above,
            "at least": at_least,
            "less than": below,
            "at most": at_most,
        }
        allowed = (f"{words} {limit:g}" for words, limit in bounds.items() if limit is not None)
        raise InputError(f"{name} = {checked:g}: it must be {' and '.join(allowed)}")
    return checked


def number_fields(owner: Any, *names: str, optional: bool = False, **bounds: float) -> None:
    """Check fields of a frozen dataclass, and store them as plain floats."""
    for name in names:
        value = getattr(owner, name)
        if value is not None or not optional:
            checked = number(f"{type(owner).__name__}.{name}", value, **bounds)
            object.__setattr__(owner, name, checked)


def number_tuple(name: str, values: Any, **bounds: float) -> tuple[float, ...]:
    """Return a number, or a sequence of numbers, as a tuple of checked floats."""
    if isinstance(values, str) or not isinstance(values, Iterable):
        return (number(name, values, **bounds),)
    return tuple(number(f"{name}[{i}]", value, **bounds) for i, value in enumerate(values))


def whole_number(name: str, value: Any, **bounds: float) -> int:
    """Return ``value`` as an int within the given bounds, or raise InputError."""
    checked = number(name, value, **bounds)
    if not checked.is_integer():
        raise InputError(f"{name} = {checked:g}: it must be a whole number")
    return int(checked)


def flag(name: str, value: Any) -> bool:
    """Return ``value`` as a bool. Text is refused, since "false" would count as true."""
    if isinstance(value, str) or value not in (True, False):
        raise InputError(f"{name} = {value!r}: it must be true or false")
    return bool(value)


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean 'x'?" for the closest known word, or nothing."""
    by_lower_case = {candidate.lower(): candidate for candidate in known}
    close = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    return f" Did you mean {by_lower_case[close[0]]!r}?" if close else ""


def choice(name: str, value: Any, allowed: Iterable[str]) -> str:
    """Return ``value`` if it is one of the allowed words, or raise InputError."""
    allowed = tuple(allowed)
    if not isinstance(value, str) or value not in allowed:
        listed = ", ".join(map(repr, allowed))
        hint = suggestion(value, allowed) if isinstance(value, str) else ""
        raise InputError(f"{name} = {value!r}: it must be one of {listed}.{hint}")
    return value


def instance(name: str, value: Any, *kinds: type) -> None:
    """Raise InputError unless ``value`` is of one of the given classes."""
    if not isinstance(value, kinds):
        listed = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"{name} = {value!r}: it must be of type {listed}")
