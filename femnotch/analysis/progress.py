"""The progress bar of long work."""

import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from femnotch._watching import is_watched

_QUIET_SECONDS, _TICK_SECONDS = 2, 0.5


@contextmanager
def load_progress(wanted: bool | None, level: int) -> Iterator[Callable[[float], None]]:
    """Show a nonlinear run, and yield a function that takes the load fraction reached."""
    name = "load, finer mesh" if level else "load"
    with _bar(wanted, name + " {percentage:3.0f} % |{bar}| {elapsed}") as bar:
        yield lambda fraction: bar and bar.update(fraction - bar.n)


@contextmanager
def time_progress(wanted: bool | None, name: str) -> Iterator[None]:
    """Show the running time of work that has no steps, once it has taken two seconds."""
    with _bar(wanted, name + " {elapsed}", at_once=False):
        yield


@contextmanager
def stage_progress(wanted: bool | None) -> Iterator[Callable[[str], None]]:
    """Show the work on a part, and yield a function that takes the name of each stage.

    How many stages a value needs is not known beforehand, so the bar counts them.
    """
    with ExitStack() as stack:
        bar, count = None, 0

        def begin(name: str) -> None:
            nonlocal bar, count
            text = f"part, stage {(count := count + 1)}: {name}"
            if count == 1:
                shown = is_watched() if wanted is None else wanted
                bar = stack.enter_context(_bar(shown, "{desc} [{elapsed}]", text=text))
            elif bar:
                bar.set_description_str(text)

        yield begin


@contextmanager
def _bar(wanted: bool | None, layout: str, at_once: bool = True, text: str = "") -> Iterator[Any]:
    """Yield a tqdm bar, or None if it is not to be shown.

    A thread redraws the bar, since one factorisation can take longer than a user's patience.
    """
    if not (is_watched() if wanted is None else wanted):
        yield None
        return
    from tqdm import tqdm

    delay, done = 0 if wanted and at_once else _QUIET_SECONDS, threading.Event()
    with tqdm(total=1.0, desc=text, bar_format=layout, delay=delay, miniters=0, leave=False) as bar:

        def tick() -> None:
            while not done.wait(_TICK_SECONDS):
                bar.update(0)

        clock = threading.Thread(target=tick, daemon=True)
        clock.start()
        try:
            yield bar
        finally:
            done.set()
            clock.join()
