"""Calling a function in a child process, where a crash or a hang cannot reach the caller.

The parent names a folder on the child's standard input. The child does the job that lies there,
stores the outcome beside it, and answers with one byte.
"""

import atexit
import os
import pickle
import pkgutil
import queue
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from femnotch.errors import SolveError

_IDLE_SECONDS = 20  # after which a child that waits for another job ends


class _Child:
    def __init__(self) -> None:
        search = [Path(__file__).parents[1], *(Path(entry).absolute() for entry in sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            bufsize=0,
            cwd=tempfile.gettempdir(),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, search))},
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )

    def finishes(self, folder: Path, timeout: float | None) -> bool:
        """Hand it the job in a folder, and return whether it finished. If not, it has ended."""
        process, start = self._process, time.monotonic()
        assert process.stdin and process.stdout
        alarm, answer = threading.Timer(timeout or threading.TIMEOUT_MAX, process.kill), b""
        alarm.start()
        try:
            with suppress(OSError):  # it had ended before
                process.stdin.write(os.fsencode(folder) + b"\n")
            # Whatever its start-up printed comes before the answer.
            while (answer := process.stdout.read(1)) not in (b"", b"\0"):
                pass
        finally:
            alarm.cancel()
            if answer != b"\0":
                self.end()
        if not answer and timeout and time.monotonic() - start > 0.99 * timeout:
            raise SolveError(f"gmsh had not finished after {timeout:.3g} s")
        return bool(answer)

    def end(self) -> int:
        """End it, and return its exit code."""
        with self._process as process:
            process.kill()
        return process.returncode


_waiting: dict[int, _Child] = {}  # by the id of its parent, since a fork inherits this


def call_in_child(
    function: str, *arguments: Any, timeout: float | None = None, reuse: bool = False
) -> Any:
    """Return the result of the function named "module:function", or raise what it raised.

    The child works in a temporary folder, prints nothing, and ends when its parent does. The
    arguments and the result must pickle. A crash, or more than ``timeout`` seconds, raises
    SolveError. With ``reuse``, a child that succeeds waits a little for another such job, which
    then need not wait for Python to start. Such jobs must leave no state behind.
    """
    with tempfile.TemporaryDirectory(prefix="femnotch-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        (folder / "job").write_bytes(pickle.dumps((function, arguments)))
        child = _waiting.pop(os.getpid(), None) if reuse else None
        if not (child and child.finishes(folder, timeout)):
            child = _Child()
            if not child.finishes(folder, timeout):
                raise SolveError(f"gmsh ended before it had finished (exit code {child.end()})")
        error, result = pickle.loads((folder / "outcome").read_bytes())
        if error or not reuse or _waiting.setdefault(os.getpid(), child) is not child:
            child.end()
    if error is not None:
        raise error
    return result


@atexit.register
def end_waiting_child() -> None:
    """End the child that waits for another job, if there is one."""
    if child := _waiting.pop(os.getpid(), None):
        child.end()


def _folders() -> "queue.SimpleQueue[Path]":
    """The folders that the parent names. This process ends when the pipe from it closes."""
    # Windows cannot load a library while a thread waits on the standard input itself.
    pipe, folders = os.dup(0), queue.SimpleQueue[Path]()
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        for line in os.fdopen(pipe, "rb"):
            folders.put(Path(os.fsdecode(line[:-1])))
        os._exit(1)

    threading.Thread(target=listen, daemon=True).start()
    return folders


def _serve() -> None:
    folders, answers, home = _folders(), os.dup(1), Path.cwd()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    folder = folders.get()
    with suppress(queue.Empty):
        while True:
            os.chdir(folder)
            (folder / "outcome").write_bytes(pickle.dumps(_outcome(folder / "job")))
            os.chdir(home)  # or Windows could not remove the folder
            os.write(answers, b"\0")
            folder = folders.get(timeout=_IDLE_SECONDS)
    os._exit(0)


def _outcome(job: Path) -> tuple[Exception | None, Any]:
    try:
        function, arguments = pickle.loads(job.read_bytes())
        return None, pkgutil.resolve_name(function)(*arguments)
    except Exception as error:  # the parent raises it again
        return error, None


if __name__ == "__main__":
    _serve()
