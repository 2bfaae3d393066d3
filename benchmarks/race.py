"""femnotch against NGSolve, gmsh with CalculiX, and scikit-fem, from dimensions to SED.

python -m benchmarks.race [CASE ...] [--repeats N] [--peers NAME ...] [--cpu]
python -m benchmarks.race [CASE ...] --references | --search
"""

import os

# The numerical libraries read these when they are imported.
os.environ.update({f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL", "NGS")})

import argparse
import random
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from statistics import median

from benchmarks.peers.cases import CASES
from benchmarks.peers.entries import Absent, Case, Peer
from benchmarks.peers.ours import JOBS, solved
from benchmarks.printing import header, print_machine, row

COLUMNS = {
    "NGSolve-5": "NGSolve, order 5",
    "NGSolve": "NGSolve, any order",
    "NGSolve-whole": "NGSolve, whole job",
    "CalculiX": "CalculiX",
    "scikit-fem": "scikit-fem",
}
_FURTHER_CASES = ("sharp", "blunt", "round", "disk", "bar", "solid")
_FURTHER_RADII = (0.5, 0.7, 0.85, 1.2, 1.5, 2)  # times the case's own
Clock = Callable[[], float]


@dataclass
class Runner:
    settings: str
    run: Callable[[], float]
    seconds: list[float] = field(default_factory=list)
    error: float = 0.0  # the worst of its runs
    failure: str = ""


def processor_time() -> float:
    """Of this process and its finished children, such as CalculiX. Windows cannot tell it."""
    import resource

    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(run: Callable[[], float], clock: Clock) -> tuple[float, float]:
    start = clock()
    value = run()
    return value, clock() - start


def ms(seconds: float) -> str:
    return f"{1e3 * seconds:.{1 if seconds < 0.1 else 0}f}"


def present(case: Case, names: list[str]) -> tuple[dict[str, Peer], dict[str, str]]:
    """The peers that take part, and why any other stays out."""
    peers, absent = {}, {}
    for name in names:
        if name in case.peers:
            try:
                peers[name] = case.peers[name]()
            except Absent as reason:
                absent[name] = str(reason)
    return peers, absent


def tuned(case: Case, peer: Peer) -> Runner:
    index = peer.cheapest(case.reference, case.target) if peer.chosen is None else peer.chosen
    return Runner(str(peer.candidates[index]), partial(peer.solve, peer.candidates[index]))


def race(case: Case, runners: list[Runner], repeats: int, clock: Clock) -> None:
    """They take turns, in an order that changes, since each leaves the caches cold.

    The first runner is femnotch. A peer that fails is noted, and the race goes on.
    """
    shuffler = random.Random(0)
    for _ in range(repeats):
        for runner in shuffler.sample(runners, len(runners)):
            try:
                value, seconds = timed(runner.run, clock)
            except RuntimeError as failure:
                if runner is runners[0]:
                    raise
                runner.failure = str(failure).splitlines()[0]
                continue
            runner.seconds.append(seconds)
            runner.error = max(abs(value / case.reference - 1), runner.error)


def print_race(cases: list[Case], names: list[str], repeats: int | None, clock: Clock) -> bool:
    """Returns whether femnotch met every target of accuracy."""
    print("\nMedian ms. In brackets is femnotch's time over the peer's: above 1, femnotch loses.")
    header("Case", "Target", "femnotch", "Its error", *(COLUMNS[name] for name in names))
    accurate, details = True, []
    for case in cases:
        peers, absent = present(case, names)
        ours = Runner("defaults", case.ours)
        runners = {name: tuned(case, peer) for name, peer in peers.items()}
        race(case, [ours, *runners.values()], repeats or case.repeats, clock)
        accurate &= ours.error <= case.target
        cells = dict.fromkeys(names, "–")
        for name, runner in runners.items():
            if runner.failure:
                cells[name], absent[name] = "fails", f"{runner.settings}: {runner.failure}"
                continue
            # Neighbours in time see the same machine, so the ratio is taken turn by turn.
            ratio = median(a / b for a, b in zip(ours.seconds, runner.seconds, strict=True))
            cells[name] = f"{ms(median(runner.seconds))} ({ratio:.2f})"
            if runner.error > case.target:
                cells[name] += f", off by {runner.error:.1e}"
            details.append((case.title, COLUMNS[name], f"{runner.error:.1e}", runner.settings))
        details += [(case.title, COLUMNS[name], "–", why) for name, why in absent.items()]
        error = f"{ours.error:.0e}" + ("" if ours.error <= case.target else ", missed")
        row(case.title, f"{case.target:.0e}", ms(median(ours.seconds)), error, *cells.values())
    header("Case", "Peer", "Error", "Settings, or why it is absent")
    for detail in details:
        row(*detail)
    return accurate


def print_further_radii(names: list[str], clock: Clock) -> None:
    """The time for each new control radius, on a result that has given its first SED."""
    if names := [name for name in names if name in _FURTHER_CASES]:
        header("Each further control radius in femnotch", "Median ms", "Most ms")
    for name in names:
        (title, job), seconds = JOBS[name], []
        for _ in range(3):
            result = solved(job)
            result.sed(job.radius)
            radii = (share * job.radius for share in _FURTHER_RADII)
            seconds += [timed(partial(result.sed, radius), clock)[1] for radius in radii]
        row(title, ms(median(seconds)), ms(max(seconds)))


def print_search(cases: list[Case], names: list[str], clock: Clock) -> None:
    """Every candidate of every peer, from which the stored choices are made."""
    header("Case", "Peer", "Index", "Settings", "Error", "ms")
    for case in cases:
        for name, peer in present(case, names)[0].items():
            for index, settings in enumerate(peer.candidates):
                try:
                    value, seconds = timed(partial(peer.solve, settings), clock)
                    cells = f"{value / case.reference - 1:+.1e}", ms(seconds)
                except RuntimeError as failure:
                    cells = str(failure).splitlines()[0], ""
                number = f"{index}" + (", stored" if index == peer.chosen else "")
                row(case.title, name, number, str(settings), *cells)


def print_references(cases: list[Case], names: list[str]) -> bool:
    """Returns whether two converged peers confirm each reference that a peer can solve."""
    names = [name for name in names if not name.startswith("NGSolve-")]  # one solver counts once
    header("Case", "Reference", *names, "Confirmed")
    confirmed = True
    for case in cases:
        values = {name: p.solve(p.converged) for name, p in present(case, names)[0].items()}
        agreed = sum(abs(x / case.reference - 1) <= case.confirmed_to for x in values.values()) >= 2
        confirmed &= agreed or not values
        cells = [f"{values[name]:.6g}" if name in values else "" for name in names]
        verdict = "yes" if agreed else "NO" if values else "no peer solves it"
        row(case.title, f"{case.reference:g}", *cells, verdict)
    return confirmed


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="python -m benchmarks.race", description=__doc__.split("\n")[0]
    )
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)}")
    parser.add_argument("--repeats", type=int, help="timed runs of each; 1 to 41 by default")
    parser.add_argument("--peers", nargs="*", choices=COLUMNS, default=list(COLUMNS))
    parser.add_argument("--cpu", action="store_true", help="processor time, for a busy machine")
    instead = parser.add_mutually_exclusive_group()
    instead.add_argument("--references", action="store_true", help="check the references")
    instead.add_argument("--search", action="store_true", help="try every setting of the peers")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.cases if name not in CASES]:
        parser.error(f"no case is called {unknown[0]}; choose from {', '.join(CASES)}")
    if arguments.repeats is not None and arguments.repeats < 1:
        parser.error("--repeats must be at least 1")
    if arguments.cpu and sys.platform == "win32":
        parser.error("--cpu does not work on Windows, which keeps no times of child processes")
    names = arguments.cases or list(CASES)
    cases = [CASES[name] for name in names]
    clock = processor_time if arguments.cpu else time.perf_counter
    print_machine("processor time" if arguments.cpu else "wall time")
    if arguments.references:
        return 0 if print_references(cases, arguments.peers) else 1
    if arguments.search:
        print_search(cases, arguments.peers, clock)
        return 0
    for name in ("blunt", "solid", "rough"):  # so that no timed run pays for imports
        CASES[name].ours()
    accurate = print_race(cases, arguments.peers, arguments.repeats, clock)
    print_further_radii(names, clock)
    return 0 if accurate else 1


if __name__ == "__main__":
    sys.exit(main())
