"""The progress bar of long work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from femnotch._watching import is_watched

_QUIET_SECONDS, _TICK_SECONDS = 2, 0.5


@contextmanager
def load_progress(wanted: bool | None, level: int) -> Iterator[Callable[[float], None]]:
    """Show a nonlinear run, and yield a function that takes the load fraction reached."""
    name = "load, finer mesh" if level else "load"
    with _bar(wanted, name + " {percentage:3.0f} % |{bar}| {elapsed}") as advance:
        yield advance


@contextmanager
def time_progress(wanted: bool | None, name: str) -> Iterator[None]:
    """Show the running time of work that has no steps, once it has taken two seconds."""
    with _bar(wanted, name + " {elapsed}", at_once=False):
        yield


@contextmanager
def _bar(
    wanted: bool | None, layout: str, at_once: bool = True
) -> Iterator[Callable[[float], None]]:
    """A thread redraws the bar, since one factorisation can take longer than a user's patience."""
    if not (is_watched() if wanted is None else wanted):
        yield lambda fraction: None
        return
    from tqdm import tqdm

    delay, done = 0 if wanted and at_once else _QUIET_SECONDS, threading.Event()
    with tqdm(total=1.0, bar_format=layout, delay=delay, miniters=0, leave=False) as bar:

        def tick() -> None:
            while not done.wait(_TICK_SECONDS):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield lambda fraction: bar.update(fraction - bar.n)
        finally:
            done.set()
            clock.join()
