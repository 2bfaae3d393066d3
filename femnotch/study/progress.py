"""The progress bar of a sweep."""

import sys
import warnings
from typing import Any


def progress_bar(total: int, wanted: bool | None) -> Any:
    """A bar on standard error. Unless it is ``wanted`` or not, it shows where someone watches."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # that a notebook without widgets gets a bar of text
        from tqdm.auto import tqdm

    if wanted is None:
        wanted = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    return tqdm(total=total, unit="row", disable=not (wanted and total), smoothing=0.05)
