"""Whether anyone would see a progress bar."""

import sys


def is_watched() -> bool:
    """In a notebook, or with standard error on a terminal."""
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
