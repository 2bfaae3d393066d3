"""The progress bar of a nonlinear run."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from femnotch._watching import is_watched

_QUIET_SECONDS = 2


@contextmanager
def load_progress(wanted: bool | None, rung: int) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the load fraction reached."""
    if not (is_watched() if wanted is None else wanted):
        yield lambda fraction: None
        return
    from tqdm import tqdm

    with tqdm(
        total=1.0,
        desc="load, finer mesh" if rung else "load",
        bar_format="{desc} {percentage:3.0f} % |{bar}| {elapsed}",
        delay=0 if wanted else _QUIET_SECONDS,
        leave=False,
    ) as bar:
        yield lambda fraction: bar.update(fraction - bar.n)
