"""The errors and the warning that femnotch raises."""

from typing import Any


class InputError(ValueError):
    """Input that cannot be used. The message names the field, its value and what is allowed."""


class NotDefinedError(InputError):
    """A quantity that does not exist for this model, such as K_t of a sharp notch."""


class SolveError(RuntimeError):
    """A mesh or a solve that failed.

    After a nonlinear run, ``history`` holds the converged steps; otherwise it is None.
    """

    def __init__(self, message: str, history: Any = None) -> None:
        super().__init__(message)
        self.history = history


class AccuracyWarning(UserWarning):
    """A value that may miss its tolerance, or rests on doubtful input. The message says which."""
