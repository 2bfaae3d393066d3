"""A number that knows how accurate it is."""

import sys
import warnings
from pathlib import Path
from types import FrameType
from typing import Any, Self

from femnotch.errors import AccuracyWarning

_PACKAGE = str(Path(__file__).parents[1] / "_")[:-1]


class Estimate(float):
    """A float with ``error``, its estimated relative discretisation error.

    Arithmetic gives a plain float. The estimate does not cover the error of the model itself.
    """

    __slots__ = ("error",)
    error: float

    def __new__(cls, value: float, error: float = 0.0) -> Self:
        self = super().__new__(cls, value)
        self.error = float(error)
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        return Estimate, (float(self), self.error)


def relative(difference: float, scale: float) -> float:
    """A difference as a share of a scale, which may be zero."""
    if not difference:
        return 0.0
    return float(abs(difference / scale)) if scale else 1.0


def from_orders(pair: Any) -> Estimate:
    """The value of the higher order, with its distance from that of the lower as the error."""
    return Estimate(pair[0], relative(pair[0] - pair[1], pair[0]))


def warn_user(message: str) -> None:
    """Raise an AccuracyWarning at the user's own line."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)
