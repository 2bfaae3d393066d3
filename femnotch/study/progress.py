"""The progress bar of a sweep."""

import sys

from tqdm import tqdm


def progress_bar(total: int, wanted: bool | None) -> tqdm:
    """A bar on standard error. Unless it is ``wanted`` or not, it shows where someone watches."""
    if wanted is None:
        wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(total=total, unit="row", disable=not (wanted and total), smoothing=0.05)
