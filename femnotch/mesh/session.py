"""The one way to gmsh, which leaves the process as it found it.

gmsh keeps its models and options in global variables. So it works in this process only while the
caller is not using it, and otherwise in a child process.
"""

import ctypes
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

from femnotch._child import call_in_child
from femnotch.errors import SolveError

if sys.platform == "win32":
    _SIGNALS: tuple[int, ...] = ()
else:
    import resource

    _SIGNALS = signal.SIGHUP, signal.SIGPIPE, signal.SIGQUIT, signal.SIGTERM

T = TypeVar("T")

_LOCK = threading.RLock()
# Without these flags gmsh rewrites PATH, sets the locale, and prints. Silence comes first,
# since its second reading of the flags warns that it does not know the other two.
_ARGUMENTS = ["gmsh", "-v", "0", "-noenv", "-nolocale"]
_APT_LINE = (
    "apt-get install libglu1-mesa libgl1 libxcursor1 libxft2 libxinerama1 libxrender1 libgomp1"
)
# Unlike the signal module, these C functions work in any thread.
_get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
_set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(
    ("PyOS_setsig", ctypes.pythonapi)
)


def run_gmsh(
    job: Callable[..., T],
    *arguments: Any,
    isolated: bool = False,
    timeout: float | None = None,
    reuse: bool = False,
) -> T:
    """Return ``job(gmsh, *arguments)``, with gmsh freshly started, silent and at its defaults.

    Parameters
    ----------
    job : callable
        A function at the top level of a module. Its arguments, its result and its exceptions
        must pickle, since it runs in a child process whenever the caller has gmsh running.
    *arguments
        What the job takes after the gmsh module. Paths must be absolute.
    isolated : bool
        Always use a child process, which works in a temporary folder. It takes some tenths of a
        second to start, and suits work that may crash or hang.
    timeout : float, optional
        The seconds after which a child process is ended.
    reuse : bool
        Whether the child process may serve other such jobs. It must not if a user's script runs,
        whose variables can outlive gmsh's restart.

    Raises
    ------
    SolveError
        If the child process crashes or runs out of time.
    """
    if not isolated:
        with _LOCK:
            if not import_gmsh().isInitialized():
                with _started() as gmsh:
                    gmsh.option.setNumber("General.Terminal", 0)
                    return job(gmsh, *arguments)
    return call_in_child(f"{__name__}:run_gmsh", job, *arguments, timeout=timeout, reuse=reuse)


@contextmanager
def gmsh_algorithms() -> Iterator[Any]:
    """``gmsh.algorithm``, whose routines use no model and so can share the caller's session."""
    gmsh = import_gmsh()
    with _LOCK:
        if gmsh.isInitialized():
            yield gmsh.algorithm
        else:
            with _started():
                yield gmsh.algorithm


def import_gmsh() -> Any:
    """Import gmsh, or say what is missing."""
    try:
        import gmsh
    except ImportError as error:
        raise SolveError(f"gmsh is not installed ({error}). Run: pip install gmsh") from error
    except OSError as error:
        raise SolveError(
            f"gmsh cannot load a system library ({error}). "
            f"On Debian or Ubuntu run: sudo {_APT_LINE}"
        ) from error
    return gmsh


@contextmanager
def _started() -> Iterator[Any]:
    gmsh = import_gmsh()
    handlers = {number: _get_handler(number) for number in _SIGNALS}
    if sys.platform != "win32":
        stack_limit = resource.getrlimit(resource.RLIMIT_STACK)
    gmsh.initialize(_ARGUMENTS, readConfigFiles=False, interruptible=False)
    try:
        # Starting gmsh resets these, and a closed pipe would then end Python in silence.
        for number, handler in handlers.items():
            if _get_handler(number) != handler:
                _set_handler(number, handler)
        yield gmsh
    finally:
        gmsh.finalize()
        if sys.platform != "win32":
            # It also lifts the limit on the stack, which later children would inherit.
            with suppress(ValueError):  # macOS may refuse to lower it
                resource.setrlimit(resource.RLIMIT_STACK, stack_limit)
