"""The waits that users feel, as ratios to an older commit and to NGSolve, timed in one run.

python -m benchmarks.waits [CASE ...] [--commit COMMIT] [--repeats N]

Each solver runs in a process of its own, and they take turns. Times are processor times.
"""

import os

# The numerical libraries read these when they are imported.
os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NGS")})

import argparse
import importlib
import importlib.util
import io
import math
import multiprocessing
import random
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path
from statistics import median

from benchmarks.printing import header, print_machine, row

ROOT = Path(__file__).parents[1]
BASELINE = "9ebb145"  # the first release


@dataclass(frozen=True)
class Targets:
    """The largest ratios allowed: to the older commit, and to NGSolve at order 5."""

    older: float = 1.1
    ngsolve: float | None = None
    repeats: int = 401


CASES = {
    "ply": Targets(0.25, repeats=5),
    "thick": Targets(0.4, repeats=3),
    "hardening": Targets(0.4, repeats=3),
    "hardening-solid": Targets(0.4, repeats=1),
    "limit": Targets(0.15, repeats=1),
    "buckling": Targets(0.4, repeats=1),
    "disk": Targets(ngsolve=0.7),
    "sharp": Targets(ngsolve=1),
    "blunt": Targets(ngsolve=1),
    "round": Targets(ngsolve=1),
    "bar": Targets(),
    "calibration": Targets(),
    "solid": Targets(),
    "plastic": Targets(repeats=5),
}


@dataclass(frozen=True)
class Run:
    seconds: float
    value: float
    error: float = 0.0  # relative, as femnotch estimates it
    warned: bool = False

    def __str__(self) -> str:
        if math.isnan(self.value):
            return "fails"
        return f"{self.value:.5g} ± {self.error:.0e}" + (", warns" if self.warned else "")


# These run in the child processes, which is why nothing above imports femnotch.


def _import_femnotch(folder: Path) -> None:
    sys.path.insert(0, str(folder))
    found = Path(importlib.import_module("femnotch").__file__)
    if not found.resolve().is_relative_to(folder.resolve()):
        raise RuntimeError(f"femnotch came from {found}, and not from {folder}")


def _run_femnotch(name: str) -> Run:
    from benchmarks.peers.ours import JOBS, answer
    from femnotch import SolveError

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        start = time.process_time()
        try:
            value = answer(JOBS[name][1])
        except SolveError:  # as the first release can, past the limit load
            return Run(time.process_time() - start, math.nan)
        seconds = time.process_time() - start
    return Run(seconds, float(value), value.error, bool(caught))


@cache
def _tuned_ngsolve(name: str) -> partial:
    from benchmarks.peers.cases import CASES as RACE

    case = RACE[name]
    peer = case.peers["NGSolve-5"]()
    return partial(peer.solve, peer.candidates[peer.cheapest(case.reference, case.target)])


def _run_ngsolve(name: str) -> Run:
    solve, start = _tuned_ngsolve(name), time.process_time()
    value = solve()
    return Run(time.process_time() - start, value)


# These run in the parent.


def unpack(commit: str, folder: Path) -> None:
    command = ["git", "archive", "--format=zip", "--end-of-options", commit, "femnotch"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, check=False)
    if done.returncode:
        sys.exit(f"git cannot give the commit {commit}: {done.stderr.decode(errors='replace')}")
    zipfile.ZipFile(io.BytesIO(done.stdout)).extractall(folder)


def take_turns(
    name: str, pools: dict[str, ProcessPoolExecutor], repeats: int
) -> dict[str, list[Run]]:
    runs: dict[str, list[Run]] = {solver: [] for solver in pools}
    shuffler = random.Random(0)
    for _ in range(repeats):
        for solver in shuffler.sample(list(pools), len(pools)):
            run = _run_ngsolve if solver == "NGSolve" else _run_femnotch
            runs[solver].append(pools[solver].submit(run, name).result())
    return runs


def compare(name: str, pools: dict[str, ProcessPoolExecutor], repeats: int | None) -> bool:
    """Print a row, and return whether the case met its targets."""
    from benchmarks.peers.ours import JOBS

    targets = CASES[name]
    if targets.ngsolve is None:
        pools = {solver: pool for solver, pool in pools.items() if solver != "NGSolve"}
    runs = take_turns(name, pools, repeats or targets.repeats)
    seconds = {solver: median(run.seconds for run in each) for solver, each in runs.items()}
    cells, met = [], not math.isnan(runs["now"][0].value)
    for solver, target in (("older", targets.older), ("NGSolve", targets.ngsolve)):
        if solver in seconds:
            # Neighbours in time see the same machine, so the ratio is taken turn by turn.
            pairs = zip(runs["now"], runs[solver], strict=True)
            ratio = median(ours.seconds / theirs.seconds for ours, theirs in pairs)
            met &= ratio <= target
            cells.append(f"{ratio:.2f} ({target:g}{'' if ratio <= target else ', missed'})")
        else:
            cells.append("" if target is None else "not installed")
    times = (f"{seconds[solver]:.3g}" for solver in ("now", "older"))
    row(JOBS[name][0], *times, *cells, str(runs["now"][0]), str(runs["older"][0]))
    return met


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.waits", description=__doc__.split("\n")[0]
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--commit", default=BASELINE, help="the older commit (%(default)s)")
    parser.add_argument("--repeats", type=int, help="timed runs of each; 1 to 401 by default")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in CASES]:
        parser.error(f"no case is called {unknown[0]}; choose from {', '.join(CASES)}")
    if arguments.repeats is not None and arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    with ExitStack() as stack:
        older = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        unpack(arguments.commit, older)
        folders = {"now": ROOT, "older": older}
        if importlib.util.find_spec("ngsolve"):
            folders["NGSolve"] = ROOT
        spawn, pools = multiprocessing.get_context("spawn"), {}
        for solver, folder in folders.items():
            pool = ProcessPoolExecutor(1, spawn, _import_femnotch, (folder,))
            pools[solver] = stack.enter_context(pool)
        for name in ("blunt", "solid", "plastic"):  # so that no timed run pays for imports
            take_turns(name, {solver: pools[solver] for solver in ("now", "older")}, 1)
        print_machine("processor time")
        then = arguments.commit
        ratios = f"Ratio to {then} (target)", "Ratio to NGSolve (target)"
        header("Case", "Seconds", f"At {then}", *ratios, "Value ± relative error", f"At {then}")
        met = [compare(name, pools, arguments.repeats) for name in arguments.cases or CASES]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
