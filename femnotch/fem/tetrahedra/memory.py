"""Refusing a part that would not fit in memory, before any of its matrices is made."""

from femnotch._machine import usable_memory
from femnotch.errors import SolveError
from femnotch.fem.linalg.elimination import Elimination
from femnotch.fem.tetrahedra.space import Space

_ALWAYS_FITS = 20_000  # unknowns


class TooLarge(SolveError):
    """A model that would not fit in memory."""


def check_memory(space: Space, elimination: Elimination, entry_bytes: float = 4.5) -> None:
    """Raise TooLarge if the equations of a space, and their factor, would not fit.

    By default the factor is kept in single precision, while a few fronts may be in double.
    """
    if 3 * space.size < _ALWAYS_FITS:
        return
    functions = space.orders * (space.orders + 1) * (space.orders + 2) / 6  # of the lower order
    matrix = 0.55 * 9 * float((functions**2).sum()) / 2  # neighbours share nearly half
    needed = 9 * entry_bytes * elimination.peak_entries + 20 * matrix + 300 * 3 * space.size
    if needed > (free := usable_memory()):
        raise TooLarge(
            f"the model is too large for memory: its {3 * space.size:,} unknowns need about "
            f"{needed / 1e9:.2g} GB, and {free / 1e9:.2g} GB is free. Cut the part at a plane of "
            "symmetry, remove small features far from the notches, or list notches in Part.ignore"
        )
