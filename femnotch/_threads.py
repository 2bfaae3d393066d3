"""One BLAS thread while femnotch computes.

Its matrices are small. More threads gain little on an idle machine, and on a busy one they make a
solve up to ten times slower. Only the largest fronts of a factor are worth several.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from femnotch._machine import usable_cores

_LOCK = threading.Lock()
# For each caller that is inside, the counts to restore. Only the first finds any.
_inside: list[list[tuple[Any, int]]] = []


@cache
def _libraries() -> list[Any]:
    import scipy.linalg  # noqa: F401  (it brings a BLAS of its own)
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas").lib_controllers


def _set_count(library: Any, count: int) -> None:
    # threadpoolctl 3.8 obeys only the first thread that called it, so that threads cannot fight
    # over the setting. Ours take turns under the lock, and any of them may be first in or last out.
    getattr(library, "_real_set_num_threads", library.set_num_threads)(count)


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """The setting is global, so it is restored when the last of several threads leaves."""
    with _LOCK:
        counts = [] if _inside else [(library, library.num_threads) for library in _libraries()]
        _inside.append([(library, count) for library, count in counts if count != 1])
        for library, _ in _inside[-1]:
            _set_count(library, 1)
    try:
        yield
    finally:
        with _LOCK:
            for library, count in _inside.pop():
                _set_count(library, count)


def usable_threads() -> int:
    """How many threads a large solve may use: one a core, unless BLAS is held to fewer."""
    with one_blas_thread(), _LOCK:
        return min(max((count for _, count in _inside[0]), default=1), usable_cores())


@contextmanager
def many_blas_threads() -> Iterator[None]:
    """Give BLAS ``usable_threads`` for a while."""
    with one_blas_thread():
        count = usable_threads()
        libraries = [library for library, _ in _inside[0] if count > 1]
        for library in libraries:
            _set_count(library, count)
        try:
            yield
        finally:
            for library in libraries:
                _set_count(library, 1)
