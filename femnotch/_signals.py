"""Undoing what gmsh does to the signals of its process."""

import signal
from contextlib import suppress


def restore_pipe_signal() -> None:
    """Starting gmsh resets SIGPIPE, and then a closed pipe or socket ends Python in silence."""
    # Windows has no such signal, and only the main thread may set one.
    with suppress(AttributeError, TypeError, ValueError):
        signal.signal(signal.SIGPIPE, signal.getsignal(signal.SIGPIPE))
