"""femnotch against NGSolve, gmsh with CalculiX, and scikit-fem, from dimensions to SED.

python -m benchmarks.race [CASE ...] [--repeats N] [--peers NAME ...] [--references]
"""

import os

# The numerical libraries read these when they are imported.
os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NGS")})

import argparse
import platform
import random
import re
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from importlib import metadata
from pathlib import Path
from statistics import median

import femnotch as fn
from benchmarks.peers import calculix
from benchmarks.peers.cases import CASES, Case, answer, solved
from benchmarks.peers.jobs import Calibration
from benchmarks.peers.ladders import PEERS, Absent

_FURTHER_RADII = (0.5, 0.7, 0.85, 1.2, 1.5, 2)  # times the case's own


@dataclass
class Runner:
    name: str
    settings: str
    run: Callable[[], float]
    seconds: list[float] = field(default_factory=list)
    error: float = 0.0  # the worst of its runs


def timed(run: Callable[[], float]) -> tuple[float, float]:
    start = time.perf_counter()
    value = run()
    return value, time.perf_counter() - start


def entered(case: Case, peers: list[str]) -> tuple[list[Runner], dict[str, str]]:
    """femnotch, then each peer on its cheapest settings; and why any other stays out."""
    runners, absent = [Runner("femnotch", "defaults", partial(answer, case.job))], {}
    for name in peers:
        try:
            ladder = PEERS[name](case.job)
        except Absent as reason:
            absent[name] = str(reason)
        else:
            settings = ladder.cheapest(case.reference, case.target)
            runners.append(Runner(name, str(settings), partial(ladder.solve, settings)))
    return runners, absent


def race(case: Case, runners: list[Runner], repeats: int) -> None:
    """After a warm-up they take turns. The order changes, since each leaves the caches cold."""
    for runner in runners:
        runner.run()
    shuffler = random.Random(0)
    for _ in range(repeats):
        for runner in shuffler.sample(runners, len(runners)):
            value, seconds = timed(runner.run)
            runner.seconds.append(seconds)
            runner.error = max(abs(value / case.reference - 1), runner.error)


def further_radii(case: Case) -> list[float]:
    """The seconds for each new control radius, on a result that has given its first SED."""
    seconds = []
    for _ in range(3):
        result = solved(case.job)
        result.sed(case.job.radius)
        seconds += [timed(partial(result.sed, k * case.job.radius))[1] for k in _FURTHER_RADII]
    return seconds


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:.{1 if seconds < 0.1 else 0}f}"


def print_machine() -> None:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = re.findall(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())[0]
    versions = [f"Python {platform.python_version()}", f"femnotch {fn.__version__}"]
    for package in ("numpy", "scipy", "gmsh", "scikit-fem", "ngsolve"):
        with suppress(metadata.PackageNotFoundError):
            versions.append(f"{package} {metadata.version(package)}")
    if calculix.CCX:
        said = subprocess.run([calculix.CCX, "-v"], capture_output=True, text=True, check=False)
        versions += [f"CalculiX {number}" for number in re.findall(r"Version (\S+)", said.stdout)]
    print(f"{processor}, {platform.system()}, one thread, wall time.\n{', '.join(versions)}.")


def print_race(cases: list[Case], peers: list[str], repeats: int | None) -> bool:
    """Returns whether femnotch met every target of accuracy."""
    print("\nThe ratio is a solver's median time over femnotch's: below 1, femnotch loses.")
    header("Case (target)", "Solver", "Median ms", "Least ms", "Ratio", "Error", "Settings")
    accurate = True
    for case in cases:
        runners, absent = entered(case, peers)
        race(case, runners, repeats or case.repeats)
        ours, title = runners[0], f"{case.title} ({case.target:.0e})"
        accurate &= ours.error <= case.target
        for runner in runners:
            times = ms(median(runner.seconds)), ms(min(runner.seconds))
            ratio = f"{median(runner.seconds) / median(ours.seconds):.2f}"
            error = f"{runner.error:.1e}" + ("" if runner.error <= case.target else " (missed)")
            row(title if runner is ours else "", runner.name, *times, ratio, error, runner.settings)
        for name, reason in absent.items():
            row("", name, "", "", "", "", f"skipped: {reason}")
    return accurate


def print_further_radii(cases: list[Case]) -> None:
    if cases := [case for case in cases if not isinstance(case.job, Calibration)]:
        header("Each further control radius in femnotch", "Median ms", "Most ms")
    for case in cases:
        seconds = further_radii(case)
        row(case.title, ms(median(seconds)), ms(max(seconds)))


def print_references(cases: list[Case], peers: list[str]) -> bool:
    """Returns whether two converged peers confirm each reference."""
    peers = [name for name in peers if name != "NGSolve-5"]  # the same solver cannot confirm twice
    header("Case", "Reference", *peers, "Confirmed")
    confirmed = True
    for case in cases:
        values = {}
        for name in peers:
            with suppress(Absent):
                ladder = PEERS[name](case.job)
                values[name] = ladder.solve(ladder.converged)
        agreed = sum(abs(x / case.reference - 1) <= case.confirmed_to for x in values.values()) >= 2
        confirmed &= agreed
        cells = [f"{values[name]:.6g}" if name in values else "" for name in peers]
        row(case.title, f"{case.reference:g}", *cells, "yes" if agreed else "NO")
    return confirmed


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.race", description=__doc__.split("\n")[0]
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--repeats", type=int, help="timed runs of each; 3 to 41 by default")
    parser.add_argument("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--references", action="store_true", help="check the references instead")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in CASES]:
        parser.error(f"no case is called {unknown[0]}; choose from {', '.join(CASES)}")
    if arguments.repeats is not None and arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    cases = [CASES[name] for name in arguments.cases or CASES]
    sys.stdout.reconfigure(encoding="utf-8")  # a pipe on Windows has no ρ
    print_machine()
    if arguments.references:
        return 0 if print_references(cases, arguments.peers) else 1
    accurate = print_race(cases, arguments.peers, arguments.repeats)
    print_further_radii(cases)
    return 0 if accurate else 1


if __name__ == "__main__":
    sys.exit(main())
